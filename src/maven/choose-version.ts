import { problem, type VersionWish } from './component.js';
import { compareVersions, highest, parseSelector, type Selector } from './version.js';

export interface Candidates {
  /** The lock file's version. A range that still accepts it does not move. */
  readonly locked: string | undefined;
  /** Asks the repositories. Only ranges need it. */
  readonly list: () => Promise<readonly string[]>;
}

const MOST_VERSIONS_SHOWN = 8;

function selectorsOf(texts: readonly (string | undefined)[]): Selector[] {
  return [...new Set(texts)].flatMap((text) => (text ? parseSelector(text) : []));
}

/** Whether the wishes let a library have this version. A strict version rejects all that it does not accept. */
export function isAllowed(version: string, wishes: readonly VersionWish[]): boolean {
  return wishes.every(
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

/** Moves each range down to `version`, if it holds that. Says whether anything now has that version. */
function lowerTo(version: string, picks: readonly Pick[]): boolean {
  for (const pick of picks) {
    const { selector } = pick;
    if (selector.kind === 'range' && selector.accepts(version) && compareVersions(version, pick.version) < 0)
      pick.version = version;
  }
  return picks.some((pick) => pick.version === version);
}

/**
 * The version that wins among all that is asked of one library. Undefined if nothing names a version. It may be one
 * that another wish rejects, which the check of the finished graph reports.
 */
export async function chooseVersion(
  module: string,
  wishes: readonly VersionWish[],
  { locked, list }: Candidates,
): Promise<string | undefined> {
  const resolve = async (selector: Selector): Promise<string | undefined> => {
    if (selector.kind === 'exact') return selector.version;
    const suits = (version: string): boolean => selector.accepts(version) && isAllowed(version, wishes);
    if (locked && suits(locked)) return locked;
    const listed = (await list()).toSorted(compareVersions);
    return listed.findLast(suits) ?? listed.findLast(selector.accepts);
  };
  const failFor = async ({ text }: Selector): Promise<never> => {
    const listed = (await list()).toSorted(compareVersions);
    const shown = (listed.length > MOST_VERSIONS_SHOWN ? ['...'] : []).concat(listed.slice(-MOST_VERSIONS_SHOWN));
    throw problem(
      `no version of ${module} matches ${text}\nthe repositories have ${shown.join(', ')}`,
      'ask for one of those, or give one under [overrides] in droidpkg.toml',
    );
  };

  // Ranges come last, since one is content with a version in it that something else has come to.
  const required = selectorsOf(wishes.map((wish) => wish.strictly ?? wish.requires));
  const picks: Pick[] = [];
  for (const selector of required.toSorted((a, b) => Number(a.kind === 'range') - Number(b.kind === 'range'))) {
    const shared = selector.kind === 'range' ? picks.map(({ version }) => version).filter(selector.accepts) : [];
    const version = highest(shared) ?? (await resolve(selector)) ?? (await failFor(selector));
    if (shared.length === 0) lowerTo(version, picks);
    picks.push({ selector, version });
  }

  const preferences = selectorsOf(wishes.map((wish) => wish.prefers));
  const preferred = (await Promise.all(preferences.map(resolve))).filter((version) => version !== undefined);
  if (picks.length === 0) return highest(preferred) ?? (preferences[0] && (await failFor(preferences[0])));
  for (const version of preferred.toSorted(compareVersions).reverse()) if (lowerTo(version, picks)) break;
  return highest(picks.map(({ version }) => version));
}
