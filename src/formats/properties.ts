import { parseLines } from 'dot-properties';

/** The entries of a .properties file. If a key appears twice, the later value wins. */
export type Properties = ReadonlyMap<string, string>;

export function parseProperties(text: string): Properties {
  const pairs = parseLines(text).filter((line) => Array.isArray(line));
  return new Map(pairs.map(([key = '', value = '']) => [key, value]));
}

/** Returns the entries one level below `prefix`. Under `a`, the key `a.x` becomes `x`, and `a.x.y` is left out. */
export function propertiesUnder(properties: Properties, prefix: string): Properties {
  const below = [...properties].filter(
    ([key]) => key.startsWith(`${prefix}.`) && !key.includes('.', prefix.length + 1),
  );
  return new Map(below.map(([key, value]) => [key.slice(prefix.length + 1), value]));
}

/** Returns the values of `prefix.1`, `prefix.2` and so on, in the order of their numbers. */
export function propertyList(properties: Properties, prefix: string): string[] {
  return [...propertiesUnder(properties, prefix)]
    .filter(([key]) => /^\d+$/.test(key))
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([, value]) => value);
}
