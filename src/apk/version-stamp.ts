// This file reads and patches the version code in a manifest that aapt2 has compiled to binary XML.

import { required } from '../support/collections.js';
import { readEntry, readZip } from '../support/zip-reader.js';

const RESOURCE_MAP = 0x180;
const START_ELEMENT = 0x102;
const VERSION_CODE = 0x0101021b;
const INTEGER_TYPES = [0x10, 0x11];

/**
 * Returns the byte offset of the version code in a compiled manifest, or undefined if it has no literal integer there.
 */
function offsetOfVersionCode(manifest: Buffer): number | undefined {
  let ids = manifest.subarray(0, 0);
  for (let chunk = manifest.readUInt16LE(2); chunk < manifest.length; chunk += manifest.readUInt32LE(chunk + 4)) {
    const [type, body] = [manifest.readUInt16LE(chunk), chunk + manifest.readUInt16LE(chunk + 2)];
    // The resource map gives the resource id of each attribute name, by the name's index in the string pool.
    if (type === RESOURCE_MAP) ids = manifest.subarray(body, chunk + manifest.readUInt32LE(chunk + 4));
    if (type !== START_ELEMENT) continue;
    for (let index = 0; index < manifest.readUInt16LE(body + 12); index++) {
      const attribute = body + manifest.readUInt16LE(body + 8) + index * manifest.readUInt16LE(body + 10);
      const name = 4 * manifest.readUInt32LE(attribute + 4);
      const isCode = name < ids.length && ids.readUInt32LE(name) === VERSION_CODE;
      if (isCode && INTEGER_TYPES.includes(manifest.readUInt8(attribute + 15))) return attribute + 16;
    }
    break;
  }
  return undefined;
}

/**
 * Returns a copy of a compiled manifest with another version code. The manifests of an app's APKs differ in nothing
 * else, so patching the code saves linking the resources again for each APK.
 */
export function withVersionCode(manifest: Buffer, versionCode: number): Buffer {
  const copy = Buffer.from(manifest);
  copy.writeUInt32LE(versionCode, required(offsetOfVersionCode(copy), "the linked manifest's version code"));
  return copy;
}

/** Reads the version code of an APK that droidpkg wrote. */
export function versionCodeOf(apk: string): number | undefined {
  const manifest = readEntry(
    required(
      readZip(apk).find(({ name }) => name === 'AndroidManifest.xml'),
      'the manifest',
    ),
  );
  const offset = offsetOfVersionCode(manifest);
  return offset === undefined ? undefined : manifest.readUInt32LE(offset);
}
