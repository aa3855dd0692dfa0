import type { KotlinCode } from '../model/features.js';
import { type Diagnostic, error } from '../support/diagnostic.js';
import { type Problem, toDiagnostic } from '../toolchain/problem.js';

const CRASH_LINES = 4;

const HINTS: readonly (readonly [RegExp, string])[] = [
  [
    /^unresolved reference/i,
    'check its spelling and its import, and that the module depends on the library that has it',
  ],
  [/^(syntax error|expecting|unexpected tokens)/i, 'correct the syntax here or just before'],
  [/type mismatch/i, 'change the value or the declaration so that the types agree'],
  [/it is internal/i, 'only its own module and the tests of that can use it; make it public'],
  [/^cannot access (class|')/i, 'depend on the library that has that class, or make it visible'],
  [/incompatible version of Kotlin/i, 'raise the version of Kotlin, or take an older version of that library'],
  [/^cannot inline bytecode built with JVM target/i, 'raise the Java level of this module to that target'],
  [
    /^(invalid argument|unknown (jvm target|language|api)|unsupported plugin option)/i,
    "correct the module's flags for Kotlin",
  ],
];

export function diagnosticOf(problem: Problem, { version, origin }: KotlinCode): Diagnostic {
  if (problem.code === 'EXCEPTION') {
    const lines = problem.message.split('\n').filter((line) => !/^\s+(at |\.\.\. )|^\s*$/.test(line));
    return error([`the compiler of Kotlin ${version} crashed`, ...lines.slice(0, CRASH_LINES)].join('\n'), {
      span: origin,
      hint: 'check that its plugins have their libraries among the dependencies, or try a later version of Kotlin',
    });
  }
  const hint = problem.error ? HINTS.find(([pattern]) => pattern.test(problem.message))?.[1] : undefined;
  const diagnostic = toDiagnostic(problem, hint);
  return problem.line > 0 ? diagnostic : { ...diagnostic, span: origin };
}
