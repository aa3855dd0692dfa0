import { readdirSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { stringify } from 'dot-properties';
import { type Entity, parseDtd } from '../../formats/dtd.js';
import { parseProperties } from '../../formats/properties.js';
import { fail, type Span, warning } from '../../support/diagnostic.js';
import { isFolder } from '../../support/files.js';
import { isInside } from '../../support/paths.js';
import { copyInto } from './copy-files.js';
import { type Folder, readInput } from './folder.js';
import { addGenerated } from './generate.js';
import type { Draft } from './link.js';
import type { SourceTree } from './source-tree.js';

export const DEFAULT_LOCALE = 'en-US';
const LOCALE = /^[a-z]{2,3}(-[A-Z][a-z]{3})?(-([A-Z]{2}|\d{3}))?(-[a-z]{5,8})?$/;
/** Android keeps the codes that these languages had before 1989. */
const OLD_CODES: Readonly<Record<string, string>> = { he: 'iw', id: 'in', yi: 'ji' };
const XML_ENTITIES = ['amp', 'lt', 'gt', 'quot', 'apos'];

/** Lists the locales to pack besides en-US: those in MOZ_CHROME_MULTILOCALE, or else every one in the l10n folder. */
export function localesOf({ settings: { config, options }, inputs }: SourceTree): string[] {
  const { l10nBase } = options;
  const listed = config['MOZ_CHROME_MULTILOCALE']?.match(/[^\s,]+/g)?.filter((name) => name !== DEFAULT_LOCALE);
  if (!l10nBase) {
    if (listed?.length) fail('there are locales to pack, but no translations', { hint: 'add --with-l10n-base=DIR' });
    return [];
  }
  inputs.add(l10nBase);
  const present = readdirSync(l10nBase).filter(
    (name) => name !== DEFAULT_LOCALE && LOCALE.test(name) && isFolder(join(l10nBase, name)),
  );
  const absent = listed?.find((name) => !present.includes(name));
  if (absent) fail(`${l10nBase} has no locale ${absent}`, { hint: `it has ${present.sort().join(', ') || 'none'}` });
  return [...new Set(listed ?? present)].sort();
}

/**
 * Returns the path in a locale's translations that mirrors `source`, or undefined for en-US or without translations.
 */
export function translationOf({ settings }: SourceTree, locale: string, source: string): string | undefined {
  const { l10nBase } = settings.options;
  return l10nBase && locale !== DEFAULT_LOCALE ? join(l10nBase, locale, relative(settings.root, source)) : undefined;
}

/** Returns the locale as a qualifier of a resource folder, such as `pt-rBR` or `b+sr+Latn`. */
export function localeQualifier(locale: string): string {
  const [code = '', ...rest] = locale.split('-');
  const language = OLD_CODES[code] ?? code;
  if (/^[a-z]{2}(-[A-Z]{2})?$/.test(locale)) return [language, ...rest].join('-r');
  return ['b', language, ...rest].join('+');
}

interface Text {
  readonly file: string;
  readonly text: string;
}

/** Returns a translated DTD or .properties file, with the English strings that it lacks appended. */
export function withMissingStrings({ file, text }: Text, english: Text): string {
  const lacking = <T>(parse: (text: string, file: string) => ReadonlyMap<string, T>): [string, T][] => {
    const own = parse(text, file);
    return [...parse(english.text, english.file)].filter(([key]) => !own.has(key));
  };
  const added = file.endsWith('.dtd')
    ? lacking(parseDtd).map(([, entity]) => entity.text)
    : lacking(parseProperties).map((pair) => stringify([pair], { latin1: false, lineWidth: null }));
  return added.length > 0 ? [text, ...added, ''].join('\n') : text;
}

/** Gives an APK or a library one more resource folder, with the translations of its strings. */
export function localize(folder: Folder, draft: Draft): Draft {
  const { tree } = folder;
  const { module } = draft;
  if (module.kind === 'jar') return draft;
  const output = join(folder.objdir, 'l10n-res');
  const before = folder.generated.size;
  tree.attemptEach(localesOf(tree), (locale) => {
    const home = translationOf(tree, locale, folder.folder) ?? '';
    const values = join(output, `values-${localeQualifier(locale)}`);
    const files = tree.listFiles(home).flatMap((name) => (name.includes('/') ? [] : join(home, name)));
    for (const path of files.filter((name) => name.endsWith('.xml'))) {
      copyInto(folder, { value: path, path, origin: module.origin }, join(values, basename(path)));
    }
    const dtds = files.filter((name) => name.endsWith('.dtd'));
    for (const english of dtds.length > 0 ? valuesFiles(folder, module.resDirs) : []) {
      translateEntities(folder, english, dtds, join(values, basename(english)), module.origin);
    }
  });
  if (folder.generated.size === before) return draft;
  return { ...draft, module: { ...module, resDirs: [...module.resDirs, output] } };
}

function valuesFiles({ tree, generated }: Folder, resDirs: readonly string[]): string[] {
  return resDirs
    .map((dir) => join(dir, 'values'))
    .flatMap((dir) =>
      isInside(tree.settings.objdir, dir)
        ? [...generated.keys()].filter((path) => isInside(dir, path))
        : tree.listFiles(dir).map((name) => join(dir, name)),
    );
}

/**
 * Writes a copy of an English values file with the translated entities put first in its DOCTYPE. In XML the first
 * declaration of an entity wins, so the English ones that follow only fill the gaps.
 */
function translateEntities(folder: Folder, english: string, dtds: readonly string[], path: string, origin: Span): void {
  const { tree } = folder;
  const rows = readInput(folder, { value: english, path: english, origin }).split('\n');
  const start = rows.findIndex((row) => /<!DOCTYPE[^>]*\[/.test(row));
  if (start < 0) return;
  const known = new Set(Array.from(rows.join('\n').matchAll(/<!ENTITY\s+(\S+)/g), ([, name]) => name));
  const translated = dtds.flatMap((file) =>
    [...parseDtd(tree.readText(file), file)].flatMap(([name, entity]) => {
      if (!known.has(name)) return [];
      const flaw = flawOf(name, entity, known);
      if (!flaw) return entity.text.split('\n').map((row, n) => ({ row, span: { file, line: entity.line + n } }));
      const details = { span: { file, line: entity.line }, hint: 'until it is corrected, the English text is used' };
      tree.log({ action: 'diagnostic', diagnostic: warning(`the translation of ${name} ${flaw}`, details) });
      return [];
    }),
  );
  if (translated.length === 0) return;

  const made = folder.generated.get(english);
  const spanOf = (index: number): Span =>
    (made && 'text' in made && made.lines?.[index]) || { file: english, line: index + 1 };
  const all = rows.map((row, index) => ({ row, span: spanOf(index) }));
  const [head = '', tail = ''] = rows[start]?.split(/(?<=<!DOCTYPE[^>[]*\[)/) ?? [];
  all.splice(start, 1, { row: head, span: spanOf(start) }, ...translated, { row: tail, span: spanOf(start) });
  addGenerated(
    folder,
    { path, text: all.map(({ row }) => row).join('\n'), lines: all.map(({ span }) => span) },
    origin,
  );
}

/** Describes a mistake in a translated entity that would make the whole XML file unreadable, if it has one. */
function flawOf(name: string, { value }: Entity, known: ReadonlySet<string | undefined>): string | undefined {
  if (value.includes('%')) return 'has a %, which must be written &#37;';
  for (const [, used] of value.matchAll(/&(?!#\d+;|#x[\da-fA-F]+;)(?:([\w.-]+);)?/g)) {
    if (used === undefined) return 'has an &, which must be written &amp;';
    if (used === name) return 'refers to itself';
    if (!known.has(used) && !XML_ENTITIES.includes(used)) return `refers to &${used};, which is not declared`;
  }
  return undefined;
}
