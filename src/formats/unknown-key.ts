import { type Diagnostic, error, type Note, type Span } from '../support/diagnostic.js';

/** Returns the error for using a key that the tree's configure scripts set in a way that droidpkg cannot follow. */
export function unknownKeyError(key: string, reason: Note, span?: Span): Diagnostic {
  return error(`the build needs ${key}, but droidpkg cannot work out its value`, {
    span,
    notes: [reason],
    hint: `set it under [config] in droidpkg.toml: ${key} = "VALUE", or ${key} = false to leave it off`,
  });
}
