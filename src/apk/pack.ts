import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Task } from '../engine/task.js';
import { PAGE_SIZE } from '../formats/elf.js';
import type { Abi } from '../model/abi.js';
import type { Apk } from '../model/project.js';
import { sortedBy } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import { readEntry, readZip, type ZipEntry } from '../support/zip-reader.js';
import { writeZip, type ZipItem } from '../support/zip-writer.js';
import type { Toolchain } from '../toolchain/toolchain.js';
import { deflates } from './compression.js';
import { firstOfEachName } from './packed-files.js';
import { type Key, sign } from './signing.js';
import { withVersionCode } from './version-stamp.js';

/** The archives that an APK is put together from. Their entries are compressed already, and are copied as they are. */
export interface Contents {
  readonly resources: string;
  readonly dex: readonly string[];
  readonly storeDex: boolean;
  /** The path of the merged manifest, in its text form. */
  readonly manifest: string;
  readonly assets: string;
  readonly nativeLibraries: string;
  readonly javaResources: string;
}

export interface ApkFile {
  readonly path: string;
  /** This is undefined for an APK that serves every ABI. */
  readonly abi: Abi | undefined;
  /** If this is undefined, the APK keeps the version code in its manifest. */
  readonly versionCode: number | undefined;
}

/** A zip holds 65,534 entries without Zip64, which Android cannot read, and a v1 signature takes three of them. */
const MAX_ENTRIES = 65_531;

export function archivesOf({ resources, dex, assets, nativeLibraries, javaResources }: Contents): string[] {
  return [resources, ...dex, assets, nativeLibraries, javaResources];
}

/** Names the dex files `classes.dex`, `classes2.dex` and so on. A device stops loading at the first missing number. */
export function dexItems(dex: readonly string[], deflate: boolean): ZipItem[] {
  const entries = dex.flatMap((archive) => sortedBy(readZip(archive), ({ name }) => name));
  return entries.map((content, index) => ({
    name: `classes${index === 0 ? '' : index + 1}.dex`,
    content,
    deflate,
  }));
}

/** Returns the extra file endings that the Gradle plugin leaves uncompressed, in whichever folder the file is. */
function storedByPlugin(manifest: string, storesDex: boolean): string[] {
  const storesLibraries = /\bandroid:extractNativeLibs="false"/.test(manifest);
  return ['baseline.prof', 'baseline.profm', ...(storesLibraries ? ['.so'] : []), ...(storesDex ? ['.dex'] : [])];
}

function itemsOf(apk: Apk, contents: Contents, { abi, versionCode }: ApkFile): ZipItem[] {
  const manifest = readFileSync(contents.manifest, 'utf8');
  // A device refuses an app with useEmbeddedDex unless its dex files are uncompressed.
  const storesDex = contents.storeDex || /\bandroid:useEmbeddedDex="true"/.test(manifest);
  // A device maps resources.arsc into memory, and from SDK 30 on it refuses an APK in which that file is compressed.
  const alsoStored = ['resources.arsc', ...(apk.plugin ? storedByPlugin(manifest, storesDex) : [])];
  const isWorthDeflating = deflates(apk, alsoStored);
  const itemOf = (entry: ZipEntry): ZipItem => {
    const { name } = entry;
    const isStamped = name === 'AndroidManifest.xml' && versionCode !== undefined;
    const content = isStamped ? withVersionCode(readEntry(entry), versionCode) : entry;
    return { name, content, deflate: entry.deflated && isWorthDeflating(name) };
  };
  const items = [
    ...apk.extraEntries.map(({ name, path, deflate }) => ({ name, content: { file: path }, deflate })),
    ...readZip(contents.resources).map(itemOf),
    ...dexItems(contents.dex, !storesDex && isWorthDeflating('classes.dex')),
    ...readZip(contents.nativeLibraries)
      .filter(({ name }) => !abi || name.startsWith(`lib/${abi}/`))
      .map(itemOf),
    ...[contents.assets, contents.javaResources].flatMap((archive) => readZip(archive).map(itemOf)),
  ];
  return firstOfEachName(items).map((item) => ({ ...item, align: item.name.endsWith('.so') ? PAGE_SIZE : 4 }));
}

/** Writes one aligned APK, and signs it if there is a key. */
export function packTask(tools: Toolchain, apk: Apk, contents: Contents, file: ApkFile, key: Key | undefined): Task {
  const { minSdk, extraEntries, signatureSchemes: schemes } = apk;
  return {
    name: `apk:${basename(file.path, '.apk')}`,
    origin: apk.origin,
    inputs: {
      files: [
        ...archivesOf(contents),
        contents.manifest,
        ...extraEntries.map(({ path }) => path),
        ...(key ? [key.keystore] : []),
      ],
      values: {
        abi: file.abi,
        versionCode: file.versionCode,
        minSdk,
        schemes,
        alias: key?.alias,
        storeDex: contents.storeDex,
        noCompress: apk.noCompress,
        plugin: apk.plugin !== undefined,
        extra: extraEntries.map(({ name, deflate }) => [name, deflate]),
      },
    },
    outputs: [file.path],
    isFinal: true,
    cache: key && (key.debug ? 'local' : 'none'),
    cost: 0.5,
    async run(context) {
      const output = context.output(file.path);
      const input = key ? join(context.scratch(), 'unsigned.apk') : output;
      const items = itemsOf(apk, contents, file);
      if (items.length > MAX_ENTRIES) {
        fail(`${apk.name} has ${items.length} files, and an APK can hold ${MAX_ENTRIES}`, {
          hint: 'pack the assets into fewer files',
        });
      }
      await writeZip(input, items);
      if (key) await sign(tools, key, { kind: 'Apk', minSdk, schemes, input, output }, context);
    },
  };
}
