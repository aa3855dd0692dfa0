import { constants, copyFileSync, readFileSync, renameSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, errorMessage, warning } from '../support/diagnostic.js';
import { digestOfFile } from '../support/digest.js';
import { pathAside, remove, statIfPresent, writeAtomically } from '../support/files.js';
import type { Log } from '../support/log.js';
import { type Blob, type Cache, type CacheEntry, parseResult, type TaskResult } from './cache.js';
import { bytesOnDisk, holdCacheToSize } from './cache-size.js';

/** The subfolder for entries of this format. A new format takes a new name, so that no release misreads another's. */
const LAYOUT = 'v1';

export const DEFAULT_CACHE_BYTES = 5e9;
/**
 * Larger files are not stored. Such a file was packed, not compiled, so making it again costs little more than a copy.
 */
const LARGEST_BLOB = 256e6;

/** Task results in a folder: `ac/KEY` describes each, and `cas/DIGEST` holds the files. Many builds may share it. */
export class LocalCache implements Cache {
  private bytesAdded = 0;
  private warned = false;

  constructor(
    readonly folder: string,
    private readonly log: Log,
    private readonly limit = DEFAULT_CACHE_BYTES,
  ) {}

  private path(kind: 'ac' | 'cas', name: string): string {
    return join(this.folder, LAYOUT, kind, name.slice(0, 2), name);
  }

  get(key: string): Promise<TaskResult | undefined> {
    const path = this.path('ac', key);
    try {
      const result = statIfPresent(path) && parseResult(readFileSync(path, 'utf8'));
      if (result) markUsed(path);
      return Promise.resolve(result);
    } catch {
      return Promise.resolve(undefined);
    }
  }

  put({ keys, result, paths }: CacheEntry): Promise<void> {
    this.writing(() => {
      for (const [digest, path] of paths) this.add(digest, path);
      const text = JSON.stringify(result);
      for (const key of keys) writeAtomically(this.path('ac', key), text);
      this.bytesAdded += keys.length * bytesOnDisk(text.length);
    });
    return Promise.resolve();
  }

  /** Stores a file that is known to have this digest. */
  putBlob({ digest }: Blob, source: string): void {
    this.writing(() => this.add(digest, source));
  }

  /** Returns the path of a blob, if the cache has it and it matches its digest. */
  verifiedPath({ digest }: Blob): string | undefined {
    const path = this.path('cas', digest);
    try {
      return digestOfFile(path) === digest ? path : undefined;
    } catch {
      return undefined;
    }
  }

  /** Prunes the cache if it has grown past its limit. Call it at the end of a build. */
  holdToSize(): void {
    if (this.bytesAdded > 0) this.writing(() => holdCacheToSize(this.folder, this.bytesAdded, this.limit));
  }

  private writing(write: () => void): void {
    try {
      write();
    } catch (thrown) {
      if (!errorCode(thrown)) throw thrown;
      const hint = 'the build goes on without it; DROIDPKG_CACHE_DIR moves the cache';
      const diagnostic = warning(`cannot write to the cache: ${errorMessage(thrown)}`, { hint });
      if (!this.warned) this.log({ action: 'diagnostic', diagnostic });
      this.warned = true;
    }
  }

  private add(digest: string, source: string): void {
    const path = this.path('cas', digest);
    if (statIfPresent(path)) {
      markUsed(path);
      return;
    }
    const { size } = statSync(source);
    if (size > Math.min(LARGEST_BLOB, this.limit / 4)) return;
    const aside = pathAside(path);
    try {
      // The file is copied and never linked, so that an edit to it in the objdir cannot change the cache.
      copyFileSync(source, aside, constants.COPYFILE_FICLONE);
      renameSync(aside, path);
      this.bytesAdded += bytesOnDisk(size);
    } catch (thrown) {
      remove(aside);
      throw thrown;
    }
  }

  restore({ digest }: Blob, destination: string): Promise<boolean> {
    const path = this.path('cas', digest);
    try {
      copyFileSync(path, destination, constants.COPYFILE_FICLONE);
    } catch (thrown) {
      remove(destination);
      if (errorCode(thrown) === 'ENOSPC') throw thrown;
      return Promise.resolve(false);
    }
    const sound = digestOfFile(destination) === digest;
    if (sound) markUsed(path);
    else [destination, path].forEach(remove);
    return Promise.resolve(sound);
  }
}

/** Records the time of last use, which decides what is pruned first. It ignores errors, so a read-only cache works. */
export function markUsed(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    return;
  }
}
