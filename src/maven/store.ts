import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { getOrCreate } from '../support/collections.js';
import { digestOf } from '../support/digest.js';
import { isFile, remove, writeAtomically } from '../support/files.js';
import type { Source } from './sources.js';

/** A repository's last response for one path. */
export interface CachedResponse {
  /** The file's digest. It is undefined if the repository did not give the file. */
  readonly sha256?: string;
  /** An ETag, or a local file's size and times. While the stamp is unchanged, so is the content. */
  readonly stamp?: string;
  /** This is true if the server denied a request without credentials, which some do for a missing file. */
  readonly denied?: boolean;
  /** The time of the response, in milliseconds since 1970. */
  readonly time: number;
}

/**
 * The download folder. Files are stored by digest, so finding a pinned one takes one stat. Responses are cached for
 * each repository separately, so two repositories that use the same coordinates are never mixed up.
 */
export class Store {
  /** This folder holds the downloads that are in progress. */
  readonly partialDir: string;
  private readonly listNames = new Map<string, string>();

  constructor(private readonly root: string) {
    this.partialDir = join(root, 'partial');
  }

  fileFor(path: string, sha256: string): string {
    return join(this.root, 'files', sha256, posix.basename(path));
  }

  has(path: string, sha256: string): boolean {
    return isFile(this.fileFor(path, sha256));
  }

  recall(source: Source, path: string): CachedResponse | undefined {
    try {
      return JSON.parse(readFileSync(this.responseFile(source, path), 'utf8')) as CachedResponse;
    } catch {
      return undefined;
    }
  }

  remember(source: Source, path: string, response: Omit<CachedResponse, 'time'>): void {
    writeAtomically(this.responseFile(source, path), JSON.stringify({ ...response, time: Date.now() }));
  }

  forget(source: Source, path: string): void {
    remove(this.responseFile(source, path));
  }

  /** Tells whether this list of repositories, in this order, has served the file with this digest before. */
  wasServed(sources: readonly Source[], sha256: string): boolean {
    return isFile(this.servedFile(sources, sha256));
  }

  noteServed(sources: readonly Source[], sha256: string): void {
    writeAtomically(this.servedFile(sources, sha256), '');
  }

  private servedFile(sources: readonly Source[], sha256: string): string {
    const list = sources.map((source) => source.key + (source.kind === 'remote' && source.credentials ? '+' : ''));
    const name = getOrCreate(this.listNames, list.join(), () => `list-${digestOf(list.join()).slice(0, 16)}`);
    return join(this.root, 'repositories', name, sha256);
  }

  private responseFile(source: Source, path: string): string {
    return join(this.root, 'repositories', source.key, `${path}.json`);
  }
}
