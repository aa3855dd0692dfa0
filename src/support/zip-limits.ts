import { fail } from './diagnostic.js';
import { formatBytes } from './text.js';
import type { ZipEntry } from './zip-reader.js';

/** docs/limits.md lists these limits. The largest real libraries stay far below them. */
const MOST_BYTES = 4e9;
const MOST_BYTES_OF_CODE = 512e6;

/** Refuses someone else's archive if unpacking it would fill the disk or the memory. It reads only the directory. */
export function checkExpansion(entries: readonly ZipEntry[]): void {
  const code = entries.filter(({ name }) => /\.(class|jar|xml|txt)$/.test(name) && !/^(assets|res\/raw)/.test(name));
  checkSize(entries, MOST_BYTES, 'it');
  checkSize(code, MOST_BYTES_OF_CODE, 'its code and text');
}

function checkSize(entries: readonly ZipEntry[], most: number, what: string): void {
  const bytes = entries.reduce((sum, { size }) => sum + size, 0);
  if (bytes <= most) return;
  const label = entries[0]?.archive.label ?? '';
  fail(`${label} is refused: ${what} would unpack to ${formatBytes(bytes)}, and the limit is ${formatBytes(most)}`, {
    hint: 'no real library is that large; get it again from a source that you trust',
  });
}
