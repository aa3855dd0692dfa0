// Source sets, flavors, build types, and what the scripts generate.
import { elfLibrary } from '../../rig/elf.js';
import { manifest, strings } from '../../rig/makers.js';
import { app, library, type ParityProjects, source, values } from '../project.js';

const TWO_DIMENSIONS = `flavorDimensions 'price', 'store'
  productFlavors {
    free { dimension 'price' }
    paid { dimension 'price' }
    play { dimension 'store' }
    fdroid { dimension 'store' }
  }`;

/** In order of precedence. */
const SETS = ['freePlayDebug', 'debug', 'freePlay', 'free', 'play', 'main'];

export const projects: ParityProjects = {
  'smallest-app': { files: app('', source('org.example.app.Main')) },

  'app-without-code': {
    files: app('', { 'src/main/AndroidManifest.xml': manifest('<application android:hasCode="false"/>') }),
  },

  'source-set-precedence': {
    variant: 'freePlayDebug',
    files: app(
      `android { ${TWO_DIMENSIONS} }`,
      Object.assign(
        { 'src/paid/assets/paid.txt': 'paid', 'src/release/res/values/strings.xml': strings({ release: 'release' }) },
        // Each set defines what the sets before it do, and one thing more.
        ...SETS.map((set, index) => {
          const names = SETS.slice(0, index + 1).map((name) => name.toLowerCase());
          return {
            [`src/${set}/res/values/strings.xml`]: strings(Object.fromEntries(names.map((name) => [name, set]))),
            ...Object.fromEntries(names.map((name) => [`src/${set}/assets/${name}.txt`, set])),
            ...Object.fromEntries(names.map((name) => [`src/${set}/res/raw/${name}.txt`, set])),
            ...source(`org.example.app.In_${set}`, '', set),
          };
        }),
      ),
    ),
  },

  'source-sets-moved': {
    files: app(
      `android.sourceSets {
        main {
          manifest.srcFile 'AndroidManifest.xml'
          java.srcDirs = ['code']
          res.srcDirs = ['res', 'more-res']
          assets.srcDir 'data'
          resources.srcDirs = ['code']
        }
        debug.setRoot('for-debug')
      }`,
      {
        'AndroidManifest.xml': manifest('<application android:label="@string/a"/>'),
        'code/org/example/app/Moved.java': 'package org.example.app; class Moved {}',
        'code/org/example/app/messages.properties': 'hello=world',
        'code/org/example/app/Notes.kt': '// no Kotlin here',
        'res/values/a.xml': strings({ a: 'a' }),
        'more-res/values/b.xml': strings({ b: 'b' }),
        'data/added.txt': 'added',
        'src/main/assets/usual.txt': 'usual',
        'for-debug/res/values/a.xml': strings({ a: 'debug' }),
        ...source('org.example.app.Unused'),
      },
    ),
  },

  'suffixes-and-versions': {
    variant: 'freePlayDebug',
    files: app(`android {
      buildFeatures.buildConfig = true
      defaultConfig { applicationId 'org.shop'; applicationIdSuffix 'base'; versionName '1.0'; versionNameSuffix '-base' }
      ${TWO_DIMENSIONS}
      productFlavors {
        free { applicationIdSuffix '.free'; versionNameSuffix '-free'; versionCode 20; minSdk 26 }
        play { applicationIdSuffix '.play'; versionNameSuffix '-play'; versionCode 30; versionName '3.0'; targetSdk 34 }
      }
      buildTypes.debug { applicationIdSuffix '.debug'; versionNameSuffix '-debug' }
    }`),
  },

  'build-config-fields': {
    variant: 'freeDebug',
    files: {
      ...app(`android {
        buildFeatures.buildConfig = true
        defaultConfig {
          buildConfigField 'String', 'WHO', '"default"'
          buildConfigField 'long', 'BIG', '5000000000L'
          buildConfigField 'String[]', 'LIST', '{"a", "b"}'
          buildConfigField 'boolean', 'ADS', 'false'
        }
        flavorDimensions 'price'
        productFlavors { free { buildConfigField 'String', 'WHO', '"flavor"'; buildConfigField 'boolean', 'ADS', 'true' } }
        buildTypes.debug { buildConfigField 'String', 'WHO', '"build type"' }
      }
      dependencies { implementation project(':core') }`),
      ...library(
        'core',
        `android { buildFeatures.buildConfig = true; defaultConfig.buildConfigField 'int', 'N', '7' }`,
      ),
    },
  },

  'res-values': {
    files: app(
      `android {
        defaultConfig {
          resValue 'string', 'who', 'default'
          resValue 'string', 'markup', 'Tom & <b>Jerry</b> "quoted"'
          resValue 'string', 'spaces', '  two  spaces  '
          resValue 'color', 'brand', '#ff0000'
          resValue 'integer', 'count', '3'
          resValue 'bool', 'on', 'true'
          resValue 'dimen', 'gap', '4dp'
          resValue 'string', 'alias', '@string/who'
        }
        buildTypes.debug { resValue 'string', 'who', 'debug'; resValue 'string', 'both', 'script' }
      }`,
      { 'src/main/res/values/strings.xml': strings({ both: 'file' }) },
    ),
  },

  'custom-build-type': {
    variant: 'staging',
    files: {
      ...app(
        `android {
          buildFeatures.buildConfig = true
          buildTypes { staging { initWith debug; applicationIdSuffix '.staging'; matchingFallbacks = ['qa', 'release'] } }
        }
        dependencies { implementation project(':core') }`,
        { 'src/debug/assets/debug.txt': 'debug', 'src/staging/assets/staging.txt': 'staging' },
      ),
      ...library('core', 'android.buildFeatures.buildConfig = true', {
        'src/debug/assets/core.txt': 'debug',
        'src/release/assets/core.txt': 'release',
      }),
    },
  },

  'library-flavors': {
    variant: 'freeDebug',
    files: {
      ...app(`android {
        defaultConfig.missingDimensionStrategy 'server', 'absent', 'live'
        flavorDimensions 'price'
        productFlavors { free { matchingFallbacks = ['trial'] } }
      }
      dependencies { implementation project(':core') }`),
      ...library(
        'core',
        `android {
          flavorDimensions 'price', 'server'
          productFlavors {
            full { dimension 'price' }; trial { dimension 'price' }
            fake { dimension 'server' }; live { dimension 'server' }
          }
        }`,
        Object.fromEntries(
          ['full', 'trial', 'fake', 'live', 'trialLive', 'trialLiveDebug'].map((set) => [
            `src/${set}/assets/${set}.txt`,
            set,
          ]),
        ),
      ),
    },
  },

  'variant-dependencies': {
    variant: 'freeDebug',
    files: {
      ...app(`android { flavorDimensions 'price'; productFlavors { free {}; paid {} } }
        configurations { freeDebugImplementation }
        dependencies {
          implementation project(':a')
          freeImplementation project(':b')
          debugImplementation project(':c')
          freeDebugImplementation project(':d')
          paidImplementation project(':e')
        }`),
      // Every pair of libraries defines one string, so the table shows their whole order.
      ...Object.assign(
        {},
        ...[...'abcde'].map((name) => {
          const pairs = [...'abcd'].filter((other) => other !== name).map((other) => [name, other].sort().join('_'));
          return library(name, '', {
            'src/main/res/values/strings.xml': values(
              pairs.map((pair) => `<string name="${pair}">${name}</string>`).join('\n'),
            ),
          });
        }),
      ),
    },
  },

  'placeholder-precedence': {
    variant: 'freePlayDebug',
    files: app(
      `android {
        defaultConfig.manifestPlaceholders = [a: 'default', b: 'default', c: 'default', d: 'default', n: 7, on: true]
        ${TWO_DIMENSIONS}
        productFlavors {
          free { manifestPlaceholders = [a: 'free', b: 'free'] }
          play { manifestPlaceholders = [a: 'play', b: 'play', c: 'play'] }
        }
        buildTypes.debug.manifestPlaceholders += [a: 'debug']
      }`,
      {
        'src/main/AndroidManifest.xml': manifest(
          '<application android:label="${a} ${b} ${c} ${d} ${n} ${on} ${applicationId} ${packageName}"/>',
        ),
      },
    ),
  },

  'variant-api': {
    files: app(
      `android.buildFeatures.buildConfig = true
      android.applicationVariants.all { variant ->
        variant.buildConfigField 'String', 'VARIANT', "\\"\${variant.name}\\""
        variant.resValue 'string', 'id', variant.applicationId
      }
      androidComponents.onVariants(androidComponents.selector().withBuildType('debug')) { variant ->
        variant.applicationId.set('org.example.other')
        variant.manifestPlaceholders.put('label', 'From the API')
      }`,
      { 'src/main/AndroidManifest.xml': manifest('<application android:label="${label}"/>') },
    ),
  },

  'flavor-init-with': {
    variant: 'copyDebug',
    files: app(
      `android {
        flavorDimensions 'd'
        productFlavors {
          model { applicationId 'org.example.model'; applicationIdSuffix '.m'; versionName 'm'; resConfigs 'de'; ndk.abiFilters 'x86_64' }
          copy { versionCode 9; resConfigs 'fr'; ndk.abiFilters 'x86'; initWith model }
        }
      }`,
      {
        ...Object.fromEntries(
          ['', '-de', '-fr', '-it'].map((to) => [`src/main/res/values${to}/a.xml`, strings({ a: to })]),
        ),
        ...Object.fromEntries(
          (['x86', 'x86_64'] as const).map((abi) => [`src/main/jniLibs/${abi}/liba.so`, elfLibrary(abi)]),
        ),
      },
    ),
  },

  'library-variant-turned-off': {
    variant: 'trial',
    files: {
      ...app(`android.buildTypes { trial { matchingFallbacks = ['debug', 'release'] } }
        dependencies { implementation project(':core') }`),
      ...library('core', "android.variantFilter { it.ignore = it.buildType.name == 'debug' }", {
        'src/debug/assets/debug.txt': 'debug',
        'src/release/assets/release.txt': 'release',
      }),
    },
  },

  'copy-of-the-debug-key': {
    variant: 'release',
    files: app(`android {
      defaultConfig.minSdk 21
      signingConfigs { copy { initWith debug } }
      buildTypes.release.signingConfig signingConfigs.copy
    }`),
  },

  'res-values-of-empty-kinds': {
    files: app(
      "android.defaultConfig { resValue 'array', 'a', ''; resValue 'style', 'b', ''; resValue 'id', 'c', '' }",
    ),
  },
};
