import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ABIS } from '../../src/model/abi.js';
import { formatBuildId } from '../../src/model/build-id.js';
import type { VersionCode } from '../../src/model/project.js';
import { renderDiagnostic } from '../../src/support/render-diagnostic.js';
import { decodeVersionCode, deriveVersionCode } from '../../src/versioncode/scheme.js';
import { checkDistinctCodes, versionCodeFor } from '../../src/versioncode/version-code.js';
import { tempTree } from '../rig/tree.js';

test.each([
  ['20150708104620', 'armeabi', 9, 2015070819],
  ['20150708104620', 'armeabi-v7a', 11, 2015070821],
  ['20150708104620', 'x86', 9, 2015070822],
  ['20150731235959', 'armeabi', 9, 2015073132],
  ['20150801000000', 'armeabi', 9, 2015363072],
  ['20150825141628', 'armeabi', 10, 2015367792],
  ['20150825141628', 'armeabi-v7a', 11, 2015367793],
  ['20150825141628', 'armeabi-v7a', 21, 2015367793],
  ['20150825141628', 'arm64-v8a', 21, 2015367795],
  ['20150825141628', 'x86', 15, 2015367796],
  ['20150825141628', 'x86', 16, 2015367797],
  ['20150825141628', 'x86_64', 21, 2015367799],
  ['20290713085959', 'armeabi', 9, 2016341376],
] as const)('%s on %s at min SDK %i is %i', (buildId, abi, minSdk, code) => {
  expect(deriveVersionCode({ buildId, abi, minSdk })).toBe(code);
});

test('a v1 code decodes to its build, and any code of a later hour is higher', () => {
  const time = fc.integer({ min: Date.UTC(2015, 7, 1), max: Date.UTC(2029, 6, 13) });
  const property = fc.property(time, fc.constantFrom(...ABIS), fc.integer({ min: 1, max: 40 }), (at, abi, minSdk) => {
    const buildId = formatBuildId(new Date(at));
    const code = deriveVersionCode({ buildId, abi, minSdk });
    const decoded = decodeVersionCode(code);
    expect.assert(decoded.scheme === 'v1');
    expect(decoded.buildId).toBe(`${buildId.slice(0, 10)}0000`);
    expect(decoded.abis).toContain(abi);
    expect(decoded.minSdk.from <= minSdk && minSdk <= (decoded.minSdk.to ?? Infinity)).toBe(true);
    expect(deriveVersionCode({ buildId: formatBuildId(new Date(at + 3_600_000)) })).toBeGreaterThan(code);
  });
  fc.assert(property, { seed: 1 });
});

describe('droidpkg versioncode', () => {
  test('counts hours in UTC, whatever the time zone', async () => {
    const result = await tempTree().run(['versioncode', '20151214030201'], { env: { TZ: 'America/Los_Angeles' } });
    expect([result.exitCode, result.stdout]).toEqual([0, '2015389016\n']);
  });

  test.each(['--with-android-min-sdk-version=11', '--with-android-min-sdk=11'])('takes %s', async (flag) => {
    const args = ['--verbose', '--with-android-cpu-arch=armeabi-v7a', '--with-android-max-sdk=22', flag];
    expect((await tempTree().droidpkg('versioncode', ...args, '20150825141628')).stdout).toBe('2015367793\n');
  });

  test('explains a code', async () => {
    const tree = tempTree();
    const results = await Promise.all(
      [['2015367793'], ['2015070822'], ['2015367796', '--json']].map((args) =>
        tree.droidpkg('versioncode', '--decode', ...args),
      ),
    );
    expect(results.map(({ stdout }) => stdout).join('\n')).toMatchInlineSnapshot(`
      "scheme:  v1
      built:   2015-08-25, 14:00 to 14:59 UTC
      ABI:     armeabi or armeabi-v7a
      min SDK: 11 or higher

      scheme:  v0
      built:   2015-07-08
      The last two digits are the sum of the hour, the min SDK, and 3 on x86.

      {"scheme":"v1","code":2015367796,"buildId":"20150825140000","abis":["x86"],"minSdk":{"from":1,"to":15}}
      "
    `);
  });

  test('says why there is no code', async () => {
    const tree = tempTree();
    const results = await Promise.all(
      [
        ['20150731000000', '--scheme=v1'],
        ['20290713090000'],
        ['20300714090000'],
        ['20150708104620', '--with-android-cpu-arch=x86_64'],
        ['20160230000000'],
        ['--decode', '2015367794'],
        ['--decode', '42'],
      ].map((args) => tree.droidpkg('versioncode', ...args)),
    );
    expect(new Set(results.map(({ exitCode }) => exitCode))).toEqual(new Set([1]));
    expect(results.map(({ stderr }) => stderr).join('')).toMatchInlineSnapshot(`
      "error: build id 20150731000000 has no version code for armeabi
        underflow: v1 counts hours from 1 August 2015
        hint: a build takes its id from MOZ_BUILD_DATE, else SOURCE_DATE_EPOCH, else the last commit
      error: build id 20290713090000 has no version code for armeabi
        Running out of low order bits: v1 ends on 13 July 2029
        hint: a build takes its id from MOZ_BUILD_DATE, else SOURCE_DATE_EPOCH, else the last commit
      error: build id 20300714090000 has no version code for armeabi
        overflow: v1 has only 17 bits for the hours since 1 August 2015
        hint: a build takes its id from MOZ_BUILD_DATE, else SOURCE_DATE_EPOCH, else the last commit
      error: build id 20150708104620 has no version code for x86_64
        v0, the scheme before August 2015, has no 64-bit ABIs
        hint: a build takes its id from MOZ_BUILD_DATE, else SOURCE_DATE_EPOCH, else the last commit
      error: '20160230000000' is not a build id
        hint: write a time in UTC as YYYYMMDDhhmmss
      error: 2015367794 is not a v0 or v1 version code
        hint: only a code derived from a build id can be decoded
      error: 42 is not a v0 or v1 version code
        hint: only a code derived from a build id can be decoded
      "
    `);
  });

  test.each(['', '20150825141628 --decode 1', '20150825141628 --with-android-cpu-arch mips'])(
    '"%s" is wrong usage',
    async (args) => {
      expect((await tempTree().droidpkg('versioncode', ...args.split(' ').filter(Boolean))).exitCode).toBe(2);
    },
  );
});

describe("an app's codes", () => {
  const origin = { file: '/tree/moz.build' };
  const fixed = (code: number, perAbi: boolean): VersionCode => ({ kind: 'fixed', code, perAbi, origin });
  const noBuildId = () => expect.unreachable('a number needs no build id');

  function check(versionCode: VersionCode, abis: readonly (typeof ABIS)[number][]) {
    const codes = abis.map((abi) => ({
      abi,
      versionCode: versionCodeFor(versionCode, abi, 15, () => '20150825141628'),
    }));
    return checkDistinctCodes({ name: 'notes', role: 'app', origin, versionCode }, codes)
      .map((diagnostic) => renderDiagnostic(diagnostic, { cwd: '/tree' }))
      .join('');
  }

  test('the digit of the ABI comes last, so that a later release is above every APK of an earlier one', () => {
    expect([undefined, ...ABIS].map((abi) => versionCodeFor(fixed(12, true), abi, 9, noBuildId))).toEqual([
      120, 121, 121, 123, 125, 127,
    ]);
  });

  test('a code above 2,100,000,000 is refused', () => {
    expect(versionCodeFor(fixed(2_100_000_000, false), 'x86', 21, noBuildId)).toBe(2_100_000_000);
    for (const code of [fixed(2_100_000_005, false), fixed(210_000_000, true)]) {
      expect(() => versionCodeFor(code, 'x86', 21, noBuildId)).toThrow('version code 2100000005 is above 2100000000');
    }
  });

  test('two ABIs with a plain number get a warning that names both remedies', () => {
    expect(check(fixed(7, false), ['armeabi-v7a', 'x86'])).toMatchInlineSnapshot(`
      "moz.build: warning: the armeabi-v7a and x86 APKs of notes share version code 7, but stores need a distinct code for each
        hint: set ANDROID_VERSION_CODE = 'v1', or give it a number and set ANDROID_ABI_VERSION_CODES = True
      "
    `);
    expect(check(fixed(7, true), ['armeabi-v7a', 'x86'])).toBe('');
  });

  test('derived codes are never shared', () => {
    expect(check({ kind: 'derived', origin }, ['armeabi', 'armeabi-v7a', 'x86'])).toMatchInlineSnapshot(`
      "moz.build: error: the armeabi and armeabi-v7a APKs of notes share version code 2015367793, but stores need a distinct code for each
        hint: these have no codes of their own; build only one of them
      "
    `);
  });
});
