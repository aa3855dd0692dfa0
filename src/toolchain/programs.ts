import { delimiter, join } from 'node:path';
import { isFile } from '../support/files.js';
import type { Environment } from '../support/log.js';

export function executableName(name: string, platform = process.platform): string {
  return platform === 'win32' ? `${name}.exe` : name;
}

export function pathFolders(env: Environment): string[] {
  return (env['PATH'] ?? env['Path'] ?? '').split(delimiter).filter(Boolean);
}

export function findProgram(name: string, folders: readonly string[]): string | undefined {
  return folders.map((folder) => join(folder, executableName(name))).find(isFile);
}

/** Under the C locale a JVM cannot name a file with an accent in it. */
export function toolEnvironment(env: Environment): Environment {
  return process.platform === 'linux' ? { ...env, LC_ALL: 'C.UTF-8' } : env;
}

/** Runs a program to its end, and returns all that it printed. */
export async function runProgram(
  program: string,
  args: readonly string[],
  options: { readonly env: Environment; readonly cwd?: string },
): Promise<{ ok: boolean; output: string }> {
  const { execa } = await import('execa');
  const env = toolEnvironment(options.env);
  const result = await execa(program, args, { ...options, env, extendEnv: false, reject: false, all: true, input: '' });
  return { ok: !result.failed, output: result.all || (result.shortMessage ?? '') };
}
