// Resources, and the R classes that name them.
import { aar, ANDROID, manifest, strings, under } from '../../rig/makers.js';
import { png } from '../../rig/png.js';
import { app, library, type ParityProjects, source, values } from '../project.js';

const RES = 'src/main/res';
const TEXT = 'a text that deflates well, '.repeat(6);
const VECTOR = `<vector ${ANDROID} android:width="24dp" android:height="24dp" android:viewportWidth="24" android:viewportHeight="24">
  <path android:fillColor="#f00" android:pathData="M0,0h24v24z"/></vector>`;

/** app -> logic -> words, where logic's code reads `logicReads`. */
function chain(logicReads: string) {
  return {
    ...app(`dependencies { implementation project(':logic') }`, {
      [`${RES}/values/strings.xml`]: strings({ name: 'App' }),
    }),
    ...library(
      'logic',
      `dependencies { implementation project(':words') }`,
      source('org.example.logic.Logic', `int id = ${logicReads};`),
    ),
    ...library('words', '', {
      [`${RES}/values/all.xml`]: values(`<string name="hi">Hi</string>
        <declare-styleable name="Word"><attr name="size" format="integer"/><attr name="android:text"/></declare-styleable>`),
    }),
  };
}

export const projects: ParityProjects = {
  'r-not-transitive': { files: chain('org.example.words.R.string.hi') },

  'r-transitive': {
    properties: 'android.nonTransitiveRClass=false',
    files: chain('R.string.hi + R.styleable.Word_size'),
  },

  'r-transitive-with-aar-and-compile-only': {
    properties: 'android.nonTransitiveRClass=false',
    files: async () => ({
      ...app(`dependencies { implementation project(':logic'); implementation project(':extra') }`),
      ...library('logic', `dependencies { implementation files('words.aar'); compileOnly project(':extra') }`, {
        'words.aar': await aar('org.words', {
          'R.txt': 'int string hi 0x0\n',
          'res/values/values.xml': strings({ hi: 'Hi' }),
        }),
        ...source('org.example.logic.Logic', 'int id = R.string.hi;'),
      }),
      ...library('extra', '', { [`${RES}/values/strings.xml`]: strings({ extra: 'Extra' }) }),
    }),
  },

  'r-final-ids': {
    properties: 'android.nonFinalResIds=false',
    files: {
      ...app(`dependencies { implementation project(':core') }`, {
        [`${RES}/values/ids.xml`]: values(
          '<item type="id" name="go"/><declare-styleable name="S"><attr name="a" format="color"/></declare-styleable>',
        ),
        ...source(
          'org.example.app.Main',
          'boolean is(int id) { switch (id) { case R.id.go: return true; } return false; }',
        ),
      }),
      ...library('core', '', { [`${RES}/values/strings.xml`]: strings({ core: 'Core' }) }),
    },
  },

  'r-styleables-across-modules': {
    files: {
      ...app(`dependencies { implementation project(':core') }`, {
        [`${RES}/values/attrs.xml`]:
          values(`<declare-styleable name="Dial"><attr name="angle" format="float"/><attr name="android:id"/></declare-styleable>
          <declare-styleable name="Own"><attr name="zoom"/><attr name="mode"/></declare-styleable>
          <string name="with.dots">dots</string>`),
      }),
      ...library('core', '', {
        [`${RES}/values/attrs.xml`]: values(`<attr name="zoom" format="float"/>
          <declare-styleable name="Dial">
            <attr name="zoom"/><attr name="mode"><enum name="fast" value="1"/><enum name="slow" value="2"/></attr>
          </declare-styleable>
          <declare-styleable name="Empty"/>`),
        [`${RES}/layout/dial.xml`]: `<View ${ANDROID} android:id="@+id/dial" android:layout_width="1dp" android:layout_height="1dp"/>`,
      }),
    },
  },

  'r-of-two-libraries-with-one-namespace': {
    files: {
      ...app(`dependencies { implementation project(':a'); implementation project(':b') }`),
      ...library('a', `android.namespace 'org.example.same'`, { [`${RES}/values/a.xml`]: strings({ a: 'a' }) }),
      ...library('b', `android.namespace 'org.example.same'`, { [`${RES}/values/b.xml`]: strings({ b: 'b' }) }),
    },
  },

  'resources-overridden': {
    files: async () => ({
      ...app(`dependencies { implementation project(':core'); implementation files('theme.aar') }`, {
        ...under(RES, {
          'values/all.xml': values(`<string name="title">app</string>
            <style name="Card"><item name="android:padding">2dp</item></style>
            <string-array name="days"><item>app</item></string-array>
            <plurals name="items"><item quantity="other">app</item></plurals>
            <attr name="shade" format="color"/>
            <drawable name="was_file">#123456</drawable>`),
          'color/was_value.xml': `<selector ${ANDROID}><item android:color="#fff"/></selector>`,
          'drawable-hdpi/icon.png': png(2, 2),
        }),
        'theme.aar': await aar('org.theme', {
          'R.txt': 'int string title 0x0\nint string second 0x0\nint drawable icon 0x0\n',
          'res/values/values.xml': strings({ title: 'aar', second: 'aar' }),
          'res/drawable-hdpi-v4/icon.png': png(5, 5),
          'res/drawable-xhdpi-v4/icon.png': png(6, 6),
        }),
      }),
      ...library(
        'core',
        '',
        under(RES, {
          'values/all.xml': values(`<string name="title">core</string><string name="second">core</string>
          <style name="Card" parent="android:Widget"><item name="android:textSize">9sp</item></style>
          <string-array name="days"><item>core</item><item>core</item></string-array>
          <plurals name="items"><item quantity="one">core</item><item quantity="other">core</item></plurals>
          <attr name="shade" format="reference"/>
          <color name="was_value">#000</color>`),
          'values-de/all.xml': strings({ title: 'Kern' }),
          'drawable/was_file.png': png(3, 3),
        }),
      ),
    }),
  },

  'resources-of-every-kind': {
    files: app(
      '',
      under(RES, {
        'values/all.xml': `<resources xmlns:xliff="urn:oasis:names:tc:xliff:document:1.2" xmlns:tools="http://schemas.android.com/tools">
        <string name="styled">A <b>bold</b> <a href="x">link</a></string>
        <string name="xliff">Hi <xliff:g id="name" example="Zoë">%1$s</xliff:g>!</string>
        <string name="cdata"><![CDATA[<b>x</b> & y]]></string>
        <string name="escapes">It\\'s \\"so\\"\\n\\u00e9 &#160;\\@</string>
        <string name="quoted">"  kept  "</string>
        <string name="twice" formatted="false">%s %s</string>
        <string name="positions">%s and %d</string>
        <string name="empty"/>
        <string name="marked" tools:ignore="All">marked</string>
        <fraction name="half">50%p</fraction><item name="ratio" type="dimen" format="float">1.5</item>
        <integer-array name="numbers"><item>1</item><item>0x10</item></integer-array>
        <array name="mixed"><item>@string/empty</item><item>#fff</item><item>@null</item></array>
        <style name="Base"/><style name="Base.Child"><item name="android:textColor">?android:attr/colorAccent</item></style>
        <item name="other" type="layout">@layout/main</item>
      </resources>`,
        'values-night/colors.xml': values('<color name="only_night">#111</color>'),
        'values/colors.xml': values('<color name="only_night">#eee</color>'),
        'values-b+sr+Latn/all.xml': strings({ empty: 'sr' }),
        'layout/main.xml': `<View ${ANDROID} xmlns:tools="http://schemas.android.com/tools" tools:text="x" android:id="@+id/view"
        android:layout_width="1dp" android:layout_height="1dp" android:paddingHorizontal="2dp" android:tooltipText="tip"/>`,
        'drawable/inline.xml': `<inset ${ANDROID} xmlns:aapt="http://schemas.android.com/aapt"><aapt:attr name="android:drawable"><shape/></aapt:attr></inset>`,
        'drawable/bubble.9.png': png(5, 5, { ninePatch: true }),
        'xml/paths.xml': '<paths><files-path name="a" path="b/"/></paths>',
        'raw/plain.xml': '<kept as="text"/>',
        'font/face.ttf': TEXT,
      }),
    ),
  },

  'resources-with-folder-names-that-mean-the-same': {
    files: {
      ...app(
        `dependencies { implementation project(':core') }`,
        under(RES, {
          'values/a.xml': strings({ a: 'app', b: 'app' }),
          'values-b+en+US/a.xml': strings({ a: 'app' }),
          'values-sw600dp/a.xml': strings({ b: 'app' }),
          'values-iw/a.xml': strings({ a: 'old code' }),
          'drawable-xhdpi/icon.xml': `<shape ${ANDROID}/>`,
          'drawable-night/moon.png': png(2, 2),
        }),
      ),
      ...library(
        'core',
        '',
        under(RES, {
          'values-en-rUS/a.xml': strings({ a: 'core' }),
          'values-sw600dp-v13/a.xml': strings({ b: 'core' }),
          'values-he/a.xml': strings({ a: 'new code' }),
          'drawable-xhdpi-v4/icon.png': png(3, 3),
          'drawable-night-v8/moon.png': png(3, 3),
        }),
      ),
    },
  },

  'resources-declared-in-unusual-ways': {
    files: {
      ...app(
        `dependencies { implementation project(':core') }`,
        under(RES, {
          'values/a.xml': `<!DOCTYPE resources [<!ENTITY name "Shop">]>
          <resources>
            <eat-comment/><skip/>
            <string name="entity">&name; <!-- a comment --> two
              lines</string>
            <item type="string" name="by_item">item</item>
            <item type="id" name="shared"/><id name="plain"/>
            <color name="upper">#ABC</color><bool name="flag"> true </bool>
            <attr name="count"><enum name="one" value="1"/></attr>
            <style name="NoParent.Child" parent=""/>
          </resources>`,
          'values-v26/a.xml': values(
            '<declare-styleable name="Late"><attr name="late" format="string"/></declare-styleable>',
          ),
        }),
      ),
      ...library(
        'core',
        `android.defaultConfig.resValue 'string', 'made', 'core'`,
        under(RES, {
          'values/public.xml': values(
            '<public/><public type="string" name="open" id="0x7f0a0001"></public><public type="string" name="gone"/>',
          ),
          'values/a.xml': values(
            '<string name="open">open</string><string name="closed">closed</string><item type="id" name="shared"/>',
          ),
          'menu/main.xml': `<menu ${ANDROID}><item android:id="@+id/go" android:title="@string/open"/></menu>`,
        }),
      ),
    },
  },

  'resources-of-aars-with-odd-symbol-lists': {
    files: async () =>
      app(`dependencies { implementation files('unlisted.aar', 'wide.aar') }`, {
        'unlisted.aar': await aar('org.unlisted', { 'R.txt': '', 'res/values/values.xml': strings({ unlisted: 'x' }) }),
        'wide.aar': await aar('org.wide', {
          'R.txt': 'int string wide 0x7f010001\nint string unlisted 0x7f010002\nint string absent 0x7f010003\n',
          'res/values/values.xml': strings({ wide: 'x' }),
          'res/raw/level.orig': TEXT,
        }),
        [`${RES}/values/a.xml`]: strings({ own: 'x' }),
      }),
  },

  'resources-vectors-of-an-older-library': {
    files: {
      ...app(`dependencies { implementation project(':core') }`),
      ...library('core', `android.defaultConfig { minSdk 19; vectorDrawables.generatedDensities = ['hdpi'] }`, {
        [`${RES}/drawable/shape.xml`]: VECTOR,
      }),
    },
  },

  'resources-by-version': {
    files: {
      ...app(
        `dependencies { implementation project(':core') }`,
        under(RES, {
          'raw/note.txt': 'app',
          'values/all.xml': strings({ who: 'app' }),
          'values-v21/all.xml': strings({ level: '21' }),
          'values-v23/all.xml': strings({ level: '23' }),
          'values-v26/all.xml': strings({ level: '26' }),
        }),
      ),
      ...library(
        'core',
        '',
        under(RES, { 'raw-v21/note.txt': 'core', 'values-v21/all.xml': strings({ who: 'core' }) }),
      ),
    },
  },

  'resources-adaptive-icon': {
    files: {
      ...app(`android.defaultConfig.minSdk 26\ndependencies { implementation project(':core') }`, {
        [`${RES}/mipmap-anydpi/badge.xml`]: `<adaptive-icon ${ANDROID}><background android:drawable="@android:color/black"/></adaptive-icon>`,
        'src/main/AndroidManifest.xml': manifest('<application android:icon="@mipmap/badge"/>'),
      }),
      ...library('core', '', { [`${RES}/mipmap-anydpi/core.xml`]: `<adaptive-icon ${ANDROID}/>` }),
    },
  },

  'resources-not-compressed': {
    files: app(
      `android.androidResources.noCompress 'bin', '.c++'`,
      under(
        `${RES}/raw`,
        Object.fromEntries(
          [
            'a.tflite',
            'b.opus',
            'c.MP3',
            'd.BIN',
            'e.txt',
            'f.apk',
            'g.wav',
            'h.webp',
            'i.c++',
            'cabin',
            'k.orig',
            'l.swp',
          ].map((name) => [name, TEXT]),
        ),
      ),
    ),
  },

  'resources-none-compressed': {
    files: app(`android.androidResources.noCompress ''`, {
      [`${RES}/raw/a.txt`]: TEXT,
      [`${RES}/xml/b.xml`]: '<b/>',
      'src/main/assets/c.txt': TEXT,
      'src/main/resources/d.txt': TEXT,
    }),
  },

  'resources-filtered': {
    files: app(
      `android.defaultConfig.resConfigs 'de', 'pt-rBR', 'xhdpi'`,
      under(RES, {
        ...Object.fromEntries(
          ['', '-de', '-de-rAT', '-fr', '-pt', '-pt-rBR', '-pt-rPT'].map((locale) => [
            `values${locale}/a.xml`,
            strings({ a: locale }),
          ]),
        ),
        ...Object.fromEntries(['mdpi', 'xhdpi', 'xxhdpi'].map((density) => [`drawable-${density}/all.png`, png(2, 2)])),
        'drawable-mdpi/small.png': png(2, 2),
      }),
    ),
  },

  'resources-locale-config': {
    files: {
      ...app(
        `android.androidResources { generateLocaleConfig = true; localeFilters += ['en', 'de', 'es'] }
        dependencies { implementation project(':core') }`,
        under(RES, {
          'resources.properties': 'unqualifiedResLocale=en-US',
          'values/a.xml': strings({ a: 'a' }),
          'values-de/a.xml': strings({ a: 'de' }),
          'values-fr/a.xml': strings({ a: 'fr' }),
        }),
      ),
      ...library(
        'core',
        '',
        under(RES, { 'values/b.xml': strings({ b: 'b' }), 'values-es/b.xml': strings({ b: 'es' }) }),
      ),
    },
  },

  'resources-vectors-as-pngs': {
    files: app(`android.defaultConfig { minSdk 19; vectorDrawables.generatedDensities = ['mdpi', 'xhdpi'] }`, {
      [`${RES}/drawable/shape.xml`]: VECTOR,
    }),
  },

  'resources-vectors-kept': {
    files: app(`android.defaultConfig { minSdk 19; vectorDrawables.useSupportLibrary = true }`, {
      [`${RES}/drawable/shape.xml`]: VECTOR,
    }),
  },

  'resources-view-binding': {
    listed: /^org\.example/,
    files: app(
      `android.buildFeatures.viewBinding = true
      dependencies { implementation 'androidx.databinding:viewbinding:8.13.2' }`,
      under(RES, {
        'layout/main.xml': `<LinearLayout ${ANDROID} android:layout_width="1dp" android:layout_height="1dp">
        <TextView android:id="@+id/the_title" android:layout_width="1dp" android:layout_height="1dp"/>
        <include android:id="@+id/row" layout="@layout/row"/></LinearLayout>`,
        'layout/row.xml': `<Button ${ANDROID} android:id="@+id/go" android:layout_width="1dp" android:layout_height="1dp"/>`,
      }),
    ),
  },

  'resources-locale-config-filtered': {
    files: app(
      "android { defaultConfig.resConfigs 'pt-rBR', 'b+sr+Latn', 'zh-rTW'; androidResources.generateLocaleConfig true }",
      {
        'src/main/res/resources.properties': 'unqualifiedResLocale=en-US',
        ...Object.fromEntries(
          ['', '-pt', '-pt-rPT', '-sr', '-b+sr+Latn', '-zh'].map((to) => [
            `src/main/res/values${to}/a.xml`,
            strings({ a: to }),
          ]),
        ),
      },
    ),
  },
};
