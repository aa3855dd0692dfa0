import { posix } from 'node:path';
import { formatCoordinate } from '../model/dependency.js';
import { isExcluded } from '../model/exclusions.js';
import type { StaticAar } from '../model/static-aar.js';
import { compare } from '../support/collections.js';
import { fail, Failure } from '../support/diagnostic.js';
import { allOrFail } from './all-or-fail.js';
import { asProblem, formatConstraint, type Requirement, type PublishedVariant } from './component.js';
import { moduleOf } from './layout.js';
import { Metadata } from './metadata.js';
import type { Requester } from './outcome.js';
import { archiveCoordinate, type Archives } from './static-archives.js';
import { parseSelector } from './version.js';

/**
 * Finds the extra dependencies of a stand-in, which is the version used in place of one that a Gecko tree asks for and
 * no repository has. They are the libraries that the stand-in needs and the requested version did not.
 */
export class StandInNeeds {
  private readonly metadata: Metadata;

  constructor(
    private readonly archives: Archives,
    /** Tells whether the tree already packs a library. If so, its dependencies are not followed here. */
    private readonly isPacked: (name: string) => boolean,
  ) {
    this.metadata = new Metadata(archives.repositories, archives.options.update, archives.options.digests);
  }

  /**
   * Returns the coordinates of the extra dependencies, direct or transitive, of a library at `version`. `group` holds
   * the libraries that the tree asks for with the same Maven group and version.
   */
  async of({ name, source, origin }: StaticAar, version: string, group: readonly StaticAar[]): Promise<string[]> {
    const own = moduleOf(archiveCoordinate(source));
    // The tree's authors knew the requested version's dependencies, so any that they did not list is left out on
    // purpose.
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
        const selector = parseSelector(formatConstraint(requirement.version).replace(/!!.*/, ''));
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

  private async requirements(module: string, version: string, requester: Requester): Promise<Requirement[]> {
    const variant = await this.variant(module, version, requester);
    return (variant?.requirements ?? []).filter(({ kind }) => kind === 'library' || kind === 'redirect');
  }

  /** Returns the coordinate of a required library's file, or an empty list if the library is only a POM. */
  private async sourceOf({ module, artifact }: Requirement, version: string, requester: Requester): Promise<string[]> {
    const files = (await this.variant(module, version, requester))?.files;
    if (artifact?.extension === 'pom' || files?.every(({ isOptional }) => isOptional)) return [];
    const extension = artifact?.extension ?? (posix.extname(files?.[0]?.names[0] ?? '') === '.aar' ? 'aar' : 'jar');
    const coordinate = { ...archiveCoordinate(`${module}:${version}`), classifier: artifact?.classifier };
    return [formatCoordinate({ ...coordinate, extension: extension === 'aar' ? undefined : extension })];
  }

  /** Returns a library's Android variant, or undefined if the repositories have no POM for it. */
  private async variant(module: string, version: string, requester: Requester): Promise<PublishedVariant | undefined> {
    if (!(await this.archives.isServed(`${module}:${version}@pom`, requester))) return undefined;
    try {
      const component = await this.metadata.component(module, version);
      return component.variant({ environment: 'android', category: 'library', capabilities: [] });
    } catch (thrown) {
      throw new Failure([asProblem(thrown).report(requester)]);
    }
  }
}
