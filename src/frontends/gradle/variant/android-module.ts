import { compareReleases } from '../../../formats/release-number.js';
import { type Manifest, readManifest } from '../../../formats/manifest.js';
import type { Coordinate } from '../../../model/dependency.js';
import type { PluginRules } from '../../../model/plugin-rules.js';
import type { Apk, BuildConfigField, Library } from '../../../model/project.js';
import { warning } from '../../../support/diagnostic.js';
import { decodeText } from '../../../support/text.js';
import type { Block } from '../dsl/block.js';
import type { GradleProject } from '../dsl/project.js';
import { androidTasks } from '../dsl/tasks.js';
import { capitalize } from '../eval/values.js';
import type { EvaluatedModule } from '../evaluated-build.js';
import { withPluginFeatures } from '../plugins/list.js';
import { spanOf } from '../syntax/tree.js';
import { javaCode, kotlinCode, realizeTasks, SourceSets, withKotlin } from './code.js';
import { dependenciesOf, type DependencyContext } from './dependencies.js';
import { desugaringLibrary } from './desugaring.js';
import { buildConfigFields, type Generator, resValues } from './generated.js';
import { runHooks } from './hooks.js';
import { fileRulesOf } from './packaging.js';
import { platformOf } from './platform.js';
import { type PluginDefaults, pluginDefaults } from './plugin-defaults.js';
import { type Reader, setting, settings } from './reader.js';
import { refuseUnsupported } from './unsupported.js';
import { flavorName, sourceSetNames, type Variant } from './variants.js';

// Reads the fields of a module that apps, libraries and test APKs have in common.

export interface ModuleContext extends DependencyContext {
  readonly id: string;
  readonly generator: Generator;
}

export interface AndroidParts {
  readonly base: Omit<Library, 'kind' | 'proguardFiles'> & { readonly plugin: PluginRules };
  readonly roots: EvaluatedModule['roots'];
  readonly sets: SourceSets;
  readonly defaults: PluginDefaults;
  /** The main manifest's values. */
  readonly manifest: Partial<Manifest>;
  /** Blocks that have the final `applicationId`, `versionCode` and `versionName`. */
  readonly identity: readonly Block[];
}

/** Returns undefined unless core library desugaring is on. */
export function desugaredLibraryOf(project: GradleProject, reader: Reader): Apk['desugaredLibrary'] {
  const entry = setting([project.android], 'compileOptions.coreLibraryDesugaringEnabled');
  if (!entry || !reader.flag(entry, 'core library desugaring')) return undefined;
  const before = reader.problems.length;
  const library = desugaringLibrary(project, reader);
  if (!library && reader.problems.length === before) {
    const hint = 'add coreLibraryDesugaring("com.android.tools:desugar_jdk_libs:2.1.5") to the dependencies';
    reader.mistake('core library desugaring is on, and no dependency names its library', entry.place, hint);
  }
  return library && { name: library.name, version: library.version };
}

/** Returns the fields that only a library has, which bear on the apps that use it. */
function libraryFields({ project, layers }: Variant, reader: Reader): Pick<Library, 'metadata' | 'targetSdk'> {
  const desugared = desugaredLibraryOf(project, reader);
  return {
    metadata: desugared && {
      coreLibraryDesugaringEnabled: 'true',
      desugarJdkLib: `com.android.tools:${desugared.name}:${desugared.version}`,
    },
    targetSdk: reader.integer(setting(layers.slice(1), 'targetSdk'), 'targetSdk'),
  };
}

/**
 * Returns the library with which an APK below SDK 21 installs its further dex files. A test APK needs a different one
 * from its app.
 */
function multidexLibrary(family: PluginRules['legacyMultidex'], isTest: boolean): Coordinate {
  const name = isTest ? 'multidex-instrumentation' : 'multidex';
  if (family === 'SUPPORT') return { group: 'com.android.support', name, version: '1.0.2' };
  return { group: 'androidx.multidex', name, version: isTest ? '2.0.0' : '2.0.1' };
}

function standardFields(variant: Variant, defaults: PluginDefaults, reader: Reader): BuildConfigField[] {
  const text = (name: string, value: string): BuildConfigField => ({
    type: 'String',
    name,
    value: JSON.stringify(value),
  });
  const { flavors, buildType } = variant;
  const debuggable = reader.flag(setting([buildType], 'debuggable'), 'debuggable') ?? false;
  return [
    // A constant would make javac warn of dead code, and drop it.
    { type: 'boolean', name: 'DEBUG', value: debuggable ? 'Boolean.parseBoolean("true")' : 'false' },
    text('BUILD_TYPE', buildType.name),
    ...(flavors.length > 0 || defaults.oldBuildConfig ? [text('FLAVOR', flavorName(variant))] : []),
    ...(flavors.length > 1 ? flavors.map(({ dimension, block }) => text(`FLAVOR_${dimension}`, block.name)) : []),
  ];
}

/** From plugin 8 the SDK levels come from the scripts alone, and are written over the manifest's even if they are unset. */
function manifestValues(
  file: string | undefined,
  { layers }: Variant,
  { version }: PluginDefaults,
  reader: Reader,
): Partial<Manifest> {
  const bytes = file === undefined ? undefined : reader.run.inputs.bytes(file);
  if (file === undefined || !bytes) return {};
  const manifest = readManifest(decodeText(bytes, file), file);
  if (compareReleases(version, '8') < 0) return manifest;
  for (const level of ['minSdk', 'targetSdk'] as const) {
    if (manifest[level] === undefined || setting(layers, level)) continue;
    const hint = `set ${level} = ${manifest[level]} in defaultConfig`;
    reader.warnings.push(
      warning(`plugin ${version} does not take the ${level}Version of a manifest`, { span: { file }, hint }),
    );
  }
  return { ...manifest, minSdk: undefined, targetSdk: undefined };
}

/** The names of the source sets of a variant's instrumented tests. */
export function testSetNames(variant: Variant): string[] {
  return sourceSetNames(variant).map((name) => `androidTest${name === 'main' ? '' : capitalize(name)}`);
}

/** Reads what all Android modules have. To read the variant's test APK, pass the tested module's parts as `tested`. */
export function androidParts(variant: Variant, context: ModuleContext, tested?: AndroidParts): AndroidParts {
  const { project, place, layers } = variant;
  const { reader, id, generator } = context;
  const { android } = project;
  const { inputs } = reader.run;
  const defaults = tested?.defaults ?? pluginDefaults(project, reader, place);
  const flavors = reader.use(...layers).slice(1);

  const names = tested ? testSetNames(variant) : sourceSetNames(variant);
  const sets = new SourceSets(project, names, reader, place);
  refuseUnsupported(variant, sets, defaults, reader);
  const manifests = sets.manifests();
  const main = manifests.slice(-1).find((file) => inputs.isFile(file));
  // Only a project that leaves something to its manifest depends on what is in it.
  const needsManifest =
    !setting([android], 'namespace') ||
    ['minSdk', 'targetSdk', 'versionCode', 'versionName'].some((name) => !setting(flavors.slice(-1), name));
  const readsManifest = tested
    ? !setting(flavors, 'testInstrumentationRunner')
    : needsManifest || defaults.compressesNativeLibs;
  const manifest = readsManifest ? manifestValues(main, variant, defaults, reader) : {};
  if (!main && !tested && project.roles.has('application')) {
    reader.mistake(`${manifests.at(-1) ?? ''} does not exist`, place, 'an app needs a manifest');
  }
  const need = <T>(value: T | undefined, name: string, fallback: T): T => {
    if (value === undefined && !setting([android], name))
      reader.mistake(`${name} is not set`, place, `set it in the android block`);
    return value ?? fallback;
  };
  const namespace = tested
    ? (reader.text(setting([android], 'testNamespace'), 'the namespace') ?? `${tested.base.namespace}.test`)
    : need(reader.text(setting([android], 'namespace'), 'the namespace') ?? manifest.package, 'namespace', 'unknown');
  const identity = tested ? [] : runHooks(variant, namespace, manifest, reader);
  const ownLayers = [...identity, ...layers];
  const withMerged = [...identity, variant.buildType, ...identity.map((own) => own.block('mergedFlavor')), ...flavors];

  const taskName = capitalize(variant.name) + (tested ? 'AndroidTest' : '');
  realizeTasks(project, androidTasks(taskName), tested ? '' : taskName, reader);
  const compiler = { project, reader, sets, variant: taskName, layers };
  const kotlin = kotlinCode(
    compiler,
    defaults.builtInKotlin === undefined ? undefined : { version: defaults.builtInKotlin, place },
  );
  const feature = (name: 'buildConfig' | 'aidl' | 'resValues' | 'viewBinding'): boolean =>
    reader.flag(setting([android], `buildFeatures.${name}`), name) ?? defaults[name];
  const minSdk = tested?.base.minSdk ?? reader.integer(setting(flavors, 'minSdk'), 'minSdk') ?? manifest.minSdk ?? 1;

  const { dependencies, exclusions } = dependenciesOf(
    project,
    variant.name + (tested ? 'AndroidTest' : ''),
    names,
    context,
  );
  const multiDex = setting(layers, 'multiDexEnabled');
  const isApk = tested !== undefined || project.roles.has('application');
  const family = defaults.androidX ? 'ANDROIDX' : 'SUPPORT';
  const legacyMultidex = isApk && minSdk < 21 && reader.flag(multiDex, 'multiDexEnabled') ? family : undefined;
  if (multiDex && legacyMultidex) {
    const coordinate = multidexLibrary(legacyMultidex, tested !== undefined);
    dependencies.push({ kind: 'maven', coordinate, scope: 'implementation', origin: spanOf(multiDex.place) });
  }
  const compileSdk = need(reader.integer(setting([android], 'compileSdk'), 'compileSdk'), 'compileSdk', 0);
  const { standIns, ...platform } = platformOf(android, compileSdk, reader);
  const aboveValues = defaults.resValuesWin
    ? []
    : new SourceSets(project, names.slice(0, -1), reader, place).folders('res');
  // With the feature off, the plugin drops the values of the variant API, and refuses all others.
  const values = resValues(feature('resValues') ? ownLayers : layers, generator);
  const java = sets.roots('java');
  const plain: AndroidParts['base'] = {
    id,
    name: id,
    folder: project.folder,
    origin: spanOf(place),
    compileSdk,
    ...platform,
    compilesAgainst: 'android',
    java: javaCode(compiler, defaults.javaLevel),
    kotlin,
    dependencies: withKotlin(dependencies, kotlin, project),
    exclusions,
    namespace,
    minSdk,
    manifest: main,
    manifestOverlays: manifests.slice(0, -1).filter((file) => inputs.isFile(file)),
    placeholders:
      tested?.base.placeholders ??
      reader.table(settings(withMerged, 'manifestPlaceholders'), 'the manifest placeholder'),
    resDirs: sets.folders('res').toSpliced(aboveValues.length, 0, ...values),
    assetDirs: sets.folders('assets'),
    jniDirs: sets.folders('jniLibs'),
    buildConfig: undefined,
    nonTransitiveR: defaults.nonTransitiveR && !tested,
    aapt2: defaults.aapt2,
    plugin: {
      version: defaults.version,
      ...fileRulesOf(android, reader),
      checksCompileSdk:
        project.build.property('android.experimental.disableCompileSdkChecks', project.folder) !== 'true',
      legacyMultidex,
    },
    ...(!isApk && libraryFields(variant, reader)),
  };
  const featured = withPluginFeatures(plain, project.plugins, {
    project,
    reader,
    place,
    android: {
      block: android,
      kind: tested ? 'test' : isApk ? 'app' : 'library',
      buildType: variant.buildType,
      flavors,
      resDirs: plain.resDirs,
      isOn: feature,
      buildConfigFields: () => [...standardFields(variant, defaults, reader), ...buildConfigFields(ownLayers, reader)],
    },
  });
  const base = { ...featured, dependencies: [...featured.dependencies, ...standIns] };
  const roots = {
    java,
    kotlin: kotlin ? [...java, ...sets.roots('kotlin')] : [],
    aidl: feature('aidl') ? sets.roots('aidl') : [],
  };
  return { base, roots, sets, defaults, manifest, identity };
}
