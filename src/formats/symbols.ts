/** A line of R.txt: one field of an R class. */
export interface ResourceSymbol {
  readonly type: string;
  readonly name: string;
  /** An id, an index into a styleable, or a styleable's ids. */
  readonly value: number | readonly number[];
}

/**
 * Reads an R.txt. It also reads the symbols from `aapt2 compile`, whose lines start with a visibility and have no
 * value.
 */
export function parseSymbols(text: string): ResourceSymbol[] {
  return [...text.matchAll(/^(?:[a-z]+ )?int(\[\])? (\S+) (\S+) *(.*?)\r?$/gm)].map(
    ([, array, type = '', name = '', value = '']) => ({
      type,
      name,
      value: array ? (value.match(/\w+/g) ?? []).map(Number) : Number(value),
    }),
  );
}

export function formatSymbols(symbols: readonly ResourceSymbol[]): string {
  const hex = (id: number): string => `0x${id.toString(16)}`;
  const line = ({ type, name, value }: ResourceSymbol): string =>
    typeof value === 'number'
      ? `int ${type} ${name} ${type === 'styleable' ? value : hex(value)}\n`
      : `int[] ${type} ${name} { ${value.map(hex).join(', ')} }\n`;
  return symbols.map(line).join('');
}

export function symbolKey({ type, name }: ResourceSymbol): string {
  return `${type} ${name}`;
}

/**
 * Stands in for the R.txt of a library that has resources but does not list them. Its R then gets every symbol of the
 * app.
 */
export const ALL_SYMBOLS = '*';

/** Reads a library's package, and the R.txt that follows it. */
export function parseLibrarySymbols(text: string): { namespace: string; symbols: ResourceSymbol[] | undefined } {
  const end = text.indexOf('\n');
  const rest = text.slice(end + 1);
  return { namespace: text.slice(0, end), symbols: rest === ALL_SYMBOLS ? undefined : parseSymbols(rest) };
}
