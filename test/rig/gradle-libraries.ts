import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { loadProject, type TreeOptions } from '../../src/api/project.js';
import { resolveLibraries } from '../../src/maven/resolve.js';
import type { Part } from '../../src/model/part.js';
import { graphRequests } from '../../src/plan/libraries.js';
import { Modules, PACKED } from '../../src/plan/modules.js';
import { Parts } from '../../src/plan/parts.js';
import { TaskList } from '../../src/plan/task-list.js';
import type { LogEvent } from '../../src/support/log.js';
import type { Workspace } from '../../src/toolchain/workspace.js';
import { renderedFailure } from './libraries.js';
import type { Tree } from './tree.js';

export type LibraryOptions = Omit<TreeOptions, 'env'> & { env?: Record<string, string | undefined>; locked?: boolean };

/** Reads a Gradle project and resolves its libraries as a build would, with only the repositories of its scripts. */
export async function gradleLibraries(tree: Tree, options: LibraryOptions = {}) {
  const events: LogEvent[] = [];
  const log = (event: LogEvent) => void events.push(event);
  const env = {
    ...tree.env,
    DROIDPKG_REPOSITORIES: undefined,
    DROIDPKG_DOWNLOAD_DIR: tree.path('../downloads'),
    DROIDPKG_HTTP_RETRIES: '0',
    ...options.env,
  };
  const loaded = await loadProject({ ...options, cwd: tree.root, env, log });
  const { project, settings } = loaded;
  const mode = options.locked ? 'locked' : 'auto';
  const graphs = await resolveLibraries(graphRequests(project), {
    ...loaded,
    overrides: settings.overrides,
    mode,
    log,
  });
  const modules = new Modules(project);
  const parts = new Parts(
    { root: settings.root, objdir: settings.objdir, tools: { aapt2: {} } } as Workspace,
    modules,
    graphs,
    new TaskList(),
  );
  // Nothing is planned here, so each module gets a part with no files.
  for (const module of modules.all) {
    const { id, name: label, origin, folder } = module;
    parts.set(module, {
      key: `module:${id}`,
      name: id,
      label,
      origin,
      folder,
      kind: 'module',
      jars: [],
      javaResources: [],
    });
  }
  const labels = (list: readonly Part[]) => list.filter(({ kind }) => kind !== 'R').map(({ label }) => label);
  const files = (id: string) => [...(graphs.get(id)?.values() ?? [])].flatMap((library) => library.files);
  return {
    loaded,
    warnings: events.flatMap((event) => (event.action === 'diagnostic' ? [event.diagnostic.message] : [])),
    /** In order of precedence. */
    packed: (id = 'app-debug') => labels(parts.closure(modules.get(id), PACKED)),
    unpacked: (id = 'app-debug') => labels(parts.closure(modules.get(id), ['compileOnly'])),
    classPath: (id = 'app-debug') => labels(parts.classPath(modules.get(id), ['api', 'implementation', 'compileOnly'])),
    files: (id = 'app-debug') => files(id).map(({ path }) => basename(path)),
    /** The comments of the archives that `published` made. */
    comments: (id = 'app-debug') => files(id).map(({ path }) => readFileSync(path, 'latin1').slice(22)),
  };
}

export function libraryErrors(tree: Tree, options?: LibraryOptions) {
  return renderedFailure(gradleLibraries(tree, options), tree.root);
}
