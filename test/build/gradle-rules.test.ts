// What the parity records cannot show: messages, keys, what reaches a device, and where a moz.build tree differs.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { standInAdb } from '../rig/adb.js';
import { readApk, unzip } from '../rig/apk.js';
import { gradleTree } from '../rig/gradle.js';
import { aar, ANDROID, jar, keystore, strings, under } from '../rig/makers.js';
import { DEBUG_KEYSTORE } from '../rig/setup.js';
import { app, failure, javaClass, library, readBuilt, testTree, warnings } from './apps.js';

const LEVELS = 'android.defaultConfig.minSdk = 24\n';

test('an asset that ends in .gz and is no gzip file is an error that names it', async () => {
  const tree = gradleTree(LEVELS, { 'app/src/main/assets/words.gz': 'plain' }).shareCache();
  expect(await failure(tree)).toBe(`
app/src/main/assets/words.gz: error: cannot unpack the asset words.gz of app-debug: incorrect header check
  hint: an asset whose name ends in .gz is packed without its gzip; to pack it as it is, give it another ending
`);
});

test("the script's runner arguments reach the runner, and those of the command line win", async () => {
  const tree = gradleTree(
    `${LEVELS}android.defaultConfig { testInstrumentationRunnerArguments size: 'small', who: 'script' }`,
    under('app/src/androidTest/java', javaClass('t.OneTest')),
  ).shareCache();
  const calls = standInAdb(tree, [{ serial: 'one', tests: { 't.OneTest': { testA: 'pass' } } }]);
  const { exitCode, stderr } = await tree.droidpkg('test', '-e', 'who=user');
  expect(exitCode, stderr).toBe(0);
  expect(calls().at(-1)!.join(' ')).toContain('-e size small -e who user');
});

test('a library that Gradle would shrink by itself gets a warning', async () => {
  const tree = gradleTree(`${LEVELS}dependencies { implementation project(':core') }`, {
    'settings.gradle': "include ':app', ':core'",
    'core/build.gradle': `plugins { id 'com.android.library' }
      android { namespace = 'org.core'; compileSdk = 35; buildTypes.debug.minifyEnabled = true }`,
  }).shareCache();
  expect(warnings(await tree.build())).toContain(
    'core/build.gradle:2:58: warning: droidpkg does not shrink the library core',
  );
});

test("the debug key is looked for where Android's tools look", async () => {
  const key = await keystore({ aliases: ['androiddebugkey'], password: 'android' });
  const tree = testTree({
    ...app('ANDROID_MIN_SDK = 24'),
    '../config/.android/debug.keystore': key,
    '../prefs/.android/debug.keystore': readFileSync(DEBUG_KEYSTORE),
  });
  const signer = async (env: Record<string, string>) => {
    Object.assign(tree.env, env);
    return (await readBuilt(await tree.build())).signature.signers[0]?.subject;
  };
  expect(await signer({ XDG_CONFIG_HOME: tree.path('../config'), ANDROID_PREFS_ROOT: tree.path('../absent') })).toBe(
    'CN=androiddebugkey',
  );
  expect(await signer({ ANDROID_PREFS_ROOT: tree.path('../prefs') })).toContain('CN=Android Debug');
});

test('a moz.build tree keeps its own rules for files, and its libraries have a whole R and their deep links', async () => {
  const odd = { '#4.txt': 'x', 'level.orig': 'x', '_dir/a.txt': 'x', 'words.gz': gzipSync('x') };
  const settings = `ANDROID_ASSETS_DIRS += ['assets']
ANDROID_DEPENDENCIES += ['../logic', 'pack.aar', 'codec.jar']
ANDROID_PACKAGING_EXCLUDES += ['META-INF/services/a']`;
  const tree = testTree({
    ...app(settings, {
      ...under('assets', odd),
      'pack.aar': await aar('org.pack', under('assets/aar', odd)),
      'codec.jar': await jar({ 'META-INF/services/a': 'a', 'META-INF/services/b': 'b' }),
    }),
    'moz.build': "DIRS += ['app', 'logic', 'words']\n",
    ...library('logic', "ANDROID_DEPENDENCIES += ['../words']", {
      ...under('src', javaClass('org.example.logic.Logic', 'int id = R.string.hi;')),
      'res/values/attrs.xml': '<resources><attr name="uri" format="string"/></resources>',
      'res/navigation/routes.xml': `<navigation ${ANDROID} xmlns:app="http://schemas.android.com/apk/res-auto">
        <fragment><deepLink app:uri="https://example.org/a"/></fragment></navigation>`,
    }),
    ...library('words', '', { 'res/values/strings.xml': strings({ hi: 'Hi' }) }),
  });
  const apk = await readApk((await tree.build()).apks[0]!.path);
  expect(apk.names.filter((name) => /^assets|services/.test(name)).sort()).toEqual([
    'META-INF/services/b',
    'assets/_dir/a.txt',
    'assets/aar/_dir/a.txt',
    'assets/aar/words.gz',
    'assets/words.gz',
  ]);
  expect(apk.classes['org.example.logic.R$string']?.statics.hi).toBe(apk.resources['string/hi']!.id);
  const published = tree.path('obj-android/dist/aar/logic.aar');
  expect(unzip(published, 'R.txt').toString()).toContain('int string hi');
  expect(JSON.parse(unzip(published, 'navigation.json').toString())).toMatchObject([
    { name: 'routes', deepLinks: [{ host: 'example.org', path: '/a' }] },
  ]);
});

test('a library that has the group and the name of a project is an error', async () => {
  const script = `${LEVELS}dependencies { implementation project(':failureaccess'), 'com.google.guava:failureaccess:1.0.1' }`;
  const tree = gradleTree(script, {
    'settings.gradle': "include 'app', 'failureaccess'",
    'failureaccess/build.gradle': "apply plugin: 'java-library'\ngroup = 'com.google.guava'",
  }).shareCache();
  expect(await failure(tree)).toContain(
    'error: app-debug needs both this project and the library com.google.guava:failureaccess:1.0.1, which has its name',
  );
});
