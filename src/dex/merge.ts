// Merges the dexed parts of an APK into the dex files that a device loads.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import { moduleFolder } from '../model/layout.js';
import type { Apk } from '../model/project.js';
import { groupBy } from '../support/collections.js';
import { fail, failOnErrors } from '../support/diagnostic.js';
import type { Problem } from '../toolchain/problem.js';
import type { Workspace } from '../toolchain/workspace.js';
import type { Dexed } from './dex-parts.js';
import type { Stamps } from './duplicates.js';
import {
  bareSettings,
  dexDiagnostics,
  type DexTarget,
  dexValues,
  NATIVE_MULTIDEX,
  settingsWithPlatform,
} from './settings.js';

/** Android 5 loads at most 100 dex files, and libraries need some of them. */
const MOST_SHARDS = 64;

/**
 * Rules for the classes that must be in classes.dex on a device without native multidex, which runs them before it has
 * installed the other dex files.
 */
const MAIN_DEX_RULES = ['android.app.Application', 'android.app.Instrumentation', 'android.app.backup.BackupAgent']
  .map((base) => `-keep public class * extends ${base} { *; }`)
  .concat('-keep public class * implements java.lang.annotation.Annotation { *; }');

export interface Multidex {
  /** aapt2's rules for the classes that the manifest names. */
  readonly rules: string;
  /** Whether the APK has the library that installs further dex files. */
  readonly installs: boolean;
}

/**
 * Runs a dexer. Below SDK 21 it first tries for one dex file; if the code does not fit, it tries again with rules for
 * what must be in the first, or refuses if nothing would load the others.
 */
export async function withMultidex(
  apk: Apk,
  multidex: Multidex,
  run: (mainDexRules: string[]) => Promise<Problem[]>,
): Promise<Problem[]> {
  const problems = await run([]);
  const overflow = problems.find(({ message }) =>
    /Cannot fit requested classes in a single dex file|Too many (method|field) references/.test(message),
  );
  if (!overflow || apk.minSdk >= NATIVE_MULTIDEX) return problems;
  if (multidex.installs) return run([readFileSync(multidex.rules, 'utf8'), ...MAIN_DEX_RULES]);
  const counts = /\(#.*?\)/.exec(overflow.message)?.[0] ?? '';
  return fail(
    `${apk.name} does not fit in one dex file, and devices below SDK ${NATIVE_MULTIDEX} load only one ${counts}`.trim(),
    {
      hint: `raise the min SDK to ${NATIVE_MULTIDEX}, or depend on androidx.multidex:multidex:2.0.1 and have the Application install it`,
    },
  );
}

/**
 * Groups the archives that change together, so that an edit merges little again. A release has a single group, which
 * gives the fewest dex files.
 */
function groupsOf(dexed: readonly Dexed[], { minSdk, debug }: DexTarget): Map<string, string[]> {
  const archivesOf = (kind: Dexed['part']['kind']): string[] =>
    dexed.filter(({ part }) => part.kind === kind).flatMap(({ archives }) => archives);
  const [code, libraries] = [archivesOf('module'), archivesOf('library')];
  const rest = [...archivesOf('R'), ...dexed.flatMap(({ globals }) => globals)];
  if (minSdk < NATIVE_MULTIDEX || !debug || (libraries.length === 0 && code.length <= 2)) {
    return new Map([['all', [...code, ...rest, ...libraries]]]);
  }
  let next = 0;
  const shards = groupBy(code, () => String(next++ % MOST_SHARDS));
  return new Map([
    ...shards,
    ['R', rest],
    ...(libraries.length > 0 ? [['libraries', libraries] as [string, string[]]] : []),
  ]);
}

/** Each task writes an archive of dex files that a device can load. */
export function mergeTasks(
  workspace: Workspace,
  apk: Apk,
  dexed: readonly Dexed[],
  target: DexTarget,
  multidex: Multidex,
  distinct: Stamps,
): Task[] {
  const { tools } = workspace;
  const legacy = target.minSdk < NATIVE_MULTIDEX;
  return [...groupsOf(dexed, target)].map(([group, archives]) => {
    const output = join(moduleFolder(workspace, apk), 'merged', `${group}.zip`);
    const level = storesDex(apk) ? 0 : target.debug ? 1 : 9;
    return {
      name: group === 'all' ? `merge:${apk.id}` : `merge:${apk.id}:${group}`,
      origin: apk.origin,
      inputs: {
        files: legacy ? [...archives, multidex.rules] : archives,
        orderOnly: [group === 'libraries' ? distinct.libraries : distinct.all],
        values: { ...dexValues(tools, target), level, installs: legacy && multidex.installs },
      },
      outputs: [output],
      skipAfterFailure: true,
      cost: /^\d/.test(group) ? 0.1 : 2,
      async run(context) {
        const problems = await withMultidex(apk, multidex, async (mainDexRules) => {
          // D8 needs the platform's classes only to work out what must be in the first dex file.
          const settings = mainDexRules.length > 0 ? await settingsWithPlatform(target) : bareSettings(target);
          return tools.worker.call('r8', 'Dexer.merge', {
            settings,
            archives,
            mainDexRules,
            level,
            output: context.output(output),
          });
        });
        failOnErrors(
          dexDiagnostics(
            problems.filter(({ error }) => error),
            `cannot merge the code of ${apk.name}`,
            apk.origin,
          ),
        );
      },
    };
  });
}

/** From SDK 28 on, a device runs a stored dex file from the APK and keeps no second copy. */
export function storesDex({ minSdk }: Apk): boolean {
  return minSdk >= 28;
}
