import { join } from 'node:path';
import type { StaticAar } from '../../../model/static-aar.js';
import { type Diagnostic, warning } from '../../../support/diagnostic.js';
import { UNPACKED_LIBRARIES, usesUnpackedLibraries } from '../unpacked-libraries.js';
import { PLAY_SERVICES_FEATURES, SUPPORT_VERSION, usualLibraries } from '../usual-libraries.js';
import type { MozConfiguration } from './moz-configure.js';
import { type ScriptResult, SDK_ROOT } from './old-configure.js';
import { ANDROID_MACROS, type ConfigureScript } from './script.js';
import { isUnknown } from './unknown.js';

type Config = Readonly<Record<string, string>>;

const SDK_JAR = new RegExp(`^${SDK_ROOT}/extras/\\w+/m2repository/(.+)/([^/]+)/([^/]+)/\\2-\\3\\.jar$`);

/**
 * Returns the features to pin off in a tree that names no AARs. It gets no Play services unless the user asks, so
 * confvars.sh must not turn on what needs them.
 */
export function featuresPinnedOff(
  { namesLibraries, substituted }: ConfigureScript,
  { keys }: MozConfiguration,
): Config {
  if (namesLibraries) return {};
  if (usesUnpackedLibraries(substituted)) return { MOZ_NATIVE_DEVICES: '' };
  return Object.fromEntries(PLAY_SERVICES_FEATURES.flatMap((feature) => (keys.has(feature) ? [] : [[feature, '']])));
}

/** Lists the libraries that this configuration needs. `chosen` holds the keys that the user set. */
export function librariesOf(script: ConfigureScript, result: ScriptResult, keys: Config, chosen: Config): StaticAar[] {
  const stated = [...result.aars.values()].filter((aar): aar is StaticAar => !isUnknown(aar));
  if (script.namesLibraries) return [...statedJars(keys), ...stated];
  const usual = usualLibraries(chosen);
  return usesUnpackedLibraries(script.substituted) ? usual.filter(({ name }) => UNPACKED_LIBRARIES.has(name)) : usual;
}

/**
 * Finds the plain jars that the tree asks for. Its macro takes only AARs, so a jar is a key that points into one of the
 * SDK's Maven repositories.
 */
function statedJars(keys: Config): StaticAar[] {
  return Object.entries(keys).flatMap(([key, value]) => {
    const [, group, name, version] = (/^ANDROID_\w+_JAR$/.test(key) && SDK_JAR.exec(value)) || [];
    if (!group || !name || !version) return [];
    const source = `${group.replaceAll('/', '.')}:${name}:${version}@jar`;
    return { name, source, expects: [], fromTree: { features: [] } };
  });
}

export function libraryWarnings(
  { namesLibraries, substituted }: ConfigureScript,
  root: string,
  chosen: Config,
): Diagnostic[] {
  if (namesLibraries || !usesUnpackedLibraries(substituted)) return [];
  const span = { file: join(root, ANDROID_MACROS) };
  const standIn = warning(`the tree names no version of its support libraries, so ${SUPPORT_VERSION} stands in`, {
    span,
    hint: 'choose another under [overrides] in droidpkg.toml',
  });
  const castingOff = warning(
    'MOZ_NATIVE_DEVICES is turned off, since it needs a Play services jar that only old SDKs have',
    {
      span,
      hint: 'to end this warning, set MOZ_NATIVE_DEVICES = false under [config] in droidpkg.toml',
    },
  );
  return 'MOZ_NATIVE_DEVICES' in chosen ? [standIn] : [standIn, castingOff];
}
