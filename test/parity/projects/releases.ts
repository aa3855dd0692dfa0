// Releases, R8 and app bundles.
import { elfLibrary } from '../../rig/elf.js';
import { aar, ANDROID, jar, manifest, strings, under } from '../../rig/makers.js';
import { png } from '../../rig/png.js';
import { activity, app, javaLibrary, library, type ParityProjects, source } from '../project.js';

const TEXT = 'a text that deflates well, '.repeat(6);
const variant = 'release';
const LAUNCHED = {
  'src/main/AndroidManifest.xml': manifest('<application><activity android:name=".Main"/></application>'),
};

function shrunk(more = '') {
  return `android.buildTypes.release {
    minifyEnabled true; ${more}
    proguardFiles android.getDefaultProguardFile('proguard-android-optimize.txt'), 'rules.pro'
  }\n`;
}

const keep = (name: string) => `-keep class ${name} { *; }\n`;

const BUNDLED = {
  ...under('src/main', {
    'res/raw/beep.wav': TEXT,
    'res/values/a.xml': strings({ a: 'a' }),
    'res/values-de/a.xml': strings({ a: 'de' }),
    'assets/data.bin': 'data',
    'resources/notes.txt': 'notes',
    'jniLibs/x86/liba.so': elfLibrary('x86'),
    'jniLibs/arm64-v8a/liba.so': elfLibrary('arm64-v8a'),
  }),
  ...source('org.example.app.Main'),
};

export const projects: ParityProjects = {
  'release-unsigned': {
    variant,
    files: app(
      'android.buildFeatures.buildConfig = true',
      under('src/main/res', {
        'raw/a.tflite': TEXT,
        'raw/b.txt': TEXT,
        'raw/c.wav': TEXT,
        'drawable/d.png': png(4, 4),
        'xml/e.xml': '<e/>',
      }),
    ),
  },

  'release-with-the-debug-key': {
    variant,
    files: app(
      'android { defaultConfig.minSdk 21; buildTypes.release { signingConfig signingConfigs.debug; debuggable true } }',
    ),
  },

  'release-keep-rules-from-everywhere': {
    variant,
    files: async () => ({
      ...app(
        `${shrunk()}dependencies { implementation project(':core'); implementation project(':plain'); implementation files('a.jar', 'b.aar') }`,
        {
          ...LAUNCHED,
          ...activity('org.example.app.Main'),
          ...source('org.example.app.Kept', 'int n;'),
          ...source('org.example.app.Unused'),
          ...source(
            'org.example.app.InLayout',
            'public InLayout(android.content.Context c, android.util.AttributeSet a) {}',
          ),
          'src/main/res/layout/main.xml': `<org.example.app.InLayout ${ANDROID} android:layout_width="1dp" android:layout_height="1dp"/>`,
          'rules.pro': keep('org.example.app.Kept'),
          'a.jar': await jar({
            'org/a/A.java': 'package org.a; class A {}',
            'META-INF/proguard/a.pro': keep('org.a.A'),
          }),
          'b.aar': await aar('org.b', {
            'classes.jar': await jar({ 'org/b/B.java': 'package org.b; class B {}' }),
            'proguard.txt': keep('org.b.B'),
          }),
        },
      ),
      ...library('core', `android.defaultConfig.consumerProguardFiles 'consumer.pro'`, {
        ...source('org.example.core.Core'),
        'consumer.pro': keep('org.example.core.Core'),
      }),
      ...javaLibrary('plain', '', {
        ...source('org.example.plain.Model', 'String name;'),
        'src/main/resources/META-INF/proguard/model.pro': keep('org.example.plain.Model'),
      }),
    }),
  },

  'release-default-rules': {
    variant,
    files: app(shrunk(), {
      ...LAUNCHED,
      'rules.pro': '-dontobfuscate\n-keep class org.example.app.Main { Object[] used; }\n',
      ...activity(
        'org.example.app.Main',
        `Object[] used = { new Bridge(), new Token(), Mode.class, new Dial() };
        public void clicked(android.view.View view) {}
        public void unused() {}
        enum Mode { FAST }
        class Bridge { @android.webkit.JavascriptInterface public void call() {} }
        class Dial extends android.view.View { Dial() { super(Main.this); } public void setAngle(int angle) {} }
        static class Token implements android.os.Parcelable {
          public static final Creator<Token> CREATOR = null;
          public int describeContents() { return 0; }
          public void writeToParcel(android.os.Parcel parcel, int flags) {}
        }`,
      ),
    }),
  },

  'release-resources-shrunk': {
    variant,
    listed: /Main$/,
    files: app(shrunk('shrinkResources true'), {
      ...LAUNCHED,
      'rules.pro': '',
      ...activity('org.example.app.Main', 'protected void onStart() { setContentView(R.layout.main); }'),
      ...under('src/main/res', {
        'layout/main.xml': `<TextView ${ANDROID} android:text="@string/used" android:layout_width="1dp" android:layout_height="1dp"/>`,
        'values/a.xml': strings({ used: 'used', unused: 'unused' }),
        'raw/keep.xml': '<resources xmlns:tools="http://schemas.android.com/tools" tools:keep="@raw/kept"/>',
        'raw/kept.tflite': TEXT,
        'raw/dropped.txt': TEXT,
      }),
    }),
  },

  'bundle-with-defaults': { variant, bundle: true, files: app('', BUNDLED) },

  'bundle-with-settings': {
    variant,
    bundle: true,
    files: app(
      `android {
        androidResources.noCompress 'Bin'
        packaging.jniLibs.useLegacyPackaging = true
        splits.abi { enable true; reset(); include 'x86' }
        bundle { language.enableSplit = false; density { enableSplit = true }; abi.enableSplit = false; storeArchive.enable = false }
      }`,
      BUNDLED,
    ),
  },

  'rules-among-java-resources-of-android-modules': {
    variant,
    files: {
      ...app(`${shrunk()}dependencies { implementation project(':core') }`, {
        ...LAUNCHED,
        ...activity('org.example.app.Main', 'public void onStart() { System.out.println(new Renamed()); }'),
        ...source('org.example.app.Renamed'),
        ...source('org.example.app.Own'),
        'src/main/resources/META-INF/proguard/app.pro': keep('org.example.app.Own'),
        'rules.pro': '',
      }),
      ...library('core', '', {
        ...source('org.example.core.Own'),
        'src/main/resources/META-INF/proguard/core.pro': keep('org.example.core.Own'),
      }),
    },
  },
};
