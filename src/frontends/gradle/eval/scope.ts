import { getterName, type NodeOf } from '../syntax/tree.js';
import type { Closure } from './call.js';
import type { Value } from './values.js';

/** One that Kotlin delegates has accessors for its `value`. */
export interface Variable {
  value: Value;
  readonly constant: boolean;
  /** As it is declared. */
  readonly type?: string;
}

export interface Routine {
  readonly closure: Closure;
  readonly declaration: NodeOf<'function'>;
}

/** The names of one block. */
export class LexicalScope {
  readonly variables = new Map<string, Variable>();
  readonly functions = new Map<string, Routine[]>();
  /** Whether it is the outermost of a script. */
  isTopLevel = false;
  /** Whether it is that of a closure, or lies in one. */
  isInClosure: boolean;

  constructor(
    readonly parent: LexicalScope | undefined,
    /** Objects whose members need no prefix here, innermost first. */
    private readonly ownReceivers: readonly Value[] = [],
  ) {
    this.isInClosure = parent?.isInClosure ?? false;
  }

  declare(name: string, value: Value, constant = false, type?: string): void {
    this.variables.set(name, { value, constant, type });
  }

  variable(name: string): Variable | undefined {
    return this.variables.get(name) ?? this.parent?.variable(name);
  }

  /** The scope that has a variable, or the getter of a property. */
  owner(name: string): LexicalScope | undefined {
    return this.variables.has(name) || this.functions.has(getterName(name)) ? this : this.parent?.owner(name);
  }

  /** An `Unknown` among them stands for an object that may have any member. */
  receivers(): Value[] {
    return [...this.ownReceivers, ...(this.parent?.receivers() ?? [])];
  }
}
