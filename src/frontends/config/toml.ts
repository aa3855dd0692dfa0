import { type AST, ParseError, parseTOML } from 'toml-eslint-parser';
import { getOrCreate } from '../../support/collections.js';
import { fail, type Span, spanAt } from '../../support/diagnostic.js';
import { readText } from '../../support/text.js';

export interface TomlEntry {
  readonly key: string;
  readonly keySpan: Span;
  readonly value: TomlValue;
}

/** A TOML value with its place in the file, which ordinary parsers do not keep. */
export type TomlValue = { readonly span: Span } & (
  | { readonly kind: 'table'; readonly entries: Map<string, TomlEntry> }
  | { readonly kind: 'array'; readonly items: TomlValue[] }
  /** `text` is a string's content, an integer in decimal, or anything else as it was written. */
  | { readonly kind: 'string' | 'integer' | 'float' | 'boolean' | 'date'; readonly text: string }
);

type Table = TomlValue & { kind: 'table' };

const MAX_DEPTH = 32;

function parse(file: string, text: string): AST.TOMLProgram {
  try {
    return parseTOML(text, { tomlVersion: '1.1' });
  } catch (thrown) {
    if (!(thrown instanceof ParseError)) throw thrown;
    // The parser notices that a line is incomplete only at the start of the next, so the error is moved back.
    const before = text.slice(0, thrown.index);
    const lacksValue = /=[ \t]*\n\s*$/.test(before);
    const offset = lacksValue || thrown.message.startsWith('Unterminated') ? before.trimEnd().length : thrown.index;
    const reason = lacksValue ? 'the value is missing' : thrown.message.replace(/^./, (first) => first.toLowerCase());
    return fail(`invalid TOML: ${reason}`, {
      span: spanAt(file, text, offset),
      hint: reason.includes('escape')
        ? 'write a path with forward slashes, or in single quotes'
        : 'a line is [table] or key = value; each key comes once, and text goes in quotes',
    });
  }
}

export function readToml(file: string): Table {
  const text = readText(file);
  const spanOf = ({ loc, range }: AST.TOMLNode): Span => ({
    file,
    line: loc.start.line,
    column: loc.start.column + 1,
    length: range[1] - range[0],
  });
  const newTable = (span: Span): Table => ({ kind: 'table', entries: new Map(), span });

  /** Returns the value under a key, after making it with `create` if there is none yet. */
  function child(table: Table, part: AST.TOMLBare | AST.TOMLQuoted, create: (span: Span) => TomlValue): TomlValue {
    const [key, keySpan] = [part.type === 'TOMLBare' ? part.name : part.value, spanOf(part)];
    return getOrCreate(table.entries, key, () => ({ key, keySpan, value: create(keySpan) })).value;
  }

  /** Follows a dotted key to its value. In an array of tables it goes on from the last table, as TOML specifies. */
  function define(table: Table, { keys }: AST.TOMLKey, create: (span: Span) => TomlValue): TomlValue {
    let value: TomlValue = table;
    for (const [index, part] of keys.entries()) {
      const parent: TomlValue | undefined = value.kind === 'array' ? value.items.at(-1) : value;
      if (parent?.kind !== 'table') throw new Error('the TOML parser let a key pass through a value');
      value = child(parent, part, index === keys.length - 1 ? create : newTable);
    }
    return value;
  }

  function fill(table: Table, pairs: readonly AST.TOMLKeyValue[], depth: number): Table {
    for (const { key, value } of pairs) define(table, key, () => convert(value, depth + 1));
    return table;
  }

  function convert(node: AST.TOMLContentNode, depth: number): TomlValue {
    const span = spanOf(node);
    if (depth > MAX_DEPTH) fail(`values nest more than ${MAX_DEPTH} deep`, { span });
    if (node.type === 'TOMLInlineTable') return fill(newTable(span), node.body, depth);
    if (node.type === 'TOMLArray') {
      return { kind: 'array', items: node.elements.map((element) => convert(element, depth + 1)), span };
    }
    if (node.kind === 'string') return { kind: 'string', text: node.value, span };
    if (node.kind === 'integer') return { kind: 'integer', text: String(node.bigint), span };
    const kind = node.kind === 'float' || node.kind === 'boolean' ? node.kind : 'date';
    return { kind, text: text.slice(...node.range), span };
  }

  const top = newTable({ file });
  for (const node of parse(file, text).body[0].body) {
    if (node.type === 'TOMLKeyValue') {
      fill(top, [node], 0);
      continue;
    }
    const value = define(
      top,
      node.key,
      node.kind === 'array' ? (span) => ({ kind: 'array', items: [], span }) : newTable,
    );
    if (value.kind === 'array') value.items.push(fill(newTable(spanOf(node.key)), node.body, 0));
    else if (value.kind === 'table') fill(value, node.body, 0);
  }
  return top;
}
