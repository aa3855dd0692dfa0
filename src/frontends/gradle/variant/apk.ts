import { type Abi, ABIS, isAbi } from '../../../model/abi.js';
import type { Apk } from '../../../model/project.js';
import { unique } from '../../../support/collections.js';
import { spanOf } from '../syntax/tree.js';
import { type AndroidParts, desugaredLibraryOf, type ModuleContext } from './android-module.js';
import { addedRules, bundleOptionsOf } from './packaging.js';
import { type Reader, setting, settings } from './reader.js';
import { shrinkingOf } from './shrinking.js';
import type { Variant } from './variants.js';

function splitAbis({ project, isSplit }: Variant, reader: Reader): Abi[] {
  const split = project.android.block('splits', 'abi');
  if (!isSplit || !reader.flag(setting([split], 'enable'), 'the ABI splits')) return [];
  const listed = (name: string): string[] => reader.texts(settings([split], name), 'the ABI splits');
  const usual = reader.flag(setting([split], 'wasReset'), 'the ABI splits')
    ? []
    : ABIS.filter((abi) => abi !== 'armeabi');
  return unique([...usual, ...listed('include')])
    .filter(isAbi)
    .filter((abi) => !listed('exclude').includes(abi));
}

type CommonField =
  | 'kind'
  | 'targetSdk'
  | 'selectedAbis'
  | 'extraPackages'
  | 'extraEntries'
  | 'packaging'
  | 'coreLibraryDesugaring'
  | 'desugaredLibrary'
  | 'storeDex'
  | 'finalIds'
  | 'noCompress'
  | 'abiFilters'
  | 'extractNativeLibs';

/** Returns the fields that an app and its test APK both take from the variant. */
function commonToApks(
  { project, layers }: Variant,
  { base, defaults, manifest }: AndroidParts,
  reader: Reader,
): Pick<Apk, CommonField> {
  const { android } = project;
  const targetSdk = reader.integer(setting(layers.slice(1), 'targetSdk'), 'targetSdk') ?? manifest.targetSdk;
  const abiFilters = reader.texts(settings(layers, 'ndk.abiFilters'), 'abiFilters');
  const legacy = reader.flag(setting([android], 'packaging.jniLibs.useLegacyPackaging'), 'useLegacyPackaging');
  const legacyDex = reader.flag(setting([android], 'packaging.dex.useLegacyPackaging'), 'useLegacyPackaging');
  const desugaredLibrary = desugaredLibraryOf(project, reader);
  return {
    kind: 'apk',
    targetSdk: targetSdk ?? (defaults.targetsCompileSdk ? base.compileSdk : base.minSdk),
    selectedAbis: [],
    extraPackages: [],
    extraEntries: [],
    packaging: addedRules(base.plugin),
    coreLibraryDesugaring: desugaredLibrary !== undefined,
    desugaredLibrary,
    storeDex: legacyDex === undefined ? undefined : !legacyDex,
    finalIds: defaults.finalIds,
    noCompress: reader.texts(settings([android], 'androidResources.noCompress'), 'noCompress'),
    abiFilters: abiFilters.length > 0 ? unique(abiFilters).filter(isAbi) : undefined,
    extractNativeLibs: legacy ?? (defaults.compressesNativeLibs ? (manifest.extractNativeLibs ?? true) : undefined),
  };
}

export function appOf(variant: Variant, parts: AndroidParts, { reader, generator }: ModuleContext): Apk {
  const { project, buildType, layers } = variant;
  const { android } = project;
  const { base, defaults, identity } = parts;
  const codeEntry = setting(identity, 'versionCode');
  const code = reader.integer(codeEntry, 'versionCode');
  const configurations = [
    ...settings(layers.slice(1), 'resourceConfigurations'),
    ...settings([android], 'androidResources.localeFilters'),
  ];
  const abis = splitAbis(variant, reader);
  const debuggable = reader.flag(setting([buildType], 'debuggable'), 'debuggable') ?? false;
  return {
    ...base,
    ...commonToApks(variant, parts, reader),
    role: 'app',
    testTarget: undefined,
    applicationId: reader.text(setting(identity, 'applicationId'), 'the application id') ?? base.namespace,
    versionCode:
      codeEntry && code !== undefined
        ? { kind: 'fixed', code, perAbi: false, origin: spanOf(codeEntry.place) }
        : undefined,
    versionName: reader.text(setting(identity, 'versionName'), 'versionName'),
    abis,
    universalApk: abis.length > 0 && reader.flag(setting([android], 'splits.abi.universalApk'), 'universalApk'),
    resourceConfigs: unique(reader.texts(configurations, 'the resource configurations')),
    maxSdk: reader.integer(setting(layers.slice(1), 'maxSdk'), 'maxSdk'),
    debuggable,
    assertions: debuggable,
    bundle: bundleOptionsOf(android, reader),
    ...shrinkingOf(variant, parts, generator),
    shrinkerMode: defaults.shrinkerMode,
    jetifier: defaults.jetifier,
  };
}

/**
 * Returns a variant's test APK. `targetId` is the application id of the tested app, or the namespace of the tested
 * library.
 */
export function testApkOf(
  variant: Variant,
  parts: AndroidParts,
  tested: AndroidParts,
  targetId: string,
  reader: Reader,
): Apk {
  const flavors = variant.layers.slice(1);
  const common = commonToApks(variant, tested, reader);
  // An app's tests take its target SDK.
  const ofLibrary = variant.project.roles.has('library')
    ? settings([variant.project.android], 'testOptions.targetSdk')
    : [];
  const flag = (name: string): boolean | undefined => reader.flag(setting(flavors, name), name);
  const debuggable = reader.flag(setting([variant.buildType], 'debuggable'), 'debuggable') ?? false;
  const usualRunner = parts.base.plugin.legacyMultidex
    ? 'com.android.test.runner.MultiDexTestRunner'
    : parts.defaults.testRunner;
  return {
    ...parts.base,
    ...common,
    targetSdk: reader.integer(ofLibrary[0], 'the target SDK of the tests') ?? common.targetSdk,
    role: 'test',
    testTarget: tested.base.id,
    applicationId: reader.text(setting(flavors, 'testApplicationId'), 'testApplicationId') ?? `${targetId}.test`,
    testRunner:
      reader.text(setting(flavors, 'testInstrumentationRunner'), 'the test runner') ??
      parts.manifest.instrumentations?.[0]?.name ??
      usualRunner,
    testRunnerArguments: reader.table(
      settings(flavors, 'testInstrumentationRunnerArguments'),
      "the test runner's argument",
    ),
    handleProfiling: flag('testHandleProfiling'),
    functionalTest: flag('testFunctionalTest'),
    versionCode: undefined,
    versionName: undefined,
    abis: [],
    resourceConfigs: [],
    debuggable,
    assertions: debuggable,
    minify: false,
    shrinkResources: false,
    proguardFiles: [],
  };
}
