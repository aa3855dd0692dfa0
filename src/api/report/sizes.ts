import { readFileSync } from 'node:fs';
import { type Artifact, type Category, categoryOf } from '../inspect/artifact.js';
import { compare, getOrCreate, sum } from '../../support/collections.js';
import type { SizeOwner, Owners } from './owners.js';

export interface Share extends SizeOwner {
  readonly bytes: number;
  readonly sizes: Readonly<Record<Category, number>>;
}

export interface SizeMap {
  /** The APK's file name. */
  readonly name: string;
  readonly bytes: number;
  /** The shares are sorted with the largest first, and add up to `bytes`. */
  readonly shares: readonly Share[];
}

/** Reads R8's mapping.txt, and maps each obfuscated class name to its original name. */
function originalNames(mapping: string | undefined): Map<string | undefined, string | undefined> {
  const lines = mapping === undefined ? [] : readFileSync(mapping, 'utf8').matchAll(/^([^\s#]\S*) -> (\S+):$/gm);
  return new Map(Array.from(lines, ([, original, renamed]) => [renamed, original]));
}

/** Divides an APK's bytes among their owners. A dex file is divided in proportion to the code of its classes. */
export function sharesOf({ entries, code, bytes }: Artifact, owners: Owners, mapping: string | undefined): Share[] {
  const originals = originalNames(mapping);
  const totals = new Map<string, SizeOwner & { sizes: Record<Category, number> }>();
  const add = (owner: SizeOwner, category: Category, amount: number): void => {
    const empty = { code: 0, resources: 0, assets: 0, native: 0, other: 0 };
    getOrCreate(totals, `${owner.kind} ${owner.name}`, () => ({ ...owner, sizes: empty })).sizes[category] += amount;
  };
  for (const { name, compressedSize } of entries) {
    const classes = code.find((file) => file.name === name)?.classes ?? [];
    if (classes.length === 0) add(owners.ofEntry(name), categoryOf('apk', name), compressedSize);
    const scale = compressedSize / sum(classes, (one) => one.bytes);
    let [exact, given] = [0, 0];
    for (const one of classes) {
      // The running total is rounded rather than each class's share, so that the shares add up exactly.
      const upTo = Math.round((exact += one.bytes * scale));
      add(owners.ofClass(originals.get(one.name) ?? one.name), 'code', upTo - given);
      given = upTo;
    }
  }
  const overhead = bytes - sum(entries, ({ compressedSize }) => compressedSize);
  add({ name: 'headers, padding and signature', kind: 'shared' }, 'other', overhead);
  return [...totals.values()]
    .map((share) => ({ ...share, bytes: sum(Object.values(share.sizes), Number) }))
    .filter((share) => share.bytes > 0)
    .sort((a, b) => b.bytes - a.bytes || compare(a.name, b.name));
}
