import { getOrCreate } from '../../../support/collections.js';
import { codeAt, nameOf, type Node, type NodeOf, type Place } from '../syntax/tree.js';
import { Call, type CallParts, Closure, Host } from './call.js';
import { Character } from './character.js';
import {
  callFunction,
  declareAll,
  type Evaluator,
  ForeignClosure,
  ScriptClosure,
  ScriptObject,
  withoutEffect,
} from './closures.js';
import { itemsOrSelf, replaceContents } from './collection-methods.js';
import { ControlFlow } from './control-flow.js';
import { decimalLiteral } from './decimal.js';
import { delegated } from './delegates.js';
import { ClassValue } from './library.js';
import { reportingEffect, store, unknownCall } from './members.js';
import { callMember, callName, callOperator, readName, writeName } from './names.js';
import { cast, operate, operateOn } from './operators.js';
import { Jump, type Run } from './run.js';
import { LexicalScope } from './scope.js';
import { lettersAt } from './text-methods.js';
import { isInstance } from './types.js';
import {
  allKnown,
  type Cause,
  discard,
  isTrue,
  known,
  NEEDS_RUNNING,
  Thrown,
  toText,
  Unknown,
  type Value,
} from './values.js';

/** Runs the statements of a script, and declares its variables and functions in `scope`. */
export function runScript(body: readonly Node[], scope: LexicalScope, run: Run): void {
  const { possibleJump } = run;
  scope.isTopLevel = true;
  try {
    const last = body.at(-1);
    if (last) discard(new Interpreter(run).statements(body, scope), last);
  } catch (thrown) {
    if (!(thrown instanceof Jump)) throw thrown;
  } finally {
    run.possibleJump = possibleJump;
  }
}

/**
 * Recognises a package such as `java.util`, so that `java.util.Properties` names a class whatever `java` means in the
 * script.
 */
function isPackage(node: Node, depth = 0): boolean {
  if (node.kind === 'name') return depth > 0 && /^(java|javax|org|com|kotlin|groovy)$/.test(node.name);
  return node.kind === 'member' && /^[a-z]/.test(nameOf(node) ?? '') && isPackage(node.target, depth + 1);
}

const LONGEST_KEY = 60;

class Interpreter implements Evaluator {
  private readonly flow: ControlFlow;

  constructor(readonly run: Run) {
    this.flow = new ControlFlow(this, run);
  }

  evaluate(node: Node, scope: LexicalScope): Value {
    return this.run.step(node, () => {
      const nameable = node.kind === 'call' || node.kind === 'member' || node.kind === 'name' || node.kind === 'index';
      const supplied = nameable ? this.run.supplied(node) : undefined;
      return supplied === undefined ? this.compute(node, scope) : supplied;
    });
  }

  statements(body: readonly Node[], scope: LexicalScope): Value {
    for (const node of body) if (node.kind === 'function') this.declareFunction(node, scope);
    let value: Value = null;
    for (const [index, node] of body.entries()) {
      value = node.kind === 'function' ? null : this.evaluate(node, scope);
      if (index < body.length - 1) discard(value, node);
    }
    return value;
  }

  private callAt(place: Place, name: string, parts: Partial<CallParts> = {}): Call {
    return new Call(this.run, { ...parts, name, place });
  }

  private compute(node: Node, scope: LexicalScope): Value {
    const valueOf = (child: Node): Value => this.evaluate(child, scope);
    switch (node.kind) {
      case 'literal':
        return node.value;
      case 'character':
        return Character.of(node.text);
      case 'decimal':
        return decimalLiteral(node.text, node);
      case 'template': {
        const parts = node.parts.map(valueOf);
        allKnown(parts);
        return parts.map((part, index) => toText(part, node.parts[index] ?? node)).join('');
      }
      case 'list':
        return node.items.flatMap((item) => this.spread(item, scope));
      case 'map':
        return new Map(node.entries.map(([key, value]) => [known(valueOf(key)), withoutEffect(valueOf(value))]));
      case 'name':
        return readName(this.callAt(node, node.name, { isProperty: true }), scope);
      case 'member':
        if (isPackage(node.target) && /^[A-Z]/.test(nameOf(node) ?? '')) return new ClassValue(nameOf(node) ?? '');
        return this.member(node, node, scope, () => ({ isProperty: true }));
      case 'index':
        return this.index(valueOf(node.target), valueOf(node.index), node, scope);
      case 'call':
        return this.call(node, scope);
      case 'lambda':
      case 'function':
        return new ScriptClosure(this, node, scope);
      case 'unary':
        return operateOn(valueOf(node.operand), this.callAt(node, node.operator));
      case 'binary':
        return this.binary(node, scope);
      case 'cast':
        return cast(valueOf(node.value), node.type, this.callAt(node, node.safe ? 'as?' : 'as'));
      case 'is':
        return isInstance(valueOf(node.value), node.type) ?? Unknown.at(node);
      case 'assign':
        return this.assignment(node, scope);
      case 'variable':
        return this.declaration(node, scope);
      case 'object': {
        const inner = new LexicalScope(scope);
        scope.declare(node.name, new ScriptObject(inner));
        // Nested objects come last, because they may use members that are declared below them.
        const isObject = (member: Node): boolean => member.kind === 'object';
        this.statements([...node.body.filter((member) => !isObject(member)), ...node.body.filter(isObject)], inner);
        return null;
      }
      case 'block':
        return this.statements(node.body, new LexicalScope(scope));
      case 'if':
        return this.flow.choose(
          valueOf(node.test),
          () => valueOf(node.then),
          () => (node.otherwise ? valueOf(node.otherwise) : null),
        );
      case 'when':
        return this.flow.when(node, scope);
      case 'for':
        return this.flow.forLoop(node, scope);
      case 'while':
        return this.flow.whileLoop(node, scope);
      case 'try':
        return this.flow.tryBlock(node, scope);
      case 'return':
        throw new Jump(
          node.source.language === 'kotlin' ? 'exit' : 'return',
          node.value ? valueOf(node.value) : null,
          node.label,
        );
      case 'throw': {
        const message = valueOf(node.value);
        throw new Thrown(typeof message === 'string' ? message : codeAt(node.value), node);
      }
      case 'break':
      case 'continue':
        throw new Jump(node.kind);
      case 'opaque':
        return Unknown.at(node);
      case 'callable':
        return new ForeignClosure(this.run, node);
    }
  }

  /**
   * Evaluates a value that is being stored under `name`. droidpkg.toml may supply it by that name, and an unknown value
   * whose code would make an awkward key is blamed on the name instead.
   */
  private stored(name: Place, evaluate: () => Value): Value {
    const value = this.run.supplied(name) ?? withoutEffect(evaluate());
    const isUnwieldy = ({ place, reason }: Cause): boolean =>
      reason === NEEDS_RUNNING &&
      (place.end - place.start > LONGEST_KEY || /^(new )?[\w.]*Stream\(\)$/.test(codeAt(place)));
    return value instanceof Unknown && value.causes.some(isUnwieldy) ? Unknown.at(name) : value;
  }

  /** Records an unknown value inside a `try`, since the code behind it may have thrown instead of returning. */
  private notePossibleThrow(value: Value): Value {
    if (value instanceof Unknown && this.run.guards > 0) this.run.possibleThrow ??= new Unknown(value.causes);
    return value;
  }

  private declaration(node: NodeOf<'variable'>, scope: LexicalScope): Value {
    const { names, value: source, constant = false, type } = node;
    const [name = ''] = names;
    const offset = node.source.text
      .slice(node.start, source?.start)
      .search(new RegExp(`(?<=\\s)${name.replace(/\W/g, '.')}\\b`));
    const place = { source: node.source, start: node.start + offset, end: node.start + offset + name.length };
    const named = (evaluate: () => Value): Value =>
      names.length === 1 && offset >= 0 ? this.stored(place, evaluate) : evaluate();
    if (source && node.delegated && this.run.supplied(place) === undefined) {
      const head = source.kind === 'call' ? source.callee : source;
      const call = this.callAt(source, name, source.kind === 'call' ? this.argumentsOf(source, scope) : {});
      scope.variables.set(name, delegated({ source, head, call, constant, named }, scope, this));
      return null;
    }
    const value = named(() => (source ? this.evaluate(source, scope) : null));
    const converted = type === undefined ? value : this.run.step(node, () => cast(value, type, this.callAt(node, '=')));
    declareAll(names, this.notePossibleThrow(converted), scope, constant, type);
    return null;
  }

  private assignment(node: NodeOf<'assign'>, scope: LexicalScope): Value {
    const { target, operator } = node;
    const evaluate = (): Value => this.evaluate(node.value, scope);
    const operand = /^ext\.\w+$/.test(codeAt(target)) ? this.stored(target, evaluate) : withoutEffect(evaluate());
    const before = operator ? this.evaluate(target, scope) : null;
    // Groovy's `++` on a string changes its last character, and does not append.
    const step = node.isStep && typeof before === 'string' ? Unknown.at(node) : operand;
    const value = this.notePossibleThrow(operator ? this.combine(before, operator, step, node) : operand);
    // Kotlin's `+=` on a `val` changes the collection that it holds, for all who share it.
    const held = operator && target.kind === 'name' ? scope.variable(target.name) : undefined;
    if (!held?.constant) this.assign(target, value, node, scope);
    else if (Array.isArray(before) || before instanceof Map)
      replaceContents(before, value, this.callAt(node, operator));
    else discard(callMember(before, this.callAt(node, 'plusAssign', { args: [operand] }), scope), node);
    return value;
  }

  private declareFunction(declaration: NodeOf<'function'>, scope: LexicalScope): void {
    const closure = new ScriptClosure(this, declaration, scope);
    getOrCreate(scope.functions, declaration.name, () => []).push({ closure, declaration });
  }

  private spread(node: Node, scope: LexicalScope): Value[] {
    const value = withoutEffect(this.evaluate(node, scope));
    return node.kind === 'unary' && node.operator === '*' && !(value instanceof Unknown) ? itemsOrSelf(value) : [value];
  }

  private member(node: NodeOf<'member'>, place: Place, scope: LexicalScope, parts: () => Partial<CallParts>): Value {
    const target = this.evaluate(node.target, scope);
    if (target === null && node.access !== 'plain') return null;
    const name = this.evaluate(node.name, scope);
    if (name instanceof Unknown) return this.unknownMember(target, name, place);
    const call = this.callAt(place, toText(name, node.name), parts());
    const use = (item: Value): Value => callMember(item, call, scope);
    if (node.access === 'spread' && !(target instanceof Unknown)) return itemsOrSelf(target).map(use);
    const setsProperty = /^(set|assign|convention)$/.test(call.name) && call.args.length === 1 && nameOf(node.target);
    if (!setsProperty) return use(target);
    // Gradle's `convention` applies only to a property that has no value yet.
    const isSet = target !== null && !(target instanceof Unknown);
    if (call.name !== 'convention' || !isSet) this.assign(node.target, call.value(0), place, scope);
    return null;
  }

  /** Evaluates `target."$name"` where the name is not known. */
  private unknownMember(target: Value, name: Unknown, place: Place): Value {
    const effect = target instanceof Host ? reportingEffect(name, this.callAt(place, 'this statement')) : undefined;
    return new Unknown(name.causes, { effect });
  }

  private index(target: Value, index: Value, place: Place, scope: LexicalScope): Value {
    if (typeof target !== 'string') return callMember(target, this.callAt(place, 'getAt', { args: [index] }), scope);
    return lettersAt(target, itemsOrSelf(index), this.callAt(place, 'getAt')) ?? Unknown.at(place);
  }

  private argumentsOf(node: NodeOf<'call'>, scope: LexicalScope): Partial<CallParts> {
    const args: Value[] = [];
    const named = new Map<string, Value>();
    for (const { name, value } of node.args) {
      if (name === undefined) args.push(...this.spread(value, scope));
      else named.set(name, withoutEffect(this.evaluate(value, scope)));
    }
    return { args, named, types: node.types, isInterpolated: node.args[0]?.value.kind === 'template' };
  }

  private call(node: NodeOf<'call'>, scope: LexicalScope): Value {
    const { callee } = node;
    const parts = (): Partial<CallParts> => this.argumentsOf(node, scope);
    if (callee.kind === 'member' && !isPackage(callee.target)) return this.member(callee, node, scope, parts);
    const named = nameOf(callee) ?? this.evaluate(callee, scope);
    if (typeof named === 'string') return callName(this.callAt(node, named, parts()), scope);
    const call = this.callAt(node, 'invoke', parts());
    if (named instanceof Unknown && callee.kind === 'template') {
      this.run.problems.push({ kind: 'unknown', unknown: named, purpose: 'what is called', place: node });
    }
    if (named instanceof Closure) return callFunction(named, call, []);
    return named instanceof Host && call.closure ? call.configure(named) : callMember(named, call, scope);
  }

  private binary(node: NodeOf<'binary'>, scope: LexicalScope): Value {
    const { operator } = node;
    const left = this.evaluate(node.left, scope);
    const right = (): Value => this.evaluate(node.right, scope);
    if (operator === '?:') {
      const present = left instanceof Unknown || node.source.language === 'groovy' ? left : left !== null;
      return this.flow.choose(present, () => left, right);
    }
    if (operator !== '&&' && operator !== '||') {
      const operand = right();
      const isInterpolated = node.left.kind === 'template';
      const own = callOperator(left, this.callAt(node, operator, { args: [operand] }), scope);
      return own === undefined ? this.combine(left, operator, operand, node, isInterpolated) : own;
    }
    const decisive = operator === '||';
    if (!(left instanceof Unknown)) return isTrue(left) === decisive ? decisive : isTrue(right());
    const other = this.run.underUnknownCondition(left, right);
    if (other !== null && !(other instanceof Unknown) && isTrue(other) === decisive) return decisive;
    allKnown([left, other]);
    return left;
  }

  private combine(left: Value, operator: string, right: Value, place: Place, isInterpolated = false): Value {
    const call = this.callAt(place, operator, { args: [right], isInterpolated });
    if (left instanceof Unknown && operator === '<<') return left;
    return this.run.step(place, () => {
      const result = operate(left, right, call);
      return result === undefined ? unknownCall(Unknown.at(place), call) : result;
    });
  }

  private assign(target: Node, value: Value, place: Place, scope: LexicalScope): void {
    if (target.kind === 'name') {
      writeName(this.callAt(place, target.name, { isProperty: true }), value, scope);
      return;
    }
    if (target.kind !== 'member' && target.kind !== 'index') throw new Thrown('this cannot be assigned to', target);
    const owner = this.evaluate(target.target, scope);
    if (owner === null && target.kind === 'member' && target.access === 'safe') return;
    const key = this.evaluate(target.kind === 'member' ? target.name : target.index, scope);
    if (key instanceof Unknown && owner instanceof Host) {
      discard(this.unknownMember(owner, key, place), place);
      return;
    }
    const call = this.callAt(place, typeof key === 'string' ? key : 'putAt', { isProperty: true });
    // Groovy sets a property of a list on each of its elements.
    const isSpread = target.kind === 'member' && (target.access === 'spread' || Array.isArray(owner));
    for (const each of isSpread && !(owner instanceof Unknown) ? itemsOrSelf(owner) : [owner]) {
      if (store(each, key, value, call)) continue;
      const held = callMember(each, call, scope);
      // We cannot set this member, but Gradle might, so the assignment must not pass in silence.
      if (held instanceof Unknown) discard(held, place);
      else this.run.refuseCode(place);
    }
  }
}
