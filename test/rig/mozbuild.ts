import { loadSettings } from '../../src/frontends/config/load-settings.js';
import type { Settings, SettingsRequest } from '../../src/frontends/config/settings.js';
import type { Apk, Jar, Library, Module, Project } from '../../src/model/project.js';
import { readMozbuildTree } from '../../src/frontends/mozbuild/read-tree.js';
import { Failure } from '../../src/support/diagnostic.js';
import type { Log } from '../../src/support/log.js';
import { relativePosix } from '../../src/support/paths.js';
import { renderDiagnostic } from '../../src/support/render-diagnostic.js';
import { type Files, tempTree, Tree } from './tree.js';

export const MANIFEST = '<manifest xmlns:android="http://schemas.android.com/apk/res/android"/>';
export const APP = "ANDROID_APK_NAME = 'app'\nANDROID_APK_PACKAGE = 'org.example.app'\n";

export function manifestWith(attributes: string, children = '') {
  return MANIFEST.replace('/>', ` ${attributes}>${children}</manifest>`);
}

export type FrontEnd = (settings: Settings, log: Log) => Project | Promise<Project>;

/** Runs a front end, and no tool. `output` is all that a user would see. */
export async function readTree(
  files: Files | Tree,
  request: Partial<SettingsRequest> = {},
  frontEnd: FrontEnd = readMozbuildTree,
) {
  const tree = files instanceof Tree ? files : tempTree(files);
  let output = '';
  const log: Log = (event) => {
    if (event.action === 'diagnostic') output += renderDiagnostic(event.diagnostic, { cwd: tree.root });
    if (event.action === 'info') output += `${event.message}\n`;
  };
  let project: Project = { folders: [], modules: [], generated: [] };
  try {
    const settings = await loadSettings(
      { cwd: tree.root, dirs: [], ...request, env: { ...tree.env, ...request.env } },
      log,
    );
    project = await frontEnd(settings, log);
  } catch (thrown) {
    if (!(thrown instanceof Failure)) throw thrown;
    for (const diagnostic of thrown.diagnostics) log({ action: 'diagnostic', diagnostic });
  }

  const short = (path: string) => relativePosix(tree.root, path);
  const find = (id: string): Module => {
    const found = project.modules.find((module) => module.id === id);
    if (!found) throw new Error(`no module ${id} among [${project.modules.map((each) => each.id)}]\n${output}`);
    return found;
  };
  return {
    tree,
    project,
    output,
    ids: project.modules.map(({ id }) => id),
    /** Paths from the root. */
    paths: (paths: readonly string[]) => paths.map(short),
    apk: (id = 'app') => find(id) as Apk,
    jar: (id: string) => find(id) as Jar,
    library: (id: string) => find(id) as Library,
    /** Each as "scope target". */
    dependencies: (id = 'app') =>
      find(id).dependencies.map((each) => {
        if (each.kind !== 'maven') return `${each.scope} ${each.kind === 'module' ? each.id : short(each.path)}`;
        const { group, name, version } = each.coordinate;
        return `${each.scope} ${each.platform ? 'bom ' : ''}${group}:${name}:${version}`;
      }),
    generated: Object.fromEntries(project.generated.map(({ path, text }) => [short(path), text])),
  };
}
