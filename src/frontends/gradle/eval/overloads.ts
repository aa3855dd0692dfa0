import type { Parameter } from '../syntax/tree.js';
import { type Call, Closure, Host } from './call.js';
import type { Routine, LexicalScope } from './scope.js';
import { isInstance } from './types.js';
import { Unknown, type Value } from './values.js';

// Which of the script's own functions a call means. The types of the values at run time decide, as they do in Groovy.
// Kotlin goes by declared types, which we do not have, so there a choice is made only where they cannot differ.

/** How well a value suits a type. */
const Fit = {
  No: 0,
  /** It cannot be told. */
  Maybe: 1,
  /** The type takes anything, or is some supertype. */
  Loose: 2,
  Exact: 3,
} as const;

type Fit = (typeof Fit)[keyof typeof Fit];

const ANYTHING = /^(Any\??|Object)$/;
/** Our plain strings and numbers also stand for these. */
const STOOD_FOR = /^(Provider|Property|char|Character|URI|URL|Pair)\??$/;

function fitOf(value: Value, type: string | undefined, isKotlin: boolean): Fit {
  if (type === undefined || ANYTHING.test(type)) return isKotlin ? Fit.Maybe : Fit.Loose;
  if (value instanceof Unknown || value === null) return Fit.Maybe;
  const answer = isInstance(value, type);
  if (answer === undefined) return value instanceof Host || STOOD_FOR.test(type) ? Fit.Maybe : Fit.Loose;
  if (answer) return Fit.Exact;
  // Groovy widens a whole number.
  return !isKotlin && typeof value === 'number' && /^(double|float|BigDecimal)$/i.test(type) ? Fit.Loose : Fit.No;
}

/** The value of each parameter, or undefined for its default. `isComplete`: the arguments and the parameters agree. */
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
  let spare = isKotlin ? Infinity : rest.length - parameters.filter((each) => !each.fallback && !each.variadic).length;
  const values = parameters.map((parameter) => {
    const [name = ''] = parameter.names;
    if (named.has(name)) return named.get(name);
    if (parameter === last && trailing) return trailing;
    if (parameter.variadic) return rest.splice(0);
    return parameter.fallback && spare-- <= 0 ? undefined : rest.shift();
  });
  const isComplete =
    rest.length === 0 &&
    [...named.keys()].every((name) => parameters.some(({ names }) => names[0] === name)) &&
    parameters.every(({ fallback }, index) => fallback !== undefined || values[index] !== undefined);
  return { values, isComplete };
}

/** Groovy gathers named arguments into a map in front of the others. */
export function argumentsOf(call: Call): [args: readonly Value[], named: ReadonlyMap<string, Value>] {
  if (call.isKotlin) return [call.args, call.named];
  return [call.named.size > 0 ? [new Map<Value, Value>(call.named), ...call.args] : call.args, new Map()];
}

/** Those of the receivers that code for a type works on. The first is its `this`. */
export function receiversFor(type: string, receivers: readonly Value[]): { chosen: Value[]; fit: Fit } {
  const fits = receivers.map((receiver) => fitOf(receiver, type, true));
  const exact = fits.indexOf(Fit.Exact);
  if (exact >= 0) return { chosen: receivers.slice(exact, exact + 1), fit: Fit.Exact };
  const first = fits.find((fit) => fit !== Fit.No) ?? Fit.No;
  return { chosen: receivers.filter((_, index) => fits[index] !== Fit.No), fit: first };
}

export interface Candidate {
  readonly routine: Routine;
  readonly receivers: readonly Value[];
  /** Whether it is an extension of just the type that its receiver has. */
  readonly extendsExactly: boolean;
  readonly fits: readonly Fit[];
  readonly types: string;
  /** How much it leaves to defaults and to a variable number of arguments. */
  readonly slack: number;
}

function candidateOf(routine: Routine, call: Call, available: readonly Value[]): Candidate[] {
  const { parameters, receiver } = routine.declaration;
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
      routine,
      receivers: self?.chosen ?? [],
      extendsExactly: self?.fit === Fit.Exact,
      fits,
      types: [receiver, ...given.map(({ type }) => type)].join(),
      slack: Number(defaults > 0) + 2 * Number(parameters.some(({ variadic }) => variadic)),
    },
  ];
}

function beats(a: Candidate, b: Candidate, call: Call): boolean {
  if (a.types === b.types) {
    // Two files of buildSrc may each have a private function of one name.
    const isNear = ({ routine }: Candidate): boolean => routine.declaration.source === call.place.source;
    return a.slack === b.slack ? isNear(a) && !isNear(b) : a.slack < b.slack;
  }
  if (a.fits.includes(Fit.Maybe) || b.fits.includes(Fit.Maybe)) return false;
  const differences = a.fits.map((fit, index) => fit - (b.fits[index] ?? Fit.No));
  return differences.every((difference) => difference >= 0) && differences.some((difference) => difference > 0);
}

/** Those of the functions that a call may mean. If there are several, we cannot tell which. */
export function chooseAmong(routines: readonly Routine[], call: Call, receivers: readonly Value[]): Candidate[] {
  const candidates = routines.flatMap((routine) => candidateOf(routine, call, receivers));
  return candidates.filter((one) => !candidates.some((other) => beats(other, one, call)));
}

/** The same, from the innermost scope that has any. With a `target`, only its extensions count. */
export function choose(name: string, call: Call, scope: LexicalScope, target?: Value): Candidate[] {
  for (let level: LexicalScope | undefined = scope; level; level = level.parent) {
    const routines = level.functions.get(name);
    if (!routines) continue;
    const found =
      target === undefined
        ? chooseAmong(routines, call, scope.receivers())
        : chooseAmong(
            routines.filter(({ declaration }) => declaration.receiver !== undefined),
            call,
            [target],
          );
    if (found.length > 0) return found;
  }
  return [];
}
