import type { GeneratedFile } from '../model/project.js';
import type { Diagnostic, Span } from '../support/diagnostic.js';
import { readLines } from '../support/text.js';

/** Maps a diagnostic's spans from generated files back to the lines that the user wrote. */
export function toSources(diagnostic: Diagnostic, generated: readonly GeneratedFile[]): Diagnostic {
  const move = (span: Span | undefined): Span | undefined => {
    const file = span && generated.find(({ path }) => path === span.file);
    const index = (span?.line ?? 1) - 1;
    const origin = file?.lines?.[index];
    if (!span || !origin) return span;
    if (!span.line) return { file: origin.file };
    // The column is kept only if nothing was substituted in the line.
    const unchanged = readLines(origin.file)[(origin.line ?? 0) - 1] === file.text.split('\n')[index];
    return unchanged ? { ...span, file: origin.file, line: origin.line } : { file: origin.file, line: origin.line };
  };
  return {
    ...diagnostic,
    span: move(diagnostic.span),
    notes: diagnostic.notes?.map((note) => ({ ...note, span: move(note.span) })),
  };
}
