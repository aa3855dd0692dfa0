import { statSync } from 'node:fs';
import { type Elf, readElf } from '../../formats/elf.js';
import { sortedBy } from '../../support/collections.js';
import { fail } from '../../support/diagnostic.js';
import { readEntry, readZip, streamEntry, type ZipEntry } from '../../support/zip-reader.js';
import type { Toolchain } from '../../toolchain/toolchain.js';
import { type Declarations, declarationsOf } from './declarations.js';
import { type Element, MANIFEST, readCompiledManifest, readProtoManifest, readTextManifest } from './manifest.js';

export type Format = 'apk' | 'aab' | 'aar';

export interface ApkSignature {
  readonly verified: boolean;
  /**
   * For an APK, these are the schemes among `v1`, `v2`, `v3` and `v3.1` that a device at its min SDK or later would
   * read. An app bundle's scheme is `jar`.
   */
  readonly schemes: readonly string[];
  /** The list is empty if the file is not signed. */
  readonly signers: readonly { readonly subject: string; readonly sha256: string }[];
  readonly errors: readonly string[];
}

/** A dex file, or a jar in an AAR, as worker/inspect/Code.java measures it. */
export interface CodeFile {
  readonly name: string;
  readonly version?: number;
  readonly references?: number;
  readonly classes: readonly { readonly name: string; readonly methods: number; readonly bytes: number }[];
  readonly fault?: string;
}

export interface NativeLibrary {
  readonly entry: ZipEntry;
  readonly abi: string;
  readonly name: string;
  readonly elf: Elf | undefined;
}

/** The parsed content of an APK, an app bundle or an AAR. */
export interface Artifact {
  readonly path: string;
  readonly format: Format;
  readonly bytes: number;
  readonly entries: readonly ZipEntry[];
  readonly manifest: Element;
  /** This is undefined for an AAR. */
  readonly signature: ApkSignature | undefined;
  readonly code: readonly CodeFile[];
  readonly nativeLibraries: readonly NativeLibrary[];
}

export type Category = 'code' | 'resources' | 'assets' | 'native' | 'other';

/** These patterns match the entries of each category in each format. An app bundle has a top folder for each module. */
const LAYOUTS: Readonly<Record<Format, Readonly<Record<Exclude<Category, 'other'>, RegExp>>>> = {
  apk: {
    code: /^classes\d*\.dex$/,
    resources: /^(res\/|resources\.arsc$)/,
    assets: /^assets\//,
    native: /^lib\/([^/]+)\/([^/]+\.so)$/,
  },
  aab: {
    code: /^[^/]+\/dex\/classes\d*\.dex$/,
    resources: /^[^/]+\/(res\/|resources\.pb$)/,
    assets: /^[^/]+\/assets\//,
    native: /^[^/]+\/lib\/([^/]+)\/([^/]+\.so)$/,
  },
  aar: {
    code: /^(classes|libs\/[^/]+)\.jar$/,
    resources: /^res\//,
    assets: /^assets\//,
    native: /^jni\/([^/]+)\/([^/]+\.so)$/,
  },
};

export const CATEGORIES: readonly Category[] = ['code', 'resources', 'assets', 'native', 'other'];

/** Compiled XML starts with this chunk type, which tells an APK's manifest from an AAR's. */
const RES_XML_TYPE = 3;

export function categoryOf(format: Format, entryName: string): Category {
  return CATEGORIES.find((category) => category !== 'other' && LAYOUTS[format][category].test(entryName)) ?? 'other';
}

/** Identifies the format by the archive's content, not by its file name. */
function identify(path: string, entries: readonly ZipEntry[]): { format: Format; manifest: ZipEntry } {
  const named = (wanted: string): ZipEntry | undefined => entries.find(({ name }) => name === wanted);
  const [own, base] = [named(MANIFEST), named(`base/manifest/${MANIFEST}`)];
  if (own) return { format: readEntry(own)[0] === RES_XML_TYPE ? 'apk' : 'aar', manifest: own };
  if (base) return { format: 'aab', manifest: base };
  return fail(`${path} has no ${MANIFEST}`, { hint: 'name an APK, an app bundle or an AAR' });
}

async function elfOf(entry: ZipEntry): Promise<Elf | undefined> {
  for await (const start of streamEntry(entry)) return readElf(start);
  return undefined;
}

async function nativeLibrariesOf(format: Format, entries: readonly ZipEntry[]): Promise<NativeLibrary[]> {
  const libraries: NativeLibrary[] = [];
  for (const entry of sortedBy(entries, ({ name }) => name)) {
    const [, abi, name] = LAYOUTS[format].native.exec(entry.name) ?? [];
    if (abi && name) libraries.push({ entry, abi, name, elf: await elfOf(entry) });
  }
  return libraries;
}

/** Reads an APK's declarations. It decodes only the manifest, so it is much quicker than `readArtifact`. */
export async function readDeclarations(path: string, tools: Toolchain): Promise<Declarations> {
  const { format, manifest } = identify(path, readZip(path));
  if (format !== 'apk') fail(`${path} is not an APK`, { hint: 'a device installs neither an app bundle nor an AAR' });
  return declarationsOf(await readCompiledManifest(manifest, tools));
}

export async function readArtifact(path: string, tools: Toolchain): Promise<Artifact> {
  const { worker } = tools;
  const entries = readZip(path);
  const { format, manifest: entry } = identify(path, entries);
  const names = entries.map(({ name }) => name).filter((name) => categoryOf(format, name) === 'code');
  // Dex files are sorted in the order in which a device loads them: classes.dex, classes2.dex, ..., classes10.dex.
  const codeNames = sortedBy(names, (name) => name.replace(/\d*(?=\.dex$)/, (digits) => digits.padStart(6, '0')));
  const readManifest = { apk: readCompiledManifest, aab: readProtoManifest, aar: readTextManifest }[format];
  const manifest = await readManifest(entry, tools);
  const [signature, code, nativeLibraries] = await Promise.all([
    format === 'aar'
      ? undefined
      : worker.call<ApkSignature>('inspect', format === 'apk' ? 'Signatures.ofApk' : 'Signatures.ofJar', { path }),
    worker.call<CodeFile[]>('inspect', 'Code.measure', { path, entries: codeNames }),
    nativeLibrariesOf(format, entries),
  ]);
  return { path, format, bytes: statSync(path).size, entries, manifest, signature, code, nativeLibraries };
}
