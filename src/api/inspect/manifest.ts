import { join } from 'node:path';
import { localName, readElements, type XmlElement } from '../../formats/xml.js';
import { errorMessage, fail, hasErrors } from '../../support/diagnostic.js';
import { inTemporaryFolder } from '../../support/temporary.js';
import { decodeLeniently } from '../../support/text.js';
import { readEntry, readZip, type ZipEntry } from '../../support/zip-reader.js';
import { writeZip } from '../../support/zip-writer.js';
import type { Toolchain } from '../../toolchain/toolchain.js';

/**
 * An element of a manifest. Attributes are keyed by local name, or in a compiled manifest by resource id if they have
 * one.
 */
export interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  readonly children: readonly Element[];
}

/** These resource ids come from android.R.attr. */
const ATTRIBUTE_IDS = {
  name: 0x01010003,
  hasCode: 0x0101000c,
  enabled: 0x0101000e,
  debuggable: 0x0101000f,
  exported: 0x01010010,
  targetPackage: 0x01010021,
  targetActivity: 0x01010202,
  minSdkVersion: 0x0101020c,
  versionCode: 0x0101021b,
  versionName: 0x0101021c,
  targetSdkVersion: 0x01010270,
  backupAgent: 0x0101027f,
  extractNativeLibs: 0x010104ea,
  splitName: 0x01010549,
  compileSdkVersion: 0x01010572,
} as const;

export const MANIFEST = 'AndroidManifest.xml';

/** Returns the value of the attribute `android:NAME`. */
export function attribute(element: Element | undefined, name: keyof typeof ATTRIBUTE_IDS): string | undefined {
  return element?.attributes[ATTRIBUTE_IDS[name]] ?? element?.attributes[name];
}

export function childrenOf(element: Element | undefined, ...names: string[]): Element[] {
  return element?.children.filter(({ name }) => names.includes(name)) ?? [];
}

function unreadable({ name, archive }: ZipEntry, why: string): never {
  return fail(`cannot read ${name} in ${archive.label}: ${why}`, { hint: 'name an APK, an app bundle or an AAR' });
}

/** Reads an APK's manifest, which is binary XML. */
export async function readCompiledManifest(entry: ZipEntry, { worker }: Toolchain): Promise<Element> {
  const { root, fault = '' } = await worker.call<{ root?: Element; fault?: string }>('inspect', 'Manifests.decode', {
    base64: readEntry(entry).toString('base64'),
  });
  return root ?? unreadable(entry, fault);
}

/** Reads an app bundle's manifest, which is a protocol buffer, by having aapt2 convert it to binary XML first. */
export function readProtoManifest(entry: ZipEntry, tools: Toolchain): Promise<Element> {
  return inTemporaryFolder(async (folder) => {
    const [proto, binary] = [join(folder, 'proto.apk'), join(folder, 'binary.apk')];
    await writeZip(proto, [{ name: MANIFEST, content: entry }]);
    const diagnostics = await tools.aapt2.run('convert', binary, ['--output-format', 'binary', proto]);
    const converted = hasErrors(diagnostics) ? undefined : readZip(binary).find(({ name }) => name === MANIFEST);
    return readCompiledManifest(converted ?? unreadable(entry, 'aapt2 does not know its format'), tools);
  });
}

function withoutPrefixes({ name, attributes, children }: XmlElement): Element {
  const named = [...attributes].filter(([key]) => !/^xmlns(:|$)/.test(key));
  return {
    name: localName(name),
    attributes: Object.fromEntries(named.map(([key, value]) => [localName(key), value])),
    children: children.map(withoutPrefixes),
  };
}

/** Reads the manifest of an AAR, which is plain text. */
export function readTextManifest(entry: ZipEntry): Element {
  const text = decodeLeniently(readEntry(entry));
  let root: XmlElement | undefined;
  try {
    root = readElements(text);
  } catch (thrown) {
    unreadable(entry, errorMessage(thrown));
  }
  return root && localName(root.name) === 'manifest'
    ? withoutPrefixes(root)
    : unreadable(entry, 'it has no <manifest>');
}
