import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import type { Module } from '../model/project.js';
import { fail, failOnErrors } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { readEntry, readZip } from '../support/zip-reader.js';
import type { Problem } from '../toolchain/problem.js';
import type { Toolchain } from '../toolchain/toolchain.js';
import type { Dexed } from './dex-parts.js';
import { dexDiagnostics, dexSettings, type DexTarget, dexValues } from './settings.js';

/** Merges code into one bare dex file, as a class loader takes it. */
export function singleDexTask(
  tools: Toolchain,
  { id, name, origin }: Module,
  dexed: readonly Dexed[],
  target: DexTarget,
  path: string,
): Task {
  const archives = dexed.flatMap(({ archives: own, globals }) => [...own, ...globals]);
  return {
    name: `merge:${id}`,
    origin,
    inputs: { files: archives, values: dexValues(tools, target) },
    outputs: [path],
    isFinal: true,
    async run({ output, scratch }) {
      const merged = join(scratch(), 'dex.zip');
      const settings = { ...(await dexSettings(tools, target)), platform: [], withJdk: false };
      const request = { settings, archives, mainDexRules: [], level: 0, output: merged };
      const problems = await tools.worker.call<Problem[]>('r8', 'Dexer.merge', request);
      failOnErrors(dexDiagnostics(problems, `cannot merge ${name}`, origin));
      const [only, ...more] = readZip(merged);
      if (!only)
        fail(`${name} has no class of its own`, { span: origin, hint: 'add Java that its host does not hold' });
      if (more.length > 0) fail(`${name} does not fit in one dex file`, { span: origin, hint: 'build it as an APK' });
      writeFile(output(path), readEntry(only));
    },
  };
}
