// execa is not used here: loading it takes longer than running these scripts, which every build does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { fail, type Span } from '../../support/diagnostic.js';
import { isFile, remove } from '../../support/files.js';
import type { Environment } from '../../support/log.js';
import { toPosix } from '../../support/paths.js';
import { readLines, readText } from '../../support/text.js';

export interface ShellRequest {
  readonly script: string;
  readonly cwd: string;
  readonly env: Environment;
  /** Variables that are set before the script runs, and not exported. */
  readonly variables?: Readonly<Record<string, string>>;
  /** Functions to define, which only record that they were called. */
  readonly functions?: readonly string[];
  /** The line that named the script, for the error if it cannot be read. */
  readonly origin?: Span;
}

export interface ShellCall {
  readonly name: string;
  readonly args: readonly string[];
  /** Where the call was made. Only bash can tell the line. */
  readonly span: Span;
}

export interface ShellResult {
  /** The variables that the script assigned, exported or not. */
  readonly variables: Readonly<Record<string, string>>;
  /** The names of the variables that the script unset. */
  readonly unset: readonly string[];
  /** The request's environment, with what the script exported and without what it unset. */
  readonly env: Environment;
  readonly calls: readonly ShellCall[];
  /** What the script printed, to stdout and stderr. */
  readonly output: string;
}

const TIME_LIMIT_SECONDS = 120;
const NAME = /^[A-Za-z_]\w*$/;
const SHELL_VARIABLES =
  /^(_|__droidpkg.*|BASH.*|EPOCH.*|FUNCNAME|HISTCMD|IFS|LINENO|OPT(ARG|IND)|PIPESTATUS|(OLD)?PWD|S?RANDOM|SECONDS|SHELLOPTS)$/;

/**
 * Shell code that runs before the script, and defines the functions that append records to the file $1. A record is a
 * count and then that many fields, each ending in NUL. Only built-in commands are used, since the script may change
 * PATH. `set` may print a value over several lines, so its output is used only to find candidate names.
 */
const PRELUDE = `
__droidpkg_records=$1
exec >"$2" 2>&1
set --
__droidpkg_record() { printf '%s\\0' "$#" "$@" >>"$__droidpkg_records"; }
__droidpkg_variables() (
  set -f +eux
  IFS='\n'
  for __droidpkg_name in $(set); do
    __droidpkg_name=\${__droidpkg_name%%=*}
    case $__droidpkg_name in '' | [0-9]* | *[!A-Za-z0-9_]*) continue ;; esac
    eval '__droidpkg_is_set=\${'$__droidpkg_name'+yes} __droidpkg_value=$'$__droidpkg_name
    [ -z "$__droidpkg_is_set" ] || printf '%s\\0' 3 "$1" "$__droidpkg_name" "$__droidpkg_value"
  done
  printf '%s\\0' 2 "$1-exports" "$(export -p)"
) >>"$__droidpkg_records"
`;

function quote(text: string): string {
  return `'${text.replaceAll("'", String.raw`'\''`)}'`;
}

/** Finds a shell, and prefers bash: many scripts use its extensions, and it can say which line made a call. */
function findShell(env: Environment, script: string): { path: string; isBash: boolean } {
  const onPath = (env['PATH'] ?? env['Path'] ?? '')
    .split(delimiter)
    // The bash.exe in System32 starts WSL, which cannot read Windows paths.
    .filter((folder) => folder && !/\\(System32|WindowsApps)\\?$/i.test(folder));
  const extension = process.platform === 'win32' ? '.exe' : '';
  const path = [onPath, ['/bin']]
    .flatMap((folders) => ['bash', 'sh'].flatMap((name) => folders.map((folder) => resolve(folder, name + extension))))
    .find(isFile);
  if (path) return { path, isBash: path.endsWith(`bash${extension}`) };
  return fail('this is a shell script, but neither bash nor sh is on PATH', {
    span: { file: script },
    hint: 'install a shell; on Windows, put the bin folder of Git for Windows on PATH',
  });
}

/**
 * Returns the shell program that sources the script and records its calls, its failures and its variables before and
 * after.
 */
function driver(script: string, { variables = {}, functions = [] }: ShellRequest, isBash: boolean): string {
  const caller = isBash ? '"${BASH_SOURCE[1]}" "${BASH_LINENO[0]}"' : '"" ""';
  const onExit = "trap '__droidpkg_variables after' EXIT";
  return [
    PRELUDE,
    ...functions.map((name) => `${name}() { __droidpkg_record call ${name} ${caller} "$@"; }`),
    ...Object.entries(variables).flatMap(([name, value]) => (NAME.test(name) ? [`${name}=${quote(value)}`] : [])),
    '__droidpkg_variables before',
    isBash ? `set -E; trap '__droidpkg_record failed "\${BASH_SOURCE[0]-}" "$LINENO" "$BASH_SUBSHELL"' ERR` : '',
    // The trap is set before the script, which may exit early, and again after it, since it may set a trap of its own.
    onExit,
    'set -e',
    `. ${quote(toPosix(script))}`,
    onExit,
  ].join('\n');
}

function readRecords(file: string): string[][] {
  const fields = readFileSync(file, 'utf8').split('\0').slice(0, -1);
  const records: string[][] = [];
  for (let at = 0; at < fields.length; at += 1 + Number(fields[at])) {
    records.push(fields.slice(at + 1, at + 1 + Number(fields[at])));
  }
  return records;
}

/** Sources a script under `set -e`, as Gecko's build does with a mozconfig, and reports what it did. */
export async function runShellScript(request: ShellRequest): Promise<ShellResult> {
  const { script, cwd, env } = request;
  const text = readText(script, request.origin);
  const shell = findShell(env, script);
  const scratch = mkdtempSync(join(tmpdir(), 'droidpkg-shell-'));
  try {
    // A shell chokes on a byte-order mark, CRLF and UTF-16, so such a script runs from a plain copy.
    const sourced = readFileSync(script).equals(Buffer.from(text)) ? script : join(scratch, 'script');
    if (sourced !== script) writeFileSync(sourced, text);
    const [recordFile, outputFile] = [join(scratch, 'records'), join(scratch, 'output')];
    for (const file of [recordFile, outputFile]) writeFileSync(file, '');

    const args = ['-c', driver(sourced, request, shell.isBash), 'sh', toPosix(recordFile), toPosix(outputFile)];
    const timeout = TIME_LIMIT_SECONDS * 1000;
    const child = spawn(shell.path, shell.isBash ? ['--norc', ...args] : args, {
      cwd,
      env,
      stdio: 'ignore',
      timeout,
      killSignal: 'SIGKILL',
    });
    const [status] = (await once(child, 'exit')) as [number | null];

    const records = readRecords(recordFile);
    const output = readFileSync(outputFile, 'utf8')
      .replaceAll(toPosix(sourced), () => script)
      .trimEnd();
    const spanOf = (file?: string, line?: string): Span =>
      file ? { file: file === toPosix(sourced) ? script : resolve(cwd, file), line: Number(line) } : { file: script };
    if (status !== 0 || !records.some(([kind]) => kind === 'after-exports')) {
      // The script may have tolerated a failure in a subshell, so only a failure at the top level is blamed.
      const [, file, line] = records.findLast(([kind, , , depth]) => kind === 'failed' && depth === '0') ?? [];
      const ending = child.killed ? `did not end within ${TIME_LIMIT_SECONDS} seconds` : 'failed';
      failWith(`this script ${ending}`, output, spanOf(file, line), cwd);
    }
    const calls = records
      .filter(([kind]) => kind === 'call')
      .map(([, name = '', file, line, ...rest]) => ({ name, args: rest, span: spanOf(file, line) }));
    return { ...effects(records, text, request), calls, output };
  } finally {
    remove(scratch);
  }
}

function failWith(message: string, output: string, lastCommand: Span, cwd: string): never {
  const lines = output.split('\n').filter(Boolean).slice(-10);
  // A syntax error is not recorded as a failed command, but the shell's message names its place.
  const [, file, line] = lines.map((text) => /^(.+?): line (\d+): /.exec(text)).findLast(Boolean) ?? [];
  const named = file && readLines(resolve(cwd, file)).length > 0 && { file: resolve(cwd, file), line: Number(line) };
  fail([message, ...lines].join('\n'), {
    span: lastCommand.line === undefined && named ? named : lastCommand,
    hint: hintFor(output),
  });
}

function hintFor(output: string): string {
  if (/\r|\\r'/.test(output)) return 'a script that it sources has Windows line endings; save that one with LF';
  if (/syntax error|unexpected EOF/i.test(output)) return 'it is a shell script, and the shell cannot parse it';
  return 'it runs under set -e, so every command in it must succeed';
}

/** Works out what the script assigned, exported and unset, by comparing the variables before and after it ran. */
function effects(
  records: string[][],
  text: string,
  request: ShellRequest,
): Pick<ShellResult, 'variables' | 'unset' | 'env'> {
  const snapshot = (when: string): Map<string, string> =>
    new Map(
      records
        .filter(([kind, name = '']) => kind === when && !SHELL_VARIABLES.test(name))
        .map(([, name = '', value = '']) => [name, value]),
    );
  const [before, after] = [snapshot('before'), snapshot('after')];
  // Assigning a variable the value that it already has changes no snapshot, so the script's text is searched too.
  const written = new Set([...text.matchAll(/^[ \t]*(?:export[ \t]+)?(\w+)=/gm)].map(([, name]) => name));
  const assigned = [...after].filter(([name, value]) => before.get(name) !== value || written.has(name));

  const exports = records.findLast(([kind]) => kind === 'after-exports')?.[1] ?? '';
  const exported = new Set([...exports.matchAll(/^(?:export|declare -\w+) (\w+)/gm)].map(([, name]) => name));
  const kept = Object.entries(request.env).filter(([name]) => after.has(name) || !before.has(name));
  return {
    variables: Object.fromEntries(assigned),
    unset: [...before.keys()].filter((name) => !after.has(name)),
    env: Object.fromEntries([...kept, ...assigned.filter(([name]) => exported.has(name))]),
  };
}
