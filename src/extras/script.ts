import { mkdirSync, readdirSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Task } from '../engine/task.js';
import type { ScriptedFile } from '../model/extras.js';
import { portablePath } from '../model/layout.js';
import { fail, warning } from '../support/diagnostic.js';
import { isInside } from '../support/paths.js';
import { findProgram, pathFolders, runProgram } from '../toolchain/programs.js';
import type { Workspace } from '../toolchain/workspace.js';

const RUNNERS = fileURLToPath(new URL('../worker/scripts', import.meta.url));
const MAX_LINES = 20;

/** Generates a file by calling a function in a Python or JavaScript script, as moz.build's GENERATED_FILES asks. */
export function scriptTask(workspace: Workspace, { path, script, method, inputs, flags, origin }: ScriptedFile): Task {
  const { env } = workspace.tools;
  const isPython = extname(script) === '.py';
  const isSameLanguage = (name: string): boolean => (isPython ? /\.py$/ : /\.[cm]?js$/).test(name);
  // A script may import the scripts beside it, so those are inputs too.
  const siblings = isInside(workspace.objdir, script) ? [] : readdirSync(dirname(script)).filter(isSameLanguage).sort();
  const name = portablePath(workspace, path).slice(2);
  return {
    name: `script:${name}`,
    origin,
    inputs: {
      files: [script, ...inputs, ...siblings.map((each) => join(dirname(script), each))],
      values: { method, flags, names: [script, ...inputs].map((file) => portablePath(workspace, file)) },
    },
    outputs: [path],
    isFinal: true,
    cost: 0.2,
    async run({ output, scratch, warn }) {
      const python = (): string =>
        env['PYTHON'] ||
        (findProgram('python3', pathFolders(env)) ?? findProgram('python', pathFolders(env))) ||
        fail(`${script} needs Python, and there is none on PATH`, {
          span: origin,
          hint: 'install Python 3, or name one in the variable PYTHON',
        });
      const [program, ...runner] = isPython
        ? ([python(), '-B', join(RUNNERS, 'generate.py')] as const)
        : ([process.execPath, join(RUNNERS, 'generate.mjs')] as const);
      mkdirSync(dirname(output(path)), { recursive: true });
      const args = [...runner, script, method, output(path), ...inputs, ...flags];
      const result = await runProgram(program, args, { env: { ...env, PYTHONHASHSEED: '0' }, cwd: scratch() });
      const printed = result.output.trim().split('\n').slice(-MAX_LINES).join('\n');
      if (!result.ok) {
        fail(`${script} failed to generate ${name}\n${printed}`, {
          span: origin,
          hint: 'correct the script or its inputs',
        });
      }
      if (printed) warn(warning(`${script} printed:\n${printed}`, { span: origin }));
    },
  };
}
