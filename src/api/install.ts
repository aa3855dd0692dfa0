import { resolve } from 'node:path';
import { type Device, type DeviceFacts, findDevice } from './device/device.js';
import { chooseApk, type Installable, installApk, launch } from './device/install.js';
import { readDeclarations } from './inspect/artifact.js';
import { groupBy, unique } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import type { Log } from '../support/log.js';
import { isInside } from '../support/paths.js';
import { readZip } from '../support/zip-reader.js';
import type { Toolchain } from '../toolchain/toolchain.js';
import { build, type BuildOptions, type BuiltApk } from './build.js';
import { loadProject, logOf, settingsOf } from './project.js';
import { withTools } from './with-tools.js';

export interface InstallOptions extends BuildOptions {
  /** The device's serial number. The default is ANDROID_SERIAL, or else the only device. */
  readonly device?: string;
  /** Existing APKs to choose from. If there are any, nothing is built. */
  readonly files?: readonly string[];
  /** If this is true, the app is started after it is installed. */
  readonly run?: boolean;
}

export interface InstallResult {
  readonly device: DeviceFacts;
  readonly installed: readonly string[];
  /** The activity that was started. */
  readonly started: string | null;
}

export function factsOf({ serial, model, sdk, abis }: Device): DeviceFacts {
  return { serial, model, sdk, abis };
}

export function installable({ path, package: id, abi, signed }: BuiltApk): Installable {
  if (!signed) fail(`${path} is not signed, so no device will install it`, { hint: 'sign it with --keystore FILE' });
  return { path, package: id, abis: abi ? [abi] : [] };
}

/** Installs the best APK of each package for the device, and returns those APKs. */
export async function installEach(device: Device, apks: readonly Installable[], log: Log): Promise<Installable[]> {
  const chosen = [...groupBy(apks, (apk) => apk.package).values()].map((candidates) => chooseApk(candidates, device));
  for (const apk of chosen) {
    log({ action: 'info', message: `installing ${apk.package} on ${device.serial}` });
    await installApk(device, apk);
  }
  return chosen;
}

/** Builds only the apps, so that a test that does not compile cannot stop an app from being installed. */
async function buildApps(options: InstallOptions): Promise<Installable[]> {
  const { project, settings } = await loadProject({ ...options, log: undefined });
  const asked = project.modules
    .flatMap((module) => (module.kind === 'apk' && module.role === 'app' ? module : []))
    .filter(({ folder }) => settings.dirs.some((dir) => isInside(dir, folder)));
  // Of the apps that share an id, only the first is built, since a device holds one app for each id. Firefox's bouncer
  // APK shares the id of the browser, which is declared before it.
  const folders = [...groupBy(asked, ({ applicationId }) => applicationId).values()].flatMap(
    ([first]) => first?.folder ?? [],
  );
  const { apks } = await build({ ...options, dirs: folders.length > 0 ? unique(folders) : settings.dirs });
  const apps = apks.filter(({ kind }) => kind === 'app');
  if (apps.length === 0) fail('there is no app to install here', { hint: 'name a folder that has one, or an APK' });
  return apps.map(installable);
}

async function readFile(path: string, tools: Toolchain): Promise<Installable> {
  const abis = readZip(path).flatMap(({ name }) => /^lib\/([^/]+)\/[^/]+\.so$/.exec(name)?.[1] ?? []);
  return { path, package: (await readDeclarations(path, tools)).package, abis: unique(abis) };
}

async function start(device: Device, apks: readonly Installable[], tools: Toolchain): Promise<string> {
  const declared = await Promise.all(apks.map(({ path }) => readDeclarations(path, tools)));
  const [first, ...others] = declared.flatMap(({ package: id, launcher }) => (launcher ? { id, launcher } : []));
  const ids = apks.map((apk) => apk.package).join(', ');
  if (!first) {
    fail(`there is no activity to start in ${ids}`, {
      hint: 'give one an intent filter with the action MAIN and the category LAUNCHER',
    });
  }
  if (others.length > 0)
    fail(`--run starts one app, and there are several: ${ids}`, { hint: 'name the folder of one' });
  await launch(device, first.id, first.launcher);
  return first.launcher;
}

/** Builds the apps in `dirs`, and installs the APK of each that suits the device best. */
export async function install(options: InstallOptions = {}): Promise<InstallResult> {
  const { files = [], cwd = '', run } = options;
  const quiet = { ...options, log: undefined };
  const device = await findDevice(await settingsOf(quiet), options.device);
  const built = files.length === 0 && (await buildApps(options));
  const work = async (tools: Toolchain): Promise<InstallResult> => {
    const apks = built || (await Promise.all(files.map((file) => readFile(resolve(cwd, file), tools))));
    const chosen = await installEach(device, apks, logOf(options));
    const started = run ? await start(device, chosen, tools) : null;
    return { device: factsOf(device), installed: chosen.map(({ path }) => path), started };
  };
  return withTools(options, work);
}
