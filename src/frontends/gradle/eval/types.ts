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

/** Whether a value has a type. Undefined: we cannot tell. */
export function isInstance(value: Value, declared: string): boolean | undefined {
  const type = declared.replace(/\?$/, '');
  const sure = known(value);
  if (sure === null) return type !== declared;
  if (sure instanceof Provider && /^(Provider|Property)$/.test(type)) return true;
  const test = BASIC_TYPES.find(([names]) => names.test(type))?.[1];
  if (!test) return sure instanceof Host ? sure.isInstance?.(type) : undefined;
  // Gradle's collections are Java's too.
  return sure instanceof Host && sure.items && test([]) ? undefined : test(sure);
}
