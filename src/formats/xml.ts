// The one XML reader. It gives a tree in which every element knows its place in the text. It does not check that the
// text is well-formed; xml-check.ts does that for the files that a user writes.
import { entityDeclarations, tokensOf, type XmlToken } from './xml-tokens.js';

export const ANDROID_NAMESPACE = 'http://schemas.android.com/apk/res/android';

const ATTRIBUTE = /([^\s=]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const ENTITY_REFERENCE = /&(#?[\w.:-]+);/g;
const PREDEFINED_ENTITIES = Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" });
/** A small file that repeats a long entity could otherwise fill the memory. */
const MOST_EXPANDED_CHARACTERS = 100_000;

interface XmlDocument {
  readonly xml: string;
  /** Turns an attribute's value or a run of text, as it is written, into what the caller sees. */
  readonly decode: (written: string) => string;
}

export class XmlElement {
  /** Its name, with its prefix. */
  readonly name: string;
  /** Where its start tag begins in the text. */
  readonly offset: number;
  readonly children: XmlElement[] = [];
  /** The text and the CDATA sections that lie directly in it. */
  private readonly content: XmlToken[] = [];
  /** The tag that ends it. It is unset if the text has none. */
  private endTag: XmlToken | undefined;
  private parsedAttributes: ReadonlyMap<string, string> | undefined;

  private constructor(
    private readonly document: XmlDocument,
    private readonly startTag: XmlToken,
    private readonly parent: XmlElement | undefined,
  ) {
    this.name = startTag.name;
    this.offset = startTag.offset;
    if (startTag.kind === 'empty') this.endTag = startTag;
  }

  /**
   * Returns the root element. Published POMs hold stray HTML such as `<br>`, so an end tag also ends the elements that
   * are still open inside its own. An end tag that matches no open element is taken for a misspelling if the innermost
   * one holds only text, and is otherwise ignored.
   */
  static rootOf(document: XmlDocument): XmlElement | undefined {
    let root: XmlElement | undefined;
    let open: XmlElement | undefined;
    for (const token of tokensOf(document.xml)) {
      if (token.kind === 'text' || token.kind === 'cdata') open?.content.push(token);
      else if (token.kind === 'start' || token.kind === 'empty') {
        const element: XmlElement = new XmlElement(document, token, open);
        root ??= element;
        open?.children.push(element);
        if (token.kind === 'start') open = element;
      } else if (token.kind === 'end') {
        let ended = open;
        while (ended && ended.name !== token.name) ended = ended.parent;
        if (!ended && open?.children.length === 0) ended = open;
        if (!ended) continue;
        ended.endTag = token;
        open = ended.parent;
      }
    }
    return root;
  }

  get isClosed(): boolean {
    return this.endTag !== undefined;
  }

  /** The offset just after its last tag. */
  get end(): number {
    const { offset, source } = this.endTag ?? this.startTag;
    return offset + source.length;
  }

  /** The whole element, as it is written. */
  get source(): string {
    return this.document.xml.slice(this.offset, this.end);
  }

  /** The text that lies directly in it, without comments. */
  get text(): string {
    let [text, run] = ['', ''];
    for (const { kind, source } of this.content) {
      if (kind === 'text') run += source;
      else [text, run] = [text + this.document.decode(run) + source.slice('<![CDATA['.length, -']]>'.length), ''];
    }
    return text + this.document.decode(run);
  }

  /** Its attributes, by their names with their prefixes. */
  get attributes(): ReadonlyMap<string, string> {
    if (this.parsedAttributes) return this.parsedAttributes;
    const attributes = new Map<string, string>();
    for (const [, name = '', double, single] of this.startTag.source.slice(this.name.length + 1).matchAll(ATTRIBUTE)) {
      attributes.set(name, this.document.decode(double ?? single ?? ''));
    }
    return (this.parsedAttributes = attributes);
  }

  /** With a `namespace`, this finds the attribute under whichever prefix the document gives that namespace. */
  attribute(name: string, namespace?: string): string | undefined {
    if (namespace === undefined) return this.attributes.get(name);
    for (const [qualified, value] of this.attributes) {
      if (!qualified.endsWith(`:${name}`)) continue;
      if (this.namespaceOf(qualified.slice(0, -name.length - 1)) === namespace) return value;
    }
    return undefined;
  }

  private namespaceOf(prefix: string): string | undefined {
    return this.attributes.get(`xmlns:${prefix}`) ?? this.parent?.namespaceOf(prefix);
  }
}

/** Returns the name of an element or an attribute without its prefix. */
export function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

/** Returns an element and all the elements in it, in document order. */
export function descendants(element: XmlElement): XmlElement[] {
  return [element, ...element.children.flatMap(descendants)];
}

/** Returns the document's own entities. One whose value refers to another is left out, so expansion never recurses. */
function declaredEntities(xml: string): Map<string, string> {
  const entities = new Map<string, string>();
  for (const { source } of entityDeclarations(xml)) {
    if (/^<!ENTITY\s+(%\s+)?\S+\s+(SYSTEM|PUBLIC)/.test(source)) throw new Error('External entities are not supported');
    const [, name, , value = ''] = /^<!ENTITY\s+(\S+)\s+(["'])([^&]*)\2\s*>/.exec(source) ?? [];
    if (name) entities.set(name, value);
  }
  if (entities.size === 0) return entities;
  let expanded = 0;
  for (const [, name = ''] of xml.matchAll(ENTITY_REFERENCE)) expanded += entities.get(name)?.length ?? 0;
  if (expanded > MOST_EXPANDED_CHARACTERS) {
    throw new Error(`Entities expand to more than ${MOST_EXPANDED_CHARACTERS} characters`);
  }
  return entities;
}

/** Returns the character of a numeric reference, given as `#38` or `#x26`. */
function characterOf(name: string): string | undefined {
  if (!/^#(\d+|x[\da-fA-F]+)$/.test(name)) return undefined;
  const code = Number(name.replace('#', '0'));
  return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
}

/**
 * Returns the root element, with values trimmed and references expanded. An unknown entity stays as it is. Throws an
 * Error if the root is not closed, or if the entities cannot be expanded.
 */
export function readElements(xml: string): XmlElement | undefined {
  const entities = new Map([...declaredEntities(xml), ...PREDEFINED_ENTITIES]);
  const decode = (written: string): string =>
    written
      .trim()
      .replace(/\r\n?/g, '\n')
      .replace(ENTITY_REFERENCE, (reference, name: string) => entities.get(name) ?? characterOf(name) ?? reference);
  const root = XmlElement.rootOf({ xml, decode });
  if (root && !root.isClosed) throw new Error(`<${root.name}> is not closed`);
  return root;
}

/** Returns the root element with every value as it is written, for code that copies XML. It accepts any text. */
export function readElementsAsWritten(xml: string): XmlElement | undefined {
  return XmlElement.rootOf({ xml, decode: (written) => written });
}
