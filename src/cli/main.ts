// All that a build in a running daemon loads is this file and what it imports statically. Keep that small.
import { guessDaemon, mayUseDaemon, runInDaemon } from './daemon/client.js';
import { loadProgram } from './load-program.js';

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

  const { runHere } = await loadProgram();
  return runHere(args, useDaemon && answer !== 'died');
}

void main(process.argv.slice(2)).then((status) => (process.exitCode = status));
