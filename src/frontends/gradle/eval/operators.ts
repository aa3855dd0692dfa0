import { compare } from '../../../support/collections.js';
import { codeAt } from '../syntax/tree.js';
import { type Call, Closure, Host } from './call.js';
import { Character } from './character.js';
import { asSet, includes, isSet, itemsOrSelf, sameKindAs } from './collection-methods.js';
import { computedDecimal, Decimal, toDouble, toFloat } from './decimal.js';
import { ClassValue } from './library.js';
import { anyMember } from './members.js';
import { exceeded } from './run.js';
import { matchesWhole, parseInteger, Pattern, spelled, toRegExp } from './text-methods.js';
import { isInstance } from './types.js';
import {
  allKnown,
  areEqual,
  isPair,
  isTrue,
  known,
  pairOf,
  plain,
  toItems,
  toNumber,
  Unknown,
  type Value,
} from './values.js';

const LONGEST_RANGE = 100_000;

function range(from: number, below: number, call: Call): number[] {
  if (below - from > LONGEST_RANGE) exceeded('makes a value that is too large', call.place);
  return Array.from({ length: Math.max(0, below - from) }, (_, offset) => from + offset);
}

/** Applies a bitwise operator through BigInt, because JavaScript's own operators cut their operands to 32 bits. */
function bitwise(combine: (a: bigint, b: bigint) => bigint): (a: number, b: number) => number {
  return (a, b) => Number(combine(BigInt(Math.trunc(a)), BigInt(Math.trunc(b))));
}

/** Groovy rounds a quotient to ten places, so `1 / 3 * 3` is just below one. */
function quotient(a: number, b: number, call: Call): number {
  return call.isKotlin ? a / b : Number((a / b).toFixed(10));
}

/** Divides whole numbers. Kotlin drops the remainder, while Groovy gives a BigDecimal. */
function divide(a: number, b: number, call: Call): Value {
  if (b === 0) call.raise('this divides by zero');
  if (call.isKotlin || a % b === 0) return Math.trunc(a / b);
  return /\.\d{1,6}$/.test(String(a / b))
    ? new Decimal(a / b, call.place, String(a / b))
    : computedDecimal(quotient(a, b, call), call.place);
}

const DECIMAL_ARITHMETIC = new Map<string, (a: number, b: number, call: Call) => number>([
  ['+', (a, b) => a + b],
  ['-', (a, b) => a - b],
  ['*', (a, b) => a * b],
  ['/', quotient],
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
      // The JVM takes the distance of a shift modulo the width of the number.
      '<< shl': (a, b) => (b >= 0 && b < 64 ? a * 2 ** b : undefined),
      '>> shr': (a, b) => (b >= 0 && b < 32 ? Math.floor(a / 2 ** b) : undefined),
      '& and': bitwise((a, b) => a & b),
      '| or': bitwise((a, b) => a | b),
      '^ xor': bitwise((a, b) => a ^ b),
      // Groovy's ranges can run backwards, and as an index they then count from the end. We do not model that.
      '..': (a, b, call) => (b < a && !call.isKotlin ? undefined : range(a, b + 1, call)),
      '..< until': (a, b, call) => (b < a && !call.isKotlin ? undefined : range(a, b, call)),
    }),
  ),
);

/** We do not keep an Int apart from a Long, so a result beyond 32 bits is known only where the code shows a Long. */
function mayOverflow(result: number, operands: readonly number[], call: Call): boolean {
  const isInt = (value: number): boolean => value === (value | 0);
  if (!Number.isSafeInteger(result)) return true;
  return (
    !isInt(result) &&
    operands.every(isInt) &&
    !/\b\d[\d_]*[lL]\b|\b(to|parse)?[lL]ong(Value)?\b/.test(codeAt(call.place))
  );
}

const ORDERS = new Map<string, (order: number) => Value>([
  ['<', (order) => order < 0],
  ['<=', (order) => order <= 0],
  ['>', (order) => order > 0],
  ['>=', (order) => order >= 0],
  ['<=>', Math.sign],
]);

function contains(collection: Value, item: Value, call: Call): Value | undefined {
  // Groovy's `a in b` is `b.isCase(a)`, which for a string tests equality and for a map tests the key's value.
  if (!call.isKotlin && typeof collection === 'string') return areEqual(item, collection);
  const isKey = !call.isKotlin && collection instanceof Map;
  const found = isKey
    ? isTrue(collection.get(item) ?? null)
    : anyMember(known(collection), call.as('contains', [item]));
  // Groovy finds a GString such as `"$x"` only if the collection holds a GString too, which we do not track.
  return found === true && call.isInterpolated && !call.isKotlin ? undefined : found;
}

function operateOnDecimals(a: number, b: number, call: Call): Value | undefined {
  const { name: operator } = call;
  const result = DECIMAL_ARITHMETIC.get(operator)?.(a, b, call);
  if (result !== undefined) return computedDecimal(result, call.place);
  // How two nearly equal numbers compare depends on how their classes round.
  if (a !== b && Math.abs(a - b) <= Math.abs(a) * 1e-6) return undefined;
  return operator === '==' || operator === '!=' ? (a === b) === (operator === '==') : ORDERS.get(operator)?.(a - b);
}

/**
 * Compares for equality, where sets may be in any order. Returns undefined for `===` on collections that we hold as
 * separate objects, since the JVM may hold them as one.
 */
function equality(left: Value, right: Value, { name: operator, isKotlin }: Call): boolean | undefined {
  // Groovy compares a number with the code of a string of one character.
  const [letter, number] = typeof left === 'string' ? [left, right] : [right, left];
  if (!isKotlin && typeof letter === 'string' && letter.length === 1 && typeof number === 'number')
    return letter.charCodeAt(0) === number;
  const isCollection = Array.isArray(left) || left instanceof Map;
  if (operator.length > 2 && isCollection && left !== right && right !== null) return undefined;
  if (!Array.isArray(left) || !Array.isArray(right) || !(isSet(left) || isSet(right))) return areEqual(left, right);
  if (!isSet(left) || !isSet(right)) return undefined;
  return left.length === right.length && left.every((item) => includes(right, item));
}

/** Subtracts from a list. Kotlin removes the first occurrence of a single element, and Groovy removes them all. */
function minus(left: Value[], right: Value, call: Call): Value[] {
  const isElement = isPair(right) || toItems(right) === undefined;
  const unwanted = isElement ? [right] : itemsOrSelf(right);
  const first = left.findIndex((item) => includes(unwanted, item));
  const keeps = (item: Value, index: number): boolean =>
    call.isKotlin && isElement ? index !== first : !includes(unwanted, item);
  return sameKindAs(left, left.filter(keeps));
}

function plus(left: Value, right: Value, call: Call): Value | undefined {
  if (Array.isArray(left))
    return sameKindAs(left, [
      ...left,
      ...(right instanceof Unknown || right instanceof Map || isPair(right) ? [right] : itemsOrSelf(right)),
    ]);
  allKnown([left, right]);
  if (left instanceof Map && (right instanceof Map || Array.isArray(right))) {
    const pairs = right instanceof Map || (!isPair(right) && right.every(Array.isArray)) ? itemsOrSelf(right) : [right];
    return new Map([...left, ...(pairs as [Value, Value][])]);
  }
  const items = left instanceof Host ? left.items?.() : undefined;
  if (items) return plus(items, right, call);
  return typeof left === 'string' || typeof right === 'string' ? call.textOf(left) + call.textOf(right) : undefined;
}

/**
 * Applies the binary operator `call.name`, which must not be one that short-circuits. Returns undefined if we do not
 * model it for these operands.
 */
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
  if (typeof a === 'number' && typeof b === 'number' && (a !== left || b !== right) && operator !== 'to')
    return operateOnDecimals(a, b, call);
  if (!call.isKotlin && (left instanceof Character || right instanceof Character)) {
    // Groovy treats a character as a string beside a string, and otherwise as a number.
    const isText = (typeof left === 'string' || typeof right === 'string') && /^(\+|==|!=)$/.test(operator);
    return isText ? operate(call.textOf(left), call.textOf(right), call) : undefined;
  }
  if (left instanceof Character && (operator === '+' || operator === '-')) return left.combine(operator, known(right));
  if (left instanceof Character && right instanceof Character && ORDERS.has(operator))
    return ORDERS.get(operator)?.(left.code - right.code);
  if (operator === '+') return plus(plain(left), plain(right), call);
  if (operator === 'to') return pairOf(left, right);
  if (operator === '<<') return anyMember(known(left), call.as('leftShift', [right]));
  allKnown([left, right]);
  // We know a class or an enum constant only by its name, and two different names may mean the same one.
  if (left instanceof ClassValue || right instanceof ClassValue) return undefined;
  switch (operator) {
    case '==':
    case '===':
    case '!=':
    case '!==': {
      const isEqual = equality(left, right, call);
      return isEqual === undefined ? undefined : isEqual === operator.startsWith('=');
    }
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
      if (Array.isArray(left)) return minus(left, right, call);
      return typeof left === 'string' && typeof right === 'string' ? left.replace(right, '') : undefined;
    default:
      if (typeof left === 'string' && typeof right === 'string' && ORDERS.has(operator)) {
        return ORDERS.get(operator)?.(compare(left, right));
      }
      return anyMember(known(left), call);
  }
}

/** Applies the unary operator `call.name`. */
export function operateOn(operand: Value, call: Call): Value {
  if (call.name === '!') return !isTrue(operand);
  if (call.name === '!!') return isTrue(operand);
  if (call.name === 'notNull') return operand === null && call.run.guards > 0 ? call.raise('this is null') : operand;
  if (operand instanceof Decimal)
    return computedDecimal(call.name === '-' ? -operand.value : operand.value, call.place);
  if (call.name === '~') return typeof operand === 'string' ? new Pattern(operand) : -1 - toNumber(operand, call.place);
  return call.name === '*' ? operand : toNumber(operand, call.place) * (call.name === '-' ? -1 : 1);
}

/**
 * Casts a value. Groovy converts it, both for `as` and when storing into a declared type. Kotlin's `as` only asserts
 * the type, and its `as?` tests it.
 */
export function cast(value: Value, type: string, call: Call): Value {
  if (value instanceof Unknown) return value;
  if (call.isKotlin) return call.name === 'as?' && isInstance(value, type) === false ? null : value;
  if (type === 'boolean') return isTrue(value);
  if (value === null) return value;
  if (value instanceof Character && type !== 'String') return Unknown.at(call.place);
  const number = (): number => (value instanceof Decimal ? value.value : toNumber(value, call.place));
  if (/^(int|Integer|long|Long)$/.test(type)) {
    const isLong = /long/i.test(type);
    if (value instanceof Decimal) return value.whole(isLong) ?? Unknown.at(call.place);
    if (typeof value !== 'string') return isLong ? number() : number() | 0;
    // Only `as` parses text. A Java-style cast would give the code of a single character.
    return call.name === 'as' ? parseInteger(value, call.as(type), true) : Unknown.at(call.place);
  }
  if (/^(char|Character|byte|Byte|short|Short|BigInteger)$/.test(type)) {
    const isUnchanged = typeof value === 'number' && Math.abs(value) < 128 && !/^char/i.test(type);
    return isUnchanged ? value : Unknown.at(call.place);
  }
  if (/^double$/i.test(type)) return toDouble(number(), call.place);
  if (/^float$/i.test(type)) return toFloat(number(), call.place);
  if (type === 'BigDecimal') return value instanceof Decimal ? value : computedDecimal(number(), call.place);
  if (type === 'Boolean') return isTrue(value);
  if (/^(Sorted|Tree)Set$/.test(type)) return Unknown.at(call.place);
  if (type.endsWith('Set') && Array.isArray(value)) return asSet(value);
  return type === 'String' && !(value instanceof Host && !value.text) ? call.textOf(value) : value;
}
