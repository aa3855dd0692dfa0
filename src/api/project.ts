import { isAbsolute, join, resolve } from 'node:path';
import { isAntTree } from '../ant/detect.js';
import { loadSettings } from '../config/load-settings.js';
import type { Settings } from '../config/settings.js';
import type { Task } from '../engine/task.js';
import { isGeckoTree } from '../gecko/detect.js';
import { isGradleProject } from '../gradle/is-gradle-project.js';
import { Repositories, type RepositoriesOptions } from '../maven/repositories.js';
import { requireCoordinate } from '../model/dependency.js';
import type { Project } from '../model/project.js';
import type { StaticAar } from '../model/static-aar.js';
import type { Environment, Log } from '../support/log.js';

/** What every command that reads a tree takes. Relative paths start at `cwd`. */
export interface TreeOptions {
  /** Default: that of this process, here and in the next. */
  readonly cwd?: string;
  readonly env?: Environment;
  /** The folders to work on. Default: `cwd`. */
  readonly dirs?: readonly string[];
  readonly objdir?: string;
  readonly abis?: readonly string[];
  /** As `ac_add_options` takes them, such as `--target=i386-linux-android`. */
  readonly configureOptions?: readonly string[];
  /** Fails where it would download. */
  readonly offline?: boolean;
  readonly release?: boolean;
  /** For a Gradle project: the variant, and the properties that `-P` gives. An Ant project takes the properties too. */
  readonly variant?: string;
  readonly properties?: Readonly<Record<string, string>>;
  /** Hears of progress and warnings. */
  readonly log?: Log;
}

export interface ConfiguredTree {
  readonly settings: Settings;
  readonly repositories: Repositories;
  /** They explode the static AARs that `settings.config` points into. */
  readonly tasks: readonly Task[];
}

export interface LoadedProject extends ConfiguredTree {
  readonly project: Project;
  /** Whether the tree has no module but these, so that the lock file need hold nothing else. */
  readonly complete: boolean;
  readonly release: boolean;
  /** Builds of different variants keep their results side by side. A moz.build tree has only one. */
  readonly variant: string;
  readonly lockFile: string;
}

export function logOf({ log }: TreeOptions): Log {
  return log ?? (() => undefined);
}

export function settingsOf(options: TreeOptions): Promise<Settings> {
  const { cwd = process.cwd(), env = process.env, dirs = [], objdir, abis, configureOptions } = options;
  return loadSettings({ cwd: resolve(cwd), env, dirs, objdir, abis, configureOptions }, logOf(options));
}

export function repositoriesOf(
  { repositories, downloadDir, env }: Settings,
  options: TreeOptions,
  ofScripts: Pick<RepositoriesOptions, 'fallbacks' | 'credentials'> = {},
): Repositories {
  return new Repositories({
    repositories,
    downloadDir,
    env,
    offline: options.offline,
    log: logOf(options),
    ...ofScripts,
  });
}

/** A coordinate with no `@extension` names an AAR. */
function archiveOf({ source, origin }: StaticAar, repositories: Repositories): Promise<string> | string {
  if (isAbsolute(source)) return source;
  const coordinate = requireCoordinate(source, origin);
  return repositories.artifact({ ...coordinate, extension: coordinate.extension ?? 'aar' }, { origin });
}

/** A tree's settings, with all of CONFIG. */
export async function configureTree(options: TreeOptions): Promise<ConfiguredTree> {
  let settings = await settingsOf(options);
  if (isGeckoTree(settings.root)) settings = await (await import('../gecko/configure.js')).configureGecko(settings);
  const repositories = repositoriesOf(settings, options);
  if (settings.aars.length === 0) return { settings, repositories, tasks: [] };

  const { configureStaticAars } = await import('../aar/static-aars.js');
  const fetched = await Promise.all(
    settings.aars.map(async (aar) => ({ ...aar, path: await archiveOf(aar, repositories) })),
  );
  const { config, tasks } = configureStaticAars(fetched, settings.objdir);
  return { settings: { ...settings, config: { ...settings.config, ...config } }, repositories, tasks };
}

/** Reads a tree's build files, whichever kind they are. It builds nothing. */
export async function loadProject(options: TreeOptions): Promise<LoadedProject> {
  const configured = await configureTree(options);
  const { settings } = configured;
  const { release = false, variant, properties = {} } = options;
  const log = logOf(options);
  const loaded = {
    ...configured,
    release,
    variant: '',
    complete: false,
    lockFile: join(settings.root, 'droidpkg.lock'),
  };

  if (isGeckoTree(settings.root)) {
    const { readGeckoTree } = await import('../gecko/read-tree.js');
    return { ...loaded, project: readGeckoTree(settings, log) };
  }
  if (isGradleProject(settings.root)) {
    const { readGradleProject } = await import('../gradle/read-project.js');
    const read = await readGradleProject(settings, { variant, release, properties }, log);
    const fallbacks = read.project.modules.find(({ kind }) => kind === 'apk')?.resolution?.rules.packed.repositories;
    const scope = variant ?? (release ? 'release' : 'debug');
    return {
      ...loaded,
      project: read.project,
      release: read.release,
      variant: scope,
      repositories: repositoriesOf(settings, options, { fallbacks, credentials: read.credentials }),
    };
  }
  if (isAntTree(settings)) {
    const { readAntProjects } = await import('../ant/read-projects.js');
    const project = await readAntProjects(settings, { variant, release, properties }, log);
    return { ...loaded, project, variant: release ? 'release' : 'debug' };
  }
  const { readMozbuildTree } = await import('../mozbuild/read-tree.js');
  const complete = settings.dirs.includes(settings.root) && settings.options.tests;
  return { ...loaded, project: readMozbuildTree(settings, log), complete };
}
