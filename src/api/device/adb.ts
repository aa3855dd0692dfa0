import { spawn } from 'node:child_process';
import { join } from 'node:path';
import type { Settings } from '../../frontends/config/settings.js';
import { error, Failure } from '../../support/diagnostic.js';
import type { Environment } from '../../support/log.js';
import { findProgram, pathFolders } from '../../toolchain/programs.js';
import { findSdk } from '../../toolchain/sdk.js';

export interface Adb {
  readonly program: string;
  readonly env: Environment;
  /** The serial number is undefined until a device has been chosen. */
  readonly serial?: string;
}

export interface AdbResult {
  /** This is true if adb exited with status 0, which it does for every shell command before Android 7. */
  readonly ok: boolean;
  readonly timedOut: boolean;
  /** The lines of both stdout and stderr, which old devices do not keep apart. */
  readonly lines: readonly string[];
}

export interface AdbOptions {
  /** adb is killed after this many seconds without progress. */
  readonly seconds?: number;
  /** This is called with each line as it arrives. Returning true counts as progress, and restarts the timeout. */
  readonly onLine?: (line: string) => boolean;
}

const DEFAULT_TIMEOUT_SECONDS = 60;

/** Finds adb, preferring the SDK's: two versions of adb on one machine keep restarting each other's server. */
export async function findAdb({ options, root, env }: Settings): Promise<string | undefined> {
  const sdk = await findSdk(options.androidSdk, root, env);
  return findProgram('adb', [...(sdk ? [join(sdk, 'platform-tools')] : []), ...pathFolders(env)]);
}

/** Quotes each word for the device's shell, because adb passes its arguments to that shell unescaped. */
export function shellCommand(words: readonly string[]): string {
  return words.map((word) => (/^[\w.,/:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(' ');
}

export function runAdb(adb: Adb, args: readonly string[], options: AdbOptions = {}): Promise<AdbResult> {
  const { program, env, serial } = adb;
  const { seconds = DEFAULT_TIMEOUT_SECONDS, onLine } = options;
  return new Promise((resolve, reject) => {
    const all = serial === undefined ? args : ['-s', serial, ...args];
    const child = spawn(program, all, { env, stdio: ['ignore', 'pipe', 'pipe'], windowsHide: true });
    const lines: string[] = [];
    const timer = setTimeout(() => {
      child.kill('SIGKILL');
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
      resolve({ ok: false, timedOut: true, lines });
    }, seconds * 1000);
    const addLine = (text: string): void => {
      // An old device ends its lines with \r\n, to which adb on Windows adds another \r.
      const line = text.replace(/\r+$/, '');
      lines.push(line);
      if (onLine?.(line)) timer.refresh();
    };
    for (const stream of [child.stdout, child.stderr]) {
      let rest = '';
      stream.setEncoding('utf8').on('data', (text: string) => {
        const pieces = (rest + text).split('\n');
        rest = pieces.pop() ?? '';
        pieces.forEach(addLine);
      });
      stream.on('end', () => rest && addLine(rest));
    }
    child.on('error', ({ message }) => {
      clearTimeout(timer);
      reject(new Failure([error(`cannot run ${program}: ${message}`, { hint: "install Android's platform-tools" })]));
    });
    child.on('close', (code) => {
      clearTimeout(timer);
      resolve({ ok: code === 0, timedOut: false, lines });
    });
  });
}

export function shell(adb: Adb, words: readonly string[], options?: AdbOptions): Promise<AdbResult> {
  return runAdb(adb, ['shell', shellCommand(words)], options);
}

/** Makes an error from adb's last lines of output, for a failure that has no better explanation. */
export function adbFailure(what: string, { timedOut, lines }: AdbResult): Failure {
  const output = timedOut ? ['adb did not answer'] : lines.filter((line) => line.trim()).slice(-8);
  const hint = "check the cable and 'adb devices'; 'adb kill-server' makes adb start afresh";
  return new Failure([error([what, ...output].join('\n'), { hint })]);
}
