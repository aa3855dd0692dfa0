// Only these two functions are imported, since every build loads this file and the whole of semver loads slowly.
import coerce from 'semver/functions/coerce.js';
import compare from 'semver/functions/compare.js';

/**
 * Orders the releases of a tool, such as `8.10` and `8.9.1-rc01`, by their first three numbers. A missing number counts
 * as 0, and a suffix is ignored. The versions of libraries have another order, which is in maven/version.ts.
 */
export function compareReleases(a: string, b: string): number {
  const [first, second] = [coerce(a, { loose: true }), coerce(b, { loose: true })];
  return compare(first ?? '0.0.0', second ?? '0.0.0');
}
