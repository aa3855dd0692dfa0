// This file chooses versions for a Gecko tree's libraries. If the repositories lack the version that the tree states,
// the nearest one with the same major version is used instead, and is called a stand-in.

import { type Coordinate, requireCoordinate } from '../model/dependency.js';
import type { StaticAar } from '../model/static-aar.js';
import { groupBy, unique } from '../support/collections.js';
import { allOrFail } from './all-or-fail.js';
import { type Archives, atVersion } from './static-archives.js';
import { compareVersions } from './version.js';

/** A library that a Gecko tree asks for. */
export interface TreeLibrary extends StaticAar {
  /** The coordinate that the tree asks for, parsed from `source`. */
  readonly stated: Coordinate;
  /** The enabled features that need this library. The list is empty if every build needs it. */
  readonly features: readonly string[];
  /** The library's version under `[overrides]` in droidpkg.toml. */
  readonly override?: string;
  /**
   * The library's version in the lock file. It is undefined if the tree's request or the override has changed since.
   */
  readonly locked?: string;
}

/** A group of libraries for which the repositories have no suitable common version. */
export interface Shortage {
  /** These libraries must all have the same version. */
  readonly group: readonly TreeLibrary[];
  /** This is set if other libraries of the group have already decided the version. */
  readonly version?: string;
  /** These libraries are missing at `version`, or at the stated version if that is undefined. */
  readonly lacking: readonly TreeLibrary[];
}

export interface VersionChoice {
  readonly versions: ReadonlyMap<TreeLibrary, string>;
  readonly shortages: readonly Shortage[];
}

/** Returns `group:version`. Libraries that share both were released together, and work only with each other. */
export function releaseOf(source: string): string {
  const { group, version } = requireCoordinate(source);
  return `${group}:${version}`;
}

/** Groups the libraries by the Maven group and version that the tree states for them. */
export function groupsOf(libraries: readonly TreeLibrary[]): TreeLibrary[][] {
  return [...groupBy(libraries, ({ source }) => releaseOf(source)).values()];
}

function numbersOf(version: string): number[] {
  return version.split('.').map((part) => parseInt(part) || 0);
}

export function isSameMajor(a: string, b: string): boolean {
  return numbersOf(a)[0] === numbersOf(b)[0];
}

/**
 * Sorts the plain numeric versions by their distance from `stated`, nearest first. The first number that differs
 * decides. Of two that are equally far, the newer comes first, since it has everything that the tree's code uses.
 */
export function byNearness(versions: readonly string[], stated: string): string[] {
  const target = numbersOf(stated);
  const distance = (version: string): { place: number; gap: number } => {
    const numbers = numbersOf(version);
    const length = Math.max(numbers.length, target.length);
    const gaps = Array.from({ length }, (_, at) => (numbers[at] ?? 0) - (target[at] ?? 0));
    const place = gaps.findIndex((gap) => gap !== 0);
    return { place: place < 0 ? length : place, gap: gaps[place] ?? 0 };
  };
  return unique(versions)
    .filter((version) => /^\d+(\.\d+)*$/.test(version))
    .sort((a, b) => {
      const [x, y] = [distance(a), distance(b)];
      const towardStated = Math.sign(x.gap) * compareVersions(a, b);
      return y.place - x.place || Math.abs(x.gap) - Math.abs(y.gap) || y.gap - x.gap || towardStated;
    });
}

export async function lackingAt(
  version: string,
  libraries: readonly TreeLibrary[],
  archives: Archives,
): Promise<TreeLibrary[]> {
  const served = await allOrFail(
    libraries.map(({ source, origin }) => archives.isServed(atVersion(source, version), { origin })),
  );
  return libraries.filter((_, index) => !served[index]);
}

/**
 * Returns the versions that could stand in for a group's, nearest first, each with the libraries that do not list it.
 */
export async function candidatesFor(
  group: readonly TreeLibrary[],
  archives: Archives,
): Promise<{ version: string; unlisted: TreeLibrary[] }[]> {
  const stated = group[0]?.stated.version ?? '';
  const lists = await allOrFail(group.map(({ source, origin }) => archives.listedVersions(source, { origin })));
  const others = lists
    .flatMap((list) => list ?? [])
    .filter((version) => version !== stated && isSameMajor(version, stated));
  return byNearness(others, stated).map((version) => ({
    version,
    unlisted: group.filter((_, index) => lists[index]?.includes(version) === false),
  }));
}

/** Returns the stated version if the whole group is available at it, or else the nearest version at which it is. */
async function commonVersion(group: readonly TreeLibrary[], archives: Archives): Promise<string | Shortage> {
  const stated = group[0]?.stated.version ?? '';
  const lacking = await lackingAt(stated, group, archives);
  if (lacking.length === 0) return stated;
  for (const { version, unlisted } of await candidatesFor(group, archives)) {
    // The libraries that were missing are the likeliest to be missing again, so they are tried before the rest.
    if (unlisted.length > 0 || (await lackingAt(version, lacking, archives)).length > 0) continue;
    if ((await lackingAt(version, group, archives)).length === 0) return version;
  }
  return { group, lacking };
}

/**
 * Chooses a group's version. The libraries that every build needs decide it, and those of optional features must match.
 */
async function groupVersion(group: readonly TreeLibrary[], archives: Archives): Promise<string | Shortage> {
  const alwaysNeeded = group.filter(({ features }) => features.length === 0);
  const deciding = alwaysNeeded.length > 0 ? alwaysNeeded : group;
  const version = deciding.find(({ locked }) => locked)?.locked ?? (await commonVersion(deciding, archives));
  if (typeof version !== 'string') return version;
  const unlocked = group.filter(({ locked }) => !locked);
  const lacking = await lackingAt(version, unlocked, archives);
  return lacking.length > 0 ? { group, version, lacking } : version;
}

/** Chooses a version for each library. The repositories are not asked about libraries that are locked or overridden. */
export async function chooseVersions(libraries: readonly TreeLibrary[], archives: Archives): Promise<VersionChoice> {
  const groups = groupsOf(libraries.filter(({ override }) => !override));
  const results = await allOrFail(groups.map((group) => groupVersion(group, archives)));
  const versions = new Map<TreeLibrary, string>();
  for (const library of libraries) {
    const result = library.override ?? library.locked ?? results[groups.findIndex((group) => group.includes(library))];
    if (typeof result === 'string') versions.set(library, result);
  }
  return { versions, shortages: results.filter((result) => typeof result !== 'string') };
}
