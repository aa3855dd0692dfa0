import { readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import { compare } from '../../../support/collections.js';
import { isFolder, statIfPresent } from '../../../support/files.js';
import { isInside } from '../../../support/paths.js';
import { spend } from '../limits.js';
import { protectPath, reveal } from './words.js';

export interface WildcardPlaces {
  /** The folder that a relative pattern starts from. */
  readonly cwd: string;
  readonly objdir: string;
  /** Lists files that the build will make. The list includes all those of `folder`, and may have others. */
  readonly outputs: (folder: string) => readonly string[];
}

const MAGIC = /[*?[]/;
const PLAIN_GLOBS = { nobrace: true, noextglob: true, noglobstar: true, nonegate: true };

function matcher(segment: string): (name: string) => boolean {
  if (!MAGIC.test(segment)) return (name) => name === reveal(segment);
  const matches = picomatch(segment, PLAIN_GLOBS);
  return (name) => matches(protectPath(name));
}

/**
 * The paths that one pattern of `$(wildcard)` matches. In the objdir it matches what is declared, never what is on
 * disk, so that a clean build and a later one see the same files.
 */
export function wildcard(pattern: string, { cwd, objdir, outputs }: WildcardPlaces): string[] {
  const segments = pattern.split('/');
  const firstGlob = segments.findIndex((segment) => MAGIC.test(segment));
  const literal = segments.slice(0, firstGlob < 0 ? undefined : firstGlob).map((segment) => `${segment}/`);
  const base = resolve(cwd, reveal(literal.join('')));
  const globs = segments.slice(literal.length).filter(Boolean);

  const declared = isInside(objdir, base) ? outputs(globs.length > 0 ? base : dirname(base)) : undefined;
  const exists = (path: string): boolean =>
    declared ? declared.includes(path) : !isInside(objdir, path) && statIfPresent(path) !== undefined;
  const namesIn = (folder: string): string[] => {
    if (!declared) return isFolder(folder) ? readdirSync(folder) : [];
    const below = declared.filter((path) => path !== folder && isInside(folder, path));
    return [
      ...new Set(
        below.map((path) =>
          path
            .slice(folder.length + 1)
            .split(/[/\\]/, 1)
            .join(''),
        ),
      ),
    ];
  };

  let found = [{ path: base, word: literal.join('') }];
  for (const matches of globs.map(matcher)) {
    found = found.flatMap(({ path, word }) => {
      const names = namesIn(path);
      spend(names.length * 10);
      return names.filter(matches).map((name) => ({ path: join(path, name), word: `${word}${protectPath(name)}/` }));
    });
  }
  return found
    .filter(({ path }) => exists(path))
    .map(({ word }) => word.slice(0, -1))
    .sort(compare);
}
