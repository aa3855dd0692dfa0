// Decides what the manifest merger is asked to do for an app, a test APK and a library.
import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import type { Manifest } from '../formats/manifest.js';
import { type Folders, moduleFolder } from '../model/layout.js';
import type { AndroidLibraryPart } from '../model/part.js';
import type { Apk, Library } from '../model/project.js';
import { failOnErrors } from '../support/diagnostic.js';
import { escapeMarkup } from '../support/markup.js';
import type { Workspace } from '../toolchain/workspace.js';
import { checkDemands, type Demands, offerOf } from './library-demands.js';
import { type Additions, mergeTask } from './merge-manifests.js';

/** From this level on, a device can load a native library straight from the APK, and a manifest can say so. */
const LOADS_FROM_APK = 23;
const TEST_LIBRARY = '<application><uses-library android:name="android.test.runner"/></application>';

export function mergedManifest(folders: Folders, module: Apk | Library): string {
  return join(moduleFolder(folders, module), 'AndroidManifest.xml');
}

interface Instrumentation {
  readonly runner: string;
  readonly targetPackage: string;
}

export interface ApkManifestOptions {
  readonly libraries: readonly AndroidLibraryPart[];
  readonly demands: readonly Demands[];
  readonly versionCode: number | undefined;
  readonly debuggable: boolean;
  /** Set for a test APK. */
  readonly instrumentation: Instrumentation | undefined;
  /** The class that installs further dex files on old devices, for an app that names no Application of its own. */
  readonly multidex: 'ANDROIDX' | 'SUPPORT' | undefined;
  /** Elements that the APK's features merge over its manifests. */
  readonly overlay: string | undefined;
}

function instrumentationElement(attributes: Readonly<Record<string, string | boolean>>): string {
  const written = Object.entries(attributes).map(([name, value]) => `android:${name}="${escapeMarkup(String(value))}"`);
  return `<instrumentation ${written.join(' ')}/>`;
}

/**
 * In a moz.build tree, a test manifest's own `<instrumentation>` is kept as it is. In a Gradle project, the variant's
 * settings override it.
 */
function testAdditions(apk: Apk, { runner, targetPackage }: Instrumentation, main: Manifest | undefined): Additions {
  const [own] = main?.instrumentations ?? [];
  if (!apk.plugin) {
    return {
      overrides: {},
      overlay: own ? undefined : instrumentationElement({ name: runner, targetPackage }) + TEST_LIBRARY,
    };
  }
  const settings = {
    targetPackage,
    handleProfiling: apk.handleProfiling ?? own?.handleProfiling ?? false,
    functionalTest: apk.functionalTest ?? own?.functionalTest ?? false,
  };
  const levels = `<uses-sdk android:minSdkVersion="${apk.minSdk}" android:targetSdkVersion="${apk.targetSdk}"/>`;
  const label = own?.label ?? `Tests for ${targetPackage}`;
  return {
    overrides: { runner, ...settings },
    placeholders: { instrumentationRunner: runner },
    base: levels + TEST_LIBRARY + instrumentationElement({ name: runner, ...settings, label }),
  };
}

function extractsNativeLibs(
  { extractNativeLibs, plugin, minSdk, compileSdk }: Apk,
  main: Manifest | undefined,
): boolean | undefined {
  if (!plugin) return extractNativeLibs ?? main?.extractNativeLibs ?? (minSdk < LOADS_FROM_APK ? undefined : false);
  // The merger keeps a value that a manifest gives, so this is only a default.
  return compileSdk < LOADS_FROM_APK ? undefined : (extractNativeLibs ?? minSdk < LOADS_FROM_APK);
}

export function apkManifestTask(workspace: Workspace, apk: Apk, options: ApkManifestOptions): Task {
  const { libraries, demands, versionCode, debuggable, instrumentation, multidex, overlay } = options;
  const { applicationId, versionName, minSdk, targetSdk, maxSdk, extractNativeLibs, handleProfiling, functionalTest } =
    apk;
  const identity = { package: applicationId, versionCode, versionName, minSdk, targetSdk, maxSdk };
  return mergeTask(workspace, apk, {
    output: mergedManifest(workspace, apk),
    libraries,
    features: [
      'REMOVE_TOOLS_DECLARATIONS',
      // Without this, a library that names no SDK level gives the app three permissions, as it does under Gradle.
      ...(apk.plugin ? [] : ['NO_IMPLICIT_PERMISSION_ADDITION']),
      ...(debuggable ? ['DEBUGGABLE'] : []),
      ...(multidex ? [`ADD_${multidex}_MULTIDEX_APPLICATION_IF_NO_NAME`] : []),
    ],
    inputs: {
      files: libraries.flatMap(({ android }) => android.metadata ?? []),
      values: {
        ...identity,
        ...instrumentation,
        extractNativeLibs,
        handleProfiling,
        functionalTest,
        overlay,
        offer: { ...offerOf(apk) },
        demands: demands.map(({ metadata }) => metadata),
      },
    },
    prepare(main) {
      failOnErrors(demands.flatMap((each) => checkDemands(each, apk)));
      const forTests = instrumentation && testAdditions(apk, instrumentation, main);
      return {
        overlay,
        ...forTests,
        overrides: { ...identity, extractNativeLibs: extractsNativeLibs(apk, main), ...forTests?.overrides },
      };
    },
  });
}

/** A library's manifest keeps its tools: markers, and the placeholders that only an app can fill. */
export function libraryManifestTask(workspace: Workspace, library: Library): Task {
  const { namespace, minSdk, targetSdk } = library;
  return mergeTask(workspace, library, {
    output: mergedManifest(workspace, library),
    libraries: [],
    features: [],
    inputs: { values: { targetSdk } },
    prepare: () => ({ overrides: { package: namespace, minSdk, targetSdk } }),
  });
}
