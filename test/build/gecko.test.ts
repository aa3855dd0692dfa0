import { expect, test } from 'vitest';
import { isInstalled } from '../rig/apk.js';
import { elfLibrary } from '../rig/elf.js';
import { aar, ANDROID, jar, mavenRepository, under } from '../rig/makers.js';
import { javaClass, readBuilt, testTree } from './apps.js';

function manifestOf(body: string) {
  return `#filter substitution
<manifest ${ANDROID} package="@ANDROID_PACKAGE_NAME@" android:sharedUserId="@MOZ_ANDROID_SHARED_ID@" android:versionCode="@CODE@">
  <uses-sdk android:minSdkVersion="15" android:targetSdkVersion="23" />
#ifdef MOZ_ANDROID_BEAM
  <uses-permission android:name="android.permission.NFC" />
#endif
  <application>${body}</application>
</manifest>`;
}

const DEFINES = `
for key in ('ANDROID_PACKAGE_NAME', 'MOZ_ANDROID_SHARED_ID', 'MOZ_ANDROID_BEAM'):
    DEFINES[key] = CONFIG[key]`;

/** A browser with what the trees after 45 added, and a library that its repository has only at a later version. */
async function laterTree() {
  const cards = await aar('org.example.cards', {
    'classes.jar': await jar(javaClass('org.example.cards.Card')),
    'res/values/values.xml': '<resources><style name="Card"><item name="android:width">1dp</item></style></resources>',
  });
  return {
    'config/milestone.txt': '52.0\n',
    ...under('m2', mavenRepository({ 'org.example:cards:2.1.0': { aar: cards } })),
    'build/autoconf/android.m4': 'MOZ_ANDROID_AAR(cards, $CARDS_VERSION, android, org/example)\n',
    'given/libxul.so': Buffer.from(`\xfd7zXZ\0${'x'.repeat(500)}`, 'latin1'),
    'given/libmozglue.so': elfLibrary('x86'),
    'given/omni.ja': 'x'.repeat(500),
    'given/features/x.xpi': 'x'.repeat(500),
    ...under('mobile/android', {
      'confvars.sh':
        'MOZ_APP_BASENAME=Heron\nMOZ_BRANDING_DIRECTORY=mobile/android\nMOZ_ANDROID_MIN_SDK_VERSION=15\nCOLOUR=grey',
      'moz.configure': `project_flag('MOZ_ANDROID_BEAM', default=True)\nadd_old_configure_assignment('CARDS_VERSION', '2.0.0')`,
      'moz.build': "DIRS += ['base', 'bouncer']",
      'bouncer/moz.build': `ANDROID_APK_NAME = 'bouncer'\nANDROID_APK_PACKAGE = CONFIG['ANDROID_PACKAGE_NAME']\nDEFINES['CODE'] = 1${DEFINES}`,
      'bouncer/AndroidManifest.xml.in': manifestOf(''),
    }),
    ...under('mobile/android/base', {
      'moz.build': `
CONFIGURE_SUBST_FILES += ['colour']
DEFINES['OBJDIR'] = OBJDIR${DEFINES}
ANDROID_RES_DIRS += ['resources']
ANDROID_EXTRA_RES_DIRS += ['%' + CONFIG['ANDROID_CARDS_AAR_RES']]
ANDROID_EXTRA_PACKAGES += ['org.example.cards']
add_java_jar('gecko-R').generated_sources += ['org/mozilla/gecko/R.java']
browser = add_java_jar('browser')
browser.sources += ['java/ex/Main.java', 'generated/ex/IPing.java']
browser.generated_sources += ['Constants.java']
browser.extra_jars += ['gecko-R.jar', CONFIG['ANDROID_CARDS_AAR_LIB']]
OBJDIR_PP_FILES.mobile.android.base += ['AndroidManifest.xml.in']`,
      'Makefile.in': String.raw`
DEFINES += -DCODE=$(ANDROID_VERSION_CODE)
ALL_JARS = gecko-R.jar browser.jar
java_bundled_libs := $(ANDROID_CARDS_AAR_LIB)
PP_TARGETS += java
java := Constants.java.in
java_PATH := generated
java_FLAGS := --marker='//\\\#'
gecko.ap_: AndroidManifest.xml
${'\t'}$(AAPT) package -f -M $< -F $@
generated/ex/%.java: $(srcdir)/aidl/ex/%.aidl
${'\t'}$(AIDL) -I$(srcdir)/aidl -ogenerated $<`,
      'AndroidManifest.xml.in': manifestOf('<activity android:name="ex.Main" />'),
      'colour.in': '//#define TINT @COLOUR@\n',
      'Constants.java.in': `//#filter substitution\n//#include @OBJDIR@/colour
package ex;\nclass Constants {\n//#ifdef RELEASE_OR_BETA\n  static final String TINT = "@TINT@";\n//#endif\n}\n`,
      'aidl/ex/IPing.aidl': 'package ex;\ninterface IPing { void ping(); }\n',
      'java/ex/Main.java': `package ex;
public class Main extends android.app.Activity {
  IPing.Stub stub;
  org.example.cards.Card card;
  int of(int id) { switch (id) { case org.mozilla.gecko.R.id.go: return 1; case org.example.cards.R.id.stop: return 2; default: return 0; } }
}`,
      'resources/values/values.xml': `<resources><item type="id" name="go" /><item type="id" name="stop" />
        <style name="Card"><item name="android:height">2dp</item></style></resources>`,
    }),
  };
}

test('a tree of the years after 45 is built by its own configuration and rules', async (context) => {
  context.skip(!isInstalled('aidl'), 'aidl is not installed');
  const tree = testTree(await laterTree());
  tree.env.DROIDPKG_REPOSITORIES = `${tree.path('m2')},central`;
  const report = await tree.build('mobile/android', '--target=i386-linux-android', '--with-gecko-binaries=given');
  expect(report.stderr).toContain('the tree asks for org.example 2.0.0, but 2.1.0 stands in for it');
  expect(tree.read('droidpkg.lock')).toContain('org.example:cards:2.1.0');

  const [browser, bouncer] = [await readBuilt(report, 'heron-x86'), await readBuilt(report, 'bouncer')];
  for (const { elements } of [browser, bouncer]) {
    expect(elements('manifest')).toMatchObject([
      { package: 'org.mozilla.heron', sharedUserId: 'org.mozilla.heron.sharedID' },
    ]);
    expect(elements('uses-permission')).toEqual([{ name: 'android.permission.NFC' }]);
  }
  expect(browser.classNames).toEqual(expect.arrayContaining(['ex.IPing$Stub', 'org.example.cards.Card']));
  expect(browser.classes['ex.Constants']?.statics).toEqual({ TINT: 'grey' });
  expect(JSON.stringify(browser.resources['style/Card'])).toMatch(/size=2/);
  expect(browser.entries).toMatchObject({
    'assets/x86/libxul.so': { stored: true },
    'assets/features/x.xpi': { stored: true },
    'assets/omni.ja': { stored: true },
    'lib/x86/libmozglue.so': { stored: false },
  });
});
