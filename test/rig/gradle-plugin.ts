import { readFileSync } from 'node:fs';
import { join } from 'node:path';

// The lists in test/gradle-plugin.

export type Verdict = 'followed' | 'read' | 'unknown' | 'no effect' | 'stops';

function linesOf(file: string): string[] {
  const text = readFileSync(join(import.meta.dirname, '..', 'gradle-plugin', file), 'utf8');
  return text
    .replace(/\r?\n +/g, ' ')
    .split(/\r?\n/)
    .filter((line) => line && !line.startsWith('#'));
}

export const MEMBERS: readonly string[] = linesOf('members.txt').map((line) => line.replace(/ .*/, ''));

/** Each option's defaults, from the older version to the newer. */
export const OPTIONS: ReadonlyMap<string, string[]> = new Map(
  linesOf('options.txt').map((line) => {
    const [name = '', ...defaults] = line.split(/ +/);
    return [name.replace(/^android\./, ''), defaults.slice(0, 2)];
  }),
);

/** `a.{b,c}` as `a.b` and `a.c`. */
function expand(pattern: string): string[] {
  const [, before, choices, after] = /^(.*)\{([^{}]*)\}(.*)$/.exec(pattern) ?? [];
  return choices === undefined
    ? [pattern]
    : choices.split(',').flatMap((choice) => expand(`${before}${choice}${after}`));
}

function readVerdicts(): Map<string, Verdict> {
  const verdicts = new Map<string, Verdict>();
  const members = new Set(MEMBERS);
  let owners: string[] = [];
  for (const line of linesOf('verdicts.txt')) {
    if (line.startsWith('[')) {
      owners = [...new Set(expand(line.slice(1, -1)))];
      continue;
    }
    const [, verdict, names = '', reason] =
      /^(followed|read|unknown|no effect|stops): (.*?)( -- .*)?$/.exec(line) ?? [];
    if (!verdict || (verdict === 'no effect' && !reason))
      throw new Error(`this needs a verdict and its reason: ${line}`);
    for (const name of names.split(' ')) {
      const paths = owners.map((owner) => `${owner}.${name}`).filter((path) => members.has(path));
      if (paths.length === 0) throw new Error(`${owners.join(' or ')} has no member ${name}`);
      for (const path of paths) {
        if (verdicts.has(path)) throw new Error(`${path} has two verdicts`);
        verdicts.set(path, verdict as Verdict);
      }
    }
  }
  return verdicts;
}

/** Those that verdicts.txt gives by name. */
export const VERDICTS: ReadonlyMap<string, Verdict> = readVerdicts();

/** A member's own verdict, or that of the block which it is in. */
export function verdictOn(path: string): Verdict | undefined {
  const owner = path.replace(/(\.\*)?\.\w+$/, '');
  const inherited = (): Verdict | undefined => (owner === path ? undefined : verdictOn(owner));
  return VERDICTS.get(path) ?? (inherited() === 'followed' ? undefined : inherited());
}
