import { type Node, type NodeOf, type Place, SUBJECT } from '../syntax/tree.js';
import { declareAll, type Evaluator } from './closures.js';
import { Jump, type Run } from './run.js';
import { LexicalScope } from './scope.js';
import { discard, isTrue, NEEDS_RUNNING, Thrown, toItems, Unknown, type Value } from './values.js';

/** Evaluates branches, loops and `try` blocks, including those whose conditions are unknown. */
export class ControlFlow {
  constructor(
    private readonly evaluator: Evaluator,
    private readonly run: Run,
  ) {}

  /** With an unknown test, both branches are followed, and whatever either writes becomes unknown. */
  choose(test: Value, then: () => Value, otherwise: () => Value): Value {
    if (!(test instanceof Unknown)) return isTrue(test) ? then() : otherwise();
    const results = [then, otherwise].map((branch) => this.run.underUnknownCondition(new Unknown(test.causes), branch));
    const effect = (statement: Place): void =>
      results.forEach((result) => result !== test && discard(result, statement));
    return new Unknown(test.causes, { effect });
  }

  when(node: NodeOf<'when'>, outer: LexicalScope): Value {
    const scope = new LexicalScope(outer);
    if (node.subject) scope.declare(SUBJECT, this.evaluator.evaluate(node.subject, outer));
    const bodyFrom = (index: number): Value => {
      let value: Value = null;
      const cases = node.cases.slice(index, node.fallsThrough ? undefined : index + 1);
      try {
        for (const { body } of cases) value = this.evaluator.evaluate(body, scope);
      } catch (thrown) {
        if (!(node.fallsThrough && thrown instanceof Jump && thrown.kind === 'break')) throw thrown;
      }
      return value;
    };
    const defaultCase = node.cases.findIndex(({ tests }) => tests.length === 0);
    const tests = node.cases.flatMap((entry, index) => entry.tests.map((test) => ({ test, index })));
    const from = (position: number): Value => {
      const next = tests[position];
      if (!next) return defaultCase < 0 ? null : bodyFrom(defaultCase);
      return this.choose(
        this.evaluator.evaluate(next.test, scope),
        () => bodyFrom(next.index),
        () => from(position + 1),
      );
    };
    return from(0);
  }

  /** Runs the body of a loop once, and returns whether the loop goes on. */
  private iterate(body: Node, scope: LexicalScope): boolean {
    try {
      discard(this.evaluator.evaluate(body, scope), body);
    } catch (thrown) {
      if (!(thrown instanceof Jump) || (thrown.kind !== 'break' && thrown.kind !== 'continue')) throw thrown;
      return thrown.kind === 'continue';
    }
    return true;
  }

  forLoop(node: NodeOf<'for'>, outer: LexicalScope): Value {
    const source = this.evaluator.evaluate(node.items, outer);
    const items = source instanceof Unknown ? source : (toItems(source) ?? Unknown.at(node.items));
    const once = (item: Value): boolean => {
      const scope = new LexicalScope(outer);
      declareAll(node.names, item, scope, node.source.language === 'kotlin');
      return this.iterate(node.body, scope);
    };
    if (items instanceof Unknown) this.run.underUnknownCondition(items, () => once(items));
    else [...items].every(once);
    return null;
  }

  whileLoop(node: NodeOf<'while'>, scope: LexicalScope): Value {
    const { possibleJump } = this.run;
    if (node.bodyFirst && !this.iterate(node.body, scope)) return null;
    for (;;) {
      const test = this.evaluator.evaluate(node.test, scope);
      if (test instanceof Unknown) this.run.underUnknownCondition(test, () => this.iterate(node.body, scope));
      if (test instanceof Unknown || !isTrue(test) || !this.iterate(node.body, scope)) return null;
      if (this.run.possibleJump !== possibleJump) return null;
      if (node.step) this.evaluator.evaluate(node.step, scope);
    }
  }

  tryBlock(node: NodeOf<'try'>, scope: LexicalScope): Value {
    try {
      return node.handlers.length > 0 ? this.catching(node, scope) : this.evaluator.evaluate(node.body, scope);
    } finally {
      if (node.last) discard(this.evaluator.evaluate(node.last, scope), node.last);
    }
  }

  private catching(node: NodeOf<'try'>, scope: LexicalScope): Value {
    const { run } = this;
    const { possibleJump, possibleThrow } = run;
    let outcome: Value | Jump | Thrown;
    run.guards++;
    run.possibleThrow = undefined;
    try {
      outcome = this.evaluator.evaluate(node.body, scope);
    } catch (thrown) {
      if (!(thrown instanceof Thrown || thrown instanceof Jump)) throw thrown;
      outcome = thrown;
    } finally {
      run.guards--;
    }
    const mayThrow =
      run.possibleJump !== possibleJump && run.possibleJump?.cause instanceof Thrown
        ? run.possibleJump.unknown
        : undefined;
    if (mayThrow) run.possibleJump = possibleJump;
    const uncertainty = this.takePossibleThrow(possibleThrow) ?? mayThrow;
    if (outcome instanceof Thrown) return this.handle(node, scope, outcome.place);
    const last = outcome instanceof Unknown && !outcome.traits.inert ? outcome : undefined;
    const unknown = uncertainty ?? last;
    if (unknown) run.underUnknownCondition(unknown, () => this.handle(node, scope, node));
    if (outcome instanceof Jump) throw outcome;
    return last ?? uncertainty ?? outcome;
  }

  /** Returns the possible throw that the finished `try` recorded, and restores that of the enclosing `try`. */
  private takePossibleThrow(outer: Unknown | undefined): Unknown | undefined {
    const { possibleThrow } = this.run;
    this.run.possibleThrow = outer;
    return possibleThrow;
  }

  private handle({ handlers }: NodeOf<'try'>, scope: LexicalScope, place: Place): Value {
    // The parser drops the exception's name, so any name that the handler cannot resolve is taken to be the exception.
    const inner = new LexicalScope(scope, [Unknown.at(place, NEEDS_RUNNING, { inert: true })]);
    const [only, ...others] = handlers.map((handler) => (): Value => this.evaluator.evaluate(handler, inner));
    if (!only || others.length === 0) return only?.() ?? null;
    // The parser drops the exception's class too, so we cannot tell which handler would run.
    const unknown = Unknown.at(place, 'throws an exception that more than one handler may catch');
    for (const handler of [only, ...others]) this.run.underUnknownCondition(unknown, handler);
    return unknown;
  }
}
