import type { Parameter } from '../syntax/tree.js';
import { type Call, Closure, Host } from './call.js';
import type { LexicalScope, ScriptFunction } from './scope.js';
import { isInstance } from './types.js';
import { Unknown, type Value } from './values.js';

// Overload resolution for the functions that a script declares. The run-time types of the arguments decide, as in
// Groovy. Kotlin goes by static types, which we do not have, so there we choose only where both would give the same
// answer.

/** How well a value suits a type. */
const Fit = {
  No: 0,
  /** We cannot tell whether the value has the type. */
  Maybe: 1,
  /** The type accepts anything, or is taken to be a supertype of the value's. */
  Loose: 2,
  Exact: 3,
} as const;

type Fit = (typeof Fit)[keyof typeof Fit];

const ANYTHING = /^(Any\??|Object)$/;
/** Types whose values we represent by plain strings, numbers or lists, so that a plain value may be one of them. */
const REPRESENTED_PLAINLY = /^(Provider|Property|char|Character|URI|URL|Pair)\??$/;

function fitOf(value: Value, type: string | undefined, isKotlin: boolean): Fit {
  if (type === undefined || ANYTHING.test(type)) return isKotlin ? Fit.Maybe : Fit.Loose;
  if (value instanceof Unknown || value === null) return Fit.Maybe;
  const answer = isInstance(value, type);
  if (answer === undefined) return value instanceof Host || REPRESENTED_PLAINLY.test(type) ? Fit.Maybe : Fit.Loose;
  if (answer) return Fit.Exact;
  // Groovy widens a whole number to fit a decimal parameter.
  return !isKotlin && typeof value === 'number' && /^(double|float|BigDecimal)$/i.test(type) ? Fit.Loose : Fit.No;
}

/**
 * Matches arguments to parameters. A value is undefined where the parameter takes its default. `isComplete` says that
 * every argument was used and every parameter has a value or a default.
 */
export function matchArguments(
  parameters: readonly Parameter[],
  args: readonly Value[],
  named: ReadonlyMap<string, Value>,
  isKotlin: boolean,
): { values: (Value | undefined)[]; isComplete: boolean } {
  const rest = [...args];
  const last = parameters.at(-1);
  const endsInLambda =
    isKotlin && rest.at(-1) instanceof Closure && !last?.variadic && !named.has(last?.names[0] ?? '');
  const trailing = last && endsInLambda ? rest.pop() : undefined;
  // Groovy gives the arguments to the required parameters first, wherever those stand.
  let spare = isKotlin
    ? Infinity
    : rest.length - parameters.filter((each) => !each.defaultValue && !each.variadic).length;
  const values = parameters.map((parameter) => {
    const [name = ''] = parameter.names;
    if (named.has(name)) return named.get(name);
    if (parameter === last && trailing) return trailing;
    if (parameter.variadic) return rest.splice(0);
    return parameter.defaultValue && spare-- <= 0 ? undefined : rest.shift();
  });
  const isComplete =
    rest.length === 0 &&
    [...named.keys()].every((name) => parameters.some(({ names }) => names[0] === name)) &&
    parameters.every(({ defaultValue }, index) => defaultValue !== undefined || values[index] !== undefined);
  return { values, isComplete };
}

/** Groovy gathers named arguments into a map in front of the others. */
export function argumentsOf(call: Call): [args: readonly Value[], named: ReadonlyMap<string, Value>] {
  if (call.isKotlin) return [call.args, call.named];
  return [call.named.size > 0 ? [new Map<Value, Value>(call.named), ...call.args] : call.args, new Map()];
}

/** Picks the receivers in scope that an extension of `type` may be working on. The first is its `this`. */
export function receiversFor(type: string, receivers: readonly Value[]): { chosen: Value[]; fit: Fit } {
  const fits = receivers.map((receiver) => fitOf(receiver, type, true));
  const exact = fits.indexOf(Fit.Exact);
  if (exact >= 0) return { chosen: receivers.slice(exact, exact + 1), fit: Fit.Exact };
  const first = fits.find((fit) => fit !== Fit.No) ?? Fit.No;
  return { chosen: receivers.filter((_, index) => fits[index] !== Fit.No), fit: first };
}

/** An overload that can take a call's arguments, with what is needed to rank it against the others. */
export interface Candidate {
  readonly overload: ScriptFunction;
  readonly receivers: readonly Value[];
  /** Whether the function is an extension of exactly the type that its receiver has. */
  readonly extendsExactly: boolean;
  readonly fits: readonly Fit[];
  readonly types: string;
  /** A penalty for using default values, and a larger one for varargs. Between equal types the lower penalty wins. */
  readonly penalty: number;
}

function candidateOf(overload: ScriptFunction, call: Call, available: readonly Value[]): Candidate[] {
  const { parameters, receiver } = overload.declaration;
  const { values, isComplete } = matchArguments(parameters, ...argumentsOf(call), call.isKotlin);
  if (!isComplete) return [];
  const given = parameters.flatMap(({ type, variadic }, index) => {
    const value = values[index];
    return value === undefined
      ? []
      : (variadic && Array.isArray(value) ? value : [value]).map((one) => ({ one, type }));
  });
  const self = receiver === undefined ? undefined : receiversFor(receiver, available);
  const fits = [self?.fit ?? Fit.Loose, ...given.map(({ one, type }) => fitOf(one, type, call.isKotlin))];
  if (fits.includes(Fit.No)) return [];
  const defaults = values.filter((value) => value === undefined).length;
  return [
    {
      overload,
      receivers: self?.chosen ?? [],
      extendsExactly: self?.fit === Fit.Exact,
      fits,
      types: [receiver, ...given.map(({ type }) => type)].join(),
      penalty: Number(defaults > 0) + 2 * Number(parameters.some(({ variadic }) => variadic)),
    },
  ];
}

function beats(a: Candidate, b: Candidate, call: Call): boolean {
  if (a.types === b.types) {
    // Two files of buildSrc may each have a private function of the same name. The one in the caller's file wins.
    const isNear = ({ overload }: Candidate): boolean => overload.declaration.source === call.place.source;
    return a.penalty === b.penalty ? isNear(a) && !isNear(b) : a.penalty < b.penalty;
  }
  if (a.fits.includes(Fit.Maybe) || b.fits.includes(Fit.Maybe)) return false;
  const differences = a.fits.map((fit, index) => fit - (b.fits[index] ?? Fit.No));
  return differences.every((difference) => difference >= 0) && differences.some((difference) => difference > 0);
}

/** Returns the overloads that no other beats for this call. More than one means that we cannot tell which is meant. */
export function chooseAmong(
  overloads: readonly ScriptFunction[],
  call: Call,
  receivers: readonly Value[],
): Candidate[] {
  const candidates = overloads.flatMap((overload) => candidateOf(overload, call, receivers));
  return candidates.filter((one) => !candidates.some((other) => beats(other, one, call)));
}

/**
 * Chooses among the overloads of the innermost scope that has a match. With a `target`, only its extension functions
 * count.
 */
export function choose(name: string, call: Call, scope: LexicalScope, target?: Value): Candidate[] {
  for (let level: LexicalScope | undefined = scope; level; level = level.parent) {
    const overloads = level.functions.get(name);
    if (!overloads) continue;
    const found =
      target === undefined
        ? chooseAmong(overloads, call, scope.receivers())
        : chooseAmong(
            overloads.filter(({ declaration }) => declaration.receiver !== undefined),
            call,
            [target],
          );
    if (found.length > 0) return found;
  }
  return [];
}
