import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { execa } from 'execa';

/** A sample costs about a millisecond, which a build that uses every core would notice. So a long run gets fewer. */
const pauseAfter = (elapsedMs) => (elapsedMs < 2000 ? 25 : 100);
const HAS_PROC = existsSync('/proc/self/status');

/**
 * Times commands, and finds the peak of the resident memory of all their processes together. A daemon that one command
 * leaves behind counts towards the later ones. Memory is read from /proc, and is undefined where there is none.
 */
export class Meter {
  #ours = new Set();
  #seen = new Set();

  async run(file, args, options) {
    const peak = { peakMb: undefined, nodeMb: undefined };
    const sample = () => {
      if (!HAS_PROC) return;
      const processes = [...this.#ours].map(usage);
      const total = (list) => Math.round(list.reduce((sum, { kb }) => sum + kb, 0) / 1024);
      peak.peakMb = Math.max(peak.peakMb ?? 0, total(processes));
      peak.nodeMb = Math.max(peak.nodeMb ?? 0, total(processes.filter(({ isNode }) => isNode)));
      // After the sum, since a child that has not yet started its own program shows its parent's memory.
      this.#adoptChildren();
    };
    const [start, stolenBefore] = [performance.now(), stolenSeconds()];
    const running = execa(file, args, { stdin: 'ignore', ...options });
    this.#ours.add(running.pid);
    let timer;
    const keepSampling = () => {
      timer = setTimeout(
        () => {
          sample();
          keepSampling();
        },
        pauseAfter(performance.now() - start),
      );
    };
    keepSampling();
    try {
      const { stdout } = await running;
      const seconds = (performance.now() - start) / 1000;
      sample();
      return { stdout, measured: { seconds, stolenSeconds: stolenSeconds() - stolenBefore, ...peak } };
    } finally {
      clearTimeout(timer);
    }
  }

  #adoptChildren() {
    const alive = new Set(readdirSync('/proc').map(Number).filter(Boolean));
    for (const pid of this.#ours) if (!alive.has(pid)) this.#ours.delete(pid);
    for (const pid of alive) if (!this.#seen.has(pid) && this.#ours.has(statusField(pid, 'PPid'))) this.#ours.add(pid);
    this.#seen = alive;
  }
}

/** How long, in all, the host has kept this virtual machine's cores waiting. */
function stolenSeconds() {
  const ticks = unlessGone(() => readFileSync('/proc/stat', 'utf8'))?.split(/\s+/, 9)[8];
  return Number(ticks ?? 0) / 100;
}

function usage(pid) {
  const isNode = unlessGone(() => readlinkSync(`/proc/${pid}/exe`)) === process.execPath;
  return { kb: statusField(pid, 'VmRSS'), isNode };
}

function statusField(pid, name) {
  const status = unlessGone(() => readFileSync(`/proc/${pid}/status`, 'utf8')) ?? '';
  return Number(new RegExp(`^${name}:\\s*(\\d+)`, 'm').exec(status)?.[1] ?? 0);
}

function unlessGone(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The median time of several runs, and their highest memory. */
export function summarise(runs) {
  const times = runs.map(({ seconds }) => seconds).sort((a, b) => a - b);
  const middle = (times.length - 1) / 2;
  const seconds = (times[Math.floor(middle)] + times[Math.ceil(middle)]) / 2;
  const sum = (key) => runs.reduce((total, run) => total + (run[key] ?? 0), 0);
  const stolenShare = sum('stolenSeconds') / (sum('seconds') * availableParallelism());
  return { seconds, stolenShare, ...highestMemory(runs), runs: runs.map((run) => run.seconds) };
}

export function highestMemory(runs) {
  const highest = (key) => (HAS_PROC ? Math.max(...runs.map((run) => run[key])) : undefined);
  return { peakMb: highest('peakMb'), nodeMb: highest('nodeMb') };
}
