// All that a build in a running daemon loads is this file and what it imports statically. Keep that small.
import module from 'node:module';
import { guessDaemon, mayUseDaemon, runInDaemon } from './daemon/client.js';

/** A reader that has seen enough, as `head` does, closes its pipe. The command then finishes with nobody listening. */
function ignoreClosedPipe(problem: NodeJS.ErrnoException): void {
  if (problem.code !== 'EPIPE') throw problem;
}

async function main(args: readonly string[]): Promise<number> {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', ignoreClosedPipe);
  const useDaemon = mayUseDaemon(args);
  const card = useDaemon ? guessDaemon(args) : undefined;
  const answer = card && (await runInDaemon(card, args));
  if (typeof answer === 'number') return answer;

  // Node has it from version 22.
  (module as { enableCompileCache?: () => unknown }).enableCompileCache?.();
  const { runHere } = await import('./run-here.js');
  return runHere(args, useDaemon && answer !== 'died');
}

void main(process.argv.slice(2)).then((status) => (process.exitCode = status));
