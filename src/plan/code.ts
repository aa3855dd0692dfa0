import type { Generated } from '../features/feature.js';
import { FEATURES } from '../features/list.js';
import { javacTask } from '../javac/javac-task.js';
import { Shards } from '../javac/shards.js';
import type { KotlinPluginUse } from '../kotlin/compiler.js';
import { kotlinTask } from '../kotlin/kotlin-task.js';
import { kotlinOutputs, kotlinPart } from '../kotlin/outputs.js';
import type { KotlinCode } from '../model/features.js';
import { signaturesFolder } from '../model/layout.js';
import type { Part } from '../model/part.js';
import type { Module } from '../model/project.js';
import { rPart } from '../resources/r-classes.js';
import { required } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import type { Planner } from './planner.js';

/** What the compilers make of a module. */
export interface CompiledCode extends Pick<Part, 'jars' | 'signatures' | 'kotlin'> {
  /** The folders in which the compilers and the annotation processors leave Java resources. */
  readonly resourceDirs: readonly string[];
}

/** Returns what a module's code is compiled against, apart from the platform and the boot class path. */
export function classPathOf({ workspace, parts }: Planner, module: Module): Part[] {
  const libraries = parts.classPath(module, ['api', 'implementation', 'compileOnly']);
  const r = module.kind === 'jar' ? [] : [rPart(workspace, module)];
  return [...r, ...libraries.filter(({ key }) => key !== r[0]?.key)];
}

function checkPlatformLibraries({ workspace }: Planner, module: Module): void {
  const platform = module.sdkPlatform ?? `android-${module.compileSdk}`;
  for (const { name, origin } of module.platformLibraries ?? []) {
    if (workspace.tools.platform(module).hasLibrary(name)) continue;
    fail(`the library ${name} comes only with an SDK, and no installed ${platform} has it`, {
      span: origin,
      hint: `point ANDROID_HOME at an SDK that has it in platforms/${platform}/optional, or depend on its jar with compileOnly`,
    });
  }
}

function pluginsOf(kotlin: KotlinCode): KotlinPluginUse[] {
  return kotlin.plugins.map((name) => {
    const feature = FEATURES.find((each) => each.name === name);
    return required(feature?.kotlinPlugin?.(kotlin), `the Kotlin plugin ${name}`);
  });
}

/** Compiles a module's own and generated sources: first the Kotlin, and then the Java. */
export function planCode(planner: Planner, module: Module, generated: Required<Generated>): CompiledCode {
  const { workspace, options, modules, parts, add } = planner;
  const { java, kotlin } = module;
  checkPlatformLibraries(planner, module);
  if (java.sources.length + generated.java.length === 0 && !kotlin) return { jars: [], resourceDirs: [] };

  const [boot, classPath] = [parts.classPath(module, ['boot']), classPathOf(planner, module)];
  if (kotlin) {
    const tested = module.kind === 'apk' && module.testTarget !== undefined ? [modules.get(module.testTarget)] : [];
    const inputs = {
      boot,
      classPath,
      friends: tested.map((each) => parts.of(each)),
      generated: [...generated.java, ...generated.kotlin],
      plugins: pluginsOf(kotlin),
    };
    add(kotlinTask(workspace, module, kotlin, inputs));
  }
  const inputs = {
    boot,
    classPath: kotlin ? [kotlinPart(workspace, module), ...classPath] : classPath,
    processors: generated.processors,
    generated: generated.java,
    dexer: options.dexer,
  };
  add(javacTask(workspace, module, inputs));

  const shards = new Shards(workspace, module);
  const ofKotlin = kotlin && kotlinOutputs(workspace, module);
  return {
    jars: [shards.all.map(shards.jar), ofKotlin?.jar ?? []].flat(),
    signatures: signaturesFolder(workspace, module),
    kotlin: ofKotlin,
    resourceDirs: [shards.resources, ofKotlin?.resources ?? []].flat(),
  };
}
