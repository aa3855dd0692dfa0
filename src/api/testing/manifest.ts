import { dirname, resolve } from 'node:path';
import { type IniSection, parseIni } from '../../formats/ini.js';
import type { ValueLine } from '../../formats/manifest-condition.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { readText } from '../../support/text.js';

/** The values of each key. Most keys have one. A cumulative key has the inherited values and then the section's own. */
export type TestMetadata = ReadonlyMap<string, readonly (readonly ValueLine[])[]>;

export interface ManifestEntry {
  readonly name: string;
  /** The path is absolute, or is a URL. */
  readonly path: string;
  readonly span: Span;
  readonly metadata: TestMetadata;
}

export interface TestManifest {
  readonly defaults: TestMetadata;
  readonly entries: readonly ManifestEntry[];
  /** The manifest's own file, and every file that it includes or names as a parent. */
  readonly files: readonly string[];
}

const CUMULATIVE_KEYS = ['skip-if', 'support-files'];
/** The number of files is limited, because includes can multiply exponentially even without a cycle. */
const MAX_READS = 1000;

export function textOf(lines: readonly ValueLine[]): string {
  return lines.map(({ text }) => text).join('\n');
}

function inherit(base: TestMetadata, own: IniSection['values'] = new Map()): TestMetadata {
  const merged = new Map(base);
  for (const [key, lines] of own) merged.set(key, [...((CUMULATIVE_KEYS.includes(key) && base.get(key)) || []), lines]);
  return merged;
}

/** Reads a test manifest. It follows `[include:FILE]` sections for tests, and `[parent:FILE]` sections for defaults. */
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
      // A manifest may include one that names it as its parent, so the check for cycles restarts when the direction
      // changes.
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
