import { basename, resolve } from 'node:path';
import { compareReleases } from '../../../formats/release-number.js';
import type { ShrinkerMode } from '../../../model/project.js';
import type { Entry } from '../dsl/block.js';
import { LibraryValue, PluginValue } from '../dsl/catalog.js';
import type { GradleProject } from '../dsl/project.js';
import type { Place } from '../syntax/tree.js';
import { type Reader, setting } from './reader.js';

/** What the Android Gradle plugin does when a script does not say, which depends on its version. */
export interface PluginDefaults {
  /** The version of the Android Gradle plugin, such as `8.10.1`. */
  readonly version: string;
  /** The path of an aapt2 to run in place of the usual one. */
  readonly aapt2: string | undefined;
  readonly nonTransitiveR: boolean;
  readonly finalIds: boolean;
  readonly buildConfig: boolean;
  readonly resValues: boolean;
  readonly aidl: boolean;
  readonly viewBinding: boolean;
  readonly renderScript: boolean;
  readonly shaders: boolean;
  /** The build features that options turn on, and that droidpkg does not have. */
  readonly unsupportedFeatures: readonly string[];
  readonly javaLevel: number;
  /** Whether the target SDK defaults to the compile SDK, and not to the min SDK. */
  readonly targetsCompileSdk: boolean;
  /** The version of the Kotlin that is built into the Android plugin, if it has one and that is on. */
  readonly builtInKotlin: string | undefined;
  /** The name of the default rule file, for a shrunk build that names none. */
  readonly rules: string;
  /** Source sets have a `keepRules` folder. */
  readonly hasKeepRules: boolean;
  readonly shrinkerMode: ShrinkerMode;
  readonly failsOnMissingRules: boolean;
  readonly testRunner: string;
  readonly compressesNativeLibs: boolean;
  /** BuildConfig has FLAVOR even with no flavors. */
  readonly oldBuildConfig: boolean;
  /** `resValue` wins over every source set, and is no longer a part of `main`. */
  readonly resValuesWin: boolean;
  readonly androidX: boolean;
  readonly jetifier: boolean;
}

/** The Kotlin that the plugin depends on from version 9. */
const BUILT_IN_KOTLIN = '2.2.10';

/** The version of the plugins whose ids match, or of their artifact: from the scripts, or else from a catalog. */
export function pluginVersion(project: GradleProject, ids: RegExp, reader: Reader, place: Place): string | undefined {
  const { pluginVersions, catalogs } = project.build;
  const named: Entry[] = [...pluginVersions].filter(([id]) => ids.test(id)).map(([, entry]) => entry);
  const listed = [...catalogs.values()]
    .flatMap(({ leaves }) => [...leaves.values()])
    .flatMap((leaf) => {
      if (leaf instanceof PluginValue) return ids.test(leaf.id) ? [leaf.version] : [];
      return leaf instanceof LibraryValue && ids.test(`${leaf.group}:${leaf.name}`) ? [leaf.version.text] : [];
    });
  const entries = named.length > 0 ? named : listed.map((value) => ({ value, place }));
  const versions = entries.flatMap((entry) => reader.text(entry, 'the version of a plugin') || []);
  return versions.sort((a, b) => compareReleases(a, b)).at(-1);
}

export function pluginDefaults(project: GradleProject, reader: Reader, place: Place): PluginDefaults {
  const before = reader.own.length;
  const version = pluginVersion(project, /^com\.android\.(application|library|tools\.build:gradle)$/, reader, place);
  if (!version && reader.own.length === before) {
    const hint = `name it in ${basename(project.root.script ?? 'build.gradle')}: plugins { id("com.android.application") version "8.13.2" apply false }`;
    reader.mistake('no script gives the version of the Android Gradle plugin', place, hint);
  }
  const from = (release: string): boolean => compareReleases(version ?? '8', release) >= 0;
  // Newer plugins do not look at a subproject's own gradle.properties.
  const text = (name: string): string | undefined =>
    project.build.property(`android.${name}`, from('7') ? undefined : project.folder);
  const option = (name: string, usual: boolean): boolean => {
    const value = text(name);
    return value === undefined ? usual : value.trim().toLowerCase() === 'true';
  };
  const enablesKotlin = reader.flag(setting([project.android], 'enableKotlin'), 'enableKotlin') ?? true;
  const androidX = option('useAndroidX', from('9'));
  const fullMode = option('r8.strictFullModeForKeepRules', from('9')) ? 'strict' : 'full';
  const aapt2 = text('aapt2FromMavenOverride')?.trim();
  return {
    version: version ?? '8',
    aapt2: aapt2 ? resolve(project.root.folder, aapt2) : undefined,
    nonTransitiveR: option('nonTransitiveRClass', option('namespacedRClass', from('8'))),
    finalIds: !option('nonFinalResIds', from('8')),
    buildConfig: option('defaults.buildfeatures.buildconfig', !from('8')),
    resValues: option('defaults.buildfeatures.resvalues', !from('9')),
    aidl: option('defaults.buildfeatures.aidl', !from('8')),
    viewBinding: option('defaults.buildfeatures.viewbinding', false),
    renderScript: option('defaults.buildfeatures.renderscript', !from('8')),
    shaders: option('defaults.buildfeatures.shaders', !from('9')),
    unsupportedFeatures: ['dataBinding', 'mlModelBinding'].filter((name) =>
      option(`defaults.buildfeatures.${name.toLowerCase()}`, false),
    ),
    javaLevel: from('9') ? 11 : from('4.2') ? 8 : 7,
    targetsCompileSdk: option('sdk.defaultTargetSdkToCompileSdkIfUnset', from('9')),
    builtInKotlin: from('9') && option('builtInKotlin', true) && enablesKotlin ? BUILT_IN_KOTLIN : undefined,
    rules:
      from('9') && option('r8.proguardAndroidTxt.disallowed', true)
        ? 'proguard-android-optimize.txt'
        : 'proguard-android.txt',
    hasKeepRules: from('9.1'),
    shrinkerMode: option('enableR8.fullMode', from('8')) ? fullMode : 'compatible',
    failsOnMissingRules: option('proguard.failOnMissingFiles', from('9')),
    testRunner:
      androidX && option('default.androidx.test.runner', from('9'))
        ? 'androidx.test.runner.AndroidJUnitRunner'
        : 'android.test.InstrumentationTestRunner',
    compressesNativeLibs: !from('3.6'),
    oldBuildConfig: !from('4.1'),
    resValuesWin: from('7.3'),
    androidX,
    jetifier: option('enableJetifier', false),
  };
}
