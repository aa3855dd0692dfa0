import type { Settings } from '../config/settings.js';
import { unknownKeyError } from '../../formats/unknown-key.js';
import { type Diagnostic, Failure, type Span } from '../../support/diagnostic.js';

/**
 * Returns the error for using a CONFIG key that the tree's configure scripts left unknown, or undefined for any other
 * key.
 */
export function errorIfUnknown({ config, configured }: Settings, key: string, span?: Span): Diagnostic | undefined {
  // A key in CONFIG is known even if the scripts left it unknown: a static AAR sets its keys after they have run.
  if (Object.hasOwn(config, key)) return undefined;
  const reason = configured && Object.hasOwn(configured.unknownKeys, key) ? configured.unknownKeys[key] : undefined;
  return reason && unknownKeyError(key, reason, span);
}

export function requireKnown(settings: Settings, key: string, span?: Span): void {
  const problem = errorIfUnknown(settings, key, span);
  if (problem) throw new Failure([problem]);
}
