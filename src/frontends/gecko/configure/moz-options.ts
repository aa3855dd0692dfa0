import { native } from '../../mozbuild/python/signature.js';
import { isSequence, isTruthy, type Sequence, sequenceOf, str, type Value } from '../../mozbuild/python/values.js';
import { getOrCreate } from '../../../support/collections.js';
import type { Span } from '../../../support/diagnostic.js';
import { type ConfigureRequest, type Flag, parseFlag, variableOf } from './request.js';
import { attempt, isUnknown, type Text } from './unknown.js';

/** An option that moz.configure declares with `option()`. Its default is evaluated only when its value is needed. */
export interface Option {
  readonly flag: Flag | undefined;
  readonly env: string | undefined;
  readonly nargs: Value;
  readonly fallback: () => Value;
  /** False for a `project_flag`, which the environment does not set. */
  readonly readsEnv: boolean;
  readonly span: Span;
}

/** The name by which `@depends` and `imply_option` find an option: `--enable-x` and `--disable-x` are both `x`. */
export function optionKey(name: string): string {
  return parseFlag(name)?.name ?? name;
}

/**
 * Makes an option's value: a tuple of its arguments, which counts as true if the option is on, even when it is empty.
 */
function optionValue(args: readonly string[] | false, origin: string, span: Span): Sequence {
  const format = native('format', ['option'], ([option]) => {
    const flag = parseFlag(str(option.value));
    if (!flag) return `${str(option.value)}=${args ? args.join() || '1' : ''}`;
    const prefix = { enable: args ? 'enable-' : 'disable-', with: args ? 'with-' : 'without-', '': '' }[flag.kind];
    return `--${prefix}${flag.name}${args && args.length > 0 ? `=${args.join()}` : ''}`;
  });
  const attribute = (name: string): Value | undefined =>
    name === 'origin' ? origin : name === 'format' ? format : undefined;
  return { ...sequenceOf('tuple', args || [], span), truth: args !== false, attribute };
}

function argumentsOf(value: Value): string[] | false {
  if (typeof value === 'string') return [value];
  return isTruthy(value) && (isSequence(value) ? value.items.map((item) => str(item.value)) : []);
}

/** The values that `imply_option` has given to each option. */
export class Implications {
  private readonly values = new Map<string, (() => Value)[]>();
  private readonly flags = new Map<string, Flag>();

  add(name: string, value: () => Value): void {
    getOrCreate(this.values, optionKey(name), () => []).push(value);
    const flag = parseFlag(name);
    if (flag?.kind) this.flags.set(flag.name, flag);
  }

  valueOf(keys: readonly string[]): Value {
    return keys.flatMap((key) => this.values.get(key) ?? []).reduce<Value>((found, value) => found ?? value(), null);
  }

  /**
   * Returns the implied options that are not among `given`, as the shell variables that autoconf's script keeps them
   * in.
   */
  forAutoconf(given: readonly Flag[]): [string, Text][] {
    return [...this.flags].flatMap(([name, flag]): [string, Text][] => {
      const value = given.some((each) => each.name === name) ? null : attempt(() => this.valueOf([name]));
      if (value === null) return [];
      if (isUnknown(value)) return [[variableOf(flag), value]];
      const args = argumentsOf(value);
      return [[variableOf(flag), args ? args.join() || 'yes' : 'no']];
    });
  }
}

/**
 * Takes an option's value from the first source that has one: a key that the user set, a flag, the environment,
 * `imply_option`, or its default.
 */
export function valueOfOption(option: Option, implied: () => Value, request: ConfigureRequest): Sequence {
  const { flags, pinned } = request;
  const { flag, env: variable = '', nargs, span } = option;
  const fromText = (text: string, origin: string): Sequence => {
    const isSwitch = text === '1' && nargs !== 1 && nargs !== '+';
    return optionValue(text !== '' && (isSwitch ? [] : text.split(',')), origin, span);
  };
  if (pinned[variable] !== undefined) return fromText(pinned[variable], 'mozconfig');
  const given = flags.findLast(({ name }) => name === flag?.name);
  if (given) return optionValue(given.isOn && (given.value?.split(',') ?? []), 'mozconfig', span);
  const inEnv = variable && option.readsEnv ? request.variable(variable) : undefined;
  if (inEnv !== undefined) return fromText(inEnv, 'environment');

  const value = implied();
  if (value !== null) return optionValue(argumentsOf(value), 'implied', span);
  // An option that is declared as `--disable-x` is on by default.
  return optionValue(argumentsOf(option.fallback() ?? flag?.isOn === false), 'default', span);
}
