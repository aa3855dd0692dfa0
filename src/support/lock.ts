// This file implements locks between processes. A lock is a file that identifies the process that holds it. The holder
// touches the file regularly, as a heartbeat for waiters that cannot see its process.

import { linkSync, readFileSync, readlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { once } from './collections.js';
import { errorCode } from './diagnostic.js';
import { pathAside, remove, statIfPresent } from './files.js';

const HEARTBEAT_MS = 5_000;
/**
 * A holder whose process we cannot see, as in another container, counts as dead after this long without a heartbeat.
 */
const HEARTBEAT_TIMEOUT_MS = 60_000;

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (thrown) {
    return errorCode(thrown) === 'EPERM';
  }
}

/** Identifies this Linux container, because process ids are unique only within one. It is empty on other systems. */
const pidNamespace = once((): string => {
  try {
    return `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return '';
  }
});

/**
 * Returns a process's start time, which tells it from a later process with the same id. It is 'ended' for a zombie, and
 * empty if /proc does not have it.
 */
function startTimeOf(pid: number): string {
  try {
    // Dropping the id and the command name leaves the fields from the third on: see proc_pid_stat(5).
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return fields[0] === 'Z' ? 'ended' : (fields[19] ?? '');
  } catch {
    return '';
  }
}

/** Returns the text that this process writes into the lock files that it holds. */
const ownIdentity = once(() => [process.pid, hostname(), pidNamespace(), startTimeOf(process.pid)].join('@'));

/**
 * Tells whether a lock's holder is alive. A process that we can see keeps its lock for as long as it exists, even while
 * it is stopped or the machine sleeps. Any other holder is judged by its heartbeat.
 */
function isAlive(identity: string, msSinceHeartbeat: number): boolean {
  const [pid = '', host, namespace, start] = identity.split('@');
  const hasRecentHeartbeat = msSinceHeartbeat <= HEARTBEAT_TIMEOUT_MS;
  if (host !== hostname() || (namespace ?? pidNamespace()) !== pidNamespace()) return hasRecentHeartbeat;
  if (!isRunning(Number(pid))) return false;
  // The lock files of earlier releases have no start time.
  if (start === undefined) return hasRecentHeartbeat;
  const found = startTimeOf(Number(pid));
  return start && found ? start === found : msSinceHeartbeat < uptime() * 1000;
}

function identityIn(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (thrown) {
    if (errorCode(thrown) === 'ENOENT') return undefined;
    throw thrown;
  }
}

function holderOf(path: string): { pid: number; alive: boolean } | undefined {
  const [identity, stats] = [identityIn(path), statIfPresent(path)];
  if (identity === undefined || !stats) return undefined;
  return { pid: parseInt(identity), alive: isAlive(identity, Date.now() - stats.mtimeMs) };
}

/**
 * Creates the lock file unless it exists. It is made as a hard link to a finished file, so that no reader finds it
 * empty. On a file system without links it is written directly.
 */
function tryCreate(path: string): boolean {
  const [temporary, holder] = [pathAside(path), ownIdentity()];
  try {
    writeFileSync(temporary, holder);
    try {
      linkSync(temporary, path);
    } catch (thrown) {
      if (errorCode(thrown) === 'EEXIST') throw thrown;
      writeFileSync(path, holder, { flag: 'wx' });
    }
    return true;
  } catch (thrown) {
    if (errorCode(thrown) === 'EEXIST') return false;
    throw thrown;
  } finally {
    remove(temporary);
  }
}

/**
 * Removes a lock whose holder is dead. A second lock guards this step, or one waiter could remove the lock that another
 * has just taken.
 */
function breakIfDead(path: string): void {
  const guard = `${path}.break`;
  if (holderOf(guard)?.alive === false) remove(guard);
  if (!tryCreate(guard)) return;
  if (holderOf(path)?.alive === false) remove(path);
  remove(guard);
}

/** Runs `work` while no other process holds the lock file. The lock of a killed process is taken over at once. */
export async function withLock<T>(path: string, work: () => Promise<T>, onWait?: (pid: number) => void): Promise<T> {
  for (let hasReportedWait = false; !tryCreate(path);) {
    const holder = holderOf(path);
    if (holder?.alive === false) breakIfDead(path);
    else if (holder && !hasReportedWait) {
      onWait?.(holder.pid);
      hasReportedWait = true;
    }
    await sleep(holder?.alive ? 50 : 1);
  }
  // A waiter on another machine may have given up on this process, and taken the lock.
  const isOurs = (): boolean => identityIn(path) === ownIdentity();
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
