import { fail, type Span } from '../../../support/diagnostic.js';
import { spendOnSize } from '../limits.js';
import { asInteger, type Call, hashOf, isDict, isSequence, type Item, repr, str, type Value } from './values.js';

const RADIXES: Readonly<Record<string, number>> = { d: 10, i: 10, x: 16, X: 16, o: 8, b: 2 };

/** Implements `'%s-%02d' % (a, b)` and `'%(name)s' % dict`. */
export function formatWithPercent(template: string, operand: Item): string {
  const { value, origin } = operand;
  const queue = isSequence(value) && value.type === 'tuple' ? [...value.items] : [operand];
  const hint = 'give one value for each % field, and write a per cent sign as %%';
  const text = template.replace(
    /%(?:\(([^()]*)\))?([-0]?)(\d*)([^]?)/g,
    (field, key: string | undefined, flag: string, width: string, type: string) => {
      if (type === '%') return '%';
      if (!/[srdixXo]/.test(type)) fail(`unknown format field '${field}'`, { hint });
      const keyed = key !== undefined && isDict(value) ? value.entries.get(hashOf(key)) : undefined;
      const item = (key === undefined ? queue.shift() : keyed) ?? fail(`there is no value for '${field}'`, { hint });
      const layout = (flag === '-' ? '<' : flag || '>') + width;
      return /[sr]/.test(type)
        ? formatField(item.value, type, layout, origin)
        : formatField(item.value, '', layout + type, origin);
    },
  );
  if (queue.length > 0 && !isDict(value)) fail('there are more values than % fields', { hint });
  return text;
}

/** Implements `'{}-{name}'.format(a, name=b)`. */
export function formatWithBraces(template: string, { positional, named }: Call): string {
  let next = 0;
  return template.replace(
    /\{\{|\}\}|\{(\w*)(?:!([rs]))?(?::([^{}]*))?\}|[{}]/g,
    (field, key?: string, conversion?: string, spec?: string) => {
      if (field === '{{' || field === '}}') return field.charAt(0);
      const hint = 'write a field as {}, {0} or {name}, and a brace as {{ or }}';
      if (key === undefined) fail(`stray '${field}' in a format string`, { hint });
      const item = /^\d*$/.test(key) ? positional[key ? Number(key) : next++] : named.get(key);
      if (!item) fail(`there is no value for '${field}'`, { hint });
      return formatField(item.value, conversion ?? '', spec ?? '', item.origin);
    },
  );
}

/** Formats one `{value!conversion:spec}` field. The spec may give a fill, an alignment, a width and a base. */
export function formatField(given: Value, conversion: string, spec: string, origin: Span): string {
  const value = conversion ? (conversion === 's' ? str : repr)(given) : given;
  const [, fill, align, zero, width = '', type = ''] =
    /^(?:(.)?([<>^]))?(0)?(\d*)([sdixXob]?)$/.exec(spec) ??
    fail(`unknown format '${spec}'`, { hint: 'only fill, alignment, width and the types s, d, x, o and b exist here' });
  const radix = RADIXES[type];
  const digits = radix ? asInteger({ value, origin }).toString(radix) : str(value);
  const text = type === 'X' ? digits.toUpperCase() : digits;
  spendOnSize(text.length + Number(width));

  const padding = (fill ?? zero ?? ' ').repeat(Math.max(0, Number(width) - text.length));
  if (zero && !align) return text.replace(/^-?/, (sign) => sign + padding);
  const side = align ?? (typeof value === 'number' ? '>' : '<');
  const before = side === '^' ? padding.length >> 1 : side === '>' ? padding.length : 0;
  return padding.slice(0, before) + text + padding.slice(before);
}
