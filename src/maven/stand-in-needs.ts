import { posix } from 'node:path';
import { formatCoordinate } from '../model/dependency.js';
import { isExcluded } from '../model/exclusions.js';
import { compare } from '../support/collections.js';
import { fail, Failure } from '../support/diagnostic.js';
import { allOrFail } from './all-or-fail.js';
import { asProblem, formatWish, type Requirement, type Variant } from './component.js';
import { moduleOf } from './layout.js';
import { Metadata } from './metadata.js';
import type { Asker } from './outcome.js';
import { archiveCoordinate, type Archives } from './static-archives.js';
import type { TreeLibrary } from './tree-versions.js';
import { parseSelector } from './version.js';

/**
 * What the tree does about a library that a POM names.
 *
 * - `listed`: it packs that library, which sees to its own needs.
 * - `replaced`: it packs this very version from an `[aars]` table, whose needs nothing else follows.
 * - `unlisted`: nothing.
 */
export type Coverage = 'listed' | 'replaced' | 'unlisted';

/** Finds the libraries that a stand-in needs and that the version which the tree states did not. */
export class StandInNeeds {
  private readonly metadata: Metadata;

  constructor(
    private readonly archives: Archives,
    private readonly coverageOf: (module: string, version: string) => Promise<Coverage>,
  ) {
    this.metadata = new Metadata(archives.repositories, archives.options.update, archives.options.digests);
  }

  /** The coordinates of what `library` needs at `version`, directly or not. `group` are all that it is stated with. */
  async of(library: TreeLibrary, version: string, group: readonly TreeLibrary[]): Promise<string[]> {
    const { origin } = library;
    // The tree's authors knew of these, so any that they did not list is left out on purpose.
    const known = await allOrFail(
      group.map(({ stated, origin }) => this.requirements(moduleOf(stated), stated.version, { origin })),
    );
    const seen = new Set([moduleOf(library.stated), ...known.flat().map(({ module }) => module)]);
    const followed = new Set<string>();
    const needs: string[] = [];

    const visit = async (module: string, at: string, path: string[], exclusions: readonly string[]): Promise<void> => {
      const asker = { origin, through: [...path, `${module}:${at}`] };
      for (const requirement of await this.requirements(module, at, { origin, through: path })) {
        if (followed.has(requirement.module) || isExcluded(exclusions, requirement.module)) continue;
        const selector = parseSelector(formatWish(requirement.version).replace(/!!.*/, ''));
        const exact = selector.kind === 'exact' ? selector.version : '';
        const coverage = await this.coverageOf(requirement.module, exact);
        if (coverage === 'listed' || (coverage === 'unlisted' && seen.has(requirement.module))) continue;
        if (!exact) {
          fail(`${module}:${at} needs ${requirement.module}, which the tree does not list, at no exact version`, {
            span: origin,
            hint: `choose another version of ${library.name} under [overrides] in droidpkg.toml`,
          });
        }
        followed.add(requirement.module);
        if (coverage === 'unlisted') needs.push(...(await this.sourceOf(requirement, exact, asker)));
        await visit(requirement.module, exact, asker.through, [...exclusions, ...(requirement.exclusions ?? [])]);
      }
    };
    await visit(moduleOf(library.stated), version, [], []);
    return needs.sort(compare);
  }

  private async requirements(module: string, version: string, asker: Asker): Promise<Requirement[]> {
    const variant = await this.variant(module, version, asker);
    return (variant?.requirements ?? []).filter(({ kind }) => kind === 'library' || kind === 'redirect');
  }

  /** The coordinate of a required library's file. One that is only a POM has none. */
  private async sourceOf({ module, artifact }: Requirement, version: string, asker: Asker): Promise<string[]> {
    const files = (await this.variant(module, version, asker))?.files;
    if (artifact?.extension === 'pom' || files?.every(({ isOptional }) => isOptional)) return [];
    const extension = artifact?.extension ?? (posix.extname(files?.[0]?.names[0] ?? '') === '.aar' ? 'aar' : 'jar');
    const coordinate = { ...archiveCoordinate(`${module}:${version}`), classifier: artifact?.classifier };
    return [formatCoordinate({ ...coordinate, extension: extension === 'aar' ? undefined : extension })];
  }

  /** Undefined if the repositories have no POM for it. */
  private async variant(module: string, version: string, asker: Asker): Promise<Variant | undefined> {
    if (!(await this.archives.isServed(`${module}:${version}@pom`, asker))) return undefined;
    try {
      const component = await this.metadata.component(module, version);
      return component.variant({ environment: 'android', category: 'library', capabilities: [] });
    } catch (thrown) {
      throw new Failure([asProblem(thrown).report(asker)]);
    }
  }
}
