import { aar, jar, strings, under } from '../rig/makers.js';
import type { Files } from '../rig/tree.js';
import { type Random, RandomApp } from './random-app.js';

/**
 * A Gradle project around RandomApp, with Kotlin, a java-library, an annotation processor, a jar, an AAR, a test APK and
 * several variants. Kotlin's standard library is not packed: dexing it would take most of every clean build.
 */

/** In the order in which they are built. Debug builds are the usual ones, and the quickest. */
const VARIANTS = [
  'paidDebug',
  'freeDebugAndroidTest',
  'freeRelease',
  'paidDebugAndroidTest',
  'paidStaging',
  'freeDebug',
];

const processor = (version: number) => `package gen;
import java.util.*; import javax.annotation.processing.*; import javax.lang.model.element.*;
@SupportedAnnotationTypes("*") @SupportedOptions("tag")
public class Tagger extends AbstractProcessor {
  private boolean done;
  public javax.lang.model.SourceVersion getSupportedSourceVersion() { return javax.lang.model.SourceVersion.latest(); }
  public boolean process(Set<? extends TypeElement> types, RoundEnvironment round) {
    if (done) return false;
    done = true;
    String tag = "${version} " + processingEnv.getOptions().get("tag") + " " + round.getRootElements().size();
    try (java.io.Writer out = processingEnv.getFiler().createSourceFile("tags.Tags").openWriter()) {
      out.write("package tags; public class Tags { public static final String ALL = \\"" + tag + "\\"; }");
    } catch (java.io.IOException e) { throw new IllegalStateException(e); }
    return false;
  }
}`;

const USES_KOTLIN = `apply plugin: 'org.jetbrains.kotlin.android'
dependencies { compileOnly 'org.jetbrains.kotlin:kotlin-stdlib:2.2.21' }
android.kotlinOptions.freeCompilerArgs += ['-Xno-param-assertions', '-Xno-call-assertions', '-Xno-receiver-assertions']`;

export class RandomProject {
  private readonly java: RandomApp;
  /** How often each kind of edit was made. Most files are a function of these counts. */
  private readonly made: Record<string, number> = {};
  private readonly archives = new Map<string, Uint8Array>();

  constructor(
    private readonly random: Random,
    firstVariant: number,
  ) {
    this.made['variant'] = firstVariant;
    this.java = new RandomApp(random, 80);
  }

  /** A kind that is listed twice comes twice as often. */
  readonly kinds = [
    ...['Kotlin body', 'Kotlin constant', 'Kotlin inline function', 'Kotlin signature', 'added or deleted Kotlin file'],
    ...['jar', 'superclass of a jar', 'interface of a jar', 'AAR code', 'AAR resources'],
    ...[
      'processor',
      'processor option',
      'processed source',
      'test',
      'rules',
      'Java resource or asset',
      'flavor source',
    ],
    ...['variant', 'variant', 'variant', 'objdir'],
    ...['Java', 'Java', 'Java', 'Java', 'Java', 'Java', 'Java'],
  ];

  get isBroken() {
    return this.java.isBroken;
  }

  get args() {
    const variant = VARIANTS[this.count('variant') % VARIANTS.length];
    return ['--variant', variant, '--objdir', `obj-${this.count('objdir') % 2}`];
  }

  edit(kind: string) {
    if (kind === 'Java') return this.java.edit(this.random.pick(this.java.kinds));
    this.java.mend();
    this.made[kind] = this.count(kind) + 1;
    return kind;
  }

  private count(kind: string) {
    return this.made[kind] ?? 0;
  }

  /** One of two texts, which change places with each edit of a kind. */
  private either(kind: string, even: string, odd: string) {
    return this.count(kind) % 2 === 0 ? even : odd;
  }

  /** Makes an archive only when it has to change, so that the others are not touched. */
  private async archive(key: string, make: () => Promise<Uint8Array>) {
    if (!this.archives.has(key)) this.archives.set(key, await make());
    return this.archives.get(key)!;
  }

  private scripts(): Files {
    const { minSdk, level, parameters, finalIds, jar: hasJar } = this.java.settings;
    const levels = `sourceCompatibility = ${level}; targetCompatibility = ${level}`;
    const android = (plugin: string, namespace: string) => `apply plugin: 'com.android.${plugin}'
android { namespace = '${namespace}'; compileSdk = 35; defaultConfig.minSdk = ${minSdk}; compileOptions { ${levels} } }
tasks.withType(JavaCompile).configureEach { options.compilerArgs += [${parameters ? "'-parameters'" : ''}] }`;
    return {
      'settings.gradle': "include ':app', ':core', ':model', ':tags'",
      'build.gradle': `plugins {
  id 'com.android.application' version '8.10.1' apply false
  id 'org.jetbrains.kotlin.android' version '2.2.21' apply false
}
allprojects { repositories { mavenCentral() } }`,
      'gradle.properties': `kotlin.stdlib.default.dependency=false\nandroid.nonFinalResIds=${!finalIds}\n`,
      'model/build.gradle': `apply plugin: 'java-library'\njava { ${levels} }`,
      'core/build.gradle': `${android('library', 'core')}\n${USES_KOTLIN}\ndependencies { api project(':model') }`,
      'tags/build.gradle': `${android('library', 'tags')}
android.defaultConfig.javaCompileOptions.annotationProcessorOptions.arguments += [tag: 't${this.count('processor option')}']
dependencies { annotationProcessor files('gen.jar') }`,
      'app/build.gradle': `${android('application', 'app')}\n${USES_KOTLIN}
android {
  defaultConfig.applicationId = 'org.example.app'
  flavorDimensions 'price'
  productFlavors { free { dimension 'price' }; paid { dimension 'price' } }
  buildTypes {
    release { minifyEnabled true; shrinkResources true; proguardFiles 'rules.pro'; signingConfig signingConfigs.debug }
    staging { matchingFallbacks = ['release']; signingConfig signingConfigs.debug }
  }
}
dependencies {
  implementation project(':core')
  implementation project(':tags')
  implementation files('plugin.jar', 'widget.aar'${hasJar ? ", 'extra.jar'" : ''})
}`,
    };
  }

  private async libraries(): Promise<Files> {
    const [version, code, resources] = ['jar', 'AAR code', 'AAR resources'].map((kind) => this.count(kind));
    const plugin = {
      'ext/Plugin.java': `package ext; public class Plugin extends model.Base {
        public static final int VERSION = ${version}; ${this.either('jar', '', 'public void send(short value) {}')} }`,
      'ext/Wide.java': 'package ext; public interface Wide extends model.Face {}',
    };
    const against = {
      'model/Base.java': 'package model; public class Base {}',
      'model/Face.java': 'package model; public interface Face {}',
    };
    const names = ['label', ...(resources % 2 === 1 ? ['another'] : [])];
    const widget = `package widget; public interface Widget { int SIZE = ${code}; ${this.either('AAR code', '', 'default void draw() {}')} }`;
    return {
      'app/extra.jar': await this.archive('extra', () => jar({ 'extra/Extra.java': 'package extra; class Extra {}' })),
      'app/plugin.jar': await this.archive(`plugin ${version}`, () => jar(plugin, { against })),
      'app/widget.aar': await this.archive(`widget ${code} ${resources}`, async () =>
        aar('org.example.widget', {
          'classes.jar': await jar({ 'widget/Widget.java': widget }),
          'res/values/values.xml': strings(Object.fromEntries(names.map((name) => [name, `${name} ${resources}`]))),
          'R.txt': names.map((name) => `int string ${name} 0x0\n`).join(''),
          'assets/widget.txt': String(resources),
        }),
      ),
      'tags/gen.jar': await this.archive(`processor ${this.count('processor')}`, () =>
        jar({
          'gen/Tagger.java': processor(this.count('processor')),
          'META-INF/services/javax.annotation.processing.Processor': 'gen.Tagger',
        }),
      ),
    };
  }

  private code(): Files {
    const number = this.either('Kotlin signature', 'Int', 'Long');
    const user = (name: string, members: string) => ({
      [`app/src/main/java/app/uses/${name}.java`]: `package app.uses; public class ${name} ${members}`,
    });
    const flavor = (name: string, text: string) => ({
      [`app/src/${name}/java/app/Flavor.java`]: `package app; public class Flavor { public static final String NAME = "${text}"; }`,
    });
    const optional = (kind: string, files: Files) => (this.count(kind) % 2 === 1 ? files : {});
    return {
      ...under('model/src/main', {
        'java/model/Base.java': `package model; public class Base { public void send(${this.either('superclass of a jar', 'int', 'long')} value) {} }`,
        'java/model/Face.java': `package model; public interface Face { ${this.either('interface of a jar', '', 'default void greet() {}')} }`,
        'java/model/Spare.java': 'package model; public class Spare {}',
        'resources/model.txt': String(this.count('Java resource or asset')),
        ...optional('rules', { 'resources/META-INF/proguard/model.pro': '-keep class model.Spare' }),
      }),
      'core/src/main/java/core/k/Sums.kt': `package core.k
const val STEP = ${this.count('Kotlin constant')}
fun body() = ${this.count('Kotlin body')}
inline fun scaled(make: () -> Int) = make() * ${this.count('Kotlin inline function') + 2}
fun twice(value: ${number}) = value + value
`,
      'app/src/main/java/app/k/Totals.kt': `package app.k
import core.k.*
internal fun total() = scaled { STEP + ext.Plugin.VERSION } + twice(1) + body()
fun name() = app.Flavor.NAME + tags.Tags.ALL
`,
      // A function of the caller's own package takes the place of one that it imports with a star.
      ...optional('added or deleted Kotlin file', {
        'app/src/main/java/app/k/Own.kt': 'package app.k\nfun body() = -1\n',
      }),
      'tags/src/main/java/tags/First.java': 'package tags; class First {}',
      ...optional('processed source', { 'tags/src/main/java/tags/Second.java': 'package tags; class Second {}' }),
      ...optional('Java resource or asset', { 'core/src/main/assets/core.txt': 'core' }),
      ...user('OfJar', '{ void run() { new ext.Plugin().send((short) ext.Plugin.VERSION); } }'),
      ...user('OfFace', 'implements ext.Wide {}'),
      ...user('OfAar', 'implements widget.Widget { int[] all = { SIZE, org.example.widget.R.string.label }; }'),
      ...user('OfKotlin', '{ long all = core.k.SumsKt.STEP + core.k.SumsKt.twice(1) + app.k.TotalsKt.total(); }'),
      ...user('OfOthers', '{ String all = tags.Tags.ALL + app.Flavor.NAME; }'),
      ...flavor('free', `free ${this.count('flavor source')}`),
      ...flavor('paid', 'paid'),
      'app/rules.pro': '-include more.pro\n-keep class app.uses.*, app.k.* { *; }\n-dontwarn kotlin.**\n',
      'app/more.pro': `-keep class **.P${this.count('rules') % 8}? { *; }\n`,
      'app/src/androidTest/java/app/test/Check.java': `package app.test;
public class Check implements ext.Wide { long all = ${this.count('test')} + core.k.SumsKt.twice(core.k.SumsKt.STEP); String name = app.Flavor.NAME; }`,
    };
  }

  async files(): Promise<Files> {
    const inSourceSet = (path: string) =>
      path.replace(/^(\w+)\/(src\/)?/, (_, module, isJava) => `${module}/src/main/${isJava ? 'java/' : ''}`);
    const java = Object.entries(this.java.sources()).map(([path, content]) => [inSourceSet(path), content]);
    return { ...Object.fromEntries(java), ...this.scripts(), ...this.code(), ...(await this.libraries()) };
  }
}
