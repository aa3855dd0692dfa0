import type { Call } from '../eval/call.js';
import { Named, Native } from '../eval/native.js';
import { Unknown, type Value } from '../eval/values.js';
import {
  action,
  alias,
  Block,
  CALLS,
  child,
  exposed,
  getter,
  IGNORED,
  LIST,
  MAP,
  type Member,
  method,
  mostlyIdle,
  nested,
  refused,
  type Shape,
  shape,
  VALUE,
} from './block.js';
import { KOTLIN_OPTIONS } from './compilers.js';
import { Container, elements } from './container.js';
import { hasVariants, impliedSourceSets } from './implied.js';
import { ANDROID_RESOURCES, BUNDLE, PACKAGING } from './packaging.js';
import { COMPILE_SDK, PREVIEW, SDK_LEVEL } from './sdk-versions.js';
import { refuseForTests, VariantHooks } from './variant-api.js';

// The `android { }` block, as far as it bears on an APK. A name that is not here is reported, never passed over.

/** The value that `getDefaultProguardFile` returns. It names one of the plugin's own rule files. */
export class DefaultRules extends Named {}

const EXTRA = exposed((block) => block.extra);
const FLAG: Member = { kind: 'value', initial: () => false };
const NAME = getter((block) => block.name);

/** The `storeFile` of the signing config `debug`, which lies outside the project. */
export const DEBUG_KEYSTORE = new Native({});

/**
 * Returns an `initWith` method. It copies another block's settings, except that the block keeps its own for the names
 * in `kept`, and appends to its own for the names in `added`.
 */
function initWith(kept: readonly string[] = [], added: readonly string[] = []): Member {
  return action((call, block) => {
    const other = call.value(0);
    if (!(other instanceof Block)) return undefined;
    if (other === block) return null;
    // A collection that was changed in a way that we could not follow must not be copied as it stands.
    for (const [name, entry] of other.entries)
      other.entries.set(name, { ...entry, value: call.run.current(entry.value) });
    block.copy(other, [...kept, ...added]);
    for (const name of added) if (other.entries.has(name)) block.append(name, [other.value(name)], call);
    return null;
  });
}

/** The settings that `defaultConfig`, a flavor and a build type can all set. */
const VARIANT_SETTINGS: Shape = {
  name: NAME,
  'ext extra': EXTRA,
  'applicationIdSuffix versionNameSuffix signingConfig multiDexEnabled': VALUE,
  'proguardFiles consumerProguardFiles testProguardFiles matchingFallbacks': LIST,
  proguardFile: alias('proguardFiles'),
  consumerProguardFile: alias('consumerProguardFiles'),
  testProguardFile: alias('testProguardFiles'),
  manifestPlaceholders: MAP,
  addManifestPlaceholders: alias('manifestPlaceholders'),
  'buildConfigField resValue': CALLS,
  ndk: nested({
    abiFilters: LIST,
    abiFilter: alias('abiFilters'),
    'debugSymbolLevel moduleName ldLibs stl cFlags jobs': IGNORED,
  }),
  javaCompileOptions: nested({
    annotationProcessorOptions: nested({
      arguments: MAP,
      argument: CALLS,
      classNames: LIST,
      className: alias('classNames'),
      includeCompileClasspath: VALUE,
    }),
  }),
  // Flags for a native build do nothing unless `android.externalNativeBuild` starts one.
  'default externalNativeBuild aarMetadata shaders baselineProfile firebaseAppDistribution': IGNORED,
  'multiDexKeepFile multiDexKeepProguard': refused('droidpkg chooses the classes of the main dex by itself'),
};

const FLAVOR = shape({
  ...VARIANT_SETTINGS,
  initWith: initWith(['applicationId', 'ndk', 'javaCompileOptions'], ['resourceConfigurations']),
  'applicationId versionCode versionName dimension': VALUE,
  'minSdk targetSdk maxSdk': SDK_LEVEL,
  'minSdkPreview targetSdkPreview': PREVIEW,
  'testApplicationId testInstrumentationRunner testHandleProfiling testFunctionalTest': VALUE,
  testInstrumentationRunnerArguments: MAP,
  testInstrumentationRunnerArgument: method((call, flavor) =>
    flavor.call(call.as('testInstrumentationRunnerArguments', [new Map([[call.value(0), call.value(1)]])])),
  ),
  minSdkVersion: alias('minSdk'),
  targetSdkVersion: alias('targetSdk'),
  maxSdkVersion: alias('maxSdk'),
  flavorDimension: alias('dimension'),
  resourceConfigurations: LIST,
  'resConfig resConfigs': alias('resourceConfigurations'),
  missingDimensionStrategy: CALLS,
  vectorDrawables: nested({ 'useSupportLibrary generatedDensities': VALUE }),
  'renderscriptSupportModeEnabled wearAppUnbundled': VALUE,
  'renderscriptTargetApi renderscriptNdkModeEnabled renderscriptSupportModeBlasEnabled': IGNORED,
});

const BUILD_TYPE = shape({
  ...VARIANT_SETTINGS,
  initWith: initWith(),
  'debuggable minifyEnabled shrinkResources pseudoLocalesEnabled profileable jniDebuggable': FLAG,
  [`renderscriptDebuggable renderscriptOptimLevel zipAlignEnabled crunchPngs useProguard embedMicroApp vcsInfo
    enableUnitTestCoverage`]: IGNORED,
  'testCoverageEnabled enableAndroidTestCoverage': VALUE,
  optimization: nested({ enable: VALUE, keepRules: nested({ includeDefault: VALUE }), baselineProfile: IGNORED }),
});

const ofDebugKey = (usual: string): Member => ({
  kind: 'value',
  initial: (config) => (config.entries.has('isOfDebugKey') ? usual : null),
});

const SIGNING = shape({
  name: NAME,
  storeFile: VALUE,
  keyAlias: ofDebugKey('AndroidDebugKey'),
  'storePassword keyPassword': ofDebugKey('android'),
  initWith: initWith(),
  'enableV1Signing enableV2Signing enableV3Signing': VALUE,
  v1SigningEnabled: alias('enableV1Signing'),
  v2SigningEnabled: alias('enableV2Signing'),
  'storeType enableV4Signing': IGNORED,
});

/** The folders of one kind in a source set. */
function folders(usual: string): Member {
  return child((set) => {
    const srcDirs: Member = { kind: 'list', initial: () => [belowRoot(set, usual)] };
    const members = shape({
      srcDirs,
      'srcDir directories': alias('srcDirs'),
      excludes: LIST,
      exclude: alias('excludes'),
      filter: exposed((block) => block),
    });
    return new Block(members, set.problems);
  });
}

function belowRoot(set: Block, name: string): Value {
  const root = set.value('root') ?? `src/${set.name}`;
  return typeof root !== 'string' ? root : `${root}/${name}`;
}

const SOURCE_SET = shape({
  name: NAME,
  root: {
    kind: 'value',
    // A new root replaces every folder that was named before.
    convert: (value, set, call) => {
      set.children.clear();
      return value instanceof Unknown ? value : call.textOf(value);
    },
  },
  ...Object.fromEntries(
    'java kotlin resources res assets aidl jniLibs keepRules shaders'.split(' ').map((kind) => [kind, folders(kind)]),
  ),
  renderscript: folders('rs'),
  manifest: child(
    (set) =>
      new Block({ srcFile: { kind: 'value', initial: () => belowRoot(set, 'AndroidManifest.xml') } }, set.problems),
  ),
  'jni baselineProfiles mlModels aarKeepRules': IGNORED,
});

function sourceSets(parent: Block): Container {
  const create = (name: string): Block => new Block(SOURCE_SET, [], name);
  const implied = (): string[] => impliedSourceSets(parent);
  return new Container({
    create,
    initial: ['main', 'test', 'androidTest'],
    problems: parent.problems,
    open: true,
    implied,
  });
}

function container(members: Shape, initial: readonly string[] = []): Member {
  return child(({ problems }) => new Container({ create: (name) => new Block(members, [], name), initial, problems }));
}

const SWITCH: Shape = { enable: FLAG, enabled: alias('enable') };

export const ANDROID = shape({
  'namespace testNamespace enableKotlin': VALUE,
  testBuildType: { kind: 'value', initial: () => 'debug' },
  experimentalProperties: MAP,
  ...COMPILE_SDK,
  flavorDimensions: { kind: 'list', replaces: true },
  flavorDimensionList: alias('flavorDimensions'),
  useLibrary: LIST,
  defaultConfig: child((android) => new Block(FLAVOR, android.problems, 'main')),
  productFlavors: container(FLAVOR),
  buildTypes: container(BUILD_TYPE, ['debug', 'release']),
  signingConfigs: container(SIGNING, ['debug']),
  sourceSets: child(sourceSets),
  getDefaultProguardFile: method((call) => new DefaultRules(call.text())),
  compileOptions: nested({
    'sourceCompatibility targetCompatibility': VALUE,
    encoding: { kind: 'value', initial: () => 'UTF-8' },
    coreLibraryDesugaringEnabled: FLAG,
    incremental: IGNORED,
  }),
  kotlinOptions: nested(KOTLIN_OPTIONS),
  composeOptions: nested({ 'kotlinCompilerExtensionVersion useLiveLiterals': VALUE, kotlinCompilerVersion: IGNORED }),
  buildFeatures: nested({
    'buildConfig viewBinding dataBinding compose aidl mlModelBinding renderScript shaders androidResources': VALUE,
    resValues: VALUE,
    'prefab prefabPublishing': IGNORED,
  }),
  'viewBinding dataBinding': nested(SWITCH),
  androidResources: ANDROID_RESOURCES,
  aaptOptions: alias('androidResources'),
  packaging: PACKAGING,
  bundle: BUNDLE,
  packagingOptions: alias('packaging'),
  splits: nested({
    abi: nested({
      ...SWITCH,
      'universalApk wasReset': VALUE,
      'include exclude': LIST,
      reset: action((call, block) => {
        block.put('wasReset', true, call);
        block.put('include', [], call);
        return null;
      }),
    }),
    'density language': nested({ ...SWITCH, 'include exclude reset compatibleScreens': IGNORED }),
  }),
  'applicationVariants libraryVariants': child(
    (android) => new VariantHooks(android.problems, () => hasVariants(android)),
  ),
  testOptions: mostlyIdle({ targetSdk: SDK_LEVEL, targetSdkPreview: PREVIEW }),
  variantFilter: CALLS,
  testVariants: method((call, android) => refuseForTests(android, call)),
  externalNativeBuild: refused(
    'droidpkg does not compile C or C++',
    'build the native libraries first, and put them in src/main/jniLibs/ABI/',
  ),
  'dynamicFeatures assetPacks': refused('droidpkg does not build dynamic features or asset packs'),
  [`lint lintOptions testCoverage jacoco testFixtures unitTestVariants dependenciesInfo publishing
    buildToolsVersion ndkVersion ndkPath ndkDirectory sdkDirectory bootClasspath dexOptions adbOptions installation
    resourcePrefix publishNonDefault defaultPublishConfig generatePureSplits
    buildToolsRevision sdkComponents adbExe adbExecutable prefab`]: IGNORED,
});

/** Sets what the plugin sets when it is applied. */
export function applyAndroid(android: Block, call: Call): void {
  const debug = elements(android, 'buildTypes').obtain('debug');
  debug.put('debuggable', true, call);
  const key = elements(android, 'signingConfigs').obtain('debug');
  debug.put('signingConfig', key, call);
  key.put('storeFile', DEBUG_KEYSTORE, call);
  // No script can name this marker. It stands in for the debug key's alias and passwords, which would count as secrets
  // if they were stored.
  key.put('isOfDebugKey', true, call);
}

/** Marks what the plugin reads when it makes its variants, which it does as soon as the project's script has ended. */
export function lockAndroid(android: Block): void {
  const lists = ['buildTypes', 'productFlavors'].flatMap((name) => [...elements(android, name).elements.values()]);
  for (const block of [android.block('defaultConfig'), ...lists]) block.isLocked = true;
}
