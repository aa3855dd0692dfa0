// Plans the files that an APK packs beside its code and resources, and the APKs and the bundle themselves.
import { join } from 'node:path';
import { assetsTask } from '../apk/assets.js';
import { bundleTask } from '../apk/bundle.js';
import { javaResourcesTask } from '../apk/java-resources.js';
import type { OwnedSources } from '../apk/packed-files.js';
import { nativeLibrariesTask } from '../apk/native-libraries.js';
import { type ApkFile, type Contents, packTask } from '../apk/pack.js';
import { debugKey, type Key } from '../apk/signing.js';
import { storesDex } from '../dex/merge.js';
import type { Task } from '../engine/task.js';
import { ELF_MACHINES } from '../formats/elf.js';
import type { Abi } from '../model/abi.js';
import { distPath, moduleFolder } from '../model/layout.js';
import { type FileSource, jarsOf, type Part } from '../model/part.js';
import type { Apk, Module } from '../model/project.js';
import { mergedManifest } from '../resources/manifest.js';
import { fail, failOnErrors } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import { isInside } from '../support/paths.js';
import { checkDistinctCodes } from '../versioncode/version-code.js';
import { PACKED } from './modules.js';
import type { Planner } from './planner.js';
import type { ApkSpec } from './apk-spec.js';

export interface PlannedApk extends ApkFile {
  readonly module: Apk;
  readonly task: Task;
  /** Whether this build asks for its ABI. */
  readonly selected: boolean;
  readonly signed: boolean;
  readonly manifest: string;
  /** Every jar of its code. */
  readonly jars: readonly string[];
}

export interface ApkPlan {
  readonly apks: readonly PlannedApk[];
  readonly bundle: Task | undefined;
  readonly mapping: string | undefined;
}

type PackedFiles = Pick<Contents, 'assets' | 'nativeLibraries' | 'javaResources'>;

/** A jar may carry native libraries as an APK does, and so may the resources of a module that is built into a jar. */
function nativeSourcesOf({ kind, android, jars }: Part, module: Module | undefined): readonly FileSource[] {
  if (android) return android.jni;
  if (module) return module.java.resourceDirs.map((dir) => ({ path: join(dir, 'lib') }));
  return kind === 'library' ? jars.map((path) => ({ path, prefix: 'lib/' })) : [];
}

/** A bundle, and an APK for all ABIs, hold the libraries of more ABIs than the app is split by. */
function nativeAbis({ apk, bundles }: ApkSpec): readonly string[] {
  const isSplitOnly = apk.abis.length > 0 && !apk.universalApk && !(bundles && apk.plugin);
  return isSplitOnly ? apk.abis : (apk.abiFilters ?? Object.keys(ELF_MACHINES));
}

function hasSourcesAmongResources({ java, kotlin }: Module): boolean {
  const sources = [...java.sources, ...(kotlin?.sources ?? [])];
  return java.resourceDirs.some((folder) => sources.some((source) => isInside(folder, source)));
}

export function planPackedFiles({ workspace, modules, parts, add }: Planner, spec: ApkSpec): PackedFiles {
  const { apk, packed } = spec;
  const from = (owners: readonly Part[], sourcesOf: typeof nativeSourcesOf): OwnedSources[] =>
    owners.map((part) => {
      const module = part.kind === 'module' ? modules.get(part.name) : undefined;
      const plugin = module?.kind === 'jar' ? undefined : module?.plugin;
      const hidesSources =
        plugin !== undefined || (module?.resolution !== undefined && hasSourcesAmongResources(module));
      return {
        owner: { label: part.label, origin: part.origin, isApk: module === apk, plugin, hidesSources },
        sources: sourcesOf(part, module),
      };
    });
  const target = apk.testTarget === undefined ? undefined : modules.get(apk.testTarget);
  const hasTestOnly = target && target.kind !== 'jar' && target.plugin?.nativeLibraries.testOnly.length;
  const tested = hasTestOnly ? [parts.of(target), ...(spec.app ? parts.closure(target, PACKED) : [])] : [];
  // For native libraries and Java resources, the Gradle plugin takes the project's modules before all else.
  const isModule = ({ kind }: Part): boolean => kind === 'module';
  const modulesFirst = apk.plugin ? [...packed.filter(isModule), ...packed.filter((part) => !isModule(part))] : packed;
  const native = {
    sources: from(modulesFirst, nativeSourcesOf),
    tested: from(tested, nativeSourcesOf),
    manifest: mergedManifest(workspace, apk),
    abis: nativeAbis(spec),
  };

  const file = (name: string): string => join(moduleFolder(workspace, apk), `${name}.zip`);
  const outputs = { assets: file('assets'), nativeLibraries: file('native'), javaResources: file('java-resources') };
  add(
    assetsTask(
      apk,
      from(packed, ({ android }) => android?.assets ?? []),
      outputs.assets,
    ),
  );
  add(nativeLibrariesTask(apk, native, outputs.nativeLibraries));
  add(
    javaResourcesTask(
      apk,
      from(modulesFirst, (part) => part.javaResources),
      outputs.javaResources,
    ),
  );
  return outputs;
}

/** A test APK must be signed with the key of its app. */
async function keyOf({ workspace, options }: Planner, { apk, app }: ApkSpec): Promise<Key | undefined> {
  const { signing } = app ?? apk;
  if (options.release && options.releaseKey) return options.releaseKey;
  if (signing === 'debug' || (!signing && !options.release)) return debugKey(workspace.tools);
  if (signing?.origin && !isFile(signing.keystore)) {
    const setting = apk.ant ? 'key.store' : 'storeFile';
    const hint = options.release ? `correct ${setting}, or sign with --keystore FILE` : `correct ${setting}`;
    fail(`the keystore ${signing.keystore} does not exist`, { span: signing.origin, hint });
  }
  return signing;
}

/** Plans one APK for each ABI, and the bundle. The last argument has the resources in the form that a bundle holds. */
export async function planPackages(
  planner: Planner,
  spec: ApkSpec,
  archives: Omit<Contents, 'storeDex' | 'manifest'>,
  { resources, mapping }: { readonly resources: string; readonly mapping: string | undefined },
): Promise<ApkPlan> {
  const { workspace, add, log } = planner;
  const { apk } = spec;
  const key = await keyOf(planner, spec);
  const manifest = mergedManifest(workspace, apk);
  const contents = { ...archives, manifest, storeDex: apk.storeDex ?? storesDex(apk) };
  const pathOf = (kind: 'apk' | 'aab', abi?: Abi): string =>
    distPath(workspace, kind, `${[apk.name, abi, !key && 'unsigned'].filter(Boolean).join('-')}.${kind}`);
  const facts = { module: apk, signed: !!key, manifest, jars: jarsOf(spec.packed) };

  const abis = apk.abis.length === 0 || apk.universalApk ? [...apk.abis, undefined] : apk.abis;
  const apks = abis.map((abi): PlannedApk => {
    const file = { path: pathOf('apk', abi), abi, versionCode: spec.versionCode(abi) };
    const task = add(packTask(workspace.tools, apk, contents, file, key));
    return { ...file, ...facts, task, selected: abi === undefined || apk.selectedAbis.includes(abi) };
  });
  const selected = apks.filter((each) => each.selected);
  const collisions = checkDistinctCodes(apk, selected);
  failOnErrors(collisions);
  for (const diagnostic of collisions) log({ action: 'diagnostic', diagnostic });

  if (!spec.bundles) return { apks, bundle: undefined, mapping };
  const bundle = bundleTask(workspace.tools, apk, { ...contents, resources }, { path: pathOf('aab'), mapping, key });
  return { apks, bundle: add(bundle), mapping };
}
