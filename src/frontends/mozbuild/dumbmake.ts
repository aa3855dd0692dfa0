import { join, resolve } from 'node:path';
import { parseDumbmake } from '../../formats/dumbmake.js';
import { warning } from '../../support/diagnostic.js';
import { isFile, isFolder } from '../../support/files.js';
import { isInside } from '../../support/paths.js';
import type { SourceTree } from './source-tree.js';

const FILE = 'build/dumbmake-dependencies';

/** Lists the folders that build/dumbmake-dependencies says to build along with those that the user named. */
export function triggeredFolders(tree: SourceTree): string[] {
  const { root, dirs } = tree.settings;
  const file = join(root, FILE);
  if (dirs.includes(root) || !isFile(file)) return [];
  const triggers = parseDumbmake(tree.readText(file), file);
  const reached = new Set(dirs);
  const found: string[] = [];
  for (const dir of reached) {
    for (const { trigger, target, span } of triggers) {
      const [from, to] = [resolve(root, trigger), resolve(root, target)];
      if (reached.has(to) || !(isInside(from, dir) || isInside(dir, from))) continue;
      reached.add(to);
      if (isInside(root, to) && isFolder(to)) found.push(to);
      else {
        const diagnostic = warning(`${target} is not a folder of this tree`, {
          span,
          hint: 'correct it, or remove it',
        });
        tree.log({ action: 'diagnostic', diagnostic });
      }
    }
  }
  return found;
}
