import { getOrCreate } from '../support/collections.js';

/** All of a class that another source file can depend on; see worker/core/Abi.java. */
export interface ClassSignature {
  readonly identifier: string;
  readonly hash: string;
  readonly fields: Readonly<Record<string, string>>;
  readonly constants: boolean;
  readonly mentions: readonly string[];
}

/** By internal class name, as in `a/b/C$D`. */
export type AbiTable = ReadonlyMap<string, ClassSignature>;

export interface AbiChanges {
  /** Those that came or went, or changed in anything but their fields. */
  readonly classes: ReadonlySet<string>;
  /** The names of the fields that came, went or changed, by class. */
  readonly fields: ReadonlyMap<string, readonly string[]>;
}

export function diffAbi(before: AbiTable, after: AbiTable): AbiChanges {
  const classes = new Set([...before.keys()].filter((name) => !after.has(name)));
  const fields = new Map<string, string[]>();
  for (const [name, now] of after) {
    const old = before.get(name);
    if (old?.hash !== now.hash) classes.add(name);
    else {
      const changed = Object.keys({ ...old.fields, ...now.fields }).filter(
        (field) => old.fields[field] !== now.fields[field],
      );
      if (changed.length > 0) fields.set(name, changed);
    }
  }
  return { classes, fields };
}

/** These classes, and every class whose ABI leads to one of them: code can use a class that it never names. */
export function exposing(classes: Iterable<string>, table: AbiTable): Set<string> {
  const reached = new Set(classes);
  if (reached.size === 0) return reached;
  const mentionedBy = new Map<string, string[]>();
  for (const [name, { mentions }] of table) {
    for (const mentioned of mentions) getOrCreate(mentionedBy, mentioned, () => []).push(name);
  }
  for (const name of reached) for (const user of mentionedBy.get(name) ?? []) reached.add(user);
  return reached;
}

/** Finds any of these names as a whole word. It may find more, never less. */
export function anyWord(names: Iterable<string>): RegExp {
  const words = [...names].map((name) => name.replace(/[$.*+?^()[\]{}|\\]/g, '\\$&'));
  return new RegExp(words.length > 0 ? `(?<!\\w)(?:${words.join('|')})(?!\\w)` : '(?!)');
}
