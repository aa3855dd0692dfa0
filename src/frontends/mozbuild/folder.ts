import { readdirSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { CopiedFile, ScriptedFile } from '../../model/extras.js';
import type { GeneratedFile } from '../../model/project.js';
import { closestMatch, fail, type Span } from '../../support/diagnostic.js';
import { isFile, isFolder } from '../../support/files.js';
import { isInside } from '../../support/paths.js';
import type { Makefile } from './make/makefile.js';
import { isConfiguredPath } from './places.js';
import type { Item } from './python/values.js';
import type { BuildFile } from './sandbox.js';
import type { SourceTree } from './source-tree.js';
import type { PathItem } from './typed-values.js';

/** A folder's build files, with all that is needed to turn them into modules. */
export interface Folder extends BuildFile {
  readonly tree: SourceTree;
  /** The folder's counterpart in the objdir. */
  readonly objdir: string;
  readonly makefile: Makefile;
  /** Every declared output, by its path. All folders of the tree share this map. */
  readonly generated: Map<string, Output>;
}

export type Output = GeneratedFile | CopiedFile | ScriptedFile;

export function addOutput({ tree, generated }: Folder, output: Output, origin: Span): string {
  const { path } = output;
  if (!isInside(tree.settings.objdir, path)) {
    fail(`${path} is outside the objdir`, { span: origin, hint: 'droidpkg never writes into the sources' });
  }
  if (generated.has(path)) {
    fail(`${path} is generated twice`, { span: origin, hint: 'give each output a name or a folder of its own' });
  }
  generated.set(path, output);
  return path;
}

/** Reads a source, or a generated file whose text is known before the build runs. */
export function readInput(folder: Folder, item: PathItem): string {
  const { tree, generated } = folder;
  const made = generated.get(requireFile(folder, item));
  if (made && 'text' in made) return made.text;
  const path = made && 'source' in made ? made.source : item.path;
  if (made && isInside(tree.settings.objdir, path)) {
    fail(`${path} is needed before the build runs, but a step of the build makes it`, {
      span: item.origin,
      hint: 'a manifest, and a file to preprocess, must be a source or preprocessed itself',
    });
  }
  return tree.readText(path, item.origin);
}

/** Finds an input as make would: among the generated files of the folder's objdir, and then beside the Makefile.in. */
export function locateInput(folder: Folder, word: Item<string>): PathItem {
  const output = resolve(folder.objdir, word.value);
  return { ...word, path: folder.generated.has(output) ? output : resolve(folder.folder, word.value) };
}

export function requireFile({ tree, generated }: Folder, item: PathItem): string {
  const { path, origin } = item;
  if (generated.has(path) || isConfiguredPath(tree.settings, path)) return path;
  if (isInside(tree.settings.objdir, path)) {
    fail(`nothing generates ${path}`, {
      span: origin,
      hint: 'list it in GENERATED_FILES, or its source in OBJDIR_PP_FILES or PP_TARGETS',
    });
  }
  return isFile(path) ? path : missing(item, 'file');
}

/** Checks that a folder exists. A folder in the objdir or named by CONFIG passes, since the build may yet make it. */
export function requireFolder({ tree: { settings } }: Folder, item: PathItem): string {
  const { path } = item;
  const isMade = isInside(settings.objdir, path) || isConfiguredPath(settings, path);
  return isMade || isFolder(path) ? path : missing(item, 'folder');
}

export function missing({ path, origin }: PathItem, kind: 'file' | 'folder'): never {
  if (kind === 'file' ? isFolder(path) : isFile(path)) {
    fail(`${path} is not a ${kind}`, { span: origin, hint: `name a ${kind} here` });
  }
  const parent = dirname(path);
  const nearest = isFolder(parent) ? closestMatch(basename(path), readdirSync(parent).sort()) : undefined;
  return fail(`${path} does not exist`, {
    span: origin,
    hint: nearest ? `did you mean ${join(parent, nearest)}?` : `create the ${kind}, or correct its path`,
  });
}
