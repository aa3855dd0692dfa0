import { join } from 'node:path';
import { aarTask } from '../aar/write-aar.js';
import type { Task } from '../engine/task.js';
import { jarTask } from '../javac/jar.js';
import type { LibraryGraph } from '../model/dependency.js';
import { androidParts } from '../model/part.js';
import type { Jar, Library, Module, Project } from '../model/project.js';
import { antManifestTask } from '../resources/ant-manifest.js';
import { libraryManifestTask, mergedManifest } from '../resources/manifest.js';
import { navigationFile } from '../resources/merge-manifests.js';
import { ownSymbols, ownSymbolsTask } from '../resources/own-symbols.js';
import { librarySymbols, rPart, rTask } from '../resources/r-classes.js';
import type { Log } from '../support/log.js';
import { isInside } from '../support/paths.js';
import type { Workspace } from '../toolchain/workspace.js';
import { planApk } from './apk.js';
import { planExtras } from './extras.js';
import { checkNamesakes } from './libraries.js';
import { withGenerated } from './features.js';
import { planModule } from './module.js';
import { Modules, PACKED } from './modules.js';
import type { ApkPlan } from './packages.js';
import { Parts } from './parts.js';
import { generatedFor, generateTask, type Planner, type PlanOptions } from './planner.js';
import { TaskList } from './task-list.js';

export interface PlanRequest {
  readonly workspace: Workspace;
  readonly options: PlanOptions;
  readonly project: Project;
  readonly graphs: ReadonlyMap<string, LibraryGraph>;
  /** Tasks that were made before the tree was read. */
  readonly earlier: readonly Task[];
  /** The folders that the user asked for. */
  readonly dirs: readonly string[];
  readonly log: Log;
}

export interface Plan {
  readonly tasks: readonly Task[];
  /** The tasks to bring up to date: the outputs of the folders that were asked for, and the APKs that hold them. */
  readonly targets: readonly Task[];
  readonly apks: readonly ApkPlan[];
  /** The planner is handed back for commands that plan further tasks. */
  readonly planner: Planner;
  readonly asked: readonly Module[];
}

/** Turns a project into tasks. It runs none of them. */
export async function plan({ workspace, options, project, graphs, earlier, dirs, log }: PlanRequest): Promise<Plan> {
  const tasks = new TaskList();
  const modules = new Modules(project);
  const planner: Planner = {
    workspace,
    options,
    modules,
    parts: new Parts(workspace, modules, graphs, tasks),
    generated: new Map(),
    add: tasks.add,
    log,
  };
  const asked = [...dirs, ...(project.alsoAsked ?? [])];
  const isAskedFor = ({ folder }: { folder: string }): boolean => asked.some((dir) => isInside(dir, folder));
  const holdsWhatIsAskedFor = (apk: Module): boolean =>
    !modules.appOf(apk) && modules.closure(apk, PACKED).some(isAskedFor);

  earlier.forEach(tasks.add);
  for (const file of project.generated) tasks.add(generateTask(workspace, file));
  for (const module of modules.dependenciesFirst) planner.parts.set(module, await planModule(planner, module));
  const targets: Task[] = [];
  const apks: ApkPlan[] = [];
  const everyApk = new Map<Module, ApkPlan>();
  for (const module of modules.all) {
    if (module.kind === 'apk') {
      checkNamesakes(modules, module, graphs);
      const planned = await planApk(planner, module);
      everyApk.set(module, planned);
      if (!isAskedFor(module) && !holdsWhatIsAskedFor(module)) continue;
      apks.push({ ...planned, apks: planned.apks.filter(({ selected }) => selected) });
      targets.push(
        ...planned.apks.filter(({ selected }) => selected).map(({ task }) => task),
        ...(planned.bundle ? [planned.bundle] : []),
      );
    } else {
      const result = module.kind === 'jar' ? planJar(planner, module) : planLibrary(planner, module);
      if (isAskedFor(module)) targets.push(result);
    }
  }
  targets.push(...planExtras(planner, { project, tasks, apks: everyApk, isAskedFor }));
  return { tasks: tasks.all, targets, apks, planner, asked: modules.all.filter(isAskedFor) };
}

function planJar({ workspace, modules, parts, add }: Planner, jar: Jar): Task {
  const { jars, javaResources } = parts.of(jar);
  const owner = jar.holdsROf === undefined ? undefined : modules.get(jar.holdsROf);
  const r = owner?.kind === 'apk' ? rPart(workspace, owner).jars : [];
  return add(
    jarTask(
      jar,
      [...jars, ...r],
      javaResources.map(({ path }) => path),
      jar.output,
    ),
  );
}

function planLibrary(planner: Planner, library: Library): Task {
  const { workspace, parts, add } = planner;
  const whole = withGenerated(library, generatedFor(planner, library));
  const part = parts.of(library);
  add(library.ant ? antManifestTask(workspace, library, library.ant) : libraryManifestTask(workspace, library));
  add(ownSymbolsTask(workspace, whole));
  const libraries = androidParts(parts.closure(library, [...PACKED, 'compileOnly']));
  add(rTask(workspace, library, { linked: undefined, own: ownSymbols(workspace, library), libraries }));
  const classes = join(part.folder, 'classes.jar');
  add(
    jarTask(
      library,
      part.jars,
      part.javaResources.map(({ path }) => path),
      classes,
    ),
  );
  const manifest = mergedManifest(workspace, library);
  const made = { manifest, navigation: navigationFile(manifest), symbols: librarySymbols(part), classes };
  return add(aarTask(workspace, whole, made));
}
