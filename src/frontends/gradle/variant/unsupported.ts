// Stops the build at settings and sources that would change the APK in ways that droidpkg does not implement.
import { basename, join } from 'node:path';
import { warning } from '../../../support/diagnostic.js';
import { codeAt, spanOf } from '../syntax/tree.js';
import type { SourceSets } from './code.js';
import { checkOptions } from './options.js';
import type { PluginDefaults } from './plugin-defaults.js';
import { type Reader, setting } from './reader.js';
import type { Variant } from './variants.js';

type Where = 'project' | 'android' | 'buildType' | 'flavors' | 'layers';

/** Settings that change the APK in ways that droidpkg does not, once they are set to anything but false. */
const UNSUPPORTED: readonly (readonly [where: Where, path: string, what: string])[] = [
  ['android', 'buildFeatures.dataBinding', 'data binding'],
  ['android', 'dataBinding.enable', 'data binding'],
  ['android', 'buildFeatures.mlModelBinding', 'ML model binding'],
  ['android', 'splits.density.enable', 'an APK for each density'],
  ['android', 'splits.language.enable', 'an APK for each language'],
  ['android', 'composeOptions.useLiveLiterals', 'live literals'],
  ['buildType', 'pseudoLocalesEnabled', 'pseudolocales'],
  ['buildType', 'profileable', 'profileable build types'],
  ['buildType', 'testCoverageEnabled', 'test coverage'],
  ['buildType', 'enableAndroidTestCoverage', 'test coverage'],
  ['flavors', 'wearAppUnbundled', 'marking an app as having a Wear app'],
  ['layers', 'javaCompileOptions.annotationProcessorOptions.includeCompileClasspath', 'processors on the class path'],
  ['project', 'licensee.bundleAndroidAsset', "Licensee's report as an asset"],
];

/** Sources that the plugin finds by itself and compiles into the APK, though no script may mention them. */
const UNCOMPILED = [
  ['shaders', 'shaders', /\.(vert|tesc|tese|geom|frag|comp)$/],
  ['renderScript', 'renderscript', /\.(rs|fs)$/],
] as const;

/** These experimental properties are ignored. They concern baseline profiles, tests of other kinds, and C or C++. */
const IDLE_EXPERIMENTS =
  /^android\.experimental\.(art-profile-r8-rewriting|[rd]8\.dex-startup-optimization|force-aot-compilation|enableScreenshotTest|self-instrumenting|buildAllAbisIgnoringIdeOptimizations)$/;

const BASELINE_PROFILE = 'androidx.baselineprofile';
const PROFILING_TYPES = /^(nonMinified|benchmark)[A-Z]/;

function refuseSettings(
  { project, buildType, layers, place }: Variant,
  defaults: PluginDefaults,
  reader: Reader,
): void {
  const blocks = {
    project: [project],
    android: [project.android],
    buildType: [buildType],
    flavors: layers.slice(1),
    layers,
  };
  for (const [where, path, what] of UNSUPPORTED) {
    const entry = setting(blocks[where], path);
    const name = path.replace(/\.enable$/, '').replace(/.*\./, '');
    const isUsuallyOn = path === `buildFeatures.${name}` && defaults.unsupportedFeatures.includes(name);
    if (entry ? !/^(false|)$/.test(reader.text(entry, name) ?? '') : isUsuallyOn)
      reader.refuse(name, `droidpkg does not support ${what}`, entry?.place ?? place);
  }
  const experiments = setting([project.android], 'experimentalProperties');
  for (const name of Object.keys(reader.table(experiments ? [experiments] : [], 'the experimental property'))) {
    if (!IDLE_EXPERIMENTS.test(name))
      reader.refuse(name, `droidpkg cannot follow the experimental property ${name}`, experiments?.place ?? place);
  }
  // The Play plugin's other strategies ask Google Play for the version code of each build that can be published.
  const strategy = setting([project], 'play.resolutionStrategy');
  const keepsCode = (code: string): boolean => /\b(IGNORE|FAIL)[\s)]*$/.test(code) && !/\bif\b|\?/.test(code);
  if (strategy && buildType.value('debuggable') !== true && !keepsCode(codeAt(strategy.place)))
    reader.refuse('resolutionStrategy', 'droidpkg cannot take the version code from Google Play', strategy.place);
  // The baseline profile plugin gives these build types settings, sources and dependencies, even where the script
  // declares them.
  if (project.plugins.has(BASELINE_PROFILE) && project.roles.has('application') && PROFILING_TYPES.test(buildType.name))
    reader.refuse(
      BASELINE_PROFILE,
      `droidpkg cannot follow what ${BASELINE_PROFILE} does to the build type ${buildType.name}`,
      buildType.place ?? place,
    );
}

function refuseSources(
  { project, buildType, layers, place }: Variant,
  sets: SourceSets,
  defaults: PluginDefaults,
  reader: Reader,
): void {
  for (const [feature, kind, names] of UNCOMPILED) {
    const entry = setting([project.android], `buildFeatures.${feature}`);
    if (!(reader.flag(entry, feature) ?? defaults[feature])) continue;
    const [file] = sets.files(kind, names);
    const advice = `compile them before the build, and turn buildFeatures.${feature} off`;
    if (file !== undefined)
      reader.refuse(
        feature,
        `droidpkg cannot compile ${kind}, such as ${basename(file)}`,
        entry?.place ?? place,
        advice,
      );
    const support = feature === 'renderScript' ? setting(layers.slice(1), 'renderscriptSupportModeEnabled') : undefined;
    if (support && reader.flag(support, 'the support library of RenderScript'))
      reader.refuse(
        'renderscriptSupportModeEnabled',
        'droidpkg does not have the support library of RenderScript',
        support.place,
      );
  }
  const debugsJni = setting([buildType], 'jniDebuggable');
  const [tool] = reader.flag(debugsJni, 'jniDebuggable') ? sets.files('jniLibs', /(^|[\\/])gdb(server|\.setup)$/) : [];
  if (debugsJni && tool !== undefined)
    reader.refuse('jniDebuggable', `droidpkg packs only .so files, and not ${basename(tool)}`, debugsJni.place);
}

/** A profile only makes a release start sooner, so it is no reason to stop. */
function warnOfProfile({ project, buildType, place }: Variant, sets: SourceSets, reader: Reader): void {
  if (buildType.value('debuggable') === true) return;
  const { inputs } = reader.run;
  const profile = sets.blocks
    .flatMap(({ name }) =>
      ['baseline-prof.txt', 'baselineProfiles', join('generated', 'baselineProfiles')].map((path) =>
        join('src', name, path),
      ),
    )
    .find((path) => inputs.ask('type', join(project.folder, path)) !== undefined);
  const message = `droidpkg does not pack the baseline profile in ${profile ?? ''}, so the app may start more slowly`;
  if (profile)
    reader.warn(warning(message, { span: spanOf(place), hint: 'build with Gradle the releases that need it' }));
}

export function refuseUnsupported(variant: Variant, sets: SourceSets, defaults: PluginDefaults, reader: Reader): void {
  checkOptions(variant, defaults, reader);
  refuseSettings(variant, defaults, reader);
  refuseSources(variant, sets, defaults, reader);
  warnOfProfile(variant, sets, reader);
}
