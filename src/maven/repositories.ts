import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { type Coordinate, formatCoordinate, type GraphRequest } from '../model/dependency.js';
import type { ContentRule, Repository } from '../model/repository.js';
import { getOrCreate, once, unique } from '../support/collections.js';
import { type Diagnostic, fail, Failure, type Span, warning } from '../support/diagnostic.js';
import { isFile, isFolder } from '../support/files.js';
import { type LibraryQuery, mayServe } from './content-filter.js';
import { Fetcher, type FetcherOptions } from './fetcher.js';
import { artifactPath, isSafePath, moduleFolder } from './layout.js';
import { type Requester, describeMiss, type Found, type Miss, unavailable, type Wanted } from './outcome.js';
import { type Source, sourceOf, withMirrors } from './sources.js';

export interface RepositoriesOptions extends FetcherOptions {
  /** The repositories are tried in this order. A string is `central`, `google`, a URL or an absolute folder. */
  readonly repositories: readonly (string | Repository)[];
  /** These extra repositories are asked only for tools whose digests droidpkg knows, which no repository can swap. */
  readonly fallbacks?: readonly Repository[];
}

export interface Search extends Wanted {
  /** The library that the file belongs to, for the repositories' content filters. */
  readonly library?: LibraryQuery;
  /** If this is set, no other repository is asked. */
  readonly from?: Source;
}

export interface NotFound {
  readonly kind: 'not-found';
  readonly misses: readonly Miss[];
  /** Makes the error, and drops the cached "not found" responses so that the next run asks again. */
  readonly report: (requester: Requester) => Diagnostic;
}

/** The state that all the repository lists of one command share. */
interface Shared {
  readonly fetcher: Fetcher;
  readonly lists: Map<string, Repositories>;
  readonly warnedOf: Set<string>;
}

/**
 * Tells whether a miss ends the search. As in Gradle, a repository from a build script is skipped only if it does not
 * have the library. After any other failure, a later repository could supply a different file of the same name.
 */
export function isFinal({ kind, source, hadCredentials }: Miss): boolean {
  if (kind === 'absent' || kind === 'filtered') return false;
  // Some public repositories answer 401 for a missing file, so a denial is final only if there were credentials.
  if (kind === 'denied') return hadCredentials === true;
  return kind === 'changed' || source.declaration?.declaredAt !== undefined;
}

/** A list of Maven repositories, and the download folder in front of them. */
export class Repositories {
  private readonly declared: readonly Source[];
  private readonly isFromScripts: boolean;

  /** Returns the repositories in the order to try them, with mirrors applied. */
  readonly sources = once(() => withMirrors(this.declared, this.options.env));

  constructor(
    private readonly options: RepositoriesOptions,
    private readonly shared: Shared = { fetcher: new Fetcher(options), lists: new Map(), warnedOf: new Set() },
  ) {
    this.declared = options.repositories.map(sourceOf);
    this.isFromScripts = this.declared.some(({ declaration }) => declaration?.declaredAt);
  }

  /** Returns another list of repositories that shares this command's state. */
  private of(repositories: RepositoriesOptions['repositories']): Repositories {
    const create = (): Repositories => new Repositories({ ...this.options, repositories, fallbacks: [] }, this.shared);
    return getOrCreate(this.shared.lists, JSON.stringify(repositories), create);
  }

  /** Returns this list with some local folders in front of it. */
  after(folders: readonly string[]): Repositories {
    return folders.length > 0 ? this.of([...folders, ...this.options.repositories]) : this;
  }

  /**
   * Returns the repositories for a graph. A Gradle project uses those of its scripts. This list is added after them,
   * but only for the libraries that droidpkg substitutes for parts of the SDK.
   */
  forGraph({ rules, roots }: GraphRequest): Repositories {
    if (!rules) return this;
    const includes = roots
      .filter(({ standIn }) => standIn)
      .map(({ coordinate: { group } }): ContentRule => ({ match: 'exact', group }));
    if (includes.length === 0) return this.of(rules.repositories);
    // The POMs of those libraries have parents in these groups.
    const parents = ['org.apache', 'org.sonatype.oss'].map((group): ContentRule => ({ match: 'exact', group }));
    const own = this.options.repositories.map((each) =>
      typeof each === 'string' ? { address: each, includes: [...includes, ...parents] } : each,
    );
    return this.of([...rules.repositories, ...own]);
  }

  /**
   * Returns the repositories for programs that droidpkg runs. A program without a pinned digest is never taken from a
   * third party's server, unless the user has replaced both Central and Google with such servers.
   */
  forTools(isPinned: boolean): Repositories {
    const { repositories, fallbacks = [] } = this.options;
    const further = fallbacks.filter(({ address, unusable }) => !unusable && !repositories.includes(address));
    if (isPinned) return this.of([...repositories, ...further.map((each) => ({ ...each, declaredAt: undefined }))]);
    const isOfficial = (each: string | Repository): boolean => each === 'central' || each === 'google';
    if (!repositories.some(isOfficial)) return this;
    return this.of(repositories.filter((each, at) => isOfficial(each) || this.declared[at]?.kind === 'folder'));
  }

  /** Returns the path of a local copy of an artifact, which is a jar unless the coordinate says otherwise. */
  artifact(coordinate: Coordinate, { sha256, origin }: { sha256?: string; origin?: Span } = {}): Promise<string> {
    const label = formatCoordinate(coordinate);
    if (!coordinate.version) fail(`${label} has no version`, { span: origin, hint: 'write it as group:name:version' });
    const library = { module: `${coordinate.group}:${coordinate.name}`, version: coordinate.version };
    return this.file({ path: artifactPath(coordinate), label, sha256, library }, { origin });
  }

  /** Returns the download folder's copy of a pinned file, or undefined if the repositories must be asked. */
  stored({ path, sha256, library }: Search): string | undefined {
    const { store } = this.shared.fetcher;
    const candidates = this.candidates(library);
    // Files in a folder repository can be edited in place, so a downloaded copy must not hide a change there.
    const isInFolder = candidates.some((source) => source.kind === 'folder' && isFile(join(source.folder, path)));
    if (!sha256 || isInFolder || !store.has(path, sha256)) return undefined;
    // A digest does not say which repository a file came from. For repositories from build scripts, the store records
    // which list served each file, so that they are asked again when the list changes.
    return !this.isFromScripts || store.wasServed(candidates, sha256) ? store.fileFor(path, sha256) : undefined;
  }

  /** Returns the path of a local copy of any file in a repository, and fails if none has it. */
  async file(search: Search, requester: Requester): Promise<string> {
    const stored = this.stored(search);
    if (stored) return stored;
    const result = await this.find(search);
    if (result.kind !== 'found') throw new Failure([result.report(requester)]);
    this.noteServed(search, result);
    return result.file;
  }

  /** Records that this list of repositories served a file, so that later commands need not ask them again. */
  noteServed({ library }: Search, { source, sha256 }: Found): void {
    if (this.isFromScripts && source.kind === 'remote')
      this.shared.fetcher.store.noteServed(this.candidates(library), sha256);
  }

  /** Asks each repository in turn, until one has the file or fails in a way that ends the search. */
  async find(search: Search): Promise<Found | NotFound> {
    const { path, label, sha256, from } = search;
    if (!isSafePath(path)) fail(`${label} is not a valid coordinate: it names the file ${path}`);
    const misses: Miss[] = [];
    for (const source of from ? [from] : await this.sources()) {
      const outcome = allows(source, search.library)
        ? await this.shared.fetcher.ask(source, search)
        : ({ kind: 'filtered', source } as const);
      if (outcome.kind === 'found') {
        if (!sha256) this.warnOfSkipped(misses);
        return outcome;
      }
      misses.push(outcome);
      if (isFinal(outcome) && (from || !(await this.lacksLibrary(outcome, search)))) break;
    }
    return this.notFound(search, misses);
  }

  /** Returns every version of a library that any of the repositories lists. */
  async versions(module: string, refresh: boolean): Promise<string[] | NotFound> {
    const { parseXml, textsAt } = await import('./xml.js');
    const search = { path: `${moduleFolder(module)}/maven-metadata.xml`, label: module, library: { module }, refresh };
    const versions: string[] = [];
    const misses: Miss[] = [];
    for (const source of await this.sources()) {
      const listing = await this.find({ ...search, from: source });
      const listed: string[] = [];
      if (listing.kind === 'found') {
        const metadata = parseXml(readFileSync(listing.file, 'utf8'), 'metadata', `the list of versions of ${module}`);
        listed.push(...textsAt(metadata, 'versioning/versions/version'));
      } else misses.push(...listing.misses);
      if (misses.some(isFinal)) return this.notFound(search, misses);
      // A folder that was filled by hand or by `mvn install` has no maven-metadata.xml, so its subfolders count too.
      const folder = source.kind === 'folder' && join(source.folder, moduleFolder(module));
      if (folder && isFolder(folder))
        listed.push(...readdirSync(folder).filter((name) => isFolder(join(folder, name))));
      versions.push(...listed.filter((version) => allows(source, { module, version })));
    }
    if (versions.length === 0) return this.notFound(search, misses);
    this.warnOfSkipped(misses);
    return unique(versions);
  }

  notFound(wanted: Wanted, misses: readonly Miss[]): NotFound {
    const report = (requester: Requester): Diagnostic => {
      for (const { kind, source } of misses)
        if (kind === 'absent') this.shared.fetcher.store.forget(source, wanted.path);
      return unavailable(wanted, misses, requester);
    };
    return { kind: 'not-found', misses, report };
  }

  /**
   * Warns once of each repository that failed and was skipped. Without a pinned digest, the file from a later
   * repository may differ from the one that it would have given.
   */
  warnOfSkipped(misses: readonly Miss[]): void {
    const { warnedOf } = this.shared;
    for (const miss of misses) {
      if (['absent', 'filtered', 'offline'].includes(miss.kind) || warnedOf.has(miss.source.key)) continue;
      warnedOf.add(miss.source.key);
      const diagnostic = warning(`${describeMiss(miss)}; going on with the other repositories`, { hint: miss.hint });
      this.options.log({ action: 'diagnostic', diagnostic });
    }
  }

  private candidates(library: LibraryQuery | undefined): Source[] {
    return this.declared.filter((source) => allows(source, library));
  }

  /**
   * Tells whether a repository has no metadata for a locked file's library. Files come from the repository that has the
   * metadata, so the search may then go past this one.
   */
  private async lacksLibrary({ kind, source }: Miss, { library, sha256, path, label }: Search): Promise<boolean> {
    if (!sha256 || !library?.version || library.version.endsWith('-SNAPSHOT') || path.endsWith('.pom')) return false;
    if ((kind !== 'changed' && kind !== 'offline') || !source.declaration) return false;
    const stem = `${posix.dirname(path)}/${library.module.replace(/.*:/, '')}-${library.version}`;
    for (const extension of source.declaration.metadataSources ?? ['pom']) {
      if (extension === 'artifact') continue;
      if ((await this.shared.fetcher.ask(source, { path: `${stem}.${extension}`, label })).kind !== 'absent')
        return false;
    }
    return true;
  }
}

function allows({ declaration }: Source, library: LibraryQuery | undefined): boolean {
  return !declaration || !library || mayServe(declaration, library);
}
