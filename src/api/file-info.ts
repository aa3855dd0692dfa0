import { dirname, resolve } from 'node:path';
import { isGeckoTree } from '../frontends/gecko/detect.js';
import { describeFile, type FileInfo } from '../frontends/mozbuild/file-info.js';
import { SourceTree } from '../frontends/mozbuild/source-tree.js';
import { fail, failOnErrors } from '../support/diagnostic.js';
import { isFolder } from '../support/files.js';
import { isInside } from '../support/paths.js';
import { configureTree, logOf, type TreeOptions } from './project.js';

export interface FileInfoOptions extends Omit<TreeOptions, 'dirs'> {
  readonly paths: readonly string[];
}

function nearestFolder(path: string): string {
  return isFolder(path) ? path : nearestFolder(dirname(path));
}

/** Returns the metadata that the tree's `with Files` blocks give to each path. */
export async function fileInfo(options: FileInfoOptions): Promise<FileInfo[]> {
  const paths = options.paths.map((path) => resolve(options.cwd ?? '', path));
  const { settings } = await configureTree({ ...options, dirs: paths.map(nearestFolder) });
  // MOZ_BUILD_APP is cleared, or the root moz.build of a Gecko tree would include all of Gecko.
  const config = isGeckoTree(settings.root) ? { ...settings.config, MOZ_BUILD_APP: '' } : settings.config;
  const tree = new SourceTree({ ...settings, config }, logOf(options));
  const described = tree.attemptEach(paths, (path) => {
    if (!isInside(settings.root, path))
      fail(`${path} is outside the tree`, { hint: `name a file in ${settings.root}` });
    return describeFile(tree, path);
  });
  failOnErrors(tree.errors);
  return described;
}
