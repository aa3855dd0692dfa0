import { availableParallelism } from 'node:os';
import { dirname, resolve } from 'node:path';
import { versionCodeOf } from '../apk/version-stamp.js';
import { type BuildReport, runBuild, type TaskReport } from '../engine/build.js';
import type { Cache } from '../engine/cache.js';
import { TaskGraph } from '../engine/graph.js';
import type { Dexer } from '../javac/options.js';
import { resolveLibraries } from '../maven/resolve.js';
import type { Abi } from '../model/abi.js';
import type { Project } from '../model/project.js';
import { graphRequests } from '../plan/libraries.js';
import { type Plan, plan } from '../plan/plan.js';
import { type Diagnostic, Failure, warning } from '../support/diagnostic.js';
import { statIfPresent } from '../support/files.js';
import type { Log, Outcome } from '../support/log.js';
import { ToolProcesses } from '../toolchain/processes.js';
import { findToolchain } from '../toolchain/toolchain.js';
import { type CacheOptions, withCache } from './cache.js';
import { inObjdir } from './objdir-lock.js';
import { type LoadedProject, loadProject, logOf, type TreeOptions } from './project.js';
import { type KeyOptions, releaseKey } from './release-key.js';
import { toSources } from './source-map.js';

export interface BuildOptions extends TreeOptions, KeyOptions, CacheOptions {
  /** If this is true, an app bundle is written too. */
  readonly bundle?: boolean;
  readonly dexer?: Dexer;
  /** The number of tasks that run at a time. The default is one for each core. */
  readonly jobs?: number;
  /** If this is true, the build fails when droidpkg.lock is out of date. */
  readonly locked?: boolean;
  /** If this is true, each `task-start` event says why its task runs. */
  readonly explain?: boolean;
  /** If this is true, every task's outputs are put in the objdir, even those that a cached build does not need. */
  readonly keepIntermediates?: boolean;
  readonly signal?: AbortSignal;
  /** Tool processes to keep running after the build, for reuse by the next one. The caller must stop them. */
  readonly processes?: ToolProcesses;
}

export interface BuiltApk {
  readonly path: string;
  readonly kind: 'app' | 'test';
  readonly package: string;
  /** This is null for an APK that serves every ABI. */
  readonly abi: Abi | null;
  /** This is null if the manifest has no version code. */
  readonly versionCode: number | null;
  readonly signed: boolean;
  /** The path of R8's mapping.txt, if the APK was shrunk. */
  readonly mapping?: string;
  /** The path of the merged manifest. It is set only with `keepIntermediates`. */
  readonly manifest?: string;
  /** Every jar of the APK's code. This is set only with `keepIntermediates`. */
  readonly classpath?: readonly string[];
}

export interface BuildResult {
  readonly apks: readonly BuiltApk[];
  /** The build's other outputs, such as jars, AARs and app bundles. */
  readonly files: readonly string[];
  /**
   * `cached` lists every task that did not need to run. `restored` lists those of them whose results came from a cache.
   */
  readonly tasks: { readonly ran: string[]; readonly cached: string[]; readonly restored: string[] };
  readonly timeline: readonly TaskReport[];
}

/**
 * Builds the modules in `dirs`, their dependencies, and the APKs that contain them. Throws a Failure for a user's
 * error.
 */
export function build(options: BuildOptions = {}): Promise<BuildResult> {
  return buildTargets(options);
}

/**
 * Lets a command build other targets than `build` does, by changing the plan. If it adds tasks it needs its own
 * `scope`, or the next ordinary build would remove their outputs as stale.
 */
export interface Targets {
  readonly scope?: string;
  replan(plan: Plan, loaded: LoadedProject): Pick<Plan, 'tasks' | 'targets'>;
}

export async function buildTargets(options: BuildOptions, targets?: Targets): Promise<BuildResult> {
  const loaded = await loadProject(options);
  const { generated } = loaded.project;
  const inSources = (diagnostic: Diagnostic): Diagnostic => toSources(diagnostic, generated);
  const log: Log = (event) =>
    logOf(options)(event.action === 'diagnostic' ? { ...event, diagnostic: inSources(event.diagnostic) } : event);
  const processes = options.processes ?? new ToolProcesses();
  const stop = (): void => processes.stop();
  options.signal?.addEventListener('abort', stop);
  try {
    const defaultPlan = await planBuild(loaded, options, processes, log);
    const planned = targets ? { ...defaultPlan, ...targets.replan(defaultPlan, loaded), apks: [] } : defaultPlan;
    const { settings, project, variant } = loaded;
    const { root, objdir } = settings;
    const buildWith = (cache: Cache): Promise<BuildReport> =>
      runBuild({
        root,
        objdir,
        graph: new TaskGraph(planned.tasks, objdir),
        targets: planned.targets,
        cache,
        jobs: options.jobs ?? availableParallelism(),
        explain: options.explain ?? false,
        deliverAll: options.keepIntermediates ?? false,
        scope: targets?.scope ?? variant,
        isStale: (origin) => wasRead(origin, project),
        signal: options.signal,
        log,
      });
    const { tasks, errors } = await withCache(settings, options, (cache) =>
      inObjdir(settings, log, () => buildWith(cache)),
    );
    if (errors.length > 0) throw new Failure(errors.map(inSources));
    for (const { apks } of planned.apks) {
      const diagnostic = apks[0]?.module.caveat;
      if (diagnostic) log({ action: 'diagnostic', diagnostic });
    }
    if (planned.apks.some(({ apks }) => apks.some(({ signed }) => !signed))) {
      warn(
        log,
        'this release has no key, so it is not signed and no device will install it',
        'sign it with --keystore FILE',
      );
    }
    return resultOf(planned, tasks, options);
  } finally {
    options.signal?.removeEventListener('abort', stop);
    if (!options.processes) stop();
  }
}

function warn(log: Log, message: string, hint: string): void {
  log({ action: 'diagnostic', diagnostic: warning(message, { hint }) });
}

export async function planBuild(
  loaded: LoadedProject,
  options: BuildOptions,
  processes: ToolProcesses,
  log: Log,
): Promise<Plan> {
  const { settings, project, repositories, lockFile, complete, statics, release } = loaded;
  const { root, objdir, overrides, dirs, buildId } = settings;
  const key = release ? releaseKey(options, resolve(options.cwd ?? ''), settings.env) : undefined;
  const newestApi = Math.max(0, ...project.modules.map(({ compileSdk }) => compileSdk));
  const aapt2 = project.modules.map((module) => (module.kind === 'jar' ? undefined : module.aapt2)).find(Boolean);
  const tools = await findToolchain(settings, { repositories, processes, log, newestApi, aapt2 });
  const mode = options.locked ? 'locked' : 'auto';
  const graphs = await resolveLibraries(graphRequests(project), {
    repositories,
    lockFile,
    overrides,
    mode,
    complete,
    statics,
    log,
  });
  const planOptions = {
    release,
    bundle: options.bundle ?? false,
    dexer: options.dexer ?? 'd8',
    releaseKey: key,
    buildId,
  };
  const planned = await plan({
    workspace: { root, objdir, tools },
    options: planOptions,
    project,
    graphs,
    earlier: loaded.tasks,
    dirs,
    log,
  });

  if (planned.targets.length === 0)
    warn(log, `there is nothing to build in ${dirs.join(', ')}`, 'name a folder that has an app, a library or a jar');
  return planned;
}

/**
 * Tells whether a task from an earlier build would have been planned by this one if it still existed, because its build
 * file was read or has been deleted. Only such a task is stale when it is missing from the plan.
 */
function wasRead(origin: string | undefined, { folders, inputs = [] }: Project): boolean {
  return (
    origin === undefined ||
    folders.includes(origin) ||
    inputs.includes(origin) ||
    folders.includes(dirname(origin)) ||
    !statIfPresent(origin)
  );
}

function resultOf(
  { apks, targets }: Plan,
  timeline: readonly TaskReport[],
  { keepIntermediates }: BuildOptions,
): BuildResult {
  const named = (...outcomes: Outcome[]): string[] =>
    timeline.filter(({ outcome }) => outcomes.includes(outcome)).map(({ name }) => name);
  const built = apks.flatMap(({ apks: files, mapping }) =>
    files.map(({ path, module, abi, versionCode, signed, manifest, jars }): BuiltApk => ({
      path,
      kind: module.role,
      package: module.applicationId,
      abi: abi ?? null,
      versionCode: versionCode ?? versionCodeOf(path) ?? null,
      signed,
      mapping,
      ...(keepIntermediates && { manifest, classpath: jars }),
    })),
  );
  return {
    apks: built,
    files: targets.flatMap(({ outputs }) => outputs).filter((path) => !built.some((apk) => apk.path === path)),
    tasks: { ran: named('ran'), cached: named('cached', 'up-to-date'), restored: named('cached') },
    timeline,
  };
}
