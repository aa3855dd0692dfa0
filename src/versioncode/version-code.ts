import type { Abi } from '../model/abi.js';
import type { Apk, VersionCode } from '../model/project.js';
import { groupBy } from '../support/collections.js';
import { type Diagnostic, error, fail, warning } from '../support/diagnostic.js';
import { abiDigit, deriveVersionCode } from './scheme.js';

/** Google Play accepts no version code above this. */
const MAX_VERSION_CODE = 2_100_000_000;

/** The version code of one of an app's APKs. */
export interface AbiCode {
  /** This is undefined for the APK that serves every ABI. */
  readonly abi: Abi | undefined;
  /** This is undefined if the APK keeps the version code in its manifest. */
  readonly versionCode: number | undefined;
}

/** Returns the version code for the APK of one ABI, or for the universal APK if `abi` is undefined. */
export function versionCodeFor(code: VersionCode, abi: Abi | undefined, minSdk: number, buildId: () => string): number {
  const span = code.origin;
  if (code.kind === 'derived') return deriveVersionCode({ buildId: buildId(), abi, minSdk }, span);
  if (!Number.isInteger(code.code) || code.code < 1) {
    fail(`version code ${code.code} is not a positive whole number`, { span, hint: 'start at 1' });
  }
  const result = code.perAbi ? 10 * code.code + abiDigit(abi) : code.code;
  if (result > MAX_VERSION_CODE) {
    fail(`version code ${result} is above ${MAX_VERSION_CODE}, the greatest that Google Play takes`, {
      span,
      hint: code.perAbi
        ? `each ABI gets 10 × the number + a digit, so keep the number below ${MAX_VERSION_CODE / 10}`
        : 'choose a lower number',
    });
  }
  return result;
}

/**
 * Reports APKs of one app that share a version code. That is an error if per-ABI codes were asked for, else a warning.
 */
export function checkDistinctCodes(
  apk: Pick<Apk, 'name' | 'role' | 'origin' | 'versionCode'>,
  codes: readonly AbiCode[],
): Diagnostic[] {
  if (apk.role === 'test') return [];
  const { versionCode: declared } = apk;
  const span = declared?.origin ?? apk.origin;
  const isPerAbi = declared?.kind === 'derived' || declared?.perAbi;
  return [...groupBy(codes, ({ versionCode }) => versionCode)]
    .filter(([, sharers]) => sharers.length > 1)
    .map(([code, sharers]) => {
      const abis = sharers.map(({ abi }) => abi ?? 'universal');
      const names = `${abis.slice(0, -1).join(', ')} and ${abis.at(-1) ?? ''}`;
      const shared = code === undefined ? 'one version code' : `version code ${code}`;
      const message = `the ${names} APKs of ${apk.name} share ${shared}, but stores need a distinct code for each`;
      if (isPerAbi) return error(message, { span, hint: 'these have no codes of their own; build only one of them' });
      return warning(message, {
        span,
        hint: "set ANDROID_VERSION_CODE = 'v1', or give it a number and set ANDROID_ABI_VERSION_CODES = True",
      });
    });
}
