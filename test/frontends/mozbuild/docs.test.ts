import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FOREIGN_VARIABLES } from '../../../src/frontends/mozbuild/foreign-variables.js';
import { VARIABLES } from '../../../src/frontends/mozbuild/variable-table.js';
import { groupBy } from '../../../src/support/collections.js';
import { MANIFEST, readTree } from '../../rig/mozbuild.js';
import { REPO } from '../../rig/tree.js';

const PAGE = join(REPO, 'docs/moz-build.md');
const HEADINGS = { folder: 'Any folder', apk: 'An APK', library: 'A library', module: 'An APK or a library' };

function reference() {
  const table = (heading: string, columns: string[], rows: string[][]) =>
    [`### ${heading}\n`, ...[columns, columns.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`)].join(
      '\n',
    );
  const own = Array.from(
    groupBy(Object.entries(VARIABLES), ([, { scope }]) => scope),
    ([scope, entries]) =>
      table(
        HEADINGS[scope],
        ['Variable', 'Type', 'Meaning'],
        entries.map(([name, { type, doc }]) => [`\`${name}\``, type, doc]),
      ),
  );
  const foreign = Array.from(
    groupBy(FOREIGN_VARIABLES, ([, { topic }]) => topic),
    ([topic, entries]) => [
      topic,
      entries
        .map(([name]) => name)
        .sort()
        .join(', '),
    ],
  );
  return [...own, table("Outside droidpkg's scope", ['Topic', 'Variables'], foreign)].join('\n\n');
}

test('the variable reference is that of the definitions; vitest --update rewrites it', async () => {
  const page = readFileSync(PAGE, 'utf8').replace(
    /(<!-- generated .*-->\n)[^]*(<!-- end -->)/,
    (_, start, end) => `${start}\n${reference()}\n\n${end}`,
  );
  await expect(page).toMatchFileSnapshot(PAGE);
});

test("the page's first example is read without complaint", async () => {
  const example = /```python\n([^]*?)```/.exec(readFileSync(PAGE, 'utf8'))?.[1] ?? '';
  const { output, ids } = await readTree({
    'moz.build': "DIRS += ['app']",
    'app/moz.build': example,
    'app/AndroidManifest.xml': MANIFEST,
    'app/src/A.java': '',
    'app/jni/x86/liba.so': '',
    'app/libs/picker.aar': '',
    'core/moz.build': "ANDROID_LIBRARY_NAME = 'core'\nANDROID_LIBRARY_PACKAGE = 'org.example.core'",
  });
  expect([output, ids]).toEqual(['', ['notes', 'core']]);
});
