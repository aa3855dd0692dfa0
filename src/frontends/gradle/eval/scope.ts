import { getterName, type NodeOf } from '../syntax/tree.js';
import type { Closure } from './call.js';
import type { Value } from './values.js';

/** A script's variable. For a Kotlin delegated property, `value` is a getter and a setter. */
export interface Variable {
  value: Value;
  readonly constant: boolean;
  /** The declared type, if there is one. */
  readonly type?: string;
}

export interface ScriptFunction {
  readonly closure: Closure;
  readonly declaration: NodeOf<'function'>;
}

/** The variables, functions and receivers of one block. */
export class LexicalScope {
  readonly variables = new Map<string, Variable>();
  readonly functions = new Map<string, ScriptFunction[]>();
  /** Whether this is the outermost scope of a script. */
  isTopLevel = false;
  /** Whether this is a closure's scope, or is nested in one. */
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

  /** Finds the innermost scope that declares `name` as a variable, or as a property with a getter. */
  owner(name: string): LexicalScope | undefined {
    return this.variables.has(name) || this.functions.has(getterName(name)) ? this : this.parent?.owner(name);
  }

  /**
   * Lists the receivers in scope, innermost first. An `Unknown` among them stands for an object that may have any
   * member.
   */
  receivers(): Value[] {
    return [...this.ownReceivers, ...(this.parent?.receivers() ?? [])];
  }
}
