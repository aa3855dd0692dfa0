import { type Manifest, readManifest } from '../../formats/manifest.js';
import type { Dependency } from '../../model/dependency.js';
import { type VectorDrawables, viewBindingRuntime } from '../../model/features.js';
import type { BuildConfigField, Library } from '../../model/project.js';
import { decodeText } from '../../support/text.js';
import type { Block, Entry } from '../dsl/block.js';
import { androidTasks } from '../dsl/tasks.js';
import { variantBlock, VariantHooks } from '../dsl/variant-api.js';
import { capitalize, Unknown, type Value } from '../eval/values.js';
import type { ModuleOutline } from '../outline.js';
import { spanOf } from '../syntax/tree.js';
import { javaCode, kotlinCode, realizeTasks, SourceSets, withKotlin } from './code.js';
import { dependenciesOf, type DependencyContext } from './dependencies.js';
import { buildConfigFields, type Generator, resValues } from './generated.js';
import { type PluginDefaults, pluginDefaults } from './plugin-defaults.js';
import { type Reader, setting, settings } from './reader.js';
import { refuseUnsupported } from './unsupported.js';
import { flavorName, sourceSetNames, type Variant } from './variants.js';

// What apps, libraries and test APKs have in common.

export interface ModuleContext extends DependencyContext {
  readonly id: string;
  readonly generator: Generator;
}

export interface AndroidParts {
  readonly base: Omit<Library, 'kind' | 'proguardFiles'>;
  readonly roots: ModuleOutline['roots'];
  readonly sets: SourceSets;
  readonly defaults: PluginDefaults;
  /** The main manifest's values. */
  readonly manifest: Partial<Manifest>;
  /** Blocks that have the final `applicationId`, `versionCode` and `versionName`. */
  readonly identity: readonly Block[];
}

/** What stands in for the optional parts of the platform, which a device has and an APK does not hold. */
const PLATFORM_LIBRARIES = new Map([
  [
    'org.apache.http.legacy',
    ['org.apache.httpcomponents:httpclient:4.0.1', 'org.apache.httpcomponents:httpcore:4.0.1'],
  ],
  ...['base', 'mock', 'runner'].map((part): [string, string[]] => [
    `android.test.${part}`,
    ['com.google.android:android-test:4.1.1.4', 'junit:junit:3.8.2'],
  ]),
]);

function vectorDrawablesOf({ project, layers }: Variant, reader: Reader): VectorDrawables {
  const flavors = layers.slice(1);
  const parameters = settings([project.android], 'androidResources.additionalParameters');
  const given = reader.texts(parameters, "aapt2's arguments");
  if (parameters[0] && given.some((parameter) => parameter !== '--no-version-vectors')) {
    reader.refuse('additionalParameters', 'droidpkg does not pass extra arguments to aapt2', parameters[0].place);
  }
  const densities = setting(flavors, 'vectorDrawables.generatedDensities');
  const useSupportLibrary = reader.flag(setting(flavors, 'vectorDrawables.useSupportLibrary'), 'useSupportLibrary');
  return {
    useSupportLibrary: useSupportLibrary ?? given.includes('--no-version-vectors'),
    densities: densities && reader.texts([densities], 'generatedDensities'),
  };
}

function libraryOf(notation: string, rest: Pick<Dependency, 'scope' | 'origin'>): Dependency {
  const [group = '', name = '', version = ''] = notation.split(':');
  return { kind: 'maven', coordinate: { group, name, version }, exclusions: ['*:*'], ...rest };
}

function platformLibraries(android: Block, reader: Reader): Dependency[] {
  return reader.items(settings([android], 'useLibrary'), 'useLibrary').flatMap((item) => {
    const name = typeof item.value === 'boolean' ? undefined : reader.text(item, 'useLibrary');
    const stands = name === undefined ? [] : PLATFORM_LIBRARIES.get(name);
    if (!stands) reader.refuse('useLibrary', `droidpkg does not have the platform library ${name ?? ''}`, item.place);
    return (stands ?? []).map((notation) => libraryOf(notation, { scope: 'compileOnly', origin: spanOf(item.place) }));
  });
}

/** A value with the suffixes of `defaultConfig`, the flavors and the build type. It is unknown if any part is. */
function suffixed(start: Entry | undefined, suffixes: readonly Entry[], separator: string): Entry | undefined {
  if (!start) return undefined;
  const parts = [start, ...suffixes].map(({ value }) => value);
  const texts = parts.flatMap((part) => (typeof part === 'string' || typeof part === 'number' ? [String(part)] : []));
  const joined = texts
    .map((text, index) => (index === 0 || !text || text.startsWith(separator) ? text : separator + text))
    .join('');
  const unknown = Unknown.merge(parts.filter((part) => part instanceof Unknown));
  return { value: unknown ?? (texts.length === parts.length ? joined : Unknown.at(start.place)), place: start.place };
}

/** Runs the scripts' closures for the variant API. Gives the blocks that they had, with the variant's final values. */
function runHooks(variant: Variant, namespace: string, manifest: Partial<Manifest>, reader: Reader): Block[] {
  const { project, layers, place } = variant;
  const flavors = layers.slice(1);
  const given = (value: Value | undefined): Entry | undefined => (value === undefined ? undefined : { value, place });
  const suffixes = (name: string): Entry[] =>
    settings([...flavors.slice(-1), ...flavors.slice(0, -1), variant.buildType], name);
  const nameSuffixes = suffixes('versionNameSuffix');
  const initial = {
    applicationId: suffixed(
      setting(flavors, 'applicationId') ?? given(namespace),
      suffixes('applicationIdSuffix'),
      '.',
    ),
    versionName: suffixed(setting(flavors, 'versionName') ?? given(manifest.versionName), nameSuffixes, ''),
    versionCode: setting(flavors, 'versionCode') ?? given(manifest.versionCode),
  };
  const [modern, old] = [variantBlock(variant, 'new'), variantBlock(variant, 'old')];
  for (const [name, entry] of Object.entries(initial)) if (entry) modern.entries.set(name, entry);
  project.attempt(() => {
    for (const hook of project.components.on) if (hook.applies(variant, modern)) hook.run(modern);
    old.copy(modern);
    const legacy = project.android.child(project.roles.has('application') ? 'applicationVariants' : 'libraryVariants');
    for (const hook of legacy instanceof VariantHooks ? legacy.hooks : [])
      if (hook.applies(variant, old)) hook.run(old);
  });
  return reader.use(old);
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

function manifestValues(file: string | undefined, reader: Reader): Partial<Manifest> {
  const bytes = file === undefined ? undefined : reader.run.inputs.bytes(file);
  return file !== undefined && bytes ? readManifest(decodeText(bytes, file), file) : {};
}

/** The names of the source sets of a variant's instrumented tests. */
export function testSetNames(variant: Variant): string[] {
  return sourceSetNames(variant).map((name) => `androidTest${name === 'main' ? '' : capitalize(name)}`);
}

/** `tested` is set for the test APK of the variant. */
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
    ['minSdk', 'targetSdk', 'versionCode', 'versionName'].some((name) => !setting(flavors, name));
  const manifest = tested || !(needsManifest || defaults.compressesNativeLibs) ? {} : manifestValues(main, reader);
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
  const ownLayers = tested ? [] : [...identity, ...layers];

  const taskName = capitalize(variant.name) + (tested ? 'AndroidTest' : '');
  realizeTasks(project, androidTasks(taskName), tested ? '' : taskName, reader);
  const compiler = { project, reader, sets, variant: taskName, layers };
  const kotlin = kotlinCode(
    compiler,
    defaults.builtInKotlin === undefined ? undefined : { version: defaults.builtInKotlin, place },
  );
  const feature = (name: 'buildConfig' | 'aidl' | 'viewBinding'): boolean =>
    reader.flag(setting([android], `buildFeatures.${name}`), name) ?? defaults[name];
  const bindsViews =
    !tested && (feature('viewBinding') || reader.flag(setting([android], 'viewBinding.enable'), 'viewBinding'));
  const viewBinding = bindsViews
    ? { origin: spanOf(setting([android], 'buildFeatures.viewBinding')?.place ?? place) }
    : undefined;
  const minSdk = tested?.base.minSdk ?? reader.integer(setting(flavors, 'minSdk'), 'minSdk') ?? manifest.minSdk ?? 1;

  const { dependencies, exclusions } = dependenciesOf(
    project,
    variant.name + (tested ? 'AndroidTest' : ''),
    names,
    context,
  );
  const multiDex = setting(layers, 'multiDexEnabled');
  if (
    multiDex &&
    !tested &&
    minSdk < 21 &&
    project.roles.has('application') &&
    reader.flag(multiDex, 'multiDexEnabled')
  ) {
    const notation = defaults.androidX ? 'androidx.multidex:multidex:2.0.1' : 'com.android.support:multidex:1.0.2';
    dependencies.push(libraryOf(notation, { scope: 'implementation', origin: spanOf(multiDex.place) }));
  }
  const aboveValues = defaults.resValuesWin
    ? []
    : new SourceSets(project, names.slice(0, -1), reader, place).folders('res');
  const java = sets.roots('java');
  const base: AndroidParts['base'] = {
    id,
    name: id,
    folder: project.folder,
    origin: spanOf(place),
    compileSdk: need(reader.integer(setting([android], 'compileSdk'), 'compileSdk'), 'compileSdk', 0),
    compilesAgainst: 'android',
    java: javaCode(compiler, defaults.javaLevel),
    kotlin,
    dependencies: [
      ...withKotlin(dependencies, kotlin, project),
      ...(viewBinding ? [viewBindingRuntime(viewBinding)] : []),
      ...platformLibraries(android, reader),
    ],
    exclusions,
    namespace,
    minSdk,
    manifest: main,
    manifestOverlays: manifests.slice(0, -1).filter((file) => inputs.isFile(file)),
    placeholders:
      tested?.base.placeholders ??
      reader.table(settings(ownLayers, 'manifestPlaceholders'), 'the manifest placeholder'),
    resDirs: sets.folders('res').toSpliced(aboveValues.length, 0, ...resValues(ownLayers, generator)),
    assetDirs: sets.folders('assets'),
    jniDirs: sets.folders('jniLibs'),
    buildConfig: feature('buildConfig')
      ? [...standardFields(variant, defaults, reader), ...buildConfigFields(ownLayers, reader)]
      : undefined,
    nonTransitiveR: defaults.nonTransitiveR,
    viewBinding,
    vectorDrawables: vectorDrawablesOf(variant, reader),
  };
  const roots = {
    java,
    kotlin: kotlin ? [...java, ...sets.roots('kotlin')] : [],
    aidl: feature('aidl') ? sets.roots('aidl') : [],
  };
  return { base, roots, sets, defaults, manifest, identity };
}
