import { type Coordinate, requireCoordinate } from '../model/dependency.js';
import type { StaticAar } from '../model/static-aar.js';
import { groupBy, unique } from '../support/collections.js';
import { allOrFail } from './all-or-fail.js';
import { type Archives, atVersion } from './static-archives.js';
import { compareVersions } from './version.js';

/** A library that a Gecko tree asks for. */
export interface TreeLibrary extends StaticAar {
  /** `source`, taken apart. */
  readonly stated: Coordinate;
  /** The features that are on and call for it. Empty: every build needs it. */
  readonly features: readonly string[];
  /** Its version under `[overrides]`. */
  readonly override?: string;
  /** Its version in the lock file, unless the tree's line or the override has changed since. */
  readonly locked?: string;
}

/** A group of libraries that the repositories do not serve at any one version that fits. */
export interface Shortage {
  /** Those that must have one version. */
  readonly group: readonly TreeLibrary[];
  /** The version that other libraries have already decided, if they have. */
  readonly version?: string;
  /** Those that are absent at that version, or else at the stated one. */
  readonly lacking: readonly TreeLibrary[];
}

export interface VersionChoice {
  readonly versions: ReadonlyMap<TreeLibrary, string>;
  readonly shortages: readonly Shortage[];
}

/** Libraries of one Maven group and one version were released together, and work only together. */
export function releaseOf(source: string): string {
  const { group, version } = requireCoordinate(source);
  return `${group}:${version}`;
}

/** The libraries that the tree states at one release. */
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
 * The releases among `versions`, the nearest to `stated` first. The first number that differs decides, and of two that
 * are equally far the newer comes first, since it has all that the tree's code uses.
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

/** The versions that could stand in for a group's, the nearest first, each with the libraries whose lists omit it. */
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

/** The stated version if all of `group` are served at it, and else the nearest at which they are. */
async function commonVersion(group: readonly TreeLibrary[], archives: Archives): Promise<string | Shortage> {
  const stated = group[0]?.stated.version ?? '';
  const lacking = await lackingAt(stated, group, archives);
  if (lacking.length === 0) return stated;
  for (const { version, unlisted } of await candidatesFor(group, archives)) {
    // Those that were lacking are the likeliest to be lacking again, so they are asked for before the rest are downloaded.
    if (unlisted.length > 0 || (await lackingAt(version, lacking, archives)).length > 0) continue;
    if ((await lackingAt(version, group, archives)).length === 0) return version;
  }
  return { group, lacking };
}

/** Libraries that every build needs decide the version, and those of features follow or go without. */
async function groupVersion(group: readonly TreeLibrary[], archives: Archives): Promise<string | Shortage> {
  const alwaysNeeded = group.filter(({ features }) => features.length === 0);
  const deciding = alwaysNeeded.length > 0 ? alwaysNeeded : group;
  const version = deciding.find(({ locked }) => locked)?.locked ?? (await commonVersion(deciding, archives));
  if (typeof version !== 'string') return version;
  const unlocked = group.filter(({ locked }) => !locked);
  const lacking = await lackingAt(version, unlocked, archives);
  return lacking.length > 0 ? { group, version, lacking } : version;
}

/** Chooses a version for each library. It asks the repositories nothing about those that are locked or overridden. */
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
