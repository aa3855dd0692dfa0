import { requireCoordinate } from '../model/dependency.js';
import type { StaticAar } from '../model/static-aar.js';
import { fail, type Span } from '../support/diagnostic.js';
import { moduleOf } from './layout.js';
import type { LockedAar, LockedStatics, Overrides } from './lock.js';
import type { Archives } from './static-archives.js';
import { parseSelector } from './version.js';

/** Everything that decides which files are used for the libraries of a Gecko tree. */
export interface TreeRequest {
  /** The AARs that the tree or droidpkg.toml names. They are static: each has one version, and no POM is read for it. */
  readonly aars: readonly StaticAar[];
  readonly overrides: Overrides;
  /** The choices in the lock file, which are kept where they still apply. */
  readonly lock: LockedStatics;
  readonly archives: Archives;
  /** Whether a key of the tree's configuration, such as MOZ_ANDROID_GCM, is on. */
  readonly isOn: (key: string) => boolean;
  readonly isSetByUser: (key: string) => boolean;
  /** Returns all the libraries that the tree lists, even those that an `[aars]` table replaces. */
  readonly listed: () => Promise<readonly StaticAar[]>;
}

/** A static AAR whose `source` has been set to the chosen version. */
export interface ChosenAar extends StaticAar {
  /** The AAR's entry for the lock file. A local file has none. */
  readonly entry?: LockedAar;
}

/** Returns the version that `[overrides]` gives the library of `source`, which must be an exact one. */
export function overrideOf(source: string, overrides: Overrides, origin: Span | undefined): string | undefined {
  const module = moduleOf(requireCoordinate(source, origin));
  const override = overrides[module];
  if (override === undefined) return undefined;
  // Gradle writes a strict version as `1.2!!`. Here every version is strict.
  const selector = parseSelector(override.replace(/!!$/, ''));
  if (selector.kind === 'exact' && /^\w[\w.+-]*$/.test(selector.version)) return selector.version;
  return fail(`the override of ${module} is ${override}, and a static AAR needs one exact version`, {
    span: origin,
    hint: 'correct it under [overrides] in droidpkg.toml',
  });
}
