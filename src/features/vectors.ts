import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { IncrementalIndex, Task, TaskContext } from '../engine/task.js';
import type { VectorDrawables } from '../model/features.js';
import { portablePath, productOf } from '../model/layout.js';
import type { Module } from '../model/project.js';
import { sortedBy } from '../support/collections.js';
import { type Diagnostic, error, failOnErrors, spanAt, warning } from '../support/diagnostic.js';
import { readJson } from '../support/json.js';
import { count, decodeLeniently, readText } from '../support/text.js';
import { readZip } from '../support/zip-reader.js';
import { writeZip, type ZipContent } from '../support/zip-writer.js';
import { type Problem, toMessage } from '../toolchain/problem.js';
import { compiledResources, flatName } from '../resources/compile.js';
import { type Feature, type FeatureContext, inField } from './feature.js';
import { DENSITIES, DRAWS_ALL_VECTORS, levelToDraw, type Replacement, versionsOf } from './vectors/versions.js';

/** Turns vector drawables into PNGs for the devices that cannot draw them. */
export const vectors: Feature<VectorDrawables> = {
  name: 'vectors',
  storage: inField('vectorDrawables'),
  readsResources: true,
  variable: {
    name: 'ANDROID_VECTOR_DENSITIES',
    type: 'list',
    scope: 'module',
    doc: 'Densities, such as `hdpi`, at which vectors become PNGs for the devices that cannot draw them',
    read({ choices }) {
      const densities = choices('density', Object.keys(DENSITIES));
      return densities.length > 0 ? { useSupportLibrary: false, densities } : undefined;
    },
    write: (options, { module }) => pngDensities(module, options),
  },
  generate(context, options) {
    const { module } = context;
    const densities = pngDensities(module, options);
    if (module.kind === 'jar' || densities.length === 0) return {};
    const target = { minSdk: module.minSdk, densities };
    return { compiledRes: new Map(module.resDirs.map((dir) => [dir, planRendering(context, dir, target)])) };
  },
};

/** Returns the densities at which a module's vectors become PNGs, or none if its devices can draw them. */
function pngDensities(module: Module, { useSupportLibrary, densities }: VectorDrawables): readonly string[] {
  if (useSupportLibrary || module.kind === 'jar' || module.minSdk >= DRAWS_ALL_VECTORS) return [];
  return densities ?? Object.keys(DENSITIES).filter((density) => density !== 'tvdpi');
}

type Target = Parameters<typeof versionsOf>[3];

interface Vector {
  readonly name: string;
  readonly digest: string;
  readonly versions: readonly Replacement[];
}

/** Adds the tasks that render the vectors of a res folder. Returns the compiled folder, with PNGs in their place. */
function planRendering({ workspace, module, folder, addTask }: FeatureContext, resDir: string, target: Target): string {
  const { aapt2, worker, jdk } = workspace.tools;
  const stem = join(folder, basename(productOf(workspace, 'res', resDir)));
  // `rendered` holds the new res files, and `index` lists the vectors that they replace.
  const [rendered, index, archive] = [`${stem}.zip`, `${stem}.json`, `${stem}-compiled.zip`];
  const compiled = compiledResources(workspace, resDir);
  const subject = portablePath(workspace, resDir);

  const render: Task = {
    name: `vectors:${subject}`,
    origin: module.origin,
    // It waits for aapt2, which says more about a malformed file.
    inputs: { files: [resDir], orderOnly: [compiled], values: { ...target, jdk: jdk.version } },
    outputs: [rendered, index],
    incremental: true,
    cost: 0.5,
    async run(context) {
      await context.need([resDir]);
      const found = findVectors(resDir, target, context);
      const units = found.map(({ name, digest }) => [name, digest] as const);
      const previous = await context.resume({ index, units, restore: [rendered] });
      const old = new Map((previous ? readZip(rendered) : []).map((entry) => [entry.name, entry]));
      const scratch = context.scratch();
      const images: { source: string; scale: number; output: string }[] = [];
      const items = found.flatMap(({ name: vector, versions }) =>
        versions.map(({ name, scale }): { name: string; content: ZipContent } => {
          const source = join(resDir, vector);
          if (scale === undefined) return { name, content: { file: source } };
          const kept = previous?.isUnchanged(vector) ? old.get(name) : undefined;
          if (kept) return { name, content: kept };
          const output = join(scratch, `${images.length}.png`);
          images.push({ source, scale, output });
          return { name, content: { file: output } };
        }),
      );
      if (images.length > 0)
        failOnErrors((await worker.call<Problem[]>('vector', 'Renderer.render', { images })).map(explain));
      found.flatMap(({ name }) => blackFills(join(resDir, name))).forEach(context.warn);
      await writeZip(context.output(rendered), items);
      context.report(count(images.length, 'image'));
    },
  };

  const replace: Task = {
    name: `replace-vectors:${subject}`,
    origin: module.origin,
    inputs: { files: [compiled, rendered, index], values: { aapt2: aapt2.id } },
    outputs: [archive],
    async run(context) {
      const replaced = new Set(readJson<IncrementalIndex>(index).units.map(([name]) => flatName(name)));
      const entries = readZip(compiled).filter(({ name }) => !replaced.has(name));
      if (readZip(rendered).length > 0) {
        const flats = join(context.scratch(), 'flats.zip');
        failOnErrors(await aapt2.run('compile', flats, ['--legacy', '--no-crunch', '--zip', aapt2.path(rendered)]));
        entries.push(...readZip(flats));
      }
      await writeZip(
        context.output(archive),
        sortedBy(entries, ({ name }) => name).map((content) => ({ name: content.name, content })),
      );
    },
  };
  addTask(render);
  addTask(replace);
  return archive;
}

/** No file is made that the folder already has. If two vectors would give the same file, the later vector gives it. */
function findVectors(resDir: string, target: Target, context: TaskContext): Vector[] {
  const files = [...context.list(resDir)];
  const resourceOf = (name: string): string => name.replace(/\.[^/]*$/, '');
  const found = files.flatMap(([name, digest]): Vector[] => {
    const [, folder, stem] = /^(drawable(?:-[^/]+)?)\/([^/.]+)\.xml$/.exec(name) ?? [];
    if (!folder || !stem) return [];
    const versions = versionsOf(folder, stem, levelToDraw(decodeLeniently(readFileSync(join(resDir, name)))), target);
    return versions.length > 0 ? [{ name, digest, versions }] : [];
  });
  const taken = new Set(files.map(([name]) => resourceOf(name)));
  for (const { name } of found) taken.delete(resourceOf(name));
  const isFree = ({ name }: Replacement): boolean =>
    !taken.has(resourceOf(name)) && Boolean(taken.add(resourceOf(name)));
  return found.toReversed().map((vector) => ({ ...vector, versions: vector.versions.filter(isFree) }));
}

const OTHER_WAYS = 'or let the support library draw vectors, or raise the min SDK to 24';

/** The renderer refuses most references, but silently paints black where `fillColor` is one. */
function blackFills(file: string): Diagnostic[] {
  const text = readText(file);
  const found = /(?<=android:fillColor\s*=\s*["'])@(?!android:color\/black["'])[^"']+/.exec(text);
  if (!found) return [];
  const span = spanAt(file, text, found.index, found[0].length);
  return [
    warning(`the PNGs of this vector have black for ${found[0]}`, {
      span,
      hint: `write the value itself, ${OTHER_WAYS}`,
    }),
  ];
}

/** For a reference, the problem's message is the reference itself. */
function explain({ code, message, file = '' }: Problem): Diagnostic {
  if (code !== 'reference') {
    return error(`cannot make a PNG of this vector: ${toMessage(message)}`, {
      span: { file },
      hint: `correct it, ${OTHER_WAYS}`,
    });
  }
  const text = readText(file);
  return error(`cannot make a PNG of a vector that refers to ${message}`, {
    span: spanAt(file, text, Math.max(0, text.indexOf(message)), message.length),
    hint: `write the value itself, ${OTHER_WAYS}`,
  });
}
