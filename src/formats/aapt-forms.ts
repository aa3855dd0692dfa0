// Respells what aapt read and aapt2 refuses, or reads in another way. Every line keeps its number.
import { groupBy } from '../support/collections.js';
import { resourceElements } from './values-xml.js';
import type { XmlElement } from './xml.js';
import { rewriteTokens } from './xml-tokens.js';

const TYPES = 'anim|animator|array|bool|color|dimen|drawable|integer|layout|menu|mipmap|plurals|raw|string|style|xml';
const CREATING_REFERENCE = new RegExp(String.raw`(?<=(?:=\s*["']|>)\s*)@\+(?=android:|(?:${TYPES})/)`, 'g');
const ID_WITH_VALUE = /<!\[CDATA\[[^]*?\]\]>|(<item\s[^>]*\btype\s*=\s*["']id["'][^>]*(?<!\/)>)([^<@]+)(?=<\/item)/g;

/** The pattern and the replacement that respell a tag of a values file, by the tag's name. */
const RESPELLINGS = new Map<string, readonly [RegExp, string]>([
  // This respells a style's item such as name="@android:attr/textSize".
  ['item', [/(\sname\s*=\s*["'])@?(\*?[\w.]+:)?attr\//, '$1$2']],
  ['style', [/(\sparent\s*=\s*["'])style\//, '$1@style/']],
  // A styleable could list attributes that are private to Android. The star allows that.
  ['attr', [/(\sname\s*=\s*["'])android:/, '$1*android:']],
]);

const ESCAPE = /\\(&#?\w+;|[^])/gu;
/**
 * Matches what may follow a backslash, written plainly or as a character reference. A file's own entity may hold
 * anything, so it matches too.
 */
const KNOWN_ESCAPE = /^([tnu#@?"'\\]|&#0*(34|35|39|63|64|92);|&#x0*(22|23|27|3f|3F|40|5c|5C);|&(?!(amp|lt|gt);)\w+;)$/;
const QUOTED = /(["'])([^]*?)\1/g;
const EMPTY_NAME = /(<(?:action|category|uses-feature|uses-library)\s(?:[^>]*\s)?[\w.-]+:name\s*=\s*)(?:""|'')/g;

/** aapt dropped an escape that it did not know, as in `50\%` or `\r`. aapt2 would keep the character. */
function replaceUnknownEscapes(text: string, nothing: string): string {
  return text.replace(ESCAPE, (escape, character: string) =>
    KNOWN_ESCAPE.test(character) ? escape : nothing + character.replace(/[^\r\n]/g, ''),
  );
}

/**
 * Drops unknown escapes from a value. An escape also makes a value a string, as in `\ 123`, so if one is dropped, the
 * first character is written as an escape.
 */
function attributeWithKnownEscapes(value: string): string {
  const rest = replaceUnknownEscapes(value, '');
  if (rest === value) return value;
  return rest.replace(/^[\w#@?+.-]/, (first) => `\\u${first.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Drops unknown escapes from the attributes of a manifest, a layout or any other XML but values. */
export function withKnownEscapes(xml: string): string {
  if (!xml.includes('\\')) return xml;
  const inAttribute = (_: string, quote: string, value: string): string =>
    quote + attributeWithKnownEscapes(value) + quote;
  return rewriteTokens(xml, ({ name, source }) => (name ? source.replace(QUOTED, inAttribute) : source));
}

/**
 * Replaces each unknown escape with `""`. Like the escape, that keeps the spaces on both sides, and makes a number a
 * string.
 */
function valuesWithKnownEscapes(values: string): string {
  if (!values.includes('\\')) return values;
  const inEntity = (_: string, quote: string, value: string): string =>
    quote + replaceUnknownEscapes(value, '&#34;&#34;') + quote;
  return rewriteTokens(values, ({ kind, source }) => {
    if (source.startsWith('<!ENTITY')) return source.replace(QUOTED, inEntity);
    if (kind === 'cdata')
      return replaceUnknownEscapes(source.slice(0, -']]>'.length), '""') + source.slice(-']]>'.length);
    return kind === 'text' ? replaceUnknownEscapes(source, '""') : source;
  });
}

/** aapt2 refuses an empty name in a manifest. It takes a lone backslash, and packs that as an empty name. */
export function withEmptyNames(manifest: string): string {
  return manifest.replace(EMPTY_NAME, '$1"\\"');
}

/** Returns one element, on one line, with the attributes of all these declarations. */
function joinStyleable(name: string, declarations: readonly XmlElement[]): string {
  const attributes = groupBy(
    declarations.flatMap(({ children }) => children),
    (each) => each.attribute('name'),
  );
  const defines = (each: XmlElement): boolean => each.attribute('format') !== undefined || each.children.length > 0;
  const body = [...attributes.values()].map((namesakes) => (namesakes.find(defines) ?? namesakes[0])?.source).join('');
  return `<declare-styleable name="${name}">${body}</declare-styleable>`.replace(/[\r\n]/g, ' ');
}

/** aapt2 joins two styleables of one name only if they are in different files. */
function withJoinedStyleables(values: string): string {
  if (!values.includes('<declare-styleable')) return values;
  const styleables = resourceElements(values).filter(({ name }) => name === 'declare-styleable');
  const byName = groupBy(styleables, (each) => each.attribute('name'));
  return styleables.reduceRight((text, each) => {
    const name = each.attribute('name');
    const namesakes = byName.get(name) ?? [];
    if (name === undefined || namesakes.length < 2) return text;
    const element = each === namesakes[0] ? joinStyleable(name, namesakes) : '';
    return text.slice(0, each.offset) + element + each.source.replace(/[^\n]/g, '') + text.slice(each.end);
  }, values);
}

/** aapt took `@+string/name` for `@string/name` where that resource exists. */
export function withPlainReferences(text: string): string {
  return text.includes('@+') ? text.replace(CREATING_REFERENCE, '@') : text;
}

export function withoutAaptForms(values: string): string {
  const respelled = rewriteTokens(valuesWithKnownEscapes(withJoinedStyleables(values)), ({ name, source }) => {
    const respelling = RESPELLINGS.get(name);
    return respelling ? source.replace(...respelling) : source;
  });
  return respelled.replace(ID_WITH_VALUE, (markup, tag: string | undefined, value: string) =>
    tag === undefined ? markup : tag + value.replace(/[^\n]/g, ''),
  );
}
