import { join } from 'node:path';
import type { FeatureContext, Generated } from '../features/feature.js';
import { featuresOf } from '../features/list.js';
import { moduleFolder } from '../model/layout.js';
import type { Module } from '../model/project.js';
import { once } from '../support/collections.js';
import { classPathOf } from './code.js';
import { PACKED } from './modules.js';
import { generateTask, type Planner } from './planner.js';
import { isDebuggable, versionCodeOf } from './apk-spec.js';

/** Adds the tasks of a module's features, and returns all that they give the module. */
export async function planFeatures(planner: Planner, module: Module): Promise<Required<Generated>> {
  const { workspace, options, modules, parts, add } = planner;
  const context: Omit<FeatureContext, 'folder'> = {
    workspace,
    module,
    release: options.release,
    debuggable: module.kind === 'apk' ? isDebuggable(module, options) : !options.release,
    versionCode: () => (module.kind === 'apk' ? versionCodeOf(module, options) : undefined),
    classPath: once(() => classPathOf(planner, module)),
    dependencies: (scopes) => parts.closure(module, scopes),
    packedModules: () => modules.closure(module, PACKED),
    moduleOf: ({ kind, name }) => (kind === 'module' ? modules.get(name) : undefined),
    addTask: add,
    writeText: (path, text) => {
      add(generateTask(workspace, { path, text, folder: module.folder }));
      return path;
    },
  };
  const all: Generated[] = [];
  for (const { feature, options: own } of featuresOf(module)) {
    const folder = join(moduleFolder(workspace, module), feature.name);
    all.push((await feature.generate?.({ ...context, folder }, own)) ?? {});
  }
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
