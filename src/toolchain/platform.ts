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

/** A jar on a class path of the worker. With `packages`, it offers only those that this expression matches. */
export interface ClassPathJar {
  readonly path: string;
  readonly packages?: string;
}

export type PlatformRequest = Pick<Module, 'compileSdk' | 'sdkPlatform' | 'origin'>;

/** Android at one level. */
export interface Platform {
  readonly id: string;
  /** Whether it is an SDK's. */
  readonly isInstalled: boolean;
  /** If it is not the platform that was asked for, a sentence that says so. */
  readonly substitution?: string;
  /** The SDK's list of the framework's types, for aidl. */
  readonly frameworkAidl: string | undefined;
  /** What apps may use, java.* included. */
  publicApi(): Promise<ClassPathJar[]>;
  /** The framework with its hidden APIs, where they are to be had. It may lack java.*. */
  classes(): Promise<ClassPathJar>;
  /** android.test, JUnit 3, Apache HTTP and an SDK's others. They end a class path, so that an app's own copy comes first. */
  optionalLibraries(): Promise<ClassPathJar[]>;
  /** Whether it has the library that `useLibrary` calls by this name, beyond those that every platform here has. */
  hasLibrary(name: string): boolean;
  /** What aapt2 links against. */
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

/** The levels that have a pin, from the lowest. */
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

/** For an SDK of today, which no longer has the tools that came with its old platforms. */
async function fetchedAnnotations(downloads: Downloads): Promise<ClassPathJar> {
  const path = await downloads.fetch(required(STUB_PINS[HAS_ANNOTATIONS], 'stubs'));
  return { path, packages: '^android/annotation$' };
}

/** The jar of each of a platform's optional libraries, by its name. */
function listedLibraries(optional: string): Map<string, string> {
  try {
    return new Map(
      readJson<{ name: string; jar: string }[]>(join(optional, 'optional.json')).map(({ name, jar }) => [name, jar]),
    );
  } catch {
    return new Map();
  }
}

/** The level whose public API a stand-in offers. An extension holds parts of the next level. */
function apiLevelOf({ compileSdk, sdkPlatform = '' }: PlatformRequest): { api: number; minor: number } {
  const api = Math.max(compileSdk + (sdkPlatform.includes('-ext') ? 1 : 0), 1);
  return { api, minor: /\.[1-9]/.test(sdkPlatform) ? 1 : 0 };
}

/** Those of the nearest levels on each side, or of that level itself. */
function signaturesAround(api: number): Pin[] {
  const levels = levelsOf(SIGNATURE_PINS);
  const nearest = unique([levels.findLast((level) => level <= api), levels.find((level) => level >= api)]);
  return nearest.flatMap((level) => (level === undefined ? [] : [required(SIGNATURE_PINS[level], 'signatures')]));
}

/** A level for which nothing was published is cut out of the next one. */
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
  // Where there are signatures, older stubs would only bring back what had been removed by then.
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
    // With `packages`, the worker keeps it open.
    publicApi: once(async () => [{ path: await derivePublicApi(), packages: '' }]),
    classes: async () => ({ path: await downloads.fetch(pin), packages: FRAMEWORK_PACKAGES }),
    optionalLibraries: () =>
      Promise.all(OPTIONAL_LIBRARY_PINS.map(async (library) => ({ path: await downloads.fetch(library) }))),
    hasLibrary: () => false,
    // Alone and stored, aapt2 maps the table at once; in the jar it would first index 70,000 entries.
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
