import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { unique } from '../../support/collections.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';
import type { Environment, Log } from '../../support/log.js';
import { toPosix } from '../../support/paths.js';
import { homeFolder, resolveUserPath } from './places.js';
import type { GivenOption } from './resolve-options.js';

export interface Mozconfig {
  readonly options: readonly GivenOption[];
  /** MOZ_OBJDIR. It may be relative, and may hold `@CONFIG_GUESS@`. */
  readonly objdir: { readonly path: string; readonly span: Span } | undefined;
  /** The shell variables that the mozconfig assigned. */
  readonly variables: Readonly<Record<string, string>>;
  /** The caller's environment, with what the mozconfig exported. */
  readonly env: Environment;
}

const APPLICATION = 'mobile/android';
const MAKE_ASSIGNMENT = /^\s*(export\s+)?(\w+)\s*([?:+]?)=\s*(.*)$/s;

/**
 * Finds the file that MOZCONFIG names, or else the root's `mozconfig` or `.mozconfig`. An ambiguous choice is an error.
 */
export function findMozconfig(root: string, cwd: string, env: Environment): string | undefined {
  if (env['MOZ_MYCONFIG']) fail('MOZ_MYCONFIG is not read', { hint: 'set MOZCONFIG in its place' });
  const named = env['MOZCONFIG'];
  if (named) return namedMozconfig(named, unique([root, cwd].map((base) => resolveUserPath(named, base, env))));

  const [found, second] = ['mozconfig', '.mozconfig'].map((name) => join(root, name)).filter(isFile);
  if (found && second) {
    fail(`there are two mozconfigs, ${found} and ${second}`, { hint: 'remove one, or choose with MOZCONFIG' });
  }
  if (found) return found;

  const legacy = [
    ...['mozconfig.sh', 'myconfig.sh'].map((name) => join(root, name)),
    ...['.mozconfig', '.mozconfig.sh', '.mozmyconfig.sh'].map((name) => join(homeFolder(env), name)),
  ].find(isFile);
  if (legacy) {
    fail(`${legacy} looks like a mozconfig, but is in a place that is not read`, {
      hint: 'name it with MOZCONFIG, or give the root of the tree a mozconfig, which may be empty',
    });
  }
  return undefined;
}

function namedMozconfig(named: string, candidates: readonly string[]): string {
  const [found, second] = candidates.filter(isFile);
  if (!found) {
    fail(`MOZCONFIG names ${named}, but there is no such file`, {
      hint: 'give a path that is absolute, or that starts at the root of the tree or the current folder',
    });
  }
  if (second && !readFileSync(found).equals(readFileSync(second))) {
    fail(`MOZCONFIG could mean ${found} or ${second}`, { hint: 'give an absolute path' });
  }
  return found;
}

export async function runMozconfig(file: string, root: string, callerEnv: Environment, log: Log): Promise<Mozconfig> {
  const { runShellScript } = await import('./shell.js');
  const { calls, variables, output, ...shell } = await runShellScript({
    script: file,
    cwd: root,
    env: callerEnv,
    variables: { topsrcdir: toPosix(root) },
    functions: ['ac_add_options', 'ac_add_app_options', 'mk_add_options'],
  });
  if (output) log({ action: 'detail', message: `${file} printed:\n${output}` });

  const expand = (text: string): string => text.replaceAll('@TOPSRCDIR@', () => toPosix(root));
  const options: GivenOption[] = [];
  const env = { ...shell.env };
  const assigned = variables['MOZ_OBJDIR'];
  let objdir: Mozconfig['objdir'] = assigned ? { path: expand(assigned), span: { file } } : undefined;
  for (const { name, args, span } of calls) {
    const words = args.map(expand);
    if (name === 'mk_add_options') {
      // `mk_add_options export A=b` is as common as the quoted form.
      for (const statement of words[0] === 'export' ? [words.join(' ')] : words) {
        const [, exported, variable = '', operator, value = ''] = MAKE_ASSIGNMENT.exec(statement) ?? [];
        if (variable === 'MOZ_OBJDIR') {
          if (operator !== '?' || !objdir) objdir = value ? { path: value, span } : undefined;
        } else if (exported) env[variable] = assign(env[variable], operator, value);
      }
    } else if (name === 'ac_add_options' || words.shift() === APPLICATION) {
      options.push(...words.map((text) => ({ text, base: root, span })));
    }
  }
  return { options, objdir, variables, env };
}

/** Applies one of make's assignments `?=`, `+=`, `:=` and `=`. `operator` is the character before the `=`. */
function assign(old: string | undefined, operator: string | undefined, value: string): string {
  if (operator === '?') return old ?? value;
  return operator === '+' && old ? `${old} ${value}` : value;
}
