import { transliterate } from '../m4.js';

/**
 * A stand-in for a text program. It returns what the program would print, or undefined for arguments that we do not
 * model.
 */
type Filter = (args: readonly string[], input: (files: readonly string[]) => string | undefined) => string | undefined;

const CLASSES: Readonly<Record<string, string>> = { upper: 'A-Z', lower: 'a-z', digit: '0-9' };

function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** Compiles a POSIX basic regular expression, but only if it keeps to syntax that means the same in JavaScript. */
function basicRegExp(pattern: string, flags = ''): RegExp | undefined {
  const isPlain = /^\^?((([\w ,:;=@/.-]|\\[./]|\[\^?[\w .-]+\])\*?)|\\[()])*\$?$/.test(pattern);
  try {
    return isPlain && pattern ? new RegExp(pattern.replace(/\\([()])/g, '$1'), flags) : undefined;
  } catch {
    return undefined;
  }
}

function substitution(script: string): ((line: string) => string) | undefined {
  const [command, pattern = '', replacement, flags = '', ...rest] = script.split(script.charAt(1));
  const expression = /^g?$/.test(flags) ? basicRegExp(pattern, flags) : undefined;
  // sed and JavaScript disagree on where a pattern that can be empty matches again.
  if (command !== 's' || !expression || rest.length > 0 || (flags && new RegExp(expression).test(''))) return undefined;
  if (replacement === undefined || /\\(?!\d)/.test(replacement)) return undefined;
  return (line) =>
    line.replace(expression, (...groups: string[]) =>
      replacement.replace(/&|\\(\d)/g, (_, group?: string) => groups[Number(group ?? 0)] ?? ''),
    );
}

function eachLine(text: string | undefined, edit: (line: string) => string): string | undefined {
  return (
    text &&
    linesOf(text)
      .map((line) => `${edit(line.replace(/\n$/, ''))}\n`)
      .join('')
  );
}

function ends(take: (lines: string[], count: number) => string[]): Filter {
  return (args, input) => {
    const [option = '', ...files] = args[0] === '-n' ? [`-${args[1] ?? ''}`, ...args.slice(2)] : args;
    const text = /^-[1-9]\d*$/.test(option) ? input(files) : undefined;
    return text && take(linesOf(text), -Number(option)).join('');
  };
}

/** Stand-ins for the programs that configure scripts reshape text with. Only their simple uses are modelled. */
export const FILTERS: ReadonlyMap<string, Filter> = new Map(
  Object.entries({
    echo: (args) => (/^-[neE]|\\/.test(args.join(' ')) ? undefined : `${args.join(' ')}\n`),
    cat: (files, input) => input(files),
    head: ends((lines, count) => lines.slice(0, count)),
    tail: ends((lines, count) => lines.slice(-count)),
    tr: (args, input) => {
      const [first = '', second = '', extra] = args.map((set) =>
        set.replace(/\[:(\w+):\]/g, (whole, name: string) => CLASSES[name] ?? whole),
      );
      const [from, to] = first === '-d' ? [second, ''] : [first, second];
      const isPlain =
        extra === undefined && !/\\|\[:|\*\]|^-./.test(from + to) && (to === '' || to.length === from.length);
      const text = isPlain ? input([]) : undefined;
      return text && transliterate(text, from, to);
    },
    sed: (args, input) => {
      const scripts = args[0] === '-e' ? args.filter((arg, index) => index % 2 === 1 || arg !== '-e') : args;
      const edits = scripts.map(substitution).filter((edit) => edit !== undefined);
      if (edits.length === 0 || edits.length < scripts.length) return undefined;
      return eachLine(input([]), (line) => edits.reduce((text, edit) => edit(text), line));
    },
    cut: (args, input) => {
      const line = args
        .join('\0')
        .replace(/(?<=^|\0)(-[df])\0/g, '$1')
        .split('\0');
      const [field, delimiter] = ['-f', '-d'].map((flag) => line.find((arg) => arg.startsWith(flag))?.slice(2));
      if (line.length !== 2 || !delimiter || !/^[1-9]\d*$/.test(field ?? '')) return undefined;
      return eachLine(input([]), (text) =>
        text.includes(delimiter) ? (text.split(delimiter)[Number(field) - 1] ?? '') : text,
      );
    },
    grep: (args, input) => {
      const counts = args[0] === '-c';
      const [pattern = '', ...files] = args.slice(counts ? 1 : 0);
      const expression = pattern.startsWith('-') ? undefined : basicRegExp(pattern);
      const text = files.length < 2 ? input(files) : undefined;
      if (!expression || text === undefined) return undefined;
      const found = linesOf(text).filter((line) => expression.test(line.replace(/\n$/, '')));
      return counts ? `${found.length}\n` : found.join('');
    },
  } satisfies Record<string, Filter>),
);
