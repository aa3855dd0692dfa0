import { join, resolve } from 'node:path';
import { isAntTree } from '../frontends/ant/detect.js';
import { loadSettings } from '../frontends/config/load-settings.js';
import type { Settings } from '../frontends/config/settings.js';
import type { Task } from '../engine/task.js';
import { isGeckoTree } from '../frontends/gecko/detect.js';
import { isGradleProject } from '../frontends/gradle/is-gradle-project.js';
import { Repositories, type RepositoriesOptions } from '../maven/repositories.js';
import type { Project } from '../model/project.js';
import type { Environment, Log } from '../support/log.js';
import type { Statics } from './static-aars.js';

/** The options of every command that reads a tree. Relative paths start at `cwd`. */
export interface TreeOptions {
  /** The default is this process's current folder. */
  readonly cwd?: string;
  /** The default is this process's environment. */
  readonly env?: Environment;
  /** The folders to work on. The default is `cwd`. */
  readonly dirs?: readonly string[];
  readonly objdir?: string;
  readonly abis?: readonly string[];
  /** Options in the form that a mozconfig's `ac_add_options` takes, such as `--target=i386-linux-android`. */
  readonly configureOptions?: readonly string[];
  /** If this is true, the command fails instead of downloading anything. */
  readonly offline?: boolean;
  readonly release?: boolean;
  /** The variant of a Gradle project to build. */
  readonly variant?: string;
  /** The properties of a Gradle or Ant project, as `-P` gives them. */
  readonly properties?: Readonly<Record<string, string>>;
  /** This receives progress events and warnings. */
  readonly log?: Log;
}

export interface ConfiguredTree {
  readonly settings: Settings;
  readonly repositories: Repositories;
  /** These tasks explode the static AARs that `settings.config` has paths into. */
  readonly tasks: readonly Task[];
  readonly statics: Statics;
  readonly lockFile: string;
}

export interface LoadedProject extends ConfiguredTree {
  readonly project: Project;
  /** This is true if every module of the tree was read, so the lock file can drop the graphs of any others. */
  readonly complete: boolean;
  readonly release: boolean;
  /** Builds of different variants keep their results side by side under this name. It is empty for a moz.build tree. */
  readonly variant: string;
}

/** Says whether static AARs keep the versions in the lock file, or have them chosen again. */
type LockedVersions = 'keep' | 'update';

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

async function configureIfGecko(settings: Settings): Promise<Settings> {
  return isGeckoTree(settings.root)
    ? (await import('../frontends/gecko/configure.js')).configureGecko(settings)
    : settings;
}

/** Loads a tree's settings and completes CONFIG, with the keys from Gecko's configure and from the static AARs. */
export async function configureTree(options: TreeOptions, versions: LockedVersions = 'keep'): Promise<ConfiguredTree> {
  const tree = await withLibraries(await settingsOf(options), options, versions);
  const { given, configured } = tree.settings;
  const { ignored } = configured ?? given;
  const log = logOf(options);
  if (ignored.length > 0)
    log({ action: 'detail', message: `these mozconfig options have no effect: ${ignored.join(' ')}` });
  for (const diagnostic of configured?.warnings ?? []) log({ action: 'diagnostic', diagnostic });
  return tree;
}

async function withLibraries(given: Settings, options: TreeOptions, versions: LockedVersions): Promise<ConfiguredTree> {
  const configured = await configureIfGecko(given);
  const common = { repositories: repositoriesOf(configured, options), lockFile: join(given.root, 'droidpkg.lock') };
  if (configured.aars.length === 0) {
    const isOn = (feature: string): boolean => Boolean(configured.config[feature]);
    const statics = { obtained: [], aars: new Map(), featuresOff: new Map(), digests: new Map(), isOn };
    return { ...common, settings: configured, tasks: [], statics };
  }
  const { withStaticAars } = await import('./static-aars.js');
  const request = { given, configured, configure: configureIfGecko, update: versions === 'update' };
  return { ...common, ...(await withStaticAars({ ...common, ...request, log: logOf(options) })) };
}

/** Reads a tree's build files, whichever kind they are. It builds nothing. */
export function loadProject(options: TreeOptions): Promise<LoadedProject> {
  return loadProjectFor(options, 'keep');
}

export async function loadProjectFor(options: TreeOptions, versions: LockedVersions): Promise<LoadedProject> {
  const configured = await configureTree(options, versions);
  const { settings } = configured;
  const { release = false, variant, properties = {} } = options;
  const log = logOf(options);
  const loaded = { ...configured, release, variant: '', complete: false };

  if (isGeckoTree(settings.root)) {
    const { readGeckoTree } = await import('../frontends/gecko/read-tree.js');
    return { ...loaded, project: readGeckoTree(settings, log) };
  }
  if (isGradleProject(settings.root)) {
    const { readGradleProject } = await import('../frontends/gradle/read-project.js');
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
    const { readAntProjects } = await import('../frontends/ant/read-projects.js');
    const project = await readAntProjects(settings, { variant, release, properties }, log);
    return { ...loaded, project, variant: release ? 'release' : 'debug' };
  }
  const { readMozbuildTree } = await import('../frontends/mozbuild/read-tree.js');
  const complete = settings.dirs.includes(settings.root) && settings.options.tests;
  return { ...loaded, project: readMozbuildTree(settings, log), complete };
}
