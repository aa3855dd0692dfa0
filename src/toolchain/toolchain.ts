import { resolve } from 'node:path';
import type { Repositories } from '../maven/repositories.js';
import { getOrCreate } from '../support/collections.js';
import type { Environment, Log } from '../support/log.js';
import { Aapt2 } from './aapt2.js';
import { Downloads } from './downloads.js';
import { findJdk, type Jdk } from './jdk.js';
import { type Platform, platformFor, type PlatformRequest } from './platform.js';
import type { ToolProcesses } from './processes.js';
import { chooseBuildTools, findSdk } from './sdk.js';
import { Worker } from './worker.js';

export interface ToolchainRequest {
  readonly root: string;
  readonly env: Environment;
  readonly downloadDir: string;
  readonly options: {
    readonly javaBinPath?: string;
    readonly androidSdk?: string;
    readonly buildToolsVersion?: string;
  };
}

/** The tools of one build. Making it fetches and starts nothing: each tool does that when a task first uses it. */
export interface Toolchain {
  readonly env: Environment;
  readonly jdk: Jdk;
  readonly sdk: string | undefined;
  readonly downloads: Downloads;
  readonly aapt2: Aapt2;
  readonly worker: Worker;
  platform(module: PlatformRequest): Platform;
}

/**
 * `newestApi` is the highest compile SDK of the build: installed build-tools that are older are passed over. `aapt2` is
 * the program that the build files name.
 */
export async function findToolchain(
  { root, env, downloadDir, options }: ToolchainRequest,
  {
    repositories,
    processes,
    log,
    newestApi,
    aapt2,
  }: { repositories: Repositories; processes: ToolProcesses; log: Log; newestApi: number; aapt2?: string },
): Promise<Toolchain> {
  const jdk = await findJdk(options.javaBinPath, env);
  const sdk = await findSdk(options.androidSdk, root, env);
  const buildTools = await chooseBuildTools(sdk, options.buildToolsVersion, newestApi);
  log({ action: 'detail', message: `JDK ${jdk.version} in ${jdk.home}; ${sdk ? `SDK in ${sdk}` : 'no SDK'}` });
  // The D8 of whichever build-tools happen to be installed would give other bytes on each machine.
  const namedBuildTools = options.buildToolsVersion ? buildTools : undefined;
  const namedAapt2 = env['DROIDPKG_AAPT2'] ? resolve(root, env['DROIDPKG_AAPT2']) : aapt2;
  const downloads = new Downloads(repositories, downloadDir);
  const worker = new Worker({ jdk, buildTools: namedBuildTools, downloads, processes, root, env, log });
  const platforms = new Map<number | string, Platform>();
  return {
    env,
    jdk,
    sdk,
    downloads,
    aapt2: new Aapt2({ named: namedAapt2, buildTools }, downloads, processes, root),
    worker,
    platform: (request) =>
      getOrCreate(platforms, request.sdkPlatform ?? request.compileSdk, () =>
        platformFor(request, { sdk, jdk, downloads, worker, log }),
      ),
  };
}
