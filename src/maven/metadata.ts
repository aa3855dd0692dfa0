import { readFileSync } from 'node:fs';
import type { MetadataSource } from '../model/repository.js';
import { getOrCreate } from '../support/collections.js';
import { type Component, LibraryFault, problem, type PublishedVariant, type VariantRequest } from './component.js';
import { readGradleModule } from './gradle-module.js';
import { libraryPath } from './layout.js';
import { fileKey } from './lock.js';
import type { Found, Miss } from './outcome.js';
import { type PomLoader, pomVariant, readPom } from './pom.js';
import { isFinal, type NotFound, type Repositories, type Search } from './repositories.js';
import { corrected } from './rules.js';
import type { Source } from './sources.js';
import { parseXml, textAt, type XmlElement } from './xml.js';

type Place = Pick<Component, 'source' | 'snapshot'>;

/** The file that shows a repository to have a library. */
interface Descriptor extends Place {
  readonly kind: MetadataSource;
  readonly found: Found;
}

/** A failed look-up, with the file that was looked for. */
type FileMiss = Miss & { readonly wanted?: Search };

const EXTENSIONS: Readonly<Record<MetadataSource, readonly string[]>> = {
  module: ['module'],
  pom: ['pom'],
  artifact: ['jar', 'aar'],
};

/** Returns a file's name in the repository. A snapshot's name holds the time at which it was published. */
export function publishedName(name: string, snapshot: string | undefined): string {
  return snapshot ? name.replace(/-SNAPSHOT(?!.*\/)/, `-${snapshot}`) : name;
}

export function isAbsent({ misses }: NotFound): boolean {
  return misses.every(({ kind }) => kind === 'absent' || kind === 'filtered');
}

/** Old POMs come in any encoding, but all that matters in them is ASCII. */
function textOf({ file }: Found): string {
  const bytes = readFileSync(file);
  return new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8').decode(bytes);
}

function nameOf(module: string): string {
  return module.slice(module.indexOf(':') + 1);
}

/**
 * Reads the metadata of libraries from the repositories, each file once. What cannot be had rejects with a
 * `LibraryFault`.
 */
export class Metadata {
  private readonly components = new Map<string, Promise<Component>>();
  private readonly poms = new Map<string, Promise<XmlElement>>();
  private readonly descriptors = new Map<string, Promise<Descriptor>>();
  private readonly listings = new Map<string, Promise<string[]>>();

  constructor(
    private readonly repositories: Repositories,
    private readonly refresh: boolean,
    /**
     * The digests in the lock file. It has one for a POM only if the user put it there, to overrule a wrong checksum.
     */
    private readonly digests: ReadonlyMap<string, string>,
  ) {}

  versions(module: string): Promise<string[]> {
    return getOrCreate(this.listings, module, async () => {
      const listed = await this.repositories.versions(module, this.refresh);
      if (Array.isArray(listed)) return listed;
      throw new LibraryFault(listed.report);
    });
  }

  component(module: string, version: string): Promise<Component> {
    return getOrCreate(this.components, `${module}:${version}`, async () => {
      const descriptor = await this.descriptor(module, version);
      const select = await this.describe(module, version, descriptor);
      const variants = new Map<string, PublishedVariant>();
      const variant = (request: VariantRequest): PublishedVariant =>
        getOrCreate(variants, JSON.stringify(request), () => corrected(module, version, select(request)));
      return { source: descriptor.source, snapshot: descriptor.snapshot, variant };
    });
  }

  private async describe(module: string, version: string, descriptor: Descriptor): Promise<Component['variant']> {
    const { kind, found, source } = descriptor;
    if (kind === 'artifact') {
      const names = EXTENSIONS.artifact.map((extension) => `${nameOf(module)}-${version}.${extension}`);
      return () => ({ requirements: [], files: [{ names }], capabilities: [] });
    }
    let json = kind === 'module' ? found : undefined;
    if (!json && !source.declaration?.ignoresRedirection && textOf(found).includes('published-with-gradle-metadata')) {
      const beside = await this.find(module, version, 'module', descriptor);
      if (beside.kind === 'found') json = beside;
      else if (!isAbsent(beside)) throw new LibraryFault(beside.report);
    }
    return (json && readGradleModule(textOf(json), module, version)) ?? this.mavenModule(`${module}:${version}`);
  }

  private async mavenModule(id: string): Promise<Component['variant']> {
    const load: PomLoader = async (wanted, through) => {
      try {
        return await this.pom(wanted);
      } catch (thrown) {
        if (!(thrown instanceof LibraryFault)) throw thrown;
        throw new LibraryFault((requester) =>
          thrown.report({ ...requester, through: [...(requester.through ?? []), ...through] }),
        );
      }
    };
    const pom = await readPom(id, load);
    return (request) => pomVariant(pom, request);
  }

  private pom(id: string): Promise<XmlElement> {
    return getOrCreate(this.poms, id, async () => {
      const [module, version] = [id.slice(0, id.lastIndexOf(':')), id.slice(id.lastIndexOf(':') + 1)];
      const descriptor = await this.descriptor(module, version);
      const found = descriptor.kind === 'pom' ? descriptor.found : await this.find(module, version, 'pom', descriptor);
      if (found.kind !== 'found') throw new LibraryFault(found.report);
      return parseXml(textOf(found), 'project', `the POM of ${id}`);
    });
  }

  /** Finds the repository that serves a library: the first to describe it, or else the first with its bare file. */
  private descriptor(module: string, version: string): Promise<Descriptor> {
    const id = `${module}:${version}`;
    return getOrCreate(this.descriptors, id, async () => {
      if (id.includes('${')) {
        throw problem(
          `${id} names a property that no POM defines`,
          'give its version under [overrides] in droidpkg.toml',
        );
      }
      const misses: FileMiss[] = [];
      let bare: Descriptor | undefined;
      for (const source of await this.repositories.sources()) {
        const answer = await this.descriptorIn(source, module, version);
        if (!('found' in answer)) {
          misses.push(answer);
          if (isFinal(answer)) break;
        } else if (answer.kind === 'artifact') bare ??= answer;
        else {
          this.repositories.warnOfSkipped(misses);
          return answer;
        }
      }
      if (bare && !misses.some(isFinal)) return bare;
      const wanted = misses.find(({ kind }) => kind === 'corrupt' || kind === 'changed')?.wanted;
      throw new LibraryFault(
        this.repositories.notFound(wanted ?? this.search(module, version, 'pom', {}), misses).report,
      );
    });
  }

  private async descriptorIn(source: Source, module: string, version: string): Promise<Descriptor | FileMiss> {
    const snapshot = version.endsWith('-SNAPSHOT') ? await this.latestSnapshot(source, module, version) : undefined;
    if (typeof snapshot === 'object') return snapshot;
    const place = { source, snapshot };
    let miss: FileMiss = { kind: 'absent', source };
    for (const kind of source.declaration?.metadataSources ?? (['pom'] as const)) {
      for (const extension of EXTENSIONS[kind]) {
        const found = await this.find(module, version, extension, place);
        if (found.kind === 'found') {
          if (kind === 'artifact' || (await this.isComplete(module, version, place))) return { ...place, kind, found };
          return { kind: 'absent', source, reason: 'it has the POM, but not the file' };
        }
        miss = { ...(found.misses[0] ?? miss), wanted: this.search(module, version, extension, place) };
        if (miss.kind !== 'absent') return miss;
      }
    }
    return miss;
  }

  /** Maven's local repository is also its cache, and has the POM of every version that lost a conflict. */
  private async isComplete(module: string, version: string, place: Place): Promise<boolean> {
    const { source } = place;
    const isLocal = source.kind === 'folder' && /[\\/]\.m2[\\/]repository$/.test(source.folder);
    if (!isLocal && !source.declaration?.isMavenLocal) return true;
    const pom = await this.find(module, version, 'pom', place);
    if (pom.kind !== 'found') return true;
    const packaging = textAt(parseXml(textOf(pom), 'project', `the POM of ${module}:${version}`), 'packaging');
    if (packaging === 'pom') return true;
    const file = await this.find(module, version, packaging === 'aar' ? 'aar' : 'jar', place);
    return file.kind === 'found' || !isAbsent(file);
  }

  /** Returns the time and build number that replace SNAPSHOT in a repository's file names, if it lists them. */
  private async latestSnapshot(from: Source, module: string, version: string): Promise<string | Miss | undefined> {
    const path = libraryPath(module, version, 'maven-metadata.xml');
    const label = `${module}:${version}`;
    const found = await this.repositories.find({
      path,
      label,
      library: { module, version },
      from,
      refresh: this.refresh,
    });
    if (found.kind !== 'found') return found.misses.find(isFinal);
    const metadata = parseXml(textOf(found), 'metadata', `the list of snapshots of ${label}`);
    const [time, build] = ['timestamp', 'buildNumber'].map((name) => textAt(metadata, `versioning/snapshot/${name}`));
    return time && build && `${time}-${build}`;
  }

  private search(module: string, version: string, extension: string, at: Partial<Place>): Search {
    const name = publishedName(`${nameOf(module)}-${version}.${extension}`, at.snapshot);
    const lockKey = fileKey(module, version, name);
    return {
      path: libraryPath(module, version, name),
      label: `${module}:${version}`,
      library: { module, version },
      lockKey,
      sha256: /^(pom|module)$/.test(extension) || !name.includes('-SNAPSHOT') ? this.digests.get(lockKey) : undefined,
      from: at.source,
      refresh: this.refresh,
    };
  }

  private find(module: string, version: string, extension: string, at: Place): Promise<Found | NotFound> {
    return this.repositories.find(this.search(module, version, extension, at));
  }
}
