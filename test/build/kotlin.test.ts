import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { unzip, zipEntries } from '../rig/apk.js';
import { jdkTool, JVM_FLAGS } from '../rig/java.js';
import { under } from '../rig/makers.js';
import { type BuildReport, readFolder, tempTree, Tree } from '../rig/tree.js';
import { app, builtApk, failure, library, readBuilt, testTree, warnings } from './apps.js';

const words = (word: string) => `package org.example.core

const val MARK = "!"

fun word() = listOf("${word}").map { it.trim() }.first()

internal fun hidden() = 1
`;

const inline = (times: number) => `package org.example.core

inline fun repeated(crossinline text: () -> String) = object : Any() {
  override fun toString() = text().repeat(${times})
}.toString()
`;

const PROJECT = {
  ...app("ANDROID_DEPENDENCIES += ['../core']\nANDROID_BUILD_CONFIG = True", {
    'src/org/example/app/Greeter.kt': `package org.example.app

import org.example.core.*

class Greeter {
  val label = R.string.app_name
  fun show(screen: android.app.Activity) { screen.findViewById<android.widget.TextView>(1).text = "hi" }
  fun greet() = repeated { word() } + Run.name() + MARK + BuildConfig.BUILD_TYPE
}

internal fun secret() = 42
`,
    'src/org/example/app/Run.java': `package org.example.app;

public class Run {
  static String name() { return "Java"; }

  public static void main(String[] args) { System.out.print(new Greeter().greet()); }
}
`,
  }),
  ...library('core', '', { 'src/Words.kt': words('hi'), 'src/Inline.kt': inline(2) }),
  ...under('tests', {
    'moz.build': `ANDROID_APK_NAME = 'tests'
ANDROID_APK_PACKAGE = 'org.example.tests'
ANDROID_INSTRUMENTATION_TARGET = '../app'
JAVA_SOURCE_DIRS += ['src']`,
    'src/Check.kt': 'package org.example.tests\n\nfun check() = org.example.app.secret()\n',
  }),
  'moz.build': "DIRS += ['app', 'core', 'tests']",
};

const compiled = ({ tasks }: BuildReport) => tasks.ran.filter((name) => /^(kotlin|javac):/.test(name)).sort();

async function greeting(report: BuildReport) {
  const classPath = builtApk(report).classpath!.join(delimiter);
  return (await execa(jdkTool('java'), [...JVM_FLAGS, '-cp', classPath, 'org.example.app.Run'])).stdout;
}

describe('an app of Kotlin and Java, its Kotlin library and its tests', () => {
  const tree = new Tree(PROJECT);
  let first: BuildReport;
  beforeAll(async () => void (first = await tree.build('--keep-intermediates')));
  afterAll(() => tree.remove());

  test('each language uses the other, and the APK holds both and the standard library', async () => {
    expect(warnings(first)).toBe('\n');
    expect(await greeting(first)).toBe('hihiJava!debug');
    const apk = await readBuilt(first);
    expect(apk.classNames).toEqual(
      expect.arrayContaining([
        'org.example.app.Greeter',
        'org.example.app.Run',
        'org.example.core.WordsKt',
        'kotlin.Unit',
      ]),
    );
    expect(apk.dangling).toEqual([]);
    expect(tree.read('droidpkg.lock')).not.toContain('compiler');
  });

  test("tests use the app's internal declarations, and hold no second standard library", async () => {
    const { classNames } = await readBuilt(first, 'tests');
    expect(classNames.filter((name) => !/\.R\b/.test(name))).toEqual(['org.example.tests.CheckKt']);
  });

  test("an AAR's classes.jar tells Kotlin where its top-level functions are", async () => {
    writeFileSync(tree.path('classes.jar'), unzip(tree.path('obj-android/dist/aar/core.aar'), 'classes.jar'));
    expect(Object.keys(await zipEntries(tree.path('classes.jar')))).toEqual([
      'META-INF/core.kotlin_module',
      'org/example/core/InlineKt$repeated$1.class',
      'org/example/core/InlineKt.class',
      'org/example/core/WordsKt.class',
    ]);
  });

  test('a new body compiles its module alone', async () => {
    tree.write({
      'core/src/Words.kt': words('ho').replace('fun word', '\n\nfun word').replace('.first', '.filter { true }.first'),
    });
    const report = await tree.build('--keep-intermediates');
    expect(compiled(report)).toEqual(['kotlin:core']);
    expect(await greeting(report)).toBe('hohoJava!debug');
  });

  test('a new body of an inline function compiles its callers too', async () => {
    tree.write({ 'core/src/Inline.kt': inline(3) });
    const report = await tree.build('--keep-intermediates');
    expect(compiled(report)).toEqual(['kotlin:app', 'kotlin:core', 'kotlin:tests']);
    expect(await greeting(report)).toBe('hohohoJava!debug');
  });

  test('a clean build in another folder gives the same bytes', async () => {
    const other = tempTree(readFolder(tree.root, /^obj-android/), 'else where');
    // The same debug key.
    await other.build();
    for (const file of ['apk/app.apk', 'apk/tests.apk', 'aar/core.aar']) {
      const bytesIn = (each: Tree) => readFileSync(each.path('obj-android/dist', file));
      expect(bytesIn(other).equals(bytesIn(tree)), file).toBe(true);
    }
  });

  test('a cached build needs no compiler', async () => {
    tree.write({ 'obj-android': null });
    expect(compiled(await tree.build('--offline'))).toEqual([]);
  });

  test("errors point at the source, and another module's internal declarations are out of reach", async () => {
    tree.write({
      'obj-android': null,
      'app/src/Bad.kt': 'val a: Int = "one"\nval b = org.example.core.hidden()\n\tval c = nowhere\n',
    });
    expect(await failure(tree)).toMatchInlineSnapshot(`
      "
      app/src/Bad.kt:1:14: error: initializer type mismatch: expected 'Int', actual 'String'
        1 | val a: Int = "one"
          |              ^^^^^
        hint: change the value or the declaration so that the types agree
      app/src/Bad.kt:2:26: error: cannot access 'fun hidden(): Int': it is internal in file
        2 | val b = org.example.core.hidden()
          |                          ^^^^^^
        hint: only its own module and the tests of that can use it; make it public
      app/src/Bad.kt:3:10: error: unresolved reference 'nowhere'
        3 | 	val c = nowhere
          | 	        ^^^^^^^
        hint: check its spelling and its import, and that the module depends on the library that has it
      "
    `);
  });
});

test("Kotlin sees Android's public API, and in a moz.build tree its hidden APIs with a warning", async () => {
  const source = (more: string) => `package org.example.app
fun keys() = java.util.concurrent.ConcurrentHashMap<String, String>().keys.size + StringBuilder("a").length
fun title(host: android.app.Activity) = host.findViewById<android.widget.TextView>(android.R.id.title).text
${more}`;
  const path = 'src/org/example/app/Api.kt';
  const tree = testTree(app(`ANDROID_MIN_SDK = 24`, { [path]: source('') }));
  expect(warnings(await tree.build()).trim()).toBe('');
  tree.write({
    [`app/${path}`]: source(
      'fun name() = android.os.SystemProperties.get("name")\nfun pop(all: MutableList<Int>) = all.removeLast()',
    ),
  });
  const report = await tree.build();
  expect(warnings(report)).toMatch(/Api.kt:4:\d+: warning: this uses Android's hidden APIs/);
  expect(warnings(report)).toContain('org.example.app.ApiKt calls removeFirst or removeLast of a list');
  expect(unzip(builtApk(report).path, 'classes.dex').toString('latin1')).not.toContain('KeySetView');
});

test('the Compose, Parcelize and serialization plugins write their code', async () => {
  const settings = `KOTLIN_PLUGINS += ['compose', 'parcelize', 'serialization']
ANDROID_COMPILE_ONLY_DEPENDENCIES += [
    'androidx.compose.runtime:runtime:1.7.6',
    'org.jetbrains.kotlinx:kotlinx-serialization-core:1.9.0',
]`;
  const source = `package org.example.app

@kotlinx.parcelize.Parcelize
@kotlinx.serialization.Serializable
class Note(val text: String) : android.os.Parcelable

@androidx.compose.runtime.Composable
fun Screen() {}
`;
  const tree = testTree(app(settings, { 'src/Note.kt': source }));
  tree.plantedFaults = /androidx\.compose\.runtime|kotlinx\.serialization/;
  const { classes } = await readBuilt(await tree.build());
  expect(classes['org.example.app.Note']?.fields).toContain('CREATOR:Landroid/os/Parcelable$Creator;');
  expect(classes).toHaveProperty(['org.example.app.Note$$serializer']);
  expect(classes['org.example.app.NoteKt']?.methods).toContain('Screen(Landroidx/compose/runtime/Composer;I)V');
});

test('a compiler from before JDK 17 runs, and its warnings are shown', async () => {
  const source = 'package org.example.app\n\nfun old(view: android.view.View) {\n  val unused = view.id\n}\n';
  const report = await testTree(app("KOTLIN_VERSION = '1.4.20'", { 'src/Old.kt': source })).build();
  expect((await readBuilt(report)).classNames).toContain('org.example.app.OldKt');
  expect(warnings(report)).toMatchInlineSnapshot(`
    "
    app/src/Old.kt:4:7: warning: variable 'unused' is never used
      4 |   val unused = view.id
        |       ^^^^^^
    "
  `);
});

test('mistakes in the Kotlin variables', async () => {
  const tree = testTree(app("KOTLIN_VERSION = 'latest'\nKOTLIN_PLUGINS += ['kapt']", { 'src/A.kt': '' }));
  expect(await failure(tree)).toMatchInlineSnapshot(`
    "
    app/moz.build:4:18: error: 'latest' is not a version of Kotlin
      4 | KOTLIN_VERSION = 'latest'
        |                  ^^^^^^^^
      hint: give one such as '2.2.21'
    app/moz.build:5:20: error: unknown Kotlin plugin 'kapt'
      5 | KOTLIN_PLUGINS += ['kapt']
        |                    ^^^^^^
      hint: use one of compose, parcelize, serialization
    "
  `);
});
