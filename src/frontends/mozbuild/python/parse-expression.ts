import { fail } from '../../../support/diagnostic.js';
import type { Argument, Clause, Collection, Expression, Pair, Parameter } from './ast.js';
import { parseInteger, parseString } from './parse-literal.js';
import { commaSeparated, nth, splitAt, type SyntaxNode, unsupported } from './syntax.js';

const TEST_OPERATORS = new Set(['and', 'or', 'not', 'in', 'is', 'CompareOp']);

export function parseExpression(node: SyntaxNode): Expression {
  const { span, children } = node;
  const child = (index: number): Expression => parseExpression(nth(children, index, node));
  const inner = children.slice(1, -1);
  switch (node.name) {
    case 'String':
    case 'FormatString':
    case 'ContinuedString':
      return parseString(node, parseExpression);
    case 'Number':
      return parseInteger(node);
    case 'None':
      return { kind: 'constant', value: null, span };
    case 'Boolean':
      return { kind: 'constant', value: node.text === 'True', span };
    case 'VariableName':
      return { kind: 'name', name: node.text, span };
    case 'ParenthesizedExpression':
      return single(inner, node);
    case 'ArrayExpression':
      return collection('list', inner, node);
    case 'TupleExpression':
      return collection('tuple', inner, node);
    case 'SetExpression':
      return collection('set', inner, node);
    case 'DictionaryExpression':
      return { kind: 'dict', pairs: commaSeparated(inner).map((run) => pair(run, node)), span };
    case 'ComprehensionExpression':
    case 'ArrayComprehensionExpression':
      return comprehension('list', inner, node);
    case 'SetComprehensionExpression':
      return comprehension('set', inner, node);
    case 'DictionaryComprehensionExpression':
      return comprehension('dict', inner, node);
    case 'MemberExpression':
      return member(child(0), nth(children, -1, node), node);
    case 'CallExpression':
      return { kind: 'call', callee: child(0), args: parseArguments(nth(children, 1, node)), span };
    case 'UnaryExpression':
      if (isTest(node)) return parseTest(node);
      return { kind: 'unary', operator: nth(children, 0, node).text, operand: child(1), span };
    case 'BinaryExpression':
      if (isTest(node)) return parseTest(node);
      return { kind: 'binary', operator: nth(children, 1, node).text, left: child(0), right: child(2), span };
    case 'ConditionalExpression':
      return { kind: 'conditional', yes: child(0), condition: child(2), no: child(4), span };
    case 'LambdaExpression': {
      const parameters = parseParameters(children.find(({ name }) => name === 'ParamList')?.children ?? [], node);
      return { kind: 'function', name: 'lambda', parameters, body: [{ kind: 'return', value: child(-1), span }], span };
    }
    default:
      return unsupported(`'${node.text.split('\n', 1).join('')}' here`, node);
  }
}

/** Parses one expression or, if there are commas, a tuple without parentheses. */
export function parseExpressions(nodes: readonly SyntaxNode[], parent: SyntaxNode): Expression {
  return nodes.some(({ name }) => name === ',') ? collection('tuple', nodes, parent) : single(nodes, parent);
}

export function parseArguments(list: SyntaxNode): Argument[] {
  const inner = list.children.slice(1, -1);
  if (inner[1]?.name === 'for') return [{ kind: 'plain', value: comprehension('list', inner, list) }];
  return commaSeparated(inner).map((run): Argument => {
    const { name, text } = nth(run, 0, list);
    if (name === '*' || name === '**') return { kind: name, value: single(run.slice(1), list) };
    if (run[1]?.text === '=') return { kind: 'named', name: text, value: single(run.slice(2), list) };
    return { kind: 'plain', value: single(run, list) };
  });
}

export function parseParameters(nodes: readonly SyntaxNode[], parent: SyntaxNode): Parameter[] {
  return commaSeparated(nodes.filter(({ name }) => name !== 'TypeDef')).map((run): Parameter => {
    const { name, text } = nth(run, 0, parent);
    if (name === '*' || name === '**') return { kind: name, name: run[1]?.text ?? '' };
    return { kind: 'plain', name: text, defaultValue: run[2] && parseExpression(run[2]) };
  });
}

function single(nodes: readonly SyntaxNode[], parent: SyntaxNode): Expression {
  const expression = parseExpression(nth(nodes, 0, parent));
  return nodes[1] ? unsupported(`'${nodes[1].text}' here`, nodes[1]) : expression;
}

function collection(type: Collection, nodes: readonly SyntaxNode[], parent: SyntaxNode): Expression {
  const items = commaSeparated(nodes).map((run) => single(run, parent));
  return { kind: 'collection', type, items, span: parent.span };
}

function pair(nodes: readonly SyntaxNode[], parent: SyntaxNode): Pair {
  const value = parseExpression(nth(nodes, -1, parent));
  return nodes[0]?.name === '**' ? { value } : { key: single(nodes.slice(0, -2), parent), value };
}

function comprehension(type: Collection | 'dict', nodes: readonly SyntaxNode[], parent: SyntaxNode): Expression {
  const [head = [], ...loops] = splitAt(nodes, 'for');
  const clauses = loops.flatMap((loop): Clause[] => {
    const [header = [], ...conditions] = splitAt(loop, 'if');
    const [target = [], source = []] = splitAt(header, 'in');
    return [
      { kind: 'for', target: parseExpressions(target, parent), source: single(source, parent) },
      ...conditions.map((condition): Clause => ({ kind: 'if', condition: single(condition, parent) })),
    ];
  });
  const { span } = parent;
  const items = splitAt(head, ':').map((run) => single(run, parent));
  const element: Expression =
    type === 'dict' ? { kind: 'collection', type: 'tuple', items, span } : single(head, parent);
  return { kind: 'comprehension', type, element, clauses, span };
}

function member(object: Expression, selector: SyntaxNode, { span }: SyntaxNode): Expression {
  if (selector.name === 'PropertyName') return { kind: 'attribute', object, name: selector.text, span };
  const inner = selector.children.slice(1, -1);
  if (inner.length === 1 && inner[0]?.name === 'Slice') {
    const bounds = splitAt(inner[0].children, ':').map(([bound]) => bound && parseExpression(bound));
    return { kind: 'slice', object, bounds, span };
  }
  return { kind: 'index', object, index: parseExpressions(inner, selector), span };
}

function isTest({ name, children }: SyntaxNode): boolean {
  return /^(Unary|Binary)Expression$/.test(name) && children.some((child) => TEST_OPERATORS.has(child.name));
}

/**
 * The grammar reads `not a and b` as `not (a and b)`, and `a < b < c` as `(a < b) < c`. So a run of boolean operators
 * and comparisons is flattened, and grouped again as Python does.
 */
function parseTest(root: SyntaxNode): Expression {
  const { span } = root;
  const flatten = (node: SyntaxNode): SyntaxNode[] => (isTest(node) ? node.children.flatMap(flatten) : [node]);

  const joined = (kind: 'and' | 'or', nodes: SyntaxNode[], operand: (run: SyntaxNode[]) => Expression): Expression => {
    const runs = splitAt(nodes, kind);
    return runs.length === 1 ? operand(nodes) : { kind, operands: runs.map(operand), span };
  };
  const negation = (nodes: SyntaxNode[]): Expression => {
    if (nodes[0]?.name === 'not') return { kind: 'unary', operator: 'not', operand: negation(nodes.slice(1)), span };
    const first = parseExpression(nth(nodes, 0, root));
    const rest: { operator: string; operand: Expression }[] = [];
    let words: string[] = [];
    for (const node of nodes.slice(1)) {
      if (TEST_OPERATORS.has(node.name)) {
        words.push(node.text);
        continue;
      }
      const operator = words.join(' ');
      if (words.length > 1 && operator !== 'not in' && operator !== 'is not') {
        fail('invalid syntax', { span: node.span, hint: "put the 'not' and its operand in parentheses" });
      }
      rest.push({ operator, operand: parseExpression(node) });
      words = [];
    }
    return rest.length > 0 ? { kind: 'comparison', first, rest, span } : first;
  };
  return joined('or', flatten(root), (run) => joined('and', run, negation));
}
