import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import type { Task, TaskContext } from '../engine/task.js';
import { aaptIgnore } from '../formats/aapt-ignore.js';
import { isHiddenFromGradle } from '../model/plugin-rules.js';
import type { Apk } from '../model/project.js';
import { caseClashes } from '../support/case-clashes.js';
import { sortedBy } from '../support/collections.js';
import { errorCode, errorMessage, fail } from '../support/diagnostic.js';
import { isJunk } from '../support/files.js';
import { streamEntry } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import { deflates } from './compression.js';
import { filesOf, firstOfEachName, type PackedFile, type OwnedSources, ownership, pathsOf } from './packed-files.js';

const GZIP_ENDING = /(?<=[^/])\.gz$/i;

interface Asset extends PackedFile {
  /** The number of gzip layers to remove from the content. The name has already lost that many `.gz` endings. */
  readonly gzipped: number;
}

/** Filters assets as aapt does: ignored files are dropped, and `.gz` files are marked for unpacking. */
function packedByAapt(assets: readonly Asset[], ignored: readonly string[]): Asset[] {
  const isIgnored = aaptIgnore(ignored);
  return assets
    .filter(({ name }) => !isIgnored(name))
    .map((asset) =>
      GZIP_ENDING.test(asset.name)
        ? { ...asset, name: asset.name.replace(GZIP_ENDING, ''), gzipped: asset.gzipped + 1 }
        : asset,
    );
}

/** Filters assets as the Gradle plugin does: Gradle's default excludes apply first, then aapt's rules. */
function mergedByPlugin(assets: readonly Asset[], ignored: readonly string[]): Asset[] {
  const visible = assets.filter(({ name }) => !isHiddenFromGradle(name));
  return packedByAapt(visible, ignored);
}

/**
 * Returns the assets in order of precedence. The Gradle plugin filters a library module's assets twice, once for the
 * module and once for the app, so this does too.
 */
function assetsOf({ plugin, ant }: Apk, all: readonly OwnedSources[], context: TaskContext): Asset[] {
  const assets = all.flatMap((sources) => {
    const { isApk, plugin: own } = sources.owner;
    const found = filesOf(sources, context).map((file) => ({ ...file, gzipped: 0 }));
    return own && !isApk ? mergedByPlugin(found, own.ignoredAssets) : found;
  });
  if (ant) return packedByAapt(assets, ant.ignoredFiles);
  return plugin
    ? mergedByPlugin(assets, plugin.ignoredAssets)
    : assets.filter(({ name }) => !name.split('/').some(isJunk));
}

async function unpacked(
  { name, content, owner, gzipped }: Asset,
  context: TaskContext,
): Promise<PackedFile['content']> {
  if (gzipped === 0) return content;
  const file = join(context.scratch(), 'asset');
  try {
    const source = 'file' in content ? createReadStream(content.file) : streamEntry(content);
    await pipeline([
      source as NodeJS.ReadableStream,
      ...Array.from({ length: gzipped }, () => createGunzip()),
      createWriteStream(file),
    ]);
  } catch (thrown) {
    if (!errorCode(thrown)?.startsWith('Z_')) throw thrown;
    fail(`cannot unpack the asset ${name}.gz of ${owner.label}: ${errorMessage(thrown)}`, {
      span: 'file' in content ? { file: content.file } : owner.origin,
      hint: 'an asset whose name ends in .gz is packed without its gzip; to pack it as it is, give it another ending',
    });
  }
  return { file };
}

/** Compresses an APK's assets once, for all its ABIs. If two assets have the same name, the first one wins. */
export function assetsTask(apk: Apk, sources: readonly OwnedSources[], output: string): Task {
  return {
    name: `assets:${apk.id}`,
    origin: apk.origin,
    inputs: {
      files: pathsOf(sources),
      values: {
        noCompress: apk.noCompress,
        ignored: apk.ant?.ignoredFiles,
        owners: ownership(sources, ({ ignoredAssets }) => ignoredAssets),
      },
    },
    includesJunk: (apk.plugin ?? apk.ant) !== undefined,
    outputs: [output],
    async run(context) {
      const assets = sortedBy(firstOfEachName(assetsOf(apk, sources, context)), ({ name }) => name);
      const own = assets.flatMap(({ content }) => ('file' in content ? content.file : []));
      caseClashes(own.sort()).forEach(context.warn);
      const isWorthDeflating = deflates(apk);
      const items = [];
      for (const asset of assets) {
        const name = `assets/${asset.name}`;
        items.push({ name, content: await unpacked(asset, context), deflate: isWorthDeflating(name) });
      }
      await writeZip(context.output(output), items);
    },
  };
}
