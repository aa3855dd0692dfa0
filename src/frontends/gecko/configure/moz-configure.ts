import { dirname, join, resolve } from 'node:path';
import { nested, withLimits } from '../../mozbuild/limits.js';
import type { Statement } from '../../mozbuild/python/ast.js';
import { runBlock, type PythonScope } from '../../mozbuild/python/interpreter.js';
import { parsePython } from '../../mozbuild/python/parse.js';
import { callValue, native } from '../../mozbuild/python/signature.js';
import {
  asString,
  type Call,
  type Callable,
  hooksOf,
  type Host,
  isSequence,
  isTruthy,
  type Item,
  str,
  type Value,
} from '../../mozbuild/python/values.js';
import { fail, Failure, type Span } from '../../../support/diagnostic.js';
import { isInside, toPosix } from '../../../support/paths.js';
import { APP_FOLDER } from '../detect.js';
import { Implications, type Option, optionKey, valueOfOption } from './moz-options.js';
import { IDENTITY, namespaceOf, probedValues, TEMPLATES } from './moz-prelude.js';
import { type ConfigureRequest, type Flag, parseFlag } from './request.js';
import { attempt, isUnknown, type Text, Unknown } from './unknown.js';

/** What moz.configure sets. A key that is off is absent or empty. */
export interface MozConfiguration {
  readonly keys: ReadonlyMap<string, Text>;
  readonly defines: ReadonlyMap<string, Text>;
  /** Variables and flags for the configure script that autoconf makes. */
  readonly assignments: ReadonlyMap<string, Text>;
  readonly flags: readonly Flag[];
  /** The names of the options that moz.configure declares. */
  readonly options: ReadonlySet<string>;
}

/** A value that is computed when it is first needed. The function throws a `Failure` if that cannot be done. */
type Lazy = () => Value;

/** A call such as `set_config`, which takes effect once all files have been read. */
type Effect = () => void;

const KEY_LITERALS = /(?<=['"])[A-Z][A-Z0-9]*_[A-Z0-9_]+(?=['"])/g;
/**
 * Matches calls that set a key. In the first trees with moz.configure, `@depends` functions make such calls themselves.
 */
const EFFECT_CALLS = /\b(?:set_config|set_define|add_old_configure_assignment|imply_option)\(\s*['"]([\w-]+)/g;

/** Matches code that we cannot run. If the tree redefines one of our templates with such code, ours is kept. */
const NEEDS_MOZILLAS_SANDBOX = /__sandbox__\.|\bwith open\(/;

/**
 * Evaluates the tree's moz.configure, which trees have from Firefox 48 on. Code that cannot be evaluated is not an
 * error: what it sets becomes unknown.
 */
export function runMozConfigure(request: ConfigureRequest): MozConfiguration {
  return withLimits(() => new Sandbox(request).run());
}

class Sandbox {
  private readonly scope: PythonScope = { names: new Map() };
  private readonly lazies = new WeakMap<object, Lazy>();
  /** For each host, the `when` conditions of the `include` and `only_when` that enclose the code which it runs. */
  private readonly conditions = new WeakMap<Host, readonly Lazy[]>();
  private readonly options = new Map<string, Lazy>();
  private readonly implied = new Implications();
  private readonly effects: Effect[] = [];
  private readonly included = new Set<string>();
  private readonly result = {
    keys: new Map<string, Text>(),
    defines: new Map<string, Text>(),
    assignments: new Map<string, Text>(),
    flags: [] as Flag[],
  };
  /** The names that we provide. The tree's own definitions of them need Python's library, and so are skipped. */
  private readonly builtins: ReadonlyMap<string, Value>;

  constructor(private readonly request: ConfigureRequest) {
    const probed = Object.entries(probedValues(request)).map(
      ([name, value]) => [name, this.dependency(name, () => value)] as const,
    );
    this.builtins = new Map<string, Value>([...probed, ...this.functions().map((each) => [each.name, each] as const)]);
  }

  run(): MozConfiguration {
    const { root, read } = this.request;
    const host = this.hostWith([]);
    const files = [join(root, 'moz.configure'), join(root, APP_FOLDER, 'moz.configure')].filter(
      (file) => read(file) !== undefined,
    );
    if (files[0]) runBlock(parsePython(TEMPLATES, files[0]), { scope: this.scope, host });
    // The root's file includes the app's, unless the checkout holds only the app. A file is never run twice.
    for (const file of files) this.include(file, host);
    // An effect may append further effects, which this loop then runs too.
    for (const effect of this.effects) effect();
    for (const [name, value] of this.implied.forAutoconf(this.request.flags)) this.result.assignments.set(name, value);
    return { ...this.result, options: new Set(this.options.keys()) };
  }

  private hostWith(conditions: readonly Lazy[]): Host {
    const host: Host = { read: (name) => this.builtins.get(name), write: () => false, names: () => [] };
    this.conditions.set(host, conditions);
    return host;
  }

  /** Lists the conditions that enclose a call, and the call's own `when`. */
  private conditionsOf({ host, named }: Call, own = named.get('when')): Lazy[] {
    return [...(this.conditions.get(host) ?? []), ...(own && own.value !== null ? [this.argument(own)] : [])];
  }

  /** Wraps a value so that it is None unless the call's conditions hold. */
  private guarded(call: Call, value: Lazy): Lazy {
    const conditions = this.conditionsOf(call);
    return () => (conditions.every((holds) => isTruthy(holds())) ? value() : null);
  }

  private include(file: string, host: Host): void {
    const text = this.included.has(file) ? '' : this.request.read(file);
    if (text === undefined) fail(`${file} does not exist`);
    this.included.add(file);
    const lines = text.split('\n');
    const statements = parsePython(text, file, true);
    for (const [index, statement] of statements.entries()) {
      const end = statements[index + 1]?.span.line ?? Infinity;
      this.runStatement(statement, lines.slice((statement.span.line ?? 1) - 1, end - 1).join('\n'), host);
    }
  }

  private runStatement(statement: Statement, text: string, host: Host): void {
    const [target] = statement.kind === 'assign' ? statement.targets : [];
    const name = target?.kind === 'name' ? target.name : /^(?:@.*\n)*(?:def )?(\w+) ?[=(]/.exec(text)?.[1];
    const defines = name !== undefined && (target !== undefined || /^(@|def |\w+ ?=)/.test(text));
    if (defines && (this.builtins.has(name) || (this.scope.names.has(name) && NEEDS_MOZILLAS_SANDBOX.test(text))))
      return;

    const outcome = attempt(() => void runBlock([statement], { scope: this.scope, host }));
    if (isUnknown(outcome)) {
      const unknown = (): never => fail(outcome.message, { span: outcome.span });
      if (defines) this.scope.names.set(name, { value: this.dependency(name, unknown), origin: statement.span });
      const named = text.match(KEY_LITERALS) ?? [];
      if (name === 'include')
        this.request.warn('droidpkg cannot read this file, so it misses the keys that the file sets', statement.span);
      else if (!defines && named.length === 0) this.warnOfUnnamedKeys(statement.span);
      this.markUnknown(named, outcome, text);
      return;
    }
    const lazy = defines ? this.lazyOf(this.scope.names.get(name)?.value) : undefined;
    const keys = Array.from(text.matchAll(EFFECT_CALLS), ([, key = '']) => key);
    if (!lazy || (keys.length === 0 && !text.includes('die('))) return;
    this.effects.push(() => {
      const value = attempt(lazy);
      if (isUnknown(value)) this.markUnknown(keys, value, text);
    });
  }

  /**
   * Warns that code which we cannot run may set keys, but only in the app's folder. Elsewhere such code mostly checks
   * the C++ compiler.
   */
  private warnOfUnnamedKeys(span: Span): void {
    const { root, warn } = this.request;
    if (isInside(join(root, APP_FOLDER), span.file))
      warn('droidpkg cannot run this, so it misses the keys that it sets', span);
  }

  /** Marks the keys that some code names as unknown, because we could not run it and it may have set them. */
  private markUnknown(keys: readonly string[], cause: Unknown, text: string): void {
    const { keys: config, defines, assignments } = this.result;
    for (const key of keys) {
      for (const table of [config, defines, assignments]) if (!table.has(key)) table.set(key, cause);
      if (text.includes('imply_option')) this.implied.add(key, () => fail(cause.message, { span: cause.span }));
    }
  }

  /** Makes what `@depends` returns: a function object that stands for its result, which is computed at most once. */
  private dependency(name: string, compute: Lazy): Callable {
    let outcome: { value: Value } | Failure | undefined;
    const lazy = (): Value => {
      try {
        outcome ??= { value: nested(compute) };
      } catch (thrown) {
        if (!(thrown instanceof Failure)) throw thrown;
        outcome = thrown;
      }
      if (outcome instanceof Failure) throw outcome;
      return outcome.value;
    };
    const made: Callable = {
      type: 'function',
      name,
      call: () => fail(`${name} cannot be called`),
      attribute: (key) => this.dependency(key, () => hooksOf(lazy()).attribute?.(key) ?? null),
    };
    this.lazies.set(made, lazy);
    return made;
  }

  private lazyOf(value: Value | undefined): Lazy | undefined {
    return typeof value === 'object' && value ? this.lazies.get(value) : undefined;
  }

  private resolve({ value }: Item): Value {
    const lazy = this.lazyOf(value);
    return lazy ? lazy() : value;
  }

  /** Evaluates an argument of `@depends`, or a `when`, lazily. A string there names an option. */
  private argument(item: Item): Lazy {
    const { value, origin } = item;
    if (typeof value !== 'string') return () => this.resolve(item);
    if (value === '--help') return () => false;
    return () => (this.options.get(optionKey(value)) ?? fail(`there is no option ${value}`, { span: origin }))();
  }

  private option(call: Call): Value {
    const { positional, named, span } = call;
    const [name, env] = [positional[0] ?? named.get('name'), positional[1] ?? named.get('env')].map((item) =>
      item && item.value !== null ? asString(item) : undefined,
    );
    const [fallback, origins] = [named.get('default'), named.get('possible_origins')?.value];
    const option: Option = {
      flag: name === undefined ? undefined : parseFlag(name),
      env,
      nargs: named.get('nargs')?.value ?? null,
      fallback: () => (fallback ? this.resolve(fallback) : null),
      readsEnv: !isSequence(origins) || origins.items.some(({ value }) => value === 'environment'),
      span,
    };
    const keys = [name, env].flatMap((each) => (each === undefined ? [] : optionKey(each)));
    const implied = (): Value => this.implied.valueOf(keys);
    for (const key of keys) this.options.set(key, () => valueOfOption(option, implied, this.request));
    return namespaceOf({ option: name ?? env ?? null });
  }

  /** Defines a function like `set_config`. None sets nothing, True sets 1, and False sets `ifFalse`. */
  private setter(name: string, table: Map<string, Text>, ifFalse: string | undefined): Callable {
    return native(name, ['name', 'value', 'when?'], ([key, value], call) => {
      const lazy = this.guarded(call, () => this.resolve(value));
      this.effects.push(() => {
        const [resolvedKey, resolved] = [attempt(() => this.resolve(key)), attempt(lazy)];
        if (isUnknown(resolvedKey)) this.warnOfUnnamedKeys(call.span);
        if (typeof resolvedKey !== 'string') return;
        const text = resolved === false ? ifFalse : isUnknown(resolved) ? resolved : textOf(resolved);
        if (text !== undefined) table.set(resolvedKey, text);
      });
    });
  }

  private functions(): Callable[] {
    const { keys, defines, assignments, flags } = this.result;
    const variadic = (name: string, call: (call: Call) => Value): Callable => ({ type: 'function', name, call });
    return [
      variadic('option', (call) => this.option(call)),
      variadic('depends', (call) =>
        native('depends', ['function'], ([body], { span }) => {
          const args = call.positional.map((item) => this.argument(item));
          const run = (): Value => {
            const positional = args.map((value) => ({ value: value(), origin: span }));
            return callValue(body.value, { ...call, positional, named: new Map() });
          };
          return this.dependency(str(body.value), this.guarded(call, run));
        }),
      ),
      native('dependable', ['value'], ([item], call) => {
        const { value } = item;
        const isFunction = typeof value === 'object' && value?.type === 'function' && !this.lazyOf(value);
        return this.dependency('dependable', () =>
          isFunction ? value.call({ ...call, positional: [] }) : this.resolve(item),
        );
      }),
      this.setter('set_config', keys, ''),
      this.setter('set_define', defines, undefined),
      this.setter('add_old_configure_assignment', assignments, ''),
      native('add_old_configure_arg', ['arg'], ([arg]) => {
        this.effects.push(() => {
          const text = attempt(() => this.resolve(arg));
          const flag = typeof text === 'string' ? parseFlag(text) : undefined;
          if (flag) flags.push(flag);
        });
      }),
      native('imply_option', ['option', 'value', 'reason?', 'when?'], ([name, value], call) =>
        this.implied.add(
          asString(name),
          this.guarded(call, () => this.resolve(value)),
        ),
      ),
      native('include', ['what', 'when?'], ([what], call) => {
        const path = this.resolve(what);
        const file = path === null ? undefined : resolve(dirname(call.span.file), str(path));
        if (file && !isInside(this.request.root, file)) fail(`${toPosix(file)} is outside the tree`);
        if (file) this.include(file, this.hostWith(this.conditionsOf(call)));
      }),
      native('only_when', ['when'], ([when], call): Value => {
        return { type: 'object', name: 'only_when', enter: () => this.hostWith(this.conditionsOf(call, when)) };
      }),
      native('read_key', ['file'], ([file], { span }) => {
        const key = this.request.read(resolve(this.request.objdir, asString(file)))?.trim();
        return key || fail(`it depends on ${asString(file)}, which is missing or empty`, { span });
      }),
      variadic('check_prog', (call) => this.checkProgram(call)),
      variadic('die', ({ positional: [format, ...args], span }) => {
        const message = str(format?.value ?? '').replace(/%[sdr]/g, () => str(args.shift()?.value ?? ''));
        // The files in build/ check the tools for C++, which droidpkg does not need.
        const isAboutTools = isInside(join(this.request.root, 'build'), span.file);
        if (!isAboutTools) this.request.warn(`the tree's own configure would stop here: ${message}`, span);
        return fail(message);
      }),
      variadic('namespace', ({ named }) =>
        namespaceOf(Object.fromEntries(Array.from(named, ([key, { value }]) => [key, value]))),
      ),
      native('getattr', ['object', 'name', 'default?'], ([object, name, fallback]) => {
        const value = hooksOf(object.value).attribute?.(asString(name));
        return value === undefined ? (fallback ?? fail('there is no such attribute')).value : value;
      }),
      ...['template', 'advanced'].map((name) => ({ ...IDENTITY, name })),
      ...['imports', 'checking'].map((name) => variadic(name, () => IDENTITY)),
      { ...variadic('log', () => null), attribute: () => variadic('log', () => null) },
    ];
  }

  /**
   * Implements `check_prog`. Its key is unknown, since whether and where a program is installed depends on the machine.
   */
  private checkProgram({ positional: [name], span }: Call): Value {
    const key = name ? asString(name) : '';
    const message = 'it depends on where a program is installed';
    this.result.keys.set(key, new Unknown(message, span));
    return this.dependency(key, () => fail(message, { span }));
  }
}

function textOf(value: Value): string | undefined {
  if (isSequence(value)) return value.items.map((item) => str(item.value)).join(' ') || (isTruthy(value) ? '1' : '');
  return value === null ? undefined : value === true ? '1' : str(value);
}
