import { basename } from 'node:path';
import type { Apk, Project } from '../../model/project.js';
import { unique } from '../../support/collections.js';
import { closestMatch, fail } from '../../support/diagnostic.js';
import { isInside } from '../../support/paths.js';
import type { Test } from '../testing/resolve.js';
import type { TestResult } from './instrumentation.js';

/** The tests to run from one test APK. */
export interface Selection {
  readonly module: Apk;
  /** The chosen tests from the test manifests. This is undefined if no manifest lists this APK's tests. */
  readonly listed: readonly Test[] | undefined;
  /** For an APK without a test manifest, these are the source files that the user named. An empty list means all. */
  readonly sources: readonly string[];
}

export function sourcesOf({ java, kotlin }: Apk): string[] {
  return [...java.sources, ...(kotlin?.sources ?? [])];
}

/**
 * Selects the test APKs to run. `all` holds every test in the manifests, and `chosen` those that pass the filters. With
 * `listedOnly`, APKs that have no test manifest are skipped.
 */
export function selectApks(
  { modules }: Project,
  { all, chosen }: { all: readonly Test[]; chosen: readonly Test[] },
  { paths, listedOnly }: { paths: readonly string[]; listedOnly: boolean },
): Selection[] {
  const isAskedFor = (path: string): boolean => paths.some((asked) => isInside(asked, path));
  return modules.flatMap((module): Selection | [] => {
    if (module.kind !== 'apk' || module.role !== 'test') return [];
    const isOwn = ({ apk, className }: Test): boolean => apk === module.name && className !== null;
    if (all.some(isOwn)) return chosen.some(isOwn) ? { module, listed: chosen.filter(isOwn), sources: [] } : [];
    if (listedOnly) return [];
    const sources = isAskedFor(module.folder) ? [] : sourcesOf(module).filter(isAskedFor);
    return isAskedFor(module.folder) || sources.length > 0 ? { module, listed: undefined, sources } : [];
  });
}

function isNamed(className: string, name: string): boolean {
  return className === name || className.endsWith(`.${name}`);
}

function classOf(filter: string): string {
  return filter.replace(/#.*/s, '');
}

/**
 * Fails if a filter matches no packed class. A filter is a class, with or without its package, and an optional
 * `#method`.
 */
export function checkFilters(filters: readonly string[], packed: readonly string[]): void {
  const unknown = filters.map(classOf).find((name) => !packed.some((className) => isNamed(className, name)));
  if (unknown === undefined) return;
  const nearest = closestMatch(unknown, [...packed, ...packed.map((name) => name.replace(/.*\./, ''))]);
  fail(`no test APK has a class ${unknown}`, { hint: nearest ? `did you mean ${nearest}?` : 'name a test class' });
}

/**
 * Returns the classes or methods to pass to the runner, or undefined to run everything. `packed` lists the APK's
 * classes.
 */
export function classesToRun(
  { listed, sources }: Selection,
  filters: readonly string[],
  packed: readonly string[],
): string[] | undefined {
  const fileNames = sources.map((path) => basename(path).replace(/\.\w+$/, ''));
  const candidates =
    listed?.flatMap(({ disabled, className }) => (disabled === null && className) || []) ??
    (sources.length > 0 ? packed.filter((name) => fileNames.some((file) => isNamed(name, file))) : undefined);
  if (filters.length === 0) return candidates && unique(candidates);
  return unique(
    filters.flatMap((filter) =>
      (candidates ?? packed)
        .filter((className) => isNamed(className, classOf(filter)))
        .map((className) => className + filter.slice(classOf(filter).length)),
    ),
  );
}

/** Turns a failure into a skip if the test's manifest expects it. A manifest's `fail-if` applies to a whole class. */
export function applyExpectedFailure(listed: readonly Test[], result: TestResult): TestResult {
  const isExpected = listed.some(({ className, expected }) => className === result.className && expected === 'fail');
  if (!isExpected || result.status !== 'failed') return result;
  return { ...result, status: 'skipped', detail: `it failed, as its manifest expects\n${result.detail ?? ''}` };
}

/**
 * Returns the results that come from the manifests rather than the device: a skip for each disabled class, and a
 * failure for each class that passed although it was expected to fail.
 */
export function manifestResults(listed: readonly Test[], results: readonly TestResult[]): TestResult[] {
  return listed.flatMap(({ className, disabled, expected }): TestResult | [] => {
    const whole = { className: className ?? '', name: '(class)', seconds: 0 };
    if (disabled !== null) return { ...whole, status: 'skipped', detail: disabled };
    const own = results.filter((result) => result.className === className);
    if (expected === 'pass' || own.length === 0 || own.some(({ status }) => status === 'failed' || status === 'broken'))
      return [];
    return { ...whole, status: 'failed', detail: 'it passed, but its manifest expects it to fail' };
  });
}
