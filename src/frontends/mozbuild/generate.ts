// Declares the files that a folder generates by preprocessing, substitution or copying.

import { basename, dirname, join, resolve } from 'node:path';
import {
  type Defines,
  parsePreprocessorFlags,
  preprocess,
  type Preprocessed,
  type PreprocessRequest,
} from '../../formats/preprocessor.js';
import type { GeneratedFile } from '../../model/project.js';
import { type Span, spanAt } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';
import { isInside, relativePosix, toPosix } from '../../support/paths.js';
import { copyInto, eachListed } from './copy-files.js';
import { addOutput, type Folder, locateInput, readInput } from './folder.js';
import { objdirOf } from './places.js';
import { type Item, wrongType } from './python/values.js';
import type { PathItem } from './typed-values.js';
import { requireKnown } from './unknown-keys.js';

export interface PreprocessOptions extends Pick<PreprocessRequest, 'defines' | 'marker' | 'filters'> {
  /** Files that are preprocessed before the input, as part of the same run. */
  readonly preludes?: readonly PathItem[];
  readonly installed?: boolean;
  /** The output's path. The Makefile.in may add defines for that target alone. */
  readonly target?: string;
}

/** A file that the preprocessor reads is named after its output, with `.in` added. */
export function withoutInSuffix(name: string): string {
  return name.replace(/\.in$/, '');
}

export function addGenerated(folder: Folder, file: Omit<GeneratedFile, 'folder'>, origin: Span): string {
  return addOutput(folder, { ...file, folder: folder.folder }, origin);
}

export function preprocessFile(folder: Folder, input: PathItem, options: PreprocessOptions): Preprocessed {
  const { settings, log, inputs: read } = folder.tree;
  const inputs = [...(options.preludes ?? []), input].map((item) => ({
    file: item.path,
    text: readInput(folder, item),
  }));
  const defines = definesOf(folder, options);
  const { unknownDefines, unknownKeys, listsDefines, bareDefine } = settings.configured ?? {};
  const result = preprocess({
    ...options,
    inputs,
    defines,
    root: settings.root,
    origin: input.origin,
    bareDefine,
    unknown: { ...(listsDefines ? {} : unknownKeys), ...unknownDefines },
    generated: (path, origin) =>
      isInside(settings.objdir, path) ? generatedText(folder, { value: path, path, origin }) : undefined,
  });
  for (const diagnostic of result.warnings) log({ action: 'diagnostic', diagnostic });
  for (const file of result.files) read.add(file);
  return result;
}

/**
 * Returns the text of a generated file that an `#include` names. It is computed, never read from the objdir, whose
 * contents depend on earlier builds. It may come from the CONFIGURE_SUBST_FILES of any folder.
 */
function generatedText(folder: Folder, item: PathItem): string {
  const { tree, generated } = folder;
  if (generated.has(item.path)) return readInput(folder, item);
  tree.declarerOf(dirname(item.path));
  const listed = tree.read().flatMap(({ variables }) => variables.paths('CONFIGURE_SUBST_FILES'));
  const source = listed.find(({ path }) => objdirOf(tree.settings, path) === item.path);
  return source ? substituted(folder, source) : readInput(folder, item);
}

/** Preprocesses `input` into the generated file `output`, and returns that path. */
export function preprocessInto(folder: Folder, input: PathItem, output: string, options: PreprocessOptions): string {
  const { text, lines } = preprocessFile(folder, input, { ...options, target: output });
  return addGenerated(folder, { path: output, text, lines, installed: options.installed }, input.origin);
}

/**
 * Gathers the preprocessor's defines, with later sources overriding earlier ones. An empty CONFIG key means "off", so
 * it is left out and `#ifdef` does not see it.
 */
function definesOf({ tree, makefile, variables }: Folder, { defines: own, target }: PreprocessOptions): Defines {
  const definesIn = (flags: readonly Item<string[]>[]): Defines =>
    Object.fromEntries(
      flags.flatMap(({ value, origin }) => Object.entries(parsePreprocessorFlags(value, origin).defines)),
    );
  const added = (name: string): Item<string[]>[] => (target ? makefile.flagsFor(name, target) : []);
  const declared = variables.entries('DEFINES').map((entry) => [entry.key, defineOf(entry)] as const);
  const { config, given, configured } = tree.settings;
  const keys = configured?.listsDefines ? given.keys : Object.keys(config);
  return {
    ...Object.fromEntries(keys.flatMap((key) => (config[key] ? [[key, config[key]]] : []))),
    ...own,
    ...definesIn([makefile.flags('DEFINES')]),
    ...Object.fromEntries(declared),
    ...definesIn(added('DEFINES')),
    ...configured?.defines,
    ...definesIn([makefile.flags('ACDEFINES'), ...added('ACDEFINES')]),
  };
}

/** Converts a value of DEFINES. None, which an unset CONFIG key gives, defines the name as empty. */
function defineOf(item: Item): Defines[string] {
  const value = item.value ?? '';
  return typeof value === 'object' ? wrongType('a string, an integer or a bool', item) : value;
}

/**
 * Declares the outputs of OBJDIR_FILES, OBJDIR_PP_FILES and PP_TARGETS. If droidpkg builds nothing in the folder, a
 * file for the folder's own use is skipped when its source is missing: Git often ignores such a file, like .project.
 */
export function fillObjdir(folder: Folder, buildsNothing: boolean): void {
  const { tree, makefile } = folder;
  const { objdir } = tree.settings;
  eachListed(folder, 'OBJDIR_FILES', objdir, (input, output) => {
    const isUnused =
      buildsNothing && dirname(output) === folder.objdir && !isInside(objdir, input.path) && !isFile(input.path);
    if (!isUnused) copyInto(folder, input, output);
  });
  eachListed(folder, 'OBJDIR_PP_FILES', objdir, (input, output) =>
    preprocessInto(folder, input, withoutInSuffix(output), { installed: true }),
  );
  const groups = new Set(makefile.words('PP_TARGETS').map(({ value }) => value));
  for (const group of groups) tree.attempt(() => preprocessGroup(folder, group));
}

/** Declares the outputs of CONFIGURE_SUBST_FILES. */
export function substituteFiles(folder: Folder): void {
  const { tree, variables } = folder;
  tree.attemptEach(variables.paths('CONFIGURE_SUBST_FILES'), (item) =>
    addGenerated(
      folder,
      { path: objdirOf(tree.settings, item.path), text: substituted(folder, item), installed: true },
      item.origin,
    ),
  );
}

/**
 * Replaces each `@KEY@` in a file's `.in` template. As in autoconf, a key that configure does not have stays as it is
 * written.
 */
function substituted(folder: Folder, item: PathItem): string {
  const { settings } = folder.tree;
  const { root, objdir, config } = settings;
  const srcdir = dirname(item.path);
  const values = new Map(
    Object.entries({
      ...config,
      top_srcdir: toPosix(root),
      topobjdir: toPosix(objdir),
      srcdir: toPosix(srcdir),
      relativesrcdir: relativePosix(root, srcdir) || '.',
      DEPTH: relativePosix(objdirOf(settings, srcdir), objdir) || '.',
    }),
  );
  const path = `${item.path}.in`;
  const template = readInput(folder, { ...item, path });
  return template.replace(/@(\w+)@/g, (whole, key: string, offset: number) => {
    requireKnown(settings, key, spanAt(path, template, offset, whole.length));
    return values.get(key) ?? whole;
  });
}

/** Declares the outputs of one group that a Makefile.in lists in PP_TARGETS. */
function preprocessGroup(folder: Folder, group: string): void {
  const { makefile } = folder;
  const { value: args, origin } = makefile.flags(`${group}_FLAGS`);
  const { defines, marker, filters, inputs } = parsePreprocessorFlags(args, origin);
  for (const value of inputs) echoInto(folder, { value, origin });
  const preludes = inputs.map((value) => locateInput(folder, { value, origin }));
  const destination = resolve(folder.objdir, makefile.words(`${group}_PATH`)[0]?.value ?? '.');
  const keepsPaths = makefile.words(`${group}_KEEP_PATH`).length > 0;
  folder.tree.attemptEach(makefile.words(group), (word) => {
    const input = locateInput(folder, word);
    const name = keepsPaths ? relativePosix(folder.folder, resolve(folder.folder, word.value)) : basename(input.path);
    return preprocessInto(folder, input, join(destination, withoutInSuffix(name)), {
      defines,
      marker,
      filters,
      preludes,
    });
  });
}

/**
 * Generates a file whose make recipe is a single `echo` of one line. Firefox 45 makes its install-tracking token that
 * way.
 */
function echoInto(folder: Folder, { value, origin }: Item<string>): void {
  const path = resolve(folder.objdir, value);
  const [line, another] = folder.makefile.rulesFor(path).flatMap(({ recipe }) => recipe);
  const [command, text, ...rest] = line && !another && /^@?echo /.test(line.text) ? folder.makefile.command(line) : [];
  if (command && rest.join(' ') === '> $@' && !folder.generated.has(path))
    addGenerated(folder, { path, text: `${text ?? ''}\n` }, origin);
}
