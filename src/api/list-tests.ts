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
  /** A JSON file of facts for conditions. They win over those of the configuration. */
  readonly mozinfoFile?: string;
  /** Facts that win over those too, such as a device's `android_version`. */
  readonly mozinfo?: Mozinfo;
}

export interface TestList {
  /** Disabled ones too. */
  readonly tests: readonly Test[];
  /** What their conditions were evaluated against. */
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
  // A manifest may be declared by a folder above its tests, and a Gecko tree is not read from its root.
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
