// How a Gradle project asks for a build feature. CONTRIBUTING.md shows how to add a plugin.
import type { FeatureUse } from '../../../features/feature.js';
import type { KotlinCode } from '../../../model/features.js';
import type { BuildConfigField } from '../../../model/project.js';
import type { Block, Shape } from '../dsl/block.js';
import type { Place } from '../syntax/tree.js';
import type { Reader } from '../variant/reader.js';

/** A Gradle plugin that droidpkg follows. The real plugin never runs: `read` looks at what the scripts set for it. */
export interface GradlePlugin {
  /** The ids that apply it; the first is the current one. It has none if it is a part of the Android plugin. */
  readonly ids: readonly string[];
  /** The blocks that it adds to a project, such as `composeCompiler { }`, with the settings that each has. */
  readonly extensions?: Readonly<Record<string, Shape>>;
  /** The class of each block, for scripts that say `configure<Type> { }`, by the block's name. */
  readonly extensionTypes?: Readonly<Record<string, string>>;
  /** It is called for each module of a project that applies the plugin. Return undefined to leave the feature off. */
  read(context: PluginContext): FeatureUse | undefined;
}

export interface PluginContext {
  /** The plugin's blocks are its children: read one of their settings with `setting([project], 'block.name')`. */
  readonly project: Block & { readonly folder: string };
  /** Turns settings into plain values. It stops the build if one of them is not known. */
  readonly reader: Reader;
  /** The line that applies the plugin. */
  readonly place: Place;
  /** Undefined if no plugin compiles Kotlin in this module. */
  readonly kotlin: KotlinCode | undefined;
  /** Undefined in a plain JVM project. */
  readonly android: AndroidContext | undefined;
}

export interface AndroidContext {
  /** The `android { }` block. */
  readonly block: Block;
  /** `test` is the APK of a variant's instrumented tests. */
  readonly kind: 'app' | 'library' | 'test';
  readonly buildType: Block;
  /** The variant's product flavors and then `defaultConfig`, in order of precedence: the first wins. */
  readonly flavors: readonly Block[];
  readonly resDirs: readonly string[];
  /** Whether a switch of `buildFeatures { }` is on, by the scripts or by default. */
  readonly isOn: (name: 'buildConfig' | 'viewBinding') => boolean;
  /** Returns the fields of BuildConfig that come from the variant and from `buildConfigField`. */
  readonly buildConfigFields: () => BuildConfigField[];
}
