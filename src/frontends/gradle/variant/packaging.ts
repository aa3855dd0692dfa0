import { type BundleOptions, type Packaging, type PluginRules, USUALLY_IGNORED } from '../../../model/plugin-rules.js';
import { unique } from '../../../support/collections.js';
import type { Block } from '../dsl/block.js';
import { USUAL_EXCLUDES, USUAL_MERGES } from '../dsl/packaging.js';
import { type Reader, setting, settings } from './reader.js';

// Reads the settings of `packaging { }`, `androidResources { }` and `bundle { }`.

function patterns(block: Block, name: string, reader: Reader, usual: readonly string[] = []): readonly string[] {
  const entry = setting([block], name);
  return entry ? reader.texts([entry], 'the packaging rules') : usual;
}

/**
 * `packaging { }` and its `resources { }` block each start with the default patterns. A default that either of them
 * drops is gone.
 */
function resourcePatterns(packaging: Block, name: string, reader: Reader, usual: readonly string[] = []): string[] {
  const lists = [packaging, packaging.block('resources')].map((block) => patterns(block, name, reader, usual));
  return unique(lists.flat()).filter(
    (pattern) => !usual.includes(pattern) || lists.every((list) => list.includes(pattern)),
  );
}

function ignoredAssets(android: Block, reader: Reader): readonly string[] {
  const purpose = 'the assets to ignore';
  const given = [
    ...reader.texts(settings([android], 'androidResources.ignoreAssetsPattern'), purpose),
    ...reader.texts(settings([android], 'androidResources.ignoreAssetsPatterns'), purpose),
  ];
  const text = given.length > 0 ? given.join(':') : reader.run.inputs.ask('variable', 'ANDROID_AAPT_IGNORE');
  return typeof text === 'string' && (text !== '' || given.length > 0) ? text.split(':') : USUALLY_IGNORED;
}

export function fileRulesOf(
  android: Block,
  reader: Reader,
): Pick<PluginRules, 'javaResources' | 'nativeLibraries' | 'ignoredAssets'> {
  const packaging = android.block('packaging');
  const forNative = (name: string): string[] =>
    unique([packaging, packaging.block('jniLibs')].flatMap((block) => patterns(block, name, reader)));
  return {
    javaResources: {
      excludes: [...resourcePatterns(packaging, 'excludes', reader, USUAL_EXCLUDES), '/META-INF/*.kotlin_module'],
      pickFirsts: resourcePatterns(packaging, 'pickFirsts', reader),
      merges: resourcePatterns(packaging, 'merges', reader, USUAL_MERGES),
    },
    nativeLibraries: {
      excludes: forNative('excludes').filter((pattern) => !USUAL_EXCLUDES.includes(pattern)),
      pickFirsts: forNative('pickFirsts'),
      testOnly: patterns(packaging.block('jniLibs'), 'testOnly', reader),
    },
    ignoredAssets: ignoredAssets(android, reader),
  };
}

/** The rules that the scripts add to the usual ones, as the globs of a moz.build. */
export function addedRules({ javaResources, nativeLibraries }: PluginRules): Packaging {
  const usual = [...USUAL_EXCLUDES, ...USUAL_MERGES, '/META-INF/*.kotlin_module'];
  const added = (...lists: (readonly string[])[]): string[] =>
    unique(
      lists
        .flat()
        .filter((pattern) => !usual.includes(pattern))
        .map((pattern) => pattern.replace(/^\//, '').replace(/(?<=^|\/)\*\*(?=[^/])/g, '**/*')),
    );
  return {
    excludes: added(javaResources.excludes, nativeLibraries.excludes),
    pickFirsts: added(javaResources.pickFirsts, nativeLibraries.pickFirsts),
    merges: added(javaResources.merges),
  };
}

/** Each block of `bundle { }`, its dimension, and the setting that names its default folder of assets. */
const SPLITS = [
  ['abi', 'ABI'],
  ['density', 'SCREEN_DENSITY'],
  ['language', 'LANGUAGE'],
  ['texture', 'TEXTURE_COMPRESSION_FORMAT', 'defaultFormat'],
  ['deviceTier', 'DEVICE_TIER', 'defaultTier'],
  ['deviceGroup', 'DEVICE_GROUP', 'defaultGroup'],
  ['countrySet', 'COUNTRY_SET', 'defaultSet'],
  ['aiModelVersion', 'AI_MODEL_VERSION', 'defaultVersion'],
] as const;

export function bundleOptionsOf(android: Block, reader: Reader): BundleOptions {
  const flag = (path: string): boolean | undefined => reader.flag(setting([android], path), path);
  return {
    splits: SPLITS.flatMap(([block, dimension, suffix]) => {
      const enabled = flag(`bundle.${block}.enableSplit`);
      if (enabled === undefined) return [];
      const defaultSuffix = suffix && (reader.text(setting([android], `bundle.${block}.${suffix}`), suffix) ?? '');
      return { dimension, enabled, defaultSuffix };
    }),
    compressesNativeLibraries: flag('packaging.jniLibs.useLegacyPackaging') ?? false,
    storeArchive: flag('bundle.storeArchive.enable') ?? true,
  };
}
