import type { Settings } from '../config/settings.js';
import { unknownKeyError } from '../../formats/unknown-key.js';
import { type Diagnostic, Failure, type Span } from '../../support/diagnostic.js';

/** The error for a use of a CONFIG key that the tree's configure scripts left unknown. Undefined for any other key. */
export function errorIfUnknown({ config, configured }: Settings, key: string, span?: Span): Diagnostic | undefined {
  // A static AAR sets its keys after the scripts have run.
  if (Object.hasOwn(config, key)) return undefined;
  const reason = configured && Object.hasOwn(configured.unknownKeys, key) ? configured.unknownKeys[key] : undefined;
  return reason && unknownKeyError(key, reason, span);
}

export function requireKnown(settings: Settings, key: string, span?: Span): void {
  const problem = errorIfUnknown(settings, key, span);
  if (problem) throw new Failure([problem]);
}
