// Reads zip archives. yauzl parses the directory; the data is read here, so that it can be read synchronously or copied
// raw.
import { isUtf8 } from 'node:buffer';
import { closeSync, createWriteStream, mkdirSync, openSync, readFileSync, readSync } from 'node:fs';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import yauzl from 'yauzl';
import { errorCode, errorMessage, fail, Failure } from './diagnostic.js';
import { statIfPresent, writeFile } from './files.js';

/** Archives and entries up to this size are held in memory; larger ones are streamed. */
export const IN_MEMORY_LIMIT = 16 << 20;
const MOST_ENTRIES = 1_000_000;
const WINDOW = 1 << 20;
const UTF8_FLAG = 0x800;
const LOCAL_HEADER_SIGNATURE = 0x04034b50;

interface Archive {
  /** The name of the archive in messages. */
  readonly label: string;
  readonly size: number;
  read(position: number, length: number): Buffer;
}

/** A file in a zip archive. It holds nothing open, so there is nothing to close. */
export interface ZipEntry {
  /** A relative path, with forward slashes and with no `..` in it. */
  readonly name: string;
  readonly deflated: boolean;
  readonly crc: number;
  readonly size: number;
  readonly compressedSize: number;
  readonly archive: Archive;
  readonly headerOffset: number;
}

/**
 * Lists the files of an archive, in its own order. It refuses a damaged archive, and one with an entry that leads
 * outside.
 */
export function readZip(path: string, label = path): ZipEntry[] {
  const stats = statIfPresent(path);
  if (!stats?.isFile()) fail(stats ? `${label} is a folder, not an archive` : `${label} does not exist`);
  if (stats.size <= IN_MEMORY_LIMIT) return parseZip(readFileSync(path), label);
  return entriesOf(archiveOnDisk(path, label, stats.size));
}

/** Does what `readZip` does for an archive in memory, such as one inside another. */
export function parseZip(bytes: Buffer, label: string): ZipEntry[] {
  return entriesOf({ label, size: bytes.length, read: (at, length) => bytes.subarray(at, at + length) });
}

function archiveOnDisk(path: string, label: string, size: number): Archive {
  let window = { start: 0, bytes: Buffer.alloc(0) };
  return {
    label,
    size,
    read(position, length) {
      if (position < window.start || position + length > window.start + window.bytes.length) {
        const bytes = Buffer.allocUnsafe(Math.max(length, 64 << 10));
        const fd = openSync(path, 'r');
        try {
          window = { start: position, bytes: bytes.subarray(0, readSync(fd, bytes, { position })) };
        } finally {
          closeSync(fd);
        }
      }
      return window.bytes.subarray(position - window.start, position - window.start + length);
    },
  };
}

function damaged(archive: Archive, why: string): never {
  return fail(`${archive.label} is damaged or is not a zip archive: ${why}`, { hint: 'replace it with a good copy' });
}

/**
 * Calls yauzl back at once, which makes its parser synchronous. That is several times faster for a jar's many small
 * reads.
 */
class ImmediateReader extends yauzl.RandomAccessReader {
  constructor(private readonly archive: Archive) {
    super();
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, bytesRead?: number) => void,
  ): void {
    done(null, this.archive.read(position, length).copy(buffer, offset));
  }
}

function entriesOf(archive: Archive): ZipEntry[] {
  if (archive.size === 0) damaged(archive, 'it is empty');
  const entries: ZipEntry[] = [];
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  yauzl.fromRandomAccessReader(new ImmediateReader(archive), archive.size, options, (problem, zip) => {
    if (problem) damaged(archive, /^End of central/.test(problem.message) ? 'its end is missing' : problem.message);
    if (zip.entryCount > MOST_ENTRIES) {
      fail(`${archive.label} is refused: it has ${zip.entryCount} entries, and the limit is ${MOST_ENTRIES}`, {
        hint: 'no real library is that large; get it again from a source that you trust',
      });
    }
    zip.on('error', (thrown: Error) => damaged(archive, thrown.message));
    zip.on('entry', (entry: yauzl.Entry) => {
      const name = nameOf(entry, archive);
      if (!name.endsWith('/')) entries.push(describe(entry, name, archive));
    });
    for (let index = 0; index < zip.entryCount; index++) {
      zip.readEntry();
      if (zip.entriesRead === index) damaged(archive, 'an entry has no name');
    }
  });
  return entries;
}

function nameOf(entry: yauzl.Entry, archive: Archive): string {
  // Java and Android read every name as UTF-8, and many tools write UTF-8 without saying so.
  const flags = entry.generalPurposeBitFlag | (isUtf8(entry.fileNameRaw) ? UTF8_FLAG : 0);
  const name = yauzl.getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false);
  if (yauzl.validateFileName(name) !== null || name.includes('\0')) {
    fail(`${archive.label} has an entry that would land outside its folder: ${name}`, {
      hint: 'do not use this archive; get it again from a source that you trust',
    });
  }
  return name.replace(/^(\.\/)+(?=.)/, '');
}

function describe(entry: yauzl.Entry, name: string, archive: Archive): ZipEntry {
  if (entry.isEncrypted() || (entry.compressionMethod !== 0 && entry.compressionMethod !== 8)) {
    fail(`${name} in ${archive.label} is encrypted, or compressed by a method other than deflate`, {
      hint: 'pack the archive again with plain zip or jar',
    });
  }
  return {
    name,
    deflated: entry.compressionMethod === 8,
    crc: entry.crc32,
    size: entry.uncompressedSize,
    compressedSize: entry.compressedSize,
    archive,
    headerOffset: entry.relativeOffsetOfLocalHeader,
  };
}

/** Returns the offset in the archive at which an entry's data starts. */
export function dataOffset({ archive, headerOffset, name, compressedSize }: ZipEntry): number {
  const header = archive.read(headerOffset, 30);
  if (header.length < 30 || header.readUInt32LE(0) !== LOCAL_HEADER_SIGNATURE)
    damaged(archive, `${name} has no header`);
  const start = headerOffset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
  if (start + compressedSize > archive.size) damaged(archive, `${name} is cut off`);
  return start;
}

/** Yields an entry's bytes as they are in the archive, still compressed. */
export function* rawChunks(entry: ZipEntry): Generator<Buffer> {
  const start = dataOffset(entry);
  for (let done = 0; done < entry.compressedSize; done += WINDOW) {
    yield entry.archive.read(start + done, Math.min(WINDOW, entry.compressedSize - done));
  }
}

function checkContent(entry: ZipEntry, size: number, crc: number): void {
  if (size !== entry.size || crc !== entry.crc) damaged(entry.archive, `${entry.name} does not match its checksum`);
}

export function readEntry(entry: ZipEntry): Buffer {
  let content = entry.archive.read(dataOffset(entry), entry.compressedSize);
  try {
    if (entry.deflated) content = inflateRawSync(content, { maxOutputLength: entry.size + 1 });
  } catch (thrown) {
    damaged(entry.archive, `${entry.name}: ${errorMessage(thrown)}`);
  }
  checkContent(entry, content.length, crc32(content));
  return content;
}

/** Yields an entry's content, piece by piece. It throws at the end if the checksum is wrong. */
export async function* streamEntry(entry: ZipEntry): AsyncGenerator<Buffer> {
  let pieces: Iterable<Buffer> | AsyncIterable<Buffer> = rawChunks(entry);
  if (entry.deflated) {
    const inflate = createInflateRaw({ chunkSize: WINDOW });
    // A failure also ends the loop below, which reports it.
    pipeline(pieces, inflate).catch(() => undefined);
    pieces = inflate;
  }
  let [size, crc] = [0, 0];
  try {
    for await (const piece of pieces) {
      [size, crc] = [size + piece.length, crc32(piece, crc)];
      if (size > entry.size) break;
      yield piece;
    }
  } catch (thrown) {
    if (thrown instanceof Failure || !errorCode(thrown)?.startsWith('Z_')) throw thrown;
    damaged(entry.archive, `${entry.name}: ${errorMessage(thrown)}`);
  }
  checkContent(entry, size, crc);
}

/** Writes an entry's content to a file, making its folder first. */
export async function extractEntry(entry: ZipEntry, path: string): Promise<void> {
  if (entry.size <= IN_MEMORY_LIMIT) {
    writeFile(path, readEntry(entry));
    return;
  }
  mkdirSync(dirname(path), { recursive: true });
  await pipeline(streamEntry(entry), createWriteStream(path));
}
