// What scripts compute, and when their code runs. The results show in BuildConfig and in the manifest.
import { manifest } from '../../rig/makers.js';
import { app, type ParityProjects, source } from '../project.js';

/** Each expression of Groovy becomes a field of BuildConfig. */
function fields(expressions: readonly string[]): string {
  const lines = expressions.map(
    (code, index) => `buildConfigField 'String', 'V${index}', '"' + String.valueOf(${code}) + '"'`,
  );
  return `android.buildFeatures.buildConfig true\nandroid.defaultConfig {\n${lines.join('\n')}\n}\n`;
}

export const projects: ParityProjects = {
  'script-values': {
    properties: 'version=7.1\nsystemProp.colour=red',
    files: app(`def label(int n) { 'number' }
      def label(String s) { 'text' }
      def label(other) { 'other' }
      def pair(first = 1, second) { "$first/$second" }
      int half(n) { n / 2 }
      def getVersionName() { 'mine' }
      def parsed(text) { try { text.toInteger() } catch (e) { 'no number' } }
      ext.applicationIdSuffix = '.ext'
      def word = 'early'
      def later = provider { word }
      word = 'late'
      ${fields([
        "[label(1), label('a'), label([])]",
        'pair(2)',
        'half(7)',
        "[6 / 4, 6 / 3, 2f, 1.10, 010, (1.5 * 2) as int, '7'.toDouble()]",
        "['a' in 'abc', [a: 1] == [a: 1], [0, 3].find(), ([1, 1] as Set).size()]",
        "[parsed(' 4 '), parsed('1.5')]",
        "'a1'.replaceAll(/\\d/, '<$0>')",
        '[getVersionName(), applicationIdSuffix]',
        "[project.version, System.getProperty('colour'), android.compileSdkVersion]",
        'later.get()',
      ])}`),
  },

  'script-order': {
    files: app(`apply plugin: 'jacoco'
      android.buildFeatures.buildConfig true
      task stamp { android.defaultConfig.versionName = name }
      tasks.register('never') { android.defaultConfig.versionCode = 9 }
      extensions.configure(com.android.build.api.dsl.ApplicationExtension) { it.defaultConfig.applicationIdSuffix = '.typed' }
      android {
        testOptions { defaultConfig { versionNameSuffix '-nested' } }
        buildTypes {
          model { initWith debug }
          debug { resValue 'string', 'forgotten', 'x'; initWith model }
        }
        applicationVariants.each { it.buildConfigField 'int', 'TOO_EARLY', '1' }
      }
      android.applicationVariants.all { it.buildConfigField 'String', 'IN_TIME', "\\"$it.baseName\\"" }`),
  },

  'script-options': {
    files: app('', {
      'gradle.properties': 'android.defaults.buildfeatures.buildconfig=true',
    }),
  },

  'script-has-property': {
    properties: 'given=1',
    files: app(`def inMethod() { hasProperty('given') }
      def atTop = hasProperty('given')
      ${fields(['atTop', 'inMethod()', "hasProperty('given')", "project.hasProperty('given')"])}`),
  },

  'script-container-order': {
    variant: 'zetaDebug',
    files: app(`def code = 0
      android {
        flavorDimensions 'd'
        productFlavors { zeta {}; alpha {}; mid {} }
        productFlavors.each { it.versionCode = ++code }
        productFlavors.all { versionName = "v\${++code}" }
      }
      ${fields(['android.productFlavors*.name'])}`),
  },

  'script-each-is-not-live': {
    variant: 'freeDebug',
    files: app(
      `android.sourceSets.each { it.assets.srcDir "early/$it.name" }
      android { flavorDimensions 'd'; productFlavors { free {} } }
      for (set in android.sourceSets) set.assets.srcDir "later/$set.name"
      configurations.each { if (it.name.endsWith('RuntimeClasspath')) it.exclude module: 'failureaccess' }
      afterEvaluate { configurations.findAll { it.name == 'freeDebugRuntimeClasspath' }.each { it.exclude module: 'javax.inject' } }
      tasks.withType(JavaCompile).each { it.options.encoding = 'ISO-8859-1' }
      dependencies { implementation 'com.google.guava:failureaccess:1.0.1', 'javax.inject:javax.inject:1' }`,
      {
        ...Object.fromEntries(
          ['early', 'later'].flatMap((when) =>
            ['main', 'free', 'debug', 'freeDebug'].map((set) => [`${when}/${set}/${when}-${set}.txt`, set]),
          ),
        ),
        ...source('org.example.app.Main', 'public static final String TEXT = "é";'),
      },
    ),
  },

  'script-hooks-share-state': {
    variant: 'freeRelease',
    files: app(`def seen = []
      android { flavorDimensions 'd'; productFlavors { paid {}; free {} } }
      android.variantFilter { it.ignore = it.name == 'paidRelease' }
      android.applicationVariants.all { variant ->
        seen << variant.name
        variant.outputs.all { versionCodeOverride = seen.size() }
        variant.resValue 'string', 'seen', seen.join(' ')
      }`),
  },

  'script-merged-flavor': {
    files: app(
      `android {
        defaultConfig { manifestPlaceholders = [first: 'default', second: 'default']; versionName '1' }
        buildTypes.debug { manifestPlaceholders = [first: 'debug']; applicationIdSuffix '.debug'; versionNameSuffix '-d' }
        applicationVariants.all { variant ->
          variant.mergedFlavor.manifestPlaceholders.first = 'merged'
          variant.mergedFlavor.manifestPlaceholders.second = 'merged'
          variant.outputs.each { it.versionCodeOverride = variant.versionCode + 100; it.versionNameOverride = 'new' }
          def flavor = variant.mergedFlavor
          variant.resValue 'string', 'seen', [variant.versionCode, variant.versionName, flavor.versionName, flavor.applicationId].join(' ')
        }
      }`,
      { 'src/main/AndroidManifest.xml': manifest('<application android:label="${first} ${second}"/>') },
    ),
  },

  'script-res-values-off': {
    files: app(`android.buildFeatures.resValues false
      android.applicationVariants.all { it.resValue 'string', 'dropped', 'x' }`),
  },

  'script-task-graph-listener': {
    files: app(
      `gradle.taskGraph.whenReady { graph ->
        if (graph.hasTask(':app:lint')) println 'linting'
        tasks.withType(JavaCompile).each { it.options.encoding = 'ISO-8859-1' }
      }`,
      source('org.example.app.Main', 'public static final String TEXT = "é";'),
    ),
  },
};
