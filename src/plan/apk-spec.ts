import { NATIVE_MULTIDEX } from '../dex/settings.js';
import type { Abi } from '../model/abi.js';
import type { Part } from '../model/part.js';
import type { Apk } from '../model/project.js';
import { rPart } from '../resources/r-classes.js';
import { fail } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import { readText } from '../support/text.js';
import { versionCodeFor } from '../versioncode/version-code.js';
import { checkNeedsNoJetifier } from './jetifier.js';
import { PACKED } from './modules.js';
import type { Planner, PlanOptions } from './planner.js';

/** What goes into an APK, and how it is made. All of the APK's stages read this, so they cannot disagree. */
export interface ApkSpec {
  readonly apk: Apk;
  /** For a test APK, this is the app that it instruments. */
  readonly app: Apk | undefined;
  /** The APK's own part, its R and then its libraries, in order of precedence: the first wins. */
  readonly packed: readonly Part[];
  /**
   * The parts that the code uses but the APK does not hold: those of the instrumented app, and the compile-only ones.
   */
  readonly unpacked: readonly Part[];
  readonly debuggable: boolean;
  readonly shrinksCode: boolean;
  readonly shrinksResources: boolean;
  readonly bundles: boolean;
  /** Whether resources are linked as protocol buffers, which R8 and bundletool read. */
  readonly proto: boolean;
  /** The library that installs further dex files, where a device needs one. */
  readonly multidexLibrary: 'ANDROIDX' | 'SUPPORT' | undefined;
  readonly versionCode: (abi?: Abi) => number | undefined;
}

export function apkSpecOf({ workspace, options, modules, parts }: Planner, apk: Apk): ApkSpec {
  const partsOf = (module: Apk): Part[] => {
    const r = rPart(workspace, module);
    return [parts.of(module), r, ...without(parts.closure(module, PACKED), [r])];
  };
  const app = modules.appOf(apk);
  const inApp = app ? partsOf(app) : [];
  const packed = without(partsOf(apk), inApp);
  checkNeedsNoJetifier(apk, packed);

  const { minify, proguardFiles, role } = app ?? apk;
  const shrinksCode = role === 'app' && (minify ?? (options.release && proguardFiles.length > 0));
  const shrinksResources = shrinksCode && apk.shrinkResources && !app;
  const bundles = options.bundle && apk.role === 'app';
  if (bundles) checkHasVersionCode(apk);
  const needs = (library: string): boolean =>
    apk.minSdk < NATIVE_MULTIDEX && [...packed, ...inApp].some(({ key }) => key === library);
  return {
    apk,
    app,
    packed,
    unpacked: without([...inApp, ...parts.closure(apk, ['compileOnly', 'boot'])], packed),
    debuggable: isDebuggable(apk, options),
    shrinksCode,
    shrinksResources,
    bundles,
    proto: bundles || shrinksResources,
    multidexLibrary: needs('androidx.multidex:multidex')
      ? 'ANDROIDX'
      : needs('com.android.support:multidex')
        ? 'SUPPORT'
        : undefined,
    versionCode: (abi) => versionCodeOf(apk, options, abi),
  };
}

export function isDebuggable({ debuggable, role }: Apk, { release }: PlanOptions): boolean {
  return debuggable ?? (!release || role === 'test');
}

/** Returns undefined if the build files leave the version code to the manifest. */
export function versionCodeOf({ versionCode, minSdk }: Apk, { buildId }: PlanOptions, abi?: Abi): number | undefined {
  return versionCode && versionCodeFor(versionCode, abi, minSdk, buildId);
}

/** Returns the parts that `others` lacks. Two versions of one library count as the same part. */
export function without<P extends Part>(parts: readonly P[], others: readonly Part[]): P[] {
  const keys = new Set(others.map(({ key }) => key));
  return parts.filter(({ key }) => !keys.has(key));
}

/**
 * Fails early if a bundle has no version code, which bundletool would report only after R8 has run. A manifest that has
 * yet to be generated is assumed to have one.
 */
function checkHasVersionCode({ versionCode, manifest, manifestOverlays = [], name, origin }: Apk): void {
  const mayDeclare = (file: string): boolean => !isFile(file) || readText(file).includes(':versionCode');
  if (versionCode !== undefined || [manifest ?? [], manifestOverlays].flat().some(mayDeclare)) return;
  fail(`an app bundle needs a version code, and ${name} has none`, {
    span: origin,
    hint: 'set ANDROID_VERSION_CODE (in Gradle, versionCode)',
  });
}
