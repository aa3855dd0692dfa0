import { distance } from 'fastest-levenshtein';

/** A place in a file. Lines and columns count from 1, columns in UTF-16 units. */
export interface Span {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  readonly length?: number;
}

/** A second place that belongs to a diagnostic, such as the other side of a conflict. */
export interface Note {
  readonly message: string;
  readonly span?: Span;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  /** The message starts in lower case and has no full stop. Any lines after the first give detail. */
  readonly message: string;
  readonly span?: Span;
  /** The hint tells the user how to fix the problem. */
  readonly hint?: string;
  readonly notes?: readonly Note[];
}

export type Details = Omit<Diagnostic, 'severity' | 'message'>;

export function error(message: string, details: Details = {}): Diagnostic {
  return { severity: 'error', message, ...details };
}

export function warning(message: string, details: Details = {}): Diagnostic {
  return { severity: 'warning', message, ...details };
}

/** Carries a user's mistakes out of a step that cannot go on. Anything else that is thrown is a bug in droidpkg. */
export class Failure extends Error {
  override readonly name = 'Failure';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map((diagnostic) => diagnostic.message).join('\n'));
  }
}

export function fail(message: string, details?: Details): never {
  throw new Failure([error(message, details)]);
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some((diagnostic) => diagnostic.severity === 'error');
}

export function failOnErrors(diagnostics: readonly Diagnostic[]): void {
  if (hasErrors(diagnostics)) throw new Failure(diagnostics);
}

/** Returns the code of an operating system error, such as ENOENT. */
export function errorCode(thrown: unknown): string | undefined {
  return thrown instanceof Error && 'code' in thrown && typeof thrown.code === 'string' ? thrown.code : undefined;
}

export function errorMessage(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

const SYSTEM_HINTS: Readonly<Record<string, string>> = {
  ENOSPC: 'free some disk space and run the command again',
  EDQUOT: 'free some disk space and run the command again',
  EACCES: 'check the permissions of that path',
  EPERM: 'check the permissions of that path',
  EROFS: 'choose a writable place with --objdir, DROIDPKG_CACHE_DIR or DROIDPKG_DOWNLOAD_DIR',
  EMFILE: 'raise the limit on open files (ulimit -n)',
};

/** Turns anything thrown into diagnostics. What is neither a Failure nor a system error is reported as a bug. */
export function diagnosticsOf(thrown: unknown): readonly Diagnostic[] {
  if (thrown instanceof Failure) return thrown.diagnostics;
  const code = errorCode(thrown);
  if (code && thrown instanceof Error && 'syscall' in thrown) {
    return [error(thrown.message.replace(`${code}: `, ''), { hint: SYSTEM_HINTS[code] })];
  }
  const detail = process.env['DROIDPKG_DEBUG'] && thrown instanceof Error ? thrown.stack : errorMessage(thrown);
  return [
    error(`internal error: ${detail ?? ''}`, {
      hint: 'this is a bug in droidpkg; please report it with the output of a run with DROIDPKG_DEBUG=1',
    }),
  ];
}

/** Returns the known name that `name` most likely misspells, or undefined if none is close. */
export function closestMatch(name: string, known: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Math.max(2, Math.floor(name.length / 4)) + 1;
  for (const candidate of known) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best;
}

/** Returns the span of `length` characters at an offset in a file's text. */
export function spanAt(file: string, text: string, offset: number, length?: number): Span {
  const before = text.slice(0, offset);
  return { file, line: before.split('\n').length, column: offset - before.lastIndexOf('\n'), length };
}
