import { join } from 'node:path';
import type { Settings, SettingsRequest } from '../../src/frontends/config/settings.js';
import { configureGecko, readGeckoTree } from '../../src/frontends/gecko/index.js';
import { under } from './makers.js';
import { manifestWith, readTree } from './mozbuild.js';
import type { Files } from './tree.js';

export const BASE = 'mobile/android/base';
export const OUT = `obj-android/${BASE}`;

/** A small browser that follows each of Gecko's conventions. */
export const TREE: Files = {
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

export async function readGecko(request: Partial<SettingsRequest> = {}, files: Files = {}) {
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
