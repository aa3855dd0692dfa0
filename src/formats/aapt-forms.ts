// Respells what aapt read and aapt2 refuses. Every line keeps its number.
import { MARKUP } from './values-xml.js';

const TYPES = 'anim|animator|array|bool|color|dimen|drawable|integer|layout|menu|mipmap|plurals|raw|string|style|xml';
const CREATING_REFERENCE = new RegExp(String.raw`(?<=(?:=\s*["']|>)\s*)@\+(?=android:|(?:${TYPES})/)`, 'g');
const ID_WITH_VALUE = /<!\[CDATA\[[^]*?\]\]>|(<item\s[^>]*\btype\s*=\s*["']id["'][^>]*(?<!\/)>)([^<@]+)(?=<\/item)/g;

/** By the name of an element of a values file. */
const RESPELLINGS = new Map<string | undefined, readonly [RegExp, string]>([
  // A style's item, as in name="@android:attr/textSize".
  ['item', [/(\sname\s*=\s*["'])@?(\*?[\w.]+:)?attr\//, '$1$2']],
  ['style', [/(\sparent\s*=\s*["'])style\//, '$1@style/']],
  // A styleable could list attributes that are private to Android. The star allows that.
  ['attr', [/(\sname\s*=\s*["'])android:/, '$1*android:']],
]);

/** aapt took `@+string/name` for `@string/name` where that resource exists. */
export function withPlainReferences(text: string): string {
  return text.includes('@+') ? text.replace(CREATING_REFERENCE, '@') : text;
}

export function withoutAaptForms(values: string): string {
  return values
    .replace(MARKUP, (markup, _closing, tag?: string) => {
      const respelling = RESPELLINGS.get(tag);
      return respelling ? markup.replace(...respelling) : markup;
    })
    .replace(ID_WITH_VALUE, (markup, tag: string | undefined, value: string) =>
      tag === undefined ? markup : tag + value.replace(/[^\n]/g, ''),
    );
}
