import { PAGE_SIZE } from '../../formats/elf.js';
import { groupBy, sortedBy, sum, unique } from '../../support/collections.js';
import { Failure } from '../../support/diagnostic.js';
import { dataOffset, type ZipEntry } from '../../support/zip-reader.js';
import { type DecodedVersionCode, decodeVersionCode } from '../../versioncode/scheme.js';
import { type Artifact, CATEGORIES, type Category, categoryOf, type Format, type ApkSignature } from './artifact.js';
import { type Declarations, declarationsOf } from './declarations.js';

export interface Counts {
  readonly name: string;
  readonly classes: number;
  /** The number of methods that are defined, not merely referred to. */
  readonly methods: number;
}

/** The description that `inspect` gives of an APK, an app bundle or an AAR. */
export interface Inspection extends Declarations {
  readonly path: string;
  readonly format: Format;
  readonly bytes: number;
  /** This is null unless the version code could have been derived from a build id. */
  readonly decodedVersionCode: DecodedVersionCode | null;
  /** An empty list means that the file has no native code, and runs on every ABI. */
  readonly abis: readonly string[];
  /** This is null for an AAR. */
  readonly signature: ApkSignature | null;
  /** Each check is null if it does not apply to the file. */
  readonly alignment: {
    /** This is true if an APK's uncompressed entries start at multiples of 4 bytes. */
    readonly entries: boolean | null;
    /** This is true if the 64-bit native libraries can be loaded on a device with 16 KB pages. */
    readonly pages16k: boolean | null;
  };
  /**
   * The counts for each dex file or jar. `references` counts method references, of which a dex file can have 65,536.
   */
  readonly code: readonly (Counts & { readonly references: number | null })[];
  readonly packages: readonly Counts[];
  /** The compressed size of each category, in bytes. */
  readonly sizes: Readonly<Record<Category, number>>;
}

export function isAligned(entry: ZipEntry, boundary: number): boolean {
  return entry.deflated || dataOffset(entry) % boundary === 0;
}

function decoded(code: number | null): DecodedVersionCode | null {
  try {
    return code === null ? null : decodeVersionCode(code);
  } catch (thrown) {
    if (thrown instanceof Failure) return null;
    throw thrown;
  }
}

function packageOf({ name }: { name: string }): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('.')));
}

function countsOf(name: string, classes: readonly { methods: number }[]): Counts {
  return { name, classes: classes.length, methods: sum(classes, ({ methods }) => methods) };
}

export function summarize(artifact: Artifact): Inspection {
  const { path, format, bytes, entries, manifest, signature, code, nativeLibraries } = artifact;
  const declarations = declarationsOf(manifest, format === 'aar');
  const byCategory = groupBy(entries, ({ name }) => categoryOf(format, name));
  const libraries64Bit = nativeLibraries.filter(({ elf }) => elf?.is64Bit);
  const byPackage = groupBy(
    code.flatMap(({ classes }) => classes),
    packageOf,
  );
  return {
    path,
    format,
    bytes,
    ...declarations,
    decodedVersionCode: decoded(declarations.versionCode),
    abis: unique(nativeLibraries.map(({ abi }) => abi)),
    signature: signature ?? null,
    alignment: {
      entries: format === 'apk' ? entries.every((entry) => isAligned(entry, 4)) : null,
      pages16k:
        libraries64Bit.length === 0
          ? null
          : libraries64Bit.every(
              ({ elf, entry }) =>
                (elf?.alignment ?? PAGE_SIZE) >= PAGE_SIZE && (format !== 'apk' || isAligned(entry, PAGE_SIZE)),
            ),
    },
    code: code.map(({ name, classes, references = null }) => ({ ...countsOf(name, classes), references })),
    packages: sortedBy(byPackage, ([name]) => name).map(([name, classes]) => countsOf(name, classes)),
    sizes: Object.fromEntries(
      CATEGORIES.map((category) => [category, sum(byCategory.get(category) ?? [], (entry) => entry.compressedSize)]),
    ) as Record<Category, number>,
  };
}
