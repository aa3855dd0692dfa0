import { problem, type VersionConstraint } from './component.js';
import { compareVersions, highest, parseSelector, type Selector } from './version.js';

export interface Candidates {
  /** The version in the lock file. A range that still accepts it keeps it. */
  readonly locked: string | undefined;
  /** Lists the versions in the repositories. It is called only for a dynamic version, such as a range or `1.+`. */
  readonly list: () => Promise<readonly string[]>;
}

const MAX_VERSIONS_SHOWN = 8;

function selectorsOf(texts: readonly (string | undefined)[]): Selector[] {
  return [...new Set(texts)].flatMap((text) => (text ? parseSelector(text) : []));
}

/** Tells whether every constraint allows this version. Only strict and rejected versions can rule one out. */
export function isAllowed(version: string, constraints: readonly VersionConstraint[]): boolean {
  return constraints.every(
    ({ strictly, rejects = [] }) =>
      (!strictly || parseSelector(strictly).accepts(version)) &&
      !rejects.some((text) => parseSelector(text).accepts(version)),
  );
}

/** A required version or range, and the version that satisfies it so far. */
interface Pick {
  readonly selector: Selector;
  version: string;
}

/** Lowers the pick of each range that contains `version` to it. Returns whether any pick now has that version. */
function lowerTo(version: string, picks: readonly Pick[]): boolean {
  for (const pick of picks) {
    const { selector } = pick;
    if (selector.kind === 'range' && selector.accepts(version) && compareVersions(version, pick.version) < 0)
      pick.version = version;
  }
  return picks.some((pick) => pick.version === version);
}

/**
 * Resolves the conflict among all the version constraints on one library, as Gradle does. Returns undefined if none
 * names a version. The winner may be one that another constraint rejects, which `checkGraph` reports later.
 */
export async function chooseVersion(
  module: string,
  constraints: readonly VersionConstraint[],
  { locked, list }: Candidates,
): Promise<string | undefined> {
  const resolve = async (selector: Selector): Promise<string | undefined> => {
    if (selector.kind === 'exact') return selector.version;
    const suits = (version: string): boolean => selector.accepts(version) && isAllowed(version, constraints);
    if (locked && suits(locked)) return locked;
    const listed = (await list()).toSorted(compareVersions);
    return listed.findLast(suits) ?? listed.findLast(selector.accepts);
  };
  const failFor = async ({ text }: Selector): Promise<never> => {
    const listed = (await list()).toSorted(compareVersions);
    const shown = (listed.length > MAX_VERSIONS_SHOWN ? ['...'] : []).concat(listed.slice(-MAX_VERSIONS_SHOWN));
    throw problem(
      `no version of ${module} matches ${text}\nthe repositories have ${shown.join(', ')}`,
      'ask for one of those, or give one under [overrides] in droidpkg.toml',
    );
  };

  // Ranges are resolved last, because a range reuses a version that was already picked if it contains one.
  const required = selectorsOf(constraints.map((constraint) => constraint.strictly ?? constraint.requires));
  const picks: Pick[] = [];
  for (const selector of required.toSorted((a, b) => Number(a.kind === 'range') - Number(b.kind === 'range'))) {
    const shared = selector.kind === 'range' ? picks.map(({ version }) => version).filter(selector.accepts) : [];
    const version = highest(shared) ?? (await resolve(selector)) ?? (await failFor(selector));
    if (shared.length === 0) lowerTo(version, picks);
    picks.push({ selector, version });
  }

  const preferences = selectorsOf(constraints.map((constraint) => constraint.prefers));
  const preferred = (await Promise.all(preferences.map(resolve))).filter((version) => version !== undefined);
  if (picks.length === 0) return highest(preferred) ?? (preferences[0] && (await failFor(preferences[0])));
  for (const version of preferred.toSorted(compareVersions).reverse()) if (lowerTo(version, picks)) break;
  return highest(picks.map(({ version }) => version));
}
