// Finds the sources that a change can affect. Code can depend only on a class that it names, or that the signature of
// such a class leads to, and on a field only by naming it. So no record of dependencies is kept: the sources are
// searched for the names.
import { readFileSync } from 'node:fs';
import { type SignatureChanges, type SignatureTable, anyWord, exposing } from '../formats/class-signatures.js';
import { decodeLeniently } from '../support/text.js';

function sourceText(path: string): string {
  const text = decodeLeniently(readFileSync(path));
  return text.replace(/\\u+([0-9a-f]{4})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

function packageOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('/')));
}

/** Returns the names by which a source could depend on these changes. */
export function namesOf(
  { classes, fields }: SignatureChanges,
  before: SignatureTable,
  after: SignatureTable,
): Set<string> {
  const names = new Set([...fields.values()].flat());
  const known = new Map([...before, ...after]);
  for (const name of exposing(classes, known)) names.add(known.get(name)?.identifier ?? name);
  // `import a.b.*` fails once the last class of a.b is gone.
  const gone = [...classes].filter((name) => !after.has(name));
  const packages = new Set(gone.length > 0 ? [...after.keys()].map(packageOf) : []);
  for (const name of gone.map(packageOf))
    if (name && !packages.has(name)) names.add(name.slice(name.lastIndexOf('/') + 1));
  return names;
}

export function sourcesNaming(names: ReadonlySet<string>, sources: readonly string[]): string[] {
  if (names.size === 0) return [];
  const pattern = anyWord(names);
  return sources.filter((path) => pattern.test(sourceText(path)));
}

/** Returns the types that a source declares. It may also return words from its comments, which does no harm. */
export function namesDeclaredIn(path: string): string[] {
  return [...sourceText(path).matchAll(/\b(?:class|interface|enum|record)\s+([\p{ID_Continue}$]+)/gu)].map(
    ([, name]) => name ?? '',
  );
}
