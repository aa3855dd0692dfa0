import { getterName, type Node, type NodeOf, type Parameter, type Place } from '../syntax/tree.js';
import { Call, Closure, Host } from './call.js';
import { itemsOrSelf } from './collection-methods.js';
import { cast } from './operators.js';
import { argumentsOf, type Candidate, chooseAmong, matchArguments } from './overloads.js';
import { Jump, type Run } from './run.js';
import { LexicalScope } from './scope.js';
import { discard, NEEDS_RUNNING, type Thrown, Unknown, type Value } from './values.js';

/** The part of the interpreter that closures and control flow call back into. */
export interface Evaluator {
  readonly run: Run;
  evaluate(node: Node, scope: LexicalScope): Value;
}

/** A lambda or a function from a script, with the scope that it was declared in. */
export class ScriptClosure extends Closure {
  constructor(
    private readonly interpreter: Evaluator,
    readonly node: NodeOf<'lambda' | 'function'>,
    private readonly scope: LexicalScope,
  ) {
    super();
  }

  get statements(): readonly Node[] {
    const { body } = this.node;
    return body.kind === 'block' ? body.body : [body];
  }

  get arity(): number {
    return this.node.parameters?.length ?? 0;
  }

  call(call: Call): Value | undefined {
    return call.name === 'call' || call.name === 'invoke' ? this.invoke(call.args) : undefined;
  }

  perform(args: readonly Value[], receiver?: Value): void {
    discard(this.invoke(args, receiver), this.statements.at(-1) ?? this.node);
  }

  invoke(args: readonly Value[], receiver?: Value): Value {
    return this.enter(args, new Map(), receiver === undefined ? [] : [receiver]);
  }

  enter(args: readonly Value[], named: ReadonlyMap<string, Value>, receivers: readonly Value[]): Value {
    const { node, interpreter } = this;
    const { run } = interpreter;
    const scope = new LexicalScope(this.scope, receivers);
    scope.isInClosure = node.kind === 'lambda';
    if (node.parameters) this.bind(node.parameters, args, named, scope);
    else if (node.source.language === 'groovy') scope.declare('it', args[0] ?? null);
    else if (args.length > 0) {
      // In Kotlin, Gradle's blocks take a receiver and have no `it`. We declare one anyway, unless that would hide the
      // real `it` of an enclosing lambda. A real one is marked by being constant.
      const isReal = receivers.length === 0 || receivers[0] instanceof Unknown;
      if (isReal || !scope.variable('it')?.constant) scope.declare('it', args[0] ?? null, isReal);
    }
    const before = run.possibleJump;
    let result: Value;
    try {
      result = interpreter.evaluate(node.body, scope);
    } catch (thrown) {
      if (!(thrown instanceof Jump) || !this.ends(thrown)) throw thrown;
      result = thrown.value;
    }
    const after = run.possibleJump;
    if (after && after !== before) {
      if (this.ends(after.cause)) run.possibleJump = before;
      return after.unknown;
    }
    const type = node.kind === 'function' ? node.type : undefined;
    return type === undefined ? result : cast(result, type, new Call(run, { name: 'as', place: node }));
  }

  /** Returns whether a jump stops at this closure, rather than unwinding further. */
  private ends(cause: Jump | Thrown): boolean {
    if (!(cause instanceof Jump)) return false;
    if (this.node.kind === 'function') return cause.label === undefined || cause.label === this.node.name;
    return cause.label === undefined ? cause.kind !== 'exit' : cause.label === this.node.label;
  }

  private bind(
    parameters: readonly Parameter[],
    args: readonly Value[],
    named: ReadonlyMap<string, Value>,
    scope: LexicalScope,
  ): void {
    const [only] = args;
    const spreads = this.node.kind === 'lambda' && parameters.length > 1 && args.length === 1 && Array.isArray(only);
    const isKotlin = this.node.source.language === 'kotlin';
    const isFunction = this.node.kind === 'function';
    const { values } = matchArguments(parameters, spreads ? only : args, named, isKotlin && isFunction);
    for (const [index, { names, type, defaultValue }] of parameters.entries()) {
      const given = values[index];
      const value =
        given === undefined && defaultValue ? this.interpreter.evaluate(defaultValue, scope) : (given ?? null);
      declareAll(names, value, scope, isKotlin, isKotlin ? type : undefined);
    }
  }
}

/** Code that can be called, and that we cannot run: a reference to a function, or an anonymous object. */
export class ForeignClosure extends Closure {
  readonly statements = [];
  readonly arity = 0;

  constructor(
    private readonly run: Run,
    private readonly place: Place,
  ) {
    super();
  }

  call(): Value {
    return this.invoke();
  }

  invoke(): Value {
    return this.run.foreign(this.place);
  }

  perform(): void {
    this.run.refuseCode(this.place);
  }
}

/** A Kotlin `object` that a script declares. */
export class ScriptObject extends Host {
  constructor(private readonly scope: LexicalScope) {
    super();
  }

  call(call: Call): Value | undefined {
    const variable = call.isProperty ? this.scope.variables.get(call.name) : undefined;
    if (variable) return variable.value;
    const overloads = this.scope.functions.get(call.isProperty ? getterName(call.name) : call.name) ?? [];
    return callChosen(chooseAmong(overloads, call, []), call);
  }

  override set(name: string, value: Value, call: Call): boolean {
    const variable = this.scope.variables.get(name);
    if (variable) variable.value = call.run.doubt ?? value;
    return variable !== undefined;
  }
}

/**
 * Drops an unknown value's pending side effect. A script that stores a result is taken to have made the call for that
 * result.
 */
export function withoutEffect(value: Value): Value {
  return value instanceof Unknown && value.traits.effect ? new Unknown(value.causes) : value;
}

/** Declares one variable, or several that destructure `value`. */
export function declareAll(
  names: readonly string[],
  value: Value,
  scope: LexicalScope,
  constant?: boolean,
  type?: string,
): void {
  for (const [index, name] of names.entries()) {
    const whole = names.length === 1 || value instanceof Unknown;
    scope.declare(name, withoutEffect(whole ? value : (itemsOrSelf(value)[index] ?? null)), constant, type);
  }
}

/** Calls a function or a closure that the script declares. `receivers` are the `this` of an extension function. */
export function callFunction(closure: Closure, call: Call, receivers: readonly Value[]): Value {
  const [args, named] = argumentsOf(call);
  const result = closure instanceof ScriptClosure ? closure.enter(args, named, receivers) : closure.invoke(args);
  // An unknown result is blamed on the call, which is easier to supply in droidpkg.toml than the steps inside the
  // function.
  const renames = result instanceof Unknown && result.causes.every((cause) => cause.reason === NEEDS_RUNNING);
  return renames ? Unknown.at(call.place, NEEDS_RUNNING, result.traits) : result;
}

/**
 * Calls the chosen overload. If the choice is ambiguous, all are run and whatever any of them writes becomes unknown.
 */
export function callChosen(candidates: readonly Candidate[], call: Call): Value | undefined {
  const calls = candidates.map(
    ({ overload, receivers }) =>
      (): Value =>
        callFunction(overload.closure, call, receivers),
  );
  if (calls.length <= 1) return calls[0]?.();
  const unknown = Unknown.at(call.place, 'could mean more than one function');
  const results = calls.map((each) => call.run.underUnknownCondition(unknown, each));
  return new Unknown(unknown.causes, {
    effect: (statement) => results.forEach((result) => discard(result, statement)),
  });
}
