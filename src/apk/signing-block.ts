// This file implements APK Signature Schemes v2 and v3 for one RSA key, to sign debug builds quickly. apksig signs
// everything else. It copies the APK and hashes it without the processor's SHA instructions, which would take a third
// of the time from an edit to an APK.

import { createHash, type KeyObject, sign, type X509Certificate } from 'node:crypto';
import { appendFileSync, closeSync, fstatSync, openSync, readSync, truncateSync } from 'node:fs';

export interface RsaKey {
  readonly privateKey: KeyObject;
  readonly certificates: readonly [X509Certificate, ...X509Certificate[]];
}

const CHUNK = 1 << 20;
const END_RECORD = { size: 22, directoryOffsetAt: 16 };
const RSA_PKCS1_SHA256 = 0x0103;
const SCHEMES = { v2: 0x7109871a, v3: 0xf05368c0 };
/** This attribute of the v2 signature says that a v3 signature exists, so a device notices if that one is stripped. */
const STRIPPING_PROTECTION = 0xbeeff00d;
const V3_SDK_RANGE = [24, 0x7fffffff];

function u32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function u64(value: number): Buffer {
  return Buffer.concat([u32(value), u32(0)]);
}

/** Concatenates the parts and prefixes them with their total length. */
function lengthPrefixed(...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  return Buffer.concat([u32(content.length), content]);
}

function readAt(fd: number, position: number, into: Buffer): Buffer {
  for (let done = 0; done < into.length;) done += readSync(fd, into, done, into.length - done, position + done);
  return into;
}

/**
 * Computes the chunked SHA-256 digest that the v2 scheme defines over an APK's three sections: the entries, the central
 * directory and its end record. `ends` holds the offset at which each section ends.
 */
function contentDigest(fd: number, ends: readonly number[]): Buffer {
  const buffer = Buffer.allocUnsafe(CHUNK);
  const digests: Buffer[] = [];
  let position = 0;
  for (const end of ends) {
    while (position < end) {
      const chunk = readAt(fd, position, buffer.subarray(0, Math.min(CHUNK, end - position)));
      digests.push(createHash('sha256').update(Buffer.of(0xa5)).update(u32(chunk.length)).update(chunk).digest());
      position += chunk.length;
    }
  }
  return createHash('sha256')
    .update(Buffer.concat([Buffer.of(0x5a), u32(digests.length), ...digests]))
    .digest();
}

function schemeBlock(scheme: keyof typeof SCHEMES, digest: Buffer, { privateKey, certificates }: RsaKey): Buffer {
  const range = scheme === 'v3' ? V3_SDK_RANGE.map(u32) : [];
  const attributes = scheme === 'v2' ? [lengthPrefixed(u32(STRIPPING_PROTECTION), u32(3))] : [];
  const withAlgorithm = (value: Buffer): Buffer =>
    lengthPrefixed(lengthPrefixed(u32(RSA_PKCS1_SHA256), lengthPrefixed(value)));
  const chain = lengthPrefixed(...certificates.map(({ raw }) => lengthPrefixed(raw)));
  const signed = Buffer.concat([withAlgorithm(digest), chain, ...range, lengthPrefixed(...attributes)]);
  const publicKey = certificates[0].publicKey.export({ type: 'spki', format: 'der' });
  const signers = lengthPrefixed(
    lengthPrefixed(
      lengthPrefixed(signed),
      ...range,
      withAlgorithm(sign('sha256', signed, privateKey)),
      lengthPrefixed(publicKey),
    ),
  );
  return Buffer.concat([u64(signers.length + 4), u32(SCHEMES[scheme]), signers]);
}

/**
 * Signs an archive in place. The archive must come from our zip writer and have fewer than 65,535 entries, so that it
 * ends with a plain end record that has no comment and no Zip64 part.
 */
export function addSigningBlock(path: string, key: RsaKey): void {
  const fd = openSync(path, 'r');
  let directoryStart: number;
  let tail: Buffer;
  try {
    const { size } = fstatSync(fd);
    const end = readAt(fd, size - END_RECORD.size, Buffer.alloc(END_RECORD.size));
    directoryStart = end.readUInt32LE(END_RECORD.directoryOffsetAt);
    const directory = readAt(fd, directoryStart, Buffer.alloc(size - END_RECORD.size - directoryStart));
    const digest = contentDigest(fd, [directoryStart, size - END_RECORD.size, size]);
    const pairs = Buffer.concat([schemeBlock('v2', digest, key), schemeBlock('v3', digest, key)]);
    const magic = Buffer.from('APK Sig Block 42');
    const length = u64(pairs.length + 8 + magic.length);
    const block = Buffer.concat([length, pairs, length, magic]);
    end.writeUInt32LE(directoryStart + block.length, END_RECORD.directoryOffsetAt);
    tail = Buffer.concat([block, directory, end]);
  } finally {
    closeSync(fd);
  }
  truncateSync(path, directoryStart);
  appendFileSync(path, tail);
}
