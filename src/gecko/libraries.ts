import type { AarComponent, StaticAar } from '../model/static-aar.js';

interface PinnedLibrary {
  readonly source: string;
  readonly expects: readonly AarComponent[];
  /** CONFIG keys, any of which calls for it. Unset: it is always needed. */
  readonly features?: readonly string[];
}

/** Gecko 45 asks for 23.0.1, of which not every part is still published. */
const SUPPORT = (name: string): string => `com.android.support:${name}:23.2.1`;
const PLAY = (name: string): string => `com.google.android.gms:play-services-${name}:8.1.0`;

/** They need Play services, so they are off unless the user turns them on. */
export const PLAY_SERVICES_FEATURES = ['MOZ_NATIVE_DEVICES', 'MOZ_ANDROID_GCM', 'MOZ_INSTALL_TRACKING'];

/** appcompat-v7 needs these at run time since 23.2, which the tree's own lists cannot know. */
export const UNLISTED_LIBRARY_KEYS = [
  'ANDROID_SUPPORT_VECTOR_DRAWABLE_AAR_LIB',
  'ANDROID_ANIMATED_VECTOR_DRAWABLE_AAR_LIB',
];

const LIBRARIES: readonly PinnedLibrary[] = [
  { source: `${SUPPORT('support-annotations')}@jar`, expects: [] },
  { source: SUPPORT('support-v4'), expects: ['libs'] },
  { source: SUPPORT('appcompat-v7'), expects: ['res'] },
  { source: SUPPORT('design'), expects: ['res'] },
  { source: SUPPORT('recyclerview-v7'), expects: ['res'] },
  { source: SUPPORT('support-vector-drawable'), expects: [] },
  { source: SUPPORT('animated-vector-drawable'), expects: [] },
  { source: SUPPORT('mediarouter-v7'), expects: ['res', 'libs'], features: ['MOZ_NATIVE_DEVICES'] },
  { source: PLAY('basement'), expects: ['res'], features: PLAY_SERVICES_FEATURES },
  { source: PLAY('base'), expects: ['res'], features: ['MOZ_NATIVE_DEVICES', 'MOZ_ANDROID_GCM'] },
  { source: PLAY('cast'), expects: ['res'], features: ['MOZ_NATIVE_DEVICES'] },
  { source: PLAY('gcm'), expects: [], features: ['MOZ_ANDROID_GCM'] },
  { source: PLAY('ads'), expects: ['res'], features: ['MOZ_INSTALL_TRACKING'] },
  { source: PLAY('analytics'), expects: [], features: ['MOZ_INSTALL_TRACKING'] },
  { source: PLAY('appindexing'), expects: [], features: ['MOZ_INSTALL_TRACKING'] },
];

/** The libraries that this configuration needs. One of `own` takes the place of ours of that name. */
export function withPinnedLibraries(own: readonly StaticAar[], config: Readonly<Record<string, string>>): StaticAar[] {
  const pinned = LIBRARIES.filter(({ features }) => features?.some((feature) => config[feature]) ?? true)
    .map(({ source, expects, features = [] }) => ({
      name: source.split(':')[1] ?? source,
      source,
      expects,
      fromTree: { features: features.filter((feature) => config[feature]) },
    }))
    .filter(({ name }) => own.every((aar) => aar.name !== name));
  return [...own, ...pinned];
}
