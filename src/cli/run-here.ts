import type { Invocation } from './invocation.js';
import { run } from './program.js';

/** Runs this process's command line. With `useDaemon`, a build is passed to a daemon once its tree is known. */
export function runHere(args: readonly string[], useDaemon: boolean): Promise<number> {
  const { env, stdout, stderr } = process;
  const handOver = async (root: string): Promise<number | undefined> =>
    (await import('./daemon/start.js')).handToDaemon(root, args, invocation);
  const invocation: Invocation = { cwd: process.cwd(), env, stdout, stderr, ...(useDaemon && { handOver }) };
  return run(args, invocation);
}
