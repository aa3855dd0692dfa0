import { compare } from '../support/collections.js';

/** These qualifiers have a special rank in Gradle. All other words rank 0, and are compared as strings. */
const RANKS = new Map(Object.entries({ dev: -1, rc: 1, snapshot: 2, final: 3, ga: 4, release: 5, sp: 6 }));

function partsOf(version: string): string[] {
  return version.match(/\d+|[^\d._+-]+/g) ?? [];
}

function isNumber(part: string): boolean {
  return /^\d/.test(part);
}

function compareParts(a: string, b: string): number {
  if (isNumber(a) && isNumber(b)) return Number(BigInt(a) - BigInt(b));
  if (isNumber(a) || isNumber(b)) return isNumber(a) ? 1 : -1;
  const [rankA, rankB] = [RANKS.get(a.toLowerCase()), RANKS.get(b.toLowerCase())];
  return rankA === undefined && rankB === undefined ? compare(a, b) : (rankA ?? 0) - (rankB ?? 0);
}

/** Compares in Gradle's order, not Maven's or semver's: 1.0-dev < 1.0-alpha < 1.0-rc < 1.0-sp < 1.0 < 1.0.0. */
export function compareVersions(a: string, b: string): number {
  if (a === b) return 0;
  const [partsA, partsB] = [partsOf(a), partsOf(b)];
  for (let index = 0; ; index++) {
    const [partA, partB] = [partsA[index], partsB[index]];
    if (partA === undefined) return partB === undefined ? 0 : isNumber(partB) ? -1 : 1;
    if (partB === undefined) return isNumber(partA) ? 1 : -1;
    const order = compareParts(partA, partB);
    if (order !== 0) return order;
  }
}

/** Returns the part before the first qualifier, such as 1.2 for 1.2-beta3. */
function baseOf(version: string): string {
  return version.split(/[_+-]|(?<=\d)[^\d.]|(?<=[^\d.])\d/, 1)[0] ?? version;
}

/** Returns the version that wins a conflict. Base versions are compared first, so 1.0.1 beats 1.0-2. */
export function highest(versions: readonly string[]): string | undefined {
  const order = (a: string, b: string): number =>
    compareVersions(baseOf(a), baseOf(b)) || compareVersions(a, b) || compare(a, b);
  return versions.toSorted(order).at(-1);
}

/** The parsed version of a dependency: an exact version, a range, or a request for the newest match. */
export type Selector = { readonly text: string; readonly accepts: (version: string) => boolean } & (
  | { readonly kind: 'exact'; readonly version: string }
  /** A range is satisfied by any version within it that another dependency requests. */
  | { readonly kind: 'range' }
  /** `1.+` and `latest.release` always take the newest version that matches. */
  | { readonly kind: 'newest' }
);

const INTERVAL = /([[\](])([^,[\]()]*),([^,[\]()]*)([[\])])/g;

function isInInterval(version: string, [, opening, from = '', to = '', closing]: RegExpExecArray): boolean {
  const [aboveFrom, aboveTo] = [from ? compareVersions(version, from) : 1, to ? compareVersions(version, to) : -1];
  if (aboveFrom < 0 || (aboveFrom === 0 && opening !== '[')) return false;
  if (closing === ']' || !to) return aboveTo <= 0;
  // An exclusive upper bound of 2.0 also excludes 2.0-rc1.
  return aboveTo < 0 && !version.startsWith(to);
}

export function parseSelector(text: string): Selector {
  const compact = text.replace(/\s/g, '');
  const intervals = [...compact.matchAll(INTERVAL)];
  if (intervals.length > 0) {
    return { kind: 'range', text, accepts: (version) => intervals.some((each) => isInInterval(version, each)) };
  }
  if (text.endsWith('+')) return { kind: 'newest', text, accepts: (version) => version.startsWith(text.slice(0, -1)) };
  if (text === 'latest.integration' || text === 'LATEST') return { kind: 'newest', text, accepts: () => true };
  if (text === 'latest.release' || text === 'RELEASE') {
    return { kind: 'newest', text, accepts: (version) => !version.endsWith('-SNAPSHOT') };
  }
  // Maven treats [1.0] as a hard requirement. Gradle treats it as 1.0, which a higher version may beat, and AndroidX
  // relies on that.
  const version = compact.replace(/^\[(.+)\]$/, '$1');
  return { kind: 'exact', text, version, accepts: (other) => other === version };
}
