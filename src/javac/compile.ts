// Incremental compilation of Java: decides which sources to compile again, and writes the shards that they are in.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { PreviousResult, TaskContext } from '../engine/task.js';
import {
  type ClassSignature,
  type SignatureChanges,
  type SignatureTable,
  diffSignatures,
  exposing,
} from '../formats/class-signatures.js';
import { classOfEntry, outermostClass } from '../formats/class-names.js';
import { getOrCreate, groupBy, once, required, sortedBy, unique } from '../support/collections.js';
import { type Diagnostic, failOnErrors } from '../support/diagnostic.js';
import { digestOf } from '../support/digest.js';
import { readJson, writeJson } from '../support/json.js';
import { count } from '../support/text.js';
import { readZip } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import type { Problem } from '../toolchain/problem.js';
import { type Mentions, readSignatureTables } from './signature-files.js';
import { type Against, diagnosticsOf } from './diagnostics.js';
import { namesDeclaredIn, namesOf, sourcesNaming } from './reach.js';
import type { Shards } from './shards.js';

export interface Source {
  readonly path: string;
  /** A path that is the same in every checkout. */
  readonly name: string;
  readonly digest: string;
}

/** The result of compiling some sources; see worker/core/Javac.java. */
export interface Round {
  /** The jars that hold `classes`. If two hold the same class, the first wins. */
  readonly jars: readonly string[];
  readonly warnings?: readonly Diagnostic[];
  readonly problems: readonly Problem[];
  readonly classes: readonly { readonly name: string; readonly source?: string; readonly signature?: ClassSignature }[];
}

export interface Compilation {
  readonly shards: Shards;
  readonly against: Against | undefined;
  readonly sources: readonly Source[];
  /** The signature tables of the modules on the class path, in its order. */
  readonly upstream: readonly string[];
  /** A digest of the prebuilt jars on the class path, which have no tables. If it changes, every source is compiled. */
  readonly libraries: string;
  /** Says what those jars refer to. If a change reaches one of their classes, every source is compiled too. */
  readonly librariesMention: Mentions;
  /**
   * Runs javac. The jars in `compiled` go ahead of the class path, and the classes in `hidden` are left out of them.
   */
  javac(sources: readonly string[], compiled: readonly string[], hidden: readonly string[]): Promise<Round>;
}

/** The name, in the index, of the unit that stands for the signatures of all the modules on the class path. */
const UPSTREAM = 'upstream';

/** A source file as it was when it was compiled, with the classes that came from it. */
type Unit = readonly [name: string, digest: string, classes: readonly string[]];

/** If more than this share of the sources must be compiled, all are: the search would cost more than it saves. */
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
  const upstreamTable = once(() => readSignatureTables(upstream));
  const sameUpstream = previous?.isUnchanged(UPSTREAM);

  let update: Update | undefined;
  if (previous) {
    await previous.restore([shards.classes, shards.signatures, shards.state]);
    const stale = shards.all.filter((shard) => !previous.isUnchanged(String(shard)));
    const oldUpstream = sameUpstream ? undefined : readSignatureTables([upstreamFile]);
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
  /** The sources that were compiled. */
  readonly sources: readonly Source[];
  /** The shards to write again. */
  readonly stale: readonly number[];
  /** The classes of the earlier result that are replaced or removed. It is unset after a full compilation. */
  readonly hidden?: ReadonlySet<string>;
}

const NOTHING: Round = { jars: [], problems: [], classes: [] };

function compileAll(compilation: Compilation): Promise<Round> {
  const paths = compilation.sources.map(({ path }) => path);
  return paths.length > 0 ? compilation.javac(paths, [], []) : Promise.resolve(NOTHING);
}

function tableOf({ classes }: Round): Map<string, ClassSignature> {
  return new Map(classes.flatMap(({ name, signature }) => (signature ? [[name, signature]] : [])));
}

/** Grows the set of sources to compile until compiling it changes nothing that the others can see. */
class Increment {
  private readonly dirty = new Set<Source>();
  private readonly edited: Source[] = [];
  private readonly removed: Unit[] = [];
  private readonly unitsOfShard = new Map<number, Map<string, Unit>>();
  private readonly ownTable = once(() =>
    readSignatureTables(this.compilation.shards.all.map(this.compilation.shards.signatureTable)),
  );

  constructor(
    private readonly compilation: Compilation,
    byShard: ReadonlyMap<number, readonly Source[]>,
    private readonly stale: readonly number[],
    private readonly upstream: () => SignatureTable,
    /** The earlier signatures of the modules on the class path. It is unset if they have not changed. */
    private readonly oldUpstream: SignatureTable | undefined,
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

  /** Returns undefined if a full compilation would be quicker. */
  async run(): Promise<Update | undefined> {
    const { shards, sources } = this.compilation;
    if (this.oldUpstream)
      await this.reach(diffSignatures(this.oldUpstream, this.upstream()), this.oldUpstream, new Map());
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
        const replaced = new Map(
          [...readSignatureTables(stale.map(shards.signatureTable))].filter(([name]) => hidden.has(name)),
        );
        await this.reach(diffSignatures(replaced, tableOf(round)), replaced, tableOf(round));
      }
      if (this.dirty.size === compiled.length) return { round, sources: compiled, stale, hidden };
    }
    return undefined;
  }

  /**
   * Marks for compilation the sources that the changes can affect, and returns them. `old` and `fresh` are the
   * signatures before and after, and `more` has further names to search the sources for.
   */
  private async reach(
    changes: SignatureChanges,
    old: SignatureTable,
    fresh: SignatureTable,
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

  /**
   * An error may come from an old class that should have been compiled too. javac gave no new signatures to compare, so
   * this assumes that those of all the compiled sources changed.
   */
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
      // Only a constant can pass a change on to a source that no signature leads to.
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
  // A class whose source an annotation processor wrote is put in a shard by its own name.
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
    const [jar, table, units] = [shards.jar(shard), shards.signatureTable(shard), shards.units(shard)];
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

    const oldSignatures = previous ? [...readSignatureTables([table])].filter(([name]) => !hidden?.has(name)) : [];
    writeJson(
      output(table),
      sortedBy([...oldSignatures, ...tableOf({ ...round, classes: fresh })], ([name]) => name),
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
