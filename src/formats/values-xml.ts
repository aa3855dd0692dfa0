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

/** The resources that a well-formed values file defines, with their places: an XML parser would not keep those. */
export function definitionsIn(text: string): Definition[] {
  const found: Definition[] = [];
  let depth = 0;
  let open: Omit<Definition, 'end'> | undefined;
  for (const { 0: markup, 1: closing, 2: tag, 3: attributes = '', index } of text.matchAll(MARKUP)) {
    if (!tag) continue;
    const name = attribute(attributes, 'name');
    // Styleables, attributes and ids may be declared any number of times.
    const type = attribute(attributes, 'type') ?? tag.replace(/^.*-array$/, 'array');
    if (
      !closing &&
      depth === 1 &&
      name &&
      !/^(declare-styleable|attr|id)$/.test(type) &&
      !/^(public|java-symbol|add-resource)$/.test(tag)
    ) {
      const product = attribute(attributes, 'product');
      open = { resource: `${type}/${name}${product ? ` for ${product}` : ''}`, start: index };
    }
    if (!closing) depth++;
    if (closing || attributes.endsWith('/')) depth--;
    if (depth === 1 && open) {
      found.push({ ...open, end: index + markup.length });
      open = undefined;
    }
  }
  return found;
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
