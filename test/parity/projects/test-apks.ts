import { elfLibrary } from '../../rig/elf.js';
import { jar, manifest, strings } from '../../rig/makers.js';
import { app, library, type ParityProjects, source } from '../project.js';

const TEST = source('org.example.app.MainTest', '', 'androidTest');
const variant = 'debugAndroidTest';

export const projects: ParityProjects = {
  'test-apk-with-defaults': {
    variant,
    files: app(
      `android { buildFeatures.buildConfig = true; defaultConfig { versionName '2.0'; buildConfigField 'int', 'N', '1'; resValue 'string', 'made', 'x' } }`,
      {
        ...source('org.example.app.Main'),
        ...TEST,
        'src/androidTest/res/values/strings.xml': strings({ test: 'test' }),
        'src/androidTest/assets/test.txt': 'test',
        'src/androidTestDebug/assets/debug.txt': 'debug',
        'src/androidTest/resources/test.properties': 'a=b',
      },
    ),
  },

  'test-apk-with-its-own-instrumentation': {
    variant,
    files: app(`android.buildTypes.debug.applicationIdSuffix '.debug'`, {
      'src/androidTest/java/org/example/app/Runner.java':
        'package org.example.app; public class Runner extends android.app.Instrumentation {}',
      'src/androidTest/AndroidManifest.xml': manifest(
        `<instrumentation android:name="org.example.app.Runner" android:targetPackage="org.bar"/>
        <application><meta-data android:name="id" android:value="\${applicationId} \${instrumentationRunner}"/></application>`,
      ),
    }),
  },

  'test-apk-with-settings': {
    variant: 'freeDebugAndroidTest',
    files: app(
      `android {
        testNamespace 'org.example.checks'
        defaultConfig {
          testApplicationId 'org.checks'; testInstrumentationRunner 'org.example.checks.Runner'
          testHandleProfiling true; testFunctionalTest true
          manifestPlaceholders.who = 'default'
        }
        flavorDimensions 'price'
        productFlavors { free { applicationId 'org.free'; manifestPlaceholders.who = 'free' } }
      }`,
      {
        'src/androidTest/java/org/example/checks/Runner.java':
          'package org.example.checks; public class Runner extends android.app.Instrumentation {}',
        'src/androidTestFree/AndroidManifest.xml': manifest('<application android:label="${who}"/>'),
      },
    ),
  },

  'test-apk-holds-only-what-the-app-lacks': {
    variant,
    files: async () => ({
      ...app(
        `android.packaging.jniLibs.testOnly += '**/libprobe.so'
        dependencies {
          implementation project(':core'); implementation files('both.jar')
          androidTestImplementation project(':helper'); androidTestImplementation files('both.jar')
        }`,
        {
          ...TEST,
          'both.jar': await jar({ 'org/both/Both.java': 'package org.both; class Both {}', 'both.txt': 'both' }),
          'src/main/jniLibs/x86/libprobe.so': elfLibrary('x86'),
          'src/main/jniLibs/x86/libmain.so': elfLibrary('x86'),
        },
      ),
      ...library('core', '', {
        ...source('org.example.core.Core'),
        'src/main/assets/core.txt': 'core',
        'src/main/res/values/strings.xml': strings({ core: 'core' }),
        'src/main/AndroidManifest.xml': manifest('<uses-permission android:name="android.permission.VIBRATE"/>'),
      }),
      ...library('helper', `dependencies { implementation project(':core') }`, {
        ...source('org.example.helper.Helper'),
        'src/main/res/values/strings.xml': strings({ helper: '@string/core' }),
      }),
    }),
  },

  'test-apk-with-legacy-multidex': {
    variant,
    listed: /^org\.example/,
    files: app(
      `android.defaultConfig { minSdk 19; multiDexEnabled true }
      dependencies { implementation 'androidx.multidex:multidex:2.0.1' }`,
      TEST,
    ),
  },

  'test-apk-of-a-shrunk-app': {
    variant,
    listed: /MainTest$/,
    calls: /^org\.example/,
    files: app(
      `android.buildTypes.debug { minifyEnabled true; proguardFiles 'rules.pro'; testProguardFiles 'test.pro' }`,
      {
        'rules.pro': '-keep class org.example.app.Main { *; }',
        'test.pro': '-keepattributes Signature',
        ...source('org.example.app.Main', 'static int one() { return 1; }'),
        ...source('org.example.app.MainTest', 'int one = Main.one();', 'androidTest'),
      },
    ),
  },

  'test-apk-of-a-library': {
    variant,
    module: 'core',
    files: library('core', 'android.testOptions.targetSdk 34', {
      ...source('org.example.core.Core'),
      ...source('org.example.core.CoreTest', 'int id = R.string.core;', 'androidTest'),
      'src/main/assets/core.txt': 'core',
      'src/main/res/values/strings.xml': strings({ core: 'core' }),
      'src/main/AndroidManifest.xml': manifest('<permission android:name="${applicationId}.OWN"/>'),
    }),
  },

  'test-apk-of-a-release': {
    variant: 'releaseAndroidTest',
    files: app("android { testBuildType 'release'; buildTypes.release.signingConfig signingConfigs.debug }", TEST),
  },
};
