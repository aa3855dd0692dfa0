// Reads Mozilla's dumbmake-dependencies file, which says what else to build when a folder is built.
import type { Span } from '../support/diagnostic.js';

/** Building `trigger` also builds `target`. Both are folders, relative to the root. */
export interface Trigger {
  readonly trigger: string;
  readonly target: string;
  /** Where `target` is named. */
  readonly span: Span;
}

/** Each line triggers the nearest line above it that is indented less. */
export function parseDumbmake(text: string, file: string): Trigger[] {
  const above: { name: string; span: Span & { column: number } }[] = [];
  return text.split('\n').flatMap((line, index) => {
    const name = line.trim();
    if (!name || name.startsWith('#')) return [];
    const span = { file, line: index + 1, column: line.indexOf(name) + 1, length: name.length };
    while ((above.at(-1)?.span.column ?? 0) >= span.column) above.pop();
    const parent = above.at(-1);
    above.push({ name, span });
    return parent ? { trigger: name, target: parent.name, span: parent.span } : [];
  });
}
