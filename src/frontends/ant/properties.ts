import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseProperties } from '../../formats/properties.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';

const REFERENCE = /\$\$|\$\{([^}]+)\}/g;

/** Projects that were written on Windows have backslashes in their paths. */
export function resolvePath(folder: string, path: string): string {
  return resolve(folder, path.replaceAll('\\', '/'));
}

/** The entries of one of Ant's lists of paths, in which both `:` and `;` separate, except after a drive's letter. */
export function splitPath(list: string): string[] {
  const entries = list.split(/;|(?<!(?:^|[;:])[a-z]):|:(?![/\\])/i);
  return entries.map((entry) => entry.trim()).filter(Boolean);
}

/** Ant's properties: the first value that one is given stands, and a reference to one that has none stays as it is. */
export class AntProperties {
  private readonly values = new Map<string, { readonly text: string; readonly origin: Span | undefined }>();

  /** `file` is where messages point about a property that no file sets. */
  constructor(private readonly file: string) {}

  get names(): string[] {
    return [...this.values.keys()];
  }

  define(name: string, text: string, origin?: Span): void {
    if (!this.values.has(name)) this.values.set(name, { text, origin });
  }

  /** For a property that only running Ant would give a value. Reading it, or one that refers to it, is an error. */
  defineUnknown(name: string, origin?: Span): void {
    this.define(name, `\${${name}}`, origin);
  }

  expand(text: string, lookUp: (name: string) => string | undefined = (name) => this.raw(name)): string {
    return text.replace(REFERENCE, (whole, name?: string) => (name === undefined ? '$' : (lookUp(name) ?? whole)));
  }

  /** The first property in an expanded text that Ant would have given a value. One that nothing sets is not such a one. */
  unknownIn(text: string): string | undefined {
    return [...text.matchAll(REFERENCE)].find(([whole, name]) => name !== undefined && this.raw(name) === whole)?.[1];
  }

  /** Returns an expanded text of the task at `span`, unless Ant would have made another of it. */
  certain(text: string, span: Span): string {
    const unknown = this.unknownIn(text);
    if (unknown === undefined) return text;
    if (unknown === 'sdk.dir') {
      fail(`${text} refers to the Android SDK, and none is installed`, {
        span,
        hint: 'point ANDROID_HOME at an SDK, or name a folder with -P sdk.dir=DIR',
      });
    }
    return fail(`${text} refers to ${unknown}, which has no value that droidpkg can work out`, {
      span,
      hint: `give it one with -P ${unknown}=VALUE`,
    });
  }

  /** Loads a .properties file, if it exists. Its values may refer to each other in any order. */
  load(file: string, prefix = ''): void {
    if (!isFile(file)) return;
    const text = readFileSync(file, 'latin1')
      .replace(/^\xef\xbb\xbf/, '')
      .replace(/\r\n?/g, '\n');
    const own = parseProperties(text);
    const keyOfLine = text.split('\n').map((line) => /^\s*([^\s=:]+)/.exec(line)?.[1]);
    const valueOf = (name: string, users: readonly string[]): string | undefined => {
      const written = users.includes(name) ? undefined : own.get(name);
      const lookUp = (other: string): string | undefined => this.raw(other) ?? valueOf(other, [...users, name]);
      return written && this.expand(written, lookUp);
    };
    for (const name of own.keys()) {
      this.define(prefix + name, valueOf(name, []) ?? '', { file, line: keyOfLine.lastIndexOf(name) + 1 || undefined });
    }
  }

  originOf(name: string): Span {
    return this.values.get(name)?.origin ?? { file: this.file };
  }

  /** As it is, with any references that could not be resolved. */
  raw(name: string): string | undefined {
    return this.values.get(name)?.text;
  }

  /** Undefined if it is not set, or empty. */
  get(name: string): string | undefined {
    return this.known(name, this.raw(name) ?? '').trim() || undefined;
  }

  /** Returns `text`, which is all or part of a property's value, unless it still refers to another. */
  known(name: string, text: string): string {
    const missing = /\$\{([^}]+)\}/.exec(text)?.[1];
    if (missing === undefined) return text;
    const span = this.originOf(name);
    if (missing === 'sdk.dir') {
      fail(`${name} refers to the Android SDK, and none is installed`, {
        span,
        hint: `point ANDROID_HOME at an SDK, or give another value with -P ${name}=VALUE`,
      });
    }
    const cause = missing === name ? 'has' : `refers to ${missing}, which has`;
    return fail(`${name} ${cause} no value that droidpkg can work out`, {
      span,
      hint: `give it one with -P ${missing}=VALUE`,
    });
  }

  isTrue(name: string): boolean {
    return /^(true|yes|on)$/i.test(this.get(name) ?? '');
  }
}
