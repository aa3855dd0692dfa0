// Finds an installed Android SDK, and the platforms and build-tools in it.
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fail } from '../support/diagnostic.js';
import { isFile, isFolder } from '../support/files.js';
import type { Environment } from '../support/log.js';
import { decodeLeniently } from '../support/text.js';
import { executableName } from './programs.js';

export interface BuildTools {
  readonly version: string;
  readonly folder: string;
}

/** Older build-tools have an aapt2 that cannot read the resources of today's platforms. */
const OLDEST_BUILD_TOOLS = 35;

/** Returns the installed SDK, if there is one. A missing SDK is an error only if the user named it. */
export async function findSdk(named: string | undefined, root: string, env: Environment): Promise<string | undefined> {
  if (named) {
    if (isFile(join(named, 'android.jar'))) {
      fail(`--with-android-sdk: ${named} is one platform of an SDK`, { hint: 'name the folder that holds platforms/' });
    }
    if (!isFolder(named)) {
      fail(`--with-android-sdk: there is no folder ${named}`, {
        hint: 'drop the option, and droidpkg fetches its own tools',
      });
    }
    return named;
  }
  // These are tried in the order in which the Gradle plugin tries them.
  const folders = [await sdkDirOf(root), env['ANDROID_HOME'], env['ANDROID_SDK_ROOT']];
  const found = folders.find((folder) => folder && isFolder(folder));
  return found && resolve(found);
}

async function sdkDirOf(root: string): Promise<string | undefined> {
  const properties = join(root, 'local.properties');
  if (!isFile(properties)) return undefined;
  const { parse } = await import('dot-properties');
  const folder = parse(decodeLeniently(readFileSync(properties)))['sdk.dir'];
  return typeof folder === 'string' && folder ? resolve(root, folder) : undefined;
}

/** `name` is such as `android-36`, which an SDK may also call `android-36.0`. */
export function findPlatform(sdk: string, name: string): string | undefined {
  const names = [name, name.replace(/^android-\d+(?=-|$)/, '$&.0'), name.replace(/\.0(?=-|$)/, '')];
  const folders = names.map((each) => join(sdk, 'platforms', each));
  return folders.find((folder) => isFile(join(folder, 'android.jar')));
}

/** Returns the SDK's build-tools, the newest first. */
export async function installedBuildTools(sdk: string | undefined): Promise<BuildTools[]> {
  const parent = sdk && join(sdk, 'build-tools');
  if (!parent || !isFolder(parent)) return [];
  const { default: semver } = await import('semver');
  const versions = semver.rsort(readdirSync(parent).filter((name) => semver.valid(name)));
  return versions.map((version) => ({ version, folder: join(parent, version) }));
}

/**
 * Returns the build-tools that the user named, or else the newest that have an aapt2 and are new enough for the
 * platform.
 */
export async function chooseBuildTools(
  sdk: string | undefined,
  named: string | undefined,
  api: number,
): Promise<BuildTools | undefined> {
  const installed = await installedBuildTools(sdk);
  if (named) {
    return (
      installed.find(({ version }) => version === named) ??
      fail(
        `build-tools ${named} are not installed${sdk ? `\nlooked in ${join(sdk, 'build-tools')}` : ': there is no SDK'}`,
        {
          hint: 'drop --with-android-build-tools-version, and droidpkg fetches its own tools',
        },
      )
    );
  }
  return installed.find(
    ({ version, folder }) =>
      parseInt(version) >= Math.max(api, OLDEST_BUILD_TOOLS) && isFile(join(folder, executableName('aapt2'))),
  );
}
