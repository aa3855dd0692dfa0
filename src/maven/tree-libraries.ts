// A Gecko tree asks for libraries at exact versions, which the repositories may no longer have. This file chooses the
// version to use for each, and turns off the optional features whose libraries cannot be found.

import { parseCoordinate, requireCoordinate } from '../model/dependency.js';
import type { StaticAar } from '../model/static-aar.js';
import { unique } from '../support/collections.js';
import { type Diagnostic, Failure } from '../support/diagnostic.js';
import { allOrFail } from './all-or-fail.js';
import type { LockedStatics } from './lock.js';
import { atVersion } from './static-archives.js';
import { shortageError, versionWarnings } from './tree-messages.js';
import { type ChosenAar, overrideOf, type TreeRequest } from './tree-request.js';
import { chooseVersions, type TreeLibrary } from './tree-versions.js';
import { needsOf, unlistedLibraries } from './unlisted-libraries.js';

export type TreeResult =
  /** The tree must be configured again with these features off. Each maps to the coordinates that are missing. */
  | { readonly kind: 'features-off'; readonly features: ReadonlyMap<string, readonly string[]> }
  | { readonly kind: 'chosen'; readonly aars: readonly ChosenAar[]; readonly warnings: readonly Diagnostic[] };

function treeLibrary(aar: StaticAar, { overrides, lock, isOn }: TreeRequest): TreeLibrary {
  const override = overrideOf(aar.source, overrides, aar.origin);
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

/**
 * Returns the missing libraries that the lock file records for a feature, or undefined if that record is out of date.
 */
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

/**
 * Returns the features to turn off, each with its missing libraries. Features that the user set or that are locked
 * always stay on. The rest are tried one by one, and kept if their libraries exist at versions that fit those kept so
 * far.
 */
async function featuresToTurnOff(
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

  const turnedOff = new Map<string, readonly string[]>();
  for (const feature of all.filter((each) => !kept.includes(each))) {
    const lacking =
      lackedBefore(feature, libraries, lock) ??
      (await chooseVersions(neededBy([...kept, feature]), archives)).shortages
        .flatMap((shortage) => shortage.lacking)
        .map(({ source }) => source);
    if (lacking.length > 0) turnedOff.set(feature, lacking);
    else kept.push(feature);
  }
  return turnedOff;
}

/** Chooses the file to use for each library of a Gecko tree. With an up-to-date lock file, it asks no repository. */
export async function chooseTreeLibraries(request: TreeRequest): Promise<TreeResult> {
  const libraries = request.aars.filter(({ fromTree }) => fromTree).map((aar) => treeLibrary(aar, request));
  const features = await featuresToTurnOff(libraries, request);
  if (features.size > 0) return { kind: 'features-off', features };

  const { versions } = await chooseVersions(libraries, request.archives);
  const needs = await needsOf(versions, request);
  const listed = [...versions].map(([library, version]): ChosenAar => {
    const { name, expects, origin, fromTree, features, override } = library;
    const source = atVersion(library.source, version);
    const stated = source === library.source ? undefined : library.source;
    const entry = { source, stated, isOverridden: override !== undefined, needs: needs.get(name) ?? [], features };
    return { name, source, expects, origin, fromTree, entry };
  });
  const unlisted = unlistedLibraries(needs, request);
  const withEntry = (aar: ChosenAar): ChosenAar => {
    const entry = { source: aar.source, isOverridden: false, needs: needs.get(aar.name) ?? [], features: [] };
    return aar.fromTree || !parseCoordinate(aar.source) ? aar : { ...aar, entry };
  };
  const own = request.aars.filter(({ name, fromTree }) => !fromTree && unlisted.every((each) => each.name !== name));
  return { kind: 'chosen', aars: [...own, ...listed, ...unlisted].map(withEntry), warnings: versionWarnings(versions) };
}
