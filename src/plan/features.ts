import { join } from 'node:path';
import type { FeatureContext, FeatureUse, Generated } from '../features/feature.js';
import { featuresOf } from '../features/list.js';
import { moduleFolder } from '../model/layout.js';
import type { Apk, Library, Module } from '../model/project.js';
import { once } from '../support/collections.js';
import { isDebuggable, versionCodeOf } from './apk-spec.js';
import { classPathOf } from './code.js';
import { PACKED } from './modules.js';
import { generatedFor, generateTask, type Planner } from './planner.js';

/** Adds the tasks of a module's features, and returns all that they give the module. */
export async function planFeatures(planner: Planner, module: Module): Promise<Required<Generated>> {
  const all: Generated[] = [];
  const plan = async (uses: readonly FeatureUse[]): Promise<void> => {
    const context = contextOf(planner, module, merged(all));
    for (const { feature, options } of uses) {
      const folder = join(moduleFolder(planner.workspace, module), feature.name);
      const generated = (await feature.generate?.({ ...context, folder }, options)) ?? {};
      if (module.kind === 'jar' && (generated.res?.length || generated.assets?.length))
        throw new Error(
          `the feature ${feature.name} gives resources or assets to ${module.name}, which is a plain jar`,
        );
      all.push(generated);
    }
  };
  const uses = featuresOf(module);
  await plan(uses.filter(({ feature }) => !feature.readsResources));
  await plan(uses.filter(({ feature }) => feature.readsResources));
  return merged(all);
}

/** Returns a copy of a module whose folders and rules include the generated ones. */
export function withGenerated<M extends Apk | Library>(module: M, { res, assets, keepRules }: Required<Generated>): M {
  return {
    ...module,
    resDirs: [...module.resDirs, ...res],
    assetDirs: [...module.assetDirs, ...assets],
    proguardFiles: [...module.proguardFiles, ...keepRules],
  };
}

/** The modules that a feature sees include what has been generated for them: for its own module, that is `soFar`. */
function contextOf(planner: Planner, module: Module, soFar: Required<Generated>): Omit<FeatureContext, 'folder'> {
  const { workspace, options, modules, parts, add } = planner;
  const whole = (each: Module): Module =>
    each.kind === 'jar' ? each : withGenerated(each, each === module ? soFar : generatedFor(planner, each));
  return {
    workspace,
    module: whole(module),
    release: options.release,
    debuggable: module.kind === 'apk' ? isDebuggable(module, options) : !options.release,
    versionCode: () => (module.kind === 'apk' ? versionCodeOf(module, options) : undefined),
    classPath: once(() => classPathOf(planner, module)),
    dependencies: (scopes) => parts.closure(module, scopes),
    packedModules: () => modules.closure(module, PACKED).map(whole),
    moduleOf: ({ kind, name }) => (kind === 'module' ? whole(modules.get(name)) : undefined),
    addTask: add,
    writeText: (path, text) => {
      add(generateTask(workspace, { path, text, folder: module.folder }));
      return path;
    },
  };
}

function merged(all: readonly Generated[]): Required<Generated> {
  return {
    java: all.flatMap(({ java = [] }) => java),
    kotlin: all.flatMap(({ kotlin = [] }) => kotlin),
    res: all.flatMap(({ res = [] }) => res),
    assets: all.flatMap(({ assets = [] }) => assets),
    javaResources: all.flatMap(({ javaResources = [] }) => javaResources),
    keepRules: all.flatMap(({ keepRules = [] }) => keepRules),
    compiledRes: new Map(all.flatMap(({ compiledRes = [] }) => [...compiledRes])),
    manifest: all.map(({ manifest = '' }) => manifest).join(''),
    processors: all.flatMap(({ processors = [] }) => processors),
  };
}
