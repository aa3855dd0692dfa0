import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { PreviousResult, TaskContext } from '../engine/task.js';
import { type ClassSignature, type AbiChanges, type AbiTable, diffAbi, exposing } from '../formats/abi-table.js';
import { classOfEntry, outermostClass } from '../formats/class-names.js';
import { getOrCreate, groupBy, once, required, sortedBy, unique } from '../support/collections.js';
import { type Diagnostic, failOnErrors } from '../support/diagnostic.js';
import { digestOf } from '../support/digest.js';
import { readJson, writeJson } from '../support/json.js';
import { count } from '../support/text.js';
import { readZip } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import type { Problem } from '../toolchain/problem.js';
import { type Mentions, readAbiTables } from './abi-files.js';
import { type Against, diagnosticsOf } from './diagnostics.js';
import { namesDeclaredIn, namesOf, sourcesNaming } from './reach.js';
import type { Shards } from './shards.js';

export interface Source {
  readonly path: string;
  /** The same in every checkout. */
  readonly name: string;
  readonly digest: string;
}

/** What compiling some sources gave; see worker/core/Javac.java. */
export interface Round {
  /** They hold `classes`. The earlier wins. */
  readonly jars: readonly string[];
  readonly warnings?: readonly Diagnostic[];
  readonly problems: readonly Problem[];
  readonly classes: readonly { readonly name: string; readonly source?: string; readonly abi?: ClassSignature }[];
}

export interface Compilation {
  readonly shards: Shards;
  readonly against: Against | undefined;
  readonly sources: readonly Source[];
  /** The ABI tables of the modules on the class path, in its order. */
  readonly upstream: readonly string[];
  /** A digest of the rest of the class path, for which there are no tables. Any change in it compiles everything. */
  readonly libraries: string;
  /** What those libraries refer to. A change that reaches one of them compiles everything too. */
  readonly librariesMention: Mentions;
  /** `compiled` goes ahead of the class path, without the classes in `hidden`. */
  javac(sources: readonly string[], compiled: readonly string[], hidden: readonly string[]): Promise<Round>;
}

/** The name, in the index, of the unit that stands for the signatures of all the modules on the class path. */
const UPSTREAM = 'upstream';

/** A source as it was when it was compiled. */
type Unit = readonly [name: string, digest: string, classes: readonly string[]];

/** Past this share of the sources, finding out what else to compile costs more than it can save. */
const WORTH_KEEPING = 0.7;

/** Compiles the sources that changed and those that the changes reach. The result equals that of compiling them all. */
export async function compile(compilation: Compilation, context: TaskContext): Promise<void> {
  const { shards, sources, upstream, libraries } = compilation;
  const byShard = groupBy(sources, ({ name }) => shards.of(name));
  const digestOfShard = (shard: number): string =>
    digestOf((byShard.get(shard) ?? []).map(({ name, digest }) => `${name}\t${digest}\n`).join(''));
  const previous = await context.resume({
    index: join(shards.state, 'index.json'),
    common: libraries,
    units: [
      [UPSTREAM, digestOf(upstream.map(context.digest).join())],
      ...shards.all.map((shard) => [String(shard), digestOfShard(shard)] as const),
    ],
  });
  const upstreamFile = join(shards.state, 'upstream.json');
  const upstreamTable = once(() => readAbiTables(upstream));
  const sameUpstream = previous?.isUnchanged(UPSTREAM);

  let update: Update | undefined;
  if (previous) {
    await previous.restore([shards.classes, shards.abi, shards.state]);
    const stale = shards.all.filter((shard) => !previous.isUnchanged(String(shard)));
    const oldUpstream = sameUpstream ? undefined : readAbiTables([upstreamFile]);
    update = await new Increment(compilation, byShard, stale, upstreamTable, oldUpstream).run();
  }
  update ??= { round: await compileAll(compilation), sources, stale: shards.all };
  const diagnostics = diagnosticsOf(update.round.problems, upstreamTable, compilation.against);
  failOnErrors(diagnostics.filter(({ severity }) => severity === 'error'));
  [...diagnostics, ...(update.round.warnings ?? [])].forEach(context.warn);

  await writeShards(shards, byShard, update, update.hidden && previous, context);
  if (previous && sameUpstream) previous.keep(upstreamFile);
  else
    writeJson(
      context.output(upstreamFile),
      sortedBy(upstreamTable(), ([name]) => name),
    );
  mkdirSync(context.output(shards.resources), { recursive: true });
  context.report(
    update.hidden ? `${update.sources.length} of ${count(sources.length, 'file')}` : count(sources.length, 'file'),
  );
}

interface Update {
  readonly round: Round;
  /** Those that were compiled. */
  readonly sources: readonly Source[];
  /** The shards to write again. */
  readonly stale: readonly number[];
  /** The old classes that it replaces. Unset: all of them. */
  readonly hidden?: ReadonlySet<string>;
}

const NOTHING: Round = { jars: [], problems: [], classes: [] };

function compileAll(compilation: Compilation): Promise<Round> {
  const paths = compilation.sources.map(({ path }) => path);
  return paths.length > 0 ? compilation.javac(paths, [], []) : Promise.resolve(NOTHING);
}

function tableOf({ classes }: Round): Map<string, ClassSignature> {
  return new Map(classes.flatMap(({ name, abi }) => (abi ? [[name, abi]] : [])));
}

/** Grows the set of sources to compile until compiling it changes nothing that the others can see. */
class Increment {
  private readonly dirty = new Set<Source>();
  private readonly edited: Source[] = [];
  private readonly removed: Unit[] = [];
  private readonly unitsOfShard = new Map<number, Map<string, Unit>>();
  private readonly ownTable = once(() =>
    readAbiTables(this.compilation.shards.all.map(this.compilation.shards.abiTable)),
  );

  constructor(
    private readonly compilation: Compilation,
    byShard: ReadonlyMap<number, readonly Source[]>,
    private readonly stale: readonly number[],
    private readonly upstream: () => AbiTable,
    /** Unset if it has not changed. */
    private readonly oldUpstream: AbiTable | undefined,
  ) {
    for (const shard of stale) {
      const [units, sources] = [this.units(shard), byShard.get(shard) ?? []];
      const names = new Set(sources.map(({ name }) => name));
      this.edited.push(...sources.filter(({ name, digest }) => units.get(name)?.[1] !== digest));
      this.removed.push(...[...units.values()].filter(([name]) => !names.has(name)));
    }
    for (const source of this.edited) this.dirty.add(source);
  }

  private units(shard: number): Map<string, Unit> {
    const read = (): Map<string, Unit> =>
      new Map(readJson<Unit[]>(this.compilation.shards.units(shard)).map((unit) => [unit[0], unit]));
    return getOrCreate(this.unitsOfShard, shard, read);
  }

  private oldClasses(sources: Iterable<Source>): string[] {
    return [...sources].flatMap(({ name }) => this.units(this.compilation.shards.of(name)).get(name)?.[2] ?? []);
  }

  /** Undefined if everything is to be compiled. */
  async run(): Promise<Update | undefined> {
    const { shards, sources } = this.compilation;
    if (this.oldUpstream) await this.reach(diffAbi(this.oldUpstream, this.upstream()), this.oldUpstream, new Map());
    for (let widened = false; this.dirty.size <= Math.max(1, sources.length * WORTH_KEEPING);) {
      const compiled = sources.filter((source) => this.dirty.has(source));
      const hidden = new Set([...this.oldClasses(compiled), ...this.removed.flatMap(([, , classes]) => classes)]);
      const stale = unique([...this.stale, ...compiled.map(({ name }) => shards.of(name))]);
      const paths = compiled.map(({ path }) => path);
      const round =
        paths.length > 0 ? await this.compilation.javac(paths, shards.all.map(shards.jar), [...hidden]) : NOTHING;
      if (round.problems.some(({ error }) => error)) {
        if (!widened) await this.widen(hidden);
        widened = true;
      } else {
        const replaced = new Map([...readAbiTables(stale.map(shards.abiTable))].filter(([name]) => hidden.has(name)));
        await this.reach(diffAbi(replaced, tableOf(round)), replaced, tableOf(round));
      }
      if (this.dirty.size === compiled.length) return { round, sources: compiled, stale, hidden };
    }
    return undefined;
  }

  /** Adds the sources that changes reach, and gives them. `old` and `fresh` are the classes before and after. */
  private async reach(
    changes: AbiChanges,
    old: AbiTable,
    fresh: AbiTable,
    more: readonly string[] = [],
  ): Promise<Source[]> {
    if (changes.classes.size + changes.fields.size + more.length === 0) return [];
    const kept = [...this.ownTable()].filter(([name]) => !old.has(name));
    const now = new Map([...this.upstream(), ...kept, ...fresh]);
    const clean = new Map(
      this.compilation.sources.filter((source) => !this.dirty.has(source)).map((source) => [source.path, source]),
    );
    if (clean.size === 0) return [];
    const reachesLibrary = await this.compilation.librariesMention(
      exposing(changes.classes, new Map([...old, ...now])),
    );
    const paths = reachesLibrary
      ? [...clean.keys()]
      : sourcesNaming(new Set([...namesOf(changes, old, now), ...more]), [...clean.keys()]);
    const reached = paths.map((path) => required(clean.get(path), path));
    for (const source of reached) this.dirty.add(source);
    return reached;
  }

  /** An error may come from an old class that should have been compiled too. So assume that every ABI in play changed. */
  private async widen(hidden: ReadonlySet<string>): Promise<void> {
    const table = this.ownTable();
    let classes = [...hidden].filter((name) => table.has(name));
    let declared = this.edited.flatMap(({ path }) => namesDeclaredIn(path));
    while (classes.length + declared.length > 0) {
      const reached = await this.reach(
        { classes: new Set(classes), fields: new Map() },
        new Map(),
        new Map(),
        declared,
      );
      // Only a constant can carry a change on to a source that no ABI leads to.
      [classes, declared] = [this.oldClasses(reached).filter((name) => table.get(name)?.constants), []];
    }
  }
}

async function writeShards(
  shards: Shards,
  byShard: ReadonlyMap<number, readonly Source[]>,
  { round, sources, stale, hidden }: Update,
  previous: PreviousResult | undefined,
  { output }: TaskContext,
): Promise<void> {
  const nameOfPath = new Map(sources.map(({ path, name }) => [path, name]));
  // A class whose source a processor wrote goes by its own name.
  const unitOf = ({ name, source }: Round['classes'][number]): string =>
    nameOfPath.get(source ?? '') ?? outermostClass(name);
  const [byUnit, compiled] = [groupBy(round.classes, unitOf), new Set(nameOfPath.values())];
  const inShard = groupBy(round.classes, (each) => shards.of(unitOf(each)));
  const written = new Map(
    round.jars
      .toReversed()
      .flatMap((jar) => readZip(jar))
      .map((entry) => [classOfEntry(entry.name), entry]),
  );

  for (const shard of shards.all) {
    const [jar, table, units] = [shards.jar(shard), shards.abiTable(shard), shards.units(shard)];
    if (previous && !stale.includes(shard)) {
      for (const file of [jar, table, units]) previous.keep(file);
      continue;
    }
    const fresh = inShard.get(shard) ?? [];
    const oldEntries = previous ? readZip(jar).filter(({ name }) => !hidden?.has(classOfEntry(name))) : [];
    const entries = [...oldEntries, ...fresh.map(({ name }) => required(written.get(name), name))];
    await writeZip(
      output(jar),
      sortedBy(entries, ({ name }) => name).map((content) => ({ name: content.name, content })),
    );

    const oldAbi = previous ? [...readAbiTables([table])].filter(([name]) => !hidden?.has(name)) : [];
    writeJson(
      output(table),
      sortedBy([...oldAbi, ...tableOf({ ...round, classes: fresh })], ([name]) => name),
    );

    const oldUnits = new Map((previous ? readJson<Unit[]>(units) : []).map(([name, , classes]) => [name, classes]));
    const classesOf = (name: string): readonly string[] =>
      compiled.has(name)
        ? (byUnit.get(name) ?? []).map((each) => each.name).sort()
        : required(oldUnits.get(name), name);
    writeJson(
      output(units),
      (byShard.get(shard) ?? []).map(({ name, digest }): Unit => [name, digest, classesOf(name)]),
    );
  }
}
