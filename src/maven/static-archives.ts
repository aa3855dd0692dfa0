import { type Coordinate, formatCoordinate, requireCoordinate } from '../model/dependency.js';
import { Failure } from '../support/diagnostic.js';
import { artifactPath, fileName, moduleOf } from './layout.js';
import { fileKey } from './lock.js';
import type { Requester, Found } from './outcome.js';
import type { NotFound, Repositories, Search } from './repositories.js';

export interface FetchedArchive {
  readonly path: string;
  readonly sha256: string;
}

export interface ArchivesOptions {
  readonly repositories: Repositories;
  /** The Maven repositories inside an installed SDK. They are asked first. */
  readonly sdkFolders: readonly string[];
  /** The digests that the lock file pins. */
  readonly digests: ReadonlyMap<string, string>;
  /** If this is true, files that were missing are asked for again, and a snapshot's new content is accepted. */
  readonly update: boolean;
}

/** Parses the source of a static AAR as a coordinate. The extension defaults to `aar`. */
export function archiveCoordinate(source: string): Coordinate {
  const coordinate = requireCoordinate(source);
  return { ...coordinate, extension: coordinate.extension ?? 'aar' };
}

/** Returns the same coordinate with another version. */
export function atVersion(source: string, version: string): string {
  return formatCoordinate({ ...requireCoordinate(source), version });
}

/** Returns a static AAR's key in the lock file's `[sha256]` table. */
export function archiveKey(source: string): string {
  const coordinate = archiveCoordinate(source);
  return fileKey(moduleOf(coordinate), coordinate.version, fileName(coordinate));
}

/**
 * Tells whether the file is known to be in no repository. One that failed, refused or was offline may still have it.
 */
function isLacking({ misses }: NotFound): boolean {
  return misses.every(({ kind, wasDenied }) => (kind === 'absent' && !wasDenied) || kind === 'filtered');
}

/** Fetches static AARs and jars from the repositories, and checks them against the lock file's digests. */
export class Archives {
  /** The SDK's repositories come first in this list, and then the user's. */
  readonly repositories: Repositories;

  constructor(readonly options: ArchivesOptions) {
    this.repositories = options.repositories.after(options.sdkFolders);
  }

  /** Fetches an archive, or fails. `absentHint` replaces the usual hint if no repository has the file. */
  async fetch(source: string, requester: Requester, absentHint?: string): Promise<FetchedArchive> {
    const search = this.search(source);
    const stored = this.repositories.stored(search);
    if (stored && search.sha256) return { path: stored, sha256: search.sha256 };
    const result = await this.find(search);
    if (result.kind === 'found') return { path: result.file, sha256: result.sha256 };
    const diagnostic = result.report({ ...requester, pinnedBy: 'droidpkg.lock' });
    throw new Failure([absentHint && isLacking(result) ? { ...diagnostic, hint: absentHint } : diagnostic]);
  }

  /** Tells whether a repository has the file, by downloading it. It fails if a repository gives no clear answer. */
  async isServed(source: string, requester: Requester): Promise<boolean> {
    const result = await this.find(this.search(source));
    if (result.kind !== 'found') this.checkLacking(result, requester);
    return result.kind === 'found';
  }

  /**
   * Returns the versions that the repositories list, or undefined if none has a list. A listed version may lack its
   * file.
   */
  async listedVersions(source: string, requester: Requester): Promise<string[] | undefined> {
    const listed = await this.repositories.versions(moduleOf(requireCoordinate(source)), this.options.update);
    if (Array.isArray(listed)) return listed;
    this.checkLacking(listed, requester);
    return undefined;
  }

  /** Drops the cached "not found" responses for a file, so that the next run asks again. */
  async forget(source: string): Promise<void> {
    const result = await this.find(this.search(source));
    if (result.kind !== 'found') result.report({});
  }

  private checkLacking(result: NotFound, requester: Requester): void {
    if (!isLacking(result)) throw new Failure([result.report({ ...requester, pinnedBy: 'droidpkg.lock' })]);
  }

  private search(source: string): Search {
    const { digests, update } = this.options;
    const coordinate = archiveCoordinate(source);
    const { version } = coordinate;
    const lockKey = archiveKey(source);
    return {
      path: artifactPath(coordinate),
      label: formatCoordinate(coordinate),
      library: { module: moduleOf(coordinate), version },
      lockKey,
      sha256: update && version.endsWith('-SNAPSHOT') ? undefined : digests.get(lockKey),
      refresh: update,
    };
  }

  /**
   * Looks for a file, and retries without the SDK if the SDK's copy has the wrong digest. The lock file may come from
   * another machine, and a repository may still have the copy that it pins.
   */
  private async find(search: Search): Promise<Found | NotFound> {
    const { repositories, sdkFolders } = this.options;
    const result = await this.repositories.find(search);
    const differsInSdk =
      result.kind !== 'found' &&
      result.misses.some(({ kind, source }) => kind === 'changed' && sdkFolders.includes(source.label));
    if (!differsInSdk) return result;
    const elsewhere = await repositories.find(search);
    return elsewhere.kind === 'found' ? elsewhere : result;
  }
}
