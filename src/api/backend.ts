import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { eclipseBackend, eclipseNeeds } from './backend/eclipse.js';
import { makeBackend } from './backend/make.js';
import { type BackendFiles, type BackendResult, writeBackend } from './backend/write.js';
import { TaskGraph } from '../engine/graph.js';
import type { Task } from '../engine/task.js';
import type { Plan } from '../plan/plan.js';
import { groupBy, required, unique } from '../support/collections.js';
import { relativePosix } from '../support/paths.js';
import { mozinfoOf } from './testing/mozinfo.js';
import { resolveTests } from './testing/resolve.js';
import { buildTargets } from './build.js';
import { inObjdir } from './objdir-lock.js';
import { type LoadedProject, loadProject, logOf, type TreeOptions } from './project.js';

export type BackendName = 'eclipse' | 'make' | 'test-manifest';

const PROGRAM = fileURLToPath(new URL('../bin/droidpkg.js', import.meta.url));

/** Writes files into the objdir that describe the tree to another tool: Eclipse, make or a test harness. */
export async function runBackend(name: BackendName, options: TreeOptions = {}): Promise<BackendResult> {
  const [{ settings }, files] = await BACKENDS[name](options);
  return inObjdir(settings, logOf(options), () => Promise.resolve(writeBackend(settings.objdir, name, files)));
}

/** Plans the build, and runs only the tasks that `choose` returns. */
async function planAndRun(
  options: TreeOptions,
  choose: (plan: Plan, loaded: LoadedProject, graph: TaskGraph) => Task[],
): Promise<{ plan: Plan; loaded: LoadedProject; graph: TaskGraph }> {
  let seen: Awaited<ReturnType<typeof planAndRun>> | undefined;
  const replan = (plan: Plan, loaded: LoadedProject): Pick<Plan, 'tasks' | 'targets'> => {
    seen = { plan, loaded, graph: new TaskGraph(plan.tasks, loaded.settings.objdir) };
    return { tasks: plan.tasks, targets: choose(plan, loaded, seen.graph) };
  };
  await buildTargets({ ...options, keepIntermediates: true }, { replan });
  return required(seen, 'the plan');
}

/** Converts the options back to command-line flags. `-C` is included, so relative paths keep their meaning. */
function flagsOf(options: TreeOptions, { settings }: LoadedProject): string[] {
  const { cwd = '', abis, release, variant, properties = {}, offline, configureOptions = [] } = options;
  return [
    ...['-C', resolve(cwd), '--objdir', settings.objdir],
    ...(abis ? ['--abi', abis.join()] : []),
    ...(release ? ['--release'] : []),
    ...(offline ? ['--offline'] : []),
    ...(variant === undefined ? [] : ['--variant', variant]),
    ...Object.entries(properties).flatMap(([key, value]) => ['-P', `${key}=${value}`]),
    ...configureOptions,
  ];
}

const BACKENDS: Record<BackendName, (options: TreeOptions) => Promise<[LoadedProject, BackendFiles]>> = {
  async eclipse(options) {
    const { plan, loaded } = await planAndRun(options, ({ planner }, { project }, graph) =>
      unique(eclipseNeeds(planner, project).flatMap((path) => graph.producersOf(path))),
    );
    return [loaded, await eclipseBackend(plan.planner, loaded.project)];
  },

  async make(options) {
    const { plan, loaded, graph } = await planAndRun(options, () => []);
    const { settings, project, lockFile } = loaded;
    const { root, objdir, dirs } = settings;
    const request = {
      root,
      objdir,
      dirs,
      graph,
      goals: plan.targets,
      folders: project.folders,
      configuration: [...settings.files, lockFile, ...(project.inputs ?? [])],
      program: [process.execPath, PROGRAM],
      flags: flagsOf(options, loaded),
    };
    return [loaded, makeBackend(request)];
  },

  async 'test-manifest'(options) {
    const loaded = await loadProject(options);
    const { root, objdir } = loaded.settings;
    const mozinfo = mozinfoOf(loaded.settings);
    const tests = groupBy(resolveTests(loaded.project, mozinfo, logOf(options)), ({ path }) =>
      relativePosix(root, path),
    );
    const json = (name: string, value: object): [string, string] => [
      join(objdir, name),
      `${JSON.stringify(value, null, 2)}\n`,
    ];
    return [loaded, new Map([json('all-tests.json', Object.fromEntries(tests)), json('mozinfo.json', mozinfo)])];
  },
};
