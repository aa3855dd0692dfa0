import { compareReleases } from '../../../formats/release-number.js';
import { compose, COMPOSE_OPTION } from '../../../features/compose.js';
import { use } from '../../../features/feature.js';
import { IGNORED, refused, VALUE } from '../dsl/block.js';
import { setting } from '../variant/reader.js';
import type { GradlePlugin, PluginContext } from './plugin.js';

/** Each switch of `composeCompiler { }`, with the compiler's option for it and, from Kotlin 2.0.20, its feature flag. */
const SWITCHES: readonly (readonly [name: string, option: string, featureFlag?: string])[] = [
  ['includeSourceInformation', 'sourceInformation'],
  ['includeTraceMarkers', 'traceMarkersEnabled'],
  ['generateFunctionKeyMetaClasses', 'generateFunctionKeyMetaClasses'],
  ['enableStrongSkippingMode', 'experimentalStrongSkipping', 'StrongSkipping'],
  ['enableIntrinsicRemember', 'intrinsicRemember', 'IntrinsicRemember'],
  ['enableNonSkippingGroupOptimization', 'nonSkippingGroupOptimization', 'OptimizeNonSkippingGroups'],
];

export const composePlugin: GradlePlugin = {
  ids: ['org.jetbrains.kotlin.plugin.compose'],
  extensions: {
    composeCompiler: {
      ...Object.fromEntries(SWITCHES.map(([name]) => [name, VALUE])),
      'featureFlags stabilityConfigurationFile stabilityConfigurationFiles targetKotlinPlatforms': refused(
        'droidpkg cannot follow this option of the Compose compiler, which changes the code',
      ),
      // Reports, and additions to the mapping file, are not in the APK.
      'metricsDestination reportsDestination includeComposeMappingFile': IGNORED,
    },
  },
  extensionTypes: { composeCompiler: 'ComposeCompilerGradlePluginExtension' },
  read(context) {
    const { kotlin } = context;
    return kotlin && use(compose, { ...kotlin, flags: [...kotlin.flags, ...flagsOf(context, kotlin.version)] });
  },
};

/** Before Kotlin 2, the Android plugin turned Compose on with `buildFeatures.compose`. */
export const composeBeforeKotlin2: GradlePlugin = {
  ids: [],
  read({ android, kotlin, reader }) {
    if (!android || !kotlin || compareReleases(kotlin.version, '2') >= 0) return undefined;
    if (!reader.flag(setting([android.block], 'buildFeatures.compose'), 'Compose')) return undefined;
    const version = setting([android.block], 'composeOptions.kotlinCompilerExtensionVersion');
    return use(compose, { ...kotlin, composeCompilerVersion: reader.text(version, 'the Compose compiler') });
  },
};

function flagsOf({ project, reader }: PluginContext, kotlinVersion: string): string[] {
  const hasFeatureFlags = compareReleases(kotlinVersion, '2.0.20') >= 0;
  return SWITCHES.flatMap(([name, option, featureFlag]) => {
    const isOn = reader.flag(setting([project], `composeCompiler.${name}`), name);
    if (isOn === undefined) return [];
    const given = featureFlag && hasFeatureFlags ? `featureFlag=${isOn ? '' : '-'}${featureFlag}` : `${option}=${isOn}`;
    return ['-P', COMPOSE_OPTION + given];
  });
}
