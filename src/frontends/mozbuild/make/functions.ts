import { compare, unique } from '../../../support/collections.js';
import { fail } from '../../../support/diagnostic.js';
import { spendOnSize } from '../limits.js';
import { wordsOf } from './words.js';

/** A function of make that depends on nothing but its arguments. Its `length` is how many it takes. */
type TextFunction = (...args: string[]) => string;

export function mapWords(text: string, change: (word: string) => string): string {
  return wordsOf(text)
    .map((word) => {
      const changed = change(word);
      spendOnSize(changed.length);
      return changed;
    })
    .filter(Boolean)
    .join(' ');
}

/** Returns what the `%` of a pattern matches in a word, or undefined if the word does not match. */
export function stemOf(pattern: string, word: string): string | undefined {
  const at = pattern.indexOf('%');
  if (at < 0) return pattern === word ? '' : undefined;
  const [prefix, suffix] = [pattern.slice(0, at), pattern.slice(at + 1)];
  const matches = word.length >= pattern.length - 1 && word.startsWith(prefix) && word.endsWith(suffix);
  return matches ? word.slice(prefix.length, word.length - suffix.length) : undefined;
}

export function patsubst(pattern: string, replacement: string, text: string): string {
  return mapWords(text, (word) => {
    const stem = stemOf(pattern, word);
    if (stem === undefined) return word;
    return pattern.includes('%') ? replacement.replace('%', () => stem) : replacement;
  });
}

function filter(patterns: string, text: string, keep: boolean): string {
  const each = wordsOf(patterns);
  spendOnSize(each.length * wordsOf(text).length);
  return mapWords(text, (word) => (each.some((pattern) => stemOf(pattern, word) !== undefined) === keep ? word : ''));
}

function position(text: string): number {
  if (/^\d+$/.test(text.trim())) return Number(text);
  return fail(`'${text}' is not the number of a word`, { hint: 'words count from 1' });
}

function suffixStart(word: string): number {
  return word.lastIndexOf('.') > word.lastIndexOf('/') ? word.lastIndexOf('.') : word.length;
}

export const TEXT_FUNCTIONS: ReadonlyMap<string, TextFunction> = new Map(
  Object.entries<TextFunction>({
    subst: (from, to, text) => {
      const parts = from ? text.split(from) : [text, ''];
      spendOnSize(parts.length * to.length);
      return parts.join(to);
    },
    patsubst,
    strip: (text) => wordsOf(text).join(' '),
    findstring: (wanted, text) => (text.includes(wanted) ? wanted : ''),
    filter: (patterns, text) => filter(patterns, text, true),
    'filter-out': (patterns, text) => filter(patterns, text, false),
    sort: (text) => unique(wordsOf(text)).sort(compare).join(' '),
    word: (number, text) => wordsOf(text)[position(number) - 1] ?? '',
    wordlist: (first, last, text) =>
      wordsOf(text)
        .slice(Math.max(0, position(first) - 1), position(last))
        .join(' '),
    words: (text) => String(wordsOf(text).length),
    firstword: (text) => wordsOf(text)[0] ?? '',
    lastword: (text) => wordsOf(text).at(-1) ?? '',
    dir: (text) => mapWords(text, (word) => word.slice(0, word.lastIndexOf('/') + 1) || './'),
    notdir: (text) => mapWords(text, (word) => word.slice(word.lastIndexOf('/') + 1)),
    suffix: (text) => mapWords(text, (word) => word.slice(suffixStart(word))),
    basename: (text) => mapWords(text, (word) => word.slice(0, suffixStart(word))),
    addprefix: (prefix, text) => mapWords(text, (word) => prefix + word),
    addsuffix: (suffix, text) => mapWords(text, (word) => word + suffix),
    join: (left, right) => {
      const [a, b] = [wordsOf(left), wordsOf(right)];
      return (a.length > b.length ? a : b).map((_, index) => (a[index] ?? '') + (b[index] ?? '')).join(' ');
    },
  }),
);
