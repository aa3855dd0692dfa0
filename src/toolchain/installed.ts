import { readFileSync, statSync } from 'node:fs';
import { errorCode } from '../support/diagnostic.js';
import { digestOfFile } from '../support/digest.js';
import { isFile, writeAtomically } from '../support/files.js';
import type { Downloads } from './downloads.js';

/** A file that was written this recently could change again and keep its times. */
const SETTLED_MS = 2000;

/**
 * Returns the digest of a tool that the user installed. The digest is stored, so the file is hashed again only when it
 * changes.
 */
export function installedDigest(downloads: Downloads, path: string): string {
  const { size, mtimeMs, ctimeMs, ino } = statSync(path);
  const memo = downloads.pathOf('sha256', [path, size, mtimeMs, ctimeMs, ino]);
  const known = isFile(memo) && readFileSync(memo, 'utf8');
  if (known) return known;
  const digest = digestOfFile(path);
  try {
    if (Date.now() - ctimeMs > SETTLED_MS) writeAtomically(memo, digest);
  } catch (thrown) {
    // A download folder may be read-only.
    if (!errorCode(thrown)) throw thrown;
  }
  return digest;
}
