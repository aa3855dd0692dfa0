import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { getOrCreate } from '../support/collections.js';
import { digestOf } from '../support/digest.js';
import { isFile, remove, writeAtomically } from '../support/files.js';
import type { Source } from './sources.js';

/** What a repository last said about one of its paths. */
export interface CachedResponse {
  /** Unset: it was not there. */
  readonly sha256?: string;
  /** An ETag, or a local file's size and times: while it is the same, so is the content. */
  readonly stamp?: string;
  /** The server denied a request that had no credentials, as some do for what they lack. */
  readonly denied?: boolean;
  /** When, in milliseconds since 1970. */
  readonly time: number;
}

/**
 * The download folder. Files lie under their digest, so a pinned one takes one stat to find. Which file a path means
 * is kept for each repository apart, so two that use the same coordinates are never mixed up.
 */
export class Store {
  /** Downloads in progress. */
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
      return JSON.parse(readFileSync(this.answerFile(source, path), 'utf8')) as CachedResponse;
    } catch {
      return undefined;
    }
  }

  remember(source: Source, path: string, answer: Omit<CachedResponse, 'time'>): void {
    writeAtomically(this.answerFile(source, path), JSON.stringify({ ...answer, time: Date.now() }));
  }

  forget(source: Source, path: string): void {
    remove(this.answerFile(source, path));
  }

  /** Whether these repositories, asked in this order, have given the file with this digest. */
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

  private answerFile(source: Source, path: string): string {
    return join(this.root, 'repositories', source.key, `${path}.json`);
  }
}
