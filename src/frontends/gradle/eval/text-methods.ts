import type { Call } from './call.js';
import { Character } from './character.js';
import { computedDecimal, toDouble, toFloat } from './decimal.js';
import { Named, Native } from './native.js';
import { capitalize, decapitalize, known, NotKnown, plain, toNumber, Unknown, type Value } from './values.js';

export type Methods<Self> = Readonly<Record<string, (self: Self, call: Call) => Value | undefined>>;

/** Expands a table whose keys list several names, separated by spaces, into one entry for each name. */
export function spelled<T>(table: Readonly<Record<string, T>>): Record<string, T> {
  return Object.fromEntries(
    Object.entries(table).flatMap(([names, entry]) =>
      names
        .split(/\s+/)
        .filter(Boolean)
        .map((name) => [name, entry]),
    ),
  );
}

/** Compiles a Java pattern as a JavaScript one. Most syntax that differs is refused, which makes the result unknown. */
export function toRegExp(pattern: string, call: Call, flags = ''): RegExp {
  const rest = pattern.replace(/^((?:\^|\(\?:)*)\(\?i\)/, '$1');
  // Java's `$` also matches before a line break at the very end.
  const source = rest.replace(/\\.|\[(?:\\.|[^\]\\])*\]|\$/g, (part) => (part === '$' ? '(?=(?:\\r?\\n)?$)' : part));
  try {
    if (!/\\[pPQAZzhHRGXvVae]|&&/.test(rest)) return new RegExp(source, flags + (rest === pattern ? '' : 'i'));
  } catch {
    // Java may accept a pattern that JavaScript refuses, so this is not an error in the script.
  }
  throw new NotKnown(Unknown.at(call.place));
}

export function matchesWhole(text: string, pattern: string, call: Call): boolean {
  return toRegExp(`^(?:${pattern})(?![^])`, call).test(text);
}

/** Replaces matches as Java does, where `$0` is the whole match and a backslash quotes. */
function replaceMatches(text: string, pattern: string, call: Call, flags = 'g'): string {
  const replacement = call.text(1).replace(/\\(.)|\$0/g, (_, quoted?: string) => quoted?.replace('$', '$$$$') ?? '$&');
  if (replacement.includes('${')) throw new NotKnown(Unknown.at(call.place));
  return text.replace(toRegExp(pattern, call, flags), replacement);
}

/** Splits text into lines as a Java reader does: a line break at the end starts no further line. */
export function linesOf(text: string): string[] {
  return text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r?\n/);
}

export class Pattern extends Named {
  constructor(pattern: string) {
    super(pattern, {
      matches: (call) => matchesWhole(call.text(), pattern, call),
      containsMatchIn: (call) => toRegExp(pattern, call).test(call.text()),
      replace: (call) => replaceMatches(call.text(), pattern, call),
    });
  }
}

/** Stands for any locale that writes numbers and changes case as English does. */
export const LOCALE = new Native({});

/** Implements `String.format` for `%s` and `%d`, with an optional width. Any other format makes the result unknown. */
export function format(template: string, values: readonly Value[], call: Call): string {
  const rest = values.map(plain).filter((value) => value !== LOCALE);
  // An array would be spread into several arguments and a list would not, and we do not keep the two apart.
  if (rest.some(Array.isArray)) throw new NotKnown(Unknown.at(call.place));
  return template.replace(/%(0?)(\d*)(.)/g, (_, zero: string, width: string, kind: string) => {
    if (kind === '%') return '%';
    if ((kind !== 's' && kind !== 'd') || width.length > 3) throw new NotKnown(Unknown.at(call.place));
    const text = call.textOf(rest.shift() ?? null);
    if (zero && text.startsWith('-')) return `-${text.slice(1).padStart(Number(width) - 1, zero)}`;
    return text.padStart(Number(width), zero || ' ');
  });
}

/** Applies a test to the text and the first argument, heeding Kotlin's `ignoreCase`. */
function withIgnoreCase(test: (self: string, other: string) => boolean): Methods<string>[string] {
  return (self, call) => {
    const ignoresCase = call.option('ignoreCase', 1) ?? false;
    if (typeof ignoresCase !== 'boolean') return undefined;
    if (call.name === 'equals' && typeof known(call.value(0)) !== 'string') return false;
    return ignoresCase ? test(self.toLowerCase(), call.text().toLowerCase()) : test(self, call.text());
  };
}

function around(side: 'before' | 'after', find: 'indexOf' | 'lastIndexOf'): Methods<string>[string] {
  return (self, call) => {
    const at = self[find](call.text());
    if (at < 0) return call.args.length > 1 ? call.value(1) : self;
    return side === 'before' ? self.slice(0, at) : self.slice(at + call.text().length);
  };
}

function split(self: string, call: Call): string[] | undefined {
  if (call.args.length === 0) return self.split(/\s+/).filter(Boolean);
  if (call.args.length > 1 || call.named.size > 0) return undefined;
  const isPattern = !call.isKotlin || call.value(0) instanceof Pattern;
  // JavaScript's `split` differs from the JVM's for a capturing group and for an empty separator.
  if (isPattern ? /(?<!\\)\((?!\?)/.test(call.text()) : call.text() === '') return undefined;
  const parts = self.split(isPattern ? toRegExp(call.text(), call) : call.text());
  while (!call.isKotlin && self !== '' && parts.at(-1) === '') parts.pop();
  return parts;
}

const isInteger = (text: string): boolean => /^[-+]?\d+$/.test(text);

const isInt = (text: string): boolean => isInteger(text) && Number(text) === (Number(text) | 0);

/**
 * Parses an Int, or a Long if the method's name says so. `trims` is for Groovy's methods, which allow spaces around the
 * digits.
 */
export function parseInteger(text: string, call: Call, trims = false): number {
  const digits = trims ? text.trim() : text;
  const fits = /long/i.test(call.name) ? isInteger : isInt;
  if (!fits(digits)) call.raise(`'${text}' is not a whole number that fits`);
  if (!Number.isSafeInteger(Number(digits))) throw new NotKnown(Unknown.at(call.place));
  return Number(digits);
}

/** Parses a plain decimal. Other spellings that Java accepts, such as `1e3` and `.5`, make the result unknown. */
function parseDecimal(text: string, call: Call): number {
  if (!/^\s*[-+]?\d+(\.\d+)?\s*$/.test(text) && !Number.isNaN(parseFloat(text)))
    throw new NotKnown(Unknown.at(call.place));
  return toNumber(text, call.place);
}

/** Java's `trim` takes off spaces and control characters only. Neither language takes off a byte order mark. */
function trim(self: string, call: Call): string {
  const isJavas = !call.isKotlin && call.name === 'trim';
  const isKept = (letter: string): boolean => (isJavas ? letter > ' ' : /[\S\ufeff]/.test(letter));
  const letters = self.split('');
  return self.slice(Math.max(0, letters.findIndex(isKept)), letters.findLastIndex(isKept) + 1);
}

/**
 * Follows Java's `compareTo`: the result is the difference of the first characters that differ, or else of the lengths.
 */
function compareTo(self: string, call: Call): number {
  const other = call.text();
  const at = self.split('').findIndex((letter, index) => letter !== other[index]);
  return at < 0 || at >= other.length ? self.length - other.length : self.charCodeAt(at) - other.charCodeAt(at);
}

/**
 * Evaluates `text[offsets]`. Groovy counts a negative offset from the end, so a range that crosses zero does not mean
 * the list of offsets that we expand it to, and is not modelled.
 */
export function lettersAt(text: string, offsets: readonly Value[], call: Call): Value | undefined {
  const isInside = (offset: Value): offset is number =>
    typeof offset === 'number' && offset < text.length && offset >= (call.isKotlin ? 0 : -text.length);
  if (!offsets.every(isInside) || (offsets.includes(-1) && offsets.includes(0))) return undefined;
  const letters = offsets.map((offset) => text.at(offset)).join('');
  return call.isKotlin ? Character.of(letters) : letters;
}

/** Returns the argument of `take` or `drop`. Kotlin throws for a negative count, and Groovy takes it as zero. */
export function countOf(call: Call): number {
  return call.isKotlin && call.number() < 0 ? call.raise('this count is negative') : Math.max(0, call.number());
}

/** Returns the largest or smallest of the values, or undefined unless all are whole numbers. */
export function extreme(choose: (...numbers: number[]) => number, values: readonly Value[]): number | undefined {
  const numbers = values.map((value) => known(plain(value)));
  return numbers.every((value) => typeof value === 'number') ? choose(...numbers) : undefined;
}

function withoutIndent(lines: readonly string[]): string | undefined {
  const indents = lines.map((line) => line.search(/\S/)).filter((indent) => indent >= 0);
  const least = Math.min(...indents);
  return indents.length > 0 ? lines.map((line) => line.slice(least)).join('\n') : undefined;
}

function substring(self: string, call: Call): string {
  const [start, end] = [call.number(), call.args.length > 1 ? call.number(1) : self.length];
  if (start < 0 || end < start || end > self.length) call.raise(`'${self}' has no such part`);
  return self.slice(start, end);
}

/** Returns the text that `indexOf` searches for. Java takes a number as the code of a character. */
const sought = (call: Call): string =>
  typeof call.value(0) === 'number' ? String.fromCharCode(call.number()) : call.text();

const padding = (call: Call): [number, string] => [
  Math.min(call.number(), 1e6),
  call.args.length > 1 ? call.text(1) : ' ',
];

export const TEXT_METHODS: Methods<string> = spelled<Methods<string>[string]>({
  'length size': (self) => self.length,
  isEmpty: (self) => self === '',
  isNotEmpty: (self) => self !== '',
  'isBlank isAllWhitespace': (self) => self.trim() === '',
  isNotBlank: (self) => self.trim() !== '',
  'trim strip': (self, call) => (call.args.length > 0 ? undefined : trim(self, call)),
  'toUpperCase uppercase': (self) => self.toUpperCase(),
  'toLowerCase lowercase': (self) => self.toLowerCase(),
  'capitalize capitalized': capitalize,
  'uncapitalize decapitalize': decapitalize,
  replaceFirstChar: (self, call) => self && call.textOf(call.apply(Character.of(self.charAt(0)))) + self.slice(1),
  'toInteger toInt toLong': (self, call) => parseInteger(self, call, !call.isKotlin),
  toDouble: (self, call) => toDouble(parseDecimal(self, call), call.place),
  toFloat: (self, call) => toFloat(parseDecimal(self, call), call.place),
  toBigDecimal: (self, call) => computedDecimal(parseDecimal(self, call), call.place),
  toIntOrNull: (self) => (isInt(self) ? Number(self) : null),
  toLongOrNull: (self, call) => (isInteger(self) ? parseInteger(self, call) : null),
  isInteger: (self) => isInt(self.trim()),
  isLong: (self) => (self.length > 18 ? undefined : isInteger(self.trim())),
  toBoolean: (self, call) => (call.isKotlin ? /^true$/i.test(self) : /^(true|y|1)$/i.test(self.trim())),
  toBooleanStrict: (self, call) => self === 'true' || (self !== 'false' && call.raise(`'${self}' is not a boolean`)),
  toRegex: (self, call) => (call.args.length > 0 ? undefined : new Pattern(self)),
  contains: (self, call) =>
    call.value(0) instanceof Pattern
      ? toRegExp(call.text(), call).test(self)
      : withIgnoreCase((text, part) => text.includes(part))(self, call),
  startsWith: withIgnoreCase((self, other) => self.startsWith(other)),
  endsWith: withIgnoreCase((self, other) => self.endsWith(other)),
  'equals contentEquals': withIgnoreCase((self, other) => self === other),
  equalsIgnoreCase: (self, call) => self.toLowerCase() === call.text().toLowerCase(),
  compareTo,
  matches: (self, call) => matchesWhole(self, call.text(), call),
  indexOf: (self, call) => self.indexOf(sought(call), call.args.length > 1 ? call.number(1) : 0),
  lastIndexOf: (self, call) => {
    const from = call.args.length > 1 ? call.number(1) : Infinity;
    return from < 0 ? -1 : self.lastIndexOf(sought(call), from);
  },
  charAt: (self, call) => Character.of(self[call.number()] ?? call.raise(`'${self}' has no such part`)),
  // With a closure, `find` and `count` go through the characters, which we do not model.
  find: (self, call) => (call.values.length === 1 ? (toRegExp(call.text(), call).exec(self)?.[0] ?? null) : undefined),
  count: (self, call) =>
    call.values.length === 1 && call.text() !== ''
      ? self.split('').filter((_, at) => self.startsWith(call.text(), at)).length
      : undefined,
  'reverse reversed': (self) => Array.from(self).reverse().join(''),
  minus: (self, call) => (typeof call.value(0) === 'string' ? self.replace(call.text(), '') : undefined),
  '* multiply repeat': (self, call) => {
    const times = call.value(0);
    return typeof times === 'number' && times >= 0 && times * self.length < 1e6 ? self.repeat(times) : undefined;
  },
  isNumber: (self) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(self.trim()),
  // Groovy's and Java's `stripIndent` differ over spaces at the ends of lines, and over a blank last line.
  stripIndent: (self, call) =>
    call.args.length > 0 || /\r|[ \t]\n|\s$/.test(self) ? undefined : withoutIndent(self.split('\n')),
  trimIndent: (self) => withoutIndent(self.replace(/^[ \t]*\r?\n|\r?\n[ \t]*$/g, '').split(/\r?\n/)),
  // The bytes of characters outside ASCII depend on the JVM's default encoding.
  bytes: (self, call) =>
    call.args.length > 0 || /[^\0-~]/.test(self)
      ? undefined
      : new Native({ encodeBase64: ({ args }) => (args.length > 0 ? undefined : new Named(btoa(self))) }),
  replaceFirst: (self, call) =>
    call.isKotlin && !(call.value(0) instanceof Pattern)
      ? self.replace(call.text(), () => call.text(1))
      : replaceMatches(self, call.text(), call, ''),
  substring,
  substringBefore: around('before', 'indexOf'),
  substringAfter: around('after', 'indexOf'),
  substringBeforeLast: around('before', 'lastIndexOf'),
  substringAfterLast: around('after', 'lastIndexOf'),
  take: (self, call) => self.slice(0, countOf(call)),
  drop: (self, call) => self.slice(countOf(call)),
  removePrefix: (self, call) => (self.startsWith(call.text()) ? self.slice(call.text().length) : self),
  removeSuffix: (self, call) => (self.endsWith(call.text()) ? self.slice(0, self.length - call.text().length) : self),
  'padStart padLeft': (self, call) => self.padStart(...padding(call)),
  'padEnd padRight': (self, call) => self.padEnd(...padding(call)),
  concat: (self, call) => self + call.text(),
  replace: (self, call) => {
    if (call.value(0) instanceof Pattern) return replaceMatches(self, call.text(), call);
    return self.replaceAll(call.text(), () => call.text(1));
  },
  replaceAll: (self, call) => replaceMatches(self, call.text(), call),
  split,
  tokenize: (self, call) => {
    const separators = call.args.length > 0 ? call.text().replace(/[\\\]^-]/g, '\\$&') : '\\s';
    return self.split(new RegExp(`[${separators}]`)).filter(Boolean);
  },
  lines: (self, call) => (call.isKotlin ? self.split(/\r?\n/) : linesOf(self)),
  readLines: linesOf,
  'format formatted': (self, call) => format(self, call.args, call),
  ifEmpty: (self, call) => self || call.apply(),
  ifBlank: (self, call) => (self.trim() ? self : call.apply()),
  execute: (_, call) => call.run.foreign(call.place),
});

export const NUMBER_METHODS: Methods<number> = spelled<Methods<number>[string]>({
  'toInteger toInt intValue': (self) => self | 0,
  'toLong longValue': (self) => self,
  toDouble: (self, call) => toDouble(self, call.place),
  toFloat: (self, call) => toFloat(self, call.place),
  intdiv: (self, call) => (call.number() === 0 ? call.raise('this divides by zero') : Math.trunc(self / call.number())),
  coerceAtLeast: (self, call) => extreme(Math.max, [self, ...call.args]),
  coerceAtMost: (self, call) => extreme(Math.min, [self, ...call.args]),
});
