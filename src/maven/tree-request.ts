import { requireCoordinate } from '../model/dependency.js';
import type { StaticAar } from '../model/static-aar.js';
import { fail, type Span } from '../support/diagnostic.js';
import { moduleOf } from './layout.js';
import type { LockedAar, LockedStatics, Overrides } from './lock.js';
import type { Archives } from './static-archives.js';
import { parseSelector } from './version.js';

/** All that decides which files serve for the libraries of a Gecko tree. */
export interface TreeRequest {
  /** Those of the tree and those of droidpkg.toml. */
  readonly aars: readonly StaticAar[];
  readonly overrides: Overrides;
  /** The earlier choices to keep to. */
  readonly lock: LockedStatics;
  readonly archives: Archives;
  readonly isOn: (feature: string) => boolean;
  readonly isSetByUser: (feature: string) => boolean;
  /** All the libraries that the tree lists, even those that an `[aars]` table replaces. */
  readonly listed: () => Promise<readonly StaticAar[]>;
}

/** A static AAR whose `source` is the one to use. */
export interface ChosenAar extends StaticAar {
  /** What the lock file is to say of it. Unset for a path. */
  readonly entry?: LockedAar;
}

/** The version that `[overrides]` gives the library of `source`. */
export function overrideOf(source: string, overrides: Overrides, origin: Span | undefined): string | undefined {
  const module = moduleOf(requireCoordinate(source, origin));
  const override = overrides[module];
  if (override === undefined) return undefined;
  const selector = parseSelector(override.replace(/!!$/, ''));
  if (selector.kind === 'exact' && /^\w[\w.+-]*$/.test(selector.version)) return selector.version;
  return fail(`the override of ${module} is ${override}, and a static AAR needs one exact version`, {
    span: origin,
    hint: 'correct it under [overrides] in droidpkg.toml',
  });
}
