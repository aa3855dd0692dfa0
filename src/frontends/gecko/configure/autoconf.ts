import { keyPrefix } from '../../../model/static-aar.js';
import { type Macro, unmarked } from './m4.js';

/** The commands that our macros put into a script, in place of autoconf's code. */
export const COMMANDS = {
  /** A command that our shell does not know, so that its status and output are unknown, as a compiler's are. */
  probe: "'a check of the machine'",
  define: 'droidpkg_define',
  error: 'droidpkg_error',
  aar: 'droidpkg_aar',
} as const;

/** The macros that test something on the machine, each with the index of the argument that runs if the test passes. */
const PROBES: Readonly<Record<string, number>> = {
  AC_CHECK_FILE: 1,
  AC_CHECK_FUNC: 1,
  AC_CHECK_FUNCS: 1,
  AC_CHECK_HEADER: 1,
  AC_CHECK_HEADERS: 1,
  AC_CHECK_LIB: 2,
  AC_EGREP_CPP: 2,
  AC_EGREP_HEADER: 2,
  AC_HAVE_FUNCS: 1,
  AC_SEARCH_LIBS: 2,
  AC_TRY_COMPILE: 2,
  AC_TRY_CPP: 1,
  AC_TRY_LINK: 2,
  AC_TRY_LINK_FUNC: 1,
  AC_TRY_RUN: 1,
  MOZ_CHECK_HEADER: 1,
  MOZ_CHECK_HEADERS: 1,
};
const PROGRAM_SEARCHES = /^(AC_(CHECK_(PROGS?|TOOL)|PATH_PROGS?)|MOZ_PATH_PROGS?)$/;
/**
 * Macros that we drop. They read the mozconfig, write config.status, or run the configure scripts of native libraries.
 */
const REPLACED =
  /^MOZ_(READ_MOZCONFIG|CREATE_CONFIG_STATUS|RUN_CONFIG_STATUS|RUN_(ALL_)?SUBCONFIGURES|SUBCONFIGURE_\w+)$/;

/** What a script declares. Expanding its macros shows this, whichever of its branches later run. */
export interface ScriptDeclarations {
  /** The variables that become CONFIG keys. */
  readonly substituted: Set<string>;
  /** The shell variables of the script's options, such as `enable_webrtc`. */
  readonly options: Set<string>;
}

/** Lists the keys that a MOZ_ANDROID_AAR line declares. They are empty if the script does not reach the line. */
export function aarKeys(name: string): string[] {
  return ['', '_LIB', '_RES', '_INTERNAL_LIB', '_ASSETS'].map((ending) => `${keyPrefix({ name })}AAR${ending}`);
}

function quoted(text: string | undefined): string {
  return `"${unmarked(text).replace(/\\?"/g, '\\"')}"`;
}

/** Names a marker macro that is defined once `name` has been called, so that AC_REQUIRE calls it only once. */
function calledMark(name: string | undefined): string {
  return `droidpkg_called_${unmarked(name)}`;
}

/** Writes a shell `if`. Each branch starts with `:`, because the shell does not allow an empty one. */
function branch(condition: string, yes = '', no = ''): string {
  return `if ${condition}; then :\n${yes}\nelse :\n${no}\nfi\n`;
}

/**
 * Provides stand-ins for the macros of autoconf 2.13, and for Gecko's that wrap them. They record the keys and options
 * that the script declares.
 */
export function autoconfMacros({ substituted, options }: ScriptDeclarations): (name: string) => Macro | undefined {
  const substitute: Macro = ([name]) => {
    substituted.add(unmarked(name).trim());
    return '';
  };
  const option = (kind: 'enable' | 'with', name: string | undefined, given?: string, absent?: string): string => {
    const variable = `${kind}_${unmarked(name).trim().replaceAll('-', '_')}`;
    options.add(variable);
    return branch(`test "\${${variable}+set}"`, `${kind}val=$${variable}\n${given ?? ''}`, absent);
  };
  const withValue =
    (kind: 'enable' | 'with'): Macro =>
    ([name, , given, absent]) =>
      option(kind, name, given, absent);
  const toggle =
    (kind: 'enable' | 'with', first: string, second: string): Macro =>
    ([name, , onFirst, onSecond, ...rest]) => {
      const refusal = `${COMMANDS.error} "--${kind}-${unmarked(name)} takes no value"`;
      const [onValue, absent] = rest.length > 1 ? rest : [refusal, ...rest];
      const is = (word: string): string => `test "$${kind}val" = ${word}`;
      return option(kind, name, branch(is(first), onFirst, branch(is(second), onSecond, onValue)), absent);
    };
  const error: Macro = ([message]) => `${COMMANDS.error} ${quoted(message)}`;
  const nothing: Macro = () => '';

  const macros = new Map<string, Macro>(
    Object.entries({
      AC_DEFUN: ([name, body = '']) => `define([${unmarked(name)}], [define([${calledMark(name)}])${body}])`,
      AC_SUBST: substitute,
      AC_SUBST_LIST: substitute,
      AC_SUBST_SET: substitute,
      AC_DEFINE: ([name, value = '1']) =>
        `${COMMANDS.define} ${quoted(name)} ${quoted(value).replace(/[$`]/g, '\\$&')}\n`,
      AC_DEFINE_UNQUOTED: ([name, value = '1']) => `${COMMANDS.define} ${quoted(name)} ${quoted(value)}\n`,
      AC_MSG_ERROR: error,
      AC_ERROR: error,
      AC_CACHE_CHECK: ([, , commands = '']) => `:\n${commands}\n`,
      AC_CACHE_VAL: ([, commands = '']) => `:\n${commands}\n`,
      AC_TRY_COMMAND: () => COMMANDS.probe,
      AC_TRY_EVAL: () => COMMANDS.probe,
      AC_REQUIRE: ([name]) =>
        unmarked(name).startsWith('AC_') ? '' : `ifdef([${calledMark(name)}], [], [${unmarked(name)}\n])`,
      AC_PROVIDE: nothing,
      AC_BEFORE: nothing,
      AC_ARG_ENABLE: withValue('enable'),
      AC_ARG_WITH: withValue('with'),
      MOZ_ARG_ENABLE_STRING: withValue('enable'),
      MOZ_ARG_WITH_STRING: withValue('with'),
      MOZ_ARG_ENABLE_BOOL: toggle('enable', 'yes', 'no'),
      MOZ_ARG_ENABLE_BOOL_OR_STRING: (args) => toggle('enable', 'yes', 'no')([...args, '', '']),
      MOZ_ARG_DISABLE_BOOL: toggle('enable', 'no', 'yes'),
      MOZ_ARG_WITH_BOOL: toggle('with', 'yes', 'no'),
      MOZ_ARG_WITHOUT_BOOL: toggle('with', 'no', 'yes'),
      MOZ_ARG: nothing,
      MOZ_ANDROID_AAR: (args) => {
        for (const key of aarKeys(unmarked(args[0]).trim())) substituted.add(key);
        return `${COMMANDS.aar} ${args.map((each) => quoted(each.trim())).join(' ')}`;
      },
    } satisfies Record<string, Macro>),
  );

  return (name) => {
    if (!/^(AC|MOZ)_/.test(name)) return undefined;
    const action = PROBES[name];
    if (action !== undefined) return (args) => branch(COMMANDS.probe, args[action], args[action + 1]);
    if (PROGRAM_SEARCHES.test(name)) return (args) => `${substitute(args)}${unmarked(args[0])}=$(${COMMANDS.probe})\n`;
    // The rest of autoconf's macros only print or test the C compiler, so they become a command that does nothing.
    return macros.get(name) ?? (name.startsWith('AC_') || REPLACED.test(name) ? () => ':' : undefined);
  };
}
