import { linkSync, readFileSync, readlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { once } from './collections.js';
import { errorCode } from './diagnostic.js';
import { pathAside, remove, statIfPresent } from './files.js';

const HEARTBEAT_MS = 5_000;
/** How long a holder that cannot be asked, such as one in another container, may stay silent. */
const SILENCE_MS = 60_000;

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (thrown) {
    return errorCode(thrown) === 'EPERM';
  }
}

/** Tells apart the containers of a Linux machine, which each number their own processes. Empty on other systems. */
const pidNamespace = once((): string => {
  try {
    return `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return '';
  }
});

/** When a process started, which tells it from a later one with its number. Empty where Linux does not say. */
function startOf(pid: number): string {
  try {
    // The fields after the name, from the third: see proc_pid_stat(5).
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? 'ended' : (fields[19] ?? '');
  } catch {
    return '';
  }
}

/** The content of a lock that this process holds. */
const ownName = once(() => [process.pid, hostname(), pidNamespace(), startOf(process.pid)].join('@'));

/** A holder that can be asked keeps its lock for as long as it exists, even while it is stopped or the machine sleeps. */
function isAlive(name: string, silence: number): boolean {
  const [pid = '', host, namespace, start] = name.split('@');
  const wasHeard = silence <= SILENCE_MS;
  if (host !== hostname() || (namespace ?? pidNamespace()) !== pidNamespace()) return wasHeard;
  if (!isRunning(Number(pid))) return false;
  // An earlier release did not write the start.
  if (start === undefined) return wasHeard;
  const found = startOf(Number(pid));
  return start && found ? start === found : silence < uptime() * 1000;
}

function nameIn(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (thrown) {
    if (errorCode(thrown) === 'ENOENT') return undefined;
    throw thrown;
  }
}

function holderOf(path: string): { pid: number; alive: boolean } | undefined {
  const [name, stats] = [nameIn(path), statIfPresent(path)];
  if (name === undefined || !stats) return undefined;
  return { pid: parseInt(name), alive: isAlive(name, Date.now() - stats.mtimeMs) };
}

/** A link appears with its content, so a lock never lacks its holder. Some file systems have no links. */
function tryCreate(path: string): boolean {
  const [aside, holder] = [pathAside(path), ownName()];
  try {
    writeFileSync(aside, holder);
    try {
      linkSync(aside, path);
    } catch (thrown) {
      if (errorCode(thrown) === 'EEXIST') throw thrown;
      writeFileSync(path, holder, { flag: 'wx' });
    }
    return true;
  } catch (thrown) {
    if (errorCode(thrown) === 'EEXIST') return false;
    throw thrown;
  } finally {
    remove(aside);
  }
}

/** Only one waiter at a time may judge a lock dead, or a second could remove the lock that the first just took. */
function breakIfDead(path: string): void {
  const guard = `${path}.break`;
  if (holderOf(guard)?.alive === false) remove(guard);
  if (!tryCreate(guard)) return;
  if (holderOf(path)?.alive === false) remove(path);
  remove(guard);
}

/** Runs `work` while no other process holds the lock file. The lock of a killed process is taken over at once. */
export async function withLock<T>(path: string, work: () => Promise<T>, onWait?: (pid: number) => void): Promise<T> {
  for (let told = false; !tryCreate(path);) {
    const holder = holderOf(path);
    if (holder?.alive === false) breakIfDead(path);
    else if (holder && !told) {
      onWait?.(holder.pid);
      told = true;
    }
    await sleep(holder?.alive ? 50 : 1);
  }
  // A waiter on another machine may have given up on this process, and taken the lock.
  const isOurs = (): boolean => nameIn(path) === ownName();
  const heartbeat = setInterval(() => {
    if (isOurs()) utimesSync(path, new Date(), new Date());
  }, HEARTBEAT_MS).unref();
  const unlock = (): void => {
    if (isOurs()) remove(path);
  };
  process.on('exit', unlock);
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    process.off('exit', unlock);
    unlock();
  }
}
