import { fail, spanAt } from '../support/diagnostic.js';

export interface Entity {
  /** The text between its quotes. */
  readonly value: string;
  /** The whole declaration. */
  readonly text: string;
  readonly line: number;
}

const ITEM = /\s+|<!--[^]*?-->|<!ENTITY\s+([^\s%"'<>]+)\s+(?:"([^"]*)"|'([^']*)')\s*>|<!ENTITY\s+%[^>]*>|%[\w.-]+;/y;

/** Reads the general entities of a DTD of translations. As in XML, the first declaration of a name wins. */
export function parseDtd(text: string, file: string): Map<string, Entity> {
  const entities = new Map<string, Entity>();
  for (let [offset, line] = [0, 1]; offset < text.length;) {
    ITEM.lastIndex = offset;
    const [whole, name, double, single] =
      ITEM.exec(text) ??
      fail('this is neither an entity nor a comment', {
        span: spanAt(file, text, offset),
        hint: 'write <!ENTITY name "text">, with &quot; for a quote in the text',
      });
    if (name && !entities.has(name)) entities.set(name, { value: double ?? single ?? '', text: whole, line });
    offset += whole.length;
    line += whole.split('\n').length - 1;
  }
  return entities;
}
