import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ensureObjdir } from '../../src/frontends/config/objdir.js';
import { zipEntries } from '../rig/apk.js';
import { ENCODINGS } from '../rig/encodings.js';
import { fixtureAar } from '../rig/fixture-aar.js';
import { type Files, readFolder, REPO, tempTree, type Tree } from '../rig/tree.js';

type RunOptions = Parameters<Tree['run']>[1];

async function configure(tree: Tree, args: string[] = [], options?: RunOptions) {
  const result = await tree.run(['configure', '--json', ...args], options);
  expect(result.exitCode, result.stderr).toBe(0);
  return { ...JSON.parse(result.stdout), stderr: result.stderr };
}

async function errorOf(files: Files, args: string[] = ['configure'], env?: Record<string, string>) {
  const tree = tempTree(files);
  const result = await tree.run(args, { env });
  expect(result.exitCode, result.stderr).toBe(1);
  return result.stderr.replaceAll(tree.base, 'BASE');
}

describe('the root', () => {
  test.each(['droidpkg.toml', 'settings.gradle', 'settings.gradle.kts'])(
    'is the nearest folder with %s',
    async (name) => {
      const tree = tempTree({ 'droidpkg.toml': '', [`inner/${name}`]: '', 'inner/app/moz.build': '' });
      expect(await configure(tree, [], { cwd: tree.path('inner/app') })).toMatchObject({
        root: tree.path('inner'),
        objdir: tree.path('inner/obj-android'),
      });
    },
  );

  test('is otherwise the current folder, or a named folder outside it', async () => {
    const tree = tempTree({ 'a/app/moz.build': '', 'b/moz.build': '' });
    expect((await configure(tree, ['app'], { cwd: tree.path('a') })).root).toBe(tree.path('a'));
    expect((await configure(tree, ['../b'], { cwd: tree.path('a') })).root).toBe(tree.path('b'));
  });

  test('must be one, and its folders must exist', async () => {
    const files = { 'a/droidpkg.toml': '', 'b/droidpkg.toml': '' };
    const errors = [
      await errorOf(files, ['configure', 'a', 'b']),
      await errorOf(files, ['configure', 'c', 'a/droidpkg.toml']),
    ];
    expect(errors.join('')).toMatchInlineSnapshot(`
      "error: these folders belong to two trees, a and b
        hint: run droidpkg once for each tree
      error: c does not exist
        hint: name a folder of the source tree
      error: a/droidpkg.toml is a file, not a folder
        hint: name a folder of the source tree
      "
    `);
  });
});

describe('droidpkg.toml', () => {
  test('one with every key opens', { tags: 'jvm' }, async () => {
    const tree = tempTree({
      'droidpkg.toml': readFileSync(join(REPO, 'fixtures/config/droidpkg.toml')),
      'libs/picker-1.2.aar': await fixtureAar('picker-1.2', { 'jni/x86/libpicker.so': 'x' }),
    });
    const exploded = tree.path('obj-android/dist/exploded-aar');
    expect((await configure(tree)).config).toMatchObject({
      ANDROID_PACKAGE_NAME: 'org.example.browser',
      ANDROID_APPCOMPAT_V7_AAR_PACKAGE: 'android.support.v7.appcompat',
      ANDROID_APPCOMPAT_V7_AAR_RES: join(exploded, 'appcompat-v7-23.2.1/res'),
      ANDROID_PICKER_AAR_JNI: join(exploded, 'picker-1.2/jni'),
      ANDROID_SUPPORT_ANNOTATIONS_JAR_LIB: join(exploded, 'support-annotations-23.2.1/support-annotations-23.2.1.jar'),
    });
  });

  test(
    "a build compiles against a static AAR's keys, until an upgrade breaks its contract",
    { tags: 'jvm' },
    async () => {
      const tree = tempTree({
        'droidpkg.toml': '[aars.picker]\nsource = "picker.aar"\nexpects = ["res", "assets", "libs"]\n',
        'picker.aar': await fixtureAar('picker-1.2'),
        'moz.build': `jar = add_java_jar('user')
jar.sources += ['User.java']
jar.extra_jars += [CONFIG['ANDROID_PICKER_AAR_LIB'], CONFIG['ANDROID_PICKER_AAR_INTERNAL_LIB']]
`,
        'User.java': 'class User { org.example.picker.Picker picker; org.example.picker.internal.Wheel wheel; }\n',
      });
      expect((await tree.build()).tasks.ran).toContain('explode:picker');
      expect(await zipEntries(tree.path('obj-android/user.jar'))).toHaveProperty(['User.class']);
      expect((await tree.build()).tasks.ran).toEqual([]);

      tree.write({ 'picker.aar': await fixtureAar('picker-1.2', { 'jni/x86/libpicker.so': 'x' }) });
      expect(await tree.buildError()).toMatchInlineSnapshot(`
      "droidpkg.toml:1:7: error: picker.aar has jni, which is not expected: it holds jni/x86/libpicker.so
        1 | [aars.picker]
          |       ^^^^^^
        hint: add jni to expects, and see that the build uses it
      "
    `);
    },
  );

  test('every mistake is shown in its place', async () => {
    const toml = `repositores = ["central"]
[config]
VERSION = 1.10
"MY KEY" = "x"
repositories = ["google"]
[aars.design]
source = "com.android.support:design:23.+"
expects = ["ress", 1]
[aars.picker]
path = "picker.aar"
expects = "res"
[overrides]
core = "1.0"
"androidx.core:core" = 1.13
`;
    expect(await errorOf({ 'droidpkg.toml': toml })).toMatchInlineSnapshot(`
      "droidpkg.toml:1:1: error: unknown key repositores
        1 | repositores = ["central"]
          | ^^^^^^^^^^^
        hint: did you mean repositories?
      droidpkg.toml:3:11: error: VERSION must be a string, an integer or a boolean
        3 | VERSION = 1.10
          |           ^^^^
        hint: put the value in quotes
      droidpkg.toml:4:1: error: 'MY KEY' cannot be a CONFIG key
        4 | "MY KEY" = "x"
          | ^^^^^^^^
        hint: use letters, digits and _, with no digit first
      droidpkg.toml:5:1: error: repositories is inside [config]
        5 | repositories = ["google"]
          | ^^^^^^^^^^^^
        hint: move it above the first table
      droidpkg.toml:7:10: error: com.android.support:design:23.+ is not pinned
        7 | source = "com.android.support:design:23.+"
          |          ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
        hint: give one exact version, as group:name:version
      droidpkg.toml:8:12: error: unknown component ress
        8 | expects = ["ress", 1]
          |            ^^^^^^
        hint: did you mean res?
      droidpkg.toml:8:20: error: each of expects must be a string, not an integer
        8 | expects = ["ress", 1]
          |                    ^
        hint: for example: expects = ["res"]
      droidpkg.toml:9:7: error: aars.picker has no source
        9 | [aars.picker]
          |       ^^^^^^
        hint: give a Maven coordinate or a path, as in source = "com.android.support:design:23.2.1"
      droidpkg.toml:10:1: error: unknown key path
        10 | path = "picker.aar"
           | ^^^^
        hint: the keys here are source, expects
      droidpkg.toml:11:11: error: expects must be an array, not a string
        11 | expects = "res"
           |           ^^^^^
        hint: for example: expects = ["res"]
      droidpkg.toml:13:1: error: 'core' does not name a library
        13 | core = "1.0"
           | ^^^^
        hint: write group:name in quotes, as in "androidx.core:core" = "1.13.1"
      droidpkg.toml:14:24: error: a version must be a string, not a float
        14 | "androidx.core:core" = 1.13
           |                        ^^^^
        hint: for example: "androidx.core:core" = "1.13.1"
      "
    `);
  });

  test('a syntax error is shown in its place', async () => {
    const texts = [
      '[config]\nA =\nB = 1\n',
      '[config]\nA = text\n',
      '[config]\nA = 1\nA = 2\n',
      '[[config]]\n',
      'repositories = ["C:\\m2"]\n',
    ];
    expect((await Promise.all(texts.map((text) => errorOf({ 'droidpkg.toml': text })))).join(''))
      .toMatchInlineSnapshot(`
        "droidpkg.toml:2:4: error: invalid TOML: the value is missing
          2 | A =
            |    ^
          hint: a line is [table] or key = value; each key comes once, and text goes in quotes
        droidpkg.toml:2:5: error: invalid TOML: unexpected character
          2 | A = text
            |     ^
          hint: a line is [table] or key = value; each key comes once, and text goes in quotes
        droidpkg.toml:3:1: error: invalid TOML: defining a key multiple times is invalid
          3 | A = 2
            | ^
          hint: a line is [table] or key = value; each key comes once, and text goes in quotes
        droidpkg.toml:1:3: error: config must be a table, not an array
          1 | [[config]]
            |   ^^^^^^
          hint: for example: [config]
        droidpkg.toml:1:21: error: invalid TOML: invalid character in escape sequence
          1 | repositories = ["C:\\m2"]
            |                     ^
          hint: write a path with forward slashes, or in single quotes
        "
      `);
  });

  test('DROIDPKG_REPOSITORIES replaces its repositories', async () => {
    const tree = tempTree({ 'droidpkg.toml': 'repositories = ["m2"]\n', 'app/moz.build': '' });
    const repositories = async (DROIDPKG_REPOSITORIES?: string) =>
      (await configure(tree, [], { cwd: tree.path('app'), env: { DROIDPKG_REPOSITORIES } })).repositories;
    expect(await repositories()).toEqual([tree.path('m2')]);
    expect(await repositories('central, mine')).toEqual(['central', tree.path('app/mine')]);
  });
});

describe('a mozconfig', () => {
  test('overrides droidpkg.toml, and flags override both', async () => {
    const tree = tempTree({
      'droidpkg.toml': '[config]\nA = "file"\nB = "file"\nMOZ_DEBUG = true\nMOZ_ANDROID_MIN_SDK_VERSION = 9\n',
      'common.sh': 'ac_add_options --with-android-min-sdk=15 --disable-tests --enable-optimize\n',
      mozconfig: `. "$topsrcdir/common.sh"
B=mozconfig
export MOZILLA_OFFICIAL=1 STORE_PASSWORD=secret
ac_add_options "C=two words" --target=arm-linux-androideabi
ac_add_app_options mobile/android --enable-update-channel=Beta
ac_add_app_options browser --enable-update-channel=esr
mk_add_options MOZ_OBJDIR=@TOPSRCDIR@/obj-@CONFIG_GUESS@
`,
    });
    const common = { A: 'file', B: 'mozconfig', C: 'two words', MOZILLA_OFFICIAL: '1', MOZ_UPDATE_CHANNEL: 'beta' };
    const plain = await configure(tree);
    expect([plain.objdir, plain.stderr]).toEqual([tree.path('obj-arm-linux-androideabi'), '']);
    expect(plain.options).toMatchObject({ target: 'armeabi-v7a', minSdk: 15, tests: false, debug: true });
    expect(plain.config).toEqual({
      ...common,
      ANDROID_CPU_ARCH: 'armeabi-v7a',
      ENABLE_TESTS: '',
      MOZ_DEBUG: '1',
      MOZ_ANDROID_MIN_SDK_VERSION: '15',
    });

    const flags = ['--target=i386-linux-android', '--with-android-min-sdk=21', '--enable-tests', '--disable-debug'];
    const flagged = await configure(tree, [...flags, '--objdir=out']);
    expect(flagged.objdir).toBe(tree.path('out'));
    expect(flagged.config).toEqual({
      ...common,
      ANDROID_CPU_ARCH: 'x86',
      ENABLE_TESTS: '1',
      MOZ_DEBUG: '',
      MOZ_ANDROID_MIN_SDK_VERSION: '21',
    });
  });

  test("its paths start at the root, and a flag's at the current folder", async () => {
    const tree = tempTree({
      'droidpkg.toml': '',
      mozconfig: 'ac_add_options --with-android-sdk=sdk --with-java-bin-path=~/jdk/bin\n',
      'app/gecko.apk': '',
      'branding/beta/configure.sh': '',
    });
    const flags = ['--with-gecko-binaries=gecko.apk', '--with-branding=branding/beta'];
    const { options, config } = await configure(tree, flags, { cwd: tree.path('app') });
    expect(options).toMatchObject({
      androidSdk: tree.path('sdk'),
      javaBinPath: `${tree.env.HOME}/jdk/bin`,
      geckoBinaries: tree.path('app/gecko.apk'),
      branding: tree.path('branding/beta'),
    });
    expect(config.MOZ_BRANDING_DIRECTORY).toBe('branding/beta');
  });

  test.each([
    ['--target=aarch64-unknown-linux-android21', 'arm64-v8a'],
    ['--target=x86_64-linux-android', 'x86_64'],
    ['--target=arm-linux-androideabi --with-arch=armv6', 'armeabi'],
  ])('%s is %s', async (options, abi) => {
    expect((await configure(tempTree({ '.mozconfig': `ac_add_options ${options}\n` }))).options.target).toBe(abi);
  });

  test.each(ENCODINGS)('may be saved with %s', async (_, save) => {
    const text = 'if true; then\n  ac_add_options NAME=é --enable-debgu\nfi\n';
    const { config, stderr } = await configure(tempTree({ mozconfig: save(text) }));
    expect(config.NAME).toBe('é');
    expect(stderr).toBe(`mozconfig:2: warning: --enable-debgu has no effect
  2 |   ac_add_options NAME=é --enable-debgu
  hint: did you mean --enable-debug?
`);
  });

  test('MOZCONFIG chooses one, and any doubt is an error', async () => {
    const two = { mozconfig: 'MOZ_A=plain\n', '.mozconfig': 'MOZ_A=dotted\n' };
    expect((await configure(tempTree(two), [], { env: { MOZCONFIG: '.mozconfig' } })).config.MOZ_A).toBe('dotted');
    const errors = [
      errorOf(two),
      errorOf(two, ['configure'], { MOZCONFIG: 'gone' }),
      errorOf({ '../home/.mozconfig': '' }),
    ];
    expect((await Promise.all(errors)).join('')).toMatchInlineSnapshot(`
      "error: there are two mozconfigs, mozconfig and .mozconfig
        hint: remove one, or choose with MOZCONFIG
      error: MOZCONFIG names gone, but there is no such file
        hint: give a path that is absolute, or that starts at the root of the tree or the current folder
      error: BASE/home/.mozconfig looks like a mozconfig, but is in a place that is not read
        hint: name it with MOZCONFIG, or give the root of the tree a mozconfig, which may be empty
      "
    `);
  });

  test('bad options are shown in their places', async () => {
    const mozconfig = `ac_add_options --target=x86_64-pc-linux-gnu
ac_add_options --with-android-min-sdk=21
ac_add_options --with-android-max-sdk=19
ac_add_options --with-android-sdk
ac_add_options --with-branding=gone
ac_add_options --with-android-distribution-directory=.
`;
    expect(await errorOf({ mozconfig })).toMatchInlineSnapshot(`
      "mozconfig:4: error: --with-android-sdk needs a value
        4 | ac_add_options --with-android-sdk
        hint: write --with-android-sdk=DIR
      mozconfig:1: error: --target=x86_64-pc-linux-gnu is not an Android target that droidpkg knows
        1 | ac_add_options --target=x86_64-pc-linux-gnu
        hint: use arm-linux-androideabi, aarch64-linux-android, i386-linux-android or x86_64-linux-android
      mozconfig:3: error: --with-android-max-sdk=19 is below the min SDK, 21
        3 | ac_add_options --with-android-max-sdk=19
        hint: raise it, or lower --with-android-min-sdk
      mozconfig:5: error: --with-branding=gone is not a folder
        5 | ac_add_options --with-branding=gone
        hint: give its path from the root
      mozconfig:6: error: --with-android-distribution-directory=. holds no assets/distribution
        6 | ac_add_options --with-android-distribution-directory=.
        hint: name the folder that holds assets
      "
    `);
  });

  test('a command that fails is shown, in whichever file it is', async () => {
    const errors = [
      errorOf({ mozconfig: 'A=1\n. ./common\n', common: 'echo no key\ntest -f key\nB=1\n' }),
      errorOf({ mozconfig: 'A=1\r\nif then\r\n' }),
    ];
    expect((await Promise.all(errors)).join('')).toMatchInlineSnapshot(`
      "common:2: error: this script failed
        2 | test -f key
        no key
        hint: it runs under set -e, so every command in it must succeed
      mozconfig:2: error: this script failed
        2 | if then
        mozconfig: line 2: syntax error near unexpected token \`then'
        hint: it is a shell script, and the shell cannot parse it
      "
    `);
  });
});

describe('the objdir', () => {
  const places = (tree: Tree) => ({ root: tree.root, objdir: tree.path('obj-android') });

  test('clobber empties it, and follows no link out of it', async () => {
    const tree = tempTree({ 'src/Main.java': 'mine' });
    mkdirSync(tree.path('obj-android'));
    ensureObjdir(places(tree));
    const fresh = readFolder(tree.root);
    tree.write({ 'obj-android/dist/apk/a.apk': '', 'obj-android/.droidpkg/tasks': '' });
    symlinkSync(tree.path('src'), tree.path('obj-android/link'));
    expect((await tree.run(['clobber'])).exitCode).toBe(0);
    expect(readFolder(tree.root)).toEqual(fresh);
    expect(readdirSync(tree.path('obj-android'))).toEqual(['.droidpkg', '.gitignore']);
  });

  test("a folder of the user's is neither taken over nor emptied", async () => {
    const tree = tempTree({ 'obj-android/notes.txt': 'mine' });
    expect(() => ensureObjdir(places(tree))).toThrow('droidpkg did not make it');
    expect((await tree.run(['clobber'])).stderr).toMatchInlineSnapshot(`
      "error: the objdir obj-android holds files, and droidpkg did not make it
        hint: choose a new or empty folder with --objdir or MOZ_OBJDIR
      "
    `);
    expect(tree.read('obj-android/notes.txt')).toBe('mine');
    expect(existsSync(tree.path('obj-android/.gitignore'))).toBe(false);
  });

  test('it may not be or hold the root, even by a link', async () => {
    const tree = tempTree();
    symlinkSync(tree.root, tree.path('link'));
    const errors = [
      (await tree.run(['clobber', '--objdir=link'])).stderr,
      await errorOf({ mozconfig: 'mk_add_options MOZ_OBJDIR=@TOPSRCDIR@/..\n' }, ['clobber']),
      await errorOf({ 'obj-android': '' }),
    ];
    expect(errors.join('')).toMatchInlineSnapshot(`
      "error: the objdir is the root of the source tree
        hint: choose a new or empty folder with --objdir or MOZ_OBJDIR
      mozconfig:1: error: the objdir holds the root of the source tree
        1 | mk_add_options MOZ_OBJDIR=@TOPSRCDIR@/..
        hint: choose a new or empty folder with --objdir or MOZ_OBJDIR
      error: the objdir obj-android is a file
        hint: choose a new or empty folder with --objdir or MOZ_OBJDIR
      "
    `);
  });
});
