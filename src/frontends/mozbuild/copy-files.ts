import { basename, join, sep } from 'node:path';
import { matchesPattern } from '../../formats/path-pattern.js';
import { fail } from '../../support/diagnostic.js';
import { isInside, relativePosix } from '../../support/paths.js';
import { addOutput, type Folder, requireFile } from './folder.js';
import { isTree, type PathItem, type Tree } from './typed-values.js';
import type { VariableName } from './variable-table.js';

export interface Match extends PathItem {
  /**
   * The file's path below the part of the pattern that has no wildcard. For a path with no wildcard, it is the file's
   * name.
   */
  readonly name: string;
}

/** Lists the sources or generated files that match a path with wildcards. A path with none is returned as it is. */
export function expandWildcards({ tree, generated }: Folder, item: PathItem): Match[] {
  const { value, path } = item;
  if (!value.includes('*')) return [{ ...item, name: basename(path) }];
  // The path of the source tree may hold a star too, so the pattern's segments are counted from the end.
  const depth = value.slice(value.indexOf('*')).split('/').filter(Boolean).length;
  const parts = path.split(sep);
  const [base, pattern] = [parts.slice(0, -depth).join(sep), parts.slice(-depth).join('/')];
  const names = isInside(tree.settings.objdir, base)
    ? [...generated.keys()].filter((each) => isInside(base, each)).map((each) => relativePosix(base, each))
    : tree.listFiles(base);
  return names
    .filter((name) => matchesPattern(pattern, name))
    .map((name) => ({ ...item, path: join(base, name), name }));
}

/**
 * Calls `place` for each file in a hierarchical variable such as FINAL_TARGET_FILES, with its path below `destination`.
 */
export function eachListed(
  folder: Folder,
  variable: VariableName,
  destination: string,
  place: (input: PathItem, output: string) => unknown,
): void {
  const visit = ({ items, children }: Tree, into: string): void => {
    folder.tree.attemptEach(items as PathItem[], (item) => {
      const matches = expandWildcards(folder, item);
      if (matches.length === 0)
        fail(`no file matches ${item.value}`, { span: item.origin, hint: 'correct the pattern' });
      for (const match of matches) place(match, join(into, match.name));
    });
    for (const [name, child] of children) visit(child, join(into, name));
  };
  const files = folder.variables.get(variable)?.value;
  if (isTree(files)) visit(files, destination);
}

/**
 * Declares a copy of `input` at `path`. An input in the objdir is checked later, by the plan, which knows every output.
 */
export function copyInto(folder: Folder, input: PathItem, path: string): void {
  const source = isInside(folder.tree.settings.objdir, input.path) ? input.path : requireFile(folder, input);
  addOutput(folder, { path, source, folder: folder.folder, origin: input.origin }, input.origin);
}
