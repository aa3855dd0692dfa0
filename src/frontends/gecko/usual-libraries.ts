import type { AarComponent, StaticAar } from '../../model/static-aar.js';

type Config = Readonly<Record<string, string>>;
type Row = readonly [source: string, expects: AarComponent[], features?: string[]];

/** The features that need Play services. In a tree that names no libraries, confvars.sh alone cannot turn them on. */
export const PLAY_SERVICES_FEATURES = ['MOZ_NATIVE_DEVICES', 'MOZ_ANDROID_GCM', 'MOZ_INSTALL_TRACKING'];

export const SUPPORT_VERSION = '23.2.1';

const SUPPORT = (name: string): string => `com.android.support:${name}:${SUPPORT_VERSION}`;
const PLAY = (name: string): string => `com.google.android.gms:play-services-${name}:8.1.0`;

/** appcompat-v7 needs these at run time since 23.2, which the library lists of Firefox 45 predate. */
export const VECTOR_LIBRARIES = ['support-vector-drawable', 'animated-vector-drawable'];

const USUAL_LIBRARIES: readonly Row[] = [
  [`${SUPPORT('support-annotations')}@jar`, []],
  [SUPPORT('support-v4'), ['libs']],
  [SUPPORT('appcompat-v7'), []],
  [SUPPORT('design'), []],
  [SUPPORT('recyclerview-v7'), []],
  ...VECTOR_LIBRARIES.map((name): Row => [SUPPORT(name), []]),
  [SUPPORT('mediarouter-v7'), ['libs'], ['MOZ_NATIVE_DEVICES']],
  [PLAY('basement'), [], PLAY_SERVICES_FEATURES],
  [PLAY('base'), [], ['MOZ_NATIVE_DEVICES', 'MOZ_ANDROID_GCM']],
  [PLAY('cast'), [], ['MOZ_NATIVE_DEVICES']],
  [PLAY('gcm'), [], ['MOZ_ANDROID_GCM']],
  ...['ads', 'analytics', 'appindexing'].map((name): Row => [PLAY(name), [], ['MOZ_INSTALL_TRACKING']]),
];

/**
 * Lists the libraries for a checkout that leaves android.m4 out: those of Firefox 45, and those of the features that
 * the user turned on.
 */
export function usualLibraries(chosen: Config): StaticAar[] {
  return USUAL_LIBRARIES.flatMap(([source, expects, features = []]) => {
    const active = features.filter((feature) => chosen[feature]);
    if (features.length > 0 && active.length === 0) return [];
    return { name: source.split(':')[1] ?? source, source, expects, fromTree: { features: active } };
  });
}
