// Adds hints and places to aapt2's errors.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { once } from '../support/collections.js';
import { closestMatch, type Diagnostic, type Span, spanAt } from '../support/diagnostic.js';
import { listFiles } from '../support/files.js';
import { decodeLeniently } from '../support/text.js';
import { resourcesIn } from './check-folder.js';

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/(resource|attribute) android:\S+ not found/, 'check its spelling, or raise the compile SDK to one that has it'],
  [/ not found$/, 'check its spelling, define it, or depend on the library that has it'],
  [/amplification/, 'its entities expand to far more text than the file has; write it without them'],
  [/ is private/, 'copy that resource into the app; the platform may change it'],
  [
    /xml parser error|not well-formed|mismatched tag|unbound prefix|no element found|unclosed token/,
    'make the XML well-formed, and save it as UTF-8',
  ],
  [/^'@\+(?!id\/)\w+\/.* incompatible/, 'only ids can be made with @+: write @+id/NAME, and R.id.NAME in the code'],
  [/incompatible with attribute/, 'give it a value of one of the kinds that the attribute takes'],
  [
    /invalid (file path|entry name)|bad resource path/,
    'name resources with letters, digits and _, in a folder such as layout/ or drawable-hdpi/',
  ],
  [/unescaped apostrophe|invalid unicode escape/, "write \\' for an apostrophe and \\\\ for a backslash"],
  [/duplicate value|conflicting value/, 'remove or rename one of them'],
  [/^invalid color/, 'write it as #RGB, #ARGB, #RRGGBB or #AARRGGBB'],
  [/^invalid (dimen|integer|bool|fraction|float)/, 'write a value of that type, such as 16dp, 3 or true'],
  [/unexpected element/, 'move it to the element that it belongs in, or remove it'],
  [/PNG signature|failed reading png/i, 'save it as a PNG, or give it the ending of the format that it has'],
];

/** Adds a hint if the error has none, since aapt2 says what is wrong but not what to do. */
export function withHint(diagnostic: Diagnostic): Diagnostic {
  return {
    ...diagnostic,
    hint: diagnostic.hint ?? REMEDIES.find(([pattern]) => pattern.test(diagnostic.message))?.[1],
  };
}

/**
 * Returns a function that improves an error by searching these res folders. It suggests the closest name for a missing
 * resource, and finds where a resource with a bad name is defined.
 */
export function explainingFrom(resDirs: readonly string[]): (diagnostic: Diagnostic) => Diagnostic {
  const files = once(() =>
    resDirs.flatMap((dir) =>
      listFiles(dir)
        .filter((name) => name.split('/').length === 2)
        .map((name) => ({ dir, name })),
    ),
  );
  const defined = once(() => files().flatMap(({ dir, name }) => resourcesIn(dir, name)));

  const placeOf = (resource: string): Span | undefined => {
    const found = defined().find((each) => each.resource === resource);
    if (found) return found.span();
    for (const file of files()
      .map(({ dir, name }) => join(dir, name))
      .filter((path) => path.endsWith('.xml'))) {
      const text = decodeLeniently(readFileSync(file));
      const offset = text.indexOf(`@+${resource}"`);
      if (offset >= 0) return spanAt(file, text, offset, resource.length + 2);
    }
    return undefined;
  };

  return (diagnostic) => {
    const keyword = /^invalid symbol name '[^:]*:(.+)'$/.exec(diagnostic.message)?.[1];
    if (keyword)
      return {
        ...diagnostic,
        message: `${keyword} cannot be a field of R`,
        span: placeOf(keyword),
        hint: 'give it a name that is not a Java keyword',
      };
    const [, type = '', name] = /^resource (\w+\/)(\S+) .*not found$/.exec(diagnostic.message) ?? [];
    const nearest =
      name &&
      closestMatch(
        name,
        defined().flatMap(({ resource }) => (resource.startsWith(type) ? resource.slice(type.length) : [])),
      );
    return withHint(
      nearest && nearest !== name ? { ...diagnostic, hint: `did you mean @${type}${nearest}?` } : diagnostic,
    );
  };
}
