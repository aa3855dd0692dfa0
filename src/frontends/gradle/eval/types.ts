import { Closure, Host } from './call.js';
import { Character } from './character.js';
import { Decimal } from './decimal.js';
import { FileValue } from './files.js';
import { Provider } from './provider.js';
import { known, type Value } from './values.js';

// Types are known by their simple names, and generics are erased.

const BASIC_TYPES: readonly (readonly [RegExp, (value: Value) => boolean])[] = [
  [/^(String|CharSequence|GString)$/, (value) => typeof value === 'string'],
  [/^(Int|Integer|Long|Short|BigInteger|int|long|short)$/, (value) => typeof value === 'number'],
  [/^(Double|Float|BigDecimal|double|float)$/, (value) => value instanceof Decimal],
  [/^Number$/, (value) => typeof value === 'number' || value instanceof Decimal],
  [/^Char$/, (value) => value instanceof Character],
  [/^[Bb]oolean$/, (value) => typeof value === 'boolean'],
  [/^((Mutable|Array)?List|(Mutable)?(Set|Collection)|Iterable|Array)$/, Array.isArray],
  [/^((Mutable|Hash|LinkedHash)?Map|Properties)$/, (value) => value instanceof Map],
  [/^File$/, (value) => value instanceof FileValue],
  [/^(Closure|Function|Action|.*\.\(\))$/, (value) => value instanceof Closure],
];

/** Returns whether a value has a type, or undefined if we cannot tell. */
export function isInstance(value: Value, declared: string): boolean | undefined {
  const type = declared.replace(/\?$/, '');
  const knownValue = known(value);
  if (knownValue === null) return type !== declared;
  if (knownValue instanceof Provider && /^(Provider|Property)$/.test(type)) return true;
  const test = BASIC_TYPES.find(([names]) => names.test(type))?.[1];
  if (!test) return knownValue instanceof Host ? knownValue.isInstance?.(type) : undefined;
  // A Gradle container implements some of Java's collection interfaces, and we do not know which.
  return knownValue instanceof Host && knownValue.items && test([]) ? undefined : test(knownValue);
}
