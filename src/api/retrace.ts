import { resolve } from 'node:path';
import { fail, failOnErrors } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import { type Problem, toDiagnostic } from '../toolchain/problem.js';
import { ToolProcesses } from '../toolchain/processes.js';
import { findToolchain } from '../toolchain/toolchain.js';
import { logOf, repositoriesOf, settingsOf, type TreeOptions } from './project.js';

export interface RetraceOptions extends Pick<TreeOptions, 'cwd' | 'env' | 'offline' | 'log'> {
  /** The mapping.txt of the build that the trace comes from. */
  readonly mapping: string;
  readonly trace: string;
}

/** Restores the original names and line numbers in a stack trace from a shrunk app. */
export async function retrace(options: RetraceOptions): Promise<string> {
  const mapping = resolve(options.cwd ?? '', options.mapping);
  if (!isFile(mapping))
    fail(`${mapping} does not exist`, { hint: 'a release build writes it to dist/mapping/NAME/ in the objdir' });
  const settings = await settingsOf(options);
  const processes = new ToolProcesses();
  try {
    const { worker } = await findToolchain(settings, {
      repositories: repositoriesOf(settings, options),
      processes,
      log: logOf(options),
      newestApi: 0,
    });
    const request = { mapping, lines: options.trace.replace(/\n$/, '').split('\n') };
    const { problems, lines } = await worker.call<{ problems: Problem[]; lines: string[] }>(
      'r8',
      'Retracer.retrace',
      request,
    );
    failOnErrors(
      problems.map((problem) => toDiagnostic({ ...problem, file: mapping }, 'name the mapping.txt that R8 wrote')),
    );
    return lines.map((line) => `${line}\n`).join('');
  } finally {
    processes.stop();
  }
}
