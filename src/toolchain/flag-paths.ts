import { delimiter, resolve } from 'node:path';
import type { Folders } from '../model/layout.js';
import { unique } from '../support/collections.js';
import { isFile } from '../support/files.js';
import { isInside, toPosix } from '../support/paths.js';

/** What a tool's flags mean for the key of its task. */
export interface FlagInputs {
  /** The flags with placeholders for the root and the objdir, so that they are the same in every checkout. */
  readonly portable: readonly string[];
  /** The files and folders that they name. The tool may read them, write them, or both. */
  readonly paths: readonly string[];
}

/** A flag may hold a path after `=`, or a list of paths. */
const SEPARATOR = new RegExp(`(${delimiter === ':' ? '[=,:]' : '[=,;]'})`);

/** Finds the paths in flags such as `-Aroom.schemaLocation=/home/me/app/schemas`. */
export function flagInputs({ root, objdir }: Folders, flags: readonly string[]): FlagInputs {
  const paths: string[] = [];
  // The two folders are replaced before a flag is split, since their own paths may hold a separator.
  const marks = [
    [objdir, '\0objdir'],
    [root, '\0root'],
  ] as const;
  const mark = (flag: string): string =>
    marks.reduce((text, [folder, name]) => text.replaceAll(folder, name).replaceAll(toPosix(folder), name), flag);
  const unmark = (piece: string): string =>
    marks.reduce((text, [folder, name]) => text.replaceAll(name, () => folder), piece);

  const portableOf = (piece: string): string => {
    const text = unmark(piece);
    if (!/^([\\/]|[A-Za-z]:[\\/])/.test(text)) return text;
    const path = resolve(text);
    // A path in the objdir is an output, not an input. A folder outside the tree is no input either, since it could be
    // as large as /tmp.
    if (isInside(objdir, path)) return toPosix(piece);
    if (isInside(root, path) || isFile(path)) paths.push(path);
    return isInside(root, path) ? toPosix(piece) : text;
  };
  const portable = flags.map((flag) =>
    mark(flag)
      .split(SEPARATOR)
      .map(portableOf)
      .join('')
      .replace(/\0(objdir|root)/g, '<$1>'),
  );
  return { portable, paths: unique(paths) };
}
