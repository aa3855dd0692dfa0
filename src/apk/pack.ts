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
  /** The merged manifest, as text. */
  readonly manifest: string;
  readonly assets: string;
  readonly nativeLibraries: string;
  readonly javaResources: string;
}

export interface ApkFile {
  readonly path: string;
  /** Unset: it serves every ABI. */
  readonly abi: Abi | undefined;
  /** Unset: the manifest's own. */
  readonly versionCode: number | undefined;
}

/** Android does not read Zip64, and a signature adds three. */
const MOST_ENTRIES = 65_531;

export function archivesOf({ resources, dex, assets, nativeLibraries, javaResources }: Contents): string[] {
  return [resources, ...dex, assets, nativeLibraries, javaResources];
}

/** As `classes.dex`, `classes2.dex` and so on, with no gap: a device stops at the first that is missing. */
export function dexItems(dex: readonly string[], deflate: boolean): ZipItem[] {
  const entries = dex.flatMap((archive) => sortedBy(readZip(archive), ({ name }) => name));
  return entries.map((content, index) => ({
    name: `classes${index === 0 ? '' : index + 1}.dex`,
    content,
    deflate,
  }));
}

/** The Gradle plugin stores every file with one of these endings, wherever it lies. */
function storedByPlugin(manifest: string, storesDex: boolean): string[] {
  const storesLibraries = /\bandroid:extractNativeLibs="false"/.test(manifest);
  return ['baseline.prof', 'baseline.profm', ...(storesLibraries ? ['.so'] : []), ...(storesDex ? ['.dex'] : [])];
}

function itemsOf(apk: Apk, contents: Contents, { abi, versionCode }: ApkFile): ZipItem[] {
  const manifest = readFileSync(contents.manifest, 'utf8');
  // A device refuses an app that runs its code from the APK, unless that code is stored.
  const storesDex = contents.storeDex || /\bandroid:useEmbeddedDex="true"/.test(manifest);
  // A device maps the table into memory, and from SDK 30 on refuses an APK in which it cannot.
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
      if (items.length > MOST_ENTRIES) {
        fail(`${apk.name} has ${items.length} files, and an APK can hold ${MOST_ENTRIES}`, {
          hint: 'pack the assets into fewer files',
        });
      }
      await writeZip(input, items);
      if (key) await sign(tools, key, { kind: 'Apk', minSdk, schemes, input, output }, context);
    },
  };
}
