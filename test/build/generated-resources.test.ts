import { beforeAll, describe, expect, test } from 'vitest';
import { dumpXml } from '../rig/aapt2.js';
import { type Apk, unzip } from '../rig/apk.js';
import { ANDROID, strings, TOOLS } from '../rig/makers.js';
import { launch } from '../rig/robolectric.js';
import type { BuildReport } from '../rig/tree.js';
import { activity, app, builtApk, failure, library, MAIN, readBuilt, suiteTree, testTree, warnings } from './apps.js';

const SIZE = 'android:layout_width="wrap_content" android:layout_height="wrap_content"';
const view = (tag: string, id: string, more = '') => `<${tag} android:id="${id}" ${SIZE} ${more}/>`;
const layout = (root: string, body: string, more = '') =>
  `<${root} ${ANDROID} ${TOOLS} ${SIZE} ${more}>${body}</${root}>`;

describe('view binding', () => {
  const tree = suiteTree();
  let report: BuildReport;
  let apk: Apk;
  beforeAll(async () => {
    const shared = [
      view('TextView', '@+id/page_title'),
      view('TextView', '@android:id/text1'),
      view('Button', '@+id/android'),
      view('View', '@+id/root_view'),
      view('view', '@+id/switch_', 'class="android.widget.Switch"'),
      view('Button', '@id/from_library', 'tools:viewBindingType="TextView"'),
      view('include', '@+id/header', 'layout="@layout/header"'),
      view('include', '@+id/footer', 'layout="@layout/footer"'),
      view('include', '@+id/plain', 'layout="@layout/plain"'),
    ].join('\n');
    const code = `protected void onCreate(android.os.Bundle state) {
      super.onCreate(state);
      var page = org.example.app.databinding.MainPageBinding.inflate(getLayoutInflater());
      android.widget.LinearLayout root = page.getRoot();
      page.pageTitle.setText("root " + (page.page == root) + ", side " + page.side);
      page.header.heading.setText("included");
      page.footer.note.setText("merged");
      setContentView(root);
    }`;
    const page = (body: string) => layout('LinearLayout', shared + body, 'android:id="@+id/page"');
    tree.write({
      ...app("ANDROID_VIEW_BINDING = True\nANDROID_NON_TRANSITIVE_R = True\nANDROID_DEPENDENCIES += ['../parts']", {
        [MAIN]: activity(code),
        'res/layout/main_page.xml': page(view('ImageView', '@+id/either')),
        'res/layout-land/main_page.xml': page(view('TextView', '@+id/either') + view('WebView', '@+id/side')),
        'res/layout/footer.xml': layout('merge', view('TextView', '@+id/note')),
        'res/layout/plain.xml': layout('FrameLayout', '', 'tools:viewBindingIgnore="true"'),
      }),
      ...library('parts', 'ANDROID_VIEW_BINDING = True', {
        'res/layout/header.xml': layout('FrameLayout', view('TextView', '@+id/heading')),
        'res/values/ids.xml': '<resources><item type="id" name="from_library"/></resources>',
      }),
    });
    report = await tree.build('--keep-intermediates');
    apk = await readBuilt(report);
  });

  test('each layout that is not ignored has a class, with a field for each id', () => {
    expect(apk.classNames.filter((name) => name.includes('.databinding.')).sort()).toEqual([
      'org.example.app.databinding.FooterBinding',
      'org.example.app.databinding.MainPageBinding',
      'org.example.parts.databinding.HeaderBinding',
    ]);
    expect(apk.classes['org.example.app.databinding.MainPageBinding']?.fields).toMatchInlineSnapshot(`
      [
        "android:Landroid/widget/Button;",
        "either:Landroid/view/View;",
        "footer:Lorg/example/app/databinding/FooterBinding;",
        "fromLibrary:Landroid/widget/TextView;",
        "header:Lorg/example/parts/databinding/HeaderBinding;",
        "page:Landroid/widget/LinearLayout;",
        "pageTitle:Landroid/widget/TextView;",
        "plain:Landroid/view/View;",
        "rootView:Landroid/view/View;",
        "rootView_:Landroid/widget/LinearLayout;",
        "side:Landroid/webkit/WebView;",
        "switch_:Landroid/widget/Switch;",
        "text1:Landroid/widget/TextView;",
      ]
    `);
    expect(apk.dangling).toEqual([]);
  });

  test('the fields hold the views, and null for those of another configuration', async () => {
    const { views } = await launch(builtApk(report), 'org.example.app.Main');
    expect(views.map(({ text }) => text)).toEqual(
      expect.arrayContaining(['root true, side null', 'included', 'merged']),
    );
  });

  test('configurations whose roots cannot share a class are refused', async () => {
    const files = {
      'res/layout/a.xml': `<merge/>`,
      'res/layout-land/a.xml': `<View/>`,
      'res/layout/b.xml': `<View/>`,
      'res/layout-land/b.xml': `<!-- wide -->\n<View ${ANDROID}\n  android:id="@+id/b"/>`,
    };
    expect(await failure(testTree(app('ANDROID_VIEW_BINDING = True', files)))).toMatchInlineSnapshot(`
      "
      app/res/layout-land/a.xml:1:2: error: the configurations of the layout a differ in whether the root is a <merge>
        1 | <View/>
          |  ^^^^
      app/res/layout/a.xml:1:2: note: this is the root in layout
        1 | <merge/>
          |  ^^^^^
        hint: use it in all or in none, or mark each with tools:viewBindingIgnore="true"
      app/res/layout-land/b.xml:2:2: error: the configurations of the layout b differ in the id of the root
        2 | <View xmlns:android="http://schemas.android.com/apk/res/android"
          |  ^^^^
      app/res/layout/b.xml:1:2: note: this is the root in layout
        1 | <View/>
          |  ^^^^
        hint: give them the same id, or mark each with tools:viewBindingIgnore="true"
      "
    `);
  });
});

describe('vector drawables', () => {
  const vector = (path = 'android:fillColor="#f00"') => `<vector ${ANDROID}
    android:width="10dp" android:height="20dp" android:viewportWidth="1" android:viewportHeight="1">
  <path android:pathData="M0,0h1v1h-1z" ${path}/>
</vector>`;
  const DENSITIES = "ANDROID_MIN_SDK = 16\nANDROID_VECTOR_DENSITIES += ['mdpi', 'xhdpi']";

  test('they become PNGs for the devices that cannot draw them', async () => {
    const tree = testTree(
      app(DENSITIES, {
        'res/drawable/plain.xml': vector(),
        'res/drawable-night-v21/holes.xml': vector('android:fillColor="#f00" android:fillType="evenOdd"'),
        'res/drawable-hdpi/dense.xml': vector('android:fillColor="@android:color/white"'),
        'res/drawable-v21/late.xml': vector(),
        'res/drawable/shape.xml': '<shape/>',
      }),
    );
    const report = await tree.build();
    expect(warnings(report)).toMatchInlineSnapshot(`
      "
      app/res/drawable-hdpi/dense.xml:3:60: warning: the PNGs of this vector have black for @android:color/white
        3 |   <path android:pathData="M0,0h1v1h-1z" android:fillColor="@android:color/white"/>
          |                                                            ^^^^^^^^^^^^^^^^^^^^
        hint: write the value itself, or let the support library draw vectors, or raise the min SDK to 24
      "
    `);
    const { names, path } = await readBuilt(report);
    expect(names.filter((name) => name.startsWith('res/')).sort()).toMatchInlineSnapshot(`
      [
        "res/drawable-anydpi-v21/plain.xml",
        "res/drawable-hdpi-v21/dense.xml",
        "res/drawable-hdpi-v4/dense.png",
        "res/drawable-mdpi-v4/plain.png",
        "res/drawable-night-anydpi-v24/holes.xml",
        "res/drawable-night-mdpi-v21/holes.png",
        "res/drawable-night-xhdpi-v21/holes.png",
        "res/drawable-v21/late.xml",
        "res/drawable-xhdpi-v4/plain.png",
        "res/drawable/shape.xml",
      ]
    `);
    const size = (png: Buffer) => [png.readUInt32BE(16), png.readUInt32BE(20)];
    expect(
      size(
        unzip(
          path,
          names.find((name) => /xhdpi.*plain/.test(name))!,
        ),
      ),
    ).toEqual([20, 40]);

    tree.write({ 'app/res/drawable/plain.xml': vector().replace('10dp', '15dp') });
    await tree.build();
    expect(
      size(
        unzip(
          path,
          names.find((name) => /xhdpi.*plain/.test(name))!,
        ),
      ),
    ).toEqual([30, 40]);
  });

  test('one that refers to a resource cannot be drawn', async () => {
    const files = { 'res/drawable/icon.xml': vector('android:strokeColor="@android:color/white"') };
    expect(await failure(testTree(app(DENSITIES, files)))).toMatchInlineSnapshot(`
      "
      app/res/drawable/icon.xml:3:62: error: cannot make a PNG of a vector that refers to @android:color/white
        3 |   <path android:pathData="M0,0h1v1h-1z" android:strokeColor="@android:color/white"/>
          |                                                              ^^^^^^^^^^^^^^^^^^^^
        hint: write the value itself, or let the support library draw vectors, or raise the min SDK to 24
      "
    `);
  });
});

test("a locale config lists the project's languages that are packed, the default first", async () => {
  const translated = (...folders: string[]) =>
    Object.fromEntries(folders.map((folder) => [`res/values-${folder}/strings.xml`, strings({ app_name: folder })]));
  const settings = `ANDROID_LOCALE_CONFIG = 'en-US'
ANDROID_MIN_SDK = 35
ANDROID_DEPENDENCIES += ['../words']
ANDROID_RESOURCE_CONFIGS += ['de', 'pt-rBR', 'b+sr+Latn', 'fr']`;
  const tree = testTree({
    ...app(settings, translated('pt-rBR-land', 'b+sr+Latn', 'mcc262-de', 'it', 'car', 'night')),
    ...library('words', '', translated('fr')),
  });
  const apk = await readBuilt(await tree.build());
  const { attributes, children } = await dumpXml(apk.path, 'res/xml/_generated_res_locale_config.xml');
  expect(children.map((locale) => locale.attributes.name)).toEqual(['en-US', 'sr-Latn', 'fr', 'de', 'pt-BR']);
  expect(attributes.defaultLocale).toBe('en-US');
  const id = apk.resources['xml/_generated_res_locale_config']?.id;
  expect(apk.elements('application')[0]?.localeConfig).toBe(`@0x${id?.toString(16)}`);
});

test('text between values is passed over, as by the Gradle plugin', async () => {
  const values = '<resources>oops <!-- <b> -->\n<string name="app_name">App</string>, too</resources>';
  const { resources } = await readBuilt(await testTree(app('', { 'res/values/strings.xml': values })).build());
  expect(resources['string/app_name']?.values).toEqual({ '': 'App' });
});
