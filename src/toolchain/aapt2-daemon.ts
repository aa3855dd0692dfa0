import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { error, fail, Failure } from '../support/diagnostic.js';
import { Killed } from './killed.js';

export interface Aapt2Result {
  readonly ok: boolean;
  readonly lines: readonly string[];
}

/**
 * A running `aapt2 daemon`. It takes one command at a time on its input, with one argument on each line, so no command
 * is too long for it.
 */
export class Aapt2Daemon {
  busy = false;
  alive = true;
  private readonly child: ChildProcessWithoutNullStreams;
  private lines: string[] = [];
  private remedy: string | undefined;
  private settle: ((result: Aapt2Result | Failure) => void) | undefined;

  constructor(
    readonly program: string,
    readonly cwd: string,
  ) {
    this.child = spawn(program, ['daemon'], { cwd, env: { SystemRoot: process.env['SystemRoot'] }, windowsHide: true });
    this.child.stdout.resume();
    createInterface({ input: this.child.stderr }).on('line', (line) => {
      if (line !== 'Done') this.lines.push(line);
      else this.settle?.({ ok: this.lines.at(-1) !== 'Error', lines: this.lines.filter((text) => text !== 'Error') });
    });
    // A write to a dead daemon fails. That is ignored here, since the handlers below report its end.
    this.child.stdin.on('error', () => undefined);
    this.child.on('error', ({ message }) => this.die(message));
    this.child.on('close', (code, signal) => this.die(signal ?? `exit status ${String(code)}`));
  }

  private die(cause: string): void {
    this.alive = false;
    const message = [`aapt2 ended in the middle of its work (${cause})`, ...this.lines.slice(-5)].join('\n');
    const Kind = cause === 'SIGKILL' && !this.child.killed ? Killed : Failure;
    this.settle?.(new Kind([error(message, { hint: this.remedy })]));
  }

  /** Runs one command. `remedy` is the hint for the error if the daemon ends without an answer. */
  async run(args: readonly string[], remedy: string): Promise<Aapt2Result> {
    const broken = args.find((arg) => /[\r\n]|^$/.test(arg));
    if (broken !== undefined) fail(`aapt2 cannot be given ${JSON.stringify(broken)}`, { hint: 'rename it' });
    [this.busy, this.lines, this.remedy] = [true, [], remedy];
    const result = await new Promise<Aapt2Result | Failure>((settle) => {
      this.settle = settle;
      this.child.stdin.write(`${args.join('\n')}\n\n`);
    });
    [this.busy, this.settle] = [false, undefined];
    if (result instanceof Failure) throw result;
    return result;
  }

  stop(): void {
    this.child.kill('SIGKILL');
  }
}
