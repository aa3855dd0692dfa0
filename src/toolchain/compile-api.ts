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

/** The narrowest first. Code is compiled against the first that will do, and gets a warning for any but the first. */
export function compileApisOf({ compilesAgainst }: Module, platform: Platform): readonly [CompileApi, ...CompileApi[]] {
  if (compilesAgainst) return [compilesAgainst === 'jdk' ? 'jdk' : 'public'];
  return platform.isInstalled ? ['public', 'mixed'] : ['public', 'hidden', 'mixed'];
}

/** The warning for code that needed a wider API. `refusals` are the errors that the public one gave. */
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

/** An error may come from the platform itself, if that is not the one that the build files ask for. */
export function notingSubstitute(diagnostics: readonly Diagnostic[], { substitution }: Platform): Diagnostic[] {
  const first = diagnostics.find(({ severity }) => severity === 'error');
  return diagnostics.map((each) =>
    each === first && substitution ? { ...each, notes: [...(each.notes ?? []), { message: substitution }] } : each,
  );
}
