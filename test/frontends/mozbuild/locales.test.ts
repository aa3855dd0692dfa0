import { expect, test } from 'vitest';
import { aapt2 } from '../../rig/aapt2.js';
import { APP, MANIFEST, readTree } from '../../rig/mozbuild.js';
import { tempTree } from '../../rig/tree.js';

const TREE = {
  'moz.build': "DIRS += ['app']",
  'app/moz.build': `${APP}ANDROID_RES_DIRS += ['res', '!res']\nOBJDIR_PP_FILES.app.res.values += ['strings.xml.in']`,
  'app/AndroidManifest.xml': MANIFEST,
  'app/res/values/plain.xml': '<resources><string name="back">Back</string></resources>',
  'app/strings.xml.in': `<!DOCTYPE resources [
#include en-US.dtd
]>
<resources><string name="hello">&hello;</string><string name="bye">&bye;</string></resources>`,
  'app/en-US.dtd': '<!ENTITY brand "Heron">\n<!ENTITY hello "Hello, &brand;">\n<!ENTITY bye "Bye">\n',
  'l10n/de/app/strings.dtd': '<!ENTITY hello "Grüß dich, &brand;">\n<!ENTITY obsolete "Alt">',
  'l10n/he/app/strings.dtd': '<!-- a note -->\n<!ENTITY hello "&brnad;">\n<!ENTITY bye "ביי">',
  'l10n/pt-BR/app/plain.xml': '<resources><string name="back">Voltar</string></resources>',
  'l10n/sr-Latn/app/plain.xml': '<resources><string name="back">Nazad</string></resources>',
};

test(
  'an APK has each locale of the l10n folder, and English where a string is missing or broken',
  { tags: 'jvm' },
  async () => {
    const { apks, stderr } = await tempTree(TREE).shareCache().build('-q', '--with-l10n-base=l10n');
    expect(stderr).toMatchInlineSnapshot(`
    "l10n/he/app/strings.dtd:2: warning: the translation of hello refers to &brnad;, which is not declared
      2 | <!ENTITY hello "&brnad;">
      hint: until it is corrected, the English text is used
    "
  `);
    const table = String(await aapt2('dump', 'resources', apks[0]?.path ?? ''));
    expect(table.match(/string\/.*|\(.*\) ".*"/g)).toMatchInlineSnapshot(`
    [
      "string/back",
      "() "Back"",
      "(b+sr+Latn) "Nazad"",
      "(pt-rBR) "Voltar"",
      "string/bye",
      "() "Bye"",
      "(de) "Bye"",
      "(iw) "ביי"",
      "string/hello",
      "() "Hello, Heron"",
      "(de) "Grüß dich, Heron"",
      "(iw) "Hello, Heron"",
    ]
  `);
  },
);

test('a locale that the l10n folder lacks is an error', async () => {
  const { output } = await readTree(TREE, { configureOptions: ['--with-l10n-base=l10n', '--with-locales=de,fr'] });
  expect(output).toBe('error: l10n has no locale fr\n  hint: it has de, he, pt-BR, sr-Latn\n');
});
