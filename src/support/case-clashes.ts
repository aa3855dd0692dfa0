import { groupBy } from './collections.js';
import { type Diagnostic, warning } from './diagnostic.js';

/** Warns of paths that differ only in case, since a case-insensitive file system can hold only one of them. */
export function caseClashes(paths: readonly string[]): Diagnostic[] {
  if (new Set(paths.map((path) => path.toLowerCase())).size === paths.length) return [];
  return [...groupBy(paths, (path) => path.toLowerCase()).values()]
    .filter((alike) => alike.length > 1)
    .map((alike) =>
      warning(`${alike.join(' and ')} differ only in case`, {
        span: { file: alike[0] ?? '' },
        hint: 'rename one: a checkout on Windows or macOS can hold only one of them',
      }),
    );
}
