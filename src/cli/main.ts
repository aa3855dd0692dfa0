// When a daemon is running, the client loads only this file and its static imports, so keep those small.
import { guessDaemon, mayUseDaemon, runInDaemon } from './daemon/client.js';
import { loadProgram } from './load-program.js';

/** A reader such as `head` may close the pipe early. The command then finishes quietly instead of crashing. */
function ignoreClosedPipe(problem: NodeJS.ErrnoException): void {
  if (problem.code !== 'EPIPE') throw problem;
}

async function main(args: readonly string[]): Promise<number> {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', ignoreClosedPipe);
  const useDaemon = mayUseDaemon(args);
  const entry = useDaemon ? guessDaemon(args) : undefined;
  const answer = entry && (await runInDaemon(entry, args));
  if (typeof answer === 'number') return answer;

  const { runHere } = await loadProgram();
  return runHere(args, useDaemon && answer !== 'died');
}

void main(process.argv.slice(2)).then((status) => (process.exitCode = status));
