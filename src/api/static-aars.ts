import { isAbsolute, join } from 'node:path';
import { configureStaticAars } from '../aar/static-aars.js';
import type { Settings } from '../frontends/config/settings.js';
import type { Task } from '../engine/task.js';
import { allOrFail } from '../maven/all-or-fail.js';
import { readLock } from '../maven/lock-file.js';
import { EMPTY_LOCK } from '../maven/lock.js';
import type { Repositories } from '../maven/repositories.js';
import { archiveKey, Archives } from '../maven/static-archives.js';
import type { UsedStatics } from '../maven/static-lock.js';
import type { ObtainedAar } from '../maven/static-report.js';
import { chooseTreeLibraries } from '../maven/tree-libraries.js';
import { featureWarning } from '../maven/tree-messages.js';
import type { ChosenAar } from '../maven/tree-request.js';
import { Failure } from '../support/diagnostic.js';
import { isFile, isFolder } from '../support/files.js';
import type { Log } from '../support/log.js';
import { findSdk } from '../toolchain/sdk.js';

export interface StaticsRequest {
  /** The settings as the user gave them. */
  readonly given: Settings;
  /** Adds the settings that the tree itself gives, such as the libraries that it lists. */
  readonly configure: (settings: Settings) => Promise<Settings>;
  /** The result of calling `configure` on `given`. */
  readonly configured: Settings;
  readonly repositories: Repositories;
  readonly lockFile: string;
  /** If this is true, versions are chosen again, whatever the lock file holds. */
  readonly update: boolean;
  readonly log: Log;
}

export interface Statics extends UsedStatics {
  readonly obtained: readonly ObtainedAar[];
}

/** Returns the Maven repositories inside an installed SDK, where a Gecko tree's own build looks for its libraries. */
async function sdkRepositories({ options, root, env }: Settings): Promise<string[]> {
  // A wrong --with-android-sdk is ignored here, since the commands that need an SDK report it.
  const sdk = await findSdk(options.androidSdk, root, env).catch((thrown: unknown) => {
    if (!(thrown instanceof Failure)) throw thrown;
  });
  return sdk ? ['android', 'google'].map((maker) => join(sdk, 'extras', maker, 'm2repository')).filter(isFolder) : [];
}

function absentHint({ fromTree, entry, neededBy }: ChosenAar): string {
  const add = 'add the repository that has it to droidpkg.toml';
  if (!fromTree) return `check its spelling and version, or ${add}`;
  if (entry?.isOverridden) return `choose another version under [overrides], or ${add}`;
  return `${add}, or ${neededBy ? 'choose its version under [overrides]' : "run 'droidpkg deps --update' to choose again"}`;
}

/**
 * Fetches an AAR unless it is a local file. The lock file does not pin a local file, which may be edited or generated.
 */
async function obtain(aar: ChosenAar, archives: Archives): Promise<ObtainedAar> {
  const { source, origin, neededBy } = aar;
  if (isAbsolute(source)) return { ...aar, path: source };
  const requester = { origin, through: neededBy ? [neededBy] : [] };
  return { ...aar, ...(await archives.fetch(source, requester, absentHint(aar))) };
}

/**
 * Fetches the static AARs of droidpkg.toml and of the tree, and adds their keys to CONFIG. A feature that the user did
 * not ask for is turned off if its libraries are not available. This reads the lock file, and never writes it.
 */
export async function withStaticAars(
  request: StaticsRequest,
): Promise<{ settings: Settings; tasks: readonly Task[]; statics: Statics }> {
  const { configure, repositories, lockFile, update, log } = request;
  let { given, configured } = request;
  const needsLock = configured.aars.some(({ source }) => !isAbsolute(source));
  const lock = needsLock && isFile(lockFile) ? readLock(lockFile) : EMPTY_LOCK;
  const sdkFolders = configured.aars.some(({ fromTree }) => fromTree) ? await sdkRepositories(configured) : [];
  const forTables = new Archives({ repositories, sdkFolders: [], digests: lock.digests, update });
  const forTree = new Archives({ ...forTables.options, sdkFolders });
  const isOn = (feature: string): boolean => Boolean(configured.config[feature]);
  const choose = (): ReturnType<typeof chooseTreeLibraries> =>
    chooseTreeLibraries({
      aars: configured.aars,
      overrides: configured.overrides,
      lock: update ? EMPTY_LOCK : lock,
      archives: forTree,
      isOn,
      isSetByUser: (feature) => Object.hasOwn(given.config, feature),
      listed: async () => (await configure({ ...given, aars: [] })).aars,
    });

  const featuresOff = new Map<string, readonly string[]>();
  let result = await choose();
  while (result.kind === 'features-off') {
    for (const [feature, lacking] of result.features) {
      featuresOff.set(feature, lacking);
      given = { ...given, config: { ...given.config, [feature]: '' } };
    }
    configured = await configure(given);
    result = await choose();
  }
  const warnings = [...result.warnings, ...[...featuresOff].map(([key, lacking]) => featureWarning(key, lacking))];
  for (const diagnostic of warnings) log({ action: 'diagnostic', diagnostic });

  const obtained = await allOrFail(result.aars.map((aar) => obtain(aar, aar.fromTree ? forTree : forTables)));
  const { config, tasks } = configureStaticAars(obtained, configured.objdir);
  const statics = {
    obtained,
    aars: new Map(obtained.flatMap(({ name, entry }) => (entry ? [[name, entry]] : []))),
    digests: new Map(obtained.flatMap(({ source, sha256 }) => (sha256 ? [[archiveKey(source), sha256]] : []))),
    featuresOff,
    isOn,
  };
  return {
    settings: { ...configured, aars: result.aars, config: { ...configured.config, ...config } },
    tasks,
    statics,
  };
}
