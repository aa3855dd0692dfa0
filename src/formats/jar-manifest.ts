// Reads Mozilla's jar.mn files, which list the files of an add-on's chrome.
import { posix } from 'node:path';
import { type Diagnostic, error, failOnErrors, type Span } from '../support/diagnostic.js';

export interface JarEntry {
  readonly output: string;
  readonly source: string;
  readonly preprocessed: boolean;
  /** Whether its source is looked up among the files of the locale. */
  readonly localized: boolean;
  /** The folder, from the root, whose locale files it takes, if a `relativesrcdir` line gave one. */
  readonly localeFolder: string | undefined;
  readonly span: Span;
}

/** A section of a jar.mn file. Its files go to `base/name/`, and `base` holds its chrome.manifest. */
export interface JarSection {
  readonly base: string;
  readonly name: string;
  /** Lines for a chrome manifest, with `%` for the section's folder. */
  readonly registrations: readonly string[];
  readonly entries: readonly JarEntry[];
  readonly span: Span;
}

const HEADING = /^(?:\[([^\]\s]+)\]\s*)?([^\s[\]%*]+)\.jar:$/;
const ENTRY = /^(\*?)\+?\s+([^\s()]+)(?:\s*\((%?)([^\s()]+)\))?$/;

/** Reads the preprocessed text of a jar.mn file. `lines` says where each of its lines came from. */
export function parseJarManifest(text: string, lines: readonly Span[]): JarSection[] {
  const sections: (JarSection & { registrations: string[]; entries: JarEntry[] })[] = [];
  const errors: Diagnostic[] = [];
  let localeFolder: string | undefined;
  for (const [index, raw] of text.split('\n').entries()) {
    const [line, span] = [raw.trimEnd(), lines[index]];
    if (!span || /^\s*(#|$)/.test(line)) continue;
    const section = sections.at(-1);
    const [, base, name] = HEADING.exec(line) ?? [];
    const [, star, output, percent, source] = ENTRY.exec(line) ?? [];
    if (name) {
      sections.push({ base: base ?? '', name: base ? name : `chrome/${name}`, registrations: [], entries: [], span });
      localeFolder = undefined;
    } else if (!section) {
      errors.push(error('this line is in no section', { span, hint: 'start with a line such as name.jar:' }));
    } else if (/^relativesrcdir\s+\S+:$/.test(line)) {
      localeFolder = line.slice('relativesrcdir'.length, -1).trim();
    } else if (/^%\s/.test(line)) {
      section.registrations.push(line.slice(1).trim());
    } else if (output) {
      const flags = { preprocessed: Boolean(star), localized: Boolean(percent) };
      section.entries.push({ output, source: source ?? posix.basename(output), ...flags, localeFolder, span });
    } else {
      const hint = "write 'name.jar:', '% registration', or with a space or * before it 'destination (source)'";
      errors.push(error('this line is no section, registration or file', { span, hint }));
    }
  }
  failOnErrors(errors);
  return sections;
}
