// Splits XML into tokens. xml.ts builds its tree from them, and code that must rewrite a file in place edits them.

export interface XmlToken {
  /**
   * `empty` is a tag such as `<a/>`. An `instruction` is `<?...?>`. A `declaration` is one such as `<!ENTITY ...>`, or
   * the start of a `<!DOCTYPE` up to its `[`.
   */
  readonly kind: 'start' | 'end' | 'empty' | 'text' | 'comment' | 'cdata' | 'instruction' | 'declaration';
  /** The token as it is written. */
  readonly source: string;
  readonly offset: number;
  /** The name in a tag, with its prefix. It is empty for any other token. */
  readonly name: string;
}

const QUOTED = `"[^"]*"|'[^']*'`;
const MARKUP = new RegExp(
  [
    String.raw`<!--[^]*?(?:-->|$)`,
    String.raw`<!\[CDATA\[[^]*?(?:\]\]>|$)`,
    String.raw`<\?[^]*?\?>`,
    String.raw`<[!?](?:[^>"'[]|${QUOTED})*[>[]`,
    String.raw`</?([\w:.\u00b7-\ufffd-]+)(?![\w:.\u00b7-\ufffd-])(?:[^>"']|${QUOTED})*>`,
  ].join('|'),
  'g',
);

function kindOf(source: string): XmlToken['kind'] {
  if (source[1] === '/') return 'end';
  if (source[1] === '?') return 'instruction';
  if (source[1] !== '!') return source.endsWith('/>') ? 'empty' : 'start';
  if (source.startsWith('<!--')) return 'comment';
  return source.startsWith('<![CDATA[') ? 'cdata' : 'declaration';
}

/** The tokens cover the whole text, even if it is malformed: whatever is not markup counts as text. */
export function tokensOf(xml: string): XmlToken[] {
  const tokens: XmlToken[] = [];
  let end = 0;
  const addTextUpTo = (offset: number): void => {
    if (offset > end) tokens.push({ kind: 'text', source: xml.slice(end, offset), offset: end, name: '' });
  };
  for (const { 0: source, 1: name = '', index: offset } of xml.matchAll(MARKUP)) {
    addTextUpTo(offset);
    tokens.push({ kind: kindOf(source), source, offset, name });
    end = offset + source.length;
  }
  addTextUpTo(xml.length);
  return tokens;
}

/** Replaces each token, in order, with what `rewrite` returns for it. */
export function rewriteTokens(xml: string, rewrite: (token: XmlToken) => string): string {
  return tokensOf(xml).map(rewrite).join('');
}

/** Returns the `<!ENTITY>` declarations of a document. */
export function entityDeclarations(xml: string): XmlToken[] {
  if (!xml.includes('<!ENTITY')) return [];
  return tokensOf(xml).filter(({ kind, source }) => kind === 'declaration' && source.startsWith('<!ENTITY'));
}
