import type { Diagnostic } from '../support/diagnostic.js';

/** An error or a warning from a tool in the worker; see worker/core/Problem.java. */
export interface Problem {
  readonly error: boolean;
  readonly code?: string;
  readonly message: string;
  readonly file?: string;
  readonly line: number;
  readonly column: number;
  readonly length: number;
}

/** Gives a tool's message the form of droidpkg's own: no capital at its start, and no full stop at its end. */
export function toMessage(text: string): string {
  return text
    .trim()
    .replace(/^[A-Z](?=[a-z]+ )/, (letter) => letter.toLowerCase())
    .replace(/^(.*[^.])\.$/m, '$1');
}

export function toDiagnostic({ error, message, file, line, column, length }: Problem, hint?: string): Diagnostic {
  const span = file ? { file, line: line || undefined, column: column || undefined, length } : undefined;
  return { severity: error ? 'error' : 'warning', message: toMessage(message), span, hint };
}
