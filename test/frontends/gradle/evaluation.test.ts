import { describe, expect, test } from 'vitest';
import { gradleErrors, gradleTree, readGradle } from '../../rig/gradle.js';
import type { Files } from '../../rig/tree.js';

// Scripts whose effect on the APK is easy to miss. Each either has that effect or stops the build.

const treeOf = (script: string, files: Files = {}) =>
  gradleTree(script.replace(/^kts /, ''), files, { kotlin: script.startsWith('kts '), plugin: '8.10.1' });
const errorsOf = async (script: string) =>
  [...(await gradleErrors(treeOf(script))).matchAll(/error: (.*)/g)].map(([, message]) => message);

const SET = 'android.defaultConfig.versionName = "2.0"';
const JACOCO = 'kts apply(plugin = "jacoco")\n';

describe('the version is 2.0', () => {
  test.each([
    `task stamp { ${SET} }`,
    `task stamp(type: Copy) { from 'a'; into 'b'; version = '9'; ${SET} }`,
    `kts tasks.create("stamp") { ${SET} }`,
    `kts val stamp by tasks.creating { ${SET} }`,
    `kts tasks.register("stamp") { ${SET} }.get()`,
    `clean { ${SET} }`,
    `task stamp\ntasks.named('stamp') { ${SET} }`,
    `tasks.register('stamp') { ${SET} }\ntasks.all { }`,
    `tasks.whenTaskAdded { if (it.name == 'stamp') ${SET} }\ntask stamp`,
    'android.defaultConfig.versionName = 2.0',
    "android.defaultConfig { setProperty('versionName', '2.0') }",
    "android.defaultConfig.versionName = android.productFlavors ? '1' : '2.0'",
    'kts infix fun Int.dot(minor: Int) = "$this.$minor"\nval v by provider { 2 dot 0 }\nandroid.defaultConfig.versionName = v',
    `${SET}\ntask later { doLast { android.defaultConfig.versionName = '3' } }\ntasks.register('never') { android.defaultConfig.versionName = '4' }`,
    `ext.v = '1'\ntask stamp { v = '2.0' }\nandroid.defaultConfig.versionName = v`,
    `kts run { ${SET} }`,
    `plugins.withType(AppPlugin).configureEach { ${SET} }\nplugins.withType(LibraryPlugin) { android.defaultConfig.versionName = '3' }`,
    `android { testOptions { animationsDisabled true; defaultConfig { versionName '2.0' } } }`,
    `android { defaultConfig { lintOptions { error 'X'; versionName '2.0' } } }`,
    `${JACOCO}extensions.getByType(ApplicationExtension::class).apply { defaultConfig { versionName = "2.0" } }`,
    `${JACOCO}extensions.configure(ApplicationExtension::class.java) { defaultConfig.versionName = "2.0" }`,
    `${JACOCO}the(BaseExtension::class).defaultConfig.versionName = "2.0"`,
    `apply plugin: 'jacoco'\nextensions.android.defaultConfig.versionName = '2.0'`,
    `kts ${SET}\nextensions.findByType<LibraryExtension>()?.apply { defaultConfig.versionName = "3" }`,
    `kts fun Project.label() = if (name == "app") "2.0" else name\nandroid { defaultConfig { versionName = label() } }`,
    `kts fun app(block: ApplicationExtension.() -> Unit) = android { block() }\napp { defaultConfig { versionName = "2.0" } }`,
    `kts var v by extra("1")\nv = "2.0"\nandroid.defaultConfig.versionName = extra["v"] as String`,
    `kts var versionName = "1"\nandroid { defaultConfig { versionName = "2.0" } }`,
    `def v = '1'\ndef later = provider { v }\nv = '2.0'\nandroid.defaultConfig.versionName = later.get()`,
    `${SET}\nandroid.applicationVariants.each { it.outputs.each { it.versionNameOverride = '3' } }`,
    `afterEvaluate { android.applicationVariants.each { it.outputs.each { it.versionNameOverride = '2.0' } } }`,
    `${SET}\nandroid.buildTypes.debug { versionNameSuffix '-x'; initWith android.buildTypes.release }`,
    `android.buildTypes.findAll { true }.versionNameSuffix = '.0'\nandroid.defaultConfig.versionName = '2'`,
    `def getVersionName() { '1' }\nandroid.defaultConfig { versionName getVersionName() ?: '2.0' }`,
    `ext.versionName = '1'\nandroid.defaultConfig { versionName versionName ?: '2.0' }`,
    'android.defaultConfig.versionName = version',
    "import groovy.json.JsonSlurper\nandroid.defaultConfig.versionName new JsonSlurper().parse(file('package.json')).version",
    'android.defaultConfig.versionName = System.getProperty("release")',
  ])('after %j', async (script) => {
    const tree = treeOf(script, {
      'gradle.properties': 'version=2.0\nsystemProp.release=2.0',
      'app/package.json': '{"version": "2.0"}',
    });
    expect((await readGradle(tree)).app.versionName).toBe('2.0');
  });
});

test.each(['play', 'licensee', 'kotlin', 'java', 'jacoco', 'base', 'application', 'first', 'second'])(
  'a flavor, a source set, a key and a build type may be named %s',
  async (name) => {
    const flavored = treeOf(
      `apply plugin: 'jacoco'
      android { flavorDimensions 'store'
        signingConfigs { ${name} { storeFile file('own.jks'); storePassword 'secret'; keyAlias 'own' } }
        productFlavors { ${name} { versionName '2.0'; signingConfig signingConfigs.${name} } }
        sourceSets { ${name} { assets.srcDirs = ['own'] } } }`,
      { 'app/own/a': '', 'app/own.jks': '' },
    );
    const { app } = await readGradle(flavored, { variant: `${name}Release` });
    expect([app.versionName, app.assetDirs]).toEqual(['2.0', [flavored.path('app/own')]]);
    const typed = treeOf(`android.buildTypes { ${name} { applicationIdSuffix '.own' } }`);
    expect((await readGradle(typed, { variant: name })).app.applicationId).toBe('org.example.own');
  },
);

describe('the build stops', () => {
  test.each([
    [`${JACOCO}jacoco { ${SET} }`, /decides versionName/],
    [`${JACOCO}runCatching { ${SET} }`, /decides versionName/],
    [`${JACOCO}typealias App = ApplicationExtension\nthe<App>().namespace = "a.b"`, /decides what the<App> does/],
    ["android.sourceSets.findByName('debug')?.setRoot('x')", /decides what android.sourceSets.findByName does/],
    [`${JACOCO}configureFlavors(project)`, /does not know what configureFlavors does/],
    [`${JACOCO}dependencies { wearApp(files("w.apk")) }`, /does not know what wearApp does/],
    [`tasks.withType(Test).configureEach { ${SET} }`, /decides versionName/],
    [
      'kts providers.exec { }.standardOutput.asText.get().let { android.defaultConfig.versionName = it }',
      /decides versionName/,
    ],
    ['def f(t) { t.versionNameSuffix = "x" }\nandroid.buildTypes.all(this.&f)', /runs code/],
    ['android.buildTypes.all(new Action() { void execute(t) { t.versionNameSuffix = "x" } })', /runs code/],
    ['android.defaultConfig(Helper.action())', /decides what android.defaultConfig does/],
    [
      'def type = android.buildTypes.asMap["debug"]\ntype.applicationIdSuffix = ".x"',
      /decides what applicationIdSuffix does/,
    ],
    ['android.defaultConfig."${Helper.key()}" = 1', /decides what this statement does/],
    ['def jars = fileTree("libs")\njars.exclude(Helper.pattern())', /decides what exclude does/],
    ['def c = { versionName "2" }\nc.delegate = android.defaultConfig', /runs code/],
    ['androidComponents.beforeVariants { it.debuggable = false }', /runs code/],
    ["afterEvaluate { android.defaultConfig.resValue 'string', 'a', 'b' }", /has made its variants by now/],
    [
      'kts val versionCode = 3\nandroid { defaultConfig { this.versionCode = versionCode } }',
      /names both a variable and a setting/,
    ],
    [
      'kts apply(plugin = "org.jetbrains.kotlin.plugin.compose")\ncomposeCompiler { stabilityConfigurationFiles.add(file("a")) }',
      /option of the Compose compiler/,
    ],
    ['composeCompiler { includeSourceInformation = false }', /composeCompiler is set, but its plugin is not applied/],
    ["android.buildFeatures.viewBinding = 'yes'", /viewBinding must be true or false, not the text 'yes'/],
    ["android.buildTypes.debug.debuggable = 'false'", /debuggable must be true or false, not the text 'false'/],
    ['android.buildFeatures.buildConfig = 1', /buildConfig must be true or false, not 1/],
    ["android.defaultConfig.vectorDrawables.generatedDensities = ['hdip']", /unknown density 'hdip'/],
    ["task fetch { exec { commandLine 'make' } }", /exec runs code/],
  ])('at %j', async (script, message) => {
    expect(await errorsOf(script)).toEqual([expect.stringMatching(message)]);
  });
});

describe('a task that the APK waits for', () => {
  test.each([
    ['downloadLatestRules', 'task downloadLatestRules\npreBuild.dependsOn downloadLatestRules'],
    ['generateBuildInformation', "preBuild.dependsOn tasks.named('generateBuildInformation')"],
    ['x', "preBuild.dependsOn += 'x'"],
    ['x', 'kts tasks.named("preBuild") { dependsOn.add("x") }'],
    ['x', "tasks.configureEach { if (name == 'mapDebugSourceSetPaths') setDependsOn(['x']) }"],
    ['checkData', "task checkData { doLast { file('src/main/assets/a').text = '' } }\npreBuild.dependsOn checkData"],
    ['checkData', "task checkData(dependsOn: 'fetch')\npreBuild.dependsOn checkData"],
    ['lintData', 'kts tasks.register<Exec>("lintData")\ntasks.preBuild { dependsOn("lintData") }'],
    ['check', "check.dependsOn 'fetch'\npreBuild.dependsOn check"],
    ['formatStrings', "preBuild.dependsOn 'formatStrings'"],
  ])('stops the build if it is %s, as in %j', async (name, script) => {
    expect(await errorsOf(script)).toEqual([`the build needs the task ${name}, and droidpkg runs no tasks`]);
  });

  test.each([
    ['ktlintCheck', ''],
    ['style', "tasks.register('style', Checkstyle) { source 'src' }"],
    ['tidy', "task tidy(type: JavaExec) { mainClass.set('com.pinterest.ktlint.Main') }"],
    ['hooks', "tasks.register('hooks', Copy) { from 'tools'; into rootProject.file('.git/hooks') }"],
    ['checkKeys', "task checkKeys { doLast { if (!file('keys').exists()) throw new GradleException('no keys') } }"],
  ])('is skipped if it is %s, which only checks', async (name, script) => {
    const { details } = await readGradle(treeOf(`preBuild.dependsOn '${name}'\n${script}`));
    expect(details).toContain(`app/build.gradle:3: skipped the task ${name}`);
  });
});

test("the Compose compiler's switches reach it", async () => {
  const script = `apply plugin: 'kotlin-android'; apply plugin: 'org.jetbrains.kotlin.plugin.compose'
    composeCompiler { includeSourceInformation = false; enableStrongSkippingMode.set(false); reportsDestination = file('r') }`;
  const plugins = `plugins { id 'com.android.application' version '8.10.1' apply false
    id 'org.jetbrains.kotlin.android' version '2.2.21' apply false }`;
  const { app } = await readGradle(treeOf(script, { 'build.gradle': plugins, 'app/src/main/java/A.kt': '' }));
  expect(app.kotlin?.flags.join(' ').replaceAll('plugin:androidx.compose.compiler.plugins.kotlin:', '')).toBe(
    '-P sourceInformation=false -P featureFlag=-StrongSkipping',
  );
});

test('UTF-8 in gradle.properties is read as Gradle reads it, with a warning where it reaches the APK', async () => {
  const files = { 'gradle.properties': 'label=Café\nunused=Grüße\nescaped=Caf\\u00e9' };
  const { app, warnings } = await readGradle(
    treeOf('android.defaultConfig { versionName label; manifestPlaceholders.a = escaped }', files),
  );
  expect([app.versionName, app.placeholders['a']]).toEqual(['CafÃ©', 'Café']);
  expect(warnings).toEqual([
    'versionName has garbled text: gradle.properties is in UTF-8, and Gradle reads it as Latin-1',
  ]);
});
