import { fail, type Span } from '../support/diagnostic.js';

/** Integers are exact at any length, since build ids and sender ids pass through as numbers. */
export type ExpressionValue = string | bigint;

const TOKEN = /defined\s*\(\s*(\w+)\s*\)|\d+|\w+|[=!]=|&&|\|\||\S/g;

/**
 * Whether a value counts as true inside an expression. `#if` is stricter about the result: it takes every string as
 * false.
 */
function isTruthy(value: ExpressionValue): boolean {
  return value !== '' && value !== 0n;
}

/**
 * Evaluates the condition of an `#if`, which starts at `span`. From the loosest to the tightest, the operators are
 * `||`, `&&`, `==` and `!=`, and `!`. There are no parentheses, and a name that is not defined stands for itself.
 */
export function evaluateExpression(
  text: string,
  variables: ReadonlyMap<string, ExpressionValue>,
  span: Span,
): ExpressionValue {
  const tokens = [...text.matchAll(TOKEN)];
  let position = 0;

  function accept(operator: string): boolean {
    const found = tokens[position]?.[0] === operator;
    if (found) position++;
    return found;
  }

  function unexpected(): never {
    const token = tokens[position];
    return fail(token ? `unexpected '${token[0]}' in this condition` : 'this condition is incomplete', {
      span: { ...span, column: (span.column ?? 1) + (token?.index ?? text.length), length: token?.[0].length },
      hint: 'a condition is made of names, integers, defined(NAME), !, ==, !=, && and ||, with no parentheses',
    });
  }

  function operand(): ExpressionValue {
    const [word = '', tested] = tokens[position] ?? [];
    if (!/^\w/.test(word)) unexpected();
    position++;
    if (tested !== undefined) return BigInt(variables.has(tested));
    return /^\d/.test(word) ? BigInt(word) : (variables.get(word) ?? word);
  }

  function negation(): ExpressionValue {
    return accept('!') ? BigInt(!isTruthy(operand())) : operand();
  }

  function comparison(): ExpressionValue {
    const left = negation();
    if (accept('==')) return BigInt(left === negation());
    return accept('!=') ? BigInt(left !== negation()) : left;
  }

  /** As in Python, the result is the operand that decides it. */
  function chain(operator: string, next: () => ExpressionValue, decidedBy: boolean): ExpressionValue {
    let result = next();
    while (accept(operator)) {
      const right = next();
      if (isTruthy(result) !== decidedBy) result = right;
    }
    return result;
  }

  const result = chain('||', () => chain('&&', comparison, false), true);
  return position < tokens.length ? unexpected() : result;
}
