import { isUnknown, type Text, type Unknown } from '../unknown.js';

/** What some commands assigned. Undefined: they unset it. */
export type Changes = Map<string, Text | undefined>;

/** The variables of a script, with a layer for each branch that may or may not run. */
export class ShellVariables {
  private readonly layers: Changes[];

  /** No assignment changes those that are `pinned`. `inherited` gives those of the environment. */
  constructor(
    initial: Iterable<readonly [string, Text]>,
    private readonly pinned: ReadonlyMap<string, Text> = new Map(),
    private readonly inherited?: (name: string) => string | undefined,
  ) {
    this.layers = [new Map([...initial, ...pinned]), new Map<string, Text>()];
  }

  get(name: string): Text | undefined {
    const layer = this.layers.findLast((each) => each.has(name));
    return layer ? layer.get(name) : this.inherited?.(name);
  }

  set(name: string, value: Text | undefined): void {
    if (!this.pinned.has(name)) this.layers.at(-1)?.set(name, value);
  }

  /** With `onlyAssigned`, it leaves out those that still have the value that they were given at the start. */
  entries(onlyAssigned = false): [string, Text][] {
    const all = new Map(this.layers.slice(onlyAssigned ? 1 : 0).flatMap((layer) => [...layer]));
    return [...all].filter((entry): entry is [string, Text] => entry[1] !== undefined);
  }

  /** Gives what `run` assigns, and leaves the variables as they were. */
  async changesOf(run: () => Promise<unknown>): Promise<Changes> {
    const layer: Changes = new Map();
    this.layers.push(layer);
    try {
      await run();
      return layer;
    } finally {
      this.layers.pop();
    }
  }

  /** One of the branches ran, and `cause` keeps us from knowing which. A variable stays known if all agree on it. */
  merge(branches: readonly Changes[], cause: Unknown): void {
    for (const name of new Set(branches.flatMap((changes) => [...changes.keys()]))) {
      const [first, ...others] = branches.map((changes) => (changes.has(name) ? changes.get(name) : this.get(name)));
      this.set(name, others.every((value) => value === first) || isUnknown(first) ? first : cause);
    }
  }
}
