import { describe, expect, test } from 'vitest';
import { APP, MANIFEST, manifestWith, readTree } from '../../rig/mozbuild.js';
import type { Files } from '../../rig/tree.js';

const CORE = "ANDROID_LIBRARY_NAME = 'core'\nANDROID_LIBRARY_PACKAGE = 'org.example.core'\n";
const TESTS = "ANDROID_APK_NAME = 'tests'\nANDROID_APK_PACKAGE = 'org.example.tests'\n";

function app(code: string, files: Files = {}): Files {
  return { 'moz.build': APP + code, 'AndroidManifest.xml': MANIFEST, ...files };
}

function jar(name: string, code = '') {
  return `jar = add_java_jar('${name}')\njar.sources += ['A.java']\n${code}\n`;
}

describe('an APK', () => {
  test('needs only a name, a package and a manifest', async () => {
    const { apk, tree, output } = await readTree(app('', { 'res/values/a.xml': '' }));
    expect(output).toBe('');
    expect(apk()).toMatchObject({
      role: 'app',
      applicationId: 'org.example.app',
      manifest: tree.path('AndroidManifest.xml'),
      resDirs: [tree.path('res')],
      minSdk: 21,
      targetSdk: 35,
      compileSdk: 35,
      versionCode: undefined,
      buildConfig: undefined,
      abis: [],
    });
  });

  test('carries each of its variables into the model', async () => {
    const code = `
ANDROID_APPLICATION_ID = 'org.example.beta'
ANDROID_VERSION_CODE = 7
ANDROID_ABI_VERSION_CODES = True
ANDROID_MANIFEST_PLACEHOLDERS = {'host': 'a', 'on': True}
ANDROID_BUILD_CONFIG = {'S': 'a"b', 'B': False, 'I': 1, 'L': 2 ** 40, 'F': ('float', '1.5f')}
JAVA_VERSION = '1.8'
JAVAC_FLAGS += ['-parameters']
ANDROID_DEPENDENCY_EXCLUDES += ['org.slow:*']
ANDROID_PACKAGING_EXCLUDES += ['x']
ANDROID_PACKAGING_PICK_FIRSTS += ['p']
ANDROID_PACKAGING_MERGES += ['m']
ANDROID_EXTRA_PACKAGES += ['org.b']
ANDROID_EXTRA_PACKAGES += ['org.a', 'org.b']
ANDROID_RESOURCE_CONFIGS += ['de']
ANDROID_NO_COMPRESS += ['.bin']
ANDROID_TEST_RUNNER = 'org.Runner'
ANDROID_CORE_LIBRARY_DESUGARING = ANDROID_SHRINK_RESOURCES = ANDROID_FINAL_IDS = True`;
    expect((await readTree(app(code))).apk()).toMatchObject({
      namespace: 'org.example.app',
      applicationId: 'org.example.beta',
      versionCode: { kind: 'fixed', code: 7, perAbi: true },
      placeholders: { host: 'a', on: 'true' },
      buildConfig: [
        { type: 'String', name: 'S', value: '"a\\"b"' },
        { type: 'boolean', name: 'B', value: 'false' },
        { type: 'int', name: 'I', value: '1' },
        { type: 'long', name: 'L', value: '1099511627776L' },
        { type: 'float', name: 'F', value: '1.5f' },
      ],
      java: { level: 8, flags: ['-parameters'] },
      exclusions: ['org.slow:*'],
      packaging: { excludes: ['x'], pickFirsts: ['p'], merges: ['m'] },
      extraPackages: ['org.a', 'org.b'],
      resourceConfigs: ['de'],
      noCompress: ['.bin'],
      testRunner: 'org.Runner',
      coreLibraryDesugaring: true,
      shrinkResources: true,
      finalIds: true,
    });
  });

  test('takes an SDK level from its variable, else its manifest, else CONFIG', async () => {
    const files = {
      'AndroidManifest.xml': manifestWith('package="org.written"', '<uses-sdk android:minSdkVersion="9"/>'),
      'droidpkg.toml': '[config]\nMOZ_ANDROID_MIN_SDK_VERSION = 11\nANDROID_TARGET_SDK = 30',
    };
    const fallenBack = (await readTree(app('', files))).apk();
    expect(fallenBack).toMatchObject({ applicationId: 'org.written', minSdk: 9, targetSdk: 30, compileSdk: 35 });
    expect((await readTree(app('ANDROID_MIN_SDK = 15', files))).apk().minSdk).toBe(15);
  });

  test('has a default min SDK that is not above its target SDK', async () => {
    expect((await readTree(app('ANDROID_TARGET_SDK = 19'))).apk()).toMatchObject({ minSdk: 19, targetSdk: 19 });
  });

  test('reads every path prefix', async () => {
    const { apk, paths } = await readTree({
      'moz.build': "DIRS += ['app']",
      'app/moz.build': `${APP}ANDROID_RES_DIRS += ['b', '/a', '!gen', '!/top', '%' + SRCDIR + '/c', TOPSRCDIR + '/d']
ANDROID_EXTRA_RES_DIRS += ['z', 'y', 'z']`,
      'app/AndroidManifest.xml': MANIFEST,
      ...Object.fromEntries(['a', 'app/b', 'app/c', 'd', 'app/y', 'app/z'].map((dir) => [`${dir}/x`, ''])),
    });
    expect(paths(apk().resDirs).join(' ')).toBe('app/b a obj-android/app/gen obj-android/top app/c d app/y app/z');
  });

  test.each([
    ["['x86', 'arm64-v8a']", {}, 'x86,arm64-v8a', 'x86,arm64-v8a'],
    ["['x86', 'arm64-v8a']", { abis: ['x86', 'x86_64'] }, 'x86,arm64-v8a', 'x86'],
    ["['x86', 'arm64-v8a']", { configureOptions: ['--target=aarch64-linux-android'] }, 'x86,arm64-v8a', 'arm64-v8a'],
    ['[]', { abis: ['x86'] }, 'x86', 'x86'],
    ['[]', { configureOptions: ['--target=i386-linux-android'] }, '', ''],
  ])('with the ABIs %s and the request %j has "%s" and builds "%s"', async (listed, request, abis, selected) => {
    const apk = (await readTree(app(`ANDROID_ABIS += ${listed}`), request)).apk();
    expect([apk.abis.join(), apk.selectedAbis.join()]).toEqual([abis, selected]);
  });

  test('has its .in files preprocessed into the objdir, the same in any checkout', async () => {
    const files = app("JAVA_SOURCE_DIRS += ['.']\nDEFINES['ID'] = 'org.pre'\nDEFINES['OFF'] = False", {
      'droidpkg.toml': '[config]\nID = "org.config"\nNAME = "n"\nEMPTY = false\nOFF = true',
      'AndroidManifest.xml': null,
      'AndroidManifest.xml.in': '#ifdef EMPTY\nno\n#endif\n<manifest package="@ID@"/>\n',
      'a/C.java.in': '//#ifndef OFF\nString n = "@NAME@";\n//#endif\n',
      'a/B.java': '',
      'a/I.aidl': '',
      'obj-android/Stale.java': '',
    });
    const { apk, generated, paths, project, tree } = await readTree(files);
    expect(apk().applicationId).toBe('org.pre');
    expect(paths(apk().java.sources)).toEqual(['a/B.java', 'obj-android/generated/preprocessed/a/C.java']);
    expect(apk().java.aidl).toEqual([{ path: tree.path('a/I.aidl'), root: tree.root }]);
    expect(generated).toEqual({
      'obj-android/AndroidManifest.xml': '<manifest package="org.pre"/>\n',
      'obj-android/generated/preprocessed/a/C.java': '//@line 2 "a/C.java.in"\nString n = "n";\n',
    });
    expect(project.generated[0]?.lines?.[0]).toMatchObject({ file: tree.path('AndroidManifest.xml.in'), line: 4 });
  });

  test('may take its manifest from OBJDIR_PP_FILES', async () => {
    const code = "OBJDIR_PP_FILES.made.here += ['M.xml.in']\nANDROID_MANIFEST_FILE = '!/made/here/M.xml'";
    const { apk } = await readTree(app(code, { 'M.xml.in': '<manifest package="org.made"/>' }));
    expect(apk().applicationId).toBe('org.made');
  });
});

describe('dependencies', () => {
  test('get their scopes, and bring in the folders that they name', async () => {
    const { dependencies, ids } = await readTree(
      app(
        `
ANDROID_DEPENDENCIES += ['core', 'libs/a.aar', 'org.example:lib:1.0', 'core']
ANDROID_DEPENDENCY_BOMS += ['org.example:bom:2']
ANDROID_COMPILE_ONLY_DEPENDENCIES += ['org.example:marks']
ANDROID_EXTRA_JARS += ['!/util/util.jar', '']
JAVA_CLASSPATH_JARS += ['api/api.jar']
ANDROID_BOOTCLASSPATH_JARS += ['libs/boot.jar']
JAVA_ANNOTATION_PROCESSORS += ['processor']`,
        {
          'core/moz.build': `${CORE}DIRS += ['not-followed']`,
          'libs/a.aar': '',
          'libs/boot.jar': '',
          ...Object.fromEntries(
            ['util', 'api', 'processor'].flatMap((name) => [
              [`${name}/moz.build`, jar(name)],
              [`${name}/A.java`, ''],
            ]),
          ),
        },
      ),
    );
    expect(ids).toEqual(['app', 'api', 'util', 'core', 'processor']);
    expect(dependencies()).toEqual([
      'boot libs/boot.jar',
      'compileOnly api',
      'api util',
      'api core',
      'api libs/a.aar',
      'api org.example:lib:1.0',
      'compileOnly org.example:marks:',
      'processor processor',
      'api bom org.example:bom:2',
    ]);
  });

  test("a jar's extra_jars are for compiling only, and modules that share a name get longer ids", async () => {
    const read = await readTree({
      ...app(jar('app', "jar.extra_jars += ['b/util.jar', OBJDIR + '/b/../a/util.jar']\njar.javac_flags += ['-g']")),
      'a/moz.build': jar('util'),
      'b/moz.build': jar('util'),
      ...Object.fromEntries(['A.java', 'a/A.java', 'b/A.java'].map((path) => [path, ''])),
    });
    expect(read.ids).toEqual(['app.jar', 'app.apk', 'b/util.jar', 'a/util.jar']);
    expect(read.dependencies('app.jar')).toEqual(['compileOnly b/util.jar', 'compileOnly a/util.jar']);
    expect(read.jar('app.jar')).toMatchObject({
      output: read.tree.path('obj-android/app.jar'),
      java: { flags: ['-g'] },
    });
  });
});

describe('a test APK', () => {
  test("takes its target's SDK levels, and has no ABIs", async () => {
    const { apk, jar: jarOf } = await readTree(
      {
        'app/moz.build': `${APP}ANDROID_MIN_SDK = 15\nANDROID_COMPILE_SDK = 34`,
        'app/AndroidManifest.xml': MANIFEST,
        'tests/moz.build': `${TESTS}ANDROID_INSTRUMENTATION_TARGET = '../app'\n${jar('helpers')}`,
        'tests/A.java': '',
      },
      { dirs: ['tests'], abis: ['x86'] },
    );
    expect(apk('tests')).toMatchObject({ role: 'test', testTarget: 'app', minSdk: 15, targetSdk: 34, abis: [] });
    expect(jarOf('helpers').compileSdk).toBe(34);
  });

  test('is known by its manifest too, and is left out with the tests', async () => {
    const instrumenting = (id: string) => manifestWith('', `<instrumentation android:targetPackage="${id}"/>`);
    const files = (id: string) =>
      app("TEST_DIRS += ['tests']", { 'tests/moz.build': TESTS, 'tests/AndroidManifest.xml': instrumenting(id) });
    expect((await readTree(files('org.example.app'))).apk('tests')).toMatchObject({ role: 'test', testTarget: 'app' });
    expect((await readTree(files('org.other'))).apk('tests')).toMatchObject({ role: 'test', testTarget: undefined });
    expect((await readTree(files('org.other'), { configureOptions: ['--disable-tests'] })).ids).toEqual(['app']);
  });
});

describe('mistakes', () => {
  const outputOf = async (files: Files) => `\n${(await readTree(files)).output}`;

  test('in one folder are reported together, each at its own item', async () => {
    const code = `jar = add_java_jar('j')
jar.sources += ['src/' + name for name in [
    'A.java',
    'Mian.java',
    'A.java',
]]
jar.extra_jars += ['k.jar']
ANDROID_ABIS += ['x68']
ANDROID_VERSION_CODE = 2100000001
JAVA_SOURCE_DIRS += ['kotlin']; KOTLIN_PLUGINS += ['kapt']
ANDROID_ASSETS_DIRS += ['src/A.java']
ANDROID_DEPENDENCIES += ['.', 'org.example:a b']`;
    const files = { 'src/A.java': '', 'src/Main.java': '', 'kotlin/K.kt': '' };
    expect(await outputOf(app(code, files))).toMatchInlineSnapshot(`
      "
      moz.build:6:5: error: src/Mian.java does not exist
        6 |     'Mian.java',
          |     ^^^^^^^^^^^
        hint: did you mean src/Main.java?
      moz.build:9:20: error: no moz.build declares k.jar there
        9 | jar.extra_jars += ['k.jar']
          |                    ^^^^^^^
        hint: did you mean j.jar?
      moz.build:12:52: error: unknown Kotlin plugin 'kapt'
        12 | JAVA_SOURCE_DIRS += ['kotlin']; KOTLIN_PLUGINS += ['kapt']
           |                                                    ^^^^^^
        hint: use one of compose, parcelize, serialization
      moz.build:14:31: error: 'org.example:a b' is not a Maven coordinate
        14 | ANDROID_DEPENDENCIES += ['.', 'org.example:a b']
           |                               ^^^^^^^^^^^^^^^^^
        hint: write it as group:name:version
      moz.build:13:25: error: src/A.java is not a folder
        13 | ANDROID_ASSETS_DIRS += ['src/A.java']
           |                         ^^^^^^^^^^^^
        hint: name a folder here
      moz.build:11:24: error: 2100000001 is not a version code
        11 | ANDROID_VERSION_CODE = 2100000001
           |                        ^^^^^^^^^^
        hint: give a number from 1 to 2,100,000,000, or 'v1' to derive one from the build id
      moz.build:10:18: error: unknown ABI 'x68'
        10 | ANDROID_ABIS += ['x68']
           |                  ^^^^^
        hint: did you mean x86?
      "
    `);
  });

  test('in a preprocessed manifest point at its source', async () => {
    const files = {
      'AndroidManifest.xml': null,
      'AndroidManifest.xml.in': '#define A\n<manifest>\n<a></b>\n</manifest>',
    };
    expect(await outputOf(app('', files))).toMatchInlineSnapshot(`
      "
      AndroidManifest.xml.in:3: error: malformed XML: expected closing tag 'a' (opened in line 2, col 1) instead of closing tag 'b'
        3 | <a></b>
        hint: close every tag, quote every value, and write & as &amp;
      "
    `);
  });

  test('in what a folder builds', async () => {
    const trees: Files[] = [
      {},
      { 'moz.build': APP },
      { 'moz.build': "ANDROID_APK_NAME = 'app'" },
      { 'moz.build': "JAVA_SOURCE_DIRS += ['.']" },
      app('ANDROID_MIN_SDK = 30\nANDROID_TARGET_SDK = 29'),
      app("DIRS += ['b']", { 'b/moz.build': APP, 'b/AndroidManifest.xml': MANIFEST }),
      app("ANDROID_INSTRUMENTATION_TARGET = 'b'", { 'b/moz.build': '' }),
    ];
    expect((await Promise.all(trees.map(outputOf))).join('')).toMatchInlineSnapshot(`
      "
      .: error: there is no moz.build in this folder
        hint: name a folder that has one, or start an app with 'droidpkg init'

      moz.build:1:20: error: the app app has no manifest
        1 | ANDROID_APK_NAME = 'app'
          |                    ^^^^^
        hint: add AndroidManifest.xml beside this file, or name one in ANDROID_MANIFEST_FILE

      moz.build:1:20: error: app has no package
        1 | ANDROID_APK_NAME = 'app'
          |                    ^^^^^
        hint: add ANDROID_APK_PACKAGE = 'org.example.name'

      moz.build:1:21: warning: JAVA_SOURCE_DIRS has no effect, since this folder builds neither an APK nor a library
        1 | JAVA_SOURCE_DIRS += ['.']
          |                     ^^^^^
        hint: set ANDROID_APK_NAME or ANDROID_LIBRARY_NAME, or hand it to the folders below with export('JAVA_SOURCE_DIRS')

      moz.build:4:22: error: the min SDK of app, 30, is above its target SDK, 29
        4 | ANDROID_TARGET_SDK = 29
          |                      ^^
        hint: lower ANDROID_MIN_SDK, or raise ANDROID_TARGET_SDK

      b/moz.build:1:20: error: two APKs are named app
        1 | ANDROID_APK_NAME = 'app'
          |                    ^^^^^
      moz.build:1:20: note: the other is named here
        1 | ANDROID_APK_NAME = 'app'
          |                    ^^^^^
        hint: rename one of them

      moz.build:3:34: error: b builds no app and no library
        3 | ANDROID_INSTRUMENTATION_TARGET = 'b'
          |                                  ^^^
        hint: name the folder whose moz.build sets ANDROID_APK_NAME or ANDROID_LIBRARY_NAME
      "
    `);
  });
});
