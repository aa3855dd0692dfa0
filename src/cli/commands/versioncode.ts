import { type Command, InvalidArgumentError, Option } from 'commander';
import type { DecodedVersionCode, VersionScheme } from '../../api/version-code.js';
import { type Abi, ABIS } from '../../model/abi.js';
import type { Invocation } from '../invocation.js';

interface Flags {
  readonly withAndroidCpuArch?: Abi;
  readonly withAndroidMinSdkVersion?: number;
  readonly withAndroidMinSdk?: number;
  readonly scheme?: VersionScheme;
  readonly decode?: number;
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  droidpkg versioncode 20150825141628 --with-android-cpu-arch x86 --with-android-min-sdk-version 9
  droidpkg versioncode --decode 2015367796`;

function wholeNumber(text: string): number {
  if (!/^\d{1,10}$/.test(text)) throw new InvalidArgumentError('It must be a whole number of at most ten digits.');
  return Number(text);
}

function explain(decoded: DecodedVersionCode): string {
  if (decoded.scheme === 'v0') {
    return `scheme:  v0\nbuilt:   ${decoded.date}\nThe last two digits are the sum of the hour, the min SDK, and 3 on x86.`;
  }
  const { from, to } = decoded.minSdk;
  return [
    'scheme:  v1',
    `built:   ${decoded.buildId.replace(/(....)(..)(..)(..).*/, '$1-$2-$3, $4:00 to $4:59 UTC')}`,
    `ABI:     ${decoded.abis.join(' or ')}`,
    `min SDK: ${to ? `${to} or lower` : from > 1 ? `${from} or higher` : 'any'}`,
  ].join('\n');
}

export function addVersionCode(program: Command, invocation: Invocation): void {
  program
    .command('versioncode')
    .description('derive a version code from a build id, or explain one')
    .argument('[buildid]', 'a time in UTC, as YYYYMMDDhhmmss')
    .addOption(new Option('--with-android-cpu-arch <abi>', "the APK's ABI; ARM unless given").choices(ABIS))
    .option('--with-android-min-sdk-version <level>', "the APK's min SDK", wholeNumber)
    .addOption(new Option('--scheme <scheme>', 'use this scheme, whatever the date').choices(['v0', 'v1']))
    .option('--decode <code>', 'say what a code tells of its build', wholeNumber)
    .option('--json', 'print one JSON object')
    // These hidden options are accepted because Gecko's make files pass them.
    .addOption(new Option('--with-android-min-sdk <level>').argParser(wholeNumber).hideHelp())
    .addOption(new Option('--with-android-max-sdk-version <level>').hideHelp())
    .addOption(new Option('--with-android-max-sdk <level>').hideHelp())
    .addOption(new Option('--verbose').hideHelp())
    .addHelpText('after', EXAMPLES)
    .action(async (buildId: string | undefined, flags: Flags, command: Command) => {
      const { decodeVersionCode, deriveVersionCode } = await import('../../api/version-code.js');
      const print = (json: object, text: string): unknown =>
        invocation.stdout.write(`${flags.json ? JSON.stringify(json) : text}\n`);
      if (buildId !== undefined && flags.decode === undefined) {
        const minSdk = flags.withAndroidMinSdkVersion ?? flags.withAndroidMinSdk;
        const code = deriveVersionCode({ buildId, abi: flags.withAndroidCpuArch, minSdk, scheme: flags.scheme });
        print({ code }, String(code));
      } else if (buildId === undefined && flags.decode !== undefined) {
        const decoded = decodeVersionCode(flags.decode);
        print(decoded, explain(decoded));
      } else command.error('error: give either a build id or --decode');
    });
}
