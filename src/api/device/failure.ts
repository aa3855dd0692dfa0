import { basename } from 'node:path';
import { type Diagnostic, error } from '../../support/diagnostic.js';
import { printable } from '../../support/text.js';
import type { TestResult } from './instrumentation.js';

const MAX_LINES = 12;

/**
 * Turns a failed test into an error that points at the test's line. The runner's stack frames below it are left out.
 */
export function describeFailure({ className, name, detail = '' }: TestResult, sources: readonly string[]): Diagnostic {
  const lines = printable(detail).split('\n');
  const index = lines.findIndex((line) => line.trimStart().startsWith(`at ${className}.`));
  const [, fileName, line] = /\(([^():]+):(\d+)\)$/.exec(lines[index] ?? '') ?? [];
  const named = sources.filter((path) => basename(path) === fileName);
  const span = named.length === 1 && named[0] ? { file: named[0], line: Number(line) } : undefined;
  const shown = lines.slice(0, index < 0 ? MAX_LINES : index + 1).map((text) => text.replace(/^\t/, '  '));
  return error([`${className}#${name} failed`, ...shown].join('\n'), { span });
}
