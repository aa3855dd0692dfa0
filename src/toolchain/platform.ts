// Gives the Android platform to compile and link against: an installed SDK's, or else one made from published jars.
import { join } from 'node:path';
import type { Module } from '../model/project.js';
import { once, required, unique } from '../support/collections.js';
import { fail, warning } from '../support/diagnostic.js';
import { digestOf } from '../support/digest.js';
import { isFile, listFiles } from '../support/files.js';
import { readJson, writeJson } from '../support/json.js';
import type { Log } from '../support/log.js';
import { readZip } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import type { Downloads } from './downloads.js';
import { installedDigest } from './installed.js';
import type { Jdk } from './jdk.js';
import { OPTIONAL_LIBRARY_PINS, type Pin, PLATFORM_PINS, SIGNATURE_PINS, STUB_PINS, WORKER_PINS } from './pins.js';
import { findPlatform } from './sdk.js';
import type { Worker } from './worker.js';

/**
 * A jar on one of the worker's class paths. If `packages` is set, only the packages that match this regular expression
 * are visible.
 */
export interface ClassPathJar {
  readonly path: string;
  readonly packages?: string;
}

export type PlatformRequest = Pick<Module, 'compileSdk' | 'sdkPlatform' | 'origin'>;

/** The Android platform at one API level. */
export interface Platform {
  readonly id: string;
  /** Whether it comes from an installed SDK. */
  readonly isInstalled: boolean;
  /** A sentence for the user, which is set if this stands in for the platform that was asked for. */
  readonly substitution?: string;
  /** The SDK's list of the framework's types, for aidl. */
  readonly frameworkAidl: string | undefined;
  /** Returns the jars of the API that apps may use, including java.*. */
  publicApi(): Promise<ClassPathJar[]>;
  /** Returns the framework, with its hidden APIs if this platform has them. It may lack java.*. */
  classes(): Promise<ClassPathJar>;
  /**
   * Returns android.test, JUnit 3, Apache HTTP and an SDK's other optional libraries. They go last on a class path, so
   * that an app's own copy wins.
   */
  optionalLibraries(): Promise<ClassPathJar[]>;
  /**
   * Whether it has the optional library that `useLibrary` calls by this name. Those that every platform has need no
   * check.
   */
  hasLibrary(name: string): boolean;
  /** Returns the archive of the framework's resources, which aapt2 links against. */
  resources(): Promise<string>;
}

export interface PlatformTools {
  readonly sdk: string | undefined;
  readonly jdk: Jdk;
  readonly downloads: Downloads;
  readonly worker: Worker;
  readonly log: Log;
}

/** android-all also has private copies of common libraries, which must not hide an app's own. */
const FRAMEWORK_PACKAGES =
  '^(android(?!/support)|com/android/(?!server)|dalvik|libcore|javax/microedition|org/(json|xmlpull|apache/http))';

/** Before this level, TargetApi and SuppressLint came in a jar among the SDK's tools. */
const HAS_ANNOTATIONS = 16;

/** Returns the API levels that have a pin, the lowest first. */
function levelsOf(pins: Readonly<Record<number, Pin>>): number[] {
  return Object.keys(pins).map(Number);
}

export function platformFor(request: PlatformRequest, tools: PlatformTools): Platform {
  const { compileSdk, sdkPlatform, origin } = request;
  const { sdk, log } = tools;
  const exact = sdk && sdkPlatform && findPlatform(sdk, sdkPlatform);
  const folder = exact ? exact : sdk && findPlatform(sdk, `android-${compileSdk}`);
  const platform = folder ? installedPlatform(folder, request, tools) : fetchedPlatform(request, tools);
  if (exact || !sdkPlatform) return platform;
  const standIn = folder ? `the SDK's android-${compileSdk}` : `platform ${compileSdk}, made from android-all,`;
  const substitution = `${sdkPlatform} is not installed, so ${standIn} stands in for it`;
  const hint = `what ${sdkPlatform} added may not compile; point ANDROID_HOME at an SDK that has platforms/${sdkPlatform}`;
  log({ action: 'diagnostic', diagnostic: warning(substitution, { span: origin, hint }) });
  return { ...platform, substitution };
}

function installedPlatform(folder: string, request: PlatformRequest, tools: PlatformTools): Platform {
  const { downloads, sdk = '' } = tools;
  const [jar, optional, aidl] = [join(folder, 'android.jar'), join(folder, 'optional'), join(folder, 'framework.aidl')];
  const annotations = join(sdk, 'tools', 'support', 'annotations.jar');
  const lacksAnnotations = request.compileSdk < HAS_ANNOTATIONS;
  const optionalJars = listFiles(optional)
    .filter((name) => name.endsWith('.jar'))
    .map((name) => join(optional, name))
    .concat(lacksAnnotations && isFile(annotations) ? [annotations] : []);
  const digest = digestOf([jar, ...optionalJars].map((file) => installedDigest(downloads, file)).join());
  const hasCoreLibrary = async (): Promise<boolean> =>
    readJson(
      await downloads.derive('has-core-library.json', [digest], (path) => {
        const found = readZip(jar).some(({ name }) => name === 'java/lang/Object.class');
        writeJson(path, found);
        return Promise.resolve();
      }),
    );
  return {
    id: `SDK platform ${request.compileSdk}, ${digest}`,
    isInstalled: true,
    frameworkAidl: isFile(aidl) ? aidl : undefined,
    // An SDK that was put together by hand may hold the framework alone.
    publicApi: once(async () => [
      { path: jar },
      ...((await hasCoreLibrary()) ? [] : await fetchedPlatform(request, tools).publicApi()),
    ]),
    classes: () => Promise.resolve({ path: jar }),
    optionalLibraries: async () => [
      ...optionalJars.map((path) => ({ path })),
      ...(lacksAnnotations && !optionalJars.includes(annotations) ? [await fetchedAnnotations(downloads)] : []),
    ],
    hasLibrary: (name) => optionalJars.includes(join(optional, listedLibraries(optional).get(name) ?? `${name}.jar`)),
    resources: () => Promise.resolve(jar),
  };
}

/** Fetches the annotations for a current SDK, which no longer has the tools folder that came with its old platforms. */
async function fetchedAnnotations(downloads: Downloads): Promise<ClassPathJar> {
  const path = await downloads.fetch(required(STUB_PINS[HAS_ANNOTATIONS], 'stubs'));
  return { path, packages: '^android/annotation$' };
}

/** Returns the jar of each of a platform's optional libraries, by the library's name. */
function listedLibraries(optional: string): Map<string, string> {
  try {
    return new Map(
      readJson<{ name: string; jar: string }[]>(join(optional, 'optional.json')).map(({ name, jar }) => [name, jar]),
    );
  } catch {
    return new Map();
  }
}

/**
 * Returns the level whose public API a fetched platform offers. An extension holds parts of the next level, so it
 * counts as that.
 */
function apiLevelOf({ compileSdk, sdkPlatform = '' }: PlatformRequest): { api: number; minor: number } {
  const api = Math.max(compileSdk + (sdkPlatform.includes('-ext') ? 1 : 0), 1);
  return { api, minor: /\.[1-9]/.test(sdkPlatform) ? 1 : 0 };
}

/** Returns the API lists of this level, or else those of the nearest level on each side. */
function signaturesAround(api: number): Pin[] {
  const levels = levelsOf(SIGNATURE_PINS);
  const nearest = unique([levels.findLast((level) => level <= api), levels.find((level) => level >= api)]);
  return nearest.flatMap((level) => (level === undefined ? [] : [required(SIGNATURE_PINS[level], 'signatures')]));
}

/** Makes a platform from published jars. A level for which none was published is cut out of the next higher one. */
function fetchedPlatform(request: PlatformRequest, { downloads, worker, jdk, log }: PlatformTools): Platform {
  const { compileSdk, origin } = request;
  const levels = levelsOf(PLATFORM_PINS);
  const source = levels.find((level) => level >= compileSdk) ?? compileSdk;
  const pin =
    PLATFORM_PINS[source] ??
    fail(`droidpkg cannot fetch platform ${compileSdk}; the newest that it knows is ${Math.max(...levels)}`, {
      span: origin,
      hint: `lower the compile SDK, or point ANDROID_HOME at an SDK that has platforms/android-${compileSdk}`,
    });
  const level = apiLevelOf(request);
  const [r8] = WORKER_PINS.r8;
  const signatures = signaturesAround(level.api);
  const stubLevel = levelsOf(STUB_PINS).find((each) => each >= compileSdk);
  // At levels that have API lists, older stubs would only bring back what had been removed by then.
  const olderLevel =
    compileSdk >= Math.min(...levelsOf(SIGNATURE_PINS))
      ? undefined
      : levelsOf(STUB_PINS).findLast((each) => each <= compileSdk);
  const [stubs, olderStubs] = [stubLevel, olderLevel].map((each) => (each === undefined ? undefined : STUB_PINS[each]));
  const madeFrom = stubs ? `the android.jar of API ${stubLevel ?? ''}` : `android-all of API ${source}`;
  const substitution =
    (stubLevel ?? source) === compileSdk
      ? undefined
      : `platform ${compileSdk} is not installed, so one made from ${madeFrom} stands in for it`;
  if (substitution) log({ action: 'info', message: substitution });
  const derivePublicApi = (): Promise<string> =>
    worker.derive(
      'android.jar',
      [pin, r8, signatures, stubs, olderStubs, level, jdk.version],
      ['platform', 'PublicApi.write'],
      async () => {
        const [framework, r8Jar, ...files] = await Promise.all([pin, r8, ...signatures].map(downloads.fetch));
        const [stubsJar, olderJar] = await Promise.all(
          [stubs, olderStubs].map(async (each) => each && downloads.fetch(each)),
        );
        return { ...level, framework, r8: r8Jar, signatures: files, stubs: stubsJar, olderStubs: olderJar };
      },
    );
  return {
    id: `${pin[0]} at ${level.api}.${level.minor}`,
    isInstalled: false,
    substitution,
    frameworkAidl: undefined,
    // The empty pattern hides nothing. It is set because the worker keeps a jar with `packages` open between calls.
    publicApi: once(async () => [{ path: await derivePublicApi(), packages: '' }]),
    classes: async () => ({ path: await downloads.fetch(pin), packages: FRAMEWORK_PACKAGES }),
    optionalLibraries: () =>
      Promise.all(OPTIONAL_LIBRARY_PINS.map(async (library) => ({ path: await downloads.fetch(library) }))),
    hasLibrary: () => false,
    // aapt2 maps the resource table at once if it is stored in an archive of its own. In the jar, it would first index
    // 70,000 entries.
    resources: () =>
      downloads.derive('resources.apk', [stubs ?? pin], async (path) => {
        const wanted = readZip(await downloads.fetch(stubs ?? pin)).filter(({ name }) =>
          /^(resources.arsc|AndroidManifest.xml)$/.test(name),
        );
        await writeZip(
          path,
          wanted.map((entry) => ({ name: entry.name, content: entry, deflate: false, align: 4 })),
        );
      }),
  };
}
