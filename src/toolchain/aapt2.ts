// Finds or fetches aapt2, runs its commands, and turns what it prints into diagnostics.
import { chmodSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { once, required } from '../support/collections.js';
import { type Diagnostic, error, fail, type Span } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import { extractEntry, readZip } from '../support/zip-reader.js';
import type { Downloads } from './downloads.js';
import { installedDigest } from './installed.js';
import { onceMoreIfKilled } from './killed.js';
import { AAPT2_PINS } from './pins.js';
import { toMessage } from './problem.js';
import type { ToolProcesses } from './processes.js';
import { executableName } from './programs.js';
import type { BuildTools } from './sdk.js';

/** Matches `file:line: error: text`. The line, or both the file and the line, may be missing. */
const MESSAGE = /^(?:(.+?)(?::(\d+))?: )?(error|warn|note): (.*)$/;
/** Matches the errors that only say that there were other errors. */
const SUMMARY =
  /^(failed (linking|processing manifest|to merge resource table|parsing (input|overlays))|file failed to compile)/;

/** The installed programs that are used in place of the pinned aapt2. The first that is set wins. */
export interface InstalledAapt2 {
  /** The program that the build files or DROIDPKG_AAPT2 name. */
  readonly named: string | undefined;
  readonly buildTools: BuildTools | undefined;
}

const NAME_YOUR_OWN =
  'name an aapt2 that runs here with DROIDPKG_AAPT2=FILE, or in gradle.properties with android.aapt2FromMavenOverride=FILE';

/** Returns the hint for an aapt2 that does not run. On Linux, Google builds it only for x86-64. */
export function remedyFor(
  program: string,
  isNamed: boolean,
  { platform, arch }: Pick<NodeJS.Process, 'platform' | 'arch'>,
): string {
  return !isNamed && platform === 'linux' && arch !== 'x64'
    ? `Google's aapt2 for Linux is built for x86-64, and this machine is ${arch}; ${NAME_YOUR_OWN}`
    : `build again; if it happens again, check that ${program} runs here`;
}

export class Aapt2 {
  readonly id: string;
  private readonly program: () => Promise<string>;
  private readonly buildTools: BuildTools | undefined;
  private readonly isNamed: boolean;

  constructor(
    { named, buildTools }: InstalledAapt2,
    downloads: Downloads,
    private readonly processes: ToolProcesses,
    private readonly root: string,
  ) {
    const name = executableName('aapt2');
    this.isNamed = named !== undefined;
    this.buildTools = this.isNamed ? undefined : buildTools;
    const installed = named ?? (buildTools && join(buildTools.folder, name));
    if (installed) {
      if (!isFile(installed)) {
        fail(`${installed} does not exist`, { hint: this.isNamed ? NAME_YOUR_OWN : 'install those build-tools again' });
      }
      const source = this.buildTools ? `build-tools ${this.buildTools.version}` : 'installed';
      this.id = `${source}, ${installedDigest(downloads, installed).slice(0, 20)}`;
      this.program = () => Promise.resolve(installed);
      return;
    }
    const pin =
      AAPT2_PINS[process.platform] ??
      fail(`Google publishes no aapt2 for ${process.platform}`, { hint: NAME_YOUR_OWN });
    this.id = pin[0];
    this.program = once(() =>
      downloads.derive(name, [pin], async (path) => {
        await extractEntry(
          required(
            readZip(await downloads.fetch(pin)).find((entry) => entry.name === name),
            name,
          ),
          path,
        );
        chmodSync(path, 0o755);
      }),
    );
  }

  /**
   * Returns the path by which to give aapt2 an input. aapt2 records that path in its output, so it must be the same in
   * every checkout.
   */
  path(absolute: string): string {
    return relative(this.root, absolute).replace(/^(?=[-@])/, './');
  }

  /** Runs a command that writes `output`, and returns its errors or, if it succeeded, its warnings. */
  async run(
    command: 'compile' | 'link' | 'convert' | 'optimize',
    output: string,
    args: readonly string[],
  ): Promise<Diagnostic[]> {
    const program = await this.program();
    const { ok, lines } = await onceMoreIfKilled(() =>
      this.processes
        .aapt2(program, this.root)
        .run([command, '-o', output, ...args], remedyFor(program, this.isNamed, process)),
    );
    // aapt2 has been seen to say that it is done a moment before its output exists.
    for (let tries = 0; ok && !isFile(output) && tries < 100; tries++) await sleep(20);
    if (
      !ok &&
      this.buildTools &&
      lines.some((line) => /failed to load include path|RES_TABLE_TYPE_TYPE|unknown option/.test(line))
    ) {
      fail(`the aapt2 of build-tools ${this.buildTools.version} is too old for this platform\n${lines.at(-1) ?? ''}`, {
        hint: 'drop --with-android-build-tools-version, or name build-tools at least as new as the compile SDK',
      });
    }
    const found = parseAapt2Output(lines, this.root);
    if (ok) return found.map((diagnostic) => ({ ...diagnostic, severity: 'warning' }));
    const errors = found.filter(({ severity, message }) => severity === 'error' && !SUMMARY.test(message));
    return errors.length > 0 ? errors : [error([`aapt2 ${command} failed`, ...lines].join('\n'))];
  }
}

/** Parses what aapt2 printed. `root` is the folder in which it ran. */
export function parseAapt2Output(lines: readonly string[], root: string): Diagnostic[] {
  const found: Diagnostic[] = [];
  for (const text of lines) {
    const [, file, line, level, said] = MESSAGE.exec(text) ?? [];
    if (said === undefined) continue;
    const span: Span | undefined = file ? { file: resolve(root, file), line: Number(line) || undefined } : undefined;
    const [message, last] = [toMessage(said), found.at(-1)];
    if (last && (level === 'note' || /^(resource )?(previously|originally) defined here/.test(message))) {
      found[found.length - 1] = { ...last, notes: [...(last.notes ?? []), { message, span }] };
    } else if (level !== 'note') found.push({ severity: level === 'error' ? 'error' : 'warning', message, span });
  }
  return found;
}
