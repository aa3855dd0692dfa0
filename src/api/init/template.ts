import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { javaString } from '../../formats/java-string.js';
import { required } from '../../support/collections.js';
import { listFiles } from '../../support/files.js';
import { readText } from '../../support/text.js';
import { apkNameFor } from './names.js';

export type SourceLanguage = 'java' | 'kotlin';

const TEMPLATES = fileURLToPath(new URL('../templates', import.meta.url));

/** Escapes text for a `<string>`, where aapt2 gives a special meaning to quotes, backslashes, and a leading @ or ?. */
function resourceText(text: string): string {
  return text
    .replace(/[\\'"]|^[@?]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
}

function literal(text: string, language: SourceLanguage): string {
  return language === 'java' ? javaString(text) : javaString(text).replaceAll('$', '\\$');
}

/** The files of a new app, by relative path. What a template has in `src/` goes into the package's folder there. */
export function filesFor(language: SourceLanguage, name: string, id: string): Map<string, string> {
  const values: Readonly<Record<string, string>> = {
    apk: apkNameFor(name),
    package: id,
    label: resourceText(name),
    greeting: literal(`Hello from ${name}!`, language),
  };
  const fill = (file: string): string =>
    readText(file).replace(/\{\{(\w+)\}\}/g, (_, key: string) => required(values[key], key));
  return new Map(
    [join(TEMPLATES, 'common'), join(TEMPLATES, language)].flatMap((folder) =>
      listFiles(folder).map((path) => [
        path.replace('/src/', `/src/${id.replaceAll('.', '/')}/`),
        fill(join(folder, path)),
      ]),
    ),
  );
}
