import { fail } from '../../support/diagnostic.js';
import { adbFailure, runAdb, shell, shellCommand } from './adb.js';
import type { Device } from './device.js';

export interface Installable {
  readonly path: string;
  readonly package: string;
  /** An empty list means that the APK runs on every ABI. */
  readonly abis: readonly string[];
}

const INSTALL_SECONDS = 600;

/**
 * Chooses the APK for the device's most preferred ABI, among those of one package. On a tie, the one with fewer ABIs
 * wins.
 */
export function chooseApk(candidates: readonly Installable[], { serial, abis }: Device): Installable {
  const narrowestFirst = candidates.toSorted((a, b) => a.abis.length - b.abis.length);
  const [best] = [
    ...abis.flatMap((abi) => narrowestFirst.filter((apk) => apk.abis.includes(abi))),
    ...candidates.filter((apk) => apk.abis.length === 0),
  ];
  const offered = candidates.flatMap((apk) => apk.abis).join(', ');
  return (
    best ??
    fail(`${serial} runs ${abis.join(', ')}, and ${candidates[0]?.package ?? ''} is built for ${offered} only`, {
      hint: `build it for ${abis[0] ?? ''} too, or use another device`,
    })
  );
}

/**
 * Explains an install failure. `code` is PackageManager's constant without INSTALL_FAILED_ or INSTALL_PARSE_FAILED_.
 */
function explain(code: string, apk: Installable, device: Device): readonly [why: string, hint: string] | undefined {
  const uninstall = `remove that, with its data: ${shellCommand(['adb', '-s', device.serial, 'uninstall', apk.package])}`;
  const signIt = ['it has no valid signature', 'sign a release with --keystore FILE'] as const;
  const otherKey = [`the device has ${apk.package} signed with another key`, uninstall] as const;
  const known: Readonly<Record<string, readonly [string, string]>> = {
    UPDATE_INCOMPATIBLE: otherKey,
    INCONSISTENT_CERTIFICATES: otherKey,
    VERSION_DOWNGRADE: [`the device has ${apk.package} with a higher version code`, uninstall],
    INSUFFICIENT_STORAGE: ['the device has no room for it', 'remove some apps, or give the emulator more storage'],
    NO_MATCHING_ABIS: [
      `it has no native libraries for ${device.abis.join(' or ')}`,
      'add those, or use another device',
    ],
    OLDER_SDK: [`its min SDK is above the device's ${device.sdk}`, 'lower the min SDK, or use a newer device'],
    DEPRECATED_SDK_VERSION: [
      'its target SDK is too low for the device',
      'raise the target SDK to 24, or run adb install --bypass-low-target-sdk-block',
    ],
    NO_CERTIFICATES: signIt,
    MISSING_SHARED_LIBRARY: [
      'the device lacks a library that its manifest requires',
      'mark that <uses-library> android:required="false", or use a system image that has it',
    ],
    CONFLICTING_PROVIDER: [
      "another app has one of its providers' authorities",
      'start each authority with ${applicationId}, or remove that app',
    ],
    DUPLICATE_PERMISSION: [
      'an app with another key declares one of its permissions',
      'start the name of each with ${applicationId}, or remove that app',
    ],
    USER_RESTRICTED: ['the device forbids it', "allow installing over USB in the device's developer options"],
    VERIFICATION_FAILURE: [
      "the device's verifier refused it",
      "turn 'Verify apps over USB' off in its developer options",
    ],
  };
  return known[code];
}

export async function installApk(device: Device, apk: Installable): Promise<void> {
  // -r keeps an installed app's data, and -t lets an APK be testOnly.
  const result = await runAdb(device.adb, ['install', '-r', '-t', apk.path], { seconds: INSTALL_SECONDS });
  if (result.lines.includes('Success')) return;
  const what = `${device.serial} did not install ${apk.path}`;
  const [, output, code = ''] = /Failure \[(INSTALL_(?:PARSE_)?FAILED_(\w+).*)\]/s.exec(result.lines.join('\n')) ?? [];
  if (output === undefined) throw adbFailure(what, result);
  const [why, hint = `droidpkg inspect --check ${apk.path} may say why`] = explain(code, apk, device) ?? [];
  fail(`${what}${why ? `: ${why}` : ''}\n${output}`, { hint });
}

/** Starts an activity with the same intent as its launcher icon would. */
export async function launch(device: Device, id: string, activity: string): Promise<void> {
  const intent = ['-a', 'android.intent.action.MAIN', '-c', 'android.intent.category.LAUNCHER'];
  const result = await shell(device.adb, ['am', 'start', ...intent, '-n', `${id}/${activity}`]);
  const faults = result.lines.filter((line) => /^(Error: |Security exception|java\.[\w.]+Exception)/.test(line));
  const what = `${device.serial} did not start ${activity}`;
  if (faults.length > 0) fail([what, ...faults].join('\n'), { hint: 'check that it is enabled and exported' });
  if (!result.ok) throw adbFailure(what, result);
}
