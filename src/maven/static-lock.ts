import { compare, unique } from '../support/collections.js';
import type { LockedAar, LockedStatics } from './lock.js';
import { releaseOf } from './tree-versions.js';

/** The static AARs that one command's configuration uses. */
export interface UsedStatics extends LockedStatics {
  /** The SHA-256 of each archive, by `archiveKey`. */
  readonly digests: ReadonlyMap<string, string>;
  /** Tells whether a feature's CONFIG key is on in this configuration. */
  readonly isOn: (feature: string) => boolean;
}

function describe({ source, stated, isOverridden, needs }: LockedAar): string {
  return [
    source,
    ...(isOverridden ? ['by override'] : []),
    ...(stated ? [`in place of ${stated}`] : []),
    ...(needs.length > 0 ? [`with ${needs.join(', ')}`] : []),
  ].join(' ');
}

/** Tells whether the libraries released with this one have moved to another version, which makes its entry stale. */
function hasGroupMoved(entry: LockedAar, before: LockedStatics, used: LockedStatics): boolean {
  const release = releaseOf(entry.stated ?? entry.source);
  return [...used.aars].some(([name, now]) => {
    const then = before.aars.get(name);
    if (!then || then.isOverridden || now.isOverridden) return false;
    return releaseOf(then.stated ?? then.source) === release && then.source !== now.source;
  });
}

/**
 * Returns the static AARs that the lock file should hold, and how they differ from those that it holds now. The entries
 * of a feature that is off are kept, since another configuration of the same tree may turn it on.
 */
export function mergeStatics(before: LockedStatics, used: UsedStatics): LockedStatics & { changes: string[] } {
  const isNewlyTurnedOff = (feature: string): boolean =>
    used.featuresOff.has(feature) && !before.featuresOff.has(feature);
  const isDormant = (entry: LockedAar): boolean =>
    entry.features.some((feature) => !used.isOn(feature) && !isNewlyTurnedOff(feature)) &&
    !hasGroupMoved(entry, before, used);
  const aars = new Map([...before.aars].filter(([, entry]) => isDormant(entry)));
  for (const [name, entry] of used.aars) {
    const earlier = entry.features.length > 0 ? (before.aars.get(name)?.features ?? []) : [];
    aars.set(name, { ...entry, features: unique([...earlier, ...entry.features]).sort(compare) });
  }
  const featuresOff = new Map([...[...before.featuresOff].filter(([key]) => !used.isOn(key)), ...used.featuresOff]);

  const facts = (statics: LockedStatics): string[] => [
    ...[...statics.aars].map(([name, entry]) => `${name}: ${describe(entry)}`),
    ...[...statics.featuresOff].map(([key, lacking]) => `${key}: the lack of ${lacking.join(', ')}`),
  ];
  const [then, now] = [facts(before), facts({ aars, featuresOff })];
  const changes = [
    ...now.filter((fact) => !then.includes(fact)).map((fact) => `${fact} was added`),
    ...then.filter((fact) => !now.includes(fact)).map((fact) => `${fact} was removed`),
  ];
  return { aars, featuresOff, changes };
}
