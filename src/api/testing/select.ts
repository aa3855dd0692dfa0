import { isInside } from '../../support/paths.js';
import type { Test } from './resolve.js';

export interface TestFilter {
  /** Tests, manifests, or folders that hold either. A test that is named itself runs even if it is disabled. */
  readonly paths: readonly string[];
  /** Default: `instrumentation`. `all` is every flavour. */
  readonly flavor?: string;
  readonly subsuite?: string;
  /** A test must have one of them. */
  readonly tags?: readonly string[];
  /** The `index`th of `total` shares, counted from 1. */
  readonly chunk?: { readonly index: number; readonly total: number };
}

/** Disabled tests stay, so that they can be reported as skipped. Each is in exactly one chunk. */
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

  // Neighbours stay together, and the chunks' numbers of tests that run differ by one at most.
  const running = chosen.flatMap(({ disabled }, position) => (disabled === null ? position : []));
  const startOf = (index: number): number => {
    if (index === 0) return 0;
    return running[Math.round(index * (running.length / chunk.total))] ?? chosen.length;
  };
  return chosen.slice(startOf(chunk.index - 1), startOf(chunk.index));
}
