import { fail } from '../../../support/diagnostic.js';
import type { Expression, FormatField } from './ast.js';
import { nth, type SyntaxNode, unsupported } from './syntax.js';

const OPENING = /^([a-z]*)('''|"""|'|")/i;
const ESCAPE = /\\(?:([0-7]{1,3})|(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|([^]))/g;
const ESCAPED: Readonly<Record<string, string>> = {
  '\n': '',
  '\\': '\\',
  "'": "'",
  '"': '"',
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

export function parseInteger(node: SyntaxNode): Expression {
  // A leading zero means octal, as in the Python 2 that these files were written for.
  const digits = node.text.replaceAll('_', '').replace(/^0(?=\d)/, '0o');
  const value = /^(\d+|0[box]\w+)$/i.test(digits) ? Number(digits) : NaN;
  if (!Number.isSafeInteger(value)) {
    unsupported(`the number ${node.text}`, node, 'only integers below 2 ** 53 exist here; put a version in quotes');
  }
  return { kind: 'constant', value, span: node.span };
}

/** Parses a string literal, or several side by side, which Python joins. */
export function parseString(node: SyntaxNode, parseField: (node: SyntaxNode) => Expression): Expression {
  const literals = node.name === 'ContinuedString' ? node.children : [node];
  const parts = literals.flatMap((literal) => partsOf(literal, parseField));
  if (parts.some((part) => typeof part === 'string' && part.includes('\0'))) {
    unsupported('a NUL character', node, 'no path or flag can hold one; write a backslash as \\\\');
  }
  return parts.every((part) => typeof part === 'string')
    ? { kind: 'constant', value: parts.join(''), span: node.span }
    : { kind: 'f-string', parts, span: node.span };
}

function partsOf(node: SyntaxNode, parseField: (node: SyntaxNode) => Expression): (string | FormatField)[] {
  const { text } = node;
  const [opening = '', prefix = '', quote = ''] = OPENING.exec(text) ?? [];
  const end = text.length - quote.length;
  if (end < opening.length || !text.endsWith(quote) || isEscaped(text, end)) {
    fail('this string is never closed', { span: node.span, hint: `end it with ${quote}` });
  }
  const literal = (from: number, to: number): string => {
    const raw = node.name === 'FormatString' ? text.slice(from, to).replace(/([{}])\1/g, '$1') : text.slice(from, to);
    return /r/i.test(prefix) ? raw : unescape(raw);
  };

  const parts: (string | FormatField)[] = [];
  let from = opening.length;
  for (const field of node.children.filter((child) => child.name === 'FormatReplacement')) {
    const option = (name: string): string => field.children.find((child) => child.name === name)?.text.slice(1) ?? '';
    if (option('FormatSpec').includes('{') || field.children.some(({ name }) => /^(,|FormatSelfDoc)$/.test(name))) {
      unsupported('this kind of field in an f-string', field);
    }
    parts.push(literal(from, field.offset - node.offset), {
      value: parseField(nth(field.children, 1, field)),
      conversion: option('FormatConversion'),
      spec: option('FormatSpec'),
    });
    from = field.offset - node.offset + field.text.length;
  }
  return [...parts, literal(from, end)];
}

function isEscaped(text: string, offset: number): boolean {
  let backslashes = 0;
  while (text[offset - backslashes - 1] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

function unescape(text: string): string {
  return text.replace(ESCAPE, (whole, octal?: string, hex?: string, other?: string) => {
    if (octal) return String.fromCodePoint(parseInt(octal, 8));
    if (hex) return String.fromCodePoint(parseInt(hex.slice(1), 16));
    return ESCAPED[other ?? ''] ?? whole;
  });
}
