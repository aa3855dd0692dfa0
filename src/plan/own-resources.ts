import { pngDensities } from '../model/features.js';
import type { Apk, Library } from '../model/project.js';
import { compileFolderTask } from '../resources/compile.js';
import { localeConfigFolder, localeConfigTask } from '../resources/locale-config.js';
import { vectorTasks } from '../resources/vectors.js';
import { PACKED } from './modules.js';
import type { Planner } from './planner.js';

/** Compiles a module's res folders, and the resources that are generated from them. */
export function planOwnResources({ workspace, options, modules, add }: Planner, module: Apk | Library): void {
  const compile = (dir: string): unknown => add(compileFolderTask(workspace, dir, module, options.release));
  module.resDirs.forEach(compile);
  if (pngDensities(module).length > 0)
    module.resDirs.flatMap((dir) => vectorTasks(workspace, module, dir)).forEach(add);
  if (module.kind === 'apk' && module.localeConfig) {
    const resDirs = modules.closure(module, PACKED).flatMap((each) => (each.kind === 'jar' ? [] : each.resDirs));
    add(localeConfigTask(workspace, module, module.localeConfig, resDirs));
    compile(localeConfigFolder(workspace, module));
  }
}
