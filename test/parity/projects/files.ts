// Assets, Java resources, native libraries, and the packaging rules for them.
import { gzipSync } from 'node:zlib';
import { elfLibrary } from '../../rig/elf.js';
import { aar, jar, manifest, under } from '../../rig/makers.js';
import type { Files } from '../../rig/tree.js';
import { zip } from '../../rig/zip.js';
import { app, javaLibrary, library, type ParityProjects, source } from '../project.js';

const TEXT = 'a text that deflates well, '.repeat(6);
const SERVICE = 'META-INF/services/org.example.Codec';

/** Files that all have one content. */
function named(names: string, content: string | Uint8Array = 'x'): Files {
  return Object.fromEntries(names.split(' ').map((name) => [name, content]));
}

/** A native library that tells whose it is. */
function native(abi: Parameters<typeof elfLibrary>[0], owner: string) {
  return Buffer.concat([elfLibrary(abi), Buffer.from(owner)]);
}

const ODD_NAMES =
  '#4.txt #auto# level.orig intro.swp fix.rej desktop.ini _file.txt _dir/a.txt .hidden .well-known/b.txt old.txt~ Thumbs.db CVS/c.txt d.scc __MACOSX/e.txt';

export const projects: ParityProjects = {
  'assets-with-odd-names': {
    files: async () => ({
      ...app(`dependencies { implementation project(':core'); implementation files('pack.aar') }`, {
        ...under('src/main/assets/app', named(ODD_NAMES)),
        'src/main/assets/é and space.txt': 'x',
        'pack.aar': await aar('org.pack', under('assets/aar', named(ODD_NAMES))),
      }),
      ...library('core', '', under('src/main/assets/core', named(ODD_NAMES))),
    }),
  },

  'assets-ignore-pattern': {
    files: async () => ({
      ...app(
        `android.androidResources.ignoreAssetsPattern = '!*.MD:<dir>drafts:<file>tmp*:exact.txt'
        dependencies { implementation project(':core'); implementation files('pack.aar') }`,
        {
          ...under(
            'src/main/assets',
            named('a.md drafts/b.txt x/drafts tmp1 tmpdir/c.txt EXACT.txt _dir/d.txt .hidden .git/e .gitignore f.txt~'),
          ),
          'pack.aar': await aar('org.pack', under('assets/aar', named('a.md _dir/d.txt .hidden'))),
        },
      ),
      ...library(
        'core',
        `android.androidResources.ignoreAssetsPatterns.add('*.psd')`,
        under('src/main/assets/core', named('a.md b.psd _dir/d.txt')),
      ),
    }),
  },

  'assets-gzipped': {
    files: async () => ({
      ...app(`dependencies { implementation project(':core'); implementation files('pack.aar') }`, {
        ...under('src/main/assets', {
          'words.txt.gz': gzipSync('words'),
          'LOUD.GZ': gzipSync('loud'),
          'a.tar.gz.gz': gzipSync(gzipSync('a')),
        }),
        'pack.aar': await aar('org.pack', { 'assets/words.txt': 'loses', 'assets/pack.json.gz': gzipSync('{}') }),
      }),
      ...library('core', '', {
        'src/main/assets/core.gz': gzipSync('core'),
        'src/main/assets/twice.gz.gz': gzipSync(gzipSync('twice')),
      }),
    }),
  },

  'assets-not-compressed': {
    files: app(
      `android.androidResources.noCompress 'bin', 'Exact.txt'`,
      under(
        'src/main/assets',
        named('a.tflite b.MP3 c.BIN cabin d.txt exact.TXT e.apk f.so g.dex baseline.prof', TEXT),
      ),
    ),
  },

  'assets-in-a-jar': {
    files: async () =>
      app(`dependencies { implementation files('data.jar') }`, {
        'data.jar': await jar(named('assets/from-jar.txt res/raw/stray.txt', TEXT)),
      }),
  },

  'java-resources-left-out-by-default': {
    files: async () => {
      const names = `${ODD_NAMES} LICENSE NOTICE.txt LICENSE.md META-INF/LICENSE META-INF/LICENSE.md META-INF/A.SF META-INF/maven/g/pom.xml META-INF/proguard/a.pro META-INF/proguard/deep/b.txt META-INF/com.android.tools/r8/a.pro META-INF/a.kotlin_module deep/b.kotlin_module a.kotlin_metadata b.kotlin_builtins META-INF/versions/9/OSGI-INF/MANIFEST.MF META-INF/a.version doc/package.html A.java B.kt c.aidl lib/x86/wrap.sh other.so`;
      return app(`dependencies { implementation files('all.jar') }`, {
        'all.jar': await zip(named(names, '# x')),
        ...under('src/main/resources/own', named(names, '# x')),
      });
    },
  },

  'java-resources-services-merged': {
    files: async () => ({
      ...app(
        `android.packaging.resources.excludes += 'META-INF/**'
        dependencies { implementation files('a.jar'); implementation project(':core'); implementation project(':plain'); implementation files('b.aar') }`,
        {
          'a.jar': await jar({ [SERVICE]: 'org.a.Codec', 'META-INF/notes.txt': 'x' }),
          'b.aar': await aar('org.b', { 'classes.jar': await jar({ [SERVICE]: 'org.b.Codec\n' }) }),
          [`src/main/resources/${SERVICE}`]: 'org.main.Codec\n',
          [`src/debug/resources/${SERVICE}`]: 'org.debug.Codec',
        },
      ),
      ...library('core', '', { [`src/main/resources/${SERVICE}`]: 'org.core.Codec' }),
      ...javaLibrary('plain', '', { [`src/main/resources/${SERVICE}`]: 'org.plain.Codec\r\n' }),
    }),
  },

  'java-resources-rules': {
    files: async () =>
      app(
        `android.packaging.resources {
        excludes += ['/top.txt', '*.log', '**.tmp', '**/any.txt', 'dir/*', '{one,two}.txt', 'x?[a-c].txt', 'first.txt', 'lib/x86/libkept.so']
        excludes -= '/META-INF/LICENSE'
        pickFirsts += ['first.txt', 'NOTICE']
        merges += '**/joined.txt'
      }
      dependencies { implementation files('a.jar', 'b.jar') }`,
        {
          'a.jar': await jar(
            named(
              'top.txt deep/top.txt a.log deep/a.log a.tmp deep/a.tmp any.txt deep/any.txt dir/a dir/deep/b one.txt three.txt x1b.txt x1d.txt first.txt joined.txt META-INF/LICENSE NOTICE',
              'a',
            ),
          ),
          'b.jar': await jar(named('first.txt joined.txt', 'b')),
          'src/main/jniLibs/x86/libkept.so': native('x86', 'app'),
        },
      ),
  },

  'java-resources-old-spelling': {
    files: async () =>
      app(
        `android.packagingOptions { exclude 'a.txt'; exclude '**/libgone.so'; pickFirst 'b.txt'; merges = []; resources.excludes = ['c.txt'] }
      dependencies { implementation files('a.jar', 'b.jar') }`,
        {
          'a.jar': await jar(named(`a.txt b.txt c.txt LICENSE _under.txt ${SERVICE}`, 'a')),
          'b.jar': await zip(named('b.txt', 'b')),
          'src/main/jniLibs/x86/libgone.so': native('x86', 'app'),
        },
      ),
  },

  'java-resources-of-the-app-win': {
    files: async () => ({
      ...app(
        `dependencies { implementation project(':core'); implementation project(':plain'); implementation files('a.jar') }`,
        {
          'a.jar': await jar({ 'same.txt': 'jar' }),
          'src/main/resources/same.txt': 'app',
          'src/main/resources/sets.txt': 'main',
          'src/debug/resources/sets.txt': 'debug',
        },
      ),
      ...library(
        'core',
        `android.packaging.resources.excludes += 'core.txt'`,
        under('src/main/resources', named('same.txt core.txt', 'core')),
      ),
      ...javaLibrary('plain', '', under('src/main/resources', named('same.txt Plain.java', 'plain'))),
    }),
  },

  'java-resources-of-a-module-and-a-jar-clash': {
    files: async () => ({
      ...app(`dependencies { implementation project(':core'); implementation files('a.jar') }`, {
        'a.jar': await jar({ 'same.txt': 'jar' }),
      }),
      ...library('core', '', { 'src/main/resources/same.txt': 'core' }),
    }),
    fails: { gradle: /2 files found with path 'same.txt'/, droidpkg: /same\.txt is in both/ },
  },

  'native-from-everywhere': {
    files: async () => ({
      ...app(
        `dependencies { implementation project(':core'); implementation project(':plain'); implementation files('a.jar', 'b.aar') }`,
        {
          'a.jar': await jar({
            'lib/arm64-v8a/libjar.so': native('arm64-v8a', 'jar'),
            'native/linux/libdesktop.so': 'x',
          }),
          'b.aar': await aar('org.b', {
            'jni/arm64-v8a/libshared.so': native('arm64-v8a', 'aar'),
            'classes.jar': await jar({ 'lib/arm64-v8a/libinner.so': native('arm64-v8a', 'inner') }),
          }),
          ...under('src/main/jniLibs/arm64-v8a', {
            'libsame.so': native('arm64-v8a', 'main'),
            'libsets.so': native('arm64-v8a', 'main'),
            'plugins/libdeep.so': native('arm64-v8a', 'deep'),
            ...named('notes.txt libv.so.1 wrap.sh gdb.setup'),
          }),
          'src/debug/jniLibs/arm64-v8a/libsets.so': native('arm64-v8a', 'debug'),
          'src/main/resources/lib/arm64-v8a/libresource.so': native('arm64-v8a', 'resource'),
        },
      ),
      ...library(
        'core',
        `android.packaging.jniLibs.excludes += '**/libshared.so'`,
        under('src/main/jniLibs/arm64-v8a', named('libshared.so libsame.so', native('arm64-v8a', 'core'))),
      ),
      ...javaLibrary('plain', '', { 'src/main/resources/lib/arm64-v8a/libcodec.so': native('arm64-v8a', 'plain') }),
    }),
  },

  'native-for-rare-abis': {
    plantedFaults: /but not for/,
    files: async () =>
      app(`dependencies { implementation files('old.aar') }`, {
        'old.aar': await aar('org.old', {
          'jni/armeabi/libold.so': native('armeabi', 'old'),
          'jni/x86/libold.so': native('x86', 'old'),
          ...named('jni/mips/libold.so jni/mips64/libold.so jni/riscv64/libold.so jni/x86/libdata.dat.so'),
        }),
      }),
  },

  'native-rules': {
    files: async () => ({
      ...app(
        `android.packaging.jniLibs { pickFirsts += '**/libfirst.so'; excludes += 'lib/x86/libgone.so' }
        android.defaultConfig.ndk.abiFilters 'x86'
        dependencies { implementation files('a.aar'); implementation project(':core') }`,
        {
          'a.aar': await aar('org.a', {
            ...under('jni/x86', named('libfirst.so libgone.so', native('x86', 'aar'))),
            'jni/x86/libequal.so': native('x86', 'equal'),
            'jni/x86_64/libfirst.so': native('x86_64', 'aar'),
          }),
        },
      ),
      ...library(
        'core',
        '',
        under('src/main/jniLibs/x86', { 'libfirst.so': native('x86', 'core'), 'libequal.so': native('x86', 'equal') }),
      ),
    }),
  },

  'native-of-a-module-and-an-aar-clash': {
    files: async () => ({
      ...app(`dependencies { implementation project(':core'); implementation files('a.aar') }`, {
        'a.aar': await aar('org.a', { 'jni/x86/libsame.so': native('x86', 'aar') }),
      }),
      ...library('core', '', { 'src/main/jniLibs/x86/libsame.so': native('x86', 'core') }),
    }),
    fails: { gradle: /2 files found with path 'lib\/x86\/libsame.so'/, droidpkg: /libsame\.so is in both/ },
  },

  'native-legacy-packaging': {
    files: app(
      'android { defaultConfig.minSdk 28; packaging { jniLibs.useLegacyPackaging = true; dex.useLegacyPackaging = true } }',
      {
        'src/main/jniLibs/x86/liba.so': native('x86', TEXT),
      },
    ),
  },

  'native-and-dex-stored-on-old-devices': {
    files: app(
      'android { defaultConfig.minSdk 21; packaging { jniLibs.useLegacyPackaging = false; dex.useLegacyPackaging = false } }',
      {
        'src/main/jniLibs/x86/liba.so': native('x86', TEXT),
        'src/main/assets/data.so': TEXT,
        'src/main/assets/code.dex': TEXT,
      },
    ),
  },

  'native-extracted-by-the-manifest': {
    files: app('android { defaultConfig.minSdk 28; packaging.jniLibs.useLegacyPackaging = false }', {
      'src/main/AndroidManifest.xml': manifest('<application android:extractNativeLibs="true"/>'),
      'src/main/jniLibs/x86/liba.so': native('x86', TEXT),
    }),
  },

  'native-split-by-abi': {
    files: app(`android.splits.abi { enable true; reset(); include 'x86', 'arm64-v8a'; universalApk true }`, {
      ...Object.fromEntries(
        (['x86', 'arm64-v8a', 'x86_64'] as const).map((abi) => [`src/main/jniLibs/${abi}/liba.so`, native(abi, abi)]),
      ),
      ...source('org.example.app.Main'),
    }),
  },

  'ant-patterns': {
    files: async () => {
      const jars =
        'braces/a exact/x[1] exact/x1 exact/._b tree/old/a tree/CVS/a tree/.dot/a tree/new flat/deep/a flat/b';
      const classes = 'Kept old.A gen.deep.A Rooted Braced';
      return app(
        `dependencies {
          implementation fileTree(dir: 'braces', include: '*.{jar,aar}')
          implementation fileTree(dir: 'exact', include: '*.jar', exclude: 'x[1].jar')
          implementation fileTree(dir: 'tree', exclude: 'old')
          implementation fileTree(dir: 'flat', include: '**.jar')
        }
        android.sourceSets.main.java.exclude 'org/old', '**/gen/*', '/org/Rooted.java', '**/{Braced,Other}.java'`,
        Object.assign(
          { 'src/main/java/.dot/Hidden.java': 'package org; class Hidden {}', 'src/main/res/_old/a.xml': 'no XML' },
          ...classes.split(' ').map((name) => source(`org.${name}`)),
          ...(await Promise.all(
            jars
              .split(' ')
              .map(async (path) => ({ [`${path}.jar`]: await jar({ [`${path.replace(/\W/g, '-')}.txt`]: '' }) })),
          )),
        ),
      );
    },
  },

  'sources-among-the-resources-of-a-jar': {
    files: {
      ...app("dependencies { implementation project(':mixed'); implementation project(':apart') }"),
      ...javaLibrary('mixed', "sourceSets.main.resources.srcDir 'src/main/java'", {
        ...source('org.mixed.Code'),
        'src/main/java/org/mixed/notes.txt': 'notes',
      }),
      ...javaLibrary('apart', '', { 'src/main/resources/Template.java': 'a template' }),
    },
  },
};
