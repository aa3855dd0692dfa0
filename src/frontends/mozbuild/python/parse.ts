import { fail, Failure } from '../../../support/diagnostic.js';
import type { Suite, Expression, Statement } from './ast.js';
import { parseArguments, parseExpression, parseExpressions, parseParameters } from './parse-expression.js';
import { commaSeparated, ERROR_NODE, nth, parseSyntax, splitAt, type SyntaxNode, unsupported } from './syntax.js';

const REFUSED: Readonly<Record<string, readonly [what: string, hint: string]>> = {
  ImportStatement: ['import', "share code with include('file.mozbuild')"],
  ClassDefinition: ['classes', 'use a dict'],
  TryStatement: ['try', 'test the condition with if'],
  RaiseStatement: ['raise', "call error('message')"],
  PrintStatement: ['print', "call warning('message')"],
  ScopeStatement: ['global or nonlocal', 'return the value'],
};

/** What encloses a block, which decides whether it may hold `break` or `return`. */
interface Enclosure {
  readonly loop?: boolean;
  readonly function?: boolean;
  readonly isLenient: boolean;
}

/** Parses a Python file. With `isLenient`, a statement that cannot be parsed is an error only if it is run. */
export function parsePython(text: string, file: string, isLenient = false): Suite {
  return block(parseSyntax(text, file, isLenient).children, { isLenient }, 1);
}

function block(nodes: readonly SyntaxNode[], within: Enclosure, column = nodes[0]?.span.column): Suite {
  return nodes.flatMap((node) => {
    try {
      // The grammar accepts a line that is indented further than the one before it.
      if (node.span.column !== column) {
        fail('unexpected indentation', { span: node.span, hint: 'line it up with the statement before it' });
      }
      if (within.isLenient && hasSyntaxError(node)) fail('invalid syntax', { span: node.span });
      const statements = node.name === 'StatementGroup' ? node.children.filter(({ name }) => name !== ';') : [node];
      return statements.map((each) => statement(each, within));
    } catch (thrown) {
      if (!within.isLenient || !(thrown instanceof Failure)) throw thrown;
      return { kind: 'refused', failure: thrown, span: node.span };
    }
  });
}

/**
 * Looks for a syntax error in a statement, but not in its body, where the error belongs to one of the inner statements.
 */
function hasSyntaxError({ name, children }: SyntaxNode): boolean {
  return name === ERROR_NODE || (name !== 'Body' && children.some(hasSyntaxError));
}

function body(node: SyntaxNode | undefined, within: Enclosure): Suite {
  return block(node?.children.slice(1) ?? [], within);
}

function statement(node: SyntaxNode, within: Enclosure): Statement {
  const { span, children } = node;
  const rest = children.slice(1);
  const expressions = (nodes: readonly SyntaxNode[] = []): Expression => parseExpressions(nodes, node);
  const [main = [], [elseBody] = []] = splitAt(rest, 'else');
  const header = main.slice(0, -1);
  if (children[0]?.name === 'async') unsupported('async', node);

  switch (node.name) {
    case 'ExpressionStatement':
      return { kind: 'expression', value: expressions(children), span };
    case 'AssignStatement': {
      const sides = splitAt(children, 'AssignOp');
      const value = expressions(sides.pop());
      return { kind: 'assign', targets: sides.map(expressions), value, span };
    }
    case 'UpdateStatement': {
      const [target, value] = splitAt(children, 'UpdateOp');
      const operator = nth(children, target?.length ?? 0, node).text.slice(0, -1);
      return { kind: 'update', target: expressions(target), operator, value: expressions(value), span };
    }
    case 'DeleteStatement':
      return { kind: 'delete', targets: commaSeparated(rest).map(expressions), span };
    case 'AssertStatement': {
      const [condition, message] = commaSeparated(rest);
      return { kind: 'assert', condition: expressions(condition), message: message && expressions(message), span };
    }
    case 'IfStatement': {
      const branches = splitAt(main, 'elif').map((run) => ({
        condition: expressions(run.slice(0, -1)),
        body: body(run.at(-1), within),
      }));
      return { kind: 'if', branches, otherwise: body(elseBody, within), span };
    }
    case 'ForStatement':
    case 'WhileStatement': {
      const loop = { body: body(main.at(-1), { ...within, loop: true }), otherwise: body(elseBody, within), span };
      if (node.name === 'WhileStatement') return { kind: 'while', condition: expressions(header), ...loop };
      const [target, source] = splitAt(header, 'in');
      return { kind: 'for', target: expressions(target), source: expressions(source), ...loop };
    }
    case 'WithStatement':
      return { kind: 'with', manager: expressions(header), body: body(main.at(-1), within), span };
    case 'FunctionDefinition':
      return definition(node, [], within);
    case 'DecoratedStatement':
      return definition(nth(children, -1, node), children.slice(0, -1), within);
    case 'PassStatement':
      return { kind: 'pass', span };
    case 'BreakStatement':
    case 'ContinueStatement':
      if (!within.loop) unsupported(`'${node.text}' outside a loop`, node, 'use if to skip statements');
      return { kind: node.name === 'BreakStatement' ? 'break' : 'continue', span };
    case 'ReturnStatement':
      if (!within.function) unsupported("'return' outside a function", node, 'use if to skip statements');
      return { kind: 'return', value: rest[0] ? expressions(rest) : { kind: 'constant', value: null, span }, span };
    default:
      return refuse(node);
  }
}

function refuse(node: SyntaxNode): never {
  const [what, hint] = REFUSED[node.name] ?? ['this kind of statement'];
  return unsupported(what, node, hint);
}

/** Parses a function definition into an assignment: `@d def f(): ...` means `f = d(<the function>)`. */
function definition(node: SyntaxNode, decorators: readonly SyntaxNode[], { isLenient }: Enclosure): Statement {
  if (node.name !== 'FunctionDefinition') refuse(node);
  const { text: name, span } = nth(node.children, 1, node);
  const parameters = parseParameters(nth(node.children, 2, node).children.slice(1, -1), node);
  const value = decorators.reduceRight<Expression>(
    (decorated, decorator) => {
      const [, , list, extra] = decorator.children;
      if (extra ?? (list && list.name !== 'ArgList'))
        unsupported('a decorator that is not a name or a call', decorator);
      const named = parseExpression(nth(decorator.children, 1, decorator));
      const callee: Expression = list
        ? { kind: 'call', callee: named, args: parseArguments(list), span: named.span }
        : named;
      return { kind: 'call', callee, args: [{ kind: 'plain', value: decorated }], span };
    },
    { kind: 'function', name, parameters, body: body(node.children.at(-1), { function: true, isLenient }), span },
  );
  return { kind: 'assign', targets: [{ kind: 'name', name, span }], value, span };
}
