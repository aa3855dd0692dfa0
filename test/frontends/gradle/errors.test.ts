import { describe, expect, test } from 'vitest';
import { gradleErrors, gradleTree, readGradle } from '../../rig/gradle.js';

const firstLines = (errors: string) => errors.split('\n').filter((line) => / ?error: /.test(line));

describe('what may change the APK', () => {
  const script = `apply plugin: 'org.example.weaver'
def commit() { 'git rev-parse HEAD'.execute().text.trim() }
def built = System.currentTimeMillis()
android.defaultConfig {
  versionName "1-\${commit()}"
  versionCode built.intdiv(1000)
}
task fetchData { doLast { println 'fetching' } }
preBuild.dependsOn fetchData
weaver { level = 3 }
`;

  test('is reported all at once, each with its remedy', async () => {
    expect(await gradleErrors(gradleTree(script))).toMatchInlineSnapshot(`
      "app/build.gradle:3:1: error: droidpkg cannot run the plugin org.example.weaver, which may change the APK
        3 | apply plugin: 'org.example.weaver'
          | ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
        hint: if the APK can do without it, add "org.example.weaver" to ignore under [gradle] in droidpkg.toml
      app/build.gradle:5:13: error: System.currentTimeMillis() is known only by running code, and it decides versionCode
        5 | def built = System.currentTimeMillis()
          |             ^^^^^^^^^^^^^^^^^^^^^^^^^^
      app/build.gradle:8:3: note: it is used here
        8 |   versionCode built.intdiv(1000)
          |   ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
        hint: give its value in droidpkg.toml, under [gradle.values]: "System.currentTimeMillis()" = "..."
      app/build.gradle:7:20: error: commit() is known only by running code, and it decides versionName
        7 |   versionName "1-\${commit()}"
          |                    ^^^^^^^^
        hint: give its value in droidpkg.toml, under [gradle.values]: "commit()" = "..."
      app/build.gradle:11:1: error: the build needs the task fetchData, and droidpkg runs no tasks
        11 | preBuild.dependsOn fetchData
           | ^^^^^^^^^^^^^^^^^^^^^^^^^^^^
        hint: make its files before the build, in a source folder; if the APK can do without it, add "fetchData" to ignore under [gradle] in droidpkg.toml
      "
    `);
  });

  test('is settled by those remedies', async () => {
    const tree = gradleTree(script, {
      'droidpkg.toml': `[gradle]\nignore = ["org.example.weaver", "fetchData"]
        [gradle.values]\n"commit()" = { env = "SHA" }\n"System.currentTimeMillis( )" = 5000`,
    });
    expect(await gradleErrors(tree)).toMatchInlineSnapshot(`
      "droidpkg.toml:4:1: error: droidpkg.toml takes commit() from SHA, which is not set
        4 | "commit()" = { env = "SHA" }
          | ^^^^^^^^^^
        hint: set SHA, or add default = "..." beside env
      "
    `);
    const { app, details } = await readGradle(tree, { env: { SHA: 'abc' } });
    expect(app).toMatchObject({ versionName: '1-abc', versionCode: { code: 5 } });
    expect(details).toContain('app/build.gradle:11: skipped fetchData, as droidpkg.toml says');
  });

  test.each([
    ["apply plugin: 'com.google.devtools.ksp'", 'droidpkg does not support KSP'],
    ["apply plugin: 'kotlin-kapt'", 'droidpkg does not support kapt'],
    ["apply plugin: 'dagger.hilt.android.plugin'", 'droidpkg does not support Hilt'],
    ['android.buildFeatures.dataBinding true', 'droidpkg does not support data binding'],
    ["android { externalNativeBuild { cmake { path 'x' } } }", 'droidpkg does not compile C or C++'],
    ['android.newThing.level = 1', 'droidpkg does not know what newThing does here'],
    ['android.buildTypes { debug { newThing { } } }', 'droidpkg does not know what newThing does here'],
    ["dependencies { implementaton 'a:b:1' }", 'droidpkg does not know what implementaton does here'],
    [
      'android.applicationVariants.all { it.registerJavaGeneratingTask(null) }',
      'droidpkg does not know what registerJavaGeneratingTask does here',
    ],
    [
      "tasks.whenTaskAdded { if (it.name == 'mergeDebugAssets') it.doLast { } }",
      'doLast adds code to a task that makes the APK',
    ],
    [
      'gradle.taskGraph.whenReady { graph -> graph.allTasks.each { it.enabled = false } }',
      'droidpkg cannot tell what this does to the tasks that make the APK',
    ],
    [
      'gradle.taskGraph.whenReady { def last = it.allTasks.last(); last.doLast { } }',
      'it.allTasks.last() is known only by running code, and it decides what doLast does',
    ],
    ['task copyIn { preBuild.dependsOn it }', 'the build needs the task copyIn, and droidpkg runs no tasks'],
    [
      "tasks.register('copyIn').with { tasks.named('preBuild') { dependsOn 'copyIn' } }",
      'the build needs the task copyIn, and droidpkg runs no tasks',
    ],
    ["file('src/main/assets/a').text = 'x'", 'file writes a file, which may change the APK'],
    ["exec { commandLine 'make' }", 'exec runs code, which may change the APK'],
    ['Helper.configure(project)', 'Helper.configure runs code, which may change the APK'],
    ["apply from: 'https://example.org/a.gradle'", 'droidpkg does not download build scripts'],
    [
      'configurations.all { resolutionStrategy.eachDependency { } }',
      'droidpkg cannot follow rules that rewrite dependencies',
    ],
    [
      "if (new Date().hours) dependencies { api 'a:b:1' }",
      'new Date().hours is known only by running code, and it decides what api does',
    ],
    [
      "if (new Date().hours) apply plugin: 'kotlin-android'",
      'new Date().hours is known only by running code, and it decides what apply does',
    ],
    [
      'if (new Date().hours) android.defaultConfig.minSdk 9',
      'new Date().hours is known only by running code, and it decides minSdk',
    ],
    ['dependencies { api "a:b:$nowhere" }', 'nowhere is not defined, and it decides what api does'],
  ])('includes %s', async (line, message) => {
    expect(firstLines(await gradleErrors(gradleTree(line))).map((error) => error.replace(/:\d+: error/, ''))).toEqual([
      `app/build.gradle:3: ${message}`,
    ]);
  });

  test.each([
    ['shaders', 'shaders/sky.frag', '8.13.2', '9.0.0', 'shaders, such as sky.frag'],
    ['renderScript', 'rs/blur.rs', '7.4.2', '8.0.0', 'renderscript, such as blur.rs'],
  ])('includes sources for %s, while that feature is on', async (feature, file, onIn, offIn, what) => {
    const tree = (plugin: string, script = '') => gradleTree(script, { [`app/src/main/${file}`]: '' }, { plugin });
    for (const refused of [tree(onIn), tree(offIn, `android.buildFeatures.${feature} = true`)])
      expect(await gradleErrors(refused)).toContain(`error: droidpkg cannot compile ${what}`);
    for (const built of [tree(offIn), tree(onIn, `android.buildFeatures.${feature} = false`)])
      expect((await readGradle(built)).app.name).toBe('app-debug');
  });
});

test('what cannot change this variant is skipped, and listed', async () => {
  const tree = gradleTree(`apply plugin: 'com.diffplug.spotless'
spotless { java { anything() } }
android {
  lint { abortOnError false }
  signingConfigs { release { storeFile file('k'); storePassword System.console().readLine() } }
  buildTypes.release { signingConfig signingConfigs.release; versionNameSuffix "\${new Date()}"; newThing true }
}
task docs(type: Exec) { commandLine 'make' }
preBuild.dependsOn 'spotlessApply'
tasks.whenTaskAdded { if (it.name.contains('Release')) it.dependsOn docs }
`);
  expect((await readGradle(tree)).details).toMatchInlineSnapshot(`
    [
      "reading the Gradle files",
      "app/build.gradle:3: skipped the plugin com.diffplug.spotless",
      "app/build.gradle:4: skipped spotless",
      "app/build.gradle:6: skipped lint",
      "app/build.gradle:10: skipped the task docs",
      "app/build.gradle:11: skipped the task spotlessApply",
    ]
  `);
  expect(firstLines(await gradleErrors(tree, { release: true }))).toMatchInlineSnapshot(`
    [
      "app/build.gradle:7:65: error: System.console().readLine() is known only by running code, and it decides the signing key's storePassword",
      "app/build.gradle:8:97: error: droidpkg does not know what newThing does here",
      "app/build.gradle:12:56: error: the build needs the task docs, and droidpkg runs no tasks",
    ]
  `);
});

describe('a mistake', () => {
  test('in the syntax', async () => {
    expect(await gradleErrors(gradleTree('dependencies {\n  api("a:b:1"\n}'))).toMatchInlineSnapshot(`
      "app/build.gradle:5:1: error: expected ',' or ')', but found '}'
        5 | }
          | ^
        hint: if Gradle accepts this Groovy, write it more plainly, and please report it
      "
    `);
    expect(await gradleErrors(gradleTree('android {\n  val a = "x\n}', {}, { kotlin: true }))).toMatchInlineSnapshot(`
      "app/build.gradle.kts:4:11: error: this string never ends
        4 |   val a = "x
          |           ^
        hint: if Gradle accepts this Kotlin, write it more plainly, and please report it
      "
    `);
  });

  test('in a name', async () => {
    expect(await gradleErrors(gradleTree('android.defaultConfig { versonCode 3 }'))).toMatchInlineSnapshot(`
      "app/build.gradle:3:25: error: droidpkg does not know what versonCode does here
        3 | android.defaultConfig { versonCode 3 }
          |                         ^^^^^^^^^^^^
        hint: did you mean versionCode? if the APK can do without it, add "versonCode" to ignore under [gradle] in droidpkg.toml
      "
    `);
    expect(await gradleErrors(gradleTree(''), { variant: 'relese' })).toMatchInlineSnapshot(`
      "error: there is no variant 'relese'
        hint: did you mean release?
      "
    `);
    expect(await gradleErrors(gradleTree('dependencies { api libs.gone }', { 'gradle/libs.versions.toml': '' })))
      .toMatchInlineSnapshot(`
      "app/build.gradle:3:20: error: libs.gone is not in the version catalog, and it decides what api does
        3 | dependencies { api libs.gone }
          |                    ^^^^^^^^^
        hint: correct that, or give its value in droidpkg.toml, under [gradle.values]: "libs.gone" = "..."
      "
    `);
  });

  test('that would stop Gradle too', async () => {
    expect(await gradleErrors(gradleTree("new Properties().load(new FileInputStream(file('keys')))")))
      .toMatchInlineSnapshot(`
      "app/build.gradle:3:23: error: the build script fails: app/keys does not exist
        3 | new Properties().load(new FileInputStream(file('keys')))
          |                       ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
        hint: Gradle would stop here too; give the script what it needs
      "
    `);
  });

  test('in the [gradle] table', async () => {
    const text = '[gradle]\nignores = []\n[gradle.values]\next.hash = "a"\nb = { env = "B", default = true }\n';
    expect(await gradleErrors(gradleTree('', { 'droidpkg.toml': text }))).toMatchInlineSnapshot(`
      "droidpkg.toml:2:1: error: unknown key ignores
        2 | ignores = []
          | ^^^^^^^
        hint: did you mean ignore?
      droidpkg.toml:4:1: error: ext must be a string, an integer, a boolean or a table with env
        4 | ext.hash = "a"
          | ^^^
        hint: for example: "gitHash()" = { env = "COMMIT" }, with the whole key in quotes
      droidpkg.toml:5:28: error: default must be a string or an integer
        5 | b = { env = "B", default = true }
          |                            ^^^^
        hint: put the value in quotes
      "
    `);
  });

  test('between projects', async () => {
    const library = (other: string) => `apply plugin: 'java'\ndependencies { api project(':${other}') }`;
    const tree = gradleTree("dependencies { api project(':a') }", {
      'settings.gradle': "include 'app', 'a', 'b'",
      'a/build.gradle': library('b'),
      'b/build.gradle': library('a'),
    });
    expect(await gradleErrors(tree)).toMatchInlineSnapshot(`
      "b/build.gradle:2:16: error: these projects depend on each other: a -> b -> a
        2 | dependencies { api project(':a') }
          |                ^^^^^^^^^^^^^^^^^
        hint: take one of the dependencies out
      "
    `);
  });
});

test.each([
  ['while (true) {}', 'this build script takes more than 2000000 steps'],
  ['def f() { f() }; f()', 'this build script nests its calls too deeply'],
  ["def s = 'x'; while (true) s += s", 'this build script makes a value that is too large'],
  ['def l = []; l << l; version = "$l"', 'a build script makes a value that is too large, or that holds itself'],
])('evaluation is bounded: %s', async (line, message) => {
  expect(firstLines(await gradleErrors(gradleTree(line)))).toEqual([expect.stringContaining(message)]);
});

test('a script that applies itself is stopped', async () => {
  const tree = gradleTree("apply from: 'again.gradle'", { 'app/again.gradle': "apply from: 'again.gradle'" });
  expect(await gradleErrors(tree)).toContain('error: this build script nests its calls too deeply');
});

test("a script reaches nothing of JavaScript's", async () => {
  const tree = gradleTree(
    "android.defaultConfig.versionName = ''.constructor.constructor('return process')().__proto__",
  );
  expect(await gradleErrors(tree)).toContain('is known only by running code, and it decides versionName');
});
