import { getterName, type Node, type NodeOf, type Parameter, type Place } from '../syntax/tree.js';
import { Call, Closure, Host } from './call.js';
import { itemsOrSelf } from './collection-methods.js';
import { cast } from './operators.js';
import { argumentsOf, type Candidate, chooseAmong, matchArguments } from './overloads.js';
import { Jump, type Run } from './run.js';
import { LexicalScope } from './scope.js';
import { discard, NEEDS_RUNNING, type Thrown, Unknown, type Value } from './values.js';

export interface Evaluator {
  readonly run: Run;
  evaluate(node: Node, scope: LexicalScope): Value;
}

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
      // Gradle's blocks have a receiver in Kotlin, and so no `it` of their own. Theirs gives way to a real one.
      const isReal = receivers.length === 0 || receivers[0] instanceof Unknown;
      if (isReal || !scope.variable('it')?.constant) scope.declare('it', args[0] ?? null, isReal);
    }
    const before = run.escape;
    let result: Value;
    try {
      result = interpreter.evaluate(node.body, scope);
    } catch (thrown) {
      if (!(thrown instanceof Jump) || !this.ends(thrown)) throw thrown;
      result = thrown.value;
    }
    const after = run.escape;
    if (after && after !== before) {
      if (this.ends(after.cause)) run.escape = before;
      return after.unknown;
    }
    const type = node.kind === 'function' ? node.type : undefined;
    return type === undefined ? result : cast(result, type, new Call(run, { name: 'as', place: node }));
  }

  /** Whether a jump goes no further than out of this closure. */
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
    for (const [index, { names, type, fallback }] of parameters.entries()) {
      const given = values[index];
      const value = given === undefined && fallback ? this.interpreter.evaluate(fallback, scope) : (given ?? null);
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

/** A Kotlin `object`. */
export class ScriptObject extends Host {
  constructor(private readonly scope: LexicalScope) {
    super();
  }

  call(call: Call): Value | undefined {
    const variable = call.isProperty ? this.scope.variables.get(call.name) : undefined;
    if (variable) return variable.value;
    const routines = this.scope.functions.get(call.isProperty ? getterName(call.name) : call.name) ?? [];
    return callChosen(chooseAmong(routines, call, []), call);
  }

  override set(name: string, value: Value, call: Call): boolean {
    const variable = this.scope.variables.get(name);
    if (variable) variable.value = call.run.doubt ?? value;
    return variable !== undefined;
  }
}

/** A value that is kept was wanted for itself, and not for what computing it does. */
export function kept(value: Value): Value {
  return value instanceof Unknown && value.traits.effect ? new Unknown(value.causes) : value;
}

export function declareAll(
  names: readonly string[],
  value: Value,
  scope: LexicalScope,
  constant?: boolean,
  type?: string,
): void {
  for (const [index, name] of names.entries()) {
    const whole = names.length === 1 || value instanceof Unknown;
    scope.declare(name, kept(whole ? value : (itemsOrSelf(value)[index] ?? null)), constant, type);
  }
}

/** Calls a function of the script's own. An extension gets `receivers`. */
export function callRoutine(closure: Closure, call: Call, receivers: readonly Value[]): Value {
  const [args, named] = argumentsOf(call);
  const result = closure instanceof ScriptClosure ? closure.enter(args, named, receivers) : closure.invoke(args);
  // A function's result is easier to supply than the steps inside it.
  const renames = result instanceof Unknown && result.causes.every((cause) => cause.reason === NEEDS_RUNNING);
  return renames ? Unknown.at(call.place, NEEDS_RUNNING, result.traits) : result;
}

/** Calls the function that was chosen. If several were, whatever any of them writes becomes unknown. */
export function callChosen(candidates: readonly Candidate[], call: Call): Value | undefined {
  const calls = candidates.map(
    ({ routine, receivers }) =>
      (): Value =>
        callRoutine(routine.closure, call, receivers),
  );
  if (calls.length <= 1) return calls[0]?.();
  const unknown = Unknown.at(call.place, 'could mean more than one function');
  const results = calls.map((each) => call.run.underUnknownCondition(unknown, each));
  return new Unknown(unknown.causes, {
    effect: (statement) => results.forEach((result) => discard(result, statement)),
  });
}
