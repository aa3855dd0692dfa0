import type { Settings } from '../../frontends/config/settings.js';
import { fail } from '../../support/diagnostic.js';
import { type Adb, adbFailure, findAdb, runAdb, shell } from './adb.js';

export interface DeviceFacts {
  readonly serial: string;
  readonly model: string;
  readonly sdk: number;
  /** The ABIs that the device runs, the preferred one first. */
  readonly abis: readonly string[];
}

export interface Device extends DeviceFacts {
  readonly adb: Adb;
}

const STATE_HINTS: Readonly<Record<string, string>> = {
  unauthorized: 'unlock it, and allow USB debugging in the dialog that it shows',
  offline: "wait for it to start, or plug it in again; then try 'adb reconnect offline'",
  'no permissions': 'add a udev rule for it, join the group plugdev, and plug it in again',
};

/** Picks a serial number from the output of `adb devices`. Devices that are not ready are ignored if one is ready. */
function choose(lines: readonly string[], wanted: string | undefined): string {
  const listed = lines.flatMap((line) => {
    const [, serial, state] = /^([^\t]+)\t(no permissions|\w+)/.exec(line) ?? [];
    return serial && state ? { serial, state } : [];
  });
  const serials = listed.map(({ serial }) => serial).join(', ');
  const named = listed.filter(({ serial }) => wanted === undefined || serial === wanted);
  const ready = named.filter(({ state }) => state === 'device');
  if (ready.length > 1)
    fail(`there are several devices: ${serials}`, { hint: 'choose one with --device or ANDROID_SERIAL' });
  const { serial, state } =
    ready[0] ??
    named[0] ??
    fail(`there is no device${wanted === undefined ? '' : ` ${wanted}`}`, {
      hint: serials ? `adb sees ${serials}` : 'start an emulator, or plug in a device that has USB debugging on',
    });
  if (state === 'device') return serial;
  return fail(`the device ${serial} is not ready: ${state}`, { hint: STATE_HINTS[state] ?? 'start Android on it' });
}

/** Finds the device with the given serial number, or else the one in ANDROID_SERIAL, or else the only one. */
export async function findDevice(settings: Settings, wanted: string | undefined): Promise<Device> {
  const { env } = settings;
  const program =
    (await findAdb(settings)) ??
    fail('found no adb in the SDK or on PATH', {
      hint: "install Android's platform-tools (Debian: adb; Homebrew: android-platform-tools)",
    });
  const listing = await runAdb({ program, env }, ['devices']);
  if (!listing.ok) throw adbFailure('adb cannot list the devices', listing);
  const serial = choose(listing.lines, wanted ?? (env['ANDROID_SERIAL'] || undefined));

  const adb = { program, env, serial };
  const answer = await shell(adb, ['getprop']);
  const property = (name: string): string =>
    answer.lines.find((line) => line.startsWith(`[${name}]: [`))?.replace(/^.*?: \[|\]$/g, '') ?? '';
  const sdk = Number(property('ro.build.version.sdk'));
  if (!sdk) throw adbFailure(`the device ${serial} does not say what it is`, answer);
  // The abilist property came with Android 5. Older devices have abi and abi2.
  const abis =
    property('ro.product.cpu.abilist') || `${property('ro.product.cpu.abi')},${property('ro.product.cpu.abi2')}`;
  return { adb, serial, sdk, model: property('ro.product.model'), abis: abis.split(',').filter(Boolean) };
}
