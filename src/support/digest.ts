import { createHash, hash } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';

const chunk = Buffer.allocUnsafe(1 << 20);

/** Returns the SHA-256 digest in hex. */
export function digestOf(content: string | Uint8Array): string {
  return hash('sha256', content);
}

/** Passes a file to `consume` piece by piece. The buffer is reused, so a piece is valid only during the call. */
export function forEachChunk(path: string, consume: (piece: Buffer) => void): void {
  const fd = openSync(path, 'r');
  try {
    for (let length; (length = readSync(fd, chunk)) > 0;) consume(chunk.subarray(0, length));
  } finally {
    closeSync(fd);
  }
}

export function digestOfFile(path: string, algorithm = 'sha256'): string {
  const state = createHash(algorithm);
  forEachChunk(path, (piece) => state.update(piece));
  return state.digest('hex');
}
