// What a build feature is. CONTRIBUTING.md shows how to add one.
import type { Task } from '../engine/task.js';
import type { KotlinPluginUse } from '../kotlin/compiler.js';
import type { Dependency, Scope } from '../model/dependency.js';
import type { KotlinCode } from '../model/features.js';
import type { Part } from '../model/part.js';
import type { Apk, Module } from '../model/project.js';
import type { Workspace } from '../toolchain/workspace.js';
import type { FeatureVariable } from './variable.js';

/**
 * Something that a module can ask the build to do beyond compiling and packing its own files, such as view binding.
 * `Options` must be plain JSON, because the model of a Gradle project is cached as JSON.
 */
export interface Feature<Options = unknown> {
  readonly name: string;
  /** How a moz.build file asks for the feature. The variable table, its manual and `droidpkg import` follow from this. */
  readonly variable?: FeatureVariable<Options>;
  /** Where a module keeps the options. Leave it out, and they are kept in `module.features` under the feature's name. */
  readonly storage?: Storage<Options>;
  /** Set this if `generate` returns Kotlin. A module with no Kotlin of its own then gets a Kotlin compiler too. */
  readonly writesKotlin?: boolean;
  /**
   * Set this if `generate` reads the module's res folders. It then runs after the other features, and `resDirs` includes
   * the folders that they generate.
   */
  readonly readsResources?: boolean;
  /** Returns the libraries that the feature adds to the module's dependencies. */
  runtime?(options: Options): Dependency[];
  /** Adds the feature's tasks, and returns what they will write. It runs while the build is planned, before any task. */
  generate?(context: FeatureContext, options: Options): Generated | Promise<Generated>;
  /** Makes the feature a plugin of the Kotlin compiler, which `KOTLIN_PLUGINS` can name. */
  kotlinPlugin?(kotlin: KotlinCode): KotlinPluginUse;
}

/** What a feature gives its module. Each path is a folder that a task writes; sources may also be single files. */
export interface Generated {
  readonly java?: readonly string[];
  readonly kotlin?: readonly string[];
  /** The module's own res folders win over these, and so do its own assets. */
  readonly res?: readonly string[];
  readonly assets?: readonly string[];
  readonly javaResources?: readonly string[];
  /** Files of rules for R8. */
  readonly keepRules?: readonly string[];
  /** For some of the module's res folders, an archive of compiled resources to link in its place. */
  readonly compiledRes?: ReadonlyMap<string, string>;
  /** Elements to merge over an APK's manifest. */
  readonly manifest?: string;
  /** The annotation processors for javac to run. */
  readonly processors?: readonly Part[];
}

/** What a feature may ask about its module while the build is planned. */
export interface FeatureContext {
  readonly workspace: Workspace;
  readonly module: Module;
  /** A folder in the objdir that belongs to this feature and this module. */
  readonly folder: string;
  readonly release: boolean;
  readonly debuggable: boolean;
  /** Returns undefined unless the module is an APK whose build files give it a version code. */
  readonly versionCode: () => number | undefined;
  /** Returns what the module is compiled against. */
  readonly classPath: () => readonly Part[];
  /** Returns the module's dependencies of these scopes, with all that they need at run time. */
  readonly dependencies: (scopes: readonly Scope[]) => readonly Part[];
  /** Returns the module, followed by the modules that it packs. */
  readonly packedModules: () => readonly Module[];
  /** Returns the module that a part is built from, or undefined for a library. */
  readonly moduleOf: (part: Part) => Module | undefined;
  readonly addTask: (task: Task) => Task;
  /** Adds a task that writes a text which is already known, and returns the path. */
  readonly writeText: (path: string, text: string) => string;
}

/** The fields of a module that say which features it has. A front end fills them in before the module is complete. */
export type FeatureFields = Pick<Module, 'features' | 'kotlin' | 'java' | 'dependencies'> &
  Partial<Pick<Apk, OptionsField>>;

type OptionsField = 'buildConfig' | 'viewBinding' | 'vectorDrawables' | 'localeConfig';

export interface Storage<Options> {
  /** Returns undefined if the module does not use the feature. */
  read(module: FeatureFields): Options | undefined;
  /** Returns the fields to change. A feature that follows from a module's files or dependencies needs none. */
  write?(module: FeatureFields, options: Options): Partial<FeatureFields>;
}

/** These features have a field of their own in the model, because programs that call `loadProject` read it there. */
export function inField<Field extends OptionsField>(field: Field): Storage<NonNullable<FeatureFields[Field]>> {
  return { read: (module) => module[field] ?? undefined, write: (_, options) => ({ [field]: options }) };
}

/** A feature, with the options that a module gives it. */
export interface FeatureUse {
  readonly feature: Feature;
  readonly options: unknown;
}

/** Pairs a feature with options, and has the type checker see that they fit. */
export function use<Options>(feature: Feature<Options>, options: Options): FeatureUse {
  return { feature, options };
}

/** Returns a copy of a module that has one more feature. */
export function withFeature<M extends FeatureFields>(module: M, { feature, options }: FeatureUse): M {
  if (feature.storage) return { ...module, ...feature.storage.write?.(module, options) };
  return { ...module, features: { ...module.features, [feature.name]: options } };
}
