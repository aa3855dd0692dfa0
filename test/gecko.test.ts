import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Settings, SettingsRequest } from '../src/config/settings.js';
import { parseProperties, propertiesUnder, propertyList } from '../src/formats/properties.js';
import { isGeckoTree } from '../src/gecko/detect.js';
import { configureGecko, readGeckoTree } from '../src/gecko/index.js';
import { manifestWith, readTree } from './rig/mozbuild.js';
import type { Files } from './rig/tree.js';
import { zip } from './rig/zip.js';

const BASE = 'mobile/android/base';
const OUT = `obj-android/${BASE}`;

function under(folder: string, files: Files): Files {
  return Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));
}

/** A small browser that follows each of Gecko's conventions. */
const TREE: Files = {
  'moz.build': "error('the root leads to all of Gecko')",
  'config/milestone.txt': '# A comment\n\n45.1a1\n',
  'build/templates.mozbuild': '@template\ndef Program(name):\n    PROGRAM = name\n',
  'build/agent/moz.build': "ANDROID_APK_NAME = 'agent'\nANDROID_APK_PACKAGE = 'org.example.agent'",
  'build/agent/AndroidManifest.xml': manifestWith(''),
  'mobile/locales/en-US/chrome/region.properties': `
browser.search.defaultenginename=Owl
browser.search.order.10=Wren
browser.search.order.2=Owl
browser.search.defaultenginename.NZ=Kiwi
browser.search.order.NZ.1=Kiwi
browser.suggestedsites.restricted.list.0=nest
browser.suggestedsites.nest.title=The nest${' '}
browser.suggestedsites.nest.url=https://example.org/?a=b
browser.suggestedsites.nest.bgcolor=#fff`,
  ...under('mobile/android', {
    'confvars.sh': `
MOZ_APP_BASENAME=Heron
MOZ_APP_UA_NAME=Bird
MOZ_APP_VERSION=$FIREFOX_VERSION
MOZ_BRANDING_DIRECTORY=mobile/android/branding/plain
MOZ_OFFICIAL_BRANDING_DIRECTORY=mobile/android/branding/proud
MOZ_ANDROID_MIN_SDK_VERSION=9
MOZ_NATIVE_DEVICES=1
if test "$NIGHTLY_BUILD"; then
  export MOZ_FEATHERS=1
fi`,
    'branding/plain/configure.sh':
      'ANDROID_PACKAGE_NAME=org.example.heron_`echo $USER`\nMOZ_APP_DISPLAYNAME="Heron $USER"',
    'branding/plain/locales/en-US/brand.dtd': '<!ENTITY brand "Plain">\n',
    'branding/proud/locales/en-US/brand.dtd': '<!ENTITY brand "Proud">\n',
    'config/proguard/proguard.cfg': '',
    'defs.mk': 'SHARED_ID = $(ANDROID_PACKAGE_NAME).shared',
    'moz.build': "DIRS += ['addons', 'base', 'native']\nTEST_DIRS += ['tests']",
    'Makefile.in': 'include $(topsrcdir)/not/there.mk',
    'native/moz.build': "Program('crash')",
    'addons/moz.build': "add_java_jar('addons').sources += ['A.java']",
    'addons/A.java': '',
    'off/moz.build': "add_java_jar('off').sources += ['O.java']",
    'off/O.java': '',
    'tests/moz.build':
      "ANDROID_APK_NAME = 'cop'\nANDROID_APK_PACKAGE = 'org.example.cop'\nDEFINES['ID'] = CONFIG['ANDROID_PACKAGE_NAME']",
    'tests/AndroidManifest.xml.in': manifestWith('', '<instrumentation android:targetPackage="@ID@"/>'),
    'tests/Makefile.in':
      'ANDROID_CLASSPATH_JARS := $(wildcard $(DEPTH)/mobile/android/base/*.jar $(DEPTH)/mobile/android/off/*.jar)',
  }),
  ...under(BASE, {
    'moz.build': `
constants = add_java_jar('constants')
constants.generated_sources = ['pre/Constants.java']
constants.extra_jars = [CONFIG['ANDROID_SUPPORT_V4_AAR_LIB']]
add_java_jar('gecko-R').generated_sources += ['org/mozilla/gecko/R.java', 'android/support/design/R.java']
ANDROID_EXTRA_PACKAGES += ['android.support.design']
ANDROID_EXTRA_RES_DIRS += ['%' + CONFIG['ANDROID_DESIGN_AAR_RES']]
ANDROID_RES_DIRS += ['resources', '!res']
ANDROID_GENERATED_RESFILES += ['res/raw/browsersearch.json', 'res/raw/suggestedsites.json', 'res/values/strings.xml']
DEFINES['MOZ_APP_UA_NAME'] = CONFIG['MOZ_APP_UA_NAME']
DEFINES['ARM'] = 7 if '-march=armv7' in CONFIG['OS_CFLAGS'] else 5`,
    'Makefile.in': String.raw`
MOZ_APP_BUILDID = $(shell cat buildid)
ANDROID_VERSION_CODE := $(shell ./version-code)
DEFINES += -DCODE=$(ANDROID_VERSION_CODE) -DBUILD=$(MOZ_APP_BUILDID) -DSHARED="$(SHARED_ID)"
java_bundled_libs := $(ANDROID_SUPPORT_V4_AAR_LIB):$(ANDROID_DESIGN_AAR_LIB)
ALL_JARS = constants.jar gecko-R.jar ../addons/addons.jar
CONSTRAINED_AAPT_CONFIGURATIONS := hdpi
include $(topsrcdir)/config/config.mk
PP_TARGETS += manifest java
manifest := AndroidManifest.xml.in
java := $(addsuffix .in,$(notdir $(constants_PP_JAVAFILES)))
java_PATH := generated/pre
java_FLAGS := --marker='//\\\#'
classes.dex: $(ALL_JARS)
${'\t'}$(DX) --dex`,
    'AndroidManifest.xml': manifestWith('package="only.for.an.ide"'),
    'AndroidManifest.xml.in': `#filter substitution\n${manifestWith(
      'package="@ANDROID_PACKAGE_NAME@" android:versionCode="@CODE@"',
      '<uses-sdk android:minSdkVersion="@MOZ_ANDROID_MIN_SDK_VERSION@" android:targetSdkVersion="22"/>',
    )}`,
    'Constants.java.in':
      '//#filter substitution\n@MOZ_APP_UA_NAME@ @MOZILLA_VERSION@ @TARGET_XPCOM_ABI@ @ARM@ @BUILD@ @CODE@ @SHARED@\n',
    'strings.xml.in': `#filter substitution\n${['BRAND', 'STRINGS', 'SYNCSTRINGS', 'SEARCHSTRINGS']
      .map((name) => `#includesubst @${name}PATH@\n`)
      .join('')}@MOZ_APP_DISPLAYNAME@\n`,
    'locales/en-US/android_strings.dtd': 'android\n',
    'locales/en-US/sync_strings.dtd': 'sync\n',
    'locales/en-US/search_strings.dtd': 'search\n',
    'resources/drawable-hdpi/suggestedsites_nest.png': '',
  }),
};

/** Stands in for downloading and exploding the pinned libraries. */
function libraryKeys({ aars, objdir }: Settings) {
  return Object.fromEntries(
    aars.flatMap(({ name }) => {
      const key = `ANDROID_${name.toUpperCase().replaceAll('-', '_')}_AAR`;
      return [
        [`${key}_LIB`, join(objdir, `${name}.jar`)],
        [`${key}_RES`, join(objdir, `${name}-res`)],
      ];
    }),
  );
}

async function readGecko(request: Partial<SettingsRequest> = {}, files: Files = {}) {
  let settings: Settings | undefined;
  const env = { USER: 'ann', MOZ_BUILD_DATE: '20150825141628' };
  const read = await readTree(
    { ...TREE, ...files },
    { dirs: ['mobile/android'], env, ...request },
    async (given, log) => {
      settings = await configureGecko(given);
      return readGeckoTree({ ...settings, config: { ...settings.config, ...libraryKeys(settings) } }, log);
    },
  );
  return { ...read, settings, constants: read.generated[`${OUT}/generated/pre/Constants.java`]?.split('\n').at(-2) };
}

describe('configuration', () => {
  test('comes from the milestone, confvars.sh and the branding, with Play services off', async () => {
    const { settings, tree } = await readGecko();
    expect([isGeckoTree(tree.root), isGeckoTree(tree.path('mobile'))]).toEqual([true, false]);
    expect(settings?.config).toMatchObject({
      MOZ_APP_NAME: 'heron',
      MOZ_APP_VERSION: '45.1a1',
      MOZ_APP_DISPLAYNAME: 'Heron ann',
      MOZ_FEATHERS: '1',
      MOZ_NATIVE_DEVICES: '',
    });
    expect(settings?.aars.filter(({ source }) => !/^com\.android\.support:.*:23\.2\.1/.test(source))).toEqual([]);
  });

  test('gives way to what the user sets', async () => {
    const { settings, apk, generated } = await readGecko(
      {
        configureOptions: [
          '--enable-official-branding',
          '--with-android-min-sdk=15',
          '--enable-android-resource-constrained',
        ],
      },
      {
        'droidpkg.toml': `[config]\nMOZ_NATIVE_DEVICES = true\nMOZ_APP_ANDROID_VERSION_CODE = 12
[aars.design]\nsource = "org.example:design:1"`,
      },
    );
    const sources = settings?.aars.map(({ source }) => source);
    expect(sources).toContain('com.google.android.gms:play-services-cast:8.1.0');
    expect(sources?.filter((source) => source.includes(':design:'))).toEqual(['org.example:design:1']);
    expect(apk('heron')).toMatchObject({
      applicationId: 'org.mozilla.heron',
      minSdk: 15,
      versionCode: { kind: 'fixed', code: 12 },
      resourceConfigs: ['hdpi'],
    });
    expect(generated[`${OUT}/res/values/strings.xml`]).toContain('Proud');
  });
});

describe('the main APK', () => {
  test('is put together from base, with one warning and one summary line', async () => {
    const { apk, jar, ids, paths, dependencies, output } = await readGecko();
    expect(ids).toEqual(['addons', 'constants', 'gecko-R', 'heron', 'cop']);
    expect(apk('heron')).toMatchObject({
      namespace: 'org.mozilla.gecko',
      applicationId: 'org.example.heron_ann',
      minSdk: 9,
      targetSdk: 22,
      compileSdk: 23,
      versionCode: { kind: 'derived' },
      abis: ['armeabi', 'armeabi-v7a', 'arm64-v8a', 'x86', 'x86_64'],
      selectedAbis: ['armeabi-v7a'],
    });
    expect(paths(apk('heron').resDirs)).toEqual([`${BASE}/resources`, `${OUT}/res`, 'obj-android/design-res']);
    expect(paths(apk('heron').proguardFiles)).toEqual(['mobile/android/config/proguard/proguard.cfg']);
    expect(dependencies('heron')).toEqual([
      ...['constants', 'gecko-R', 'addons'].map((id) => `api ${id}`),
      ...['support-v4', 'design', 'support-vector-drawable', 'animated-vector-drawable'].map(
        (name) => `api obj-android/${name}.jar`,
      ),
    ]);
    expect(apk('heron').caveat?.message).toBe(
      'the APK will install but will not start, since it has no native libraries and no omni.ja',
    );
    expect(jar('gecko-R')).toMatchObject({ holdsROf: 'heron', compileSdk: 23, java: { sources: [], level: 8 } });
    expect(`\n${output}`).toMatchInlineSnapshot(`
      "
      skipped, as outside droidpkg's scope: native code (PROGRAM); make recipes
      "
    `);
  });

  test('has constants that follow the target', async () => {
    expect((await readGecko()).constants).toBe(
      '"Bird" "45.1a1" "arm-eabi-gcc3" 7 20150825141628 2015367792 org.example.heron_ann.shared',
    );
    for (const request of [{ configureOptions: ['--target=i386-linux-android'] }, { abis: ['x86'] }]) {
      const { apk, constants } = await readGecko(request);
      expect(apk('heron').selectedAbis).toEqual(['x86']);
      expect(constants).toContain('"x86-gcc3" 5 20150825141628 2015367796');
    }
    expect((await readGecko({ abis: ['x86', 'armeabi'] })).output).toMatch(
      /^error: a Gecko tree builds for one ABI at a time/,
    );
  });

  test('has its strings, search engines and suggested sites generated', async () => {
    const { generated } = await readGecko();
    expect(generated[`${OUT}/res/values/strings.xml`]).toBe(
      '<!ENTITY brand "Plain">\nandroid\nsync\nsearch\nHeron ann\n',
    );
    expect(JSON.parse(generated[`${OUT}/res/raw/browsersearch.json`] ?? '')).toEqual({
      default: 'Owl',
      engines: ['Owl', 'Wren'],
      regions: { NZ: { default: 'Kiwi', engines: ['Kiwi'] } },
    });
    expect(JSON.parse(generated[`${OUT}/res/raw/suggestedsites.json`] ?? '')).toEqual([
      {
        restricted: true,
        title: 'The nest',
        url: 'https://example.org/?a=b',
        bgcolor: '#fff',
        imageurl: 'android.resource://org.example.heron_ann/drawable/suggestedsites_nest',
      },
    ]);
  });

  test("has a locale's own search engines, and the English ones where it names none", async () => {
    const { generated } = await readGecko(
      { configureOptions: ['--with-l10n-base=l10n'] },
      { 'l10n/id/mobile/chrome/region.properties': 'browser.search.defaultenginename=Elang', 'l10n/de/README': '' },
    );
    const translated = Object.keys(generated).filter((path) => path.includes('/raw-'));
    expect(translated).toEqual([`${OUT}/res/raw-in/browsersearch.json`, `${OUT}/res/raw-in/suggestedsites.json`]);
    expect(JSON.parse(generated[translated[0] ?? ''] ?? '')).toMatchObject({
      default: 'Elang',
      engines: ['Owl', 'Wren'],
    });
  });

  test("leaves the engine's files alone, and installs those of an add-on", async () => {
    const { project, output, paths } = await readGecko(
      {},
      {
        'mobile/android/native/moz.build': "JAR_MANIFESTS += ['gone.mn']\nCONFIGURE_SUBST_FILES += ['gone']",
        'mobile/android/addons/moz.build': `${TREE['mobile/android/addons/moz.build']}\nXPI_NAME = 'a'\nFINAL_TARGET_FILES += ['A.java']`,
      },
    );
    expect(output).toContain('chrome and scripts (CONFIGURE_SUBST_FILES, JAR_MANIFESTS)');
    expect(paths(project.copied?.map(({ path }) => path) ?? [])).toEqual(['obj-android/dist/xpi-stage/a/A.java']);
  });

  test('is refused when a suggested site has no image', async () => {
    const { output } = await readGecko(
      {},
      { [`${BASE}/resources/drawable-hdpi/suggestedsites_nest.png`]: null, [`${BASE}/resources/a`]: '' },
    );
    expect(`\n${output}`).toMatchInlineSnapshot(`
      "
      mobile/locales/en-US/chrome/region.properties: error: the suggested site nest has no image
        hint: add the drawable suggestedsites_nest to mobile/android/base/resources
      "
    `);
  });
});

describe("Gecko's binaries", () => {
  const flat = {
    'libxul.so': 'SeZz...',
    'libnss3.so': 'ELF',
    'libmozglue.so': 'ELF',
    'omni.ja': 'PK',
    'platform.ini': '',
  };
  const laidOut = {
    'assets/armeabi-v7a/libxul.so': 'SeZz...',
    'assets/armeabi-v7a/libnss3.so': 'ELF',
    'lib/armeabi-v7a/libmozglue.so': 'ELF',
    'lib/x86/libmozglue.so': 'ELF',
    'assets/omni.ja': 'PK',
    'platform.ini': '',
    'package-name.txt': 'org.other',
    'classes.dex': '',
  };

  test.each(['folder', 'APK'])('are packed from a %s', async (kind) => {
    const files = kind === 'APK' ? { given: await zip(laidOut) } : under('given', flat);
    const { apk, output, generated } = await readGecko({ configureOptions: ['--with-gecko-binaries=given'] }, files);
    const entries = apk('heron').extraEntries;
    expect(Object.fromEntries(entries.map(({ name, deflate }) => [name, deflate]))).toEqual({
      'assets/armeabi-v7a/libxul.so': false,
      'assets/armeabi-v7a/libnss3.so': true,
      'lib/armeabi-v7a/libmozglue.so': true,
      'assets/omni.ja': false,
      'platform.ini': true,
      'package-name.txt': true,
    });
    expect(readFileSync(entries.find(({ name }) => name === 'assets/omni.ja')?.path ?? '', 'utf8')).toBe('PK');
    expect(generated[`${OUT}/package-name.txt`]).toBe('org.example.heron_ann\n');
    expect(output).not.toContain('warning');
  });

  test('are refused if they are for another ABI', async () => {
    const request = { configureOptions: ['--with-gecko-binaries=given'], abis: ['x86'] };
    expect(`\n${(await readGecko(request, under('given', laidOut))).output}`).toMatchInlineSnapshot(`
      "
      error: --with-gecko-binaries holds no libxul.so for x86
        hint: name an APK of this version of Gecko for the same --target, or a folder with its libraries and omni.ja
      "
    `);
  });
});

describe('reading', () => {
  test('takes the root to mean mobile/android, where a wildcard sees no folder that is switched off', async () => {
    const { apk, dependencies } = await readGecko({ dirs: [] });
    expect(apk('cop')).toMatchObject({ role: 'test', testTarget: 'heron', minSdk: 9, targetSdk: 22 });
    expect(dependencies('cop')).toEqual(['compileOnly constants', 'compileOnly gecko-R']);
  });

  test('a test folder brings in the app', async () => {
    expect((await readGecko({ dirs: ['mobile/android/tests'] })).apk('cop').testTarget).toBe('heron');
  });

  test('a folder outside mobile/android stands alone', async () => {
    const { ids, output } = await readGecko({ dirs: ['build/agent'] });
    expect([ids, output]).toEqual([['agent'], '']);
  });
});

test('.properties keys are read as lists and as groups', () => {
  const properties = parseProperties('# c\na.10 = z\\\n  z\na.9:\\u00e9\na.x=1\na.x.y=2\n__proto__=p');
  expect(propertyList(properties, 'a')).toEqual(['é', 'zz']);
  expect([...propertiesUnder(properties, 'a').keys()]).toEqual(['10', '9', 'x']);
  expect(properties.get('__proto__')).toBe('p');
});
