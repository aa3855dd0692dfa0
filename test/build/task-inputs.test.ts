import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { unzip } from '../rig/apk.js';
import { gradleTree } from '../rig/gradle.js';
import { aar, jar, manifest, under } from '../rig/makers.js';
import { type Files, tempTree } from '../rig/tree.js';
import { app, builtApk, javaClass, library, readBuilt, testTree } from './apps.js';

const classes = (...names: string[]): Files => Object.assign({}, ...names.map((name) => javaClass(name)));

test("a change that reaches code only through a prebuilt jar's class compiles and dexes that code again", async () => {
  const base = (type: string, defaults: string) => ({
    ...javaClass('org.example.core.Base', `public void send(${type} value) {}`),
    'org/example/core/Face.java': `package org.example.core; public interface Face { ${defaults} }`,
  });
  const plugin = {
    'ext/Plugin.java': 'package ext; public class Plugin extends org.example.core.Base {}',
    'ext/Wide.java': 'package ext; public interface Wide extends org.example.core.Face {}',
  };
  const tree = testTree({
    ...app("ANDROID_MIN_SDK = 21\nANDROID_DEPENDENCIES += ['../core', 'plugin.jar']", {
      'plugin.jar': await jar(plugin, { against: base('int', '') }),
      ...under('src', javaClass('org.example.app.Caller', 'void call() { new ext.Plugin().send(1); }')),
      'src/org/example/app/Own.java': 'package org.example.app; class Own implements ext.Wide {}',
    }),
    ...library('core', '', under('src', base('int', ''))),
  });
  await tree.build();
  tree.write(under('core/src', base('long', 'default void greet() {}')));
  const apk = await readBuilt(await tree.build());
  expect(apk.dangling).toEqual([]);
  expect(apk.classes['org.example.app.Own']!.methods).toContain('greet()V');
});

test("a library's tests, which are debuggable, do not put debug code into a release", async () => {
  const tree = testTree({
    ...app("ANDROID_DEPENDENCIES += ['../core']"),
    ...library('core', "TEST_DIRS += ['tests']", {
      ...under('src', javaClass('org.example.core.Sum', 'int of(int a) { int unused = a * 2; return a; }')),
      'tests/moz.build': `ANDROID_APK_NAME = 'core-tests'\nANDROID_APK_PACKAGE = 'org.example.tests'\nJAVA_SOURCE_DIRS += ['src']\n`,
      'tests/AndroidManifest.xml': manifest(),
      ...under('tests/src', classes('org.example.tests.SumTest')),
    }),
    'moz.build': "DIRS += ['core', 'app']\n",
  });
  const dex = async (...flags: string[]) =>
    unzip(builtApk(await tree.build('app', '--release', ...flags), 'app-unsigned').path, 'classes.dex');
  const withTests = await dex();
  expect(withTests.toString('latin1')).toContain('"compilation-mode":"release"');
  expect(withTests.equals(await dex('--disable-tests'))).toBe(true);
});

test("a folder in a processor's option is an input, and two checkouts share the compilation", async () => {
  const processor = `package gen;
import java.nio.file.*; import java.util.*; import javax.annotation.processing.*;
@SupportedAnnotationTypes("*") @SupportedOptions("schemas")
public class Schemas extends AbstractProcessor {
  public boolean process(Set<? extends javax.lang.model.element.TypeElement> types, RoundEnvironment round) {
    if (round.processingOver()) try (java.io.Writer out = processingEnv.getFiler().createSourceFile("Seen").openWriter()) {
      Path folder = Paths.get(processingEnv.getOptions().get("schemas"));
      out.write("class Seen { int " + Files.readAllLines(folder.resolve("1.json")).get(0) + "; }");
      Files.write(folder.resolve("2.json"), new byte[1]);
    } catch (java.io.IOException e) { throw new IllegalStateException(e); }
    return false;
  }
}`;
  const script = `android.defaultConfig.javaCompileOptions.annotationProcessorOptions.arguments += [schemas: "$projectDir/schemas".toString()]
dependencies { annotationProcessor files('gen.jar') }`;
  const files = under('app', {
    'gen.jar': await jar({
      'gen/Schemas.java': processor,
      'META-INF/services/javax.annotation.processing.Processor': 'gen.Schemas',
    }),
    'schemas/1.json': 'first',
    ...under('src/main/java', classes('org.example.A')),
  });
  const first = gradleTree(script, files).shareCache();
  await first.build();
  const second = gradleTree(script, { ...files, 'app/schemas/2.json': readFileSync(first.path('app/schemas/2.json')) });
  expect((await second.shareCache().build()).tasks.ran.filter((name) => name.startsWith('javac'))).toEqual([]);
  second.write({ 'app/schemas/1.json': 'second' });
  expect((await readBuilt(await second.build(), 'app-debug')).classes['Seen']!.fields).toEqual(['second:I']);
});

test('R8 follows the rules of every kind of part, reads what they name, and writes nothing into the sources', async () => {
  const keep = (name: string) => `-keep class ${name}\n`;
  const TOOLS = 'META-INF/com.android.tools';
  const injected = (name: string) => jar({ ...classes(name) });
  const tree = tempTree({
    ...app(
      "ANDROID_PROGUARD_FILES += ['rules.pro']\nANDROID_DEPENDENCIES += ['../model', 'plain.jar', 'aimed.jar', 'aimed.aar']",
      {
        'rules.pro': '-include more/more.pro\n-libraryjars libs/vendor.jar\n-injars libs/in.jar\n-keep class in.*\n',
        'more/more.pro': '-dontobfuscate -printseeds seeds.txt\n@last.pro',
        'more/last.pro': '-printusage usage.txt',
        'libs/vendor.jar': await jar(classes('vendor.Base')),
        'libs/in.jar': await injected('in.First'),
        'plain.jar': await jar(
          {
            'plain/Kept.java': 'package plain; public class Kept extends vendor.Base {}',
            'META-INF/proguard/a.pro': `${keep('plain.Kept')}-printconfiguration all.txt`,
          },
          { against: classes('vendor.Base') },
        ),
        'aimed.jar': await jar({
          ...classes('aimed.Kept', 'aimed.Old', 'aimed.Legacy'),
          [`${TOOLS}/r8-from-1.6.0/a.pro`]: keep('aimed.Kept'),
          [`${TOOLS}/r8-upto-1.6.0/a.pro`]: keep('aimed.Old'),
          'META-INF/proguard/a.pro': keep('aimed.Legacy'),
        }),
        'aimed.aar': await aar('org.example.aimed', {
          'classes.jar': await jar({ ...classes('aar.Kept', 'aar.Legacy'), [`${TOOLS}/r8/a.pro`]: keep('aar.Kept') }),
          'proguard.txt': keep('aar.Legacy'),
        }),
      },
    ),
    ...library('model', "JAVA_RESOURCE_DIRS += ['resources']", {
      ...under('src', classes('model.Kept', 'model.Unused')),
      'resources/META-INF/proguard/model.pro': keep('model.Kept'),
    }),
  });
  const kept = async () =>
    (await readBuilt(await tree.build('--release'), 'app-unsigned')).classNames
      .filter((name) => !name.startsWith('org.example'))
      .sort();
  expect(await kept()).toEqual(['aar.Kept', 'aimed.Kept', 'in.First', 'model.Kept', 'plain.Kept']);
  const reports = ['seeds.txt', 'usage.txt', 'all.txt'].flatMap((name) => [name, `app/${name}`, `app/more/${name}`]);
  expect(reports.filter((path) => existsSync(tree.path(path)))).toEqual([]);

  tree.write({ 'app/libs/in.jar': await injected('in.Second') });
  expect(await kept()).toContain('in.Second');
});
