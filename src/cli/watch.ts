import { resolve } from 'node:path';
import { isAntTree } from '../frontends/ant/detect.js';
import { loadProject, type TreeOptions } from '../api/project.js';
import { diagnosticsOf } from '../support/diagnostic.js';
import { displayPath } from '../support/render-diagnostic.js';
import { WarmTools } from './daemon/warm-tools.js';
import { interruptibly } from './interrupts.js';
import { formatDiagnostic, type Invocation } from './invocation.js';
import { type BuildFlags, runBuildCommand } from './run-build.js';
import { TreeWatcher } from './tree-watcher.js';

/**
 * Returns an Ant project's folders, to watch them too. Its library projects are usually beside it, outside the root.
 */
async function antFolders(root: string, tree: TreeOptions, cwd: string): Promise<readonly string[]> {
  const dirs = (tree.dirs?.length ? tree.dirs : ['.']).map((dir) => resolve(cwd, dir));
  if (!isAntTree({ root, dirs })) return [];
  // Errors are ignored here, because the build that follows reports them.
  const loaded = await loadProject({ ...tree, log: undefined }).catch(() => undefined);
  return loaded?.project.folders ?? [];
}

/** Builds now and after every change, until it is interrupted. It keeps the tools warm itself, and needs no daemon. */
export function watchAndBuild(
  root: string,
  tree: TreeOptions,
  flags: BuildFlags,
  invocation: Invocation,
): Promise<void> {
  const { cwd, stderr } = invocation;
  const say = (text: string): unknown => flags.quiet || stderr.write(`${text}\n`);
  const ownFiles = [flags.logJson, flags.profile].flatMap((file) => (file === undefined ? [] : resolve(cwd, file)));
  const [watcher, processes] = [new TreeWatcher(root), new WarmTools()];

  async function buildOnce(signal: AbortSignal): Promise<void> {
    try {
      (await antFolders(root, tree, cwd)).forEach((folder) => watcher.include(folder));
      await runBuildCommand(tree, flags, { ...invocation, host: { signal, processes } });
    } catch (thrown) {
      if (!signal.aborted) for (const found of diagnosticsOf(thrown)) stderr.write(formatDiagnostic(found, invocation));
    }
    if (!signal.aborted) say('waiting for changes; Ctrl-C stops');
  }

  return interruptibly(async (signal) => {
    try {
      watcher.start();
      await buildOnce(signal);
      while (!signal.aborted) {
        const [first, ...more] = (await watcher.changes(signal)).filter((path) => !ownFiles.includes(path));
        if (first === undefined) continue;
        say(`${displayPath(first, cwd)}${more.length > 0 ? ` and ${more.length} more` : ''} changed`);
        await buildOnce(signal);
      }
    } finally {
      watcher.close();
      processes.stop();
    }
  });
}
