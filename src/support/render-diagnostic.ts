import { relative } from 'node:path';
import type { Diagnostic, Span } from './diagnostic.js';
import { isInside } from './paths.js';
import { readLines } from './text.js';

export interface RenderOptions {
  /** Paths inside this folder are shown relative to it. */
  readonly cwd: string;
  readonly color?: boolean;
}

const COLORS = { error: '1;31', warning: '1;33', note: '1;36', hint: '1;32' } as const;
const WIDEST_EXCERPT = 160;

export function displayPath(path: string, cwd: string): string {
  return isInside(cwd, path) ? relative(cwd, path) || '.' : path;
}

/** Formats a diagnostic as its place, message, underlined source line, notes and hint. The text ends with a newline. */
export function renderDiagnostic(diagnostic: Diagnostic, { cwd, color }: RenderOptions): string {
  const label = (kind: keyof typeof COLORS): string => (color ? `\x1b[${COLORS[kind]}m${kind}:\x1b[0m` : `${kind}:`);
  const shorten = (text: string): string => (cwd.length > 1 ? text.replace(pathsUnder(cwd), '') : text);
  const block = (kind: keyof typeof COLORS, message: string, span: Span | undefined): string[] => {
    const [first = '', ...rest] = shorten(message).split('\n');
    const place = span && [displayPath(span.file, cwd), span.line, span.line && span.column].filter(Boolean).join(':');
    return [
      `${place ? `${place}: ` : ''}${label(kind)} ${first}`,
      ...excerpt(span),
      ...rest.map((line) => `  ${line}`),
    ];
  };
  const lines = [
    ...block(diagnostic.severity, diagnostic.message, diagnostic.span),
    ...(diagnostic.notes ?? []).flatMap((note) => block('note', note.message, note.span)),
    ...(diagnostic.hint ? [`  ${label('hint')} ${shorten(diagnostic.hint)}`] : []),
  ];
  return `${lines.join('\n')}\n`;
}

function pathsUnder(folder: string): RegExp {
  return new RegExp(`(?<![\\w/.-])${folder.replace(/[^\w/ ]/g, '\\$&')}[/\\\\]`, 'g');
}

function excerpt(span: Span | undefined): string[] {
  const line = span?.line ? readLines(span.file)[span.line - 1] : undefined;
  if (!span || line === undefined) return [];
  const column = Math.min((span.column ?? 1) - 1, line.length);
  const from = line.length > WIDEST_EXCERPT ? Math.max(0, column - WIDEST_EXCERPT / 2) : 0;
  const shown = line.slice(from, from + WIDEST_EXCERPT).trimEnd();
  const number = String(span.line);
  const source = `  ${number} | ${shown}`.trimEnd();
  if (!span.column) return [source];
  // Tabs are kept, so that the marks line up however wide the terminal draws them.
  const indent = line.slice(from, column).replace(/[^\t]/g, ' ');
  const marks = '^'.repeat(Math.max(1, Math.min(span.length ?? 1, shown.length - indent.length)));
  return [source, `  ${' '.repeat(number.length)} | ${indent}${marks}`];
}
