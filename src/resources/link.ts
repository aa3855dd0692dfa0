// Links the compiled resources of an APK with aapt2, and converts the result for a device.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import { type Folders, moduleFolder } from '../model/layout.js';
import type { AndroidLibraryPart } from '../model/part.js';
import type { Apk, Library } from '../model/project.js';
import { type Diagnostic, fail, failOnErrors } from '../support/diagnostic.js';
import { isInside } from '../support/paths.js';
import type { Workspace } from '../toolchain/workspace.js';
import { compileJoinedPlurals, inLibrary } from './compile.js';
import { mergedManifest } from './manifest.js';
import { originOf, originsFile } from './manifest-origins.js';
import { explainingFrom, withHint } from './hints.js';

const EMPTY_ZIP_SIZE = 22;

/** The outputs of linking an APK's resources. */
export interface Linked {
  /** The archive with the compiled manifest, the resource table and the files of res/. */
  readonly archive: string;
  readonly symbols: string;
  /** The rules that keep the classes which the manifest and the layouts name. */
  readonly keepRules: string;
  readonly mainDexRules: string;
}

export function linked(folders: Folders, apk: Apk): Linked {
  const file = (name: string): string => join(moduleFolder(folders, apk), name);
  return {
    archive: file('resources.ap_'),
    symbols: file('R.txt'),
    keepRules: file('aapt2.pro'),
    mainDexRules: file('main-dex.pro'),
  };
}

/**
 * Returns the arguments that link these archives so that the first wins. aapt2 lets the last overlay win, so they are
 * reversed.
 */
export function overlays({ tools }: Workspace, { madeForAapt }: Apk | Library, archives: readonly string[]): string[] {
  const withEntries = archives.filter((archive) => statSync(archive).size > EMPTY_ZIP_SIZE);
  // aapt joined the items of two styles of one name.
  const flags = ['--auto-add-overlay', ...(madeForAapt ? [] : ['--override-styles-instead-of-overlaying'])];
  return [...flags, ...withEntries.reverse().flatMap((archive) => ['-R', tools.aapt2.path(archive)])];
}

export interface LinkOptions {
  /** The archives of the APK's own compiled resources, in order of precedence: the first wins. */
  readonly own: readonly string[];
  readonly libraries: readonly AndroidLibraryPart[];
  /** Those of `libraries` that are built from the tree. */
  readonly modules: readonly Library[];
  /** Whether to write the proto format, which R8 and bundletool read, and no device does. */
  readonly proto: boolean;
}

/** The Gradle plugin takes a density to mean the best match for it, so that no image is left with no version at all. */
function filterFlags({ resourceConfigs, plugin, origin }: Apk): string[] {
  const densities = plugin ? resourceConfigs.filter((config) => config.endsWith('dpi')) : [];
  const others = resourceConfigs.filter((config) => !densities.includes(config));
  if (densities.length > 1) {
    fail(`the resources can be filtered for one density, not for ${densities.join(' and ')}`, {
      span: origin,
      hint: 'leave one density in resConfigs',
    });
  }
  return [
    ...(others.length > 0 ? ['-c', others.join(',')] : []),
    ...densities.flatMap((density) => ['--preferred-density', density]),
  ];
}

/** Returns the flags that make aapt2 accept what aapt did, and link it as aapt did. */
function aaptFlags({ compileSdk, minSdk }: Apk): string[] {
  // aapt copied a layout for the attributes of level 17 and later only. With no min SDK, aapt2 would copy every layout.
  const copiesLayouts = compileSdk >= (minSdk === 1 ? 21 : 17);
  const keepsAll = ['--no-resource-removal', '--no-resource-deduping'];
  return ['--warn-manifest-validation', ...keepsAll, ...(copiesLayouts ? [] : ['--no-auto-version'])];
}

export function linkTask(workspace: Workspace, apk: Apk, { own, libraries, modules, proto }: LinkOptions): Task {
  const { aapt2 } = workspace.tools;
  const platform = workspace.tools.platform(apk);
  const manifest = mergedManifest(workspace, apk);
  const archives = [...own, ...libraries.flatMap(({ android }) => android.resources)];
  const outputs = linked(workspace, apk);
  const joining = apk.madeForAapt ? [apk, ...modules] : [];
  const flags = [
    // The support libraries draw vectors on old devices, and need them whole.
    '--no-version-vectors',
    ...['--no-proguard-location-reference', '--proguard-minimal-keep-rules'],
    ...(proto ? ['--proto-format', '--exclude-sources'] : []),
    ...filterFlags(apk),
    ...(apk.madeForAapt ? aaptFlags(apk) : []),
    ...['apk', ...(apk.noCompress ?? [])].flatMap((ending) => (ending ? ['-0', ending] : ['--no-compress'])),
  ];
  return {
    name: `link:${apk.id}`,
    origin: apk.origin,
    inputs: {
      files: [manifest, ...archives, ...joining.flatMap(({ resDirs }) => resDirs)],
      orderOnly: [originsFile(manifest)],
      values: { aapt2: aapt2.id, platform: platform.id, flags },
    },
    outputs: Object.values(outputs) as string[],
    cost: 1,
    async run(context) {
      const { output, warn } = context;
      const plurals = await compileJoinedPlurals(aapt2, joining, context);
      const found = await aapt2.run('link', output(outputs.archive), [
        ...flags,
        ...['-I', await platform.resources(), '--manifest', manifest],
        ...['--output-text-symbols', output(outputs.symbols)],
        ...['--proguard', output(outputs.keepRules), '--proguard-main-dex', output(outputs.mainDexRules)],
        ...overlays(workspace, apk, [...plurals, ...archives]),
      ]);
      const libraryOf = ({ span }: Diagnostic): AndroidLibraryPart | undefined =>
        span?.file.includes('.zip@') ? libraries.find(({ folder }) => isInside(folder, span.file)) : undefined;
      const explain = explainingFrom(apk.resDirs);
      const explained = (diagnostic: Diagnostic): Diagnostic => {
        const library = libraryOf(diagnostic);
        const span = diagnostic.span && originOf(diagnostic.span, workspace);
        return library ? inLibrary(withHint(diagnostic), library) : explain({ ...diagnostic, span });
      };
      failOnErrors(found.map(explained));
      found
        .filter((diagnostic) => !libraryOf(diagnostic))
        .map(explained)
        .forEach(warn);
    },
  };
}

/** Converts linked resources to the form that a device reads. A release also gets short paths, as under Gradle. */
export function convertTask(
  { tools: { aapt2 } }: Workspace,
  apk: Apk,
  input: string,
  output: string,
  { proto, release }: { proto: boolean; release: boolean },
): Task {
  return {
    name: `convert:${apk.id}`,
    origin: apk.origin,
    inputs: { files: [input], values: { aapt2: aapt2.id, proto, release } },
    outputs: [output],
    cost: 0.5,
    async run(context) {
      const binary = !proto ? input : release ? join(context.scratch(), 'binary.ap_') : context.output(output);
      if (proto) failOnErrors(await aapt2.run('convert', binary, ['--output-format', 'binary', input]));
      if (release)
        failOnErrors(await aapt2.run('optimize', context.output(output), ['--shorten-resource-paths', binary]));
    },
  };
}
