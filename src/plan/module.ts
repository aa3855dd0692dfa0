import type { Generated } from '../features/feature.js';
import { moduleFolder } from '../model/layout.js';
import type { AndroidPart, FileSource, Part } from '../model/part.js';
import type { Apk, Library, Module } from '../model/project.js';
import { compiledResources, compileFolderTask } from '../resources/compile.js';
import { mergedManifest } from '../resources/manifest.js';
import { ownSymbols } from '../resources/own-symbols.js';
import { unique } from '../support/collections.js';
import { planCode } from './code.js';
import { planFeatures, withGenerated } from './features.js';
import type { Planner } from './planner.js';

/**
 * Plans a module's features, resources and code, and returns what the module gives to those that use it. The modules
 * that it depends on must have been planned already.
 */
export async function planModule(planner: Planner, module: Module): Promise<Part> {
  const generated = await planFeatures(planner, module);
  planner.generated.set(module, generated);
  const android = module.kind === 'jar' ? undefined : planAndroidPart(planner, module, generated);
  const { resourceDirs, ...code } = planCode(planner, module, generated);
  return {
    key: `module:${module.id}`,
    name: module.id,
    label: module.name,
    origin: module.origin,
    folder: moduleFolder(planner.workspace, module),
    kind: 'module',
    ...code,
    javaResources: folders([...module.java.resourceDirs, ...resourceDirs, ...generated.javaResources]),
    aidlRoots: unique(module.java.aidl.map(({ root }) => root)),
    android,
  };
}

function planAndroidPart(
  { workspace, options, add }: Planner,
  module: Apk | Library,
  generated: Required<Generated>,
): AndroidPart {
  const { resDirs, assetDirs, jniDirs, proguardFiles } = withGenerated(module, generated);
  for (const dir of resDirs) add(compileFolderTask(workspace, dir, module, options.release));
  return {
    manifest: mergedManifest(workspace, module),
    symbols: ownSymbols(workspace, module),
    resources: resDirs.map((dir) => generated.compiledRes.get(dir) ?? compiledResources(workspace, dir)),
    assets: folders(assetDirs),
    jni: folders(jniDirs),
    proguardFiles,
  };
}

function folders(paths: readonly string[]): FileSource[] {
  return paths.map((path) => ({ path }));
}
