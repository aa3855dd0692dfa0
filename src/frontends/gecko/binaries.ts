// Takes Gecko's prebuilt native libraries and omni.ja from --with-gecko-binaries, and decides where each goes in the
// APK.

import { closeSync, openSync, readSync } from 'node:fs';
import { basename, join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { ELF_MACHINES, readElf } from '../../formats/elf.js';
import { type Abi, isAbi } from '../../model/abi.js';
import type { ExtraEntry } from '../../model/project.js';
import { type Diagnostic, fail, warning } from '../../support/diagnostic.js';
import { digestOf } from '../../support/digest.js';
import { createAtomically, isFile, isFolder, listFiles } from '../../support/files.js';
import { readJson, writeJson } from '../../support/json.js';
import { readText } from '../../support/text.js';
import { checkExpansion } from '../../support/zip-limits.js';
import { extractEntry, readZip } from '../../support/zip-reader.js';

export interface BinariesRequest {
  readonly abi: Abi;
  /** The entry name of omni.ja. */
  readonly omnijar: string;
  /** The files of a staged build that go into the APK's root. */
  readonly rootFiles: readonly string[];
  /** The app's asset folders. Their files replace those of the same name in an earlier APK. */
  readonly assetDirs: readonly string[];
}

/** The libraries that Android loads itself, from lib/. Gecko's own linker loads the others, from the assets. */
const LOADED_BY_ANDROID = /^lib(mozglue|plugin-container.*)\.so$/;
/** The entries of an earlier APK that this build makes anew, or leaves out unless it is asked for them. */
const REBUILT = /^(AndroidManifest\.xml$|resources\.arsc$|classes\d*\.dex$|res\/|META-INF\/|assets\/distribution\/)/;
/**
 * A file in an unpacked APK's folder that lists the entries which were not compressed. The dot hides it from
 * `listFiles`.
 */
const STORED_LIST = '.stored';
/** The magic numbers of szip and xz. Gecko's linker reads a library in those formats straight from the APK. */
const COMPRESSED = /^(SeZz|.7zXZ)/s;
/** A file of this size or more is assumed to shrink when deflated. Smaller ones are tried. */
const SAMPLE_SIZE = 16 << 10;

/** Returns a folder that holds Gecko's binaries. An APK is unpacked into the cache, under a hash of its contents. */
export async function unpackBinaries(source: string, cacheDir: string): Promise<string> {
  if (isFolder(source)) return source;
  const entries = readZip(source).filter(({ name }) => !REBUILT.test(name));
  if (entries.length === 0) refuse('libxul.so');
  checkExpansion(entries);
  const key = digestOf(JSON.stringify(entries.map(({ name, crc, size, deflated }) => [name, crc, size, deflated])));
  const folder = join(cacheDir, 'gecko-binaries', key);
  if (!isFolder(folder)) {
    await createAtomically(folder, async (aside) => {
      for (const entry of entries) await extractEntry(entry, join(aside, entry.name));
      writeJson(
        join(aside, STORED_LIST),
        entries.flatMap(({ name, deflated }) => (deflated ? [] : name)),
      );
    });
  }
  return folder;
}

/**
 * Lists the APK entries for one ABI, as package_fennec_apk.py would add them. `folder` holds an unpacked APK, a staged
 * build, or just the libraries and omni.ja.
 */
export function binaryEntries(folder: string, request: BinariesRequest): ExtraEntry[] {
  const { abi, omnijar, assetDirs } = request;
  const stored = isFile(join(folder, STORED_LIST)) ? readJson<string[]>(join(folder, STORED_LIST)) : undefined;
  const isApk = stored !== undefined || isFile(join(folder, 'resources.arsc'));
  const isRebuilt = (name: string): boolean =>
    REBUILT.test(name) ||
    (name.startsWith('assets/') && assetDirs.some((dir) => isFile(join(dir, name.slice('assets/'.length)))));
  const entries = listFiles(folder).flatMap((file): ExtraEntry[] => {
    const name = placeOf(file, request) ?? (isApk ? file : undefined);
    const [, owner = ''] = /^(?:lib|assets)\/([^/]+)\//.exec(file) ?? [];
    if (!name || (isAbi(owner) && owner !== abi) || (isApk && isRebuilt(name))) return [];
    const path = join(folder, file);
    const start = startOf(path);
    if (name.endsWith('.so')) checkMachine(file, start, abi);
    const isStored = name === omnijar || name.startsWith('assets/features/') || stored?.includes(file);
    return [{ name, path, deflate: !isStored && isWorthDeflating(name, start) }];
  });
  for (const needed of ['libxul.so', 'libmozglue.so', basename(omnijar)]) {
    if (!entries.some(({ name }) => basename(name) === needed))
      refuse(needed.endsWith('.so') ? `${needed} for ${abi}` : needed);
  }
  return [...new Map(entries.map((entry) => [entry.name, entry])).values()];
}

/** Returns where a file of a staged build goes in the APK, or undefined if it stays out. */
function placeOf(file: string, { abi, omnijar, rootFiles }: BinariesRequest): string | undefined {
  if (file === basename(omnijar)) return omnijar;
  if (file.startsWith('features/')) return `assets/${file}`;
  if (/^[^/]+\.so$/.test(file)) return `${LOADED_BY_ANDROID.test(file) ? 'lib' : 'assets'}/${abi}/${file}`;
  return /^(assets|lib)\//.test(file) || rootFiles.includes(file) ? file : undefined;
}

function checkMachine(file: string, start: Buffer, abi: Abi): void {
  const machine = readElf(start)?.machine ?? ELF_MACHINES[abi];
  if (machine === ELF_MACHINES[abi]) return;
  const real = Object.keys(ELF_MACHINES).find((name) => ELF_MACHINES[name] === machine) ?? 'another processor';
  fail(`${file} of --with-gecko-binaries is built for ${real}, and this build is for ${abi}`, {
    hint: 'give the --target of those binaries, or name others',
  });
}

/**
 * Warns if the binaries are of another major version: Java and the engine call each other by names that change with
 * each.
 */
export function versionWarnings(entries: readonly ExtraEntry[], version = ''): Diagnostic[] {
  const file = entries.find(({ name }) => name === 'application.ini')?.path;
  const theirs = file && /^Version=(\S+)/m.exec(readText(file))?.[1];
  if (!theirs || !version || parseInt(theirs) === parseInt(version)) return [];
  const hint = 'the app will most likely not start; name binaries of this version';
  return [warning(`--with-gecko-binaries is of version ${theirs}, and the tree of ${version}`, { hint })];
}

function refuse(missing: string): never {
  return fail(`--with-gecko-binaries holds no ${missing}`, {
    hint: 'name an APK of this version of Gecko for the same --target, or a folder with its libraries and omni.ja',
  });
}

/** Decides whether to deflate a file, given its first bytes. Mozilla's packager stores whatever would not shrink. */
export function isWorthDeflating(name: string, start: Buffer): boolean {
  const isLibrary = name.startsWith('assets/') && name.endsWith('.so');
  if (isLibrary && COMPRESSED.test(start.toString('latin1', 0, 5))) return false;
  return start.length >= SAMPLE_SIZE || deflateRawSync(start).length < start.length;
}

function startOf(path: string): Buffer {
  const start = Buffer.alloc(SAMPLE_SIZE);
  const fd = openSync(path, 'r');
  try {
    return start.subarray(0, readSync(fd, start));
  } finally {
    closeSync(fd);
  }
}
