import { join, resolve } from 'node:path';
import type { Settings } from '../config/settings.js';
import { readManifest } from '../../formats/manifest.js';
import { ABIS } from '../../model/abi.js';
import type { Dependency } from '../../model/dependency.js';
import type { Apk, ExtraEntry, VersionCode } from '../../model/project.js';
import { keyPrefix } from '../../model/static-aar.js';
import { declareApk } from '../mozbuild/declare-android.js';
import { declareJars } from '../mozbuild/declare-jar.js';
import { jarDependencies } from '../mozbuild/dependencies.js';
import { type Folder, readInput } from '../mozbuild/folder.js';
import { addGenerated } from '../mozbuild/generate.js';
import type { Draft } from '../mozbuild/link.js';
import type { Item } from '../mozbuild/python/values.js';
import { required, unique } from '../../support/collections.js';
import { fail, type Span, warning } from '../../support/diagnostic.js';
import { versionCodeFor } from '../../versioncode/version-code.js';
import { aaptOptionsOf } from './aapt-recipe.js';
import { binaryEntries, isWorthDeflating, versionWarnings } from './binaries.js';
import { CONFVARS_FILE } from './detect.js';
import { dexOptionsOf } from './dex-recipes.js';
import { generateLocaleResources } from './locale-resources.js';
import { appPackaging, baseMakesFinalIds } from './packaging-rules.js';
import { recipesOf } from './recipes.js';
import { VECTOR_LIBRARIES } from './usual-libraries.js';

/** The package of the app's R class, whatever the application id, unless the aapt recipe names another. */
const NAMESPACE = 'org.mozilla.gecko';
const JAR_KEY_ENDINGS = ['JAR_LIB', 'AAR_LIB', 'AAR_INTERNAL_LIB'];
const NO_ENGINE = warning('the APK will install but will not start, since it has no native libraries and no omni.ja', {
  hint: 'droidpkg compiles no C++; take those from a build of this version with --with-gecko-binaries=APK-OR-FOLDER',
});

/**
 * Declares the browser's APK. mobile/android/base declares none in its moz.build, but builds it with make recipes,
 * which this function stands in for.
 */
export function declareMainApp(base: Folder): Draft[] {
  const { tree } = base;
  const { config, options } = tree.settings;
  const errorsBefore = tree.errors.length;
  generateLocaleResources(base);
  if (tree.errors.length > errorsBefore) return [];

  const origin = { file: base.file };
  const name = required(config['MOZ_APP_NAME'], 'MOZ_APP_NAME');
  const recipes = recipesOf(base);
  const [aapt, dex, packaging] = [aaptOptionsOf(base, recipes.aapt), dexOptionsOf(base, recipes), appPackaging(tree)];
  const { module, levels } = declareApk(base, { value: name, origin }, { value: aapt?.namespace ?? NAMESPACE, origin });
  if (aapt?.manifest) checkManifest(base, aapt.manifest, module.manifest);
  const constrained = options.resourceConstrained ? base.makefile.words('CONSTRAINED_AAPT_CONFIGURATIONS') : [];
  const app: Draft = {
    levels,
    module: {
      ...module,
      dependencies: [...packedJars(base, dex.jars, origin), ...module.dependencies],
      proguardFiles: [...dex.proguardFiles, ...module.proguardFiles],
      versionCode:
        module.versionCode ?? writtenVersionCode(base, module.manifest) ?? versionCode(tree.settings, origin),
      abis: ABIS,
      selectedAbis: ABIS.filter((abi) => abi === options.target),
      finalIds: Boolean(module.finalIds) || (aapt?.finalIds ?? baseMakesFinalIds(tree)),
      resDirs: unique([...(aapt?.resDirs ?? []), ...module.resDirs]),
      assetDirs: unique([...(aapt?.assetDirs ?? []), ...module.assetDirs]),
      extraPackages: unique([...module.extraPackages, ...(aapt?.extraPackages ?? [])]),
      resourceConfigs: [...module.resourceConfigs, ...(aapt?.resourceConfigs ?? constrained.map(({ value }) => value))],
      noCompress: [...(module.noCompress ?? []), ...(aapt?.noCompress ?? [])],
      storeDex: packaging.storesDex,
      extraEntries: geckoEntries(base, module, packaging.rootFiles),
      caveat: options.geckoBinaries ? undefined : NO_ENGINE,
    },
  };
  return [...declareJars(base, module.id), app];
}

function checkManifest({ objdir, folder }: Folder, { value, origin }: Item<string>, manifest = ''): void {
  const usual = [manifest, join(objdir, 'AndroidManifest.xml'), join(folder, 'AndroidManifest.xml')];
  if (!value || [objdir, folder].some((from) => usual.includes(resolve(from, value)))) return;
  fail(`this recipe gives aapt the manifest ${value}, which moz.build does not name`, {
    span: origin,
    hint: 'name it in ANDROID_MANIFEST_FILE too',
  });
}

function packedJars(base: Folder, inRecipes: readonly Item<string>[], origin: Span): Dependency[] {
  const { makefile, tree } = base;
  const built = makefile.words('ALL_JARS');
  if (built.length === 0) {
    fail('the Makefile.in beside this file sets no ALL_JARS', {
      span: origin,
      hint: 'list there the jars that the app packs',
    });
  }
  const bundled = makefile.words('java_bundled_libs', ':');
  // A library that stands in for one of the tree's may need others, which the tree's lists cannot know.
  const { aars, config } = tree.settings;
  const unlisted = aars
    .filter(({ name, neededBy }) => neededBy ?? VECTOR_LIBRARIES.includes(name))
    .flatMap((aar) => JAR_KEY_ENDINGS.flatMap((ending) => config[keyPrefix(aar) + ending] ?? []))
    .map((value) => ({ value, origin }));
  return jarDependencies(base, [...built, ...bundled, ...unlisted, ...inRecipes], 'api');
}

/** Computes the version code that the tree's Makefile.in gets by running a script. */
export function appVersionCode(settings: Settings): number {
  const { root, config, options, buildId } = settings;
  const code = versionCode(settings, { file: join(root, CONFVARS_FILE) });
  return versionCodeFor(code, options.target, Number(config['MOZ_ANDROID_MIN_SDK_VERSION'] ?? 0), buildId);
}

/**
 * Returns the manifest's version code if it differs from the computed one, unless the user set
 * MOZ_APP_ANDROID_VERSION_CODE.
 */
function writtenVersionCode(base: Folder, path: string | undefined): VersionCode | undefined {
  const { settings } = base.tree;
  if (!path || settings.given.keys.includes('MOZ_APP_ANDROID_VERSION_CODE')) return undefined;
  const origin = { file: base.file };
  const code = readManifest(readInput(base, { value: path, path, origin }), path).versionCode;
  return code && code !== appVersionCode(settings) ? { kind: 'fixed', code, perAbi: false, origin } : undefined;
}

function versionCode({ config }: Settings, origin: Span): VersionCode {
  const given = config['MOZ_APP_ANDROID_VERSION_CODE'];
  if (!given) return { kind: 'derived', origin };
  if (/^[1-9]\d*$/.test(given)) return { kind: 'fixed', code: Number(given), perAbi: false, origin };
  return fail(`MOZ_APP_ANDROID_VERSION_CODE, '${given}', is not a version code`, {
    hint: 'give a number, or unset it',
  });
}

function geckoEntries(
  base: Folder,
  { applicationId, assetDirs, origin }: Draft<Apk>['module'],
  rootFiles: readonly string[],
): ExtraEntry[] {
  const { settings } = base.tree;
  const { geckoBinaries, target } = settings.options;
  if (!geckoBinaries) return [];
  // package-name.txt is always written afresh, since the binaries may come from a build with another application id.
  const [name, text] = ['package-name.txt', `${applicationId}\n`];
  const path = addGenerated(base, { path: join(base.objdir, name), text }, origin);
  const omnijar = required(settings.config['OMNIJAR_NAME'], 'OMNIJAR_NAME');
  const entries = binaryEntries(geckoBinaries, { abi: required(target, 'the target'), omnijar, rootFiles, assetDirs });
  for (const diagnostic of versionWarnings(entries, settings.config['MOZ_APP_VERSION']))
    base.tree.log({ action: 'diagnostic', diagnostic });
  return [
    ...entries.filter((entry) => entry.name !== name),
    { name, path, deflate: isWorthDeflating(name, Buffer.from(text)) },
  ];
}
