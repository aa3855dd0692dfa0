import { compare } from '../../../support/collections.js';
import { fail } from '../../../support/diagnostic.js';
import { formatWithPercent } from './format.js';
import { nested, spendOnSize } from '../limits.js';
import {
  describe,
  equals,
  hashOf,
  hooksOf,
  isDict,
  isNumeric,
  isSequence,
  isTruthy,
  type Item,
  type Sequence,
  sequence,
  type Value,
} from './values.js';

function quotient(a: number, b: number): number {
  return b === 0 ? fail('division by zero', { hint: 'test the divisor with if' }) : Math.floor(a / b);
}

const ARITHMETIC: Readonly<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': quotient,
  '//': quotient,
  '%': (a, b) => a - b * quotient(a, b),
  '**': (a, b) => a ** b,
  '<<': (a, b) => a * 2 ** b,
  '>>': (a, b) => Math.floor(a / 2 ** b),
  '&': (a, b) => Number(BigInt(a) & BigInt(b)),
  '|': (a, b) => Number(BigInt(a) | BigInt(b)),
  '^': (a, b) => Number(BigInt(a) ^ BigInt(b)),
};

export function checkedInteger(value: number): number {
  if (Number.isSafeInteger(value)) return value + 0;
  return fail('the result is not an integer below 2 ** 53', { hint: 'no other numbers exist here' });
}

function cannotApply(operator: string, ...operands: Value[]): never {
  const hint = operands.includes(null)
    ? 'a CONFIG key that is not set gives None; test it with if'
    : 'convert one side with int(), str() or list()';
  return fail(`cannot apply '${operator}' to ${operands.map(describe).join(' and ')}`, { hint });
}

export function unary(operator: string, operand: Value): Value {
  if (operator === 'not') return !isTruthy(operand);
  if (!isNumeric(operand)) return cannotApply(operator, operand);
  const number = Number(operand);
  return checkedInteger(operator === '+' ? number : operator === '-' ? -number : -number - 1);
}

export function binary(operator: string, a: Value, right: Item): Value {
  const b = right.value;
  const arithmetic = ARITHMETIC[operator];
  if (arithmetic && isNumeric(a) && isNumeric(b)) return checkedInteger(arithmetic(Number(a), Number(b)));
  if (typeof a === 'string' && operator === '%') {
    spendOnSize(a.length);
    return formatWithPercent(a, right);
  }
  if (typeof a === 'string' && typeof b === 'string' && operator === '+') {
    spendOnSize(a.length + b.length);
    return a + b;
  }
  const result =
    operator === '*'
      ? (repeat(a, b) ?? repeat(b, a))
      : isSequence(a) && isSequence(b) && a.type === b.type
        ? combine(operator, a, b)
        : undefined;
  return result ?? cannotApply(operator, a, b);
}

function repeat(value: Value, times: Value): Value | undefined {
  if (typeof times !== 'number' || !(typeof value === 'string' || isSequence(value))) return undefined;
  const length = Math.max(0, times);
  spendOnSize(length * (1 + (typeof value === 'string' ? value : value.items).length));
  if (typeof value === 'string') return value.repeat(length);
  return sequence(value.type, Array.from({ length }, () => value.items).flat());
}

function combine(operator: string, a: Sequence, b: Sequence): Sequence | undefined {
  if (operator === (a.type === 'set' ? '|' : '+')) return sequence(a.type, [...a.items, ...b.items]);
  if (a.type !== 'set' || (operator !== '&' && operator !== '-')) return undefined;
  const kept = a.items.filter((item) => contains(b, item.value) === (operator === '&'));
  return sequence('set', kept);
}

export function holds(operator: string, a: Value, b: Value): boolean {
  switch (operator) {
    case '==':
      return equals(a, b);
    case '!=':
    case '<>':
      return !equals(a, b);
    case 'is':
      return a === b;
    case 'is not':
      return a !== b;
    case 'in':
      return contains(b, a);
    case 'not in':
      return !contains(b, a);
    default: {
      const sign = order(a, b, operator);
      return sign === 0 ? operator.endsWith('=') : sign < 0 === operator.startsWith('<');
    }
  }
}

function contains(container: Value, value: Value): boolean {
  if (isSequence(container)) return container.items.some((item) => equals(item.value, value));
  if (isDict(container)) return container.entries.has(hashOf(value));
  if (typeof value === 'string' && typeof container === 'string') {
    spendOnSize(container.length);
    return container.includes(value);
  }
  const { lookUp } = hooksOf(container);
  return lookUp && typeof value === 'string' ? lookUp(value) !== null : cannotApply('in', value, container);
}

export function order(a: Value, b: Value, operator = '<'): number {
  spendOnSize(typeof a === 'string' ? a.length + 1 : 1);
  if (isNumeric(a) && isNumeric(b)) return Number(a) - Number(b);
  if (typeof a === 'string' && typeof b === 'string') return compare(a, b);
  if (!isSequence(a) || !isSequence(b) || a.type !== b.type || a.type === 'set') return cannotApply(operator, a, b);
  for (const [index, item] of a.items.entries()) {
    const other = b.items[index];
    if (other && !equals(item.value, other.value)) return nested(() => order(item.value, other.value, operator));
  }
  return a.items.length - b.items.length;
}
