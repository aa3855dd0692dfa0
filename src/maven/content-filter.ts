import type { ContentRule, Repository } from '../model/repository.js';
import { parseSelector } from './version.js';

/** The library that is being looked up. A query with no version asks for the list of the library's versions. */
export interface LibraryQuery {
  readonly module: string;
  readonly version?: string;
}

function matches({ match, group, name, version }: ContentRule, library: LibraryQuery): boolean {
  const [ownGroup = '', ownName = ''] = library.module.split(':');
  const same = (pattern: string | undefined, text: string): boolean =>
    pattern === undefined || (match === 'regex' ? new RegExp(`^(?:${pattern})$`).test(text) : pattern === text);
  const inGroup = same(group, ownGroup) || (match === 'subgroups' && ownGroup.startsWith(`${group}.`));
  if (!inGroup || !same(name, ownName)) return false;
  if (version === undefined || library.version === undefined) return true;
  return same(version, library.version) || (match === 'exact' && parseSelector(version).accepts(library.version));
}

/** Tells whether a repository's content filters, as Gradle defines them, allow it to be asked for a library. */
export function mayServe({ includes = [], excludes = [], only }: Repository, library: LibraryQuery): boolean {
  const { version } = library;
  if (only && version !== undefined && /-(SNAPSHOT|\d{8}\.\d{6}-\d+)$/.test(version) !== (only === 'snapshots'))
    return false;
  // A rule that excludes only some versions does not stop the library's versions from being listed.
  const applicable = excludes.filter((rule) => version !== undefined || rule.version === undefined);
  if (applicable.some((rule) => matches(rule, library))) return false;
  return includes.length === 0 || includes.some((rule) => matches(rule, library));
}
