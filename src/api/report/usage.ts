import { readdirSync, readFileSync } from 'node:fs';
import { cpus, freemem, totalmem } from 'node:os';
import { getOrCreate, sum } from '../../support/collections.js';

export interface Sample {
  /** The time is a `performance.now()` value. */
  readonly time: number;
  /** The average number of busy cores since the previous sample. */
  readonly cores: number;
  readonly bytes: number;
}

export interface Usage {
  /** Only Linux can measure other processes cheaply, so other systems measure the whole machine. */
  readonly scope: 'droidpkg and its tools' | 'the whole machine';
  readonly samples: readonly Sample[];
}

type Meter = () => { readonly busyMs: number; readonly bytes: number };

const INTERVAL_MS = 200;
/** /proc counts in ticks of USER_HZ, which is 100 on every architecture that Node runs on. */
const TICK_MS = 10;

/** Reads a process's file in /proc. Returns the empty string if the process has ended. */
function procFile(pid: string, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'latin1');
  } catch {
    return '';
  }
}

/**
 * Returns the fields of proc_pid_stat(5) after the command's name. The parent is at 1, and four CPU times start at 11.
 */
function statOf(pid: string): string[] {
  const text = procFile(pid, 'stat');
  return text.slice(text.lastIndexOf(')') + 2).split(' ');
}

function processMeter(): Meter {
  const self = String(process.pid);
  const isOurs = new Map([[self, true]]);
  return () => {
    const pids = readdirSync('/proc').filter(
      (name) => /^\d+$/.test(name) && getOrCreate(isOurs, name, () => statOf(name)[1] === self),
    );
    return {
      // The last two of the four times belong to child processes that have ended.
      busyMs:
        TICK_MS *
        sum(
          pids.flatMap((pid) => statOf(pid).slice(11, 15)),
          Number,
        ),
      bytes: 1024 * sum(pids, (pid) => Number(/^VmRSS:\s*(\d+)/m.exec(procFile(pid, 'status'))?.[1] ?? 0)),
    };
  };
}

const machineMeter: Meter = () => ({
  busyMs: sum(cpus(), ({ times }) => times.user + times.nice + times.sys + times.irq),
  bytes: totalmem() - freemem(),
});

/** Starts sampling CPU and memory. The returned function stops the sampling and returns the samples. */
export function watchUsage(): () => Usage {
  const hasProc = process.platform === 'linux' && procFile('self', 'stat') !== '';
  const meter = hasProc ? processMeter() : machineMeter;
  let last = { time: performance.now(), ...meter() };
  const samples: Sample[] = [{ time: last.time, cores: 0, bytes: last.bytes }];
  const sample = (): void => {
    const now = { time: performance.now(), ...meter() };
    // The interval has a lower bound, because over only a few ticks the rounding error would dominate.
    const elapsed = Math.max(now.time - last.time, INTERVAL_MS / 2);
    samples.push({ time: now.time, cores: Math.max(0, now.busyMs - last.busyMs) / elapsed, bytes: now.bytes });
    last = now;
  };
  const timer = setInterval(sample, INTERVAL_MS).unref();
  return () => {
    clearInterval(timer);
    sample();
    return { scope: hasProc ? 'droidpkg and its tools' : 'the whole machine', samples };
  };
}
