// The APIs that Java and Kotlin can be compiled against, and the warning for code that needs more than the public one.
import type { Module } from '../model/project.js';
import { type Diagnostic, warning } from '../support/diagnostic.js';
import { count } from '../support/text.js';
import type { Platform } from './platform.js';
import { type Problem, toDiagnostic } from './problem.js';

/**
 * What code is compiled against. `hidden` adds Android's hidden APIs to its public ones, and `mixed` also takes java.*
 * from the JDK.
 */
export type CompileApi = 'public' | 'hidden' | 'mixed' | 'jdk';

/** Returns the APIs to try, the narrowest first. Code that needs any but the first gets a warning. */
export function compileApisOf({ compilesAgainst }: Module, platform: Platform): readonly [CompileApi, ...CompileApi[]] {
  if (compilesAgainst) return [compilesAgainst === 'jdk' ? 'jdk' : 'public'];
  return platform.isInstalled ? ['public', 'mixed'] : ['public', 'hidden', 'mixed'];
}

/** Returns the warning for code that needed a wider API. `refusals` are its errors against the public API. */
export function beyondPublicApi(api: CompileApi, refusals: readonly Problem[], level: number): Diagnostic[] {
  const [first] = refusals;
  if (!first) return [];
  const { message, span } = toDiagnostic({
    ...first,
    message: first.message.replace(/\n +/g, '\n').replace(/: {2,}/g, ': '),
  });
  const others = new Set(refusals.map(({ file }) => file)).size - 1;
  const subject = others > 0 ? `this and ${count(others, 'other file')} use` : 'this uses';
  const source = api === 'hidden' ? "Android's hidden APIs" : "the JDK's classes";
  return [
    warning(`${subject} ${source}, which Android's public API at level ${level} does not have\n${message}`, {
      span,
      hint: 'a device may lack it or refuse it; use the public API, or raise the compile SDK if a later one has it',
    }),
  ];
}

/**
 * If another platform stands in for the one that the build files ask for, says so on the first error, which it may have
 * caused.
 */
export function notingSubstitute(diagnostics: readonly Diagnostic[], { substitution }: Platform): Diagnostic[] {
  const first = diagnostics.find(({ severity }) => severity === 'error');
  return diagnostics.map((each) =>
    each === first && substitution ? { ...each, notes: [...(each.notes ?? []), { message: substitution }] } : each,
  );
}
