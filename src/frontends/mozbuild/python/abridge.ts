/** A source text with parts cut out. */
export interface Abridged {
  readonly text: string;
  /** The text that was cut, by the offset in `text` where it stood, which is always just after a comma. */
  readonly cuts: ReadonlyMap<number, string>;
  /** Converts an offset in `text` to one in the source. */
  readonly original: (offset: number) => number;
}

const STRING_RUN = /^( +'[\w./+-]+',)((?:\n +'[\w./+-]+',$){1,2000})/gm;

/**
 * Cuts each run of lines that hold one file name down to its first line. Such lists are most of a big tree's build
 * files, and the parser is slow to warm up. `parseSyntax` puts the names back into the syntax tree.
 */
export function abridge(source: string): Abridged {
  const cuts = new Map<number, string>();
  const shifts: { after: number; by: number }[] = [];
  let removed = 0;
  const text = source.replace(STRING_RUN, (_, first: string, rest: string, offset: number) => {
    const after = offset + first.length - removed;
    removed += rest.length;
    cuts.set(after, rest);
    shifts.push({ after, by: removed });
    return first;
  });
  return { text, cuts, original: (offset) => offset + (shifts.findLast(({ after }) => after < offset)?.by ?? 0) };
}
