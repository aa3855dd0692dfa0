import { basename, dirname, join, posix, resolve } from 'node:path';
import { type JarEntry, type JarSection, parseJarManifest } from '../../formats/jar-manifest.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';
import { isInside, relativePosix } from '../../support/paths.js';
import { copyInto, expandWildcards, type Match } from './copy-files.js';
import { type Folder, readInput } from './folder.js';
import { addGenerated, preprocessFile, preprocessInto } from './generate.js';
import { DEFAULT_LOCALE, localesOf, translationOf, withMissingStrings } from './locales.js';
import type { PathItem } from './typed-values.js';

/** A line that a chrome manifest must have. */
export interface Registration {
  readonly manifest: string;
  readonly line: string;
  readonly folder: Folder;
  readonly origin: Span;
}

/**
 * Installs the files that a folder's jar.mn files list, for en-US and then each other locale. They go into plain
 * folders, not jars.
 */
export function installChrome(folder: Folder, target: string): Registration[] {
  const { tree, variables } = folder;
  return tree.attemptEach(variables.list('JAR_MANIFESTS'), (item) => {
    const manifest = { ...item, path: resolve(folder.folder, item.value) };
    const earlier = new Set<string>();
    return [DEFAULT_LOCALE, ...localesOf(tree)].flatMap((locale) => {
      const { text, lines } = preprocessFile(folder, manifest, { defines: { AB_CD: locale } });
      const sections = parseJarManifest(text, lines);
      const placed = sections.flatMap(({ base, name, entries }) =>
        tree.attemptEach(entries, (entry) =>
          sourcesOf(folder, manifest, entry).map((source) => {
            const output = join(target, base, name, entry.output, entry.source.includes('*') ? source.name : '');
            if (!isInside(target, output)) {
              fail(`${output} is outside ${target}`, { span: entry.span, hint: 'give a destination without ..' });
            }
            if (!earlier.has(output)) install(folder, entry, source, output, locale);
            return output;
          }),
        ),
      );
      for (const output of placed) earlier.add(output);
      return sections.flatMap((section) => registrationsOf(folder, section, target));
    });
  });
}

function localeFolderOf({ tree, folder }: Folder, { localeFolder }: JarEntry): string {
  return localeFolder === undefined ? folder : join(tree.settings.root, localeFolder);
}

/** Finds the source files of a jar.mn entry. For a localized entry, they are the en-US files. */
function sourcesOf(folder: Folder, manifest: PathItem, entry: JarEntry): Match[] {
  const { source, span } = entry;
  let bases = [...new Set([folder.folder, dirname(manifest.path), folder.objdir])];
  if (entry.localized) bases = [join(localeFolderOf(folder, entry), DEFAULT_LOCALE)];
  else if (source.startsWith('/')) bases = [folder.tree.settings.root];
  for (const base of bases) {
    const found = expandWildcards(folder, { value: source, origin: span, path: join(base, source) }).filter(
      ({ path }) => folder.generated.has(path) || (base !== folder.objdir && isFile(path)),
    );
    if (found.length > 0) return found;
  }
  return fail(`there is no ${source} in ${bases[0] ?? ''}`, {
    span,
    hint: "a source starts at the moz.build's folder, with / at the root, and with % at its en-US folder",
  });
}

function install(folder: Folder, entry: JarEntry, english: Match, output: string, locale: string): void {
  const home = localeFolderOf(folder, entry);
  // The translations of a/locales/en-US/b are at LOCALE/a/b.
  const translated = basename(home) === 'locales' ? dirname(home) : home;
  const path = entry.localized
    ? translationOf(folder.tree, locale, join(translated, relativePosix(join(home, DEFAULT_LOCALE), english.path)))
    : undefined;
  const input = path && isFile(path) ? { ...english, path } : english;
  const isMerged = input !== english && /\.(dtd|properties)$/.test(input.path);
  const options = { defines: { AB_CD: locale }, marker: input.path.endsWith('.css') ? '%' : '#', installed: true };
  if (isMerged) {
    const read = (item: PathItem): { file: string; text: string } => ({
      file: item.path,
      text: entry.preprocessed ? preprocessFile(folder, item, options).text : readInput(folder, item),
    });
    const text = withMissingStrings(read(input), read(english));
    addGenerated(folder, { path: output, text, installed: true }, entry.span);
  } else if (entry.preprocessed) preprocessInto(folder, input, output, options);
  else copyInto(folder, input, output);
}

function registrationsOf(
  folder: Folder,
  { base, name, registrations, span }: JarSection,
  target: string,
): Registration[] {
  const top = join(target, base, 'chrome.manifest');
  const isDirect = folder.variables.flag('USE_EXTENSION_MANIFEST');
  const manifest = isDirect ? top : join(target, base, `${name}.manifest`);
  const place = `${isDirect ? name : posix.basename(name)}/`;
  const lines = registrations.map((line) => ({ manifest, line: line.replaceAll('%', () => place) }));
  if (lines.length > 0 && manifest !== top) lines.push({ manifest: top, line: `manifest ${name}.manifest` });
  return lines.map((line) => ({ ...line, folder, origin: span }));
}
