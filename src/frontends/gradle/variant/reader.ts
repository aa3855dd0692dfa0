import { basename, resolve } from 'node:path';
import { type Diagnostic, type Failure, warning } from '../../../support/diagnostic.js';
import type { Block, Entry } from '../dsl/block.js';
import type { Call } from '../eval/call.js';
import { FileValue } from '../eval/files.js';
import type { ScriptProblem, Run } from '../eval/run.js';
import { flatten, known, NotKnown, plain, type Thrown, toText, Unknown } from '../eval/values.js';
import { type Place, spanOf } from '../syntax/tree.js';

/** Returns the value from the first block that sets `path`, a dotted name such as `ndk.abiFilters`. */
export function setting(blocks: readonly Block[], path: string): Entry | undefined {
  return settings(blocks, path)[0];
}

/** Returns the value from each block that sets `path`, in the order of the blocks. */
export function settings(blocks: readonly Block[], path: string): Entry[] {
  const names = path.split('.');
  const name = names.pop() ?? '';
  return blocks.flatMap((block) => block.block(...names).entries.get(name) ?? []).filter(({ value }) => value !== null);
}

/** An argument of a recorded call. */
export function argument(call: Call, name: string, index?: number): Entry | undefined {
  const value = call.option(name, index);
  return value === null ? undefined : { value, place: call.place };
}

/**
 * Turns what scripts set into plain data. This is where an unknown value reaches the APK: it is noted as a problem and
 * read as unset, so that one run finds them all.
 */
export class Reader {
  readonly own: ScriptProblem[] = [];
  readonly warnings: Diagnostic[] = [];
  /** The projects that the variant needs, each with what stopped its script. */
  readonly projects = new Set<{ readonly failure: Failure | Thrown | undefined }>();
  private readonly lists = new Set([this.own]);

  constructor(readonly run: Run) {}

  /** Records that the variant depends on these blocks, so that their problems are reported. */
  use<T extends Block>(...blocks: T[]): T[] {
    for (const block of blocks) this.lists.add(block.problems);
    return blocks;
  }

  get problems(): ScriptProblem[] {
    return [...this.lists].flat();
  }

  mistake(message: string, place: Place, hint: string): void {
    this.own.push({ kind: 'mistake', message, place, hint });
  }

  refuse(name: string, message: string, place: Place, advice?: string): void {
    this.own.push({ kind: 'refused', name, message, place, advice });
  }

  /** Adds a warning unless it is there already, since several variants and modules may run into the same thing. */
  warn(diagnostic: Diagnostic): void {
    if (!this.warnings.some(({ message }) => message === diagnostic.message)) this.warnings.push(diagnostic);
  }

  private read<T>(entry: Entry | undefined, purpose: string, convert: (entry: Entry) => T): T | undefined {
    if (!entry) return undefined;
    try {
      const value = known(this.run.current(plain(entry.value)));
      return value === null ? undefined : convert({ value, place: entry.place });
    } catch (thrown) {
      if (!(thrown instanceof NotKnown)) throw thrown;
      this.own.push({ kind: 'unknown', unknown: thrown.unknown, purpose, place: entry.place });
      return undefined;
    }
  }

  text(entry: Entry | undefined, purpose: string): string | undefined {
    return this.read(entry, purpose, ({ value, place }) => this.checkEncoding(toText(value, place), purpose, place));
  }

  /** Java reads a file of properties as Latin-1, so what was written there in UTF-8 comes out garbled. */
  private checkEncoding(text: string, purpose: string, place: Place): string {
    const garbled = /[\xC2-\xF4][\x80-\xBF]+/.exec(text)?.[0];
    const file = garbled && this.run.inputs.propertiesHolding(garbled);
    if (!file) return text;
    const message = `${purpose} has garbled text: ${basename(file)} is in UTF-8, and Gradle reads it as Latin-1`;
    this.warn(warning(message, { span: spanOf(place), hint: 'write such characters as escapes, like \\u00e9' }));
    return text;
  }

  /** Groovy may take any text for true, even 'false', or refuse it. So no text but 'true' is accepted. */
  flag(entry: Entry | undefined, purpose: string): boolean | undefined {
    return this.read(entry, purpose, ({ value, place }) => {
      if (typeof value === 'boolean') return value;
      const text = toText(value, place);
      if (text === 'true') return true;
      const given = typeof value === 'string' ? `the text '${text}'` : text;
      this.mistake(
        `${purpose} must be true or false, not ${given}`,
        place,
        'give a boolean; toBoolean() converts a text',
      );
      return undefined;
    });
  }

  /** Reads a whole number. It takes `android-34` for 34, and Java's `1.8` for 8. */
  integer(entry: Entry | undefined, purpose: string): number | undefined {
    const text = this.text(entry, purpose);
    if (!entry || text === undefined) return undefined;
    const digits = /^(?:android-|1\.)?(\d+)(?:\.0)?$/.exec(text.trim())?.[1];
    if (!digits) this.mistake(`${purpose} must be a whole number, not '${text}'`, entry.place, 'give a number');
    return digits ? Number(digits) : undefined;
  }

  path(entry: Entry | undefined, purpose: string, base: string): string | undefined {
    return this.read(entry, purpose, ({ value, place }) => {
      if (value instanceof FileValue) return resolve(base, value.text());
      if (typeof value === 'string') return resolve(base, value);
      throw new NotKnown(Unknown.at(place));
    });
  }

  /** The elements of lists, each as an entry of its own. */
  items(entries: readonly Entry[], purpose: string): Entry[] {
    return entries.flatMap(
      (entry) =>
        this.read(entry, purpose, ({ value, place }) => flatten([value]).map((item) => ({ value: item, place }))) ?? [],
    );
  }

  texts(entries: readonly Entry[], purpose: string): string[] {
    return this.items(entries, purpose).flatMap((item) => this.text(item, purpose) ?? []);
  }

  /** Merges several maps into one. If they share a key, the first map wins. */
  table(entries: readonly Entry[], purpose: string): Record<string, string> {
    const pairs = entries.toReversed().flatMap(
      (entry) =>
        this.read(entry, purpose, ({ value, place }) => {
          if (!(value instanceof Map)) throw new NotKnown(Unknown.at(place));
          return [...value].map(([key, item]) => [toText(key, place), { value: item, place }] as const);
        }) ?? [],
    );
    return Object.fromEntries(
      [...new Map(pairs)].map(([key, entry]) => [key, this.text(entry, `${purpose} ${key}`) ?? '']),
    );
  }
}
