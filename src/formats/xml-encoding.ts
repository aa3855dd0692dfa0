import { readFileSync } from 'node:fs';
import { decodeLeniently, decodeText } from '../support/text.js';

const DECLARED_ENCODING = /^(<\?xml[^>]*\sencoding\s*=\s*["'])([\w.-]+)/;

/** Decodes XML that declares a legacy encoding, such as ISO-8859-1. Undefined if it declares none that is known. */
export function decodeAsDeclared(bytes: Buffer): string | undefined {
  const encoding = DECLARED_ENCODING.exec(bytes.toString('latin1', 0, 200))?.[2];
  if (encoding === undefined || /^utf/i.test(encoding)) return undefined;
  try {
    return decodeLeniently(Buffer.from(new TextDecoder(encoding).decode(bytes)));
  } catch {
    return undefined;
  }
}

/** Reads an XML file in the encoding that it declares. The text that it returns declares UTF-8. */
export function readXml(file: string): string {
  const bytes = readFileSync(file);
  return (decodeAsDeclared(bytes) ?? decodeText(bytes, file)).replace(DECLARED_ENCODING, '$1UTF-8');
}
