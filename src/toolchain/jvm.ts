import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { error, Failure } from '../support/diagnostic.js';
import type { Environment } from '../support/log.js';
import { Killed } from './killed.js';

/** A call to a static method of a class in `jars`; see worker/core/Worker.java. */
export interface JvmCall {
  readonly jars: readonly string[];
  readonly type: string;
  readonly method: string;
  readonly request: unknown;
}

interface Answer {
  readonly id: number;
  readonly result?: unknown;
  readonly crash?: string;
}

const MEMORY_HINT = 'give it more memory, as in DROIDPKG_JAVA_OPTS=-Xmx8g, or run fewer jobs with -j';

function crashOf(call: JvmCall, trace: string): Error {
  if (trace.includes('java.lang.OutOfMemoryError'))
    return new Failure([error('the JVM ran out of memory', { hint: MEMORY_HINT })]);
  const system =
    /^java\.(?:io\.(?:Unchecked)?IOException|util\.zip\.ZipException|nio\.file\.\w+): (?:java\S+: )?(.*)/.exec(
      trace,
    )?.[1];
  if (system)
    return new Failure([
      error(system, { hint: /No space/.test(system) ? 'free some disk space and run the command again' : undefined }),
    ]);
  return Object.assign(new Error(`${call.type}.${call.method}: ${trace.split('\n', 1).join()}`), { stack: trace });
}

/** A running worker. Calls and answers are lines of JSON on its standard input and output. */
export class Jvm {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly pending = new Map<number, (answer: Answer | Failure) => void>();
  private calls = 0;
  private printed = '';
  private death: Failure | undefined;

  constructor(java: string, args: readonly string[], options: { env: Environment; cwd: string }) {
    this.child = spawn(java, args, { ...options, windowsHide: true });
    const remember = (text: string): unknown => (this.printed = (this.printed + text).slice(-2000));
    this.child.stderr.setEncoding('utf8').on('data', remember);
    createInterface({ input: this.child.stdout }).on('line', (line) => {
      if (!line.startsWith('{"id":') || !line.endsWith('}')) return remember(`${line}\n`);
      const answer = JSON.parse(line) as Answer;
      return this.pending.get(answer.id)?.(answer);
    });
    // A write to a dead worker fails. That is ignored here, since the handlers below report its end.
    this.child.stdin.on('error', () => undefined);
    this.child.on('error', ({ message }) => this.die(message));
    this.child.on('close', (code, signal) => this.die(signal ?? `exit status ${String(code)}`));
  }

  get alive(): boolean {
    return !this.death;
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  private die(cause: string): void {
    const hint =
      cause === 'SIGKILL'
        ? `build again; if the system killed it for its size, run fewer jobs with -j`
        : 'check DROIDPKG_JAVA_OPTS and JAVA_TOOL_OPTIONS, then build again';
    const Kind = cause === 'SIGKILL' && !this.child.killed ? Killed : Failure;
    this.death ??= new Kind([
      error(`the JVM ended in the middle of its work (${cause})\n${this.printed}`.trim(), { hint }),
    ]);
    for (const settle of this.pending.values()) settle(this.death);
  }

  async call(call: JvmCall): Promise<unknown> {
    if (this.death) throw this.death;
    const id = this.calls++;
    const answer = await new Promise<Answer | Failure>((settle) => {
      this.pending.set(id, settle);
      this.child.stdin.write(`${JSON.stringify({ id, ...call })}\n`);
    });
    this.pending.delete(id);
    if (answer instanceof Failure) throw answer;
    if (answer.crash !== undefined) throw crashOf(call, answer.crash);
    return answer.result;
  }

  /** Kills the worker. It holds no state that an orderly shutdown would save. */
  stop(): void {
    this.child.kill('SIGKILL');
  }
}
