// Writes zip archives and APKs. yazl cannot serve: it neither aligns entries nor copies them still compressed.
import { closeSync, createReadStream, mkdirSync, openSync, readFileSync, statSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32, createDeflateRaw, deflateRawSync } from 'node:zlib';
import { fail } from './diagnostic.js';
import { forEachChunk } from './digest.js';
import { IN_MEMORY_LIMIT, rawChunks, readEntry, streamEntry, type ZipEntry } from './zip-reader.js';

/** Bytes, a file on disk, or an entry of another archive. */
export type ZipContent = Uint8Array | { readonly file: string } | ZipEntry;

export interface ZipItem {
  readonly name: string;
  readonly content: ZipContent;
  /** Whether to compress it. By default, an entry of another archive stays as it is, and anything else is stored. */
  readonly deflate?: boolean;
  /** If the entry is stored, its data starts at a multiple of this. */
  readonly align?: number;
}

interface Sizes {
  crc: number;
  size: number;
  compressedSize: number;
}

/** 1 January 1981, 01:01:02, as the Android Gradle plugin writes: a valid DOS time in every time zone. */
const FIXED_TIME = 0x02210821;
const UTF8_FLAG = 0x800;
const LOCAL_HEADER_SIZE = 30;
/** The extra field in which zipalign and apksigner record an entry's alignment. */
const ALIGNMENT_FIELD = { id: 0xd935, size: 6 };

/** Bytes to insert so that data at `offset` starts on a boundary, letting Android map it into memory. */
export function alignmentPadding(offset: number, boundary: number): number {
  return (boundary - (offset % boundary)) % boundary;
}

/** Writes the items in order. Equal items give equal bytes, and an entry that is already compressed is not inflated. */
export async function writeZip(path: string, items: Iterable<ZipItem>): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  const output = new Output(openSync(path, 'w'));
  try {
    const directory: Buffer[] = [];
    for (const { name: text, content, deflate, align } of items) {
      const name = Buffer.from(text);
      const deflated = deflate ?? ('archive' in content && content.deflated);
      const offset = output.position;
      const header = localHeader(name, offset, deflated ? undefined : align);
      output.write(header);
      const sizes = writeAtOnce(output, content, deflated) ?? (await writeStreaming(output, content, deflated));
      if (Math.max(output.position, sizes.size) >= 0xffffffff) {
        fail(`${text} takes the archive past 4 GB, which Android cannot read`, { hint: 'ship that data separately' });
      }
      const fields = sharedFields(name, deflated, sizes);
      output.patch(offset + 4, fields);
      directory.push(directoryRecord(name, fields, offset));
    }
    const start = output.position;
    for (const record of directory) output.write(record);
    output.write(directoryEnd(directory.length, start, output.position - start));
    output.flush();
  } finally {
    closeSync(output.fd);
  }
}

/**
 * Writes the content in one piece. Returns undefined, with nothing written, if it is too large to convert in memory.
 */
function writeAtOnce(output: Output, content: ZipContent, deflated: boolean): Sizes | undefined {
  if (content instanceof Uint8Array) {
    const data = deflated ? deflateRawSync(content) : content;
    output.write(data);
    return { crc: crc32(content), size: content.length, compressedSize: data.length };
  }
  if ('archive' in content) {
    if (content.deflated !== deflated) {
      return content.size > IN_MEMORY_LIMIT ? undefined : writeAtOnce(output, readEntry(content), deflated);
    }
    for (const piece of rawChunks(content)) output.write(piece);
    return content;
  }
  if (deflated) {
    const large = statSync(content.file).size > IN_MEMORY_LIMIT;
    return large ? undefined : writeAtOnce(output, readFileSync(content.file), deflated);
  }
  let [crc, size] = [0, 0];
  forEachChunk(content.file, (piece) => {
    [crc, size] = [crc32(piece, crc), size + piece.length];
    output.write(piece);
  });
  return { crc, size, compressedSize: size };
}

async function writeStreaming(output: Output, content: ZipContent, deflated: boolean): Promise<Sizes> {
  const sizes = { crc: 0, size: 0, compressedSize: 0 };
  async function* measured(): AsyncGenerator<Uint8Array> {
    const pieces: Iterable<Uint8Array> | AsyncIterable<Buffer> =
      content instanceof Uint8Array
        ? [content]
        : 'archive' in content
          ? streamEntry(content)
          : createReadStream(content.file, { highWaterMark: 256 << 10 });
    for await (const piece of pieces) {
      [sizes.crc, sizes.size] = [crc32(piece, sizes.crc), sizes.size + piece.length];
      yield piece;
    }
  }
  async function sink(pieces: AsyncIterable<Uint8Array>): Promise<void> {
    for await (const piece of pieces) {
      sizes.compressedSize += piece.length;
      output.write(piece);
    }
  }
  await (deflated ? pipeline(measured, createDeflateRaw({ chunkSize: 256 << 10 }), sink) : sink(measured()));
  return sizes;
}

/** Returns a local header in which the fields that depend on the data are blank. `sharedFields` gives those later. */
function localHeader(name: Buffer, offset: number, align: number | undefined): Buffer {
  const plain = LOCAL_HEADER_SIZE + name.length;
  const extra = align ? ALIGNMENT_FIELD.size + alignmentPadding(offset + plain + ALIGNMENT_FIELD.size, align) : 0;
  const header = Buffer.allocUnsafe(plain + extra).fill(0);
  header.writeUInt32LE(0x04034b50, 0);
  header.writeUInt16LE(extra, 28);
  name.copy(header, LOCAL_HEADER_SIZE);
  if (align) {
    header.writeUInt16LE(ALIGNMENT_FIELD.id, plain);
    header.writeUInt16LE(extra - 4, plain + 2);
    header.writeUInt16LE(align, plain + 4);
  }
  return header;
}

/**
 * Returns the fields from "version needed" to "name length", which the local header and the central directory share.
 */
function sharedFields(name: Buffer, deflated: boolean, { crc, size, compressedSize }: Sizes): Buffer {
  const fields = Buffer.allocUnsafe(24);
  fields.writeUInt16LE(deflated ? 20 : 10, 0);
  fields.writeUInt16LE(UTF8_FLAG, 2);
  fields.writeUInt16LE(deflated ? 8 : 0, 4);
  fields.writeUInt32LE(FIXED_TIME, 6);
  fields.writeUInt32LE(crc, 10);
  fields.writeUInt32LE(compressedSize, 14);
  fields.writeUInt32LE(size, 18);
  fields.writeUInt16LE(name.length, 22);
  return fields;
}

function directoryRecord(name: Buffer, fields: Buffer, offset: number): Buffer {
  const record = Buffer.allocUnsafe(46 + name.length).fill(0);
  record.writeUInt32LE(0x02014b50, 0);
  // The entry is marked as a plain file made on Unix, since unzip takes the names of MS-DOS entries to be in a code
  // page.
  record.writeUInt16LE(0x0314, 4);
  record.writeUInt32LE(0o100644 * 0x10000, 38);
  fields.copy(record, 6);
  record.writeUInt32LE(offset, 42);
  name.copy(record, 46);
  return record;
}

function directoryEnd(entries: number, start: number, length: number): Buffer {
  const end = Buffer.alloc(22);
  end.writeUInt32LE(0x06054b50, 0);
  end.writeUInt16LE(Math.min(entries, 0xffff), 8);
  end.writeUInt16LE(Math.min(entries, 0xffff), 10);
  end.writeUInt32LE(length, 12);
  end.writeUInt32LE(start, 16);
  if (entries < 0xffff) return end;

  const zip64 = Buffer.alloc(76);
  zip64.writeUInt32LE(0x06064b50, 0);
  zip64.writeBigUInt64LE(44n, 4);
  zip64.writeUInt16LE(45, 12);
  zip64.writeUInt16LE(45, 14);
  [entries, entries, length, start].forEach((value, index) => zip64.writeBigUInt64LE(BigInt(value), 24 + 8 * index));
  zip64.writeUInt32LE(0x07064b50, 56);
  zip64.writeBigUInt64LE(BigInt(start + length), 64);
  zip64.writeUInt32LE(1, 72);
  return Buffer.concat([zip64, end]);
}

/** A file written through a buffer, in which earlier bytes can still be corrected. */
class Output {
  private readonly buffer = Buffer.allocUnsafe(256 << 10);
  private buffered = 0;
  private flushed = 0;

  constructor(readonly fd: number) {}

  get position(): number {
    return this.flushed + this.buffered;
  }

  write(bytes: Uint8Array): void {
    if (this.buffered + bytes.length > this.buffer.length) this.flush();
    if (bytes.length > this.buffer.length) {
      this.flushed += this.writeAt(this.flushed, bytes);
    } else {
      this.buffer.set(bytes, this.buffered);
      this.buffered += bytes.length;
    }
  }

  /** Overwrites earlier bytes. They must all have been written by one call of `write`. */
  patch(position: number, bytes: Uint8Array): void {
    if (position >= this.flushed) this.buffer.set(bytes, position - this.flushed);
    else this.writeAt(position, bytes);
  }

  flush(): void {
    this.flushed += this.writeAt(this.flushed, this.buffer.subarray(0, this.buffered));
    this.buffered = 0;
  }

  private writeAt(position: number, bytes: Uint8Array): number {
    for (let done = 0; done < bytes.length;) done += writeSync(this.fd, bytes, done, undefined, position + done);
    return bytes.length;
  }
}
