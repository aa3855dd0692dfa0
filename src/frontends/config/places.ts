import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { error, fail, failOnErrors } from '../../support/diagnostic.js';
import { isFile, isFolder } from '../../support/files.js';
import type { Environment } from '../../support/log.js';
import { isInside } from '../../support/paths.js';

export const PROJECT_FILE = 'droidpkg.toml';

const ROOT_FILES = [PROJECT_FILE, 'settings.gradle', 'settings.gradle.kts'];

/** Lists a folder and then each folder above it. */
export function ancestorsOf(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent)];
}

/** Finds the root of the source tree that holds `dirs`. They must all belong to one tree. */
export function findRoot(dirs: readonly string[], cwd: string): string {
  failOnErrors(
    dirs
      .filter((dir) => !isFolder(dir))
      .map((dir) =>
        error(isFile(dir) ? `${dir} is a file, not a folder` : `${dir} does not exist`, {
          hint: 'name a folder of the source tree',
        }),
      ),
  );
  const [root = cwd, ...others] = dirs.map(
    (dir) =>
      ancestorsOf(dir).find((folder) => ROOT_FILES.some((name) => isFile(join(folder, name)))) ??
      (isInside(cwd, dir) ? cwd : dir),
  );
  const other = others.find((folder) => folder !== root);
  if (other) {
    fail(`these folders belong to two trees, ${root} and ${other}`, { hint: 'run droidpkg once for each tree' });
  }
  return root;
}

export function homeFolder(env: Environment): string {
  return env[process.platform === 'win32' ? 'USERPROFILE' : 'HOME'] || homedir();
}

/** Resolves a path against `base`, and expands a leading `~`, which a shell leaves alone in `--flag=~/x`. */
export function resolveUserPath(path: string, base: string, env: Environment): string {
  return /^~([/\\]|$)/.test(path) ? resolve(join(homeFolder(env), path.slice(1))) : resolve(base, path);
}

/**
 * Returns the cache folder that the package env-paths would. That package reads only this process's environment, not
 * `env`.
 */
export function userCacheFolder(env: Environment, platform = process.platform): string {
  const home = homeFolder(env);
  if (platform === 'darwin') return join(home, 'Library', 'Caches', 'droidpkg');
  if (platform === 'win32') {
    return join(env['LOCALAPPDATA'] || join(home, 'AppData', 'Local'), 'droidpkg', 'Cache');
  }
  return join(env['XDG_CACHE_HOME'] || join(home, '.cache'), 'droidpkg');
}

/** Makes a repository's path absolute. `central`, `google` and URLs stay as they are. */
export function resolveRepository(repository: string, base: string, env: Environment): string {
  const isFolderPath = repository !== 'central' && repository !== 'google' && !/^[a-z][\w+.-]+:/i.test(repository);
  return isFolderPath ? resolveUserPath(repository, base, env) : repository;
}
