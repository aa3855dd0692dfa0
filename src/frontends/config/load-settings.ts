import { join, resolve } from 'node:path';
import { type Abi, ABIS, isAbi } from '../../model/abi.js';
import { once, unique } from '../../support/collections.js';
import { closestMatch, type Diagnostic, error, failOnErrors } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';
import type { Environment, Log } from '../../support/log.js';
import { findBuildId } from './build-id.js';
import { findMozconfig, runMozconfig } from './mozconfig.js';
import { checkObjdirPlace } from './objdir.js';
import { findRoot, PROJECT_FILE, resolveRepository, resolveUserPath, userCacheFolder } from './places.js';
import type { ProjectFile } from './project-file.js';
import { resolveOptions } from './resolve-options.js';
import type { Settings, SettingsRequest } from './settings.js';

const DEFAULT_OBJDIR = 'obj-android';
const DEFAULT_REPOSITORIES = ['central', 'google'];

/**
 * Matches the shell variables of a mozconfig that become CONFIG keys. The others stay out, since they may hold secrets.
 */
const GECKO_VARIABLE = /^(MOZ_(?!OBJDIR$)|MOZILLA_|ANDROID_PACKAGE_NAME$)/;

/** Finds the tree, and puts its settings together: flags override the mozconfig, which overrides droidpkg.toml. */
export async function loadSettings(request: SettingsRequest, log: Log): Promise<Settings> {
  const cwd = resolve(request.cwd);
  const dirs = request.dirs.length > 0 ? unique(request.dirs.map((dir) => resolve(cwd, dir))) : [cwd];
  const root = findRoot(dirs, cwd);

  const projectFile = [join(root, PROJECT_FILE)].find(isFile);
  const project = await loadProjectFile(projectFile, request.env);
  const mozconfigFile = findMozconfig(root, cwd, request.env);
  const mozconfig = mozconfigFile ? await runMozconfig(mozconfigFile, root, request.env, log) : undefined;
  const env = mozconfig?.env ?? request.env;

  const variables = Object.entries(mozconfig?.variables ?? {}).filter(
    ([name]) => GECKO_VARIABLE.test(name) || Object.hasOwn(project.config, name),
  );
  const given = [
    ...(mozconfig?.options ?? []),
    ...(request.configureOptions ?? []).map((text) => ({ text, base: cwd })),
  ];
  const { options, config, triple, ignored, diagnostics } = resolveOptions(
    given,
    { ...project.config, ...Object.fromEntries(variables) },
    { root, env },
  );
  failOnErrors([...diagnostics, ...(request.abis ?? []).filter((name) => !isAbi(name)).map(unknownAbi)]);
  for (const diagnostic of diagnostics) log({ action: 'diagnostic', diagnostic });

  const chosen = request.objdir ? undefined : mozconfig?.objdir;
  const objdir = request.objdir
    ? resolveUserPath(request.objdir, cwd, env)
    : resolveUserPath(chosen?.path.replaceAll('@CONFIG_GUESS@', triple ?? 'android') ?? DEFAULT_OBJDIR, root, env);
  checkObjdirPlace({ root, objdir }, chosen?.span);

  /**
   * A relative path starts at the current folder if the caller set the variable, and at the root if the mozconfig did.
   */
  const baseOf = (name: string): string => (env[name] === request.env[name] ? cwd : root);
  const folderIn = (name: string, usual: string): string =>
    resolveUserPath(env[name] || join(userCacheFolder(env), usual), baseOf(name), env);
  const repositories = (env['DROIDPKG_REPOSITORIES'] ?? '')
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean)
    .map((item) => resolveRepository(item, baseOf('DROIDPKG_REPOSITORIES'), env));

  return {
    root,
    objdir,
    dirs,
    env,
    files: [projectFile, mozconfigFile].filter((file) => file !== undefined),
    cacheDir: folderIn('DROIDPKG_CACHE_DIR', 'tasks'),
    downloadDir: folderIn('DROIDPKG_DOWNLOAD_DIR', 'downloads'),
    repositories: unique(repositories.length > 0 ? repositories : (project.repositories ?? DEFAULT_REPOSITORIES)),
    listsRepositories: project.repositories !== undefined,
    overrides: project.overrides,
    aars: project.aars,
    gradle: project.gradle,
    config,
    options,
    given: {
      options: given.map(({ text }) => text),
      ignored: unique(ignored),
      variables: mozconfig?.variables ?? {},
      keys: Object.keys(config),
    },
    abis: request.abis && unique<Abi>(request.abis.filter(isAbi)),
    buildId: once(() => findBuildId({ root, objdir, env })),
  };
}

async function loadProjectFile(file: string | undefined, env: Environment): Promise<ProjectFile> {
  if (!file)
    return { repositories: undefined, config: {}, aars: [], overrides: {}, gradle: { ignore: [], values: {} } };
  const { readProjectFile } = await import('./project-file.js');
  return readProjectFile(file, env);
}

function unknownAbi(name: string): Diagnostic {
  const nearest = closestMatch(name, ABIS);
  return error(`unknown ABI '${name}'`, {
    hint: nearest ? `did you mean ${nearest}?` : `the ABIs are ${ABIS.join(', ')}`,
  });
}
