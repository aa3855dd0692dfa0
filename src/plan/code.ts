import { aidlFolder, aidlTask, findAidl } from '../javac/aidl.js';
import { buildConfigFile, type BuildFacts } from '../javac/build-config.js';
import { javacTask } from '../javac/javac-task.js';
import { kotlinTask } from '../kotlin/kotlin-task.js';
import { kotlinPart } from '../kotlin/outputs.js';
import { androidParts, type Part } from '../model/part.js';
import type { Module } from '../model/project.js';
import { rPart } from '../resources/r-classes.js';
import { viewBindingTask } from '../resources/view-binding.js';
import { fail } from '../support/diagnostic.js';
import { hasCode } from './parts.js';
import { generateTask, type Planner } from './planner.js';

/** What a module's code is compiled against, apart from the platform and what goes ahead of it. */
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

/** Generates a module's sources, and compiles them with its own. */
export async function planCode(planner: Planner, module: Module, facts: BuildFacts): Promise<void> {
  const { workspace, options, modules, parts, add } = planner;
  checkPlatformLibraries(planner, module);
  if (!hasCode(module)) return;
  const classPath = classPathOf(planner, module);
  const generated: string[] = [];
  planner.generatedSources.set(module, generated);
  if (module.kind !== 'jar' && module.buildConfig) {
    generated.push(
      ...add(generateTask(workspace, buildConfigFile(workspace, module, module.buildConfig, facts))).outputs,
    );
  }
  if (module.kind !== 'jar' && module.viewBinding) {
    const upstream = classPath.flatMap(({ kind, name }) => (kind === 'module' ? [modules.get(name)] : []));
    generated.push(...add(viewBindingTask(workspace, module, upstream, androidParts(classPath))).outputs);
  }
  if (module.java.aidl.length > 0) {
    add(
      aidlTask(
        workspace,
        module,
        await findAidl(workspace, module),
        classPath.flatMap(({ aidlRoots = [] }) => aidlRoots),
        classPath.flatMap(({ aidlArchive }) => aidlArchive ?? []),
      ),
    );
    generated.push(aidlFolder(workspace, module));
  }
  const [boot, processors] = [parts.classPath(module, ['boot']), parts.closure(module, ['processor'])];
  const { dexer } = options;
  if (module.kotlin) {
    const tested = module.kind === 'apk' && module.testTarget !== undefined ? [modules.get(module.testTarget)] : [];
    const friends = tested.map((each) => parts.of(each));
    add(kotlinTask(workspace, module, module.kotlin, { boot, classPath, friends, generated }));
  }
  const ownKotlin = module.kotlin ? [kotlinPart(workspace, module)] : [];
  add(javacTask(workspace, module, { boot, classPath: [...ownKotlin, ...classPath], processors, generated, dexer }));
}
