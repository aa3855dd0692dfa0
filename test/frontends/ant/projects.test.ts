import { describe, expect, test } from 'vitest';
import { isAntTree } from '../../../src/frontends/ant/detect.js';
import { splitPath } from '../../../src/frontends/ant/properties.js';
import { type AntRequest, readAntProjects } from '../../../src/frontends/ant/read-projects.js';
import { antLibrary, antProject, buildXml, references } from '../../rig/ant.js';
import { manifest, under } from '../../rig/makers.js';
import { readTree } from '../../rig/mozbuild.js';
import { type Files, tempTree } from '../../rig/tree.js';
import { zip } from '../../rig/zip.js';

const app = (properties = '', files: Files = {}) => under('app', antProject('org.example.app', properties, files));

function read(files: Files, request: Partial<AntRequest> = {}, dirs = ['app'], env = {}) {
  return readTree(files, { dirs, env }, (settings, log) =>
    readAntProjects(settings, { release: false, variant: undefined, properties: {}, ...request }, log),
  );
}

test('a moz.build or Gradle files come before the files of Ant', () => {
  const isAnt = (files: Files) => {
    const { root } = tempTree(files);
    return isAntTree({ root, dirs: [root] });
  };
  expect(isAnt({ 'project.properties': '' })).toBe(true);
  expect(isAnt({ 'default.properties': '' })).toBe(true);
  expect(isAnt({ 'build.xml': '' })).toBe(false);
  expect(isAnt({ 'project.properties': '', 'moz.build': '' })).toBe(false);
  expect(isAnt({ 'project.properties': '', 'build.gradle': '' })).toBe(false);
});

test("the usual folders are read, what a build left is not, and the SDK levels are Android's defaults", async () => {
  const { apk, paths, output } = await read(
    app('', { 'src/A.java': '', 'src/I.aidl': '', 'gen/R.java': '', 'bin/B.java': '', 'assets/a': '' }),
  );
  expect(output).toBe('');
  expect(paths(apk().java.sources)).toEqual(['app/src/A.java', 'obj-android/ant/app/BuildConfig.java']);
  expect(paths(apk().java.aidl.map(({ path }) => path))).toEqual(['app/src/I.aidl']);
  expect(apk()).toMatchObject({ name: 'app-debug', compileSdk: 8, minSdk: 1, targetSdk: 1, finalIds: true });
});

describe('properties', () => {
  test('the first value stands: the command line, then each file in the order of build.xml', async () => {
    const files = app('version.name=project\nversion.code=4\njava.source=1.7', {
      'local.properties': 'version.name=${later}.${env.BUILD}\r\nlater=local\r\nsource.dir=src;${basedir}/more',
      'ant.properties': 'version.name=ant\nversion.code=3\njava.compilerargs=-Xlint "-Aa=b c"',
      'build.xml': buildXml(
        '<property name="java.encoding" value="Cp1252"/>',
        '<property name="asset.dir" value="late"/>',
      ).replace('<property file', '<property environment="env"/>$&'),
      ...{ 'more/B.java': '', 'assets/a': '', 'late/a': '' },
    });
    const { apk, paths } = await read(files, { properties: { 'version.code': '9' } }, ['app'], { BUILD: '7' });
    const notes = apk('Notes');
    expect(notes.ant?.manifestDefaults).toEqual({ versionCode: '9', versionName: 'local.7', debuggable: 'true' });
    expect(notes.java).toMatchObject({ level: 7, flags: ['-encoding', 'Cp1252', '-Xlint', '-Aa=b c'] });
    expect(paths([...notes.java.resourceDirs, ...notes.assetDirs])).toEqual(['app/src', 'app/more', 'app/assets']);
    expect(notes.name).toBe('Notes-debug');
  });

  test('a project from before revision 14 has other file names, and a task for the rules', async () => {
    const { apk, dependencies, output } = await read(
      app('', {
        'project.properties': null,
        'default.properties': 'target=android-4 ',
        'build.properties': 'external.libs.dir=lib',
        'build.xml': `<project name="app"><property file="build.properties"/><property file="default.properties"/>
          <path id="android.antlibs"/><taskdef name="setup"/><setup/></project>`,
        'lib/a.jar': await zip({ a: '' }),
      }),
    );
    expect(output).toBe('');
    expect(apk().compileSdk).toBe(4);
    expect(dependencies()).toEqual(['implementation app/lib/a.jar']);
  });

  test('one that only a task could work out is an error only where it is used', async () => {
    const files = (name: string) =>
      app('', {
        'build.xml': buildXml(`<loadfile property="n" srcFile="N"/><property name="${name}" value="\${n}"/>`),
      });
    expect((await read(files('unused'))).output).toBe('');
    expect((await read(files('version.code'))).output).toMatch(/build.xml:9:.*version.code refers to n,[^]*-P n=VALUE/);
    expect((await read(files('version.code'), { properties: { n: '5' } })).apk('Notes').versionCode).toMatchObject({
      code: 5,
    });
  });

  test.each([
    '<property file="${flavor}.properties"/>',
    '<property name="up" location="${flavor}/.."/><loadproperties srcFile="${up}/${flavor}.properties"/>',
    '<import file="${flavor}.xml" optional="true"/>',
  ])('a file whose name only a task could work out is an error: %s', async (task) => {
    const files = app('', {
      'build.xml': buildXml(`<condition property="flavor" value="free"/>${task}`),
      'free.properties': 'version.code=7',
      'free.xml': '<project><property file="free.properties"/></project>',
    });
    expect((await read(files)).output).toMatch(/build.xml:9:.*refers to flavor,[^]*-P flavor=VALUE/);
    expect((await read(files, { properties: { flavor: 'free' } })).apk('Notes').versionCode).toMatchObject({ code: 7 });
  });

  test("a file's name may hold Ant's own properties, and one that nothing sets names no file", async () => {
    const tasks = `<dirname property="here" file="\${ant.file.Notes}"/><property file="\${here}/conf/\${user.name}"/>
      <property file="\${user.home}/absent"/><property file="\${unset}"/><import file="\${env.UNSET}" optional="true"/>
      <property name="version.name" value="\${user.home}"/>`;
    const files = app('', { 'build.xml': buildXml(tasks), 'conf/ann': 'version.code=7' });
    const { apk, tree } = await read(files, {}, ['app'], { USER: 'ann' });
    expect(apk('Notes')).toMatchObject({ versionCode: { code: 7 }, versionName: tree.env['HOME'] });
  });

  test.each([
    ['version.name', '<tstamp><format property="version.name" pattern="yyyy"/></tstamp>'],
    ['version.code', '<if><then><tstamp prefix="version"><format property="code" pattern="yy"/></tstamp></then></if>'],
    ['DSTAMP', '<tstamp/><property file="${DSTAMP}.properties"/>'],
  ])('%s from the clock must be given', async (name, tasks) => {
    expect((await read(app('', { 'build.xml': buildXml(tasks) }))).output).toContain(`-P ${name}=VALUE`);
  });

  test.each(['SYSTEM "file:common.xml"', `"<property name='a' value='b'/>"`])(
    'the entity %s is an error that names <import>',
    async (entity) => {
      const text = `<!DOCTYPE project [<!ENTITY common ${entity}>]>${buildXml('&common;')}`;
      expect((await read(app('', { 'build.xml': text }))).output).toMatch(/1:20: error: the entity common[^]*<import>/);
    },
  );

  test("the manifest's version wins, with a warning", async () => {
    const { apk, output } = await read(
      app('version.code=2', { 'AndroidManifest.xml': manifest('', 'package="a.b" android:versionCode="1"') }),
    );
    expect(apk().versionCode).toBeUndefined();
    expect(output).toContain('project.properties:2: warning: version.code has no effect');
  });

  test("a version code that refers to an integer is that integer's value, if it has only one", async () => {
    const integers = (body: string) => `<resources>${body}</resources>`;
    const files = (more: Files) => ({
      ...app(references('../a'), {
        'AndroidManifest.xml': manifest('', 'package="a.b" android:versionCode="@integer/v"'),
        'res/values/v.xml': integers('<integer name="v">@integer/base</integer>'),
        ...more,
      }),
      ...antLibrary('a', '', { 'res/values/v.xml': integers('<item type="integer" name="base"> 0x10 </item>') }),
    });
    expect((await read(files({}))).apk().versionCode).toMatchObject({ code: 16 });
    expect((await read(files({ 'res/values-v9/v.xml': integers('<integer name="v">2</integer>') }))).output).toContain(
      'refers to @integer/v, which is not one whole number in every configuration',
    );
  });

  test('a list of paths is split at colons and semicolons, but not after a drive', () => {
    expect(splitPath('src:/a/b;C:\\sdk\\x.txt:d:/e:f')).toEqual(['src', '/a/b', 'C:\\sdk\\x.txt', 'd:/e', 'f']);
  });

  test.each([
    ['target=android-L', "project.properties:2: error: the target 'android-L' names no API level"],
    ['source.dir=java', 'app/java does not exist'],
    ['version.code=1.2', "'1.2' cannot be a version code"],
    ['java.source=new', "'new' is not a level of Java"],
  ])('%s is an error', async (line, message) => {
    expect((await read(app(line))).output).toContain(message);
  });
});

describe('libraries', () => {
  test('each comes before those that it uses, and one that two use comes after both', async () => {
    const { dependencies, library } = await read({
      ...app(references('..\\\\a', '../b', '../c')),
      ...antLibrary('a', references('../shared', '../only'), { 'assets/x': '' }),
      ...antLibrary('b', references('../shared')),
      ...{ ...antLibrary('c'), ...antLibrary('only'), ...antLibrary('shared') },
    });
    expect(dependencies()).toEqual(['a', 'only', 'b', 'shared', 'c'].map((id) => `implementation ${id}`));
    expect(library('a').assetDirs).toEqual([]);
  });

  test('references after a gap have no effect, with a warning', async () => {
    const { ids, output } = await read({ ...app('android.library.reference.2=../a'), ...antLibrary('a') });
    expect(ids).toEqual(['app']);
    expect(output).toContain('warning: android.library.reference.2 has no effect');
  });

  test.each([
    ['../gone', /project.properties:2: error: .*gone, which does not exist[^]*git submodule update/],
    ['../plain', /plain, which is not a library project/],
    ['../loop', /loop, which itself needs this project/],
    ['${sdk.dir}/extras/lib', /refers to the Android SDK, and none is installed/],
  ])('the reference %s is an error', async (folder, message) => {
    const others = { ...under('plain', antProject('a.b')), ...antLibrary('loop', references('.')) };
    expect((await read({ ...app(references(folder)), ...others })).output).toMatch(message);
  });

  test('an installed SDK gives its library projects and the jars of an add-on', async () => {
    const target = 'target=Google Inc.:Google APIs:8\n';
    const { dependencies, output } = await read({
      ...app(target + references('${sdk.dir}/extras/lib')),
      'local.properties': 'sdk.dir=sdk',
      ...under('sdk/extras', antLibrary('lib')),
      'sdk/add-ons/google/manifest.ini': 'name=Google APIs\nvendor=Google Inc.\napi=8\n',
      'sdk/add-ons/google/libs/maps.jar': '',
    });
    expect(output).toBe('');
    expect(dependencies()).toEqual(['implementation lib', 'compileOnly sdk/add-ons/google/libs/maps.jar']);
    expect((await read(app(target))).output).toContain('Google APIs is not installed, so android-8 stands in');
  });

  test('equal jars of one name are one, different ones are an error, and support-v13 replaces v4', async () => {
    const [one, two] = await Promise.all([zip({ one: '' }), zip({ two: '' })]);
    const withJars = (own: Files) =>
      read({
        ...app(references('../a'), under('libs', own)),
        ...antLibrary('a', '', { 'libs/android-support-v4.jar': one }),
      });
    expect((await withJars({ 'android-support-v4.jar': one })).dependencies()).toEqual([
      'implementation a',
      'implementation a/libs/android-support-v4.jar',
    ]);
    expect((await withJars({ 'android-support-v4.jar': two })).output).toContain(
      'different jars named android-support-v4',
    );
    const { dependencies } = await withJars({ 'android-support-v13.jar': two });
    expect(dependencies()).toEqual(['implementation a', 'implementation app/libs/android-support-v13.jar']);
    expect(dependencies('a')).toEqual(['compileOnly a/libs/android-support-v4.jar']);
  });

  test('an annotation processor among the jars runs', async () => {
    const jar = await zip({ 'META-INF/services/javax.annotation.processing.Processor': 'a.B' });
    expect((await read(app('', { 'libs/p.jar': jar }))).dependencies()).toContain('processor app/libs/p.jar');
  });
});

describe('what droidpkg does not run', () => {
  const rules = (body: string) => ({ 'custom_rules.xml': `<project>\n${body}</project>` });

  test.each<[string, Files]>([
    ['-pre-compile', rules('<target name="-pre-compile"><copy/></target>')],
    ['-pre-build', rules('<target name="-pre-build" depends="v"/><target name="v"><echo file="V.java"/></target>')],
    ['-dex', { 'build.xml': buildXml('', '<target name="-dex"/>') }],
    ['dex-helper', { 'build.xml': buildXml('', '<macrodef name="dex-helper"/>') }],
    ['exec', { 'build.xml': buildXml('<exec executable="make"/>') }],
    ['import', { 'build.xml': buildXml('<import file="../common.xml"/>') }],
    ['build.xml', { 'build.xml': '<project><target name="all"/></project>' }],
    ['renderscript', { 'src/blur.rs': '' }],
    ['jni', { 'jni/Android.mk': '' }],
    [
      '.classpath',
      { '.classpath': '<classpath><classpathentry kind="src" path="more"/></classpath>', 'more/A.java': '' },
    ],
  ])('%s stops the build until it is waived', async (name, files) => {
    const { output } = await read(app('', files));
    expect(output).toContain('error: ');
    expect(output).toContain(`-P droidpkg.ignore=${name},`);
    expect((await read(app('', files), { properties: { 'droidpkg.ignore': name } })).output).toBe('');
  });

  test('targets that a build does not run, or that only print, are no alarm', async () => {
    const files = app('', {
      ...rules('<target name="-pre-build"><echo>hi</echo></target><target name="javadoc"><javadoc/></target>'),
      'build.xml': buildXml('<target name="release"><exec/></target>', '<import file="late.xml"/>'),
      'late.xml': '<project><target name="-pre-compile"><copy/></target></project>',
      ...{ 'jni/Android.mk': '', 'libs/x86/liba.so': '' },
    });
    expect((await read(files)).output).toBe('');
    expect((await read(files, { release: true })).output).toContain('error: the target release may change the APK');
  });

  test('an app can waive the steps of its libraries', async () => {
    const library = antLibrary('a', '', { 'jni/a.c': '' });
    expect((await read({ ...app(references('../a')), ...library })).output).toContain('a/jni/a.c: error');
    expect((await read({ ...app(`${references('../a')}droidpkg.ignore=jni`), ...library })).output).toBe('');
  });
});

describe('a release', () => {
  const settings = 'proguard.config=${sdk.dir}/tools/proguard/proguard-android.txt:own.txt\nkey.store=k\nkey.alias=me';

  test('has the rules and the key that the properties name', async () => {
    const files = app(`${settings}\nkey.alias.password=two`, { 'own.txt': '' });
    const { apk, paths, generated } = await read(files, { release: true }, ['app'], {
      DROIDPKG_KEYSTORE_PASSWORD: 'one',
    });
    const { proguardFiles, signing, debuggable } = apk();
    expect(paths(proguardFiles)).toEqual(['obj-android/ant/app/proguard-android.txt', 'app/own.txt']);
    expect(typeof signing === 'object' && signing.passwords()).toEqual({ store: 'one', key: 'two' });
    expect(debuggable).toBe(false);
    expect(generated['obj-android/ant/app/BuildConfig.java']).toContain('DEBUG = false');
    expect((await read(files)).apk()).toMatchObject({ proguardFiles: [], signing: undefined });
  });

  test('is not shrunk if its manifest makes it debuggable', async () => {
    const files = { 'AndroidManifest.xml': manifest('<application android:debuggable="true"/>', 'package="a.b"') };
    expect((await read(app(settings, files), { release: true })).apk()).toMatchObject({
      proguardFiles: [],
      debuggable: true,
    });
  });
});
