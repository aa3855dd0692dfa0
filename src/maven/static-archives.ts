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
  /** Repositories in an installed SDK. They are asked first. */
  readonly sdkFolders: readonly string[];
  /** The lock file's. */
  readonly digests: ReadonlyMap<string, string>;
  /** Asks again for what was not there, and accepts a snapshot's new content. */
  readonly update: boolean;
}

/** The coordinate of a static AAR's source. One with no `@extension` names an AAR. */
export function archiveCoordinate(source: string): Coordinate {
  const coordinate = requireCoordinate(source);
  return { ...coordinate, extension: coordinate.extension ?? 'aar' };
}

/** The same library and kind of file, at another version. */
export function atVersion(source: string, version: string): string {
  return formatCoordinate({ ...requireCoordinate(source), version });
}

/** The key of a static AAR's source under `[sha256]`. */
export function archiveKey(source: string): string {
  const coordinate = archiveCoordinate(source);
  return fileKey(moduleOf(coordinate), coordinate.version, fileName(coordinate));
}

/** Whether every repository said that it lacks the file. One that failed, refused or was not asked may have it. */
function isLacking({ misses }: NotFound): boolean {
  return misses.every(({ kind, wasDenied }) => (kind === 'absent' && !wasDenied) || kind === 'filtered');
}

/** Gets the files of static AARs and jars from the repositories, and holds them to the lock file's digests. */
export class Archives {
  /** The SDK's repositories, then the user's. */
  readonly repositories: Repositories;

  constructor(readonly options: ArchivesOptions) {
    this.repositories = options.repositories.after(options.sdkFolders);
  }

  /** `absentHint` replaces the usual hint if no repository has the file. */
  async fetch(source: string, asker: Requester, absentHint?: string): Promise<FetchedArchive> {
    const search = this.search(source);
    const stored = this.repositories.stored(search);
    if (stored && search.sha256) return { path: stored, sha256: search.sha256 };
    const result = await this.find(search);
    if (result.kind === 'found') return { path: result.file, sha256: result.sha256 };
    const diagnostic = result.report({ ...asker, pinnedBy: 'droidpkg.lock' });
    throw new Failure([absentHint && isLacking(result) ? { ...diagnostic, hint: absentHint } : diagnostic]);
  }

  /** Downloads the file if it is there. It fails unless the repositories either have it or lack it. */
  async isServed(source: string, asker: Requester): Promise<boolean> {
    const result = await this.find(this.search(source));
    if (result.kind !== 'found') this.checkLacking(result, asker);
    return result.kind === 'found';
  }

  /** The versions of a library that the repositories list, which need not all be served. Undefined if none has a list. */
  async listedVersions(source: string, asker: Requester): Promise<string[] | undefined> {
    const listed = await this.repositories.versions(moduleOf(requireCoordinate(source)), this.options.update);
    if (Array.isArray(listed)) return listed;
    this.checkLacking(listed, asker);
    return undefined;
  }

  /** Makes the next run ask again for a file that was not there. */
  async forget(source: string): Promise<void> {
    const result = await this.find(this.search(source));
    if (result.kind !== 'found') result.report({});
  }

  private checkLacking(result: NotFound, asker: Requester): void {
    if (!isLacking(result)) throw new Failure([result.report({ ...asker, pinnedBy: 'droidpkg.lock' })]);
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

  /** An SDK's copy may differ from the one that was locked on another machine, which a repository may still have. */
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
