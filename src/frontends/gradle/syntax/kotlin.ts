import { Parser } from './parser.js';
import type { Token } from './tokens.js';
import {
  type Argument,
  type Case,
  getterName,
  type Node,
  type Parameter,
  type Place,
  SUBJECT,
  syntaxError,
} from './tree.js';

const INFIX = '<infix>';
/** Kotlin's binary operators, from the loosest binding to the tightest. */
const PRECEDENCE_LEVELS = [
  ['||'],
  ['&&'],
  ['==', '!=', '===', '!=='],
  ['<', '<=', '>', '>='],
  ['in', '!in', 'is', '!is'],
  ['?:'],
  [INFIX],
  ['..', '..<'],
  ['+', '-'],
  ['*', '/', '%'],
  ['as'],
];
const PRECEDENCE = new Map(
  PRECEDENCE_LEVELS.flatMap((operators, level) => operators.map((operator) => [operator, level])),
);
const NOT_INFIX = new Set(['else', 'catch', 'finally', 'while', 'by', 'val', 'var', 'fun', 'get']);
const MODIFIERS = new Set(
  `private internal public protected const lateinit inline noinline crossinline infix operator suspend tailrec
   override open abstract final sealed data enum annotation inner value companion`.split(/\s+/),
);

export class KotlinParser extends Parser {
  protected parserOf(tokens: readonly Token[]): Parser {
    return new KotlinParser(tokens, this.depth + 1);
  }

  protected precedence(text: string, token: Token): number | undefined {
    const infix = token.kind === 'name' && !token.startsLine && !NOT_INFIX.has(text);
    return PRECEDENCE.get(text) ?? (infix ? PRECEDENCE.get(INFIX) : undefined);
  }

  protected override type(): string {
    this.skipAnnotations();
    let name = 'Function';
    if (this.is('(')) this.skipBrackets();
    else name = super.type();
    const isNullable = !this.peek().spaced && this.accept('?');
    const hasReceiver = this.is('.') && this.is('(', 1) && this.accept('.');
    if (hasReceiver) this.skipBrackets();
    if ((hasReceiver || name === 'Function') && this.accept('->')) this.nested(() => this.type());
    return hasReceiver ? `${name}.()` : isNullable ? `${name}?` : name;
  }

  private skipModifiers(): void {
    while (MODIFIERS.has(this.peek().text) && this.isName() && this.isName(1) && !this.peek(1).startsLine) this.next();
  }

  protected declaration(): Node | undefined {
    const from = this.peek();
    const declares = this.attempt(() => {
      this.skipModifiers();
      return ['val', 'var', 'fun', 'class', 'interface', 'object', 'typealias'].some((word) => this.is(word));
    });
    if (!declares) return undefined;
    const keyword = this.next().text;
    if (keyword === 'val' || keyword === 'var') return this.variable(from, keyword === 'val');
    if (keyword === 'fun') return this.functionDeclaration(from);
    const name = this.isName() ? this.name() : 'Companion';
    this.skipClassHead();
    if (keyword === 'object' && this.is('{')) {
      const body = this.restOfBlock(this.next());
      return this.node(from, { kind: 'object', name, body });
    }
    if (this.is('{')) this.skipBrackets();
    return this.node(from, { kind: 'block', body: [] });
  }

  private skipClassHead(): void {
    const carriesOn = (): boolean => this.is(':') || this.is(':', -1) || this.is(',', -1);
    while (!this.is('{') && this.peek().kind !== 'end' && (!this.endsStatement() || carriesOn())) {
      if (this.is('(')) this.skipBrackets();
      else this.next();
    }
  }

  /** Parses `name` or `Receiver<T>.name`. */
  private declaredName(): { name: string; receiver?: string } {
    this.typeArguments();
    for (let receiver: string | undefined; ;) {
      const name = this.name();
      this.typeArguments();
      if (this.accept('.')) receiver = name;
      else if (this.accept('?.')) receiver = `${name}?`;
      else return { name, receiver };
    }
  }

  private typedName(): string {
    const name = this.name();
    if (this.accept(':')) this.type();
    return name;
  }

  private names(): string[] {
    return this.accept('(') ? this.separated(')', () => this.typedName()) : [this.typedName()];
  }

  private variable(from: Place, constant: boolean): Node {
    const declared = this.is('(') ? undefined : this.declaredName();
    const names = declared ? [declared.name] : this.names();
    if (this.accept(':')) this.type();
    if (declared && this.is('get') && this.is('(', 1) && this.is(')', 2)) {
      this.index += 3;
      const [name, { receiver }] = [getterName(declared.name), declared];
      return this.node(from, { kind: 'function', name, receiver, parameters: [], body: this.functionBody() });
    }
    const delegated = this.accept('by');
    const value = delegated || this.accept('=') ? this.expression() : undefined;
    const hasAccessor = (this.is('get') && this.is(')', 2)) || (this.is('set') && this.is(')', 3) && this.is('{', 4));
    if (hasAccessor && this.is('(', 1))
      syntaxError('droidpkg cannot follow the accessor of a stored property', this.peek());
    return this.node(from, { kind: 'variable', names, value, delegated, constant: constant && value !== undefined });
  }

  private functionDeclaration(from: Place): Node {
    const { name, receiver } = this.declaredName();
    this.expect('(');
    const parameters = this.within(true, () => this.separated(')', () => this.parameter()));
    return this.node(from, { kind: 'function', name, receiver, parameters, body: this.functionBody() });
  }

  private functionBody(): Node {
    if (this.accept(':')) this.type();
    return this.accept('=') ? this.expression() : this.block();
  }

  private parameter(): Parameter {
    this.skipAnnotations();
    this.skipModifiers();
    const variadic = this.accept('vararg');
    const [name, type] = [this.name(), this.accept(':') ? this.type() : undefined];
    return { names: [name], type, variadic, defaultValue: this.accept('=') ? this.expression() : undefined };
  }

  protected lambdaParameters(): Parameter[] {
    return this.separated('->', () => ({ names: this.names() }));
  }

  protected forLoop(from: Place): Node {
    this.expect('(');
    const names = this.names();
    this.expect('in');
    const items = this.within(true, () => this.expression());
    this.expect(')');
    return this.node(from, { kind: 'for', names, items, body: this.body() });
  }

  protected expressionStatement(): Node {
    return this.expression();
  }

  protected argument(): Argument {
    const name = this.isName() && this.is('=', 1) ? this.name() : undefined;
    if (name !== undefined) this.next();
    return { name, value: this.expression() };
  }

  protected ownPrimary(): Node | undefined {
    this.skipAnnotations();
    const from = this.peek();
    if (this.accept('when')) return this.when(from);
    if (this.accept('::')) return this.name() ? this.node(from, { kind: 'callable' }) : undefined;
    if (this.is('this') && this.is('@', 1)) {
      this.index += 3;
      return this.node(from, { kind: 'name', name: `this@${this.peek(-1).text}` });
    }
    if (!this.accept('object')) return undefined;
    this.skipClassHead();
    if (this.is('{')) this.skipBrackets();
    return this.node(from, { kind: 'callable' });
  }

  protected ownPostfix(target: Node): Node | undefined {
    if (this.isOnLine('!!') && this.accept('!!')) {
      return this.node(target, { kind: 'unary', operator: 'notNull', operand: target });
    }
    if (this.isOnLine('::') && this.accept('::')) {
      return this.node(target, this.name() === 'class' ? target : { kind: 'callable' });
    }
    if (target.kind !== 'name' && target.kind !== 'member') return undefined;
    let types: string[] | undefined;
    const generic = this.attempt(() => Boolean((types = this.typeArguments())) && (this.is('(') || this.is('{')));
    return generic ? this.call(target, types ?? []) : undefined;
  }

  private when(from: Place): Node {
    let declaration: Node | undefined;
    let subject: Node | undefined;
    if (this.is('(') && this.is('val', 1)) {
      this.index += 2;
      subject = this.node(this.peek(), { kind: 'name', name: this.peek().text });
      declaration = this.variable(from, true);
      this.expect(')');
    } else if (this.is('(')) subject = this.condition();
    this.expect('{');
    const cases: Case[] = [];
    while (!this.accept('}')) {
      const isDefault = this.attempt(() => this.accept('else') && this.accept('->'));
      const tests = isDefault ? [] : this.within(true, () => this.separated('->', () => this.whenTest(subject)));
      cases.push({ tests, body: this.within(false, () => this.body()) });
      this.accept(';');
    }
    const when = this.node(from, { kind: 'when', subject, cases, fallsThrough: false });
    return declaration ? this.node(from, { kind: 'block', body: [declaration, when] }) : when;
  }

  private whenTest(subject: Node | undefined): Node {
    const from = this.peek();
    const negated = this.is('!') && (this.is('in', 1) || this.is('is', 1)) && this.accept('!');
    const left = this.node(from, { kind: 'name', name: SUBJECT });
    if (!this.is('in') && !this.is('is')) {
      const right = this.expression();
      return subject ? this.node(from, { kind: 'binary', operator: '==', left, right }) : right;
    }
    const test =
      this.next().text === 'in'
        ? this.node(from, { kind: 'binary', operator: 'in', left, right: this.expression() })
        : this.node(from, { kind: 'is', value: left, type: this.type() });
    return negated ? this.node(from, { kind: 'unary', operator: '!', operand: test }) : test;
  }
}
