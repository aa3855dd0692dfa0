import { copyFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isAntTree } from '../frontends/ant/detect.js';
import type { Settings } from '../frontends/config/settings.js';
import { examine, type Finding, type CheckResult } from './doctor/finding.js';
import { checkFolder } from './doctor/folders.js';
import { checkRepositories } from './doctor/repositories.js';
import { checkAapt2, checkAdb, checkJdk, checkSdk } from './doctor/tools.js';
import { isGeckoTree } from '../frontends/gecko/detect.js';
import { isGradleProject } from '../frontends/gradle/is-gradle-project.js';
import { groupBy } from '../support/collections.js';
import type { Diagnostic } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import type { Log } from '../support/log.js';
import { inTemporaryFolder } from '../support/temporary.js';
import { count } from '../support/text.js';
import { ToolProcesses } from '../toolchain/processes.js';
import { planBuild } from './build.js';
import { type LoadedProject, loadProject, logOf, settingsOf, type TreeOptions } from './project.js';
import { withTools } from './with-tools.js';

export type { Finding };

function kindOf({ root, dirs, files }: Settings): string | undefined {
  if (isGeckoTree(root)) return 'Gecko tree';
  if (isGradleProject(root)) return 'Gradle project';
  if (isAntTree({ root, dirs })) return 'Ant project';
  const isMarked = files.length > 0 || [root, ...dirs].some((folder) => isFile(join(folder, 'moz.build')));
  return isMarked ? 'moz.build tree' : undefined;
}

/**
 * Resolves the libraries and plans the tasks as a build does, but on a copy of the lock file, so nothing is changed.
 */
function dryRun(loaded: LoadedProject, options: TreeOptions, log: Log): Promise<unknown> {
  return inTemporaryFolder((folder) => {
    const lockFile = join(folder, basename(loaded.lockFile));
    if (isFile(loaded.lockFile)) copyFileSync(loaded.lockFile, lockFile);
    return planBuild({ ...loaded, lockFile }, options, new ToolProcesses(), log);
  });
}

function contentsOf({ project }: LoadedProject): string {
  const kinds = groupBy(project.modules, (module) => (module.kind === 'apk' ? module.role : module.kind));
  const nouns = { app: ['app'], test: ['test APK'], library: ['library', 'libraries'], jar: ['jar'] } as const;
  const counts = [...kinds].map(([kind, { length }]) => count(length, nouns[kind][0], nouns[kind][1]));
  return counts.join(', ') || 'nothing to build';
}

/** Checks this machine and, without building it, the tree. It changes no source, and does not run adb. */
export async function doctor(options: TreeOptions = {}): Promise<Finding[]> {
  const warnings: Diagnostic[] = [];
  const log: Log = (event) => {
    if (event.action === 'diagnostic') warnings.push(event.diagnostic);
    else if (event.action !== 'info') logOf(options)(event);
  };
  const quiet = { ...options, log: undefined };
  let settings = await settingsOf(quiet);
  const { root, objdir, cacheDir, downloadDir } = settings;
  const kind = kindOf(settings);

  const jdk = await examine('JDK', 'none that works', () => checkJdk(settings));
  const sdk = await examine('SDK', 'not usable', () => checkSdk(settings));
  const hasTools = jdk.status !== 'error' && sdk.status !== 'error';
  const tree = await examine('tree', `this ${kind ?? 'tree'} cannot be built`, async (): Promise<CheckResult> => {
    if (!kind) return { summary: 'none here; droidpkg init writes one' };
    const loaded = await loadProject({ ...options, log });
    // The loaded project's settings replace ours, because Gradle's scripts name repositories too.
    settings = loaded.settings;
    if (hasTools) await dryRun(loaded, options, log);
    const verdict = hasTools ? 'can be built' : 'can be read';
    return { summary: `the ${kind} in ${root} ${verdict}: ${contentsOf(loaded)}`, problems: warnings };
  });

  const folder = (subject: string, path: string, setting: string): Promise<Finding> =>
    examine(subject, path, () => checkFolder(path, `choose another folder with ${setting}`));
  const others = await Promise.all([
    ...(hasTools ? [examine('aapt2', 'not usable', () => withTools(quiet, checkAapt2))] : []),
    ...(sdk.status === 'error' ? [] : [examine('adb', 'not usable', () => checkAdb(settings))]),
    examine('repositories', 'not usable', () => checkRepositories(settings, options.offline ?? false)),
    folder('downloads', downloadDir, 'DROIDPKG_DOWNLOAD_DIR'),
    folder('cache', cacheDir, 'DROIDPKG_CACHE_DIR'),
    ...(kind ? [folder('objdir', objdir, '--objdir')] : []),
  ]);
  return [jdk, sdk, ...others, tree];
}
