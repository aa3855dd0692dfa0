import { dirname, join, resolve } from 'node:path';
import type { Mozinfo } from '../formats/manifest-condition.js';
import { APP_FOLDER, isGeckoTree } from '../frontends/gecko/detect.js';
import { fail } from '../support/diagnostic.js';
import { isFolder, statIfPresent } from '../support/files.js';
import { isInside } from '../support/paths.js';
import { mozinfoOf, readMozinfo } from './testing/mozinfo.js';
import { resolveTests, type Test } from './testing/resolve.js';
import { selectTests, type TestFilter } from './testing/select.js';
import { type LoadedProject, loadProject, logOf, settingsOf, type TreeOptions } from './project.js';

export interface ListTestsOptions extends Omit<TreeOptions, 'dirs'>, Partial<TestFilter> {
  /**
   * A JSON file of values for the manifests' conditions, such as `skip-if`. They override those from the configuration.
   */
  readonly mozinfoFile?: string;
  /** More values, such as a device's `android_version`. They override those from `mozinfoFile` too. */
  readonly mozinfo?: Mozinfo;
}

export interface TestList {
  /** The list includes disabled tests. */
  readonly tests: readonly Test[];
  /** The values against which the tests' conditions were evaluated. */
  readonly mozinfo: Mozinfo;
  readonly loaded: LoadedProject;
}

/** Resolves, filters and chunks the tests that manifests list in `paths`, by default in `cwd`. It builds nothing. */
export async function listTests(options: ListTestsOptions = {}): Promise<TestList> {
  const { cwd = process.cwd(), mozinfoFile, chunk } = options;
  if (chunk && !(chunk.index >= 1 && chunk.index <= chunk.total)) {
    fail(`there is no chunk ${chunk.index} of ${chunk.total}`, { hint: 'chunks count from 1' });
  }
  const paths = (options.paths?.length ? options.paths : ['.']).map((path) => resolve(cwd, path));
  const absent = paths.find((path) => !statIfPresent(path));
  if (absent) fail(`${absent} does not exist`, { hint: 'name a test, a manifest or a folder' });

  const folders = paths.map((path) => (isFolder(path) ? path : dirname(path)));
  const { root } = await settingsOf({ ...options, dirs: folders, log: undefined });
  // In a Gecko tree, the whole app folder is read: a manifest may be declared by a folder above its tests, and such a
  // tree is not read from its root.
  const app = join(root, APP_FOLDER);
  const dirs = folders.map((folder) => (isGeckoTree(root) && isInside(app, folder) ? app : folder));
  const loaded = await loadProject({ ...options, dirs });
  const mozinfo = {
    ...mozinfoOf(loaded.settings),
    ...(mozinfoFile !== undefined && readMozinfo(resolve(cwd, mozinfoFile))),
    ...options.mozinfo,
  };
  return {
    tests: selectTests(resolveTests(loaded.project, mozinfo, logOf(options)), { ...options, paths }),
    mozinfo,
    loaded,
  };
}
