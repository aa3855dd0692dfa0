import { isInside } from '../../support/paths.js';
import type { Test } from './resolve.js';

export interface TestFilter {
  /**
   * Each path is a test, a manifest, or a folder of either. A test that is named directly runs even if it is disabled.
   */
  readonly paths: readonly string[];
  /** The default is `instrumentation`, and `all` selects every flavor. */
  readonly flavor?: string;
  readonly subsuite?: string;
  /** A test must have at least one of these tags. */
  readonly tags?: readonly string[];
  /** Selects chunk number `index` of `total`, counted from 1. */
  readonly chunk?: { readonly index: number; readonly total: number };
}

/** Applies a filter. Disabled tests are kept so that they can be reported as skipped, each in exactly one chunk. */
export function selectTests(tests: readonly Test[], filter: TestFilter): Test[] {
  const { paths, flavor = 'instrumentation', subsuite, tags = [], chunk } = filter;
  const chosen = tests
    .filter((test) => flavor === 'all' || test.flavor === flavor)
    .filter((test) => subsuite === undefined || test.subsuite === subsuite)
    .filter((test) => tags.length === 0 || tags.some((tag) => test.tags.includes(tag)))
    .filter((test) =>
      paths.some((path) => isInside(path, test.path) || isInside(path, test.origin.file) || path === test.manifest),
    )
    .map((test) => (paths.includes(test.path) ? { ...test, disabled: null } : test));
  if (!chunk) return chosen;

  // Each chunk is a consecutive run of tests, and the chunks' numbers of enabled tests differ by one at most.
  const running = chosen.flatMap(({ disabled }, position) => (disabled === null ? position : []));
  const startOf = (index: number): number => {
    if (index === 0) return 0;
    return running[Math.round(index * (running.length / chunk.total))] ?? chosen.length;
  };
  return chosen.slice(startOf(chunk.index - 1), startOf(chunk.index));
}
