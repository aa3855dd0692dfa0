// Compiling, desugaring, and what libraries demand of the app.
import { aar, compile, jar, under } from '../../rig/makers.js';
import { app, javaLibrary, library, type ParityProjects, PLUGIN_VERSION, source } from '../project.js';

const level = (n: number) =>
  `android.compileOptions { sourceCompatibility = JavaVersion.VERSION_${n}; targetCompatibility = JavaVersion.VERSION_${n} }\n`;
const desugaring = (name: string) => `android.compileOptions.coreLibraryDesugaringEnabled true
  dependencies { coreLibraryDesugaring 'com.android.tools:${name}:2.1.5' }\n`;

const USES_CORE_LIBRARY = source(
  'org.example.app.Main',
  `Object time() { return java.time.LocalDate.now(); }
  Object path() { return java.nio.file.Paths.get("a"); }
  Object stream() { return java.util.Arrays.asList(1).stream(); }`,
);

/** An app with an AAR that has this metadata. */
function demanding(metadata: string, script = '') {
  return async () =>
    app(`${script}dependencies { implementation files('needy.aar') }`, {
      'needy.aar': await aar('org.needy', {
        'META-INF/com/android/build/gradle/aar-metadata.properties': `aarFormatVersion=1.0\naarMetadataVersion=1.0\n${metadata}\n`,
      }),
    });
}

export const projects: ParityProjects = {
  'code-desugared': {
    calls: /^org\.example\.\w+\.\w+\./,
    files: {
      ...app(
        `${level(17)}android.defaultConfig.minSdk 21\ndependencies { implementation project(':core') }`,
        source(
          'org.example.app.Main',
          `private int secret;
        class Inner implements org.example.core.Shape.Named { int peek() { return secret; } }
        enum Mode { FAST, SLOW }
        Runnable task = () -> System.out.println("n=" + secret);
        int size(Object value) { return value instanceof String text ? text.length() : 0; }`,
        ),
      ),
      ...library(
        'core',
        '',
        source(
          'org.example.core.Shape',
          'public interface Named { default String name() { return "shape"; } static int one() { return 1; } }',
        ),
      ),
    },
  },

  'code-assertions-in-debug': {
    calls: /AssertionError|desiredAssertionStatus/,
    files: async () => ({
      ...app(`dependencies { implementation project(':plain'); implementation files('a.jar') }`, {
        ...source('org.example.app.Main', 'void check(int n) { assert n > 0 : "app"; }'),
        'a.jar': await jar({
          'org/a/A.java': 'package org.a; class A { void check(int n) { assert n > 0 : "jar"; } }',
        }),
      }),
      ...javaLibrary('plain', '', source('org.example.plain.Plain', 'void check(int n) { assert n > 0 : "module"; }')),
    }),
  },

  'code-assertions-in-release': {
    variant: 'release',
    calls: /AssertionError|desiredAssertionStatus/,
    files: app('', source('org.example.app.Main', 'void check(int n) { assert n > 0 : "app"; }')),
  },

  'code-core-library': {
    listed: /^org\.example/,
    calls: /^j/,
    files: app(`${desugaring('desugar_jdk_libs')}android.defaultConfig.minSdk 21`, USES_CORE_LIBRARY),
  },

  'code-core-library-nio': {
    listed: /^org\.example/,
    calls: /^j/,
    files: app(`${desugaring('desugar_jdk_libs_nio')}android.defaultConfig.minSdk 21`, USES_CORE_LIBRARY),
  },

  'code-compile-only-and-runtime-only': {
    files: async () => ({
      ...app(
        `dependencies { compileOnly files('a.jar'); compileOnly project(':api'); runtimeOnly project(':plain') }`,
        {
          'a.jar': await jar({ 'org/a/A.java': 'package org.a; public class A { public static final int N = 3; }' }),
          ...source('org.example.app.Main', 'static final int N = org.a.A.N;'),
        },
      ),
      ...javaLibrary('api', '', source('org.example.api.Api')),
      ...javaLibrary('plain', '', source('org.example.plain.Plain')),
    }),
  },

  'code-in-jars-of-every-shape': {
    files: async () => {
      const forRelease = (n: number) =>
        compile({ 'org/m/M.java': `package org.m; class M { static final int RELEASE = ${n}; }` });
      return {
        ...app(
          `dependencies { implementation fileTree(dir: 'libs', include: ['*.jar', '*.aar']); implementation project(':core') }`,
          {
            'libs/multi.jar': await jar({
              ...(await forRelease(8)),
              ...under('META-INF/versions/9', await forRelease(9)),
              'META-INF/MANIFEST.MF': 'Multi-Release: true\n',
            }),
            'libs/nested.aar': await aar('org.nested', {
              'libs/inner.jar': await jar({ 'org/i/I.java': 'package org.i; class I {}' }),
            }),
          },
        ),
        ...library('core', `dependencies { implementation files('local.jar') }`, {
          'local.jar': await jar({ 'org/l/L.java': 'package org.l; class L {}' }),
        }),
      };
    },
  },

  'code-class-in-two-libraries': {
    files: {
      ...app(`dependencies { implementation project(':a'); implementation project(':b') }`),
      ...javaLibrary('a', '', source('org.same.Same')),
      ...library('b', '', source('org.same.Same', 'int n;')),
    },
    fails: { gradle: /org\.same\.Same is defined multiple times/, droidpkg: /org\.same\.Same/ },
  },

  'code-in-kotlin': {
    variant: 'freeDebug',
    listed: /^org\.example/,
    files: {
      'build.gradle': `buildscript {
        repositories { mavenCentral() }
        dependencies {
          classpath 'com.android.tools.build:gradle:${PLUGIN_VERSION}'
          classpath 'org.jetbrains.kotlin:kotlin-gradle-plugin:2.2.21'
        }
      }`,
      ...app(
        `apply plugin: 'org.jetbrains.kotlin.android'
        android { flavorDimensions 'price'; productFlavors { free {} }; kotlinOptions.jvmTarget = '1.8' }`,
        {
          'src/main/kotlin/Door.kt': 'package org.example.app\nclass Door { internal fun open() = Hinge() }\n',
          ...source('org.example.app.Hinge'),
        },
      ),
    },
  },

  'code-from-a-processor': {
    files: {
      ...app(
        `android.defaultConfig.javaCompileOptions.annotationProcessorOptions.argument 'who', 'script'
        dependencies { annotationProcessor project(':maker') }`,
        source('org.example.app.Main', 'made.Made made;'),
      ),
      ...javaLibrary('maker', '', {
        'src/main/resources/META-INF/services/javax.annotation.processing.Processor': 'Maker\n',
        'src/main/java/Maker.java': `import java.util.Set;
          import javax.annotation.processing.*;
          @SupportedAnnotationTypes("*") @SupportedOptions("who")
          @SupportedSourceVersion(javax.lang.model.SourceVersion.RELEASE_8)
          public class Maker extends AbstractProcessor {
            public boolean process(Set<? extends javax.lang.model.element.TypeElement> types, RoundEnvironment round) {
              if (round.getRootElements().toString().contains("Main")) {
                Filer filer = processingEnv.getFiler();
                try (var code = filer.createSourceFile("made.Made").openWriter();
                    var list = filer.createResource(javax.tools.StandardLocation.CLASS_OUTPUT, "", "made/list.txt").openWriter();
                    var notes = filer.createResource(javax.tools.StandardLocation.SOURCE_OUTPUT, "", "made/notes.txt").openWriter()) {
                  code.write("package made; public class Made { int " + processingEnv.getOptions().get("who") + "; }");
                  list.write("packed");
                  notes.write("not packed");
                } catch (java.io.IOException e) {
                  throw new RuntimeException(e);
                }
              }
              return false;
            }
          }`,
      }),
    },
  },

  'aidl-from-libraries': {
    listed: /IShop$/,
    files: async () => ({
      ...app(`android.buildFeatures.aidl = true\ndependencies { implementation files('items.aar') }`, {
        'src/main/aidl/org/example/app/IShop.aidl':
          'package org.example.app;\nimport org.items.Item;\ninterface IShop { Item find(String name); }\n',
        'items.aar': await aar('org.items', {
          'aidl/org/items/Item.aidl': 'package org.items;\nparcelable Item;\n',
          'classes.jar': await jar({
            'org/items/Item.java': `package org.items;
              public class Item implements android.os.Parcelable {
                public static final Creator<Item> CREATOR = null;
                public int describeContents() { return 0; }
                public void writeToParcel(android.os.Parcel parcel, int flags) {}
              }`,
          }),
        }),
      }),
    }),
  },

  'aar-needs-a-newer-platform': {
    files: demanding('minCompileSdk=36'),
    fails: { gradle: /compile against version 36/, droidpkg: /needs compile SDK 36/ },
  },

  'aar-needs-an-extension': {
    files: demanding('minCompileSdkExtension=99'),
    fails: { gradle: /extension level of\s+99/, droidpkg: /extension 99/ },
  },

  'aar-needs-a-preview': {
    files: demanding('forceCompileSdkPreview=Zebra'),
    fails: { gradle: /codename "Zebra"/, droidpkg: /Zebra/ },
  },

  'aar-needs-a-newer-plugin': {
    files: demanding('minAndroidGradlePluginVersion=8.12.0'),
    fails: { gradle: /requires Android Gradle plugin 8.12.0/, droidpkg: /8\.12\.0/ },
  },

  'aar-needs-desugaring': {
    files: demanding('coreLibraryDesugaringEnabled=true'),
    fails: { gradle: /requires core library desugaring/, droidpkg: /needs core library desugaring/ },
  },

  'aar-needs-the-nio-library': {
    files: demanding(
      'coreLibraryDesugaringEnabled=true\ndesugarJdkLib=com.android.tools:desugar_jdk_libs_nio:2.0.4',
      desugaring('desugar_jdk_libs'),
    ),
    fails: { gradle: /requires desugar_jdk_libs flavor/, droidpkg: /desugar_jdk_libs_nio/ },
  },

  'aar-whose-demands-are-met': {
    files: demanding(
      'minCompileSdk=35\nminCompileSdkExtension=13\nminAndroidGradlePluginVersion=8.10.1\ncoreLibraryDesugaringEnabled=false',
    ),
  },

  'module-needs-desugaring': {
    files: {
      ...app(`dependencies { implementation project(':core') }`),
      ...library('core', desugaring('desugar_jdk_libs')),
    },
    fails: { gradle: /requires core library desugaring/, droidpkg: /needs core library desugaring/ },
  },

  'legacy-encoding-in-comments': {
    files: app('', {
      'src/main/java/org/Old.java': Buffer.from(
        'package org; /* Ren\xe9 "*/ class Old { static final String A = "/*" + \'"\'; // Ren\xe9\n}',
        'latin1',
      ),
    }),
  },
};
