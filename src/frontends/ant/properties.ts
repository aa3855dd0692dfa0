import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseProperties } from '../../formats/properties.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';

const REFERENCE = /\$\$|\$\{([^}]+)\}/g;

/** Resolves a path in which backslashes are separators, as they are in projects that were written on Windows. */
export function resolvePath(folder: string, path: string): string {
  return resolve(folder, path.replaceAll('\\', '/'));
}

/** Splits one of Ant's lists of paths. Both `:` and `;` separate entries, except for the colon after a drive letter. */
export function splitPath(list: string): string[] {
  const entries = list.split(/;|(?<!(?:^|[;:])[a-z]):|:(?![/\\])/i);
  return entries.map((entry) => entry.trim()).filter(Boolean);
}

/**
 * Ant's properties. A property keeps the first value that it is given, and a reference to an unset one stays as it is
 * written.
 */
export class AntProperties {
  private readonly values = new Map<string, { readonly text: string; readonly origin: Span | undefined }>();

  /** `file` is the place that messages give for a property that no file sets. */
  constructor(private readonly file: string) {}

  get names(): string[] {
    return [...this.values.keys()];
  }

  define(name: string, text: string, origin?: Span): void {
    if (!this.values.has(name)) this.values.set(name, { text, origin });
  }

  /**
   * Defines a property whose value only running Ant could give. Reading it, or a property that refers to it, is an
   * error.
   */
  defineUnknown(name: string, origin?: Span): void {
    this.define(name, `\${${name}}`, origin);
  }

  expand(text: string, lookUp: (name: string) => string | undefined = (name) => this.raw(name)): string {
    return text.replace(REFERENCE, (whole, name?: string) => (name === undefined ? '$' : (lookUp(name) ?? whole)));
  }

  /**
   * Finds the first reference in an expanded text to a property of `defineUnknown`. A property that nothing sets does
   * not count, since Ant leaves that reference as it is too.
   */
  unknownIn(text: string): string | undefined {
    return [...text.matchAll(REFERENCE)].find(([whole, name]) => name !== undefined && this.raw(name) === whole)?.[1];
  }

  /** Returns expanded text from the task at `span`, or fails if it refers to a property whose value is unknown. */
  requireResolved(text: string, span: Span): string {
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

  /** Returns a property's value with any references that could not be resolved left in it. */
  raw(name: string): string | undefined {
    return this.values.get(name)?.text;
  }

  /**
   * Returns a property's value, or undefined if it is unset or empty. Fails if a reference in it could not be resolved.
   */
  get(name: string): string | undefined {
    return this.known(name, this.raw(name) ?? '').trim() || undefined;
  }

  /** Returns `text`, which is all or part of the property `name`, or fails if it still holds a reference. */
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
