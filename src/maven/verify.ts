import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { Failure } from '../support/diagnostic.js';
import { digestOfFile } from '../support/digest.js';
import { readZip } from '../support/zip-reader.js';

/** Checksums are asked for in this order, because every repository has SHA-1 and few have the others. */
const CHECKSUM_LENGTHS = { sha1: 40, sha256: 64, sha512: 128, md5: 32 } as const;
type Algorithm = keyof typeof CHECKSUM_LENGTHS;

/** Returns the text of a file's published checksum, or undefined if the repository has none for this algorithm. */
export type ChecksumReader = (algorithm: Algorithm) => string | undefined | Promise<string | undefined>;

function readHeader(file: string): string {
  const bytes = Buffer.alloc(1024);
  const fd = openSync(file, 'r');
  try {
    return bytes.toString('utf8', 0, readSync(fd, bytes));
  } finally {
    closeSync(fd);
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/**
 * Returns why a file cannot be of the type that its name says, or undefined if it looks right. Proxies and log-in pages
 * can answer 200 with other content.
 */
export function contentFault(file: string, name: string): string | undefined {
  const start = readHeader(file);
  if (!start) return 'it is empty';
  if (/^\s*(<\?xml[^>]*>\s*)?(<!--[^]*?-->\s*)?<(!doctype\s+html|html|head|body)\b/i.test(start)) {
    return 'it is an HTML page';
  }
  if (/\.(pom|xml)$/.test(name)) {
    const isWhole = /<\/(\w+:)?(project|metadata)\s*>/.test(readFileSync(file, 'latin1').replaceAll('\0', ''));
    return isWhole ? undefined : "it is cut off, or is not Maven's XML";
  }
  if (name.endsWith('.module')) return isJson(readFileSync(file, 'utf8')) ? undefined : 'it is cut off, or is not JSON';
  if (!/\.(jar|aar|zip)$/.test(name)) return undefined;
  try {
    readZip(file, 'it');
    return undefined;
  } catch (thrown) {
    if (thrown instanceof Failure) return thrown.message;
    throw thrown;
  }
}

/**
 * Compares a file with the first checksum that its repository has, and describes a mismatch. Having none is not a
 * fault.
 */
export async function checksumFault(file: string, ...readers: ChecksumReader[]): Promise<string | undefined> {
  for (const read of readers) {
    for (const [algorithm, length] of Object.entries(CHECKSUM_LENGTHS)) {
      // A checksum file holds a bare digest, or a line from sha1sum or openssl. Anything else is taken for an error
      // page.
      const pattern = new RegExp(`^(?:[^<]*=)?\\s*([0-9a-f]{${length}})\\b`, 'i');
      const expected = pattern.exec((await read(algorithm as Algorithm)) ?? '')?.[1]?.toLowerCase();
      if (!expected) continue;
      const actual = digestOfFile(file, algorithm);
      return actual === expected ? undefined : `its ${algorithm} is ${actual}, but the repository says ${expected}`;
    }
  }
  return undefined;
}
