import { readFileSync } from 'node:fs';
import { featuresOf } from '../../features/list.js';
import { USUAL_EXCLUDES, USUAL_MERGES } from '../../frontends/gradle/dsl/packaging.js';
import { gradleOnly } from '../../frontends/gradle/resolution-features.js';
import { addedRules } from '../../frontends/gradle/variant/packaging.js';
import { keepsPackages, USUALLY_IGNORED } from '../../model/plugin-rules.js';
import type { Apk, Library, Module } from '../../model/project.js';
import { isJunk, listFiles } from '../../support/files.js';

// Finds what a Gradle module has that no moz.build variable can express. Each check carries its words for the warning.

type Check = readonly [applies: unknown, what: string];

/** A moz.build packs these assets as they are, and the Gradle plugin unpacks them or leaves them out. */
const CHANGED_BY_PLUGIN = /\.(gz|scc)$|(^|\/)_[^/]*\/|(^|\/)picasa\.ini$/i;
/** A moz.build and the Gradle plugin both leave these assets out. */
const LEFT_OUT_BY_BOTH = /(^|\/)(\.|CVS\/|thumbs\.db$)|~$/i;

function hasOddAssets({ assetDirs }: Apk | Library): boolean {
  return assetDirs
    .flatMap((folder) => listFiles(folder, () => false))
    .some((path) => !LEFT_OUT_BY_BOTH.test(path) && (CHANGED_BY_PLUGIN.test(path) || path.split('/').some(isJunk)));
}

function asserts({ java, kotlin }: Module): boolean {
  return [...java.sources, ...(kotlin?.sources ?? [])].some((file) =>
    /^\s*assert[\s(]/m.test(readFileSync(file, 'latin1')),
  );
}

function androidChecks(module: Apk | Library): Check[] {
  const { plugin } = module;
  if (!plugin) return [];
  const { javaResources, nativeLibraries } = plugin;
  const added = addedRules(plugin);
  const dropsUsual =
    USUAL_EXCLUDES.some((pattern) => !javaResources.excludes.includes(pattern)) ||
    USUAL_MERGES.some((pattern) => !javaResources.merges.includes(pattern));
  return [
    [module.aapt2, 'its own aapt2'],
    [plugin.ignoredAssets.join() !== USUALLY_IGNORED.join(), 'its patterns of assets to ignore'],
    [hasOddAssets(module), 'which of its assets are left out or unpacked'],
    [module.kind === 'library' && Object.values({ ...added }).flat().length > 0, 'the packaging rules of a library'],
    [dropsUsual, 'the usual packaging rules that it takes away'],
    [
      module.kind === 'apk' &&
        added.excludes.some((glob) => /^(\*\*|META-INF\/(\*\*|services))/.test(glob) && !/\.\w+$/.test(glob)),
      'that service files are packed though a rule excludes them',
    ],
    [nativeLibraries.testOnly.length > 0, 'its native libraries that are only for tests'],
    [
      module.kind === 'library' && (module.targetSdk ?? Infinity) < 16,
      'the permissions that its old target SDK implies',
    ],
  ];
}

function apkChecks(apk: Apk): Check[] {
  const { bundle, desugaredLibrary } = apk;
  return [
    [typeof apk.signing === 'object', 'its signing key, which a release build takes from its flags'],
    [apk.signatureSchemes, 'its signature schemes'],
    [
      apk.minify && keepsPackages(apk.plugin),
      'that R8 leaves classes in their packages, which the rule -dontrepackage says',
    ],
    [apk.maxSdk !== undefined, 'its maximum SDK'],
    [
      desugaredLibrary && desugaredLibrary.name !== 'desugar_jdk_libs',
      `that it desugars with ${desugaredLibrary?.name ?? ''}`,
    ],
    [apk.storeDex !== undefined, 'whether its dex files are compressed'],
    [apk.resourceConfigs.some((config) => config.endsWith('dpi')), 'that a density stands for the best match to it'],
    [
      bundle && (bundle.splits.length > 0 || !bundle.storeArchive || bundle.compressesNativeLibraries),
      'the options of its app bundle',
    ],
    [Object.keys(apk.testRunnerArguments ?? {}).length > 0, "the test runner's arguments"],
    [apk.handleProfiling === true || apk.functionalTest === true, 'testHandleProfiling and testFunctionalTest'],
  ];
}

/**
 * Describes what importing a module loses. `assertsAreOn` says whether an APK of the project runs its `assert`
 * statements.
 */
export function losses(module: Module, assertsAreOn: boolean): string[] {
  const checks: Check[] = [
    [
      module.dependencies.some((entry) => entry.kind === 'maven' && entry.exclusions),
      'the exclusions of single dependencies',
    ],
    [module.sdkPlatform, `that it is compiled against ${module.sdkPlatform ?? ''}`],
    [module.platformLibraries?.length, "the platform's optional libraries"],
    [assertsAreOn && asserts(module), 'that its assert statements run'],
    // A feature that has `storage` needs no variable, since it is written as sources, dependencies or Kotlin plugins.
    ...featuresOf(module).map(({ feature: { name, variable, storage } }): Check => [
      !variable && !storage,
      `its ${name}`,
    ]),
    ...(module.kind === 'jar' ? [] : androidChecks(module)),
    ...(module.kind === 'apk' ? apkChecks(module) : []),
  ];
  return [...checks.flatMap(([applies, what]) => (applies ? [what] : [])), ...gradleOnly(module)];
}
