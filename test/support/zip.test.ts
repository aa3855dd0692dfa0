import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Failure } from '../../src/support/diagnostic.js';
import { dataOffset, extractEntry, parseZip, readEntry, readZip } from '../../src/support/zip-reader.js';
import { writeZip } from '../../src/support/zip-writer.js';
import { tempTree } from '../rig/tree.js';
import { zip } from '../rig/zip.js';

const unzip = (...args: string[]) => execFileSync('unzip', args, { maxBuffer: 1 << 27 });

test('unzip reads bytes, files and copied entries, stored and deflated, and stored data is aligned', async () => {
  const large = Buffer.alloc(20 << 20, 'large ');
  const tree = tempTree({ small: 'small', large, 'in.zip': await zip({ a: 'copied', b: large }) });
  const [a, b] = readZip(tree.path('in.zip'));
  const contents = [Buffer.from('bytes'), { file: tree.path('small') }, { file: tree.path('large') }, a, b];
  const expected = ['bytes', 'small', large, 'copied', large].map((content) => Buffer.from(content));
  const items = contents.flatMap((content, index) =>
    [true, false].map((deflate) => ({ name: `${index}-${deflate}`, content, deflate, align: 16384 })),
  );
  await writeZip(tree.path('out.zip'), items);

  for (const entry of readZip(tree.path('out.zip'))) {
    const content = expected[parseInt(entry.name)];
    expect(unzip('-p', tree.path('out.zip'), entry.name).equals(content), entry.name).toBe(true);
    if (!entry.deflated) expect(dataOffset(entry) % 16384).toBe(0);
    await extractEntry(entry, tree.path('extracted'));
    expect(readFileSync(tree.path('extracted')).equals(content), entry.name).toBe(true);
  }
});

test('more than 65,535 entries are written and read as zip64', async () => {
  const path = tempTree().path('many.zip');
  await writeZip(
    path,
    Array.from({ length: 66_000 }, (_, index) => ({ name: `f${index}`, content: Buffer.from(`${index}`) })),
  );
  expect(unzip('-p', path, 'f65999').toString()).toBe('65999');
  expect(readZip(path)).toHaveLength(66_000);
});

test('a damaged archive gives its true content or a diagnostic, never a crash or other content', async () => {
  const good = await zip({ 'a.txt': 'a'.repeat(100), 'b/c.txt': 'c' }, { forceZip64Format: true });
  const flip = fc.tuple(fc.nat(good.length - 1), fc.integer({ min: 1, max: 255 }));
  const property = fc.property(flip, ([at, mask]) => {
    const bytes = Buffer.from(good);
    bytes[at] ^= mask;
    let contents;
    try {
      contents = parseZip(bytes, 'x.zip').map((entry) => readEntry(entry).toString());
    } catch (thrown) {
      return thrown instanceof Failure;
    }
    return contents.every((content) => content === 'c' || content === 'a'.repeat(100));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
