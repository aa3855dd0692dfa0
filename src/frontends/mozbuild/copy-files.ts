import { basename, join, sep } from 'node:path';
import { matchesPattern } from '../../formats/path-pattern.js';
import { fail } from '../../support/diagnostic.js';
import { isInside, relativePosix } from '../../support/paths.js';
import { addOutput, type Folder, requireFile } from './folder.js';
import { isTree, type PathItem, type Tree } from './typed-values.js';
import type { VariableName } from './variable-table.js';

export interface Match extends PathItem {
  /** Its path below the part of the pattern that has no wildcard; with no wildcard, its own name. */
  readonly name: string;
}

/** The sources or generated files that a path with wildcards stands for, or else that one path. */
export function expandWildcards({ tree, generated }: Folder, item: PathItem): Match[] {
  const { value, path } = item;
  if (!value.includes('*')) return [{ ...item, name: basename(path) }];
  // The path of the tree may hold a star too, so the pattern is counted from the end.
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

/** Calls `place` for each file of a tree of lists, with where it goes below `destination`. */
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

/** Only the plan knows all that the build makes, so a source in the objdir is checked there. */
export function copyInto(folder: Folder, input: PathItem, path: string): void {
  const source = isInside(folder.tree.settings.objdir, input.path) ? input.path : requireFile(folder, input);
  addOutput(folder, { path, source, folder: folder.folder, origin: input.origin }, input.origin);
}
