import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import type { Apk } from '../model/project.js';
import { failOnErrors } from '../support/diagnostic.js';
import { readZip } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import { type Problem, toDiagnostic } from '../toolchain/problem.js';
import type { Toolchain } from '../toolchain/toolchain.js';
import { storedEndings } from './compression.js';
import { archivesOf, type Contents, dexItems } from './pack.js';
import { type Key, sign } from './signing.js';

/** Maps the name of an APK entry to its path in a module of an app bundle. */
function bundlePathOf(name: string): string {
  if (name === 'AndroidManifest.xml') return `manifest/${name}`;
  return /^(resources\.pb$|res\/|assets\/|lib\/)/.test(name) ? name : `root/${name}`;
}

function escapeGlob(text: string): string {
  return text.replace(/[\\*?[\]{}]/g, '\\$&');
}

/** Returns a glob that matches this file ending in upper or lower case, such as `**.[pP][nN][gG]`. */
function globOfEnding(ending: string): string {
  return `**${escapeGlob(ending).replace(/\p{Cased}/gu, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`)}`;
}

/** Returns bundletool's BundleConfig message as JSON. */
function configOf(apk: Apk): string {
  const { bundle, extraEntries, extractNativeLibs = false } = apk;
  const storedExtras = extraEntries.filter(({ deflate }) => !deflate).map(({ name }) => escapeGlob(name));
  const splitDimension = bundle?.splits.map(({ dimension, enabled, defaultSuffix }) => ({
    value: dimension,
    negate: !enabled,
    suffixStripping: defaultSuffix === undefined ? undefined : { enabled: true, defaultSuffix },
  }));
  const compresses = bundle?.compressesNativeLibraries ?? extractNativeLibs;
  return JSON.stringify({
    compression: { uncompressedGlob: [...storedEndings(apk).map(globOfEnding), ...storedExtras] },
    optimizations: {
      splitsConfig: bundle && { splitDimension },
      uncompressNativeLibraries: { enabled: !compresses, alignment: 'PAGE_ALIGNMENT_16K' },
      storeArchive: bundle && { enabled: bundle.storeArchive },
    },
  });
}

/** Builds an app bundle (.aab), from which a store makes APKs. `contents.resources` must be in aapt2's proto format. */
export function bundleTask(
  tools: Toolchain,
  apk: Apk,
  contents: Contents,
  { path, mapping, key }: { path: string; mapping: string | undefined; key: Key | undefined },
): Task {
  const config = configOf(apk);
  return {
    name: `bundle:${apk.id}`,
    origin: apk.origin,
    inputs: {
      files: [
        archivesOf(contents),
        apk.extraEntries.map((entry) => entry.path),
        mapping ?? [],
        key?.keystore ?? [],
      ].flat(),
      values: { alias: key?.alias, config, extra: apk.extraEntries.map(({ name, deflate }) => [name, deflate]) },
    },
    outputs: [path],
    isFinal: true,
    cache: key && 'none',
    cost: 3,
    async run(context) {
      const archives = [contents.assets, contents.resources, contents.nativeLibraries, contents.javaResources];
      const entries = archives.flatMap((archive) => readZip(archive));
      const extra = apk.extraEntries.map(({ name, path: file, deflate }) => ({ name, content: { file }, deflate }));
      const files = [...entries.map((content) => ({ name: content.name, content })), ...extra].map((item) => ({
        ...item,
        name: bundlePathOf(item.name),
      }));
      const module = join(context.scratch(), 'base.zip');
      await writeZip(module, [
        ...new Map(files.map((item) => [item.name, item])).values(),
        ...dexItems(contents.dex, !contents.storeDex).map((item) => ({ ...item, name: `dex/${item.name}` })),
      ]);

      const output = context.output(path);
      const input = key ? join(context.scratch(), 'unsigned.aab') : output;
      const problems = await tools.worker.call<Problem[]>('bundle', 'Bundler.bundle', {
        module,
        config,
        mapping,
        output: input,
      });
      failOnErrors(problems.map((problem) => toDiagnostic({ ...problem, message: `bundletool: ${problem.message}` })));
      if (key) await sign(tools, key, { kind: 'Jar', minSdk: apk.minSdk, input, output }, context);
    },
  };
}
