import { compare } from '../../support/collections.js';
import { codeAt } from '../syntax/tree.js';
import { type Call, Closure } from './call.js';
import { asSet, includes, itemsOrSelf, like } from './collection-methods.js';
import { computed, Decimal, toDouble } from './decimal.js';
import { ClassValue } from './library.js';
import { anyMember } from './members.js';
import { exceeded } from './run.js';
import { matchesWhole, Pattern, spelled, toRegExp } from './text-methods.js';
import { isInstance } from './types.js';
import { allKnown, areEqual, Host, isTrue, known, plain, toNumber, Unknown, type Value } from './values.js';

const LONGEST_RANGE = 100_000;

function range(from: number, below: number, call: Call): number[] {
  if (below - from > LONGEST_RANGE) exceeded('makes a value that is too large', call.place);
  return Array.from({ length: Math.max(0, below - from) }, (_, offset) => from + offset);
}

/** Bits of a long, as far as a double holds them. */
function bitwise(combine: (a: bigint, b: bigint) => bigint): (a: number, b: number) => number {
  return (a, b) => Number(combine(BigInt(Math.trunc(a)), BigInt(Math.trunc(b))));
}

/** Kotlin drops the remainder of whole numbers, and Groovy keeps it. */
function divide(a: number, b: number, call: Call): Value {
  if (b === 0) call.raise('this divides by zero');
  if (call.isKotlin || a % b === 0) return Math.trunc(a / b);
  return /\.\d{1,6}$/.test(String(a / b)) ? new Decimal(a / b, call.place, String(a / b)) : computed(a / b, call.place);
}

const DECIMAL_ARITHMETIC = new Map<string, (a: number, b: number) => number>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', (a, b) => a / b],
]);

const ARITHMETIC = new Map(
  Object.entries(
    spelled<(a: number, b: number, call: Call) => Value | undefined>({
      '+': (a, b) => a + b,
      '-': (a, b) => a - b,
      '*': (a, b) => a * b,
      '/': divide,
      '%': (a, b) => a % b,
      '**': (a, b) => (b < 0 ? undefined : a ** b),
      '<< shl': (a, b) => a * 2 ** b,
      '>> shr': (a, b) => Math.floor(a / 2 ** b),
      '& and': bitwise((a, b) => a & b),
      '| or': bitwise((a, b) => a | b),
      '^ xor': bitwise((a, b) => a ^ b),
      // A range that runs backwards counts from the end of what it indexes.
      '..': (a, b, call) => (b < a && !call.isKotlin ? undefined : range(a, b + 1, call)),
      '..< until': (a, b, call) => range(a, b, call),
    }),
  ),
);

/** We do not keep an Int apart from a Long, so a result beyond 32 bits is known only where the code shows a Long. */
function mayOverflow(result: number, operands: readonly number[], call: Call): boolean {
  const isInt = (value: number): boolean => value === (value | 0);
  if (!Number.isSafeInteger(result)) return true;
  return !isInt(result) && operands.every(isInt) && !/\d[lL]\b|[lL]ong/.test(codeAt(call.place));
}

const ORDERS = new Map<string, (order: number) => Value>([
  ['<', (order) => order < 0],
  ['<=', (order) => order <= 0],
  ['>', (order) => order > 0],
  ['>=', (order) => order >= 0],
  ['<=>', Math.sign],
]);

function contains(collection: Value, item: Value, call: Call): Value | undefined {
  // Groovy's `in` asks whether the item is a case of what follows.
  if (!call.isKotlin && typeof collection === 'string') return areEqual(item, collection);
  if (!call.isKotlin && collection instanceof Map) return isTrue(collection.get(item) ?? null);
  return anyMember(known(collection), call.as('contains', [item]));
}

function plus(left: Value, right: Value, call: Call): Value | undefined {
  if (Array.isArray(left))
    return like(left, [...left, ...(right instanceof Unknown || right instanceof Map ? [right] : itemsOrSelf(right))]);
  allKnown([left, right]);
  if (left instanceof Map && (right instanceof Map || Array.isArray(right))) {
    const pairs = right instanceof Map || right.every(Array.isArray) ? itemsOrSelf(right) : [right];
    return new Map([...left, ...(pairs as [Value, Value][])]);
  }
  const items = left instanceof Host ? left.items?.() : undefined;
  if (items) return plus(items, right, call);
  return typeof left === 'string' || typeof right === 'string' ? call.textOf(left) + call.textOf(right) : undefined;
}

/** `call.name` is the operator: any but those that may leave their right side unevaluated. Undefined: not modelled. */
export function operate(left: Value, right: Value, call: Call): Value | undefined {
  const operator = call.name;
  if (typeof left === 'number' && typeof right === 'number') {
    const order = ORDERS.get(operator);
    if (order) return order(left - right);
    const result = ARITHMETIC.get(operator)?.(left, right, call);
    if (ARITHMETIC.has(operator))
      return typeof result === 'number' && mayOverflow(result, [left, right], call) ? undefined : result;
  }
  const [a, b] = [left, right].map((side) => (side instanceof Decimal ? side.value : side));
  if (typeof a === 'number' && typeof b === 'number' && (a !== left || b !== right) && operator !== 'to') {
    if (operator === '==' || operator === '!=') return (a === b) === (operator === '==');
    const result = DECIMAL_ARITHMETIC.get(operator)?.(a, b);
    return result === undefined ? ORDERS.get(operator)?.(a - b) : computed(result, call.place);
  }
  if (operator === '+') return plus(plain(left), plain(right), call);
  if (operator === 'to') return [left, right];
  if (operator === '<<') return anyMember(known(left), call.as('leftShift', [right]));
  allKnown([left, right]);
  // We know a class or an enum constant only by a name, and two names may mean one.
  if (left instanceof ClassValue || right instanceof ClassValue) return undefined;
  switch (operator) {
    case '==':
    case '===':
      return areEqual(left, right);
    case '!=':
    case '!==':
      return !areEqual(left, right);
    case 'in':
      return contains(right, left, call);
    case '!in': {
      const found = contains(right, left, call);
      return found === undefined ? undefined : !isTrue(found);
    }
    case 'case':
      if (right instanceof Closure) return right.invoke([left]);
      if (right instanceof Pattern) return matchesWhole(call.textOf(left), right.text(), call);
      return Array.isArray(right) ? includes(right, left) : areEqual(left, right);
    case '==~':
      return matchesWhole(call.textOf(left), call.textOf(right), call);
    case '=~': {
      const matches = [...call.textOf(left).matchAll(toRegExp(call.textOf(right), call, 'g'))];
      return matches.map((match) =>
        match.length > 1 ? Array.from(match, (group?: string) => group ?? null) : match[0],
      );
    }
    case '-':
      if (Array.isArray(left))
        return like(
          left,
          left.filter((item) => !includes(itemsOrSelf(right), item)),
        );
      return typeof left === 'string' && typeof right === 'string' ? left.replace(right, '') : undefined;
    default:
      if (typeof left === 'string' && typeof right === 'string' && ORDERS.has(operator)) {
        return ORDERS.get(operator)?.(compare(left, right));
      }
      return anyMember(known(left), call);
  }
}

/** `call.name` is the operator. */
export function operateOn(operand: Value, call: Call): Value {
  if (call.name === '!') return !isTrue(operand);
  if (call.name === '!!') return isTrue(operand);
  if (call.name === 'notNull') return operand === null && call.run.guards > 0 ? call.raise('this is null') : operand;
  if (operand instanceof Decimal) return computed(call.name === '-' ? -operand.value : operand.value, call.place);
  if (call.name === '~') return typeof operand === 'string' ? new Pattern(operand) : ~toNumber(operand, call.place);
  return call.name === '*' ? operand : toNumber(operand, call.place) * (call.name === '-' ? -1 : 1);
}

/** Groovy's `as` converts, and so does storing into a declared type. Kotlin's only asserts, and its `as?` tests. */
export function cast(value: Value, type: string, call: Call): Value {
  if (value instanceof Unknown) return value;
  if (call.isKotlin) return call.name === 'as?' && isInstance(value, type) === false ? null : value;
  if (type === 'boolean') return isTrue(value);
  if (value === null) return value;
  const number = (): number => (value instanceof Decimal ? value.value : toNumber(value, call.place));
  if (/^(int|Integer|long|Long)$/.test(type)) {
    // Only `as` parses text. A cast gives the code of a lone character.
    return typeof value === 'string' && call.name !== 'as' ? Unknown.at(call.place) : Math.trunc(number());
  }
  if (/^(double|float)$/i.test(type)) return toDouble(number(), call.place);
  if (type === 'BigDecimal') return value instanceof Decimal ? value : computed(number(), call.place);
  if (type === 'Boolean') return isTrue(value);
  if (type.endsWith('Set') && Array.isArray(value)) return asSet(value);
  return type === 'String' && !(value instanceof Host && !value.text) ? call.textOf(value) : value;
}
