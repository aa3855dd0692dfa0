import { describe, expect, test } from 'vitest';
import type { SettingsRequest } from '../../../src/frontends/config/settings.js';
import { configureGecko } from '../../../src/frontends/gecko/index.js';
import { BASE, OUT, readGecko, TREE } from '../../rig/gecko.js';
import { readTree } from '../../rig/mozbuild.js';
import { type Files, tempTree } from '../../rig/tree.js';

const ANDROID_M4 = `dnl What the app is built with.
AC_DEFUN([MOZ_ANDROID_AAR], [AC_MSG_ERROR([this one would look in the SDK])])
AC_DEFUN([MOZ_ANDROID_CASTING], [
if test -n "$MOZ_NATIVE_DEVICES" ; then
    MOZ_ANDROID_AAR(cast, 8.1.0, google, org/example/play, , REQUIRED_ASSETS)
fi
])
AC_DEFUN([MOZ_ANDROID_SDK], [
case "$target" in
*-android*)
    test -e "$ANDROID_SDK_ROOT/platforms/android-$1" || AC_MSG_ERROR([no platform])
    ANDROID_TARGET_SDK=$1
    AC_SUBST(ANDROID_TARGET_SDK)
    MOZ_ANDROID_AAR(support-v4, \${SUPPORT_VERSION:-23.0.1}, android, com/android/support, REQUIRED_INTERNAL_IMPL)
    MOZ_ANDROID_AAR(design, 23.0.1, android, com/android/support)
    ANDROID_NOTES_JAR="$ANDROID_SDK_ROOT/extras/android/m2repository/org/example/notes/2.0/notes-2.0.jar"
    AC_SUBST(ANDROID_NOTES_JAR)
    ;;
esac
])
`;

const KEYS = `MOZ_APP_NAME MOZ_APP_DISPLAYNAME MOZ_APP_UA_NAME MOZ_BRANDING_DIRECTORY ANDROID_PACKAGE_NAME
  MOZ_ANDROID_MIN_SDK_VERSION MOZ_NATIVE_DEVICES MOZ_CRASHREPORTER MOZ_SPEED MOZ_FEATHERS`.split(/\s+/);

/** `more` comes at the end of a script that does for TREE what Gecko's does. */
function script(more = '') {
  return {
    'aclocal.m4': 'builtin(include, build/autoconf/android.m4)dnl\n',
    'build/autoconf/android.m4': ANDROID_M4,
    'configure.in': `AC_INIT(config/config.mk)
FIREFOX_VERSION=\`tail -n 1 $srcdir/config/milestone.txt\`
case "$FIREFOX_VERSION" in *a1) NIGHTLY_BUILD=1 ;; esac
AC_TRY_COMPILE([#include <fast.h>], [return 0;], MOZ_SPEED=1)
MOZ_CRASHREPORTER=1
. "\${srcdir}/mobile/android/confvars.sh"
. "\${srcdir}/$MOZ_BRANDING_DIRECTORY/configure.sh"
MOZ_ARG_DISABLE_BOOL(crashreporter, [  --disable-crashreporter  Send no reports, (ever)], MOZ_CRASHREPORTER=, MOZ_CRASHREPORTER=1)
MOZ_ARG_WITH_STRING(app-name, [  --with-app-name=NAME], MOZ_APP_NAME=$withval)
test -n "$MOZ_APP_NAME" || MOZ_APP_NAME=\`echo $MOZ_APP_BASENAME | tr A-Z a-z\`
MOZ_ANDROID_SDK(22, 22.0.1)
MOZ_ANDROID_CASTING
if test -n "$MOZ_CRASHREPORTER"; then
  AC_DEFINE(MOZ_CRASHREPORTER)
fi
if test "$MOZ_SPEED" = 1; then
  AC_DEFINE(MOZ_SPEED)
fi
${['MOZ_APP_UA_NAME', 'MOZILLA_VERSION', 'TARGET_XPCOM_ABI'].map((key) => `AC_DEFINE_UNQUOTED(${key}, "$${key}")`).join('\n')}
${['MOZ_ANDROID_MIN_SDK_VERSION', 'ANDROID_PACKAGE_NAME', 'MOZ_APP_DISPLAYNAME'].map((key) => `AC_DEFINE_UNQUOTED(${key}, $${key})`).join('\n')}
${[...KEYS, 'OS_CFLAGS'].map((key) => `AC_SUBST(${key})`).join('\n')}
${more}
AC_OUTPUT()
`,
  };
}

async function configure(files: Files, request: Partial<SettingsRequest> = {}) {
  const read = await readGecko(request, files);
  const { config = {}, configured, aars = [] } = read.settings ?? {};
  return { ...read, config, configured, aars };
}

function constants(text: string) {
  return { [`${BASE}/Constants.java.in`]: `//#filter substitution\n${text}\n` };
}

describe('configure.in', () => {
  test('gives the keys that it substitutes, the platform, and only the defines that it makes', async () => {
    const tests = ['MOZ_CRASHREPORTER', 'MOZ_FEATHERS'].map((key) => `//#ifdef ${key}\n${key}\n//#endif`);
    const { config, apk, output, ...read } = await configure({ ...script(), ...constants(tests.join('\n')) });
    expect(output).not.toMatch(/warning|error/);
    expect(config).toMatchObject({ MOZ_APP_NAME: 'heron', MOZ_APP_DISPLAYNAME: 'Heron ann', MOZ_FEATHERS: '1' });
    expect(config).not.toHaveProperty('MOZ_APP_BASENAME');
    expect(apk('heron').compileSdk).toBe(22);
    expect(read.generated[`${OUT}/generated/pre/Constants.java`]?.match(/^MOZ_.*/gm)).toEqual(['MOZ_CRASHREPORTER']);
  });

  test("takes the mozconfig's options, and no script changes a key that the user set", async () => {
    const { config, configured } = await configure({
      ...script(),
      mozconfig: 'ac_add_options --disable-crashreporter --with-app-name=egret --enable-warp\nMOZ_NATIVE_DEVICES=',
      'mobile/android/confvars.sh': `${TREE['mobile/android/confvars.sh']}\nMOZ_FEATHERS=casting$MOZ_NATIVE_DEVICES`,
    });
    expect(config).toMatchObject({ MOZ_CRASHREPORTER: '', MOZ_APP_NAME: 'egret', MOZ_FEATHERS: 'casting' });
    expect(configured?.defines).not.toHaveProperty('MOZ_CRASHREPORTER');
    expect(configured?.ignored).toEqual(['--enable-warp']);
  });

  test('gives the libraries, each with the contract of its line and the feature that asks for it', async () => {
    const { aars } = await configure(script());
    expect(
      aars.map(({ source, expects, fromTree, origin }) => [source, expects, fromTree?.features, origin?.line]),
    ).toEqual([
      ['org.example:notes:2.0@jar', [], [], undefined],
      ['com.android.support:support-v4:23.0.1', ['libs'], [], 14],
      ['com.android.support:design:23.0.1', [], [], 15],
      ['org.example.play:cast:8.1.0', ['assets'], ['MOZ_NATIVE_DEVICES'], 5],
    ]);
    const off = await configure(script(), { configureOptions: ['MOZ_NATIVE_DEVICES='] });
    expect(off.aars.map(({ name }) => name)).toEqual(['notes', 'support-v4', 'design']);
  });

  test('is not needed for the libraries of android.m4, or for the keys that every tree has', async () => {
    const { aars, config } = await configure({
      'build/autoconf/android.m4': ANDROID_M4,
      'config/milestone.txt': '52.0',
    });
    expect(aars.map(({ name }) => name)).toEqual(['notes', 'cast', 'support-v4', 'design']);
    expect(config).toMatchObject({
      RELEASE_OR_BETA: '1',
      NIGHTLY_BUILD: '',
      MOZ_ANDROID_SHARED_ID: 'org.example.heron_ann.sharedID',
    });
  });

  test('of 43 gets AARs for the libraries that lay unpacked in the SDK, and its lowest platform', async () => {
    const unpacked = `AC_DEFUN([MOZ_ANDROID_SDK], [
      ANDROID_TARGET_SDK=\`awk -f level $android_sdk/source.properties\`
      ANDROID_COMPAT_LIB=$android_sdk/extras/android/support/v4/android-support-v4.jar
      AC_SUBST(ANDROID_TARGET_SDK) AC_SUBST(ANDROID_COMPAT_LIB)])`;
    const { aars, apk, dependencies, configured, config } = await configure({
      ...script('android_min_api_level=21'),
      'build/autoconf/android.m4': unpacked,
      'config/android-common.mk': 'JAVAC_FLAGS = -bootclasspath $(JAVA_BOOTCLASSPATH)',
      'mobile/android/addons/Makefile.in': 'JAVA_BOOTCLASSPATH := $(ANDROID_SDK)/android.jar:$(ANDROID_COMPAT_LIB)',
      [`${BASE}/moz.build`]: `${TREE[`${BASE}/moz.build`]}`.replace(/.*DESIGN.*/, ''),
    });
    expect(aars.map(({ name }) => name)).toEqual(['support-annotations', 'support-v4', 'recyclerview-v7']);
    expect([apk('heron').compileSdk, config['MOZ_NATIVE_DEVICES']]).toEqual([21, '']);
    expect(dependencies('addons')).toEqual(['compileOnly obj-android/support-v4.jar']);
    expect(configured?.warnings.map(({ message }) => message)).toEqual([
      'the tree names no version of its support libraries, so 23.2.1 stands in',
      'MOZ_NATIVE_DEVICES is turned off, since it needs a Play services jar that only old SDKs have',
    ]);
  });

  test('gets the libraries of a macro that it forgets to call', async () => {
    const files = script();
    const { aars } = await configure({
      ...files,
      'configure.in': files['configure.in'].replace('MOZ_ANDROID_CASTING', ''),
    });
    expect(aars.map(({ name }) => name)).toContain('cast');
  });

  test("sees the target as the tree's config.sub spells it", async () => {
    const sub = 'basic_machine=`echo $1 | sed "s/-[^-]*$//"`\nos=-droid\necho $basic_machine$os\nexit';
    const files = {
      ...script('MOZ_FEATHERS=$target'),
      'build/autoconf/android.m4': '',
      'build/autoconf/config.sub': sub,
    };
    expect((await configure(files, { abis: ['x86'] })).config['MOZ_FEATHERS']).toBe('i386-linux-droid');
  });

  test('is warned of where it would stop, or would run a command that sets keys', async () => {
    const more =
      'test -n "$MOZ_TOKEN" || AC_MSG_ERROR([--with-token is required])\neval $(./more-keys)\non() { eval "$1=1"; }; on A';
    const { configured } = await configure(script(more));
    expect(configured?.warnings.map(({ message, span }) => `${span?.line}: ${message}`)).toMatchInlineSnapshot(`
      [
        "36: the tree's own configure would stop here: --with-token is required",
        "37: droidpkg does not run this command, so it misses the keys that the command sets",
        "38: droidpkg does not follow the eval in this code, so it misses the keys that it sets",
      ]
    `);
  });

  test.each([
    'MOZ_FEATHERS=\nsource $srcdir/more.sh',
    'MOZ_FEATHERS=\nAC_DEFUN([ADD], [MOZ_FEATHERS=${MOZ_FEATHERS}one])AC_DEFUN([USE], [AC_REQUIRE([ADD])])\nUSE\nUSE',
  ])('follows %j', async (more) => {
    expect((await configure({ ...script(more), 'more.sh': 'MOZ_FEATHERS=one' })).config['MOZ_FEATHERS']).toBe('one');
  });

  test('takes only a switch for the feature of a library', async () => {
    const { aars } = await configure(
      script('if test -n "$MOZ_APP_BASENAME"; then\nMOZ_ANDROID_AAR(a, 1, b, org/c/)\nfi'),
    );
    expect(aars.at(-1)).toMatchObject({ source: 'org.c:a:1', fromTree: { features: [] } });
  });

  test('is evaluated again when a file or a variable that it read has changed', async () => {
    const tree = tempTree({
      ...TREE,
      ...script('MOZ_FEATHERS=`cat $srcdir/colour`$SHADE\ntest ! -f $srcdir/bald || MOZ_FEATHERS='),
      colour: 'grey',
    });
    const feathers = async (env = {}) => {
      let value: string | undefined;
      await readTree(tree, { env }, async (settings) => {
        value = (await configureGecko(settings)).config['MOZ_FEATHERS'];
        return { folders: [], modules: [], generated: [] };
      });
      return value;
    };
    expect([await feathers(), await feathers(), await feathers({ SHADE: 'ish' })]).toEqual(['grey', 'grey', 'greyish']);
    tree.write({ colour: 'blue' });
    expect(await feathers({ SHADE: 'ish' })).toBe('blueish');
    tree.write({ bald: '' });
    expect(await feathers({ SHADE: 'ish' })).toBe('');
  });

  test('hands a confvars.sh that runs a program to a real shell', async () => {
    const confvars = `${TREE['mobile/android/confvars.sh']}\nMOZ_FEATHERS=$(expr 6 + $MOZ_CRASHREPORTER)\nunset MOZ_CRASHREPORTER`;
    const { config } = await configure({ ...script(), 'mobile/android/confvars.sh': confvars });
    expect(config).toMatchObject({ MOZ_FEATHERS: '7', MOZ_CRASHREPORTER: '' });
  });

  test("leaves #define with no value to the tree's own preprocessor", async () => {
    const files = constants('//#define TOKEN\n"@TOKEN@"');
    const preprocessor = { 'python/mozbuild/mozbuild/preprocessor.py': "    def do_define(self):\n        val = ''\n" };
    expect([(await configure(files)).constants, (await configure({ ...files, ...preprocessor })).constants]).toEqual([
      '"1"',
      '""',
    ]);
  });
});

describe('moz.configure', () => {
  const APP = `
project_flag('MOZ_BEAM', help='', default=True, set_as_define=True)
project_flag('MOZ_TABS', help='', default=delayed_getattr(milestone, 'is_nightly'))
project_flag('MOZ_RELEASED', help='', default=delayed_getattr(milestone, 'is_release_or_beta'))
imply_option('MOZ_REPORT', True)
imply_option('MOZ_SOCIAL', False)
include('../../toolkit/moz.configure')

option(env='MOZ_BOUNCER', help='', default=True)
set_config('MOZ_BOUNCER', depends_if('MOZ_BOUNCER')(lambda _: True))

option('--with-colour', nargs=1, default='grey', help='')
option('--disable-wings', help='')

@depends('--with-colour', '--enable-wings', target)
def plumage(colour, wings, target):
    return '%s-%s' % (colour[0], target.cpu) if wings else None

set_config('MOZ_PLUMAGE', plumage)
set_define('MOZ_PLUMAGE', plumage)
add_old_configure_assignment('SUPPORT_VERSION', '23.4.0')

with only_when('--enable-wings'):
    set_config('MOZ_FLIES', True)
`;
  const TOOLKIT = `
project_flag('MOZ_REPORT', help='', set_for_old_configure=True)
project_flag('MOZ_SOCIAL', help='', default=True)

@depends('--help')
@imports('subprocess')
def revision(_):
    try:
        return subprocess.check_output(['hg', 'id'])
    except OSError, e:
        print e

set_config('MOZ_REVISION', revision)
set_define('MOZ_REVISION', revision)
set_config('MOZ_AFTER', 3)
`;
  const files = {
    ...script('MOZ_FEATHERS=$MOZ_REPORT'),
    'mobile/android/moz.configure': APP,
    'toolkit/moz.configure': TOOLKIT,
  };
  const keysOf = (config: Record<string, string>) =>
    ['BEAM', 'TABS', 'RELEASED', 'REPORT', 'SOCIAL', 'BOUNCER', 'PLUMAGE', 'FLIES', 'FEATHERS', 'AFTER']
      .flatMap((name) => (config[`MOZ_${name}`] ? `${name}=${config[`MOZ_${name}`]}` : []))
      .join(' ');

  test('gives keys, defines and variables for the other script', async () => {
    const { config, configured, aars, output } = await configure(files);
    expect(output).not.toMatch(/warning|error/);
    expect(keysOf(config)).toBe('BEAM=1 TABS=1 REPORT=1 BOUNCER=1 PLUMAGE=grey-arm FLIES=1 FEATHERS=1 AFTER=3');
    expect(configured?.defines).toMatchObject({ MOZ_BEAM: '1', MOZ_PLUMAGE: 'grey-arm' });
    expect(configured?.defines).not.toHaveProperty('MOZ_TABS');
    expect(aars.map(({ source }) => source)).toContain('com.android.support:support-v4:23.4.0');
  });

  test('follows the milestone, options, the environment and keys that the user set', async () => {
    const released = { ...files, 'config/milestone.txt': '52.0', mozconfig: 'ac_add_options --with-colour=blue' };
    const { config, configured } = await configure(released, {
      abis: ['x86'],
      env: { MOZ_BOUNCER: '', MOZ_SOCIAL: '1' },
      configureOptions: ['MOZ_BEAM=', 'MOZ_REPORT='],
    });
    expect(keysOf(config)).toBe('RELEASED=1 PLUMAGE=blue-x86 FLIES=1 AFTER=3');
    expect(configured?.defines).not.toHaveProperty('MOZ_BEAM');
    const wingless = await configure({ ...files, mozconfig: 'ac_add_options --disable-wings' });
    expect(keysOf(wingless.config)).not.toMatch(/PLUMAGE|FLIES/);
  });

  test("uses the tree's own templates, and functions that set keys themselves", async () => {
    const root = `
@template
def project_flag(env, **details):
    set_config(env, 'own')

@template
def delayed_getattr(source, name):
    return __sandbox__.attribute(source, name)

set_config('MOZ_TABS', delayed_getattr(milestone, 'is_nightly'))

@depends(milestone)
def sets_a_key(milestone):
    set_config('MOZ_AFTER', milestone.version)

include(include_project_configure)`;
    const { config } = await configure({
      'moz.configure': root,
      'mobile/android/moz.configure': "project_flag('MOZ_BEAM')",
    });
    expect(keysOf(config)).toBe('BEAM=own TABS=1 FEATHERS=1 AFTER=45.1a1');
  });

  const withApp = (code: string, more: Files = {}) =>
    configure({ ...script(), 'mobile/android/moz.configure': code, ...more });

  test('implies options of the other script, unless they are given', async () => {
    const code = "imply_option('--enable-crashreporter', False)\nimply_option('--with-app-name', 'egret')";
    expect((await withApp(code)).config).toMatchObject({ MOZ_CRASHREPORTER: '', MOZ_APP_NAME: 'egret' });
    const given = await withApp(code, { mozconfig: 'ac_add_options --enable-crashreporter' });
    expect(given.config['MOZ_CRASHREPORTER']).toBe('1');
  });

  test("takes a mozconfig's variable as the input of an option, and a setting as the key itself", async () => {
    const code = `option(env='MOZ_HOST', nargs=1)
url = depends('MOZ_HOST')(lambda host: 'https://%s/' % host[0])
set_config('MOZ_HOST', url)
set_define('MOZ_HOST', url)`;
    for (const more of [
      { mozconfig: 'export MOZ_HOST=b.org' },
      { 'droidpkg.toml': 'config.MOZ_HOST = "https://b.org/"' },
    ]) {
      const { config, configured } = await withApp(code, more);
      expect([config['MOZ_HOST'], configured?.defines['MOZ_HOST']]).toEqual(['https://b.org/', 'https://b.org/']);
    }
  });

  test('reads a key from the file that an option names', async () => {
    const code =
      "def keyfile(desc):\n    with open(desc) as file:\n        pass\nset_config('MOZ_MAP_KEY', keyfile('Map API'))";
    expect((await withApp(code)).config['MOZ_MAP_KEY']).toBe('no-map-api-key');
    const given = { mozconfig: 'ac_add_options --with-map-api-keyfile=$topsrcdir/map.key', 'map.key': 'abc\n' };
    expect((await withApp(code, given)).config['MOZ_MAP_KEY']).toBe('abc');
  });

  test("warns of the app's code that cannot be run and names no key", async () => {
    const { configured } = await withApp("def flag(name):\n    set_config(re.sub('-', '_', name), True)\nflag('a-b')");
    expect(configured?.warnings).toMatchObject([
      { message: 'droidpkg cannot run this, so it misses the keys that it sets', span: { line: 3 } },
    ]);
  });

  describe('a key that cannot be evaluated', () => {
    const base = (name: string, more: string) => ({ [`${BASE}/${name}`]: `${TREE[`${BASE}/${name}`]}\n${more}` });

    test('is an error where the APK needs it, which says how to set it', async () => {
      const uses = { ...files, ...constants('@MOZ_REVISION@') };
      expect(`\n${(await configure(uses)).output}`).toMatchInlineSnapshot(`
        "
        mobile/android/base/Constants.java.in:2:1: error: the build needs MOZ_REVISION, but droidpkg cannot work out its value
          2 | @MOZ_REVISION@
            | ^
        toolkit/moz.configure:8:5: note: it depends on this code, which droidpkg cannot run
          8 |     try:
            |     ^^^^
          hint: set it under [config] in droidpkg.toml: MOZ_REVISION = "VALUE", or MOZ_REVISION = false to leave it off
        "
      `);
      expect((await configure({ ...uses, 'droidpkg.toml': '[config]\nMOZ_REVISION = "abc"' })).constants).toBe('abc');
    });

    test.each([
      ['a condition of the preprocessor', constants('//#ifdef MOZ_SPEED\n//#endif'), 'Constants.java.in:2'],
      ['a moz.build with a jar', base('moz.build', "if CONFIG['MOZ_SPEED']:\n    pass"), 'base/moz.build:12'],
      [
        'a moz.build with DIRS',
        { 'mobile/android/native/moz.build': "if CONFIG['MOZ_SPEED']:\n    DIRS += ['a']" },
        'native/moz.build:1',
      ],
      ['a Makefile.in', base('Makefile.in', 'ifdef MOZ_SPEED\nendif'), 'Makefile.in:16'],
      [
        'a substituted file',
        { ...base('moz.build', "CONFIGURE_SUBST_FILES += ['s']"), [`${BASE}/s.in`]: '@MOZ_SPEED@' },
        's.in:1',
      ],
    ])('is caught in %s', async (_, more, place) => {
      const { output } = await configure({ ...script(), ...more });
      expect(output).toMatch(new RegExp(`${place}\\S* error: the build needs MOZ_SPEED, but[^]*configure.in:4: note`));
    });

    test('is no error in a folder for C++, or in a recipe', async () => {
      const { ids, output } = await configure({
        ...script(),
        'mobile/android/native/moz.build': "if CONFIG['MOZ_SPEED']:\n    CXXFLAGS += ['-O3']",
        ...base('Makefile.in', 'define rule\na:\n\techo $(MOZ_SPEED)\nendef\n$(eval $(rule))'),
      });
      expect(ids, output).toContain('heron');
    });
  });
});

describe('a tree that droidpkg cannot build is told so in one line', () => {
  const gradleOnly = { [`${BASE}/moz.build`]: '', 'build.gradle': '' };
  test.each([
    ['42.0', {}, 'this tree of Firefox 42.0 is too old, as it predates static AARs'],
    ['68.0a1', {}, 'only Gradle can build this tree of Firefox 68.0a1'],
    ['52.0', gradleOnly, 'only Gradle can build this tree of Firefox 52.0'],
    [
      '58.0',
      { 'mobile/android/moz.configure': "set_config('MOZ_BUILD_MOBILE_ANDROID_WITH_GRADLE', True)" },
      'only Gradle can build this tree of Firefox 58.0',
    ],
  ])('%s', async (milestone, files, message) => {
    const { output } = await configure({ ...files, 'config/milestone.txt': milestone });
    expect(output).toBe(`error: ${message}; droidpkg builds those from 43 to 52\n`);
  });

  test('but a small APK in it still builds', async () => {
    expect((await configure({ 'config/milestone.txt': '42.0' }, { dirs: ['build/agent'] })).ids).toEqual(['agent']);
  });
});
