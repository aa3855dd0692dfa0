import { clobberObjdir } from '../frontends/config/objdir.js';
import type { Settings } from '../frontends/config/settings.js';
import { sortedBy } from '../support/collections.js';
import { isFolder } from '../support/files.js';
import { inObjdir } from './objdir-lock.js';
import { configureTree, logOf, settingsOf, type TreeOptions } from './project.js';

export type Configuration = Pick<
  Settings,
  'root' | 'objdir' | 'files' | 'cacheDir' | 'downloadDir' | 'repositories' | 'options' | 'config'
>;

/** Returns the configuration that results from droidpkg.toml, the mozconfig and the options. */
export async function configure(treeOptions: TreeOptions = {}): Promise<Configuration> {
  const { root, objdir, files, cacheDir, downloadDir, repositories, options, config } = (
    await configureTree(treeOptions)
  ).settings;
  return {
    root,
    objdir,
    files,
    cacheDir,
    downloadDir,
    repositories: repositories.map((repository) => repository.replace(/(?<=:\/\/)[^/]*@/, '')),
    options,
    config: Object.fromEntries(sortedBy(Object.entries(config), ([key]) => key)),
  };
}

/** Empties the objdir, and returns its path. */
export async function clobber(options: TreeOptions = {}): Promise<string> {
  const settings = await settingsOf(options);
  const empty = (): Promise<void> => {
    clobberObjdir(settings);
    return Promise.resolve();
  };
  if (isFolder(settings.objdir)) await inObjdir(settings, logOf(options), empty);
  return settings.objdir;
}
