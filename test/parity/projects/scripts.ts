// What scripts compute, and when their code runs. The results show in BuildConfig and in the manifest.
import { app, type ParityProjects } from '../project.js';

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
};
