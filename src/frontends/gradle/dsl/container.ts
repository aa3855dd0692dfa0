import { sortedBy } from '../../../support/collections.js';
import { type Call, Host } from '../eval/call.js';
import type { ScriptProblem } from '../eval/run.js';
import { isTrue, known, Unknown, type Value } from '../eval/values.js';
import { type Block, guarded } from './block.js';

/** A test of an element. Its result may be an unknown value. */
export type Filter = (element: Block) => Value;

export interface ContainerOptions {
  readonly create: (name: string) => Block;
  readonly initial?: readonly string[];
  /** The list for problems that belong to no single element. */
  readonly problems: ScriptProblem[];
  /** Whether Gradle adds elements of its own. If so, any element that a script asks for is taken to exist. */
  readonly open?: boolean;
  /** Returns the names of the elements that Gradle would have added so far, for a script that iterates over them. */
  readonly implied?: () => readonly string[];
  /** Whether Gradle would have added all its elements by now. This serves containers that have no `implied` list. */
  readonly hasAll?: () => boolean;
}

/** The elements that a rule is for: `matching { }`, `withType(...)`. */
export class View extends Host {
  constructor(
    private readonly container: Container,
    private readonly filters: readonly Filter[],
  ) {
    super();
  }

  call(call: Call): Value | undefined {
    return this.container.select(call, this.filters);
  }
}

/** The methods of a container, Groovy's own among them, that take only a closure. */
const CLOSURE_METHODS =
  /^(all|configure(Each)?|matching|when\w+ed|ext|with|tap|each\w*|forEach|find(All|Result|Results)?|collect(Entries|Many)?|any|every|count|sum|min|max|sort|unique|(group|count)By|(remove|retain)(All|If))$/;

/** Build types, flavors, source sets and the like: blocks by name. */
export class Container extends Host {
  override readonly configurable = true;
  readonly elements = new Map<string, Block>();
  private readonly rules: ((element: Block) => void)[] = [];

  constructor(protected readonly options: ContainerOptions) {
    super();
    for (const name of options.initial ?? []) this.obtain(name);
  }

  /** The element of that name, made if there is none. */
  obtain(name: string): Block {
    const existing = this.elements.get(name);
    if (existing) return existing;
    const element = this.options.create(name);
    this.elements.set(name, element);
    for (const rule of [...this.rules]) rule(element);
    return element;
  }

  override items(): Block[] {
    for (const name of this.options.implied?.() ?? []) this.obtain(name);
    return this.inOrder();
  }

  /** Gradle iterates over the elements in the order of their names, and not of their declarations. */
  private inOrder(): Block[] {
    return sortedBy(this.elements.values(), ({ name }) => name);
  }

  /** The members that a container shares with its views. */
  select(call: Call, filters: readonly Filter[]): Value | undefined {
    if (call.isProperty) return undefined;
    if (call.name === 'matching') return new View(this, [...filters, (element) => call.apply(element)]);
    if (!/^(all|configureEach|each|forEach|when(Object|Task)Added)$/.test(call.name)) return undefined;
    const configure = call.deferred();
    const rule = (element: Block): void => {
      const answers = filters.map((filter) => filter(element));
      if (answers.some((answer) => !(answer instanceof Unknown) && !isTrue(answer))) return;
      const unknown = answers.find((answer) => answer instanceof Unknown);
      if (unknown) call.run.underUnknownCondition(unknown, () => configure(element));
      else configure(element);
    };
    // `each` reaches the elements that there are now, and the others also those that come later.
    const isLive = !/^(each|forEach)$/.test(call.name);
    for (const element of isLive ? this.inOrder() : this.items()) rule(element);
    if (isLive || this.options.hasAll?.()) this.rules.push(rule);
    return null;
  }

  call(call: Call): Value | undefined {
    return guarded(call, this.options.problems, false, () => this.member(call));
  }

  protected member(call: Call): Value | undefined {
    const element = this.elements.get(call.name);
    if (element && call.values.length === 0) return call.configure(element);
    switch (call.name) {
      case 'create':
      case 'register':
      case 'maybeCreate':
        return this.declare(call.text(), call);
      case 'getByName':
      case 'named':
      case 'get':
      case 'getAt':
        if (call.values.length === 0) return undefined;
        if (!this.options.open && !this.elements.has(call.text())) call.raise(`nothing here is named '${call.text()}'`);
        return call.configure(this.obtain(call.text()));
      case 'findByName':
        return this.elements.get(call.text()) ?? (this.options.open ? known(Unknown.at(call.place)) : null);
      case 'names':
        return this.items().map(({ name }) => name);
      default:
        return call.name === 'all' && call.isProperty ? this.items() : this.select(call, []);
    }
  }

  private declare(name: string, call: Call): Block {
    const { doubt } = call.run;
    const isNew = !this.elements.has(name);
    const element = this.obtain(name);
    element.place ??= call.place;
    if (doubt && isNew && !this.options.open) {
      element.problems.push({ kind: 'unknown', unknown: doubt, purpose: `whether ${name} exists`, place: call.place });
    }
    return call.configure(element);
  }

  override element(call: Call): Value | undefined {
    const isBlock = call.closure !== undefined && call.values.length === 0 && call.named.size === 0;
    return isBlock && !CLOSURE_METHODS.test(call.name) ? this.declare(call.name, call) : undefined;
  }

  /** In Groovy, `name { }` makes an element. */
  override missing(call: Call): Value {
    const makes = call.values.length === 0 && (call.closure !== undefined || this.options.open);
    if (makes) return this.declare(call.name, call);
    const message = `droidpkg does not know what ${call.name} does here`;
    const effect = (): void =>
      void this.options.problems.push({ kind: 'refused', name: call.name, message, place: call.place });
    return Unknown.at(call.place, 'is not defined', { inert: true, effect });
  }
}

/** A child block that is a container. */
export function elements(parent: Block, name: string): Container {
  const container = parent.child(name);
  if (!(container instanceof Container)) throw new Error(`${name} is not a container`);
  return container;
}
