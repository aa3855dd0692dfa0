import { posix } from 'node:path';
import { formatCoordinate } from '../model/dependency.js';
import { isExcluded } from '../model/exclusions.js';
import type { StaticAar } from '../model/static-aar.js';
import { compare } from '../support/collections.js';
import { fail, Failure } from '../support/diagnostic.js';
import { allOrFail } from './all-or-fail.js';
import { asProblem, formatWish, type Requirement, type PublishedVariant } from './component.js';
import { moduleOf } from './layout.js';
import { Metadata } from './metadata.js';
import type { Requester } from './outcome.js';
import { archiveCoordinate, type Archives } from './static-archives.js';
import { parseSelector } from './version.js';

/** Finds the libraries that a stand-in needs and that the version which the tree states did not. */
export class StandInNeeds {
  private readonly metadata: Metadata;

  constructor(
    private readonly archives: Archives,
    /** Whether the tree packs the library of this name, which then sees to its own needs. */
    private readonly isPacked: (name: string) => boolean,
  ) {
    this.metadata = new Metadata(archives.repositories, archives.options.update, archives.options.digests);
  }

  /** The coordinates of what `library` needs at `version`, directly or not. `group` are all that it is stated with. */
  async of({ name, source, origin }: StaticAar, version: string, group: readonly StaticAar[]): Promise<string[]> {
    const own = moduleOf(archiveCoordinate(source));
    // The tree's authors knew of these, so any that they did not list is left out on purpose.
    const known = await allOrFail(
      group
        .map((each) => archiveCoordinate(each.source))
        .map((stated) => this.requirements(moduleOf(stated), stated.version, { origin })),
    );
    const seen = new Set([own, ...known.flat().map(({ module }) => module)]);
    const needs: string[] = [];

    const visit = async (module: string, at: string, path: string[], exclusions: readonly string[]): Promise<void> => {
      const through = [...path, `${module}:${at}`];
      for (const requirement of await this.requirements(module, at, { origin, through: path })) {
        const needed = requirement.module;
        if (seen.has(needed) || this.isPacked(needed.replace(/.*:/, '')) || isExcluded(exclusions, needed)) continue;
        seen.add(needed);
        const selector = parseSelector(formatWish(requirement.version).replace(/!!.*/, ''));
        if (selector.kind !== 'exact' || !selector.version) {
          fail(`${module}:${at} needs ${needed}, which the tree does not list, at no exact version`, {
            span: origin,
            hint: `choose another version of ${name} under [overrides] in droidpkg.toml`,
          });
        }
        needs.push(...(await this.sourceOf(requirement, selector.version, { origin, through })));
        await visit(needed, selector.version, through, [...exclusions, ...(requirement.exclusions ?? [])]);
      }
    };
    await visit(own, version, [], []);
    return needs.sort(compare);
  }

  private async requirements(module: string, version: string, asker: Requester): Promise<Requirement[]> {
    const variant = await this.variant(module, version, asker);
    return (variant?.requirements ?? []).filter(({ kind }) => kind === 'library' || kind === 'redirect');
  }

  /** The coordinate of a required library's file. One that is only a POM has none. */
  private async sourceOf({ module, artifact }: Requirement, version: string, asker: Requester): Promise<string[]> {
    const files = (await this.variant(module, version, asker))?.files;
    if (artifact?.extension === 'pom' || files?.every(({ isOptional }) => isOptional)) return [];
    const extension = artifact?.extension ?? (posix.extname(files?.[0]?.names[0] ?? '') === '.aar' ? 'aar' : 'jar');
    const coordinate = { ...archiveCoordinate(`${module}:${version}`), classifier: artifact?.classifier };
    return [formatCoordinate({ ...coordinate, extension: extension === 'aar' ? undefined : extension })];
  }

  /** Undefined if the repositories have no POM for it. */
  private async variant(module: string, version: string, asker: Requester): Promise<PublishedVariant | undefined> {
    if (!(await this.archives.isServed(`${module}:${version}@pom`, asker))) return undefined;
    try {
      const component = await this.metadata.component(module, version);
      return component.variant({ environment: 'android', category: 'library', capabilities: [] });
    } catch (thrown) {
      throw new Failure([asProblem(thrown).report(asker)]);
    }
  }
}
