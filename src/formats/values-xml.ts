// Reads and edits the files in res/values. aapt2 reads them too, and reports those that are malformed.
import { readElementsAsWritten, type XmlElement } from './xml.js';
import { rewriteTokens } from './xml-tokens.js';

interface Definition {
  /** Its type and name, as in `string/app_name`. */
  readonly resource: string;
  readonly start: number;
  readonly end: number;
}

/** Returns the elements directly inside `<resources>`. */
export function resourceElements(text: string): readonly XmlElement[] {
  return readElementsAsWritten(text)?.children ?? [];
}

/** Returns the resources that a well-formed values file defines. */
export function definitionsIn(text: string): Definition[] {
  return resourceElements(text).flatMap((element) => {
    const [name, product] = [element.attribute('name'), element.attribute('product')];
    const type = element.attribute('type') ?? element.name.replace(/^.*-array$/, 'array');
    // Styleables, attributes and ids may be declared any number of times.
    if (!name || /^(declare-styleable|attr|id)$/.test(type)) return [];
    if (/^(public|java-symbol|add-resource)$/.test(element.name)) return [];
    return { resource: `${type}/${name}${product ? ` for ${product}` : ''}`, start: element.offset, end: element.end };
  });
}

export function withoutOverridden(text: string, isOverridden: (resource: string) => boolean): string {
  const overridden = definitionsIn(text).filter(({ resource }) => isOverridden(resource));
  return overridden.reduceRight((rest, { start, end }) => rest.slice(0, start) + rest.slice(end), text);
}

/** Replaces `<public>` elements with spaces. The Gradle plugin lists them for editors, and keeps them from aapt2. */
export function withoutPublic(text: string): string {
  if (!text.includes('<public')) return text;
  return rewriteTokens(text, ({ name, source }) => (name === 'public' ? source.replace(/[^\n]/g, ' ') : source));
}

/** Replaces any text between the resources with spaces. aapt2 refuses such text, and the Gradle plugin ignores it. */
export function withoutStrayText(text: string): string {
  let depth = 0;
  return rewriteTokens(text, ({ kind, source }) => {
    if (kind === 'start') depth++;
    if (kind === 'end') depth--;
    return kind === 'text' && depth === 1 ? source.replace(/[^\t\n]/g, ' ') : source;
  });
}
