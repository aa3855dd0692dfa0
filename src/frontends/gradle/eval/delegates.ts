import { once } from '../../../support/collections.js';
import { nameOf, type Node } from '../syntax/tree.js';
import { Call, Host } from './call.js';
import { type Evaluator, withoutEffect } from './closures.js';
import { store } from './members.js';
import { callMember, callName } from './names.js';
import { Provider } from './provider.js';
import type { LexicalScope, Variable } from './scope.js';
import { plain, Unknown, type Value } from './values.js';

/**
 * Maps each of Gradle's container delegates to the method that it calls: `val debug by getting` is
 * `getByName("debug")`.
 */
const CONTAINER_DELEGATES = new Map([
  ['creating', 'create'],
  ['registering', 'register'],
  ['getting', 'getByName'],
  ['existing', 'getByName'],
]);

/** Kotlin's `val name by source`. */
export interface Delegation {
  readonly source: Node;
  /** The delegate expression without its arguments. */
  readonly head: Node;
  /** A call that has the variable's name and the delegate's arguments. */
  readonly call: Call;
  readonly constant: boolean;
  /** Evaluates the variable's value, unless droidpkg.toml supplies one under the variable's name. */
  readonly named: (evaluate: () => Value) => Value;
}

function withAccessors(constant: boolean, get: () => Value, set: (value: Value) => void): Variable {
  return {
    constant,
    get value() {
      return get();
    },
    set value(value) {
      set(value);
    },
  };
}

export function delegated(
  { source, head, call, constant, named }: Delegation,
  scope: LexicalScope,
  evaluator: Evaluator,
): Variable {
  const { run, name, place } = call;
  const method = CONTAINER_DELEGATES.get(nameOf(head) ?? '');
  if (method) {
    const use = new Call(run, { name: method, place, args: [name, ...call.args], types: call.types });
    const value =
      head.kind === 'member' ? callMember(evaluator.evaluate(head.target, scope), use, scope) : callName(use, scope);
    return { value: withoutEffect(value), constant };
  }
  if (nameOf(head) === 'lazy')
    return withAccessors(
      true,
      once(() => named(() => call.apply())),
      () => undefined,
    );
  const declares = source.kind === 'call' && nameOf(head) === 'extra';
  const holder = evaluator.evaluate(declares ? head : source, scope);
  if (declares)
    store(
      holder,
      name,
      named(() => (call.closure ? call.apply() : call.value(0))),
      call,
    );
  const read = (): Value => {
    if (holder instanceof Provider) return plain(holder);
    if (holder instanceof Host) return holder.call(call.property(name)) ?? null;
    return holder instanceof Map && run.current(holder) === holder ? (holder.get(name) ?? null) : Unknown.at(source);
  };
  return withAccessors(constant, read, (value) => store(holder, name, value, call));
}
