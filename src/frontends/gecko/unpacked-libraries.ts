import type { Settings } from '../config/settings.js';
import { keyPrefix } from '../../model/static-aar.js';

/**
 * Firefox 43 names no AARs. Its CONFIG keys point at libraries that lay unpacked in the SDK, at whatever version was
 * installed. This table maps each key to the parts of the AARs that hold the same code.
 */
const KEYS: Readonly<Record<string, readonly (readonly [library: string, ending: string])[]>> = {
  ANDROID_COMPAT_LIB: [
    ['support-v4', 'AAR_LIB'],
    ['support-v4', 'AAR_INTERNAL_LIB'],
    ['support-annotations', 'JAR_LIB'],
  ],
  ANDROID_RECYCLERVIEW_LIB: [['recyclerview-v7', 'AAR_LIB']],
  ANDROID_RECYCLERVIEW_RES: [['recyclerview-v7', 'AAR_RES']],
};

export const UNPACKED_LIBRARIES = new Set(Object.values(KEYS).flatMap((parts) => parts.map(([library]) => library)));

export function usesUnpackedLibraries(keys: ReadonlySet<string>): boolean {
  return keys.has('ANDROID_COMPAT_LIB');
}

/** Points Firefox 43's library keys at the AARs. A key that stands for several jars has one on each line. */
export function withUnpackedLibraries(settings: Settings): Settings {
  const { config, configured } = settings;
  const replaced = Object.entries(KEYS).filter(([key]) => configured?.unknownKeys[key]);
  const values = replaced.map(([key, parts]) => {
    const paths = parts.flatMap(([name, ending]) => config[keyPrefix({ name }) + ending] ?? []);
    return [key, paths.join('\n')] as const;
  });
  return { ...settings, config: { ...config, ...Object.fromEntries(values) } };
}
