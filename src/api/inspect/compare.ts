import { compare, unique } from '../../support/collections.js';
import type { ZipEntry } from '../../support/zip-reader.js';
import type { Artifact } from './artifact.js';
import { type Inspection, summarize } from './summary.js';

/** A change in one entry or package. `before` is null if it was added, and `after` is null if it was removed. */
export interface Change {
  readonly name: string;
  readonly before: number | null;
  readonly after: number | null;
}

/** The differences between two files. In both lists, the largest change comes first. */
export interface Comparison {
  readonly before: Inspection;
  readonly after: Inspection;
  /** The entries whose content differs, with their compressed sizes. */
  readonly entries: readonly Change[];
  /** The packages whose number of methods differs. */
  readonly packages: readonly Change[];
}

export function growthOf({ before, after }: Change): number {
  return (after ?? 0) - (before ?? 0);
}

function changes<Item extends { name: string }>(
  sides: readonly [readonly Item[], readonly Item[]],
  measure: (item: Item) => number,
  identity: (item: Item) => string | number = measure,
): Change[] {
  const [before, after] = sides.map((items) => new Map(items.map((item) => [item.name, item])));
  return unique(sides.flat().map(({ name }) => name))
    .flatMap((name) => {
      const [old, now] = [before?.get(name), after?.get(name)];
      if (old && now && identity(old) === identity(now)) return [];
      return { name, before: old ? measure(old) : null, after: now ? measure(now) : null };
    })
    .sort((a, b) => Math.abs(growthOf(b)) - Math.abs(growthOf(a)) || compare(a.name, b.name));
}

export function compareArtifacts(first: Artifact, second: Artifact): Comparison {
  const [before, after] = [summarize(first), summarize(second)];
  return {
    before,
    after,
    entries: changes<ZipEntry>(
      [first.entries, second.entries],
      ({ compressedSize }) => compressedSize,
      ({ crc, size }) => `${crc} ${size}`,
    ),
    packages: changes([before.packages, after.packages], ({ methods }) => methods),
  };
}
