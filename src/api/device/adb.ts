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
  /** Unset until a device has been chosen. */
  readonly serial?: string;
}

export interface AdbResult {
  /** Before Android 7, a shell command's status is always 0. */
  readonly ok: boolean;
  readonly timedOut: boolean;
  /** Of both streams, which old devices do not keep apart. */
  readonly lines: readonly string[];
}

export interface AdbOptions {
  /** It is ended after this long with no sign of life. */
  readonly seconds?: number;
  /** Hears each line at once, and says whether it is a sign of life. */
  readonly onLine?: (line: string) => boolean;
}

const PATIENCE_SECONDS = 60;

/** The SDK's comes first: two versions of adb on one machine keep restarting each other's server. */
export async function findAdb({ options, root, env }: Settings): Promise<string | undefined> {
  const sdk = await findSdk(options.androidSdk, root, env);
  return findProgram('adb', [...(sdk ? [join(sdk, 'platform-tools')] : []), ...pathFolders(env)]);
}

/** adb hands its arguments to the device's shell as they are, so each word is quoted for that. */
export function shellCommand(words: readonly string[]): string {
  return words.map((word) => (/^[\w.,/:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(' ');
}

export function runAdb(adb: Adb, args: readonly string[], options: AdbOptions = {}): Promise<AdbResult> {
  const { program, env, serial } = adb;
  const { seconds = PATIENCE_SECONDS, onLine } = options;
  return new Promise((resolve, reject) => {
    const all = serial === undefined ? args : ['-s', serial, ...args];
    const child = spawn(program, all, { env, stdio: ['ignore', 'pipe', 'pipe'], windowsHide: true });
    const lines: string[] = [];
    const timer = setTimeout(() => {
      child.kill('SIGKILL');
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
      resolve({ ok: false, timedOut: true, lines });
    }, seconds * 1000);
    const hear = (text: string): void => {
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
        pieces.forEach(hear);
      });
      stream.on('end', () => rest && hear(rest));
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

/** For a failure that has no better explanation. */
export function adbFailure(what: string, { timedOut, lines }: AdbResult): Failure {
  const said = timedOut ? ['adb did not answer'] : lines.filter((line) => line.trim()).slice(-8);
  const hint = "check the cable and 'adb devices'; 'adb kill-server' makes adb start afresh";
  return new Failure([error([what, ...said].join('\n'), { hint })]);
}
