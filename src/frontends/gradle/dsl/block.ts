// A Block is one object of Gradle's DSL, such as `android { }`. Its Shape is a table that says what each name in it
// does.
import { getOrCreate } from '../../../support/collections.js';
import { closestMatch } from '../../../support/diagnostic.js';
import { type Call, Host } from '../eval/call.js';
import { Decimal } from '../eval/decimal.js';
import { configureIdle, Idle } from '../eval/idle.js';
import type { ScriptProblem } from '../eval/run.js';
import { spelled } from '../eval/text-methods.js';
import { bareName, flatten, memberOf, NotKnown, plain, Unknown, type Value } from '../eval/values.js';
import { codeAt, type Place } from '../syntax/tree.js';
import { Extra } from './extra.js';

export { Extra };

/** Describes how one name behaves inside a block of Gradle's DSL. */
export type Member =
  /** A setting, written `name x`, `name = x` or `name.set(x)`. Calling a `list` appends the arguments to it. */
  | {
      readonly kind: 'value' | 'list' | 'map';
      readonly initial?: (block: Block) => Value;
      /** Whether calling this list replaces its items, where other lists append. */
      readonly replaces?: boolean;
      /** Gives the value that `name { }` sets. */
      readonly fromBlock?: (call: Call, block: Block) => Value;
      /** Gives what is stored, for a value that has several spellings. */
      readonly convert?: (value: Value, block: Block, call: Call) => Value;
    }
  /** Each call is kept, with its arguments. */
  | { readonly kind: 'calls' }
  | { readonly kind: 'child'; readonly create: (parent: Block) => Host }
  /** Another name for a member. With `read`, it gives the value in a form of its own. */
  | { readonly kind: 'alias'; readonly name: string; readonly read?: (block: Block, call: Call) => Value }
  /** A name that cannot change the APK, and is skipped. */
  | { readonly kind: 'ignored' }
  | { readonly kind: 'refused'; readonly message: string; readonly advice?: string }
  /** An `action` changes the build, so it is a problem if its arguments, or whether it is called, are not known. */
  | { readonly kind: 'method' | 'action'; readonly run: (call: Call, block: Block) => Value | undefined };

export type Shape = Readonly<Record<string, Member>>;
type Method = (call: Call, block: Block) => Value | undefined;

/** Builds a shape from a table in which one key may hold several names, separated by spaces. */
export const shape: (members: Shape) => Shape = spelled;
export const VALUE: Member = { kind: 'value' };
export const LIST: Member = { kind: 'list' };
export const MAP: Member = { kind: 'map' };
export const CALLS: Member = { kind: 'calls' };
export const IGNORED: Member = { kind: 'ignored' };
export const alias = (name: string): Member => ({ kind: 'alias', name });
export const method = (run: Method): Member => ({ kind: 'method', run });
export const action = (run: Method): Member => ({ kind: 'action', run });
export const refused = (message: string, advice?: string): Member => ({ kind: 'refused', message, advice });
export const child = (create: (parent: Block) => Host): Member => ({ kind: 'child', create });
export const nested = (members: Shape): Member => child((parent) => new Block(shape(members), parent.problems));
/** An object that `name { }` configures, and `name` gives. */
export const exposed = (get: (block: Block) => Value): Member =>
  method((call, block) => call.configureBlock(get(block)));
/** Declares a property that a script can read but not set. */
export const getter = (get: (block: Block, call: Call) => Value): Member =>
  method((call, block) => (call.args.length > 0 ? undefined : get(block, call)));
/** A method whose closure Gradle runs only once the APK's tasks are settled. */
export const CALLBACK: Member = method((call) => call.run.skip(call.name, call.place));

/**
 * The types of the DSL, each with a member by which its blocks are recognised. If `isSure` is false, the member does
 * not prove the type, so an `instanceof` test stays unknown.
 */
const BLOCK_TYPES: readonly (readonly [types: RegExp, member: string, isSure: boolean])[] = [
  [/^Project$/, 'allprojects', true],
  [/^(Base|Common|Tested)Extension$/, 'defaultConfig', true],
  [/^(BaseAppModule|App|Application|Library)Extension$/, 'defaultConfig', false],
  [/AndroidComponentsExtension$/, 'onVariants', false],
  [/BuildType$/, 'minifyEnabled', true],
  [/(DefaultConfig|ProductFlavor)$/, 'resourceConfigurations', false],
  [/BaseFlavor$/, 'resourceConfigurations', true],
  [/VariantDimension$/, 'proguardFiles', true],
  [/SigningConfig$/, 'storeFile', true],
];

const TOO_LATE = 'the Android plugin has made its variants by now, so this may have no effect in Gradle';

export interface Entry {
  readonly value: Value;
  readonly place: Place;
}

function copyOf(value: Value): Value {
  return value instanceof Map ? new Map(value) : Array.isArray(value) ? [...value] : value;
}

/** An object of the DSL. It records what a script sets; what that means is worked out later, for one variant. */
export class Block extends Host {
  override readonly configurable = true;
  readonly entries = new Map<string, Entry>();
  readonly calls = new Map<string, Call[]>();
  readonly children = new Map<string, Host>();
  /** The place where a script first used the block. */
  place: Place | undefined;
  /** Whether the Android plugin has already read the block, so that changes come too late. */
  isLocked = false;

  constructor(
    private readonly members: Shape,
    /**
     * The list is shared with the block's children, and is reported only if the variant uses the block that owns it.
     */
    readonly problems: ScriptProblem[] = [],
    readonly name = '',
    readonly extra = new Extra(),
  ) {
    super();
  }

  private find(spelling: string): [string, Member] | undefined {
    const member = memberOf(this.members, spelling);
    if (!member) return undefined;
    const name = Object.hasOwn(this.members, spelling) ? spelling : bareName(spelling, /^(get|is)(?=[A-Z])/);
    return member.kind === 'alias' ? this.find(member.name) : [name, member];
  }

  /** A setting as a script sees it. */
  value(name: string): Value {
    const entry = this.entries.get(name);
    if (entry) return entry.value;
    const member = this.members[name];
    if (member?.kind !== 'value' && member?.kind !== 'list' && member?.kind !== 'map') return null;
    return member.initial?.(this) ?? { value: null, list: [], map: new Map<Value, Value>() }[member.kind];
  }

  child(name: string): Host {
    const member = this.members[name];
    if (member?.kind !== 'child') throw new Error(`${name} is not a child block`);
    const found = getOrCreate(this.children, name, () => member.create(this));
    if (this.isLocked && found instanceof Block) found.isLocked = true;
    return found;
  }

  override isInstance(type: string): boolean | undefined {
    const [, member, isSure] = BLOCK_TYPES.find(([types]) => types.test(type)) ?? [];
    return member === undefined ? undefined : Object.hasOwn(this.members, member) && (isSure ? true : undefined);
  }

  override hides(name: string, admitsAlias: boolean): boolean {
    const isDsl = ['proguardFiles', 'defaultConfig', 'storeFile'].some((key) => Object.hasOwn(this.members, key));
    return isDsl && (admitsAlias ? this.find(name)?.[1] : this.members[name])?.kind === 'value';
  }

  private checkOpen(name: string, call: Call): void {
    if (this.isLocked) this.refuse(name, TOO_LATE, call.place, 'set it before the script ends, or in finalizeDsl');
  }

  /** A nested block, by its path. */
  block(...path: string[]): Block {
    const [first, ...rest] = path;
    const found = first === undefined ? this : this.child(first);
    if (!(found instanceof Block)) throw new Error(`${path.join('.')} is not a block`);
    return rest.length > 0 ? found.block(...rest) : found;
  }

  put(name: string, value: Value, call: Call): void {
    this.checkOpen(name, call);
    const member = this.members[name];
    const given = plain(value);
    const simple = given instanceof Decimal ? (given.written ?? given) : given;
    const stored = member?.kind === 'value' && member.convert ? member.convert(simple, this, call) : simple;
    this.entries.set(name, { value: call.run.doubt ?? stored, place: call.place });
  }

  append(name: string, items: readonly Value[], call: Call): void {
    const before = call.run.current(this.value(name));
    this.put(
      name,
      [...(Array.isArray(before) ? before : [before]), ...flatten(items.map((item) => call.run.current(item)))],
      call,
    );
  }

  /** Takes on the settings of another block of its kind in place of its own, except for those in `kept`. */
  copy(other: Block, kept: readonly string[] = []): void {
    const taken = <T>(table: Map<string, T>): [string, T][] => [...table].filter(([name]) => !kept.includes(name));
    for (const table of [this.entries, this.calls, this.children])
      for (const [name] of taken<unknown>(table)) table.delete(name);
    for (const [name, entry] of taken(other.entries)) this.entries.set(name, { ...entry, value: copyOf(entry.value) });
    for (const [name, calls] of taken(other.calls)) this.calls.set(name, [...calls]);
    for (const [name, host] of taken(other.children)) if (host instanceof Block) this.block(name).copy(host);
    if (other.problems !== this.problems) this.problems.push(...other.problems);
  }

  refuse(name: string, message: string, place: Place, advice?: string): void {
    this.problems.push({ kind: 'refused', name, message, place, advice });
  }

  override set(spelling: string, value: Value, call: Call): boolean {
    const [name = '', member] = this.find(spelling) ?? [];
    switch (member?.kind) {
      case 'value':
        this.put(name, value, call);
        return true;
      case 'map':
        this.put(name, value instanceof Map ? new Map(value) : value, call);
        return true;
      case 'list':
        this.put(name, value === null ? [] : flatten([value]), call);
        return true;
      case 'ignored':
      case 'refused':
        this.use(name, member, call.as(name, [value]));
        return true;
      default:
        return this.extra.values.has(spelling) && this.extra.set(spelling, value, call);
    }
  }

  call(call: Call): Value | undefined {
    const spelt = memberOf(this.members, call.name);
    if (spelt?.kind === 'alias' && spelt.read && call.args.length === 0) return spelt.read(this, call);
    const found = this.find(call.name);
    if (found) {
      this.place ??= call.place;
      return this.use(...found, call);
    }
    if (call.name === 'setProperty' && call.args.length === 2)
      return this.set(call.text(), call.value(1), call) ? null : undefined;
    if (/^set[A-Z]/.test(call.name) && call.args.length === 1) {
      return this.set(bareName(call.name, /^set/), call.value(0), call) ? null : undefined;
    }
    return this.extra.use(call);
  }

  private use(name: string, member: Member, call: Call): Value | undefined {
    const reads = call.args.length === 0 && call.named.size === 0;
    switch (member.kind) {
      case 'value':
        if (!reads)
          this.put(name, call.closure && member.fromBlock ? member.fromBlock(call, this) : call.value(0), call);
        return this.value(name);
      case 'list':
      case 'map':
        if (reads && this.isLocked) return copyOf(call.run.current(this.value(name)));
        // The script may change in place what it is given.
        if (!this.entries.has(name)) this.entries.set(name, { value: this.value(name), place: call.place });
        if (!reads && member.replaces) this.put(name, flatten(call.args), call);
        else if (!reads && member.kind === 'list') this.append(name, call.args, call);
        else if (!reads) this.merge(name, call);
        return reads ? this.value(name) : null;
      case 'calls': {
        this.checkOpen(name, call);
        const { doubt } = call.run;
        if (doubt)
          this.problems.push({
            kind: 'unknown',
            unknown: doubt,
            purpose: `whether ${name} is called`,
            place: call.place,
          });
        else getOrCreate(this.calls, name, () => []).push(call);
        return null;
      }
      case 'child':
        return guarded(call, this.problems, false, () => call.configureBlock(this.child(name)));
      case 'ignored':
        configureIdle(call);
        return call.run.skip(name, call.place);
      case 'refused': {
        const effect = (): void => this.refuse(name, member.message, call.place, member.advice);
        if (!call.isProperty) effect();
        return Unknown.at(call.place, undefined, { inert: true, effect });
      }
      case 'method':
      case 'action':
        return guarded(call, this.problems, member.kind === 'action', () => member.run(call, this));
      case 'alias':
        return undefined;
    }
  }

  private merge(name: string, call: Call): void {
    const parts = [call.run.current(this.value(name)), ...call.args, new Map<Value, Value>(call.named)];
    const stranger = parts.find((part) => !(part instanceof Map));
    this.put(name, stranger ?? new Map(parts.flatMap((part) => (part instanceof Map ? [...part] : []))), call);
  }

  override missing(call: Call): Value {
    const nearest = closestMatch(call.name, Object.keys(this.members));
    const advice = nearest && `did you mean ${nearest}?`;
    const effect = (): void =>
      this.refuse(call.name, `droidpkg does not know what ${call.name} does here`, call.place, advice);
    if (call.closure) effect();
    return Unknown.at(call.place, 'is not defined', { inert: true, effect });
  }
}

/** A block of which only the members in its shape bear on the APK. */
class MostlyIdle extends Block {
  override missing(call: Call): Value {
    return new Idle().missing(call);
  }
}

export const mostlyIdle = (members: Shape): Member => child(({ problems }) => new MostlyIdle(shape(members), problems));

/**
 * Runs a method of the DSL. If the method needs an unknown value, that is recorded as a problem: at once if it `acts`
 * on the build or has a closure, and otherwise through the effect of the unknown result.
 */
export function guarded(
  call: Call,
  problems: ScriptProblem[],
  acts: boolean,
  work: () => Value | undefined,
): Value | undefined {
  try {
    if (acts && call.run.doubt) throw new NotKnown(call.run.doubt);
    return work();
  } catch (thrown) {
    if (!(thrown instanceof NotKnown)) throw thrown;
    const { unknown } = thrown;
    const purpose = `what ${/^[^({]*/.exec(codeAt(call.place))?.[0].trim().split(' ')[0] ?? call.name} does`;
    const effect = (): void => void problems.push({ kind: 'unknown', unknown, purpose, place: call.place });
    if (acts || call.closure) effect();
    return new Unknown(unknown.causes, { inert: acts || call.closure !== undefined, effect });
  }
}
