// Turns the variables of a moz.build file into the APK or the Android library that it declares.
import { join, resolve } from 'node:path';
import { type Abi, ABIS, chooseAbis, isAbi } from '../../model/abi.js';
import { type Apk, type Library, SHRINKER_MODES, type ShrinkerMode, type VersionCode } from '../../model/project.js';
import { sortedBy, unique } from '../../support/collections.js';
import { closestMatch, fail, warning } from '../../support/diagnostic.js';
import { isFolder } from '../../support/files.js';
import { moduleDependencies, moduleExclusions, provisionalId } from './dependencies.js';
import { withFeatures } from './features.js';
import { type Folder, requireFile, requireFolder } from './folder.js';
import { moduleCode } from './java-code.js';
import type { Draft } from './link.js';
import { findManifest, type ModuleManifest } from './module-manifest.js';
import { type Item, repr, str, wrongType } from './python/values.js';
import type { PathItem } from './typed-values.js';
import type { VariableName } from './variable-table.js';

const HIGHEST_VERSION_CODE = 2_100_000_000;
const JAVA_PACKAGE = /^[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$/;

export function declareLibrary(folder: Folder, name: Item<string>, namespace: Item<string>): Draft<Library> {
  const manifest = findManifest(folder, name.origin);
  const id = provisionalId(folder.folder, name.value, 'aar');
  return {
    module: { kind: 'library', id, ...withFeatures(folder, androidBase(folder, name, namespace, manifest), false) },
    levels: statedLevels(folder, manifest),
  };
}

export function declareApk(folder: Folder, name: Item<string>, namespace: Item<string>): Draft<Apk> {
  const { tree, variables } = folder;
  const manifest = findManifest(folder, name.origin);
  const target = variables.path('ANDROID_INSTRUMENTATION_TARGET');
  if (target) tree.require(target.path, target.origin);
  else if (!manifest) {
    fail(`the app ${name.value} has no manifest`, {
      span: name.origin,
      hint: 'add AndroidManifest.xml beside this file, or name one in ANDROID_MANIFEST_FILE',
    });
  }
  const isTest = target !== undefined || Boolean(manifest?.instrumentations.length);
  const givenId = variables.text('ANDROID_APPLICATION_ID');
  const manifestId = JAVA_PACKAGE.test(manifest?.package ?? '') ? manifest?.package : undefined;
  const stated = (flag: VariableName): boolean | undefined => variables.get(flag) && variables.flag(flag);
  const abiFilters = tree.attemptEach(variables.list('ANDROID_ABI_FILTERS'), toAbi);
  return {
    module: {
      kind: 'apk',
      id: provisionalId(folder.folder, name.value, 'apk'),
      ...withFeatures(folder, androidBase(folder, name, namespace, manifest), true),
      role: isTest ? 'test' : 'app',
      testTarget: undefined,
      testRunner: variables.text('ANDROID_TEST_RUNNER')?.value,
      applicationId: givenId ? packageName(givenId) : (manifestId ?? namespace.value),
      versionCode: tree.attempt(() => versionCodeOf(folder, manifest)),
      versionName: variables.text('ANDROID_VERSION_NAME')?.value,
      ...(isTest ? { abis: [], selectedAbis: [] } : abisOf(folder, name)),
      extraPackages: unique(tree.attemptEach(variables.list('ANDROID_EXTRA_PACKAGES'), packageName)).sort(),
      resourceConfigs: variables.strings('ANDROID_RESOURCE_CONFIGS'),
      extraEntries: [],
      packaging: {
        excludes: variables.strings('ANDROID_PACKAGING_EXCLUDES'),
        pickFirsts: variables.strings('ANDROID_PACKAGING_PICK_FIRSTS'),
        merges: variables.strings('ANDROID_PACKAGING_MERGES'),
      },
      coreLibraryDesugaring: variables.flag('ANDROID_CORE_LIBRARY_DESUGARING'),
      shrinkResources: variables.flag('ANDROID_SHRINK_RESOURCES'),
      finalIds: variables.flag('ANDROID_FINAL_IDS'),
      noCompress: variables.strings('ANDROID_NO_COMPRESS'),
      universalApk: stated('ANDROID_UNIVERSAL_APK'),
      abiFilters: abiFilters.length > 0 ? abiFilters : undefined,
      extractNativeLibs: stated('ANDROID_EXTRACT_NATIVE_LIBS'),
      minify: stated('ANDROID_MINIFY'),
      shrinkerMode: tree.attempt(() => shrinkerModeOf(folder)),
    },
    levels: statedLevels(folder, manifest),
    targetFolder: target,
    targetPackages: manifest?.instrumentations.flatMap(({ targetPackage }) => targetPackage ?? []),
  };
}

function androidBase(
  folder: Folder,
  name: Item<string>,
  namespace: Item<string>,
  manifest: ModuleManifest | undefined,
): Omit<Draft<Library>['module'], 'kind' | 'id'> {
  const { tree, variables } = folder;
  // eslint-disable-next-line no-control-regex -- no file system takes them all
  if (!/^[^\x00-\x1f/\\:*?"<>|.][^\x00-\x1f/\\:*?"<>|]*$/.test(name.value) || /\.(apk|aar)$/.test(name.value)) {
    fail(`${repr(name.value)} cannot name a file`, { span: name.origin, hint: 'give a plain name, with no extension' });
  }
  const folders = (items: readonly PathItem[]): string[] =>
    unique(tree.attemptEach(items, (item) => requireFolder(folder, item)));
  const ownRes = variables.paths('ANDROID_RES_DIRS');
  const extraRes = sortedBy(variables.paths('ANDROID_EXTRA_RES_DIRS'), ({ value }) => value);
  const usualRes = ownRes.length > 0 ? [] : [join(folder.folder, 'res')].filter(isFolder);
  tree.attemptEach(variables.list('ANDROID_GENERATED_RESFILES'), (item) =>
    requireFile(folder, { ...item, path: resolve(folder.objdir, item.value) }),
  );
  const placeholders = tree.attemptEach(variables.entries('ANDROID_MANIFEST_PLACEHOLDERS'), (entry) => ({
    key: entry.key,
    text: placeholderText(entry),
  }));
  const { java, kotlin } = moduleCode(folder);
  return {
    name: name.value,
    folder: folder.folder,
    origin: name.origin,
    namespace: packageName(namespace),
    java,
    kotlin,
    dependencies: moduleDependencies(folder),
    exclusions: moduleExclusions(folder),
    manifest: manifest?.path,
    manifestOverlays: tree.attemptEach(variables.paths('ANDROID_MANIFEST_OVERLAYS'), (item) =>
      requireFile(folder, item),
    ),
    nonTransitiveR: variables.flag('ANDROID_NON_TRANSITIVE_R'),
    placeholders: Object.fromEntries(placeholders.map(({ key, text }) => [key, text])),
    resDirs: [...usualRes, ...folders([...ownRes, ...extraRes])],
    assetDirs: folders(variables.paths('ANDROID_ASSETS_DIRS')),
    jniDirs: folders(variables.paths('ANDROID_JNI_LIB_DIRS')),
    proguardFiles: tree.attemptEach(variables.paths('ANDROID_PROGUARD_FILES'), (item) => requireFile(folder, item)),
    buildConfig: undefined,
  };
}

function placeholderText(item: Item): string {
  return typeof item.value === 'object' ? wrongType('a string, an integer or a bool', item) : String(item.value);
}

function packageName({ value, origin }: Item<string>): string {
  if (JAVA_PACKAGE.test(value)) return value;
  return fail(`${repr(value)} is not a package name`, { span: origin, hint: 'write one such as org.example.notes' });
}

function statedLevels({ variables }: Folder, manifest: ModuleManifest | undefined): Draft['levels'] {
  const written = (value: number | undefined): Item<number> | undefined =>
    manifest && value !== undefined ? { value, origin: manifest.origin } : undefined;
  return {
    compileSdk: variables.integer('ANDROID_COMPILE_SDK'),
    minSdk: variables.integer('ANDROID_MIN_SDK') ?? written(manifest?.minSdk),
    targetSdk: variables.integer('ANDROID_TARGET_SDK') ?? written(manifest?.targetSdk),
  };
}

function versionCodeOf({ variables }: Folder, manifest: ModuleManifest | undefined): VersionCode | undefined {
  const perAbi = variables.flag('ANDROID_ABI_VERSION_CODES') ? variables.get('ANDROID_ABI_VERSION_CODES') : undefined;
  const given = variables.get('ANDROID_VERSION_CODE');
  if (!given) {
    if (!perAbi) return undefined;
    const { origin } = perAbi;
    const code =
      manifest?.versionCode ??
      fail('there is no version code to multiply', { span: origin, hint: 'set ANDROID_VERSION_CODE' });
    return { kind: 'fixed', code, perAbi: true, origin };
  }
  const { value, origin } = given;
  if (value === 'v1') return { kind: 'derived', origin };
  const code = /^\d+$/.test(str(value)) ? Number(str(value)) : 0;
  if (code < 1 || code > HIGHEST_VERSION_CODE) {
    fail(`${repr(value)} is not a version code`, {
      span: origin,
      hint: "give a number from 1 to 2,100,000,000, or 'v1' to derive one from the build id",
    });
  }
  return { kind: 'fixed', code, perAbi: perAbi !== undefined, origin };
}

function shrinkerModeOf({ variables }: Folder): ShrinkerMode | undefined {
  const given = variables.text('ANDROID_SHRINKER_MODE');
  if (!given) return undefined;
  return (
    SHRINKER_MODES.find((mode) => mode === given.value) ??
    fail(`unknown mode ${repr(given.value)}`, {
      span: given.origin,
      hint: `the modes are ${SHRINKER_MODES.join(', ')}`,
    })
  );
}

function toAbi({ value, origin }: Item<string>): Abi {
  if (isAbi(value)) return value;
  const nearest = closestMatch(value, ABIS);
  const hint = nearest ? `did you mean ${nearest}?` : `the ABIs are ${ABIS.join(', ')}`;
  return fail(`unknown ABI '${value}'`, { span: origin, hint });
}

function abisOf({ tree, variables }: Folder, name: Item<string>): Pick<Apk, 'abis' | 'selectedAbis'> {
  const items = variables.list('ANDROID_ABIS');
  const listed = tree.attemptEach(items, toAbi);
  const chosen = chooseAbis(unique(listed), { abis: tree.settings.abis, target: tree.settings.options.target });
  if (chosen.abis.length > 0 && chosen.selectedAbis.length === 0) {
    const diagnostic = warning(`${name.value} has none of the ABIs that were asked for, so it gets no APK`, {
      span: items[0]?.origin,
      hint: `ask for ${chosen.abis.join(' or ')}, or add to ANDROID_ABIS`,
    });
    tree.log({ action: 'diagnostic', diagnostic });
  }
  return chosen;
}
