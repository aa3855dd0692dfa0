import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { error, fail, failOnErrors } from '../../support/diagnostic.js';
import { isFile, isFolder } from '../../support/files.js';
import type { Environment } from '../../support/log.js';
import { isInside } from '../../support/paths.js';

export const PROJECT_FILE = 'droidpkg.toml';

const ROOT_FILES = [PROJECT_FILE, 'settings.gradle', 'settings.gradle.kts'];

/** A folder, then each folder above it. */
export function ancestorsOf(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestorsOf(parent)];
}

/** The root of the one tree that holds all of `dirs`. */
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

/** A shell leaves the `~` in `--flag=~/x` as it is, so it is expanded here. */
export function resolveUserPath(path: string, base: string, env: Environment): string {
  return /^~([/\\]|$)/.test(path) ? resolve(join(homeFolder(env), path.slice(1))) : resolve(base, path);
}

/** The folder that the package env-paths names, which can only read the environment of this process. */
export function userCacheFolder(env: Environment, platform = process.platform): string {
  const home = homeFolder(env);
  if (platform === 'darwin') return join(home, 'Library', 'Caches', 'droidpkg');
  if (platform === 'win32') {
    return join(env['LOCALAPPDATA'] || join(home, 'AppData', 'Local'), 'droidpkg', 'Cache');
  }
  return join(env['XDG_CACHE_HOME'] || join(home, '.cache'), 'droidpkg');
}

/** Names and URLs stay as they are; anything else is a folder. */
export function resolveRepository(repository: string, base: string, env: Environment): string {
  const isFolderPath = repository !== 'central' && repository !== 'google' && !/^[a-z][\w+.-]+:/i.test(repository);
  return isFolderPath ? resolveUserPath(repository, base, env) : repository;
}
