import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import { pngDensities } from '../model/features.js';
import { type Folders, moduleFolder, portablePath, productOf } from '../model/layout.js';
import type { Apk, Library } from '../model/project.js';
import { sortedBy } from '../support/collections.js';
import { type Diagnostic, error, failOnErrors, spanAt, warning } from '../support/diagnostic.js';
import { readJson, writeJson } from '../support/json.js';
import { count, decodeLeniently, readText } from '../support/text.js';
import { readZip } from '../support/zip-reader.js';
import { writeZip, type ZipContent } from '../support/zip-writer.js';
import { type Problem, toMessage } from '../toolchain/problem.js';
import type { Workspace } from '../toolchain/workspace.js';
import { compiledResources, flatName } from './compile.js';
import { levelToDraw, type Version, versionsOf } from './vector-versions.js';

interface VectorFiles {
  /** An archive of res files that take the place of vectors. */
  readonly rendered: string;
  /** The vectors whose place they take, with their digests. */
  readonly index: string;
  /** The compiled folder, with those changes. */
  readonly archive: string;
}

export function vectorFiles(folders: Folders, module: Apk | Library, resDir: string): VectorFiles {
  const stem = join(moduleFolder(folders, module), 'vectors', basename(productOf(folders, 'res', resDir)));
  return { rendered: `${stem}.zip`, index: `${stem}.json`, archive: `${stem}-compiled.zip` };
}

interface Vector {
  readonly name: string;
  readonly digest: string;
  readonly versions: readonly Version[];
}

/** Turns the vectors of a res folder that some of the module's devices cannot draw into PNGs. */
export function vectorTasks(workspace: Workspace, module: Apk | Library, resDir: string): Task[] {
  const { aapt2, worker, jdk } = workspace.tools;
  const { rendered, index, archive } = vectorFiles(workspace, module, resDir);
  const compiled = compiledResources(workspace, resDir);
  const target = { minSdk: module.minSdk, densities: pngDensities(module) };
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
      await Promise.all([context.need([resDir]), context.previous?.restore([rendered, index])]);
      const vectors = findVectors(resDir, target, context);
      const before = new Map(context.previous && readJson<[string, string][]>(index));
      const old = new Map((context.previous ? readZip(rendered) : []).map((entry) => [entry.name, entry]));
      const scratch = context.scratch();
      const images: { source: string; scale: number; output: string }[] = [];
      const items = vectors.flatMap(({ name: vector, digest, versions }) =>
        versions.map(({ name, scale }): { name: string; content: ZipContent } => {
          const source = join(resDir, vector);
          if (scale === undefined) return { name, content: { file: source } };
          const kept = before.get(vector) === digest ? old.get(name) : undefined;
          if (kept) return { name, content: kept };
          const output = join(scratch, `${images.length}.png`);
          images.push({ source, scale, output });
          return { name, content: { file: output } };
        }),
      );
      if (images.length > 0)
        failOnErrors((await worker.call<Problem[]>('vector', 'Renderer.render', { images })).map(explain));
      vectors.flatMap(({ name }) => blackFills(join(resDir, name))).forEach(context.warn);
      await writeZip(context.output(rendered), items);
      writeJson(
        context.output(index),
        vectors.map(({ name, digest }) => [name, digest]),
      );
      context.report(count(images.length, 'image'));
    },
  };

  const replace: Task = {
    name: `replace-vectors:${subject}`,
    origin: module.origin,
    inputs: { files: [compiled, rendered, index], values: { aapt2: aapt2.id } },
    outputs: [archive],
    async run(context) {
      const replaced = new Set(readJson<[string, string][]>(index).map(([name]) => flatName(name)));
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
  return [render, replace];
}

/** An image that the folder already has is not made, and of two vectors that would give the same file, the later does. */
function findVectors(resDir: string, target: Parameters<typeof versionsOf>[3], context: TaskContext): Vector[] {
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
  const isFree = ({ name }: Version): boolean => !taken.has(resourceOf(name)) && Boolean(taken.add(resourceOf(name)));
  return found.toReversed().map((vector) => ({ ...vector, versions: vector.versions.filter(isFree) }));
}

const OTHER_WAYS = 'or let the support library draw vectors, or raise the min SDK to 24';

/** The renderer refuses any other reference, but says nothing of this one. */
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
