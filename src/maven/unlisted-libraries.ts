// A stand-in is a version that is used in place of the one that a Gecko tree asks for. It may depend on libraries that
// the tree does not list. This file finds them, so that they are packed too.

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

/** Maps each stand-in's name to the coordinates of its dependencies that not every build already has. */
export type Needs = ReadonlyMap<string, readonly string[]>;

type Versions = ReadonlyMap<TreeLibrary, string>;

/** A library as the tree lists it, and the version that is used in its place. */
type StandIn = readonly [StaticAar, string];

/**
 * Returns the libraries that moved to another version together with their whole group. A library that an override
 * separates from its group is left out: its dependencies would duplicate classes that the group already has.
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

/**
 * An `[aars]` table is a stand-in too, if it replaces a listed library with another version of the same major version.
 */
function standInOfTable(table: StaticAar, listed: readonly StaticAar[]): StandIn[] {
  const replaced = listed.find(({ name }) => name === table.name);
  const used = parseCoordinate(table.source);
  if (!replaced || !used) return [];
  const stated = requireCoordinate(replaced.source);
  const standsIn = moduleOf(used) === moduleOf(stated) && isSameMajor(used.version, stated.version);
  return standsIn && used.version !== stated.version ? [[replaced, used.version]] : [];
}

/**
 * Tells whether the lock file was written for exactly these libraries, so that its recorded dependencies still hold.
 */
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
  // An optional feature's library counts as unlisted, since the lock file also serves builds without that feature.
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

/** Returns the libraries that stand-ins need and the tree does not list. An `[aars]` table can replace one by name. */
export function unlistedLibraries(needs: Needs, { aars, overrides, isOn }: TreeRequest): ChosenAar[] {
  const wanted = aars.flatMap((requester) =>
    (needs.get(requester.name) ?? []).map((source) => ({
      ...requireCoordinate(source),
      requester,
      source,
      features: requester.fromTree?.features.filter(isOn) ?? [],
    })),
  );
  return [...groupBy(wanted, ({ name }) => name)].flatMap(([name, sameName]): ChosenAar[] => {
    const { requester, source: first, version } = required(sameName[0], name);
    const given = aars.find((aar) => aar.name === name);
    if (given) return given.fromTree ? [] : [{ ...given, neededBy: requester.name }];
    const override = overrideOf(first, overrides, requester.origin);
    const source = atVersion(first, override ?? highest(sameName.map((each) => each.version)) ?? version);
    const isAlwaysNeeded = sameName.some((each) => each.features.length === 0);
    const features = isAlwaysNeeded ? [] : unique(sameName.flatMap((each) => each.features));
    const entry = { source, isOverridden: override !== undefined, needs: [], features };
    return [
      { name, source, expects: [], origin: requester.origin, fromTree: { features }, neededBy: requester.name, entry },
    ];
  });
}
