import { resolve } from 'node:path';
import { unknownKeyError } from '../../../formats/unknown-key.js';
import type { StaticAar } from '../../../model/static-aar.js';
import { Failure, spanAt } from '../../../support/diagnostic.js';
import { isInside, toPosix } from '../../../support/paths.js';
import { COMMANDS } from './autoconf.js';
import type { Expansion } from './m4.js';
import type { MozConfiguration } from './moz-configure.js';
import { type ConfigureRequest, variableOf } from './request.js';
import { Shell, type ShellCommand, type ShellHost } from './shell/interpreter.js';
import { ShellVariables } from './shell/variables.js';
import { HOST, type Machine } from './target.js';
import { ifKnown, isUnknown, type Text, Unknown } from './unknown.js';

/** The result of the configure shell script. */
export interface ScriptResult {
  readonly valueOf: (name: string) => Text | undefined;
  /** The names of the variables that the script assigned. */
  readonly assigned: readonly string[];
  readonly defines: ReadonlyMap<string, Text>;
  /** The AARs that the script asks for, by name. One that it asks for under an unknown condition is `Unknown`. */
  readonly aars: ReadonlyMap<string, StaticAar | Unknown>;
}

/**
 * The made-up SDK path that the script is given, so that keys which point into the SDK can be recognised. It is never
 * read.
 */
export const SDK_ROOT = '/droidpkg-android-sdk';
const MAX_SOURCED = 100;

function machineVariables(role: string, { alias, raw_cpu, raw_os }: Machine): Record<string, string> {
  const parts = { '': alias, _alias: alias, _cpu: raw_cpu, _vendor: alias.split('-')[1] ?? '', _os: raw_os };
  return Object.fromEntries(Object.entries(parts).map(([ending, value]) => [role + ending, value]));
}

/**
 * Follows the shell script that autoconf would make, starting from the variables and flags that moz.configure passes
 * on.
 */
export async function runScript(
  code: Expansion,
  earlier: MozConfiguration,
  request: ConfigureRequest,
): Promise<ScriptResult> {
  const { root, objdir, target, pinned, variable } = request;
  const flags = [...request.flags, ...earlier.flags].filter(({ kind }) => kind);
  const ndk = new Unknown('it depends on the NDK, which droidpkg does not use', code.spanAt(0));
  const initial = {
    ...machineVariables('build', HOST),
    ...machineVariables('host', HOST),
    ...machineVariables('target', target),
    ...Object.fromEntries(['CC', 'CXX', 'CPP', 'HOST_CC', 'HOST_CXX', 'with_android_ndk'].map((name) => [name, ndk])),
    ...Object.fromEntries(flags.map((flag) => [variableOf(flag), flag.isOn ? (flag.value ?? 'yes') : 'no'])),
    ...Object.fromEntries(earlier.assignments),
  };
  const fixed = {
    srcdir: toPosix(root),
    _topsrcdir: toPosix(root),
    _objdir: toPosix(objdir),
    MOZ_BUILD_ROOT: toPosix(objdir),
    android_sdk: SDK_ROOT,
    android_sdk_root: SDK_ROOT,
    ANDROID_SDK_ROOT: SDK_ROOT,
    GCC: 'yes',
    GXX: 'yes',
  };
  const variables = new ShellVariables(
    Object.entries(initial),
    new Map(Object.entries({ ...pinned, ...fixed })),
    variable,
  );
  const aars = new Map<string, StaticAar>();
  const shell = new Shell(variables, hostFor(request, aars));
  const broken = await shell.runScript(code);
  if (broken) request.warn('droidpkg cannot parse this, so keys that are set from here on may be wrong', broken);

  // Firefox 43 reads the platform from the installed SDK, and states only the lowest level that will do, so we use
  // that.
  const lowest = variables.get('android_min_api_level');
  for (const name of ['ANDROID_TARGET_SDK', `${COMMANDS.define} ANDROID_TARGET_SDK`]) {
    if (lowest && isUnknown(variables.get(name))) variables.set(name, lowest);
  }

  const recordsOf = (command: string): [string, Text][] =>
    variables
      .entries(true)
      .flatMap(([name, value]) => (name.startsWith(`${command} `) ? [[name.slice(command.length + 1), value]] : []));
  return {
    valueOf: (name) => variables.get(name),
    assigned: variables.entries(true).map(([name]) => name),
    defines: new Map(recordsOf(COMMANDS.define)),
    aars: new Map(
      recordsOf(COMMANDS.aar).flatMap(([name, value]) => {
        const aar = isUnknown(value) ? value : aars.get(name);
        return aar ? [[name, aar] as const] : [];
      }),
    ),
  };
}

function hostFor(request: ConfigureRequest, aars: Map<string, StaticAar>): ShellHost {
  const { root, objdir, flags, read, typeOf, warn } = request;
  /**
   * The script may see only the tree's sources and files that a flag names. Others differ from one machine to the next.
   */
  const isKnown = (path: string): boolean =>
    (isInside(root, resolve(objdir, path)) && !isInside(objdir, resolve(objdir, path))) ||
    flags.some(({ value }) => value === path);
  let sourced = 0;
  const commands = new Map<string, ShellCommand>(
    Object.entries({
      [COMMANDS.error]: ([message = ''], shell) => shell.stop(message),
      // Defines and AARs are recorded as shell variables, so that an unknown condition makes them unknown as it does
      // any variable.
      [COMMANDS.define]: ([name = '', value = ''], { variables }) => {
        if (!isUnknown(name)) variables.set(`${COMMANDS.define} ${name}`, value);
      },
      [COMMANDS.aar]: (args, shell) => {
        const [name = ''] = args;
        if (isUnknown(name)) return;
        const aar = ifKnown(args, (known) => statedAar(known, shell, aars.get(name)));
        if (!isUnknown(aar)) aars.set(name, aar);
        shell.variables.set(`${COMMANDS.aar} ${name}`, isUnknown(aar) ? aar : aar.source);
      },
      '.': async ([path = ''], shell) => {
        const file = isUnknown(path) || ++sourced > MAX_SOURCED ? undefined : resolve(root, path);
        const text = file && read(file);
        if (file && text !== undefined) await source(file, text, shell, request);
        else shell.warnOfDifference('droidpkg cannot read this script, so it misses the keys that the script sets');
      },
    } satisfies Record<string, ShellCommand>),
  );
  return {
    commands,
    warn,
    readFile: (path) => (isKnown(path) ? read(resolve(objdir, path)) : undefined),
    testFile: (operator, path) => {
      if (!isKnown(path) || !/^-[def]$/.test(operator)) return undefined;
      const type = typeOf(resolve(objdir, path));
      return operator === '-e' ? type !== undefined : type === (operator === '-d' ? 'folder' : 'file');
    },
  };
}

/**
 * Converts the arguments of MOZ_ANDROID_AAR to an AAR, with the features that need it. `earlier` is the result of a
 * previous request for the same library.
 */
function statedAar(
  [name = '', version, , group = '', internal, assets]: readonly string[],
  shell: Shell,
  earlier?: StaticAar,
): StaticAar {
  const own = shell.conditions
    .flatMap((text) => /^test (?:-n )?"\$\{?(MOZ_\w+)\}?"\s*;?$/.exec(text.trim())?.[1] ?? [])
    // A feature is a variable that can be turned off, so one that holds a name or a path does not count.
    .filter((key) => ifKnown([shell.variables.get(key) ?? ''], ([value = '']) => /^(1|yes|true)$/.test(value)))
    .slice(-1);
  const others = earlier?.fromTree?.features;
  const isAlwaysNeeded = own.length === 0 || others?.length === 0;
  return {
    name,
    source: `${group.split('/').filter(Boolean).join('.')}:${name}:${version ?? ''}`,
    expects: [...(assets ? (['assets'] as const) : []), ...(internal ? (['libs'] as const) : [])],
    origin: earlier?.origin ?? shell.span,
    fromTree: { features: isAlwaysNeeded ? [] : [...(others ?? []), ...own] },
  };
}

/**
 * Sources a script such as confvars.sh or the branding's. If we cannot follow all of it, as when it runs a program, a
 * real shell runs it instead.
 */
async function source(file: string, text: string, shell: Shell, { runShell }: ConfigureRequest): Promise<void> {
  const { variables } = shell;
  if (await shell.tryScript({ text, spanAt: (offset) => ({ file, line: spanAt(file, text, offset).line }) })) return;

  const known = variables.entries().filter((entry): entry is [string, string] => !isUnknown(entry[1]));
  for (const { 1: name = '', index } of text.matchAll(/\$\{?(\w+)/g)) {
    const value = variables.get(name);
    if (isUnknown(value)) throw new Failure([unknownKeyError(name, value, spanAt(file, text, index))]);
  }
  for (const [name, value] of Object.entries(await runShell(file, Object.fromEntries(known))))
    variables.set(name, value);
}
