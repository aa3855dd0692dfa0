import { join } from 'node:path';
import { resourceElements } from '../../formats/values-xml.js';
import { readXml } from '../../formats/xml-encoding.js';
import { fail } from '../../support/diagnostic.js';
import { listFiles } from '../../support/files.js';
import type { LinkedProject } from './references.js';

/** Returns an integer resource's value, or undefined if it has no default or differs between configurations. */
function integerIn(resDirs: readonly string[], name: string): string | undefined {
  const values = new Map<string, string>();
  for (const dir of resDirs) {
    for (const file of listFiles(dir)) {
      const folder = /^(values[^/]*)\/[^/]+$/.exec(file)?.[1];
      if (folder === undefined || values.has(folder)) continue;
      const found = resourceElements(readXml(join(dir, file))).find(
        (each) => (each.attribute('type') ?? each.name) === 'integer' && each.attribute('name') === name,
      );
      if (found) values.set(folder, found.source.replace(/<!--[^]*?-->|<[^>]*>/g, '').trim());
    }
  }
  return new Set(values.values()).size === 1 ? values.get('values') : undefined;
}

/**
 * Resolves a version code that the manifest gives as `@integer/name`, and returns undefined for any other. aapt packed
 * such a version code, but aapt2 does not.
 */
export function referredVersionCode({ manifest, resDirs, libraries }: LinkedProject): string | undefined {
  const written = manifest.attribute('manifest', 'versionCode');
  if (!written?.startsWith('@')) return undefined;
  const folders = [...resDirs, ...libraries.flatMap((library) => library.resDirs)];
  const follow = (value: string | undefined, seen: readonly string[]): string | undefined => {
    const name = /^@\+?integer\/(.+)/.exec(value ?? '')?.[1];
    return name === undefined || seen.includes(name) ? value : follow(integerIn(folders, name), [...seen, name]);
  };
  const code = follow(written, []) ?? '';
  if (/^(\d+|0x[\da-f]+)$/i.test(code)) return String(Number(code));
  return fail(`android:versionCode refers to ${written}, which is not one whole number in every configuration`, {
    span: { file: manifest.file },
    hint: 'define it as an <integer> in res/values alone, or write the number in the manifest',
  });
}
