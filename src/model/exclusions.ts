import { unique } from '../support/collections.js';

/** `group:name` patterns, either part of which may be `*`. */
export type Exclusions = readonly string[];

/**
 * Whether the exclusions cover `module`, a `group:name`. If that is itself a pattern, they must cover all that it
 * matches.
 */
export function isExcluded(exclusions: Exclusions, module: string): boolean {
  if (exclusions.length === 0) return false;
  const [group = '', name = ''] = module.split(':');
  return [module, `${group}:*`, `*:${name}`, '*:*'].some((pattern) => exclusions.includes(pattern));
}

/**
 * Returns what both lists exclude. A library that is reached along several paths loses only what every path excludes.
 */
export function commonExclusions(a: Exclusions, b: Exclusions): Exclusions {
  const patterns = [...a, ...b];
  const groups = patterns.filter((pattern) => pattern.endsWith(':*')).map((pattern) => pattern.slice(0, -2));
  const names = patterns.filter((pattern) => pattern.startsWith('*:')).map((pattern) => pattern.slice(2));
  const crossed = groups.flatMap((group) => names.map((name) => `${group}:${name}`));
  return unique([...patterns, ...crossed]).filter((pattern) => isExcluded(a, pattern) && isExcluded(b, pattern));
}
