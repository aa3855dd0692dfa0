import { parseCoordinate, requireCoordinate } from '../model/dependency.js';
import type { StaticAar } from '../model/static-aar.js';
import { groupBy, once, required, unique } from '../support/collections.js';
import { type Diagnostic, fail, Failure } from '../support/diagnostic.js';
import { allOrFail } from './all-or-fail.js';
import { moduleOf } from './layout.js';
import type { LockedAar, LockedStatics, Overrides } from './lock.js';
import type { Coverage } from './stand-in-needs.js';
import { type Archives, atVersion } from './static-archives.js';
import { shortageError, versionWarnings } from './tree-messages.js';
import { chooseVersions, groupsOf, type TreeLibrary } from './tree-versions.js';
import { highest, parseSelector } from './version.js';

export interface TreeRequest {
  /** Those of the tree and those of droidpkg.toml. */
  readonly aars: readonly StaticAar[];
  readonly overrides: Overrides;
  /** The earlier choices to keep to. */
  readonly lock: LockedStatics;
  readonly archives: Archives;
  readonly isOn: (feature: string) => boolean;
  readonly isSetByUser: (feature: string) => boolean;
  /** The names of all the libraries that the tree lists, even those that an `[aars]` table replaces. */
  readonly listedNames: () => Promise<readonly string[]>;
}

/** A static AAR whose `source` is the one to use. */
export interface ChosenAar extends StaticAar {
  /** What the lock file is to say of it. Unset for a path. */
  readonly entry?: LockedAar;
}

export type TreeResult =
  /** The tree must be configured again with these features off. Each has the coordinates that it lacks. */
  | { readonly kind: 'features-off'; readonly features: ReadonlyMap<string, readonly string[]> }
  | { readonly kind: 'chosen'; readonly aars: readonly ChosenAar[]; readonly warnings: readonly Diagnostic[] };

function overrideOf(source: string, overrides: Overrides, { origin }: StaticAar): string | undefined {
  const module = moduleOf(requireCoordinate(source, origin));
  const override = overrides[module];
  if (override === undefined) return undefined;
  const selector = parseSelector(override.replace(/!!$/, ''));
  if (selector.kind === 'exact' && /^\w[\w.+-]*$/.test(selector.version)) return selector.version;
  return fail(`the override of ${module} is ${override}, and a static AAR needs one exact version`, {
    span: origin,
    hint: 'correct it under [overrides] in droidpkg.toml',
  });
}

function treeLibrary(aar: StaticAar, { overrides, lock, isOn }: TreeRequest): TreeLibrary {
  const override = overrideOf(aar.source, overrides, aar);
  const entry = lock.aars.get(aar.name);
  const version = entry && requireCoordinate(entry.source).version;
  const isCurrent =
    entry &&
    (entry.stated ?? entry.source) === aar.source &&
    (override ? entry.isOverridden && version === override : !entry.isOverridden);
  return {
    ...aar,
    stated: requireCoordinate(aar.source, aar.origin),
    features: aar.fromTree?.features.filter(isOn) ?? [],
    override,
    locked: isCurrent ? version : undefined,
  };
}

/** What a feature lacked when the lock file was written, if nothing that bears on that has changed. */
function lackedBefore(
  feature: string,
  libraries: readonly TreeLibrary[],
  lock: LockedStatics,
): readonly string[] | undefined {
  const lacking = lock.featuresOff.get(feature);
  const isStillLacking = (source: string): boolean =>
    libraries.some((each) => each.source === source && !each.override && each.features.includes(feature));
  const areOthersLocked = libraries.every(({ features, locked }) => features.length > 0 || locked);
  return areOthersLocked && lacking?.every(isStillLacking) ? lacking : undefined;
}

/** Takes the features that may be given up one by one, and keeps each whose libraries fit with those kept so far. */
async function featuresToGiveUp(
  libraries: readonly TreeLibrary[],
  { lock, archives, isSetByUser }: TreeRequest,
): Promise<Map<string, readonly string[]>> {
  const isLocked = (feature: string): boolean =>
    !lock.featuresOff.has(feature) &&
    libraries.some(({ name, locked }) => locked && lock.aars.get(name)?.features.includes(feature));
  const all = unique(libraries.flatMap(({ features }) => features));
  const kept = all.filter((feature) => isSetByUser(feature) || isLocked(feature));
  const neededBy = (features: readonly string[]): TreeLibrary[] =>
    libraries.filter((each) => each.features.length === 0 || each.features.some((key) => features.includes(key)));

  const { shortages } = await chooseVersions(neededBy(kept), archives);
  if (shortages.length > 0) throw new Failure(await allOrFail(shortages.map((each) => shortageError(each, archives))));

  const givenUp = new Map<string, readonly string[]>();
  for (const feature of all.filter((each) => !kept.includes(each))) {
    const lacking =
      lackedBefore(feature, libraries, lock) ??
      (await chooseVersions(neededBy([...kept, feature]), archives)).shortages
        .flatMap((shortage) => shortage.lacking)
        .map(({ source }) => source);
    if (lacking.length > 0) givenUp.set(feature, lacking);
    else kept.push(feature);
  }
  return givenUp;
}

/**
 * The libraries whose needs are followed: those at a version that their whole group has moved to. One that an override
 * sets apart from its group would bring parts of another release, whose classes the group already has.
 */
function standInsOf(group: readonly TreeLibrary[], versions: ReadonlyMap<TreeLibrary, string>): TreeLibrary[] {
  const free = group.filter(({ override }) => !override);
  const common = unique((free.length > 0 ? free : group).map((library) => versions.get(library)));
  return group.filter((library) => {
    const version = versions.get(library);
    return version !== library.stated.version && (!library.override || (common.length === 1 && version === common[0]));
  });
}

/** For each stand-in, the coordinates of the libraries that it needs beyond those that every build has. */
async function needsOf(
  versions: ReadonlyMap<TreeLibrary, string>,
  { aars, lock, archives, listedNames }: TreeRequest,
): Promise<Map<TreeLibrary, readonly string[]>> {
  const libraries = [...versions.keys()];
  const hasLeft = ([name, { stated, features }]: [string, LockedAar]): boolean =>
    stated !== undefined && features.length === 0 && !libraries.some((library) => library.name === name);
  if (libraries.every(({ locked }) => locked) && ![...lock.aars].some(hasLeft))
    return new Map(libraries.map((library) => [library, lock.aars.get(library.name)?.needs ?? []]));

  const coverageOf = async (module: string, version: string): Promise<Coverage> => {
    const name = module.slice(module.indexOf(':') + 1);
    const own = aars.find((aar) => !aar.fromTree && aar.name === name);
    if (!own || !(await listedNames()).includes(name))
      return libraries.some((each) => each.name === name && each.features.length === 0) ? 'listed' : 'unlisted';
    const coordinate = parseCoordinate(own.source);
    return coordinate && moduleOf(coordinate) === module && coordinate.version === version ? 'replaced' : 'listed';
  };
  const finder = once(async () => new (await import('./stand-in-needs.js')).StandInNeeds(archives, coverageOf));
  const found = groupsOf(libraries).flatMap((group) =>
    standInsOf(group, versions).map(async (library): Promise<[TreeLibrary, string[]]> => {
      const version = required(versions.get(library), `the version of ${library.name}`);
      return [library, await (await finder()).of(library, version, group)];
    }),
  );
  return new Map(await allOrFail(found));
}

/** The libraries that stand-ins need and the tree does not list. An `[aars]` table of the same name replaces one. */
function unlistedLibraries(
  needs: ReadonlyMap<TreeLibrary, readonly string[]>,
  { aars, overrides }: TreeRequest,
): ChosenAar[] {
  const wanted = [...needs].flatMap(([asker, sources]) =>
    sources.map((source) => ({ asker, source, ...requireCoordinate(source) })),
  );
  return [...groupBy(wanted, ({ name }) => name)].flatMap(([name, alike]): ChosenAar[] => {
    const { asker, source: first, version } = required(alike[0], name);
    const given = aars.find((aar) => aar.name === name);
    if (given) return given.fromTree ? [] : [{ ...given, neededBy: asker.name }];
    const override = overrideOf(first, overrides, asker);
    const source = atVersion(first, override ?? highest(alike.map((each) => each.version)) ?? version);
    const isAlwaysNeeded = alike.some((each) => each.asker.features.length === 0);
    const features = isAlwaysNeeded ? [] : unique(alike.flatMap((each) => each.asker.features));
    const entry = { source, isOverridden: override !== undefined, needs: [], features };
    return [{ name, source, expects: [], origin: asker.origin, fromTree: { features }, neededBy: asker.name, entry }];
  });
}

/** Decides which file serves for each library of a Gecko tree. With an up-to-date lock file, it asks no repository. */
export async function chooseTreeLibraries(request: TreeRequest): Promise<TreeResult> {
  const libraries = request.aars.filter(({ fromTree }) => fromTree).map((aar) => treeLibrary(aar, request));
  const features = await featuresToGiveUp(libraries, request);
  if (features.size > 0) return { kind: 'features-off', features };

  const { versions } = await chooseVersions(libraries, request.archives);
  const needs = await needsOf(versions, request);
  const listed = [...versions].map(([library, version]): ChosenAar => {
    const { name, expects, origin, fromTree, features, override } = library;
    const source = atVersion(library.source, version);
    const stated = source === library.source ? undefined : library.source;
    const entry = { source, stated, isOverridden: override !== undefined, needs: needs.get(library) ?? [], features };
    return { name, source, expects, origin, fromTree, entry };
  });
  const unlisted = unlistedLibraries(needs, request);
  const own = request.aars.filter(({ name, fromTree }) => !fromTree && unlisted.every((each) => each.name !== name));
  return { kind: 'chosen', aars: [...own, ...listed, ...unlisted], warnings: versionWarnings(versions) };
}
