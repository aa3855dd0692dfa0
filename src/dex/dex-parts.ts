// Dexes one part of an app with D8: a library whole, and a module incrementally. merge.ts joins the results.
import { basename, join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import { type SignatureTable, diffSignatures, exposing } from '../formats/class-signatures.js';
import { classOfEntry, outermostClass } from '../formats/class-names.js';
import { type Mentions, mentionsOf, readSignatureTables } from '../javac/signature-files.js';
import { jarsOf, type Part } from '../model/part.js';
import { groupBy, sortedBy } from '../support/collections.js';
import { failOnErrors } from '../support/diagnostic.js';
import { digestOf } from '../support/digest.js';
import { statIfPresent } from '../support/files.js';
import { writeJson } from '../support/json.js';
import { count } from '../support/text.js';
import { readEntry, readZip, type ZipEntry } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import type { Problem } from '../toolchain/problem.js';
import type { Toolchain } from '../toolchain/toolchain.js';
import { dexDiagnostics, dexSettings, type DexTarget, dexValues } from './settings.js';

/** A part, dexed but not yet merged. */
export interface Dexed {
  readonly part: Part;
  /** The archives of dex files. A module has one for each of its jars, and any other part has a single one. */
  readonly archives: readonly string[];
  /** For each archive, D8's global synthetics: the helper classes that it needs, and that an APK may hold only once. */
  readonly globals: readonly string[];
  readonly task: Task;
}

const SECONDS_A_MEGABYTE = 1.5;
/** D8 holds all the classes of a run in memory. */
const MOST_CLASSES_A_RUN = 3000;

/** Plans the dexing of a part. `classPath` is what desugaring may read. Two APKs with equal settings share the task. */
export function dexPart(tools: Toolchain, part: Part, classPath: readonly Part[], target: DexTarget): Dexed {
  const values = dexValues(tools, target);
  const variant = digestOf(JSON.stringify([values, classPath.map(({ key, label }) => [key, label])]));
  const folder = join(part.folder, `dex-${variant.slice(0, 8)}`);
  const names = part.kind === 'module' ? part.jars.map((jar) => basename(jar, '.jar')) : ['all'];
  const files = {
    archives: names.map((name) => join(folder, `${name}.zip`)),
    globals: names.map((name) => join(folder, `${name}.globals.zip`)),
  };
  const job = { tools, part, classPath, target, folder, ...files };
  const task = { name: `dex:${part.name}`, origin: part.origin, outputs: [folder], skipAfterFailure: true };
  if (part.kind === 'module') {
    const upstream = classPath.filter(({ signatures }) => signatures);
    const inputs = {
      files: [...part.jars, ...[part, ...classPath].flatMap(({ signatures, jars }) => signatures ?? jars)],
      orderOnly: jarsOf(upstream),
      values: { ...values, shards: part.jars.length },
    };
    const cost = 0.3 * part.jars.length;
    return {
      part,
      ...files,
      task: { ...task, inputs, cost, incremental: true, run: (context) => dexModule(job, context) },
    };
  }
  const bytes = part.jars.reduce((sum, jar) => sum + (statIfPresent(jar)?.size ?? 200_000), 0);
  const run = async ({ output }: TaskContext): Promise<void> => {
    const [archive = '', globals = ''] = [...files.archives, ...files.globals].map(output);
    await runD8(job, {
      inputs: part.jars.map((jar) => ({ jar })),
      classPath: jarsOf(classPath),
      perClass: false,
      archive,
      globals,
    });
  };
  const inputs = { files: [...part.jars, ...jarsOf(classPath)], values };
  return { part, ...files, task: { ...task, inputs, cost: (bytes / 1e6) * SECONDS_A_MEGABYTE, run } };
}

interface Job extends Omit<Dexed, 'task'> {
  readonly tools: Toolchain;
  readonly classPath: readonly Part[];
  readonly target: DexTarget;
  readonly folder: string;
}

interface Run {
  readonly inputs: readonly { jar: string; classes?: readonly string[] }[];
  readonly classPath: readonly string[];
  readonly perClass: boolean;
  readonly archive: string;
  readonly globals: string;
}

/** Reports only errors. D8's warnings are about optional code that a library refers to, which its users cannot mend. */
async function runD8(
  { tools, part, target }: Job,
  { inputs, classPath, perClass, archive, globals }: Run,
): Promise<void> {
  const problems = await tools.worker.call<Problem[]>('r8', 'Dexer.dex', {
    settings: await dexSettings(tools, target),
    inputs,
    classPath: classPath.map((path) => ({ path })),
    perClass,
    output: archive,
    globalsOutput: globals,
  });
  failOnErrors(
    dexDiagnostics(
      problems.filter(({ error }) => error),
      `cannot dex ${part.label}`,
      part.origin,
    ),
  );
}

/** The name, in the index, of the unit that stands for the signatures of the module and of those on its class path. */
const SIGNATURES = 'signatures';

/** A top-level class with all that is nested in it. They may share private members, so they are dexed together. */
interface Nest {
  readonly name: string;
  readonly digest: string;
  readonly classes: readonly string[];
  /** Whether it refers to a class whose signature changed. */
  readonly reached: boolean;
}

/** Dexes the classes that changed, and those whose desugaring may have read a class whose signature changed. */
async function dexModule(job: Job, context: TaskContext): Promise<void> {
  const { part, classPath, folder } = job;
  const tables = context.files([part, ...classPath].flatMap(({ signatures }) => signatures ?? []));
  const libraryDigests = classPath.map(({ signatures, key, jars }) =>
    signatures ? key : jars.map(context.digest).join(),
  );
  const [previous] = await Promise.all([
    context.resume({
      index: join(folder, 'index.json'),
      common: digestOf(libraryDigests.join()),
      units: [
        [SIGNATURES, digestOf(tables.map(context.digest).join())],
        ...part.jars.map((jar, number) => [String(number), context.digest(jar)] as const),
      ],
    }),
    context.need([...part.jars, ...jarsOf(classPath)]),
  ]);

  const signaturesFile = join(folder, 'signatures.json');
  let reached: RegExp | undefined;
  if (previous?.isUnchanged(SIGNATURES)) previous.keep(signaturesFile);
  else {
    await Promise.all([previous?.restore([signaturesFile]), context.need(tables)]);
    const table = readSignatureTables(tables);
    const libraries = jarsOf(classPath.filter(({ signatures }) => !signatures));
    reached =
      previous &&
      (await patternOfChanges(
        readSignatureTables([signaturesFile]),
        table,
        mentionsOf(job.tools.worker, libraries, context),
      ));
    writeJson(
      context.output(signaturesFile),
      sortedBy(table, ([name]) => name),
    );
  }

  const stale: Shard[] = [];
  for (const [number, jar] of part.jars.entries()) {
    const [archive = '', globals = ''] = [job.archives[number], job.globals[number]];
    const index = archive.replace(/zip$/, 'json');
    const isSameJar = previous?.isUnchanged(String(number));
    const nests = isSameJar && !reached ? [] : nestsOf(jar, reached);
    if (previous && isSameJar && !nests.some((nest) => nest.reached)) {
      for (const file of [archive, globals, index]) previous.keep(file);
      continue;
    }
    const units = nests.map(({ name, digest }) => [name, digest] as const);
    const previousShard = await context.resume({ index, units, restore: [archive, globals] });
    const dirty = nests.filter((nest) => nest.reached || !previousShard?.isUnchanged(nest.name));
    stale.push({ jar, archive, globals, nests, dirty, fresh: !previousShard });
  }
  for (const batch of batchesOf(stale)) await dexShards(job, batch, context);
  context.report(count(stale.flatMap(classesOf).length, 'class', 'classes'));
}

interface Shard {
  readonly jar: string;
  readonly archive: string;
  readonly globals: string;
  readonly nests: readonly Nest[];
  readonly dirty: readonly Nest[];
  /** Whether there is no earlier archive to take unchanged classes from. */
  readonly fresh: boolean;
}

function classesOf({ dirty }: Shard): string[] {
  return dirty.flatMap(({ classes }) => classes);
}

/**
 * Returns a pattern that matches the bytes of a class file if it names a changed class, or a class whose signature
 * leads to one. If the signature of a prebuilt library's class leads to one, the pattern matches every class file.
 */
async function patternOfChanges(
  before: SignatureTable,
  after: SignatureTable,
  librariesMention: Mentions,
): Promise<RegExp | undefined> {
  const { classes, fields } = diffSignatures(before, after);
  const known = new Map([...before, ...after]);
  if (await librariesMention(exposing(classes, known))) return /^/;
  const names = [...exposing([...classes, ...fields.keys()], known)];
  const asBytes = (name: string): string =>
    Buffer.from(name)
      .toString('latin1')
      .replace(/[^\w/]/g, '[^]');
  return names.length > 0 ? new RegExp(names.map(asBytes).join('|')) : undefined;
}

function nestsOf(jar: string, reached: RegExp | undefined): Nest[] {
  return [...groupBy(readZip(jar), ({ name }) => outermostClass(classOfEntry(name)))].map(([name, entries]) => {
    const bytes = Buffer.concat(entries.map(readEntry));
    const classes = entries.map((entry) => classOfEntry(entry.name));
    return {
      name,
      digest: digestOf(bytes).slice(0, 32),
      classes,
      reached: reached?.test(bytes.toString('latin1')) ?? false,
    };
  });
}

function batchesOf(shards: readonly Shard[]): Shard[][] {
  let classes = 0;
  return [
    ...groupBy(shards, (shard) => Math.floor((classes += classesOf(shard).length) / MOST_CLASSES_A_RUN)).values(),
  ];
}

async function dexShards(job: Job, shards: readonly Shard[], context: TaskContext): Promise<void> {
  const outputs = { archive: join(context.scratch(), 'dex.zip'), globals: join(context.scratch(), 'globals.zip') };
  const inputs = shards
    .map((shard) => ({ jar: shard.jar, classes: classesOf(shard) }))
    .filter(({ classes }) => classes.length > 0);
  // The module's own classes are on the class path too, so that D8's output does not depend on which of them it dexes.
  const classPath = [...job.part.jars, ...jarsOf(job.classPath)];
  if (inputs.length > 0) await runD8(job, { inputs, classPath, perClass: true, ...outputs });

  const nestOf = ({ name }: ZipEntry): string => outermostClass(classOfEntry(name));
  for (const kind of ['archive', 'globals'] as const) {
    const made = groupBy(inputs.length > 0 ? readZip(outputs[kind]) : [], nestOf);
    for (const shard of shards) {
      const old = groupBy(shard.fresh ? [] : readZip(shard[kind]), nestOf);
      const dirty = new Set(shard.dirty);
      const entries = shard.nests.flatMap((nest) => (dirty.has(nest) ? made : old).get(nest.name) ?? []);
      await writeZip(
        context.output(shard[kind]),
        entries.map((content) => ({ name: content.name, content })),
      );
    }
  }
}
