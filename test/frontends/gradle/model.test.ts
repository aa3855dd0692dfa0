import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Apk, Library, SigningKey } from '../../../src/model/project.js';
import { digestOf } from '../../../src/support/digest.js';
import { listFiles } from '../../../src/support/files.js';
import { describeDependency, gradleTree, MANIFEST, readGradle } from '../../rig/gradle.js';
import { tempTree } from '../../rig/tree.js';

const fieldsOf = (module: Apk | Library) =>
  Object.fromEntries(module.buildConfig?.map(({ name, value }) => [name, value]) ?? []);

describe('variants', () => {
  const flavored = () =>
    gradleTree(
      `android {
        buildFeatures.buildConfig = true
        defaultConfig {
          applicationId 'org.example.notes'
          minSdkVersion 21
          targetSdkVersion 34
          versionCode 7
          versionName '1.0'
          manifestPlaceholders = [host: 'example.org', label: 'Notes']
          buildConfigField 'int', 'LIMIT', '10'
          resValue 'string', 'edition', 'Plain & simple'
        }
        flavorDimensions 'price', 'store'
        productFlavors {
          free { dimension 'price'; applicationIdSuffix 'free'; versionNameSuffix '-free' }
          paid { dimension 'price'; buildConfigField 'int', 'LIMIT', '99'; minSdk 23 }
          web { dimension 'store'; manifestPlaceholders.host = 'web.example.org'; minSdk 22 }
        }
        buildTypes {
          debug { applicationIdSuffix '.debug' }
          release { minifyEnabled true; shrinkResources true; proguardFiles getDefaultProguardFile('proguard-android.txt'), 'rules.pro' }
          staging { initWith debug; versionNameSuffix '-rc'; matchingFallbacks = ['debug'] }
        }
      }
      dependencies { paidImplementation 'a:paid:1'; debugImplementation 'a:debug:1'; implementation 'a:all:1' }`,
      {
        'app/rules.pro': '',
        'app/src/free/AndroidManifest.xml': MANIFEST,
        'app/src/debug/AndroidManifest.xml': MANIFEST,
        ...Object.fromEntries(
          ['main', 'free', 'web', 'freeWeb', 'debug', 'freeWebDebug', 'paid'].map((set) => [
            `app/src/${set}/res/raw/a`,
            '',
          ]),
        ),
        'app/src/main/java/A.java': '',
        'app/src/paid/java/B.java': '',
      },
    );

  test('a plain build is every flavor of debug', async () => {
    const { modules, release } = await readGradle(flavored());
    expect([modules.map(({ name }) => name), release]).toEqual([['app-free-web-debug', 'app-paid-web-debug'], false]);
  });

  test('settings and source sets are layered in the order of the plugin', async () => {
    const tree = flavored();
    const { app, project } = await readGradle(tree, { variant: 'freeWebDebug' });
    expect(app).toMatchObject({
      applicationId: 'org.example.notes.free.debug',
      versionName: '1.0-free',
      versionCode: { code: 7 },
      minSdk: 22,
      targetSdk: 34,
      debuggable: true,
      signing: 'debug',
      placeholders: { host: 'web.example.org', label: 'Notes' },
      manifestOverlays: ['debug', 'free'].map((set) => tree.path(`app/src/${set}/AndroidManifest.xml`)),
      resDirs: [
        tree.path('obj-android/gradle/app-free-web-debug/res'),
        ...['freeWebDebug', 'debug', 'freeWeb', 'free', 'web', 'main'].map((set) => tree.path(`app/src/${set}/res`)),
      ],
      java: { sources: [tree.path('app/src/main/java/A.java')] },
    });
    expect(fieldsOf(app)).toMatchObject({
      BUILD_TYPE: '"debug"',
      FLAVOR: '"freeWeb"',
      FLAVOR_store: '"web"',
      LIMIT: '10',
    });
    expect(app.dependencies.map(describeDependency)).toEqual(['implementation a:debug:1', 'implementation a:all:1']);
    expect(project.generated.map(({ text }) => text)).toEqual([
      '<resources>\n  <string name="edition" translatable="false">Plain &#38; simple</string>\n</resources>\n',
    ]);
  });

  test('a release is shrunk with the default rules and its own, and has no key', async () => {
    const tree = flavored();
    const { app, release, project } = await readGradle(tree, { variant: 'paidWebRelease' });
    expect(app).toMatchObject({
      name: 'app-paid-web-release',
      minSdk: 23,
      minify: true,
      shrinkResources: true,
      debuggable: false,
    });
    expect([release, app.signing, fieldsOf(app)['LIMIT']]).toEqual([true, undefined, '99']);
    expect(app.proguardFiles[1]).toBe(tree.path('app/rules.pro'));
    expect(project.generated.find(({ path }) => path === app.proguardFiles[0])?.text).toMatch(/^-dontoptimize\n/);
  });

  test('initWith copies a build type, with its key', async () => {
    const { app, release } = await readGradle(flavored(), { variant: 'freeWebStaging' });
    expect([app.applicationId, app.versionName, app.signing, release]).toEqual([
      'org.example.notes.free.debug',
      '1.0-free-rc',
      'debug',
      false,
    ]);
  });

  test('the variant API may rename the APK, add fields, change the version and drop variants', async () => {
    const tree = gradleTree(`android {
      buildFeatures { buildConfig true }
      defaultConfig { versionCode 3; versionName '2' }
      flavorDimensions 'd'
      productFlavors { a { ext.offset = 100 }; b {}; c {} }
      variantFilter { if (it.flavors*.name.contains('b')) setIgnore(true) }
      applicationVariants.all { variant ->
        variant.buildConfigField 'String', 'ID', "\\"$variant.applicationId $variant.name\\""
        variant.outputs.all { output ->
          outputFileName = "notes-\${new Date()}.apk"
          output.versionCodeOverride = variant.versionCode + variant.productFlavors[0].offset
        }
      }
    }
    androidComponents {
      beforeVariants(selector().withFlavor('d', 'c')) { it.enable = false }
      onVariants(selector().withBuildType('debug')) { it.manifestPlaceholders.put('k', it.name) }
    }`);
    const { app, modules } = await readGradle(tree);
    expect(modules).toMatchObject([{ name: 'app-a-debug', versionCode: { code: 103 }, placeholders: { k: 'aDebug' } }]);
    expect(fieldsOf(app)['ID']).toBe('"org.example aDebug"');
  });

  test('tests are read only when they are asked for', async () => {
    const tree = gradleTree(
      `android.defaultConfig.testInstrumentationRunner 'org.example.Runner'
       dependencies { androidTestImplementation 'a:test:1'; testImplementation "a:unit:\${new Date()}" }`,
      { 'app/src/androidTest/java/T.java': '' },
    );
    expect((await readGradle(tree)).modules).toMatchObject([{ id: 'app-debug', dependencies: [] }]);
    const [, apk] = (await readGradle(tree, { variant: 'debugAndroidTest' })).modules;
    expect(apk).toMatchObject({
      name: 'app-debug-androidTest',
      role: 'test',
      testTarget: 'app-debug',
      applicationId: 'org.example.test',
      testRunner: 'org.example.Runner',
      signing: 'debug',
      java: { sources: [tree.path('app/src/androidTest/java/T.java')] },
    });
    expect(apk?.dependencies.map(describeDependency)).toEqual(['implementation a:test:1']);
  });
});

describe("the plugin's defaults", () => {
  test.each([
    [
      '3.4.1',
      {
        nonTransitiveR: false,
        finalIds: true,
        java: { level: 7 },
        targetSdk: 1,
        extractNativeLibs: true,
        dependencies: [],
      },
      true,
    ],
    ['7.4.2', { shrinkerMode: 'compatible', nonTransitiveR: false, finalIds: true, java: { level: 8 } }, true],
    [
      '8.0.0',
      { shrinkerMode: 'full', nonTransitiveR: true, finalIds: false, java: { level: 8, aidl: [] }, targetSdk: 1 },
      false,
    ],
    ['9.0.0', { shrinkerMode: 'strict', java: { level: 11 }, targetSdk: 35, kotlin: { version: '2.2.10' } }, false],
  ])('of version %s', async (plugin, expected, hasBuildConfig) => {
    const { app } = await readGradle(
      gradleTree('', { 'app/src/main/kotlin/A.kt': '', 'app/src/main/aidl/I.aidl': '' }, { plugin }),
    );
    expect(app).toMatchObject(expected);
    expect([app.buildConfig !== undefined, app.java.aidl.length > 0, app.kotlin !== undefined]).toEqual([
      hasBuildConfig,
      hasBuildConfig,
      plugin === '9.0.0',
    ]);
  });

  test("once let a build type's resources win over resValue", async () => {
    const files = { 'app/src/debug/res/raw/a': '', 'app/src/main/res/raw/a': '' };
    const tree = gradleTree("android.defaultConfig.resValue 'bool', 'b', 'true'", files, { plugin: '4.2.0' });
    const folders = ['app/src/debug/res', 'obj-android/gradle/app-debug/res', 'app/src/main/res'];
    expect((await readGradle(tree)).app.resDirs).toEqual(folders.map((folder) => tree.path(folder)));
  });

  test('give way to gradle.properties', async () => {
    const properties = 'android.nonTransitiveRClass=false\nandroid.nonFinalResIds = false\nandroid.builtInKotlin=false';
    const { app } = await readGradle(gradleTree('', { 'gradle.properties': properties }, { plugin: '9.1.0' }));
    expect(app).toMatchObject({ nonTransitiveR: false, finalIds: true, dependencies: [] });
  });

  test('an old project at the root takes its package and version from its manifest', async () => {
    const tree = tempTree({
      'build.gradle': `buildscript { ext.tools = '3.6.0'; dependencies { classpath "com.android.tools.build:gradle:$tools" } }
        apply plugin: 'android'
        android {
          compileSdkVersion 'android-28'
          buildTypes.debug.versionNameSuffix = '-dev'
          sourceSets.main { manifest.srcFile 'AndroidManifest.xml'; java { srcDirs = ['src']; exclude '**/old/**' }; res.srcDirs += 'more' }
        }`,
      'AndroidManifest.xml': `<manifest xmlns:a="http://schemas.android.com/apk/res/android" package="org.old" a:versionName="3">
        <uses-sdk a:minSdkVersion="9"/></manifest>`,
      'src/A.java': '',
      'src/x/old/B.java': '',
      'more/raw/a': '',
    });
    expect((await readGradle(tree)).app).toMatchObject({
      name: 'tree-debug',
      applicationId: 'org.old',
      versionName: '3-dev',
      minSdk: 9,
      compileSdk: 28,
      resDirs: [tree.path('more')],
      java: { sources: [tree.path('src/A.java')] },
    });
  });
});

describe('dependencies', () => {
  test('every notation keeps its scope', async () => {
    const tree = gradleTree(
      `repositories { flatDir { dirs 'flat' }; maven { url 'https://repo.example.org/m2' }; maven { url "$rootDir/m2" }; jcenter() }
      configurations { shared; implementation.extendsFrom shared; all*.exclude group: 'gone' }
      configurations.all { resolutionStrategy.force 'a:forced:2' }
      dependencies {
        api 'a:b:1', 'a:c:2:jdk'
        implementation group: 'a', name: 'd', version: '3'
        implementation('a:e:4') { exclude module: 'x'; exclude group: 'y', module: 'z' }
        implementation 'a:f:5@aar'
        implementation('a:g') { version { strictly '6' } }
        implementation platform('a:bom:7')
        implementation fileTree(dir: 'libs', include: ['*.jar'])
        implementation(name: 'picker', ext: 'aar')
        shared 'a:h:$version'
        runtimeOnly 'a:i:+'
        provided files('stubs.jar')
        annotationProcessor 'a:j:8'
      }`,
      { 'app/libs/one.jar': '', 'app/libs/notes.txt': '', 'app/flat/picker.aar': '', 'app/stubs.jar': '' },
    );
    const { app, repositories, overrides, warnings } = await readGradle(tree);
    expect(app.dependencies.map(describeDependency)).toEqual([
      'processor a:j:8',
      'api a:b:1',
      'api a:c:2:jdk',
      'implementation a:d:3',
      'implementation a:e:4 -*:x -y:z',
      'implementation a:f:5@aar -*:*',
      'implementation a:g:6!!',
      'implementation platform a:bom:7',
      'implementation app/libs/one.jar',
      'implementation app/flat/picker.aar',
      'compileOnly app/stubs.jar',
      'runtimeOnly a:i:+',
      'implementation a:h',
    ]);
    expect([app.exclusions, overrides]).toEqual([['gone:*'], { 'a:forced': '2' }]);
    expect(repositories).toEqual(['https://repo.example.org/m2', tree.path('m2'), 'central']);
    expect(warnings).toEqual(['$version is not a version, so whatever else asks for h decides it']);
  });

  test('an app gets the matching variant of each library, and unused projects may be broken', async () => {
    const tree = gradleTree(
      `android {
        defaultConfig { missingDimensionStrategy 'engine', 'none', 'fast' }
        buildTypes { staging { matchingFallbacks = ['release'] } }
      }
      dependencies { implementation projects.libs.uiKit }`,
      {
        'settings.gradle':
          "include 'app', ':libs:ui-kit', ':core', ':server'\nproject(':core').projectDir = file('elsewhere')",
        'build.gradle': `plugins { id 'com.android.library' version '8.1.0' apply false }
          apply from: 'versions.gradle'
          def sdk() { versions.sdk }
          subprojects { plugins.withId('com.android.library') { android.compileSdk sdk() } }`,
        'versions.gradle': 'ext.versions = [sdk: 34]',
        'libs/ui-kit/build.gradle': `apply plugin: 'com.android.library'
          android {
            namespace 'org.example.ui'
            defaultConfig { minSdk sdk() - 10; consumerProguardFiles 'keep.pro' }
            flavorDimensions 'engine'
            productFlavors { slow {}; fast {} }
          }
          dependencies { api project(path: ':core') }`,
        'libs/ui-kit/keep.pro': '',
        'elsewhere/build.gradle.kts':
          'plugins { `java-library` }\njava { toolchain.languageVersion.set(JavaLanguageVersion.of(17)) }',
        'elsewhere/src/main/resources/a.txt': '',
        'server/build.gradle': "plugins { id 'java'; id 'org.example.server' }\nthrow new GradleException('no')",
      },
    );
    expect((await readGradle(tree, { variant: 'staging' })).modules).toMatchObject([
      { kind: 'jar', id: 'core', java: { level: 17, resourceDirs: [tree.path('elsewhere/src/main/resources')] } },
      {
        kind: 'library',
        id: 'ui-kit-fast-release',
        compileSdk: 34,
        minSdk: 24,
        proguardFiles: [tree.path('libs/ui-kit/keep.pro')],
        dependencies: [{ id: 'core', scope: 'api' }],
      },
      { id: 'app-staging', dependencies: [{ id: 'ui-kit-fast-release', scope: 'implementation' }] },
    ]);
  });
});

test('the Kotlin DSL, with a catalog and buildSrc', async () => {
  const tree = gradleTree(
    `plugins { alias(libs.plugins.kotlin.android); kotlin("plugin.compose"); id("kotlin-parcelize"); id("shared") }
    val suffix: String by project
    val abis by extra(listOf("x86", "arm64-v8a"))
    android {
      defaultConfig {
        minSdk = libs.versions.min.sdk.get().toInt()
        versionCode = Release.code
        versionName = providers.environmentVariable("TAG").orElse("dev").get() + suffix
        ndk.abiFilters += abis
        vectorDrawables { useSupportLibrary = true }
      }
      buildTypes { val debug by getting { isMinifyEnabled = true } }
      buildFeatures { viewBinding = true }
      androidResources { generateLocaleConfig = true; localeFilters += setOf("en", "de"); noCompress += "bin" }
      packaging { resources.excludes += "/META-INF/**.version"; jniLibs { pickFirsts.add("**/libc.so"); useLegacyPackaging = true } }
      splits.abi { isEnable = true; reset(); include(*abis.toTypedArray()); isUniversalApk = true }
    }
    kotlin { compilerOptions { jvmTarget.set(org.jetbrains.kotlin.gradle.dsl.JvmTarget.JVM_17); optIn.add("a.B") } }
    tasks.withType<KotlinCompile>().configureEach { kotlinOptions.freeCompilerArgs += listOf("-Xname=$name") }
    dependencies { implementation(libs.bundles.ui); implementation(libs.core); "debugImplementation"(kotlin("reflect")) }`,
    {
      'gradle/libs.versions.toml': `[versions]\nkotlin = "2.1.0"\nmin-sdk = "24"\nui = { strictly = "1.5" }
        [libraries]\ncore = "a:core:1"\ncore-ktx = { module = "a:core-ktx", version = "2" }\nui_view = { group = "a", name = "view", version.ref = "ui" }
        [bundles]\nui = ["core-ktx", "ui-view"]
        [plugins]\nkotlin-android = { id = "org.jetbrains.kotlin.android", version.ref = "kotlin" }`,
      'buildSrc/src/main/kotlin/Release.kt': 'object Release { const val code = BASE + 2 }\nconst val BASE = 40',
      'buildSrc/src/main/kotlin/shared.gradle.kts':
        'tasks.withType<JavaCompile> { options.compilerArgs.add("-parameters") }',
      'gradle.properties': 'suffix=-file',
      'app/src/main/res/resources.properties': 'unqualifiedResLocale=en-GB',
      'app/src/main/java/A.kt': '',
    },
    { kotlin: true },
  );
  const { app } = await readGradle(tree, { properties: { suffix: '-flag' } });
  expect(app).toMatchObject({
    minSdk: 24,
    versionCode: { code: 42 },
    versionName: 'dev-flag',
    minify: true,
    java: { flags: ['-parameters'] },
    kotlin: {
      version: '2.1.0',
      jvmTarget: 17,
      plugins: ['compose', 'parcelize'],
      flags: ['-opt-in=a.B', '-Xname=compileDebugKotlin'],
    },
    vectorDrawables: { useSupportLibrary: true },
    localeConfig: { defaultLocale: 'en-GB' },
    resourceConfigs: ['en', 'de'],
    noCompress: ['bin'],
    packaging: { excludes: ['META-INF/**/*.version'], pickFirsts: ['**/libc.so'] },
    extractNativeLibs: true,
    abiFilters: ['x86', 'arm64-v8a'],
    selectedAbis: ['x86', 'arm64-v8a'],
    universalApk: true,
  });
  expect(app.dependencies.map(describeDependency)).toEqual([
    'implementation org.jetbrains.kotlin:kotlin-reflect:2.1.0',
    'implementation a:core-ktx:2',
    'implementation a:view:1.5!!',
    'implementation a:core:1',
    'api org.jetbrains.kotlin:kotlin-stdlib:2.1.0',
    'api org.jetbrains.kotlin:kotlin-parcelize-runtime:2.1.0',
    'api androidx.databinding:viewbinding:8.13.2',
  ]);
});

test.each([
  ['9.3.1', 'optimization.enable = false', []],
  ['9.3.1', 'optimization.enable = true', ['proguard-android-optimize.txt', 'a.keep']],
  ['9.3.1', 'optimization { enable = true; keepRules.includeDefault = false }', ['a.keep']],
  ['9.3.1', "minifyEnabled true; proguardFiles 'a.pro'", ['a.pro', 'a.keep']],
  ['8.13.2', "minifyEnabled true; proguardFiles 'a.pro'", ['a.pro']],
])('the rules for R8 with plugin %s and %s', async (plugin, lines, names) => {
  const files = { 'app/a.pro': '', 'app/src/main/keepRules/a.keep': '' };
  const { app } = await readGradle(gradleTree(`android.buildTypes { debug { ${lines} } }`, files, { plugin }));
  expect(app.proguardFiles.map((path) => basename(path))).toEqual(names);
  expect(app.minify).toBe(names.length > 0);
});

describe('the kept result', () => {
  const EVALUATED = 'reading the Gradle files';

  test('serves until something that the scripts read changes, and lists sources afresh', async () => {
    const tree = gradleTree(`def extra = file('extra.txt')
      android.defaultConfig.versionName = [findProperty('p'), System.getenv('V'), extra.exists() ? extra.text : 'none'].join(' ')`);
    const read = async (options = {}) => {
      const { app, details } = await readGradle(tree, options);
      return [app.versionName, app.java.sources.length, details.includes(EVALUATED)];
    };
    expect(await read()).toEqual(['null null none', 0, true]);
    tree.write({ 'app/src/main/java/A.java': '' });
    expect(await read({ env: { OTHER: '1' }, properties: { other: '1' } })).toEqual(['null null none', 1, false]);
    expect(await read({ env: { V: 'v' } })).toEqual(['null v none', 1, true]);
    expect(await read({ properties: { p: 'flag' } })).toEqual(['flag null none', 1, true]);
    expect(await read({ env: { ORG_GRADLE_PROJECT_p: 'env' } })).toEqual(['env null none', 1, true]);
    tree.write({ 'app/extra.txt': 'a', '../home/.gradle/gradle.properties': 'p=home' });
    expect(await read()).toEqual(['home null a', 1, true]);
    tree.write({ 'app/extra.txt': 'b' });
    expect(await read()).toEqual(['home null b', 1, true]);
    tree.write({ 'obj-android/.droidpkg/gradle-debug.json': '{"key' });
    expect(await read()).toEqual(['home null b', 1, true]);
  });

  test('holds no password, nor a digest of one', async () => {
    const secrets = 'store=first-secret';
    const tree = gradleTree(
      `def keys = new Properties()
      rootProject.file('keys.properties').withInputStream { keys.load(it) }
      android {
        signingConfigs { upload { storeFile file('key.jks'); storePassword keys['store']; keyAlias 'k'; keyPassword System.getenv('KEY') } }
        buildTypes.release.signingConfig signingConfigs.upload
      }`,
      { 'keys.properties': secrets },
    );
    await readGradle(tree, { release: true, env: { KEY: 'second-secret' } });
    const kept = listFiles(tree.path('obj-android'), () => false)
      .map((file) => readFileSync(tree.path('obj-android', file), 'utf8'))
      .join();
    for (const trace of ['-secret', digestOf('second-secret'), digestOf(secrets)]) expect(kept).not.toContain(trace);

    const { app, details } = await readGradle(tree, { release: true, env: { KEY: 'changed' } });
    const key = app.signing as SigningKey;
    expect(details).not.toContain(EVALUATED);
    expect([key.keystore, key.alias, key.passwords()]).toEqual([
      tree.path('app/key.jks'),
      'k',
      { store: 'first-secret', key: 'changed' },
    ]);
  });
});
