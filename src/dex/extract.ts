// Finds and checks the dex files in an APK, an add-on or nested archives, for `droidpkg dex extract`.
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { fileURLToPath } from 'node:url';
import { deflateSync } from 'node:zlib';
import { closestMatch, errorMessage, fail } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import { formatBytes } from '../support/text.js';
import { parseZip, readEntry, readZip, type ZipEntry } from '../support/zip-reader.js';

/** A file on disk, then the entry to take from each archive in turn. */
export interface DexSource {
  readonly file: string;
  readonly entries: readonly string[];
}

const DEX_ENTRY = /^classes([2-9]|[1-9]\d+)?\.dex$/;
const NESTED_ARCHIVE = /\.(apk|jar|xpi|zip)$/i;
/** How many archives deep the search goes. The deepest real case is an APK in an add-on in an APK. */
const MAX_SEARCH_DEPTH = 2;
/** Entries are read into memory, so their size is limited. */
const MAX_ENTRY_SIZE = 1e9;

const HEADER = { size: 0x70, checksum: 8, signature: 12, fileSize: 0x20, endianTag: 0x28, containerSize: 0x70 };
const LITTLE_ENDIAN = 0x12345678;

/** Reads a path, a file: URL, or `jar:URL!/ENTRY`, where each `jar:` pairs with the last `!/` that is left. */
export function parseDexSource(source: string, cwd: string): DexSource {
  const hint = 'give a path, a file: URL, or a URL such as jar:jar:file:///app.apk!/addon.xpi!/classes.dex';
  const entries: string[] = [];
  let rest = source;
  while (/^jar:/i.test(rest)) {
    const separator = rest.lastIndexOf('!/');
    if (separator < 0) fail(`${source} has more jar: than !/`, { hint });
    const entry = unescape(rest.slice(separator + 2)).replace(/^\/+/, '');
    if (entry) entries.unshift(entry);
    rest = rest.slice('jar:'.length, separator);
  }
  if (!/^file:/i.test(rest)) {
    if (/^[a-z][\w+.-]+:\/\//i.test(rest)) fail(`${rest} is not a file on this machine`, { hint });
    return { file: resolve(cwd, rest), entries };
  }
  try {
    return { file: fileURLToPath(rest), entries };
  } catch (thrown) {
    return fail(`${rest} is not a valid file URL: ${errorMessage(thrown)}`, { hint });
  }
}

/** Returns the dex files that a source names or holds, checked, in the order in which Android loads them. */
export function readDexFiles({ file, entries }: DexSource): Buffer[] {
  if (entries.length === 0 && isFile(file) && isMeantAsDex(file, firstBytes(file))) {
    return [checkDex(readFileSync(file), file)];
  }
  let archive = { label: file, entries: readZip(file) };
  for (const [index, name] of entries.entries()) {
    const entry = archive.entries.find((candidate) => candidate.name === name);
    if (!entry) {
      const nearest = closestMatch(
        name,
        archive.entries.map((candidate) => candidate.name),
      );
      const hint = nearest ? `did you mean ${nearest}?` : 'unzip -l lists the entries of an archive';
      fail(`${archive.label} has no entry ${name}`, { hint });
    }
    const [bytes, label] = [read(entry), labelOf(entry)];
    if (index === entries.length - 1 && isMeantAsDex(name, bytes)) return [checkDex(bytes, label)];
    archive = { label, entries: parseZip(bytes, label) };
  }
  const [found, ...others] = findDexSets(archive.entries, MAX_SEARCH_DEPTH);
  if (!found) {
    fail(`${archive.label} holds no classes.dex`, {
      hint: 'a jar of .class files must be dexed before Android can load it',
    });
  }
  if (others.length > 0) {
    const places = [found, ...others].flatMap((set) => set.slice(0, 1).map(labelOf));
    fail([`${archive.label} holds dex files in ${places.length} places`, ...places].join('\n'), {
      hint: 'choose one with a URL such as jar:FILE!/ENTRY',
    });
  }
  return found.map((entry) => checkDex(read(entry), labelOf(entry)));
}

/**
 * Returns an archive's own classes.dex, classes2.dex and so on as one set. If it has none, as an add-on does not,
 * returns the sets that lie deeper in it.
 */
function findDexSets(entries: readonly ZipEntry[], depth: number): ZipEntry[][] {
  const numberOf = ({ name }: ZipEntry): number => Number(DEX_ENTRY.exec(name)?.[1] ?? 1);
  const own = entries.filter(({ name }) => DEX_ENTRY.test(name)).sort((a, b) => numberOf(a) - numberOf(b));
  const gap = own.findIndex((entry, index) => numberOf(entry) !== index + 1);
  const stray = own[gap];
  if (stray) {
    fail(`${labelOf(stray)} is out of sequence, so Android would not load it`, {
      hint: 'dex files are named classes.dex, classes2.dex and so on, once each and with no gaps',
    });
  }
  if (own.length > 0) return [own];
  return entries.flatMap((entry) => {
    if (entry.name.endsWith('.dex')) return [[entry]];
    if (depth === 0 || !NESTED_ARCHIVE.test(entry.name)) return [];
    return findDexSets(parseZip(read(entry), labelOf(entry)), depth - 1);
  });
}

function labelOf({ archive, name }: ZipEntry): string {
  return `${archive.label}!/${name}`;
}

function read(entry: ZipEntry): Buffer {
  if (entry.size <= MAX_ENTRY_SIZE) return readEntry(entry);
  return fail(`${labelOf(entry)} is larger than ${formatBytes(MAX_ENTRY_SIZE)}`, {
    hint: 'unzip it, and give the path of the result',
  });
}

function firstBytes(file: string): Buffer {
  const bytes = Buffer.alloc(4);
  const fd = openSync(file, 'r');
  try {
    return bytes.subarray(0, readSync(fd, bytes));
  } finally {
    closeSync(fd);
  }
}

function isMeantAsDex(name: string, bytes: Buffer): boolean {
  return name.endsWith('.dex') || bytes.toString('latin1', 0, 4) === 'dex\n';
}

/** Node has no call for this checksum, but a zlib stream ends with it. */
function adler32(bytes: Buffer): number {
  const stream = deflateSync(bytes, { level: 0 });
  return stream.readUInt32BE(stream.length - 4);
}

function checkDex(bytes: Buffer, label: string): Buffer {
  const refuse = (why: string): never =>
    fail(`${label} is not a valid dex file: ${why}`, { hint: 'build it again, or replace it with a good copy' });
  const version = /^dex\n(0\d\d)\0$/.exec(bytes.toString('latin1', 0, 8))?.[1] ?? refuse('it does not start as one');
  // From version 41, a file may hold several dex files end to end, and the header gains their total size.
  const isContainer = Number(version) >= 41;
  if (bytes.length < HEADER.size + (isContainer ? 8 : 0)) refuse('its header is cut off');
  if (bytes.readUInt32LE(HEADER.endianTag) !== LITTLE_ENDIAN) refuse('its header has the wrong byte order');
  const size = bytes.readUInt32LE(isContainer ? HEADER.containerSize : HEADER.fileSize);
  if (size !== bytes.length) refuse(`its header says ${size} bytes, but it has ${bytes.length}`);
  const summed = bytes.subarray(HEADER.signature, bytes.readUInt32LE(HEADER.fileSize));
  if (adler32(summed) !== bytes.readUInt32LE(HEADER.checksum)) refuse('it does not match its checksum');
  return bytes;
}
