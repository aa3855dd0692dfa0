import { join } from 'node:path';
import { fail, type Span } from '../support/diagnostic.js';
import { digestOf } from '../support/digest.js';
import { isFile, listFiles } from '../support/files.js';
import { readZip } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import type { Downloads } from './downloads.js';
import { installedDigest } from './installed.js';
import { OPTIONAL_LIBRARY_PINS, PLATFORM_PINS } from './pins.js';
import { findPlatform } from './sdk.js';

/** A jar on a class path of the worker. With `packages`, it offers only those that this expression matches. */
export interface ClassPathJar {
  readonly path: string;
  readonly packages?: string;
}

/** The Android API at one level. */
export interface Platform {
  readonly id: string;
  /** Whether it has java.* too. */
  readonly hasCoreLibrary: boolean;
  /** The SDK's list of the framework's types, for aidl. */
  readonly frameworkAidl: string | undefined;
  classes(): Promise<ClassPathJar>;
  /** android.test, JUnit 3 and Apache HTTP. They end a class path, so that an app's own copy comes first. */
  optionalLibraries(): Promise<ClassPathJar[]>;
  /** What aapt2 links against. */
  resources(): Promise<string>;
}

/** android-all also has private copies of common libraries, which must not hide an app's own. */
const FRAMEWORK_PACKAGES =
  '^(android(?!/support)|com/android/(?!server)|dalvik|libcore|javax/microedition|org/(json|xmlpull|apache/http))';

export function platformFor(api: number, sdk: string | undefined, downloads: Downloads, origin: Span): Platform {
  const folder = sdk && findPlatform(sdk, api);
  return folder ? installedPlatform(api, folder, downloads) : fetchedPlatform(api, downloads, origin);
}

function installedPlatform(api: number, folder: string, downloads: Downloads): Platform {
  const [jar, optional, aidl] = [join(folder, 'android.jar'), join(folder, 'optional'), join(folder, 'framework.aidl')];
  const optionalJars = listFiles(optional).filter((name) => name.endsWith('.jar'));
  return {
    id: `SDK platform ${api}, ${digestOf([jar, ...optionalJars.map((name) => join(optional, name))].map((file) => installedDigest(downloads, file)).join())}`,
    hasCoreLibrary: true,
    frameworkAidl: isFile(aidl) ? aidl : undefined,
    classes: () => Promise.resolve({ path: jar }),
    optionalLibraries: () => Promise.resolve(optionalJars.map((name) => ({ path: join(optional, name) }))),
    resources: () => Promise.resolve(jar),
  };
}

/** A level that was never published is served by the next one, whose API holds it. */
function fetchedPlatform(api: number, downloads: Downloads, origin: Span): Platform {
  const levels = Object.keys(PLATFORM_PINS).map(Number);
  const pin =
    PLATFORM_PINS[levels.find((level) => level >= api) ?? api] ??
    fail(`droidpkg cannot fetch platform ${api}; the newest that it knows is ${Math.max(...levels)}`, {
      span: origin,
      hint: `lower the compile SDK, or point ANDROID_HOME at an SDK that has platforms/android-${api}`,
    });
  return {
    id: pin[0],
    hasCoreLibrary: false,
    frameworkAidl: undefined,
    classes: async () => ({ path: await downloads.fetch(pin), packages: FRAMEWORK_PACKAGES }),
    optionalLibraries: () =>
      Promise.all(OPTIONAL_LIBRARY_PINS.map(async (library) => ({ path: await downloads.fetch(library) }))),
    // Alone and stored, aapt2 maps the table at once; in the jar it would first index 70,000 entries.
    resources: () =>
      downloads.derive('resources.apk', [pin], async (path) => {
        const wanted = readZip(await downloads.fetch(pin)).filter(({ name }) =>
          /^(resources.arsc|AndroidManifest.xml)$/.test(name),
        );
        await writeZip(
          path,
          wanted.map((entry) => ({ name: entry.name, content: entry, deflate: false, align: 4 })),
        );
      }),
  };
}
