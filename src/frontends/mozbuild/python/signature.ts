import { fail } from '../../../support/diagnostic.js';
import { count } from '../../../support/text.js';
import type { Call, Callable, Item, Value } from './values.js';

/** The arguments of a call, one for each parameter. A parameter whose name ends in `?` is optional. */
export type Bound<Names extends readonly string[]> = {
  [K in keyof Names]: Names[K] extends `${string}?` ? Item | undefined : Item;
};

/** Matches a call's arguments to parameters, by position or by name. */
export function bind<const Names extends readonly string[]>(
  name: string,
  parameters: Names,
  { positional, named }: Pick<Call, 'positional' | 'named'>,
): Bound<Names> {
  const names = parameters.map((parameter) => parameter.replace('?', ''));
  const refuse = (problem: string): never =>
    fail(`${name}() ${problem}`, { hint: `call ${name}(${names.join(', ')})` });
  if (positional.length > names.length) refuse(`takes ${count(names.length, 'argument')}, not ${positional.length}`);
  for (const key of named.keys()) {
    if (!names.includes(key)) refuse(`has no parameter '${key}'`);
    if (names.indexOf(key) < positional.length) refuse(`is given '${key}' twice`);
  }
  return names.map((key, index) => {
    const item = positional[index] ?? named.get(key);
    return item ?? (parameters[index]?.endsWith('?') ? undefined : refuse(`needs the argument '${key}'`));
  }) as Bound<Names>;
}

/** Defines a Python function that is written in TypeScript. If `run` returns nothing, the function returns None. */
export function native<const Names extends readonly string[]>(
  name: string,
  parameters: Names,
  run: ((args: Bound<Names>, call: Call) => Value) | ((args: Bound<Names>, call: Call) => void),
): Callable {
  return { type: 'function', name, call: (call) => run(bind(name, parameters, call), call) ?? null };
}

export function invoke(callee: Item, argument: Item, { span, host }: Call): Value {
  return callValue(callee.value, { positional: [argument], named: new Map(), span, host });
}

export function callValue(callee: Value, call: Call): Value {
  if (typeof callee === 'object' && callee?.type === 'function') return callee.call(call);
  return fail('this is not a function', { hint: 'look for a missing comma or operator before the parenthesis' });
}
