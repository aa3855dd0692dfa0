import { parseCoordinate, requireCoordinate } from '../model/dependency.js';
import type { StaticAar } from '../model/static-aar.js';
import { groupBy, once, required, unique } from '../support/collections.js';
import { allOrFail } from './all-or-fail.js';
import { moduleOf } from './layout.js';
import type { LockedAar } from './lock.js';
import { atVersion } from './static-archives.js';
import { type ChosenAar, overrideOf, type TreeRequest } from './tree-request.js';
import { groupsOf, isSameMajor, releaseOf, type TreeLibrary } from './tree-versions.js';
import { highest } from './version.js';

/** By the name of a stand-in: the coordinates of what it needs beyond the libraries that every build has. */
export type Needs = ReadonlyMap<string, readonly string[]>;

type Versions = ReadonlyMap<TreeLibrary, string>;

/** A library as the tree lists it, and the version that is used in its place. */
type StandIn = readonly [StaticAar, string];

/**
 * Those at a version that their whole group has moved to. One that an override sets apart from its group would bring
 * parts of another release, whose classes the group already has.
 */
function standInsOf(group: readonly TreeLibrary[], versions: Versions): StandIn[] {
  const free = group.filter(({ override }) => !override);
  const common = unique((free.length > 0 ? free : group).map((library) => versions.get(library)));
  return group.flatMap((library): StandIn[] => {
    const version = required(versions.get(library), `the version of ${library.name}`);
    const isApart = library.override !== undefined && (common.length > 1 || version !== common[0]);
    return isApart || version === library.stated.version ? [] : [[library, version]];
  });
}

/** A table that names the library which it replaces, at a version that could stand in, is a stand-in too. */
function standInOfTable(table: StaticAar, listed: readonly StaticAar[]): StandIn[] {
  const replaced = listed.find(({ name }) => name === table.name);
  const used = parseCoordinate(table.source);
  if (!replaced || !used) return [];
  const stated = requireCoordinate(replaced.source);
  const standsIn = moduleOf(used) === moduleOf(stated) && isSameMajor(used.version, stated.version);
  return standsIn && used.version !== stated.version ? [[replaced, used.version]] : [];
}

/** Whether the lock file was written for these very libraries, so that the needs in it still hold. */
function isLocked(
  libraries: readonly TreeLibrary[],
  tables: readonly StaticAar[],
  { lock, aars }: TreeRequest,
): boolean {
  const hasLeft = ([name, { stated, features }]: [string, LockedAar]): boolean =>
    stated !== undefined && features.length === 0 && aars.every((aar) => aar.name !== name);
  return (
    libraries.every(({ locked }) => locked) &&
    tables.every(({ name, source }) => !parseCoordinate(source) || lock.aars.get(name)?.source === source) &&
    ![...lock.aars].some(hasLeft)
  );
}

export async function needsOf(versions: Versions, request: TreeRequest): Promise<Needs> {
  const { aars, lock, archives } = request;
  const libraries = [...versions.keys()];
  const tables = aars.filter(({ fromTree }) => !fromTree);
  if (isLocked(libraries, tables, request)) {
    const pinned = aars.filter(({ source }) => parseCoordinate(source));
    return new Map(pinned.map(({ name }) => [name, lock.aars.get(name)?.needs ?? []]));
  }

  const listed = tables.length > 0 ? await request.listed() : libraries;
  // A feature's library counts as unlisted here, since the lock file also serves builds without that feature.
  const isAlwaysPacked = (name: string): boolean =>
    listed.some(
      (aar) => aar.name === name && (!aar.fromTree?.features.length || tables.some((own) => own.name === name)),
    );
  const finder = once(async () => new (await import('./stand-in-needs.js')).StandInNeeds(archives, isAlwaysPacked));
  const standIns = [
    ...groupsOf(libraries).flatMap((group) => standInsOf(group, versions)),
    ...tables.flatMap((table) => standInOfTable(table, listed)),
  ];
  const found = standIns.map(async ([library, version]): Promise<[string, string[]]> => {
    const group = listed.filter(({ source }) => releaseOf(source) === releaseOf(library.source));
    return [library.name, await (await finder()).of(library, version, group)];
  });
  return new Map(await allOrFail(found));
}

/** The libraries that stand-ins need and the tree does not list. An `[aars]` table of the same name replaces one. */
export function unlistedLibraries(needs: Needs, { aars, overrides, isOn }: TreeRequest): ChosenAar[] {
  const wanted = aars.flatMap((asker) =>
    (needs.get(asker.name) ?? []).map((source) => ({
      ...requireCoordinate(source),
      asker,
      source,
      features: asker.fromTree?.features.filter(isOn) ?? [],
    })),
  );
  return [...groupBy(wanted, ({ name }) => name)].flatMap(([name, alike]): ChosenAar[] => {
    const { asker, source: first, version } = required(alike[0], name);
    const given = aars.find((aar) => aar.name === name);
    if (given) return given.fromTree ? [] : [{ ...given, neededBy: asker.name }];
    const override = overrideOf(first, overrides, asker.origin);
    const source = atVersion(first, override ?? highest(alike.map((each) => each.version)) ?? version);
    const isAlwaysNeeded = alike.some((each) => each.features.length === 0);
    const features = isAlwaysNeeded ? [] : unique(alike.flatMap((each) => each.features));
    const entry = { source, isOverridden: override !== undefined, needs: [], features };
    return [{ name, source, expects: [], origin: asker.origin, fromTree: { features }, neededBy: asker.name, entry }];
  });
}
