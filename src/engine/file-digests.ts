import type { Stats } from 'node:fs';
import { digestOfFile } from '../support/digest.js';
import { statIfPresent } from '../support/files.js';

/** A file's digest, and the metadata that it had when it was hashed. */
export type Stamp = readonly [digest: string, size: number, mtime: number, ctime: number, inode: number];

function stampOf(digest: string, { size, mtimeMs, ctimeMs, ino }: Stats): Stamp {
  return [digest, size, mtimeMs, ctimeMs, ino];
}

function matches(stamp: Stamp, { size, mtimeMs, ctimeMs, ino }: Stats): boolean {
  return stamp[1] === size && stamp[2] === mtimeMs && stamp[3] === ctimeMs && stamp[4] === ino;
}

/**
 * Whether a file is old enough for its times to be trusted. One that was written within the current tick of the file
 * system's clock could change again and keep its times.
 */
function hasSettled({ ctimeMs }: Stats): boolean {
  const tick = ctimeMs % 1000 === 0 ? 2000 : 20;
  return Date.now() - ctimeMs > tick;
}

/** Hashes files. It remembers each digest, and hashes a file again only when its metadata has changed. */
export class FileDigests {
  /** Whether `stamps` has changed since it was last stored. */
  dirty = false;

  constructor(readonly stamps = new Map<string, Stamp>()) {}

  /** Returns undefined if there is no file at the path. */
  digest(path: string, stats = statIfPresent(path)): string | undefined {
    const stamp = this.stamps.get(path);
    if (stats && stamp && matches(stamp, stats)) return stamp[0];
    this.forget(path);
    if (!stats?.isFile()) return undefined;
    const settled = hasSettled(stats);
    const digest = digestOfFile(path);
    if (settled) this.set(path, digest, stats);
    return digest;
  }

  /** Records a digest that is already known, as that of a file which the engine has just put in place. */
  set(path: string, digest: string, stats = statIfPresent(path)): void {
    if (stats) this.stamps.set(path, stampOf(digest, stats));
    this.dirty = true;
  }

  forget(path: string): void {
    if (this.stamps.delete(path)) this.dirty = true;
  }
}
