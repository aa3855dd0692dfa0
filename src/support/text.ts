import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { errorCode, fail, type Span } from './diagnostic.js';

export function utf16Order(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  const [first, second] = bytes;
  if (first === undefined || second === undefined) return undefined;
  // With no byte-order mark, an ASCII character at the start gives the order away.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

/** Decodes like `decodeText`, but replaces invalid bytes with U+FFFD instead of failing. */
export function decodeLeniently(bytes: Uint8Array): string {
  return new TextDecoder(utf16Order(bytes) ?? 'utf-8').decode(bytes).replace(/\r\n?/g, '\n');
}

/** Decodes UTF-8 or UTF-16, drops a byte-order mark, and ends every line with \n alone. Never guesses a code page. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const text = decodeLeniently(bytes);
  if (utf16Order(bytes) || isUtf8(bytes)) return text;
  const line = text.slice(0, text.indexOf('\ufffd')).split('\n').length;
  return fail('this file is neither UTF-8 nor UTF-16; it seems to be in a legacy encoding such as Windows-1252', {
    span: { file, line },
    hint: 'save it as UTF-8',
  });
}

/** Reads and decodes a text file that a user wrote. If it is missing, the error points at `origin`, which named it. */
export function readText(file: string, origin?: Span): string {
  try {
    return decodeText(readFileSync(file), file);
  } catch (thrown) {
    const code = errorCode(thrown);
    if (code === 'ENOENT' || code === 'ENOTDIR') fail(`${file} does not exist`, { span: origin });
    if (code === 'EISDIR') fail(`${file} is a folder, not a file`, { span: origin });
    throw thrown;
  }
}

/** Reads a file's lines for showing an excerpt. Returns no lines if the file cannot be read. */
export function readLines(file: string): string[] {
  try {
    return decodeLeniently(readFileSync(file)).split('\n');
  } catch {
    return [];
  }
}

/** Replaces control characters, so that text from an archive or a device cannot send escape codes to the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}

/** `count(2, 'task')` is "2 tasks". */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

export function formatBytes(bytes: number): string {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  return bytes >= 1e6 ? `${(bytes / 1e6).toFixed(1)} MB` : `${Math.ceil(bytes / 1e3)} kB`;
}
