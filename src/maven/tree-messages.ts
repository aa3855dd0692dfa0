// These are the warnings and errors for a Gecko tree whose libraries are not available at the versions it asks for.

import { groupBy, unique } from '../support/collections.js';
import { type Diagnostic, error, warning } from '../support/diagnostic.js';
import { moduleOf } from './layout.js';
import { archiveCoordinate, type Archives, atVersion } from './static-archives.js';
import { byNearness, candidatesFor, groupsOf, lackingAt, type Shortage, type TreeLibrary } from './tree-versions.js';
import { compareVersions } from './version.js';

const MAX_VERSIONS_SHOWN = 4;

function listed(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1) ?? ''}` : items.join('');
}

function namesOf(libraries: readonly TreeLibrary[]): string {
  return listed(libraries.map(({ name }) => name));
}

/** Returns one warning for each group in which a library has another version than the tree asks for. */
export function versionWarnings(versions: ReadonlyMap<TreeLibrary, string>): Diagnostic[] {
  return groupsOf([...versions.keys()]).flatMap((group) => {
    const changed = group.filter((library) => versions.get(library) !== library.stated.version);
    const stated = changed[0]?.stated;
    if (!stated) return [];
    const standIns = unique(changed.filter(({ override }) => !override).flatMap((each) => versions.get(each) ?? []));
    const overridden = [...groupBy(changed, ({ override }) => override)].flatMap(([version, libraries]) =>
      version ? `${version} for ${namesOf(libraries)}` : [],
    );
    const uses = [
      ...(standIns.length > 0 ? [`${listed(standIns)} stands in for it`] : []),
      ...(overridden.length > 0 ? [`[overrides] chooses ${overridden.join(', ')}`] : []),
    ];
    const hint = `once a repository or the SDK has all of ${stated.version}, run 'droidpkg deps --update'`;
    return warning(
      `the tree asks for ${stated.group} ${stated.version}, but ${uses.join(', and ')}`,
      standIns.length > 0 ? { hint } : {},
    );
  });
}

/** Warns that a feature was turned off. `lacking` holds the missing coordinates, as the tree writes them. */
export function featureWarning(feature: string, lacking: readonly string[]): Diagnostic {
  const names = listed(lacking.map((source) => archiveCoordinate(source).name));
  return warning(`${feature} is turned off, since no repository had a version of ${names} that fits`, {
    hint: `to end this warning, set ${feature} = false under [config] in droidpkg.toml; to look again, run 'droidpkg deps --update'`,
  });
}

/**
 * Returns the version at which the fewest libraries of a group are missing, and the libraries that are missing there.
 */
async function bestVersion({ group, version, lacking }: Shortage, archives: Archives): Promise<Required<Shortage>> {
  if (version) return { group, version, lacking };
  let best = { group, version: group[0]?.stated.version ?? '', lacking };
  const candidates = await candidatesFor(group, archives);
  for (const candidate of candidates.toSorted((a, b) => a.unlisted.length - b.unlisted.length)) {
    if (candidate.unlisted.length >= best.lacking.length) break;
    const absent = await lackingAt(candidate.version, group, archives);
    if (absent.length < best.lacking.length) best = { group, version: candidate.version, lacking: absent };
  }
  return best;
}

/**
 * Returns the few downloadable versions of a library that are nearest to `version`. A listed version may lack its file.
 */
async function servedNear(version: string, { source, origin }: TreeLibrary, archives: Archives): Promise<string[]> {
  const served: string[] = [];
  for (const candidate of byNearness((await archives.listedVersions(source, { origin })) ?? [], version)) {
    if (await archives.isServed(atVersion(source, candidate), { origin })) served.push(candidate);
    if (served.length === MAX_VERSIONS_SHOWN) break;
  }
  return served;
}

/** Returns the lines of a droidpkg.toml table that replaces a library with the user's own file. */
function tableFor({ name, stated, expects }: TreeLibrary): string[] {
  const isJar = stated.extension === 'jar';
  const components = unique(['res', ...expects]).map((component) => `"${component}"`);
  return [
    `[aars.${name}]`,
    `source = "path/to/${name}-${stated.version}.${isJar ? 'jar' : 'aar'}"`,
    ...(isJar ? [] : [`expects = [${components.join(', ')}]`]),
  ];
}

/** Makes an error that names the missing libraries, their available versions, and what to add to droidpkg.toml. */
export async function shortageError(shortage: Shortage, archives: Archives): Promise<Diagnostic> {
  const { group, version, lacking } = await bestVersion(shortage, archives);
  const offers = await Promise.all(
    lacking.map(async (library) => ({ library, served: await servedNear(version, library, archives) })),
  );
  for (const { source } of lacking) await archives.forget(atVersion(source, version));
  for (const { source } of shortage.lacking) await archives.forget(source);

  const { group: groupId = '', version: stated = '' } = group[0]?.stated ?? {};
  const features = lacking.every((each) => each.features.length > 0) ? lacking.flatMap((each) => each.features) : [];
  const isLocked = group.some(({ locked }) => locked);
  const others = isLocked ? `droidpkg.lock has the others at ${version}` : `the others are served at ${version}`;
  const message = [
    `the tree asks for ${groupId} ${stated}, and no repository has a version of ${namesOf(lacking)} that fits`,
    ...(lacking.length < group.length ? [others] : []),
    ...offers.map(({ library: { name }, served }) =>
      served.length > 0
        ? `${name} is served at ${listed(served.toSorted(compareVersions))}`
        : `${name} is served at no version`,
    ),
  ];
  const overrides = offers.flatMap(({ library, served: [nearest] }) =>
    nearest ? `"${moduleOf(library.stated)}" = "${nearest}"` : [],
  );
  const lines = [
    ...(overrides.length > 0 ? ['[overrides]', ...overrides] : []),
    ...offers.flatMap(({ library, served }) => (served.length > 0 ? [] : tableFor(library))),
  ];
  const ways = [
    `add a repository that has ${lacking.length > 1 ? 'them' : 'it'}`,
    ...(isLocked ? ["run 'droidpkg deps --update'"] : []),
    ...(features.length > 0 ? [`set ${listed(unique(features).map((key) => `${key} = false`))} under [config]`] : []),
  ];
  return error(message.join('\n'), {
    span: lacking[0]?.origin,
    hint: [`${ways.join(', ')}, or add to droidpkg.toml:`, ...lines].join('\n    '),
  });
}
