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
  /** In the order to try them. A string is `central`, `google`, a URL or an absolute folder. */
  readonly repositories: readonly (string | Repository)[];
  /** Further ones for the tools whose digests droidpkg knows, and which no repository can therefore replace. */
  readonly fallbacks?: readonly Repository[];
}

export interface Search extends Wanted {
  /** What the repositories' content filters go by. */
  readonly library?: LibraryQuery;
  /** The only repository to ask. */
  readonly from?: Source;
}

export interface NotFound {
  readonly kind: 'not-found';
  readonly misses: readonly Miss[];
  /** Makes the error, and sees to it that the next run asks the repositories again. */
  readonly report: (asker: Requester) => Diagnostic;
}

/** What all the lists of one command have in common. */
interface Shared {
  readonly fetcher: Fetcher;
  readonly lists: Map<string, Repositories>;
  readonly warnedOf: Set<string>;
}

/**
 * Whether a search ends with this answer. A script's repositories are treated as Gradle treats them: only one that
 * does not have a library may be passed over, or a later one's namesake would be packed in its place.
 */
export function isFinal({ kind, source, hadCredentials }: Miss): boolean {
  if (kind === 'absent' || kind === 'filtered') return false;
  // Some open repositories answer 401 for what they lack.
  if (kind === 'denied') return hadCredentials === true;
  return kind === 'changed' || source.declaration?.declaredAt !== undefined;
}

/** A list of Maven repositories, and the download folder in front of them. */
export class Repositories {
  private readonly declared: readonly Source[];
  private readonly isFromScripts: boolean;

  /** In the order to try them, with mirrors applied. */
  readonly sources = once(() => withMirrors(this.declared, this.options.env));

  constructor(
    private readonly options: RepositoriesOptions,
    private readonly shared: Shared = { fetcher: new Fetcher(options), lists: new Map(), warnedOf: new Set() },
  ) {
    this.declared = options.repositories.map(sourceOf);
    this.isFromScripts = this.declared.some(({ declaration }) => declaration?.declaredAt);
  }

  /** Another list, for the same command. */
  private of(repositories: RepositoriesOptions['repositories']): Repositories {
    const create = (): Repositories => new Repositories({ ...this.options, repositories, fallbacks: [] }, this.shared);
    return getOrCreate(this.shared.lists, JSON.stringify(repositories), create);
  }

  /** These, with some folders to be asked before them. */
  after(folders: readonly string[]): Repositories {
    return folders.length > 0 ? this.of([...folders, ...this.options.repositories]) : this;
  }

  /** Those for a graph: its scripts', and for what stands in for the SDK, these too. */
  forGraph({ rules, roots }: GraphRequest): Repositories {
    if (!rules) return this;
    const includes = roots
      .filter(({ standIn }) => standIn)
      .map(({ coordinate: { group } }): ContentRule => ({ match: 'exact', group }));
    if (includes.length === 0) return this.of(rules.repositories);
    // Their POMs have parents in other groups.
    const parents = ['org.apache', 'org.sonatype.oss'].map((group): ContentRule => ({ match: 'exact', group }));
    const own = this.options.repositories.map((each) =>
      typeof each === 'string' ? { address: each, includes: [...includes, ...parents] } : each,
    );
    return this.of([...rules.repositories, ...own]);
  }

  /**
   * Those from which droidpkg takes a program to run. With no digest to go by, that is no third party's server,
   * unless the user has put such servers in place of both Central and Google's.
   */
  forTools(isPinned: boolean): Repositories {
    const { repositories, fallbacks = [] } = this.options;
    const further = fallbacks.filter(({ address, unusable }) => !unusable && !repositories.includes(address));
    if (isPinned) return this.of([...repositories, ...further.map((each) => ({ ...each, declaredAt: undefined }))]);
    const isOfficial = (each: string | Repository): boolean => each === 'central' || each === 'google';
    if (!repositories.some(isOfficial)) return this;
    return this.of(repositories.filter((each, at) => isOfficial(each) || this.declared[at]?.kind === 'folder'));
  }

  /** A local copy of an artifact: a jar, unless the coordinate says otherwise. */
  artifact(coordinate: Coordinate, { sha256, origin }: { sha256?: string; origin?: Span } = {}): Promise<string> {
    const label = formatCoordinate(coordinate);
    if (!coordinate.version) fail(`${label} has no version`, { span: origin, hint: 'write it as group:name:version' });
    const library = { module: `${coordinate.group}:${coordinate.name}`, version: coordinate.version };
    return this.file({ path: artifactPath(coordinate), label, sha256, library }, { origin });
  }

  /** The download folder's copy of a pinned file, if no repository need be asked about it. */
  stored({ path, sha256, library }: Search): string | undefined {
    const { store } = this.shared.fetcher;
    const candidates = this.candidates(library);
    // A folder's files are edited in place, so a downloaded twin must not hide a change in one.
    const isInFolder = candidates.some((source) => source.kind === 'folder' && isFile(join(source.folder, path)));
    if (!sha256 || isInFolder || !store.has(path, sha256)) return undefined;
    // A digest does not say which repository a file came from. What scripts' repositories gave is noted for each
    // list, so that a change to the list has them asked again.
    return !this.isFromScripts || store.wasServed(candidates, sha256) ? store.fileFor(path, sha256) : undefined;
  }

  /** A local copy of any file of a repository. */
  async file(search: Search, asker: Requester): Promise<string> {
    const stored = this.stored(search);
    if (stored) return stored;
    const result = await this.find(search);
    if (result.kind !== 'found') throw new Failure([result.report(asker)]);
    this.noteServed(search, result);
    return result.file;
  }

  /** Notes that no earlier repository of this list has a file, so that later commands need not ask them. */
  noteServed({ library }: Search, { source, sha256 }: Found): void {
    if (this.isFromScripts && source.kind === 'remote')
      this.shared.fetcher.store.noteServed(this.candidates(library), sha256);
  }

  /** Asks each repository in turn. */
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

  /** Every version of a library that any of the repositories lists. */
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
      // A folder that was filled by hand or by `mvn install` has no such list.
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
    const report = (asker: Requester): Diagnostic => {
      for (const { kind, source } of misses)
        if (kind === 'absent') this.shared.fetcher.store.forget(source, wanted.path);
      return unavailable(wanted, misses, asker);
    };
    return { kind: 'not-found', misses, report };
  }

  /** With no digest to go by, a later repository's file may not be the one that an earlier would have given. */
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

  /** A library's files come from the repository that describes it, so another has no say about a locked file. */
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
