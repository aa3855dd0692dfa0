import { isUnknown, type Text, type Unknown } from '../unknown.js';

/** The variables that some commands assigned. A value of undefined means that they unset it. */
export type Changes = Map<string, Text | undefined>;

/** The variables of a script, with a layer for each branch that may or may not run. */
export class ShellVariables {
  private readonly layers: Changes[];

  /** No assignment changes a `pinned` variable. `inherited` reads a variable of the environment. */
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

  /** Lists the variables that are set. With `onlyAssigned`, it lists only those that the script assigned. */
  entries(onlyAssigned = false): [string, Text][] {
    const all = new Map(this.layers.slice(onlyAssigned ? 1 : 0).flatMap((layer) => [...layer]));
    return [...all].filter((entry): entry is [string, Text] => entry[1] !== undefined);
  }

  /** Returns what `run` assigns, and leaves the variables as they were. */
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

  /**
   * Applies the changes of branches when `cause` hides which of them ran. A variable stays known if all agree on it.
   */
  merge(branches: readonly Changes[], cause: Unknown): void {
    for (const name of new Set(branches.flatMap((changes) => [...changes.keys()]))) {
      const [first, ...others] = branches.map((changes) => (changes.has(name) ? changes.get(name) : this.get(name)));
      this.set(name, others.every((value) => value === first) || isUnknown(first) ? first : cause);
    }
  }
}
