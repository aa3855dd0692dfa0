// Evaluates the conditions in Mozilla's test manifests, such as `skip-if = android_version == "10"`.
import { fail, type Span } from '../support/diagnostic.js';

export type Fact = string | number | boolean | null;
/** The content of mozinfo.json, which gives the names in a condition their values. */
export type Mozinfo = Readonly<Record<string, Fact>>;

/** One line of a value in a test manifest, and where it starts. */
export interface ValueLine {
  readonly text: string;
  readonly span: Span;
}

const TOKEN = /#.*|"[^"]*"|'[^']*'|\w+|[=!<>]=|&&|\|\||\S/g;
const MAX_DEPTH = 100;

const COMPARISONS: ReadonlyMap<string, (order: number) => boolean> = new Map([
  ['==', (order: number) => order === 0],
  ['!=', (order: number) => order !== 0],
  ['<', (order: number) => order < 0],
  ['<=', (order: number) => order <= 0],
  ['>', (order: number) => order > 0],
  ['>=', (order: number) => order >= 0],
]);

/** Orders values as Python 2 does: unset values first, then numbers and booleans, then strings. */
function order(left: Fact, right: Fact): number {
  const rank = (value: Fact): number => (value === null ? 0 : typeof value === 'string' ? 2 : 1);
  if (left === null || right === null || rank(left) !== rank(right)) return rank(left) - rank(right);
  return left < right ? -1 : left > right ? 1 : 0;
}

/** Evaluates the value of `skip-if` or a key like it. Lines that are each a whole condition are joined by `||`. */
export function evaluateCondition(lines: readonly ValueLine[], facts: Mozinfo): Fact {
  const tokens = lines.flatMap(({ text, span }) =>
    [...text.matchAll(TOKEN)]
      .filter(([word]) => !word.startsWith('#'))
      .map(({ 0: word, index }) => ({
        word,
        startsLine: index === 0,
        span: { ...span, column: (span.column ?? 1) + index, length: word.length },
      })),
  );
  let position = 0;

  function accept(word: string): boolean {
    const found = tokens[position]?.word === word;
    if (found) position++;
    return found;
  }

  function unexpected(): never {
    const token = tokens[position];
    return fail(token ? `unexpected '${token.word}' in this condition` : 'this condition is incomplete', {
      span: (token ?? tokens.at(-1) ?? lines[0])?.span,
      hint: 'a condition is made of names, integers, quoted strings, comparisons, !, &&, || and parentheses',
    });
  }

  function operand(depth: number): Fact {
    const { word = '', span } = tokens[position] ?? {};
    if (depth > MAX_DEPTH) fail('this condition is nested too deeply', { span, hint: 'simplify it' });
    if (accept('!')) return !operand(depth + 1);
    if (accept('(')) {
      const value = either(depth + 1);
      return accept(')') ? value : unexpected();
    }
    if (!/^(\d+$|[A-Za-z_]|["'].)/.test(word)) unexpected();
    position++;
    if (word === 'true' || word === 'false') return word === 'true';
    if (/^\d/.test(word)) return Number(word);
    if (/^\W/.test(word)) return word.slice(1, -1);
    return Object.hasOwn(facts, word) ? (facts[word] ?? null) : null;
  }

  function comparison(depth: number): Fact {
    let value = operand(depth);
    for (let holds; (holds = COMPARISONS.get(tokens[position]?.word ?? ''));) {
      position++;
      value = holds(order(value, operand(depth)));
    }
    return value;
  }

  /** Both sides are always read, so that a mistake shows whatever the facts are. */
  function both(depth: number): Fact {
    let value = comparison(depth);
    while (accept('&&')) {
      const right = comparison(depth);
      if (value) value = right;
    }
    return value;
  }

  function either(depth: number): Fact {
    let value = both(depth);
    while (accept('||') || (depth === 0 && tokens[position]?.startsLine)) {
      const right = both(depth);
      if (!value) value = right;
    }
    return value;
  }

  const result = either(0);
  return position < tokens.length ? unexpected() : result;
}
