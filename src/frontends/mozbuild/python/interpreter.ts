import { closestMatch, fail, type Span } from '../../../support/diagnostic.js';
import { count } from '../../../support/text.js';
import type { Suite, Clause, Expression, Statement } from './ast.js';
import { BUILTINS } from './builtins.js';
import { formatField } from './format.js';
import { at, nested, reachedFrom, spend } from '../limits.js';
import { deleteItem, getAttribute, getItem, getSlice, setAttribute, setItem, setSlice } from './members.js';
import { toEntry } from './methods.js';
import { binary, holds, unary } from './operators.js';
import { bind, callValue } from './signature.js';
import {
  asString,
  type Call,
  type Callable,
  describe,
  dict,
  type DictEntry,
  extend,
  type Host,
  isDict,
  isSequence,
  isTruthy,
  type Item,
  iterate,
  sequence,
  str,
  type Value,
  wrongType,
} from './values.js';

/** The script's own variables in a file, a function call or a comprehension. The host keeps the upper-case ones. */
export interface PythonScope {
  readonly names: Map<string, Item>;
  readonly parent?: PythonScope;
}

export interface Frame {
  readonly scope: PythonScope;
  readonly host: Host;
}

/**
 * How a block ended early: by `break`, by `continue`, or by `return` with this item. Undefined means that it ran to its
 * end.
 */
type Exit = 'break' | 'continue' | Item | undefined;

type Node<Kind> = Extract<Expression | Statement, { kind: Kind }>;

export function runBlock(block: Suite, frame: Frame): Exit {
  for (const statement of block) {
    const exit = at(statement.span, () => execute(statement, frame));
    if (exit) return exit;
  }
  return undefined;
}

function execute(statement: Statement, frame: Frame): Exit {
  const passes = (condition: Expression): boolean => isTruthy(evaluate(condition, frame));
  switch (statement.kind) {
    case 'expression':
      evaluate(statement.value, frame);
      return undefined;
    case 'return':
      return itemOf(statement.value, frame);
    case 'assign': {
      const item = itemOf(statement.value, frame);
      for (const target of statement.targets) assign(target, item, frame);
      return undefined;
    }
    case 'update':
      applyUpdate(statement, frame);
      return undefined;
    case 'delete':
      for (const target of statement.targets) remove(target, frame);
      return undefined;
    case 'assert':
      if (passes(statement.condition)) return undefined;
      return fail(statement.message ? str(evaluate(statement.message, frame)) : 'this assertion does not hold');
    case 'if':
      return runBlock(
        statement.branches.find(({ condition }) => passes(condition))?.body ?? statement.otherwise,
        frame,
      );
    case 'for': {
      const items = iterate(itemOf(statement.source, frame)).values();
      return loop(statement, frame, () => {
        const { value: item } = items.next();
        if (item) assign(statement.target, item, frame);
        return item !== undefined;
      });
    }
    case 'while':
      return loop(statement, frame, () => passes(statement.condition));
    case 'with': {
      const manager = evaluate(statement.manager, frame);
      const enter = typeof manager === 'object' && manager?.type === 'object' ? manager.enter : undefined;
      if (!enter) fail(`'with' cannot take ${describe(manager)}`, { hint: "write with Files('pattern'):" });
      return runBlock(statement.body, { ...frame, host: enter() });
    }
    case 'pass':
      return undefined;
    case 'break':
    case 'continue':
      return statement.kind;
    case 'refused':
      throw statement.failure;
  }
}

function loop({ body, otherwise }: Node<'for' | 'while'>, frame: Frame, advance: () => boolean): Exit {
  while (advance()) {
    const exit = runBlock(body, frame);
    if (exit === 'break') return undefined;
    if (typeof exit === 'object') return exit;
  }
  return runBlock(otherwise, frame);
}

/** The target of an assignment, with its object and index evaluated once, so that `+=` can both read and write it. */
interface Place {
  readonly get: () => Value;
  readonly set: (item: Item, updates: boolean) => void;
}

function placeOf(target: Expression, frame: Frame): Place {
  switch (target.kind) {
    case 'name':
      return {
        get: () => lookUp(target.name, frame),
        set: (item, updates) => {
          if (!frame.host.write(target.name, item, updates)) frame.scope.names.set(target.name, item);
        },
      };
    case 'attribute': {
      const object = evaluate(target.object, frame);
      return { get: () => getAttribute(object, target.name), set: (item) => setAttribute(object, target.name, item) };
    }
    case 'index': {
      const [object, index] = [evaluate(target.object, frame), itemOf(target.index, frame)];
      return { get: () => getItem(object, index), set: (item) => setItem(object, index, item) };
    }
    case 'slice': {
      const object = evaluate(target.object, frame);
      const bounds = target.bounds.map((bound) => bound && itemOf(bound, frame));
      return { get: () => getSlice(object, bounds), set: (item) => setSlice(object, bounds, item) };
    }
    default:
      return fail('cannot assign to this', { span: target.span, hint: 'to compare, write ==' });
  }
}

function assign(target: Expression, item: Item, frame: Frame): void {
  at(target.span, () => {
    if (target.kind !== 'collection') {
      placeOf(target, frame).set(item, false);
      return;
    }
    const items = iterate(item);
    if (items.length !== target.items.length) {
      fail(`cannot unpack ${count(items.length, 'value')} into ${count(target.items.length, 'name')}`);
    }
    target.items.forEach((part, index) => assign(part, items[index] ?? item, frame));
  });
}

function applyUpdate({ target, operator, value }: Node<'update'>, frame: Frame): void {
  const place = placeOf(target, frame);
  const current = at(target.span, place.get);
  const operand = itemOf(value, frame);
  const isInPlace = operator === '+' && isSequence(current) && current.type === 'list';
  if (isInPlace) extend(current, operand);
  const result = isInPlace ? current : binary(operator, current, operand);
  at(target.span, () => place.set({ value: result, origin: value.span }, true));
}

function remove(target: Expression, frame: Frame): void {
  if (target.kind === 'index') deleteItem(evaluate(target.object, frame), itemOf(target.index, frame));
  else if (target.kind === 'slice') assign(target, { value: sequence('list', []), origin: target.span }, frame);
  else if (target.kind !== 'name' || !frame.scope.names.delete(target.name)) {
    fail('cannot delete this', { span: target.span, hint: 'del takes an item, or a lower-case name that is set' });
  }
}

function findLocal(name: string, innermost: PythonScope): Item | undefined {
  for (let scope: PythonScope | undefined = innermost; scope; scope = scope.parent) {
    const item = scope.names.get(name);
    if (item) return item;
  }
  return undefined;
}

function lookUp(name: string, { scope, host }: Frame): Value {
  const local = findLocal(name, scope);
  const value = local ? local.value : host.read(name);
  if (value !== undefined) return value;
  const builtin = BUILTINS.get(name);
  if (builtin) return builtin;
  const nearest = closestMatch(name, [...scope.names.keys(), ...host.names(), ...BUILTINS.keys(), 'True', 'False']);
  return fail(`unknown name ${name}`, { hint: nearest ? `did you mean ${nearest}?` : 'assign to it before using it' });
}

function itemOf(expression: Expression, frame: Frame): Item {
  return { value: evaluate(expression, frame), origin: expression.span };
}

function evaluate(expression: Expression, frame: Frame): Value {
  if (expression.kind !== 'constant') return at(expression.span, () => compute(expression, frame));
  spend();
  return expression.value;
}

function compute(node: Exclude<Expression, { kind: 'constant' }>, frame: Frame): Value {
  const valueOf = (expression: Expression): Value => evaluate(expression, frame);
  const item = (expression: Expression): Item => itemOf(expression, frame);
  switch (node.kind) {
    case 'f-string':
      return node.parts.reduce<string>((text, part) => {
        const value =
          typeof part === 'string' ? part : formatField(valueOf(part.value), part.conversion, part.spec, node.span);
        return str(binary('+', text, { value, origin: node.span }));
      }, '');
    case 'name':
    case 'attribute':
    case 'index':
    case 'slice':
      return placeOf(node, frame).get();
    case 'collection':
      return sequence(node.type, node.items.map(item));
    case 'dict':
      return dict(
        node.pairs.flatMap(({ key, value }) => (key ? { key: valueOf(key), ...item(value) } : entriesOf(item(value)))),
      );
    case 'comprehension': {
      const items = comprehend(node, frame);
      return node.type === 'dict' ? dict(items.map(toEntry)) : sequence(node.type, items);
    }
    case 'call':
      return callValue(valueOf(node.callee), callOf(node, frame));
    case 'unary':
      return unary(node.operator, valueOf(node.operand));
    case 'binary':
      return binary(node.operator, valueOf(node.left), item(node.right));
    case 'and':
    case 'or': {
      let value: Value = null;
      for (const operand of node.operands) {
        value = valueOf(operand);
        if (isTruthy(value) === (node.kind === 'or')) break;
      }
      return value;
    }
    case 'comparison': {
      let left = valueOf(node.first);
      for (const { operator, operand } of node.rest) {
        const right = valueOf(operand);
        if (!holds(operator, left, right)) return false;
        left = right;
      }
      return true;
    }
    case 'conditional':
      return valueOf(isTruthy(valueOf(node.condition)) ? node.yes : node.no);
    case 'function':
      return define(node, frame);
  }
}

function entriesOf(item: Item): DictEntry[] {
  return isDict(item.value) ? [...item.value.entries.values()] : wrongType('a dict', item);
}

/**
 * Evaluates a comprehension. Each result keeps the origin of the item that it was made from, so that an error about
 * `['src/' + name for name in [...]]` points at one name.
 */
function comprehend({ element, clauses }: Node<'comprehension'>, outer: Frame): Item[] {
  const frame = { ...outer, scope: { names: new Map(), parent: outer.scope } };
  const results: Item[] = [];
  const run = ([clause, ...rest]: readonly Clause[], origin: Span): void => {
    if (!clause) results.push({ value: evaluate(element, frame), origin });
    else if (clause.kind === 'if') {
      if (isTruthy(evaluate(clause.condition, frame))) nested(() => run(rest, origin));
    } else {
      for (const item of iterate(itemOf(clause.source, frame))) {
        assign(clause.target, item, frame);
        nested(() => run(rest, item.origin));
      }
    }
  };
  run(clauses, element.span);
  return results;
}

function callOf({ args, span }: Node<'call'>, frame: Frame): Call {
  const positional: Item[][] = [];
  const named = new Map<string, Item>();
  for (const argument of args) {
    const item = itemOf(argument.value, frame);
    if (argument.kind === 'named') named.set(argument.name, item);
    else if (argument.kind !== '**') positional.push(argument.kind === '*' ? iterate(item) : [item]);
    else for (const entry of entriesOf(item)) named.set(asString({ ...entry, value: entry.key }), entry);
  }
  spend(named.size);
  return { positional: positional.flat(), named, span, host: frame.host };
}

function define({ name, parameters, body }: Node<'function'>, frame: Frame): Callable {
  const plain = parameters
    .filter(({ kind }) => kind === 'plain')
    .map((parameter) => ({
      name: parameter.name,
      defaultValue: parameter.defaultValue && itemOf(parameter.defaultValue, frame),
    }));
  const signature = plain.map((parameter) => parameter.name + (parameter.defaultValue ? '?' : ''));
  const star = parameters.find(({ kind }) => kind === '*');
  const doubleStar = parameters.find(({ kind }) => kind === '**');

  const call = ({ positional, named, span, host }: Call): Value => {
    spend(plain.length);
    const names = new Map<string, Item>();
    const own = { positional: [...positional], named: new Map(named) };
    if (star) {
      const surplus = own.positional.splice(parameters.indexOf(star));
      names.set(star.name, { value: sequence('tuple', surplus), origin: span });
    }
    if (doubleStar) {
      const surplus = [...named].filter(([key]) => plain.every((parameter) => parameter.name !== key));
      for (const [key] of surplus) own.named.delete(key);
      names.set(doubleStar.name, { value: dict(surplus.map(([key, item]) => ({ ...item, key }))), origin: span });
    }
    const given: readonly (Item | undefined)[] = bind(name, signature, own);
    for (const [index, parameter] of plain.entries()) {
      const item = given[index] ?? parameter.defaultValue;
      if (item) names.set(parameter.name, item);
    }
    const scope = { names, parent: frame.scope };
    const exit = reachedFrom(`${name} is called here`, span, () => runBlock(body, { scope, host }));
    return typeof exit === 'object' ? exit.value : null;
  };
  return { type: 'function', name, call };
}
