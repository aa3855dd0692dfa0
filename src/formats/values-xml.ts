/** A comment, a CDATA section, a declaration, or a tag with its quoted attributes. */
export const MARKUP =
  /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<[!?](?:[^>"'[]|"[^"]*"|'[^']*')*[>[]|<(\/?)([\w:.-]+)((?:[^>"']|"[^"]*"|'[^']*')*)>/g;

interface Definition {
  /** As in `string/app_name`. */
  readonly resource: string;
  readonly start: number;
  readonly end: number;
}

function attribute(attributes: string, name: string): string | undefined {
  return new RegExp(`(?:^|\\s)${name}\\s*=\\s*(["'])(.*?)\\1`).exec(attributes)?.[2];
}

export interface Child {
  readonly tag: string;
  readonly start: number;
  readonly end: number;
  /** The whole element, as it is written. */
  readonly text: string;
  readonly attribute: (name: string) => string | undefined;
}

/** The start tag of the outermost element. */
export function rootOf(text: string): string | undefined {
  for (const [markup, , tag] of text.matchAll(MARKUP)) if (tag) return markup;
  return undefined;
}

/** The elements right inside the outermost one of a well-formed text, with their places: a parser would not keep those. */
export function childrenOf(text: string): Child[] {
  const found: Child[] = [];
  let depth = 0;
  let open: Omit<Child, 'end' | 'text'> | undefined;
  for (const { 0: markup, 1: closing, 2: tag, 3: attributes = '', index } of text.matchAll(MARKUP)) {
    if (!tag) continue;
    if (!closing && depth === 1) open = { tag, start: index, attribute: (name) => attribute(attributes, name) };
    if (!closing) depth++;
    if (closing || attributes.endsWith('/')) depth--;
    if (depth === 1 && open) {
      const end = index + markup.length;
      found.push({ ...open, end, text: text.slice(open.start, end) });
      open = undefined;
    }
  }
  return found;
}

/** The resources that a well-formed values file defines. */
export function definitionsIn(text: string): Definition[] {
  return childrenOf(text).flatMap(({ tag, start, end, attribute: valueOf }) => {
    const [name, type = tag.replace(/^.*-array$/, 'array'), product] = ['name', 'type', 'product'].map(valueOf);
    // Styleables, attributes and ids may be declared any number of times.
    if (!name || /^(declare-styleable|attr|id)$/.test(type) || /^(public|java-symbol|add-resource)$/.test(tag))
      return [];
    return { resource: `${type}/${name}${product ? ` for ${product}` : ''}`, start, end };
  });
}

export function withoutOverridden(text: string, isOverridden: (resource: string) => boolean): string {
  const overridden = definitionsIn(text).filter(({ resource }) => isOverridden(resource));
  return overridden.reduceRight((rest, { start, end }) => rest.slice(0, start) + rest.slice(end), text);
}

/** With spaces for its `<public>` elements. The Gradle plugin lists those for editors, and keeps them from aapt2. */
export function withoutPublic(text: string): string {
  return text.replace(/<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|(<\/?public(?=[\s/>])[^>]*>)/g, (markup, tag?: string) =>
    tag === undefined ? markup : tag.replace(/[^\n]/g, ' '),
  );
}

/** With spaces for any text between the resources, which aapt2 refuses and the Gradle plugin passes over. */
export function withoutStrayText(text: string): string {
  let [result, end, depth] = ['', 0, 0];
  for (const { 0: markup, 1: closing, 2: tag, 3: attributes = '', index } of text.matchAll(MARKUP)) {
    const between = text.slice(end, index);
    result += (depth === 1 ? between.replace(/[^\t\n]/g, ' ') : between) + markup;
    end = index + markup.length;
    if (tag && !closing) depth++;
    if (closing || attributes.endsWith('/')) depth--;
  }
  return result + text.slice(end);
}
