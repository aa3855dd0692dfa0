import { ELF_MACHINES, PAGE_SIZE } from '../../formats/elf.js';
import { groupBy, unique } from '../../support/collections.js';
import { type Diagnostic, error } from '../../support/diagnostic.js';
import type { Artifact, NativeLibrary } from './artifact.js';
import { applicationOf, type Declarations } from './declarations.js';
import { attribute } from './manifest.js';
import { isAligned } from './summary.js';

const SMALL_PAGE = 4096;
/** An app that targets this level must support 16 KB pages to be published. */
const LARGE_PAGES_REQUIRED = 35;
/** From this API level on, no device prefers armeabi to armeabi-v7a, and none was sold with MIPS. */
const FOUR_ABIS = 21;

/**
 * Checks that each library exists for every ABI. A device installs the libraries of one ABI only, and does not fall
 * back on another ABI for one that is missing.
 */
function checkEveryAbi(libraries: readonly NativeLibrary[], minSdk: number): Diagnostic[] {
  const all = unique(libraries.map(({ abi }) => abi));
  const isObsolete = (abi: string): boolean =>
    minSdk >= FOUR_ABIS && (abi.startsWith('mips') || (abi === 'armeabi' && all.includes('armeabi-v7a')));
  const abis = all.filter((abi) => abi in ELF_MACHINES && !isObsolete(abi));
  return [...groupBy(libraries, ({ name }) => name)].flatMap(([name, copies]) => {
    const lacking = abis.filter((abi) => !copies.some((copy) => copy.abi === abi)).join(', ');
    if (!lacking) return [];
    return error(`${name} is there for ${copies.map(({ abi }) => abi).join(', ')}, but not for ${lacking}`, {
      hint: `build it for ${lacking} too, or leave that out with ANDROID_ABI_FILTERS (in Gradle, abiFilters)`,
    });
  });
}

function checkMachine({ entry, abi, elf }: NativeLibrary): Diagnostic[] {
  if (!elf || !(abi in ELF_MACHINES) || elf.machine === ELF_MACHINES[abi]) return [];
  const real = Object.keys(ELF_MACHINES).find((name) => ELF_MACHINES[name] === elf.machine);
  return [error(`${entry.name} is built for ${real ?? `ELF machine ${elf.machine}`}`, { hint: `build it for ${abi}` })];
}

export function checkNativeLibraries(artifact: Artifact, { minSdk, targetSdk }: Declarations): Diagnostic[] {
  const { format, manifest, nativeLibraries } = artifact;
  const isLoadedInPlace = format === 'apk' && attribute(applicationOf(manifest), 'extractNativeLibs') === 'false';
  const severity = (targetSdk ?? LARGE_PAGES_REQUIRED) >= LARGE_PAGES_REQUIRED ? 'error' : 'warning';
  const realign = 'run zipalign -P 16 4 on the APK before it is signed';

  const checkPlace = ({ entry, elf }: NativeLibrary): Diagnostic[] => {
    if (entry.deflated || !isAligned(entry, SMALL_PAGE)) {
      const fault = entry.deflated ? 'is compressed' : 'does not start on a page';
      const hint = entry.deflated ? 'store it uncompressed, or drop extractNativeLibs="false"' : realign;
      return [error(`${entry.name} ${fault}, and the manifest has extractNativeLibs="false"`, { hint })];
    }
    if (!elf?.is64Bit || isAligned(entry, PAGE_SIZE)) return [];
    return [{ severity, message: `${entry.name} does not start on a 16 KB page of the APK`, hint: realign }];
  };
  const checkSegments = ({ entry, elf }: NativeLibrary): Diagnostic[] => {
    const { is64Bit, alignment = PAGE_SIZE } = elf ?? {};
    if (!is64Bit || alignment >= PAGE_SIZE) return [];
    const message = `${entry.name} has segments aligned to ${alignment} bytes, so a device with 16 KB pages cannot load it`;
    return [{ severity, message, hint: `link it with -Wl,-z,max-page-size=${PAGE_SIZE}` }];
  };
  return [
    ...checkEveryAbi(nativeLibraries, minSdk),
    ...nativeLibraries.flatMap((library) => [
      ...checkMachine(library),
      ...(isLoadedInPlace ? checkPlace(library) : []),
      ...checkSegments(library),
    ]),
  ];
}
