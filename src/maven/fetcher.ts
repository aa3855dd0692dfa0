import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { getOrCreate, once } from '../support/collections.js';
import { digestOfFile } from '../support/digest.js';
import { isFile, isFolder, statIfPresent } from '../support/files.js';
import type { DownloadOptions } from './download.js';
import type { Found, FetchResult, Wanted } from './outcome.js';
import type { FolderSource, RemoteSource, Source } from './sources.js';
import { Store } from './store.js';

export interface FetcherOptions extends DownloadOptions {
  readonly downloadDir: string;
  readonly offline?: boolean;
}

/** A response that can change, such as a version list, a snapshot or a 404, is trusted for this long. */
const FRESH_FOR_MS = 24 * 3600_000;

/**
 * Fetches one file from one repository, using the download folder as a cache. A command makes each request only once.
 */
export class Fetcher {
  readonly store: Store;
  private readonly outcomes = new Map<string, Promise<FetchResult>>();

  private readonly downloader = once(async () => (await import('./download.js')).downloader(this.store, this.options));

  constructor(private readonly options: FetcherOptions) {
    this.store = new Store(options.downloadDir);
  }

  async ask(source: Source, wanted: Wanted): Promise<FetchResult> {
    if (source.kind === 'unusable') return { kind: 'unusable', source, reason: source.reason };
    const credentials = source.kind === 'remote' ? source.credentials : undefined;
    const key = JSON.stringify([source.key, credentials, wanted.path, wanted.sha256]);
    const outcome = await getOrCreate(this.outcomes, key, () =>
      source.kind === 'folder' ? this.askFolder(source, wanted) : this.askServer(source, wanted),
    );
    // The result gets this caller's source, since scripts may declare one repository twice with different filters.
    return { ...outcome, source };
  }

  private async askFolder(source: FolderSource, { path, sha256: pinned }: Wanted): Promise<FetchResult> {
    const file = join(source.folder, path);
    const stats = statIfPresent(file);
    if (!stats?.isFile()) {
      return { kind: 'absent', source, reason: isFolder(source.folder) ? undefined : 'there is no such folder' };
    }
    const stamp = [stats.size, stats.mtimeMs, stats.ctimeMs, stats.ino].join(' ');
    const known = this.store.recall(source, path);
    let sha256 = known?.stamp === stamp ? known.sha256 : undefined;
    if (!sha256) {
      sha256 = digestOfFile(file);
      if (sha256 !== pinned) {
        const { checksumFault, contentFault } = await import('./verify.js');
        const inSiblingFile = (algorithm: string): string | undefined =>
          !pinned && isFile(`${file}.${algorithm}`) ? readFileSync(`${file}.${algorithm}`, 'utf8') : undefined;
        const damage = contentFault(file, path);
        const reason = damage ?? (await checksumFault(file, inSiblingFile));
        if (reason) return { kind: 'corrupt', source, reason, sha256: damage ? undefined : sha256 };
      }
      if (!pinned || sha256 === pinned) this.store.remember(source, path, { sha256, stamp });
    }
    if (pinned && sha256 !== pinned) return { kind: 'changed', source, reason: `SHA-256 ${sha256}` };
    return { kind: 'found', source, file, sha256 };
  }

  private async askServer(source: RemoteSource, wanted: Wanted): Promise<FetchResult> {
    const { path, sha256: pinned, refresh } = wanted;
    const known = this.store.recall(source, path);
    const sha256 = pinned ?? known?.sha256;
    const stored: Found | undefined =
      sha256 && sha256 === known?.sha256 && this.store.has(path, sha256)
        ? { kind: 'found', source, file: this.store.fileFor(path, sha256), sha256 }
        : undefined;
    // A denial without credentials counts as "absent" only while we still have no credentials to try.
    const wasAbsent = known && !known.sha256 && !(known.denied && (source.credentials ?? source.authorization));
    if (this.options.offline) {
      if (stored) return stored;
      if (known?.sha256 && known.sha256 !== sha256)
        return { kind: 'changed', source, reason: `SHA-256 ${known.sha256}` };
      return wasAbsent ? { kind: 'absent', source, wasDenied: known.denied } : { kind: 'offline', source };
    }

    const isFresh = known && !source.isLoopback && !refresh && Date.now() - known.time < FRESH_FOR_MS;
    const canChange = source.isLoopback || /maven-metadata\.xml$|-SNAPSHOT[^/]*$/.test(path);
    if (stored && (pinned || isFresh || !canChange)) return stored;
    if (isFresh && wasAbsent && !known.denied) return { kind: 'absent', source };

    const download = await this.downloader();
    const outcome = await download(source, wanted, stored && known);
    return outcome.kind === 'unreachable' && stored && !refresh ? stored : outcome;
  }
}
