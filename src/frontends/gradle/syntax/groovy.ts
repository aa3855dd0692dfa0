import { Parser } from './parser.js';
import type { Token } from './tokens.js';
import { type Argument, type Case, type Node, type Parameter, type Place, SUBJECT } from './tree.js';

/** Groovy's binary operators, from the loosest binding to the tightest. */
const PRECEDENCE_LEVELS = [
  ['||'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['==', '!=', '===', '!==', '<=>', '=~', '==~'],
  ['<', '<=', '>', '>=', 'in', '!in', 'instanceof', '!instanceof', 'as'],
  ['<<', '>>', '..', '..<'],
  ['+', '-'],
  ['*', '/', '%'],
  ['**'],
];
const PRECEDENCE = new Map(
  PRECEDENCE_LEVELS.flatMap((operators, level) => operators.map((operator) => [operator, level])),
);
const MODIFIERS = new Set(['def', 'var', 'final', 'static', 'private', 'protected', 'public', 'abstract']);
const TYPE_NAME = /^([A-Z].*|void|boolean|char|byte|short|int|long|float|double)$/;
/** Words that cannot be the argument of a call without parentheses. */
const NOT_ARGUMENTS = new Set(['else', 'in', 'as', 'instanceof', 'case', 'catch', 'finally']);

export class GroovyParser extends Parser {
  protected parserOf(tokens: readonly Token[]): Parser {
    return new GroovyParser(tokens, this.depth + 1);
  }

  protected precedence(text: string): number | undefined {
    return PRECEDENCE.get(text);
  }

  protected override operation(): Node {
    const test = this.binary(0);
    if (this.accept('?:')) {
      const right = this.nested(() => this.operation());
      return this.node(test, { kind: 'binary', operator: '?:', left: test, right });
    }
    if (!this.accept('?')) return test;
    const then = this.nested(() => this.expression());
    this.expect(':');
    return this.node(test, { kind: 'if', test, then, otherwise: this.nested(() => this.operation()) });
  }

  /** Takes a type if a name follows it on the line, as in `String name`. */
  private acceptType(): string | undefined {
    let type = '';
    const isType = this.attempt(() => {
      if (this.isName()) type = this.type();
      return TYPE_NAME.test(type) && this.startsOperand() && this.isName();
    });
    return isType ? type : undefined;
  }

  protected declaration(): Node | undefined {
    const from = this.peek();
    let declares = false;
    while (MODIFIERS.has(this.peek().text) && (this.isName(1) || this.is('(', 1))) declares = Boolean(this.next());
    if (['class', 'enum', 'interface', 'trait'].some((word) => this.is(word)) && this.isName(1)) {
      return this.classDeclaration(from);
    }
    if (declares && this.accept('(')) {
      const names = this.separated(')', () => this.parameter()).flatMap((parameter) => parameter.names);
      this.expect('=');
      return this.node(from, { kind: 'variable', names, value: this.expression() });
    }
    const type = this.acceptType();
    if (!type && !declares) return undefined;
    const name = this.name();
    if (!this.isOnLine('(')) {
      const value = this.accept('=') ? this.assignedValue() : undefined;
      const first = this.node(from, { kind: 'variable', names: [name], value, type });
      return this.is(',') ? this.moreVariables(first, name, value) : first;
    }
    this.next();
    const parameters = this.within(true, () => this.separated(')', () => this.parameter()));
    if (this.accept('throws')) {
      do this.type();
      while (this.accept(','));
    }
    return this.node(from, { kind: 'function', name, type, parameters, body: this.block() });
  }

  /** Parses the rest of `def a = 1, b = 2`, which becomes the same node as `def (a, b) = [1, 2]`. */
  private moreVariables(from: Place, name: string, value: Node | undefined): Node {
    const nothing = this.node(from, { kind: 'literal', value: null });
    const [names, items] = [[name], [value ?? nothing]];
    while (this.accept(',')) {
      names.push(this.name());
      items.push(this.accept('=') ? this.expression() : nothing);
    }
    return this.node(from, { kind: 'variable', names, value: this.node(from, { kind: 'list', items }) });
  }

  private classDeclaration(from: Place): Node {
    while (!this.is('{') && this.peek().kind !== 'end') this.next();
    if (!this.is('{')) this.unexpected("'{'");
    this.skipBrackets();
    return this.node(from, { kind: 'block', body: [] });
  }

  private parameter(): Parameter {
    this.skipAnnotations();
    while (MODIFIERS.has(this.peek().text) && this.isName(1)) this.next();
    let type: string | undefined;
    const isTyped = this.attempt(() => {
      if (this.isName()) type = this.type();
      return type !== undefined && (this.isName() || this.is('...'));
    });
    const variadic = this.accept('...');
    return {
      names: [this.name()],
      type: isTyped ? type : undefined,
      variadic,
      defaultValue: this.accept('=') ? this.expression() : undefined,
    };
  }

  protected lambdaParameters(): Parameter[] {
    return this.separated('->', () => this.parameter());
  }

  protected forLoop(from: Place): Node {
    this.expect('(');
    const names: string[] = [];
    const overItems = this.attempt(() => {
      if (!this.isName()) return false;
      this.accept('def');
      this.acceptType();
      names.push(this.next().text);
      return this.accept('in') || this.accept(':');
    });
    if (overItems) {
      const items = this.within(true, () => this.expression());
      this.expect(')');
      return this.node(from, { kind: 'for', names, items, body: this.body() });
    }
    const clause = (closer: string): Node => {
      const node = this.is(closer) ? this.node(from, { kind: 'literal', value: true }) : this.statement();
      this.expect(closer);
      return node;
    };
    const [first, test, step] = [clause(';'), clause(';'), clause(')')];
    const loop = this.node(from, { kind: 'while', test, step, body: this.body() });
    return this.node(from, { kind: 'block', body: [first, loop] });
  }

  protected expressionStatement(): Node {
    const from = this.peek();
    if (this.accept('switch')) return this.switchStatement(from);
    if (this.accept('assert')) {
      do this.expression();
      while (this.accept(':') || this.accept(','));
      return this.node(from, { kind: 'block', body: [] });
    }
    return this.assignedValue();
  }

  private startsOperand(): boolean {
    const token = this.peek();
    if (token.startsLine || token.kind === 'end') return false;
    if (token.kind === 'symbol') return token.text === '!' || token.text === '~';
    return token.kind !== 'name' || !NOT_ARGUMENTS.has(token.text);
  }

  /** Parses an expression, or a command without parentheses: `id 'a' version '1'` is `id('a').version('1')`. */
  protected override assignedValue(): Node {
    let node = this.expression();
    if (this.bracketed) return node;
    while (this.startsOperand()) {
      if (node.kind === 'call' && this.isName()) {
        node = this.postfix(
          this.node(node, { kind: 'member', target: node, name: this.nameAsText(), access: 'plain' }),
        );
        continue;
      }
      if (!['name', 'member', 'literal', 'template'].includes(node.kind)) break;
      const args = [this.argument()];
      while (this.accept(',')) args.push(this.argument());
      node = this.node(node, { kind: 'call', callee: node, args: this.taskArguments(node, args), types: [] });
    }
    return node;
  }

  /** Gradle reads `task clean(type: Delete) {}` as `task('clean', type: Delete) {}`. */
  private taskArguments(callee: Node, args: Argument[]): Argument[] {
    const first = args[0]?.value;
    if (callee.kind !== 'name' || callee.name !== 'task' || !first) return args;
    const head = first.kind === 'binary' ? first.left : first;
    const [name, rest] = head.kind === 'call' ? [head.callee, head.args] : [head, []];
    const action = first.kind === 'binary' ? [{ name: 'action', value: first.right }] : [];
    return [
      { value: name.kind === 'name' ? this.node(name, { kind: 'literal', value: name.name }) : name },
      ...rest,
      ...action,
    ];
  }

  protected argument(): Argument {
    const token = this.peek();
    const label = token.kind === 'name' ? token.text : token.parts?.length === 1 ? token.parts[0] : undefined;
    if (typeof label !== 'string' || !this.is(':', 1)) return { value: this.expression() };
    this.index += 2;
    return { name: label, value: this.expression() };
  }

  private switchStatement(from: Place): Node {
    const subject = this.condition();
    this.expect('{');
    const cases: Case[] = [];
    const endsCase = (): boolean => this.is('case') || this.is('default') || this.is('}');
    while (!this.accept('}')) {
      const label = this.peek();
      if (!endsCase()) this.unexpected("'case'");
      const left = this.node(label, { kind: 'name', name: SUBJECT });
      const values = this.next().text === 'case' ? [this.binary(0)] : [];
      const tests = values.map((right) => this.node(right, { kind: 'binary', operator: 'case', left, right }));
      this.expect(':');
      cases.push({ tests, body: this.node(label, { kind: 'block', body: this.statements(endsCase) }) });
    }
    return this.node(from, { kind: 'when', subject, cases, fallsThrough: true });
  }

  protected ownPrimary(): Node | undefined {
    const from = this.peek();
    if (this.accept('[')) return this.within(true, () => this.collection(from));
    if (this.accept('new')) {
      const callee = this.node(from, { kind: 'name', name: this.type() });
      const made = this.is('(') ? this.call(callee, []) : undefined;
      // Braces after the arguments hold the body of an anonymous class.
      if (made) return this.is('}', -1) ? this.node(made, { kind: 'callable' }) : made;
      while (this.isOnLine('[') || this.isOnLine('{')) this.skipBrackets();
      return this.node(from, { kind: 'opaque' });
    }
    let type = '';
    const casts = this.attempt(() => {
      if (!this.accept('(') || !this.isName()) return false;
      type = this.type();
      return TYPE_NAME.test(type) && this.accept(')') && (this.startsOperand() || this.isOnLine('('));
    });
    return casts ? this.node(from, { kind: 'cast', type, value: this.nested(() => this.unary()) }) : undefined;
  }

  private collection(from: Place): Node {
    if (this.attempt(() => this.accept(':') && this.accept(']'))) return this.node(from, { kind: 'map', entries: [] });
    const entries: [Node, Node][] = [];
    const items = this.separated(']', () => {
      const key = this.isName() && this.is(':', 1) ? this.nameAsText() : this.expression();
      if (this.accept(':')) entries.push([key, this.expression()]);
      return key;
    });
    return this.node(from, entries.length > 0 ? { kind: 'map', entries } : { kind: 'list', items });
  }

  protected ownPostfix(target: Node): Node | undefined {
    if (!this.accept('.&') && !this.accept('::')) return undefined;
    this.name();
    return this.node(target, { kind: 'callable' });
  }
}
