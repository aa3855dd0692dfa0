// Finds the mistakes in a res folder that aapt2 lets through. Files are named as `FOLDER/NAME`, relative to that
// folder.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { definitionsIn } from '../formats/values-xml.js';
import { type Diagnostic, error, type Span, spanAt } from '../support/diagnostic.js';
import { decodeLeniently } from '../support/text.js';

function folderOf(file: string): string {
  return file.slice(0, file.indexOf('/'));
}

export function isValues(file: string): boolean {
  return /^values[-/]/.test(file);
}

/** Returns the resources that a file defines, named as in `string/app_name`. */
export function resourcesIn(resDir: string, name: string): { resource: string; span: () => Span }[] {
  const file = join(resDir, name);
  if (!isValues(name)) return [{ resource: name.replace(/(-[^/]*)?\/([^.]*).*/, '/$2'), span: () => ({ file }) }];
  const text = decodeLeniently(readFileSync(file));
  return definitionsIn(text).map(({ resource, start }) => ({ resource, span: () => spanAt(file, text, start) }));
}

/** A file's name becomes a field of R, so it must be a Java identifier. */
export function findBadNames(resDir: string, files: readonly string[]): Diagnostic[] {
  return files.flatMap((name) => {
    const stem = /\/([^.]*)/.exec(name)?.[1] ?? '';
    if (isValues(name) || /^[a-z_$][\w$]*$/i.test(stem)) return [];
    const better = stem.toLowerCase().replace(/\W+/g, '_').replace(/^\d/, '_$&');
    return error(`'${stem}' cannot be the name of a resource`, {
      span: { file: join(resDir, name) },
      hint: `use letters, digits and _ only, and start with a letter, as in ${better}`,
    });
  });
}

/**
 * Finds resources that a folder defines twice. Folders are linked as overlays, so aapt2 would silently take the later
 * one.
 */
export function findDuplicates(resDir: string, files: readonly string[], changed: readonly string[]): Diagnostic[] {
  const touched = new Set(changed.map(folderOf));
  const first = new Map<string, () => Span>();
  const errors: Diagnostic[] = [];
  for (const name of files.filter((file) => touched.has(folderOf(file)))) {
    for (const { resource, span } of resourcesIn(resDir, name)) {
      const key = `${folderOf(name)} ${resource}`;
      const earlier = first.get(key);
      if (!earlier) first.set(key, span);
      else {
        const notes = [{ message: 'it is first defined here', span: earlier() }];
        errors.push(
          error(`${resource} is defined twice in ${folderOf(name)}`, {
            span: span(),
            notes,
            hint: 'remove or rename one of them',
          }),
        );
      }
    }
  }
  return errors;
}
