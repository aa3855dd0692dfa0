// Compares the signatures of classes, to find what a change can affect.
import { getOrCreate } from '../support/collections.js';

/** All of a class that another source file can depend on. worker/core/ClassSignature.java computes it. */
export interface ClassSignature {
  /** The name by which source code calls the class. */
  readonly identifier: string;
  /** A hash of everything but its fields. */
  readonly hash: string;
  /** A hash of each field, by name. It includes the value of a constant. */
  readonly fields: Readonly<Record<string, string>>;
  /** Whether any field is a compile-time constant, whose value javac copies into other classes. */
  readonly constants: boolean;
  /** The classes that the signature refers to. */
  readonly mentions: readonly string[];
}

/** Signatures by internal class name, as in `a/b/C$D`. */
export type SignatureTable = ReadonlyMap<string, ClassSignature>;

export interface SignatureChanges {
  /** The classes that were added or removed, or that changed in anything but their fields. */
  readonly classes: ReadonlySet<string>;
  /** The names of the fields that were added, removed or changed, by class. */
  readonly fields: ReadonlyMap<string, readonly string[]>;
}

export function diffSignatures(before: SignatureTable, after: SignatureTable): SignatureChanges {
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

/**
 * Returns these classes, and every class whose signature leads to one of them. Through those, code can use a class that
 * it never names.
 */
export function exposing(classes: Iterable<string>, table: SignatureTable): Set<string> {
  const reached = new Set(classes);
  if (reached.size === 0) return reached;
  const mentionedBy = new Map<string, string[]>();
  for (const [name, { mentions }] of table) {
    for (const mentioned of mentions) getOrCreate(mentionedBy, mentioned, () => []).push(name);
  }
  for (const name of reached) for (const user of mentionedBy.get(name) ?? []) reached.add(user);
  return reached;
}

/** Returns a pattern that finds any of these names as a whole word. It may match too much, but never too little. */
export function anyWord(names: Iterable<string>): RegExp {
  const words = [...names].map((name) => name.replace(/[$.*+?^()[\]{}|\\]/g, '\\$&'));
  return new RegExp(words.length > 0 ? `(?<!\\w)(?:${words.join('|')})(?!\\w)` : '(?!)');
}
