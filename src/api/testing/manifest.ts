import { dirname, resolve } from 'node:path';
import { type IniSection, parseIni } from '../../formats/ini.js';
import type { ValueLine } from '../../formats/manifest-condition.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { readText } from '../../support/text.js';

/** For each key, the values that apply: one, or for a key that adds up, the inherited ones and then its own. */
export type TestMetadata = ReadonlyMap<string, readonly (readonly ValueLine[])[]>;

export interface ManifestEntry {
  readonly name: string;
  /** Absolute, or a URL. */
  readonly path: string;
  readonly span: Span;
  readonly metadata: TestMetadata;
}

export interface TestManifest {
  readonly defaults: TestMetadata;
  readonly entries: readonly ManifestEntry[];
  /** It, and those that it refers to. */
  readonly files: readonly string[];
}

const ADDING_UP = ['skip-if', 'support-files'];
/** Includes that do not form a circle can still multiply. */
const MAX_READS = 1000;

export function textOf(lines: readonly ValueLine[]): string {
  return lines.map(({ text }) => text).join('\n');
}

function inherit(base: TestMetadata, own: IniSection['values'] = new Map()): TestMetadata {
  const merged = new Map(base);
  for (const [key, lines] of own) merged.set(key, [...((ADDING_UP.includes(key) && base.get(key)) || []), lines]);
  return merged;
}

/** Reads a manifest, with those of its `[include:FILE]` sections, and the defaults of its `[parent:FILE]`. */
export function readTestManifest(path: string, origin?: Span): TestManifest {
  const entries: ManifestEntry[] = [];
  const files: string[] = [];

  function read(
    file: string,
    span: Span | undefined,
    given: TestMetadata,
    chain: string[],
    listsTests: boolean,
  ): TestMetadata {
    if (chain.includes(file)) fail(`${file} includes itself`, { span, hint: 'move what is shared into another file' });
    if (files.push(file) > MAX_READS) {
      fail(`more than ${MAX_READS} manifests are included`, { span, hint: 'list them in moz.build instead' });
    }
    const sections = parseIni(readText(file, span), file);
    const follow = (section: IniSection, metadata: TestMetadata, lists: boolean): TestMetadata => {
      const target = resolve(dirname(file), section.name.replace(/^\w+:\s*/, ''));
      // A manifest may include one that names it as its parent, so each kind of reference has a chain of its own.
      return read(target, section.span, metadata, lists === listsTests ? [...chain, file] : [], lists);
    };
    const parents = sections.filter(({ name }) => name.startsWith('parent:'));
    const base = parents.reduce((metadata, section) => follow(section, metadata, false), given);
    const defaults = inherit(base, sections.find(({ name }) => name === 'DEFAULT')?.values);
    for (const section of listsTests ? sections : []) {
      const { name, values } = section;
      if (name === 'DEFAULT' || name.startsWith('parent:')) continue;
      const metadata = inherit(defaults, values);
      if (name.startsWith('include:')) follow(section, metadata, true);
      else {
        const written = textOf(metadata.get('path')?.[0] ?? []) || name;
        const where = written.includes('://') ? written : resolve(dirname(file), written);
        entries.push({ name, path: where, span: section.span, metadata });
      }
    }
    return defaults;
  }

  const defaults = read(path, origin, new Map(), [], true);
  return { defaults, entries, files: [...new Set(files)] };
}
