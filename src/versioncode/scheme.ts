// Firefox for Android derives its version codes from the build id, which is a timestamp. Scheme v0 was used until
// August 2015, and v1 since. This file encodes and decodes both.

import { type Abi, ABIS } from '../model/abi.js';
import { formatBuildId, parseBuildId } from '../model/build-id.js';
import { fail, type Span } from '../support/diagnostic.js';

export type VersionScheme = 'v0' | 'v1';

export interface DeriveRequest {
  /** The build id is a time in UTC, as YYYYMMDDhhmmss. */
  readonly buildId: string;
  /** The default is 32-bit ARM. */
  readonly abi?: Abi;
  readonly minSdk?: number;
  /** The default is v0 for a build id before August 2015, and v1 from then on. */
  readonly scheme?: VersionScheme;
}

export type DecodedVersionCode =
  /** v0 adds the hour, the min SDK and the ABI's offset together, so none of them can be recovered. */
  | { readonly scheme: 'v0'; readonly code: number; readonly date: string }
  | {
      readonly scheme: 'v1';
      readonly code: number;
      /** The first build id of the hour that the code stands for. */
      readonly buildId: string;
      readonly abis: readonly Abi[];
      /** The range of min SDKs that give this code. If `to` is undefined, there is no upper limit. */
      readonly minSdk: { readonly from: number; readonly to?: number };
    };

const HOUR = 3_600_000;
const V1_START = Date.UTC(2015, 7, 1);
/**
 * This base is above every v0 code. The bits below it hold 17 bits of hours and then 3 bits for the ABI and min SDK.
 */
const V1_BASE = 0x78200000;
const V1_HOURS = 2 ** 17;
/** The scheme stops a year before its bits run out, to leave room for a successor. */
const V1_LAST_HOUR = V1_HOURS - 366 * 24;

/** The min SDK at which each column of V1_BITS starts. */
const SDK_BANDS = [1, 11, 16] as const;

/**
 * The low three bits of a v1 code, by ABI and min SDK band. A device that can run two APKs takes the higher code, so
 * 64-bit beats 32-bit, and x86 beats emulated ARM.
 */
const V1_BITS: Readonly<Record<Abi, readonly [number, number, number]>> = {
  armeabi: [0, 1, 1],
  'armeabi-v7a': [0, 1, 1],
  'arm64-v8a': [3, 3, 3],
  x86: [4, 4, 5],
  x86_64: [7, 7, 7],
};

const V0_OFFSETS: Readonly<Partial<Record<Abi, number>>> = { armeabi: 0, 'armeabi-v7a': 0, x86: 3 };

const BUILD_ID_HINT = 'a build takes its id from MOZ_BUILD_DATE, else SOURCE_DATE_EPOCH, else the last commit';

/**
 * Returns the last digit of a per-ABI code. A universal APK gets the lowest, so a device prefers the APK for its ABI.
 */
export function abiDigit(abi: Abi | undefined): number {
  return abi ? V1_BITS[abi][2] : 0;
}

/** Computes Firefox for Android's version code for a build. Errors point at `span`. */
export function deriveVersionCode(request: DeriveRequest, span?: Span): number {
  const { buildId, abi = 'armeabi', minSdk = 0 } = request;
  const time =
    parseBuildId(buildId)?.getTime() ??
    fail(`'${buildId}' is not a build id`, { span, hint: 'write a time in UTC as YYYYMMDDhhmmss' });
  const refuse = (why: string): never =>
    fail(`build id ${buildId} has no version code for ${abi}\n${why}`, { span, hint: BUILD_ID_HINT });

  if ((request.scheme ?? (time < V1_START ? 'v0' : 'v1')) === 'v0') {
    const offset = V0_OFFSETS[abi] ?? refuse('v0, the scheme before August 2015, has no 64-bit ABIs');
    return Number(buildId.slice(0, 10)) + minSdk + offset;
  }
  const hours = Math.floor((time - V1_START) / HOUR);
  if (hours < 0) refuse('underflow: v1 counts hours from 1 August 2015');
  if (hours > V1_HOURS) refuse('overflow: v1 has only 17 bits for the hours since 1 August 2015');
  if (hours > V1_LAST_HOUR) refuse('Running out of low order bits: v1 ends on 13 July 2029');
  const band = minSdk >= SDK_BANDS[2] ? 2 : minSdk >= SDK_BANDS[1] ? 1 : 0;
  return V1_BASE + 8 * hours + V1_BITS[abi][band];
}

/** Recovers the build's date from a derived code, and for v1 also its hour, ABIs and min SDK. */
export function decodeVersionCode(code: number): DecodedVersionCode {
  const refuse = (): never =>
    fail(`${code} is not a v0 or v1 version code`, { hint: 'only a code derived from a build id can be decoded' });
  if (!Number.isInteger(code)) refuse();
  if (code < V1_BASE) {
    const day = parseBuildId(`${Math.floor(code / 100)}000000`) ?? refuse();
    return day.getTime() < V1_START ? { scheme: 'v0', code, date: day.toISOString().slice(0, 10) } : refuse();
  }
  const [hours, bits] = [Math.floor((code - V1_BASE) / 8), code % 8];
  const abis = ABIS.filter((abi) => V1_BITS[abi].includes(bits));
  if (!abis[0] || hours > V1_LAST_HOUR) return refuse();
  const row = V1_BITS[abis[0]];
  const nextBand = SDK_BANDS[row.lastIndexOf(bits) + 1];
  const minSdk = { from: SDK_BANDS[row.indexOf(bits)] ?? 1, to: nextBand && nextBand - 1 };
  return { scheme: 'v1', code, buildId: formatBuildId(new Date(V1_START + hours * HOUR)), abis, minSdk };
}
