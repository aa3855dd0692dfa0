import { readFileSync } from 'node:fs';
import type { Task, TaskContext } from '../engine/task.js';
import { type Elf, ELF_MACHINES, PAGE_SIZE, readElf } from '../formats/elf.js';
import { packagingMatcher } from '../formats/packaging-glob.js';
import { aaptIgnore } from '../formats/aapt-ignore.js';
import { type PluginRules, USUALLY_IGNORED } from '../model/plugin-rules.js';
import type { Apk } from '../model/project.js';
import { groupBy, sortedBy } from '../support/collections.js';
import { type Diagnostic, error, failOnErrors, type Span, warning } from '../support/diagnostic.js';
import { isJunk } from '../support/files.js';
import { writeZip } from '../support/zip-writer.js';
import {
  conflictAmong,
  filesOf,
  type PackedFile,
  mozbuildMatcher,
  type OwnedSources,
  ownership,
  pathsOf,
  readHeader,
} from './packed-files.js';

const REMEDIES = 'ANDROID_PACKAGING_PICK_FIRSTS or ANDROID_PACKAGING_EXCLUDES (in Gradle, to packaging.jniLibs)';

interface NativeLibrary extends PackedFile {
  readonly abi: string;
  readonly elf: Elf | undefined;
}

function describe({ name, content, owner }: PackedFile): string {
  return 'file' in content ? 'this library' : `${name} of ${owner.label}`;
}

function spanOf({ content, owner }: PackedFile): Span {
  return 'file' in content ? { file: content.file } : owner.origin;
}

function checkMachine(library: NativeLibrary): Diagnostic[] {
  const { abi, elf } = library;
  const details = { span: spanOf(library) };
  if (!elf) return [warning(`${describe(library)} is not an ELF library, so no device can load it`, details)];
  if (elf.machine === ELF_MACHINES[abi]) return [];
  const real = Object.keys(ELF_MACHINES).find((name) => ELF_MACHINES[name] === elf.machine);
  const hint = real ? `move it to ${real}/, or build it for ${abi}` : `build it for ${abi}`;
  return [
    error(
      `${describe(library)} is built for ${real ?? `ELF machine ${elf.machine}`}, but lies in the folder for ${abi}`,
      { ...details, hint },
    ),
  ];
}

/**
 * Warns of libraries that a device with 16 KB pages cannot load. Such a device is 64-bit, so a 32-bit library is
 * checked only if there is no 64-bit library of the same name.
 */
function checkAlignment(libraries: readonly NativeLibrary[]): Diagnostic[] {
  const fileName = ({ name }: NativeLibrary): string => name.slice(name.indexOf('/'));
  const names64Bit = new Set(libraries.filter(({ elf }) => elf?.is64Bit).map(fileName));
  return libraries.flatMap((library) => {
    const { alignment = PAGE_SIZE, is64Bit } = library.elf ?? {};
    if (alignment >= PAGE_SIZE || (!is64Bit && names64Bit.has(fileName(library)))) return [];
    return warning(
      `${describe(library)} has segments aligned to ${alignment} bytes, so a device with 16 KB pages cannot load it`,
      {
        span: spanOf(library),
        hint: `link it with -Wl,-z,max-page-size=${PAGE_SIZE}`,
      },
    );
  });
}

/**
 * These patterns select the files to pack, by their `ABI/NAME` paths. In a Gradle project, wrap.sh is a Java resource.
 */
const PACKED_NAMES = {
  mozbuild: /^[^/]+\/([^/]+\.so|wrap\.sh)$/,
  plugin: /^[^/]+\/[^/]+\.so$/,
  ant: /^[^/]+\/[^/]+\.(so|bc)$/i,
  debuggableAnt: /^[^/]+\/([^/]+\.(so|bc)|gdbserver)$/i,
};

function packedNames({ plugin, ant, debuggable }: Apk): RegExp {
  if (ant) return debuggable ? PACKED_NAMES.debuggableAnt : PACKED_NAMES.ant;
  return plugin ? PACKED_NAMES.plugin : PACKED_NAMES.mozbuild;
}

/** Returns a test for whether a module's packaging rules keep a library. Libraries have names like `x86/liba.so`. */
function keeps(
  { excludes, pickFirsts }: Pick<PluginRules['nativeLibraries'], 'excludes' | 'pickFirsts'>,
  matcher: typeof packagingMatcher,
): (file: PackedFile) => boolean {
  const [isPicked, isExcluded] = [matcher(pickFirsts), matcher(excludes)];
  return ({ name }) => isPicked(`lib/${name}`) || !isExcluded(`lib/${name}`);
}

/** Returns the native libraries of one module or AAR. A Gradle module filters them by its own packaging rules first. */
function librariesOfOwner(apk: Apk, sources: OwnedSources, context: TaskContext): PackedFile[] {
  const { plugin } = sources.owner;
  const names = packedNames(apk);
  const files = filesOf(sources, context).filter(({ name }) => names.test(name));
  if (!apk.plugin) return files.filter(({ name }) => !name.split('/').some(isJunk));
  if (!plugin) return files;
  const isIgnored = aaptIgnore(USUALLY_IGNORED);
  return files.filter(keeps(plugin.nativeLibraries, packagingMatcher)).filter(({ name }) => !isIgnored(name));
}

/** A library that a module marks `testOnly` goes into that module's test APK alone. */
function librariesOf(apk: Apk, { sources, tested }: NativeInputs, context: TaskContext): PackedFile[] {
  const testOnlyIn = (plugin: PluginRules | undefined): ((file: PackedFile) => boolean) => {
    const matches = packagingMatcher(plugin?.nativeLibraries.testOnly ?? []);
    return ({ name }) => matches(`lib/${name}`);
  };
  const isTestOnly = testOnlyIn(apk.plugin);
  const usual = sources.flatMap((each) => {
    const isOwnersTestOnly = testOnlyIn(each.owner.plugin);
    return librariesOfOwner(apk, each, context).filter((file) => !isOwnersTestOnly(file) && !isTestOnly(file));
  });
  return [
    ...usual,
    ...tested.flatMap((each) => librariesOfOwner(apk, each, context)).filter(testOnlyIn(tested[0]?.owner.plugin)),
  ];
}

export interface NativeInputs {
  readonly sources: readonly OwnedSources[];
  /** For a test APK, these are the sources of the tested module and its libraries. The module's own come first. */
  readonly tested: readonly OwnedSources[];
  /** The merged manifest, which says whether the libraries are compressed. */
  readonly manifest: string;
  /** Only the libraries for these ABIs are packed. */
  readonly abis: readonly string[];
}

/** Checks an APK's native libraries, and packs those of all its ABIs as `lib/ABI/NAME`. */
export function nativeLibrariesTask(apk: Apk, inputs: NativeInputs, output: string): Task {
  const { manifest, abis } = inputs;
  const sources = [...inputs.sources, ...inputs.tested];
  const { excludes, pickFirsts } = apk.plugin?.nativeLibraries ?? apk.packaging;
  const matcher = apk.plugin ? packagingMatcher : mozbuildMatcher;
  const owners = ownership(sources, ({ nativeLibraries }) => ({ ...nativeLibraries }));
  return {
    name: `native:${apk.id}`,
    origin: apk.origin,
    inputs: {
      files: [manifest, ...pathsOf(sources)],
      values: { excludes, pickFirsts, abis, owners, names: packedNames(apk).source },
    },
    outputs: [output],
    async run(context) {
      const isPicked = matcher(pickFirsts);
      const abiOf = ({ name }: PackedFile): string => name.slice(0, name.indexOf('/'));
      const found = librariesOf(apk, inputs, context)
        .filter(keeps({ excludes, pickFirsts }, matcher))
        .filter((file) => abis.includes(abiOf(file)));
      const libraries: NativeLibrary[] = [];
      const diagnostics: Diagnostic[] = [];
      for (const [entry, files] of sortedBy(
        groupBy(found, ({ name }) => `lib/${name}`),
        ([key]) => key,
      )) {
        const [first] = files;
        if (!first) continue;
        const library = { ...first, abi: abiOf(first), elf: readElf(await readHeader(first)) };
        libraries.push(library);
        const conflict = isPicked(entry) ? undefined : conflictAmong(entry, files, apk.ant ? undefined : REMEDIES);
        diagnostics.push(...(conflict ? [conflict] : []), ...(entry.endsWith('.so') ? checkMachine(library) : []));
      }
      failOnErrors(diagnostics);
      const deflate = !/\bandroid:extractNativeLibs="false"/.test(readFileSync(manifest, 'utf8'));
      [...diagnostics, ...(deflate ? [] : checkAlignment(libraries))].forEach(context.warn);
      await writeZip(
        context.output(output),
        libraries.map(({ name, content }) => ({
          name: `lib/${name}`,
          content,
          deflate,
        })),
      );
    },
  };
}
