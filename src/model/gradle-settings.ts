import type { Span } from '../support/diagnostic.js';

/** A value for a Gradle script that differs from one build to the next, such as a commit's hash. */
export interface VariableValue {
  /** The environment variable that holds it. */
  readonly env: string;
  /** The value to use when the variable is not set. If this is a number, the variable is read as a number too. */
  readonly default?: string | number;
  readonly origin?: Span;
}

/** The `[gradle]` table of droidpkg.toml: what only the user can say about Gradle scripts. */
export interface GradleSettings {
  /** The plugins and constructs that cannot change the APK, by the names that their errors give. */
  readonly ignore: readonly string[];
  /** The values that the user gives to expressions of the scripts, by the text of each expression. */
  readonly values: Readonly<Record<string, string | number | boolean | VariableValue>>;
}
