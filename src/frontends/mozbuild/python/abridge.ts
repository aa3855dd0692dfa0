/** A source text with parts cut out. */
export interface Abridged {
  readonly text: string;
  /** What was cut, by its offset in `text`, which is the end of a comma. */
  readonly cuts: ReadonlyMap<number, string>;
  /** The offset in the source of one in `text`. */
  readonly original: (offset: number) => number;
}

const STRING_RUN = /^( +'[\w./+-]+',)((?:\n +'[\w./+-]+',$){1,2000})/gm;

/**
 * Long lists of file names, one to a line, are most of what a big tree's build files hold, and the parser is slow to
 * warm up. So it is shown only the first line of such a run.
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
