import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadSettings } from '../../../src/frontends/config/load-settings.js';
import { evaluate } from '../../../src/frontends/gradle/evaluate.js';
import {
  FOLLOWED_OPTIONS,
  IDLE_OPTIONS,
  REFUSED_OPTIONS,
} from '../../../src/frontends/gradle/variant/option-verdicts.js';
import { type Diagnostic, Failure } from '../../../src/support/diagnostic.js';
import { MEMBERS, OPTIONS, type Verdict, verdictOn, VERDICTS } from '../../rig/gradle-plugin.js';
import { gradleErrors, gradleTree, MANIFEST, readGradle } from '../../rig/gradle.js';
import { tempTree } from '../../rig/tree.js';

// Each member of the plugin's DSL is put to the evaluator, in modules that turn on all that makes a setting matter.
// A member is heeded if the build stops when it is given a value that nobody can know.

const SECRET = 'Oracle.ask()';

const EVERYTHING_ON = `android { namespace 'org.example'; compileSdk 36; flavorDimensions 'tier', 'hue'
  signingConfigs { own { storeFile file('own.jks'); storePassword 'unguessable'; keyAlias 'own' } }
  defaultConfig { minSdk 19; versionCode 1; versionName '1'; signingConfig signingConfigs.own }
  buildTypes.debug.signingConfig null
  productFlavors { free { dimension 'tier' }; red { dimension 'hue' } }
  buildFeatures { aidl true; buildConfig true; compose true; resValues true }
}`;

const MODULES = {
  app: {
    plugins: { 'com.android.application': '9.5.3' },
    script: `android { buildTypes.debug { minifyEnabled true }
      buildFeatures { renderScript true; shaders true }; splits.abi.enable true
      bundle.with { [texture, deviceGroup, countrySet, deviceTier, aiModelVersion].each { it.enableSplit true } } }`,
  },
  optimized: {
    plugins: { 'com.android.application': '9.5.3' },
    script: 'android.buildTypes.debug.optimization.enable true',
  },
  library: { plugins: { 'com.android.library': '8.10.1', 'org.jetbrains.kotlin.android': '1.9.24' }, script: '' },
};

interface Outcome {
  readonly errors: readonly Diagnostic[];
  /** All that the front end hands on, if there are no errors. */
  readonly model?: string;
}

/** Gives a function that evaluates the module with further lines at the end of its script. */
async function moduleOf({ plugins, script }: { plugins: Record<string, string>; script: string }, files = {}) {
  const ids = Object.entries(plugins).map(([id, version]) => `id '${id}' version '${version}'`);
  const head = [`plugins { ${ids.join('; ')} }`, ...EVERYTHING_ON.split('\n'), ...script.split('\n')];
  const tree = tempTree({
    'settings.gradle': '',
    'build.gradle': '',
    'src/main/AndroidManifest.xml': MANIFEST,
    'src/main/res/values/strings.xml': '<resources/>',
    'src/main/jniLibs/x86/gdbserver': '',
    'src/androidTest/java/Test.java': '',
    ...files,
  });
  const settings = await loadSettings({ cwd: tree.root, env: tree.env, dirs: [] }, () => undefined);
  const run = (lines: readonly string[], properties: Record<string, string> = {}): Outcome => {
    writeFileSync(tree.path('build.gradle'), [...head, ...lines].join('\n'));
    try {
      const { evaluated, passwords } = evaluate(settings, 'freeRedDebugAndroidTest', { env: tree.env, properties });
      const events = evaluated.events.filter(({ action }) => action !== 'detail');
      return { errors: [], model: JSON.stringify([{ ...evaluated, events }, [...passwords]], null, 1) };
    } catch (thrown) {
      if (!(thrown instanceof Failure)) throw thrown;
      return { errors: thrown.diagnostics };
    }
  };
  const plain = run([]);
  expect(plain.errors).toEqual([]);
  return { run, plain, firstLine: head.length + 1 };
}

const allModules = () => Promise.all(Object.values(MODULES).map((module) => moduleOf(module)));

/** How a script gets at what is inside these members. `%` is the rest of the statement. */
const WAYS_IN: readonly (readonly [RegExp, string])[] = [
  [/^(android\.\w+Variants)\.\*\.outputs\.\*\./, '$1.all { it.outputs.all { % } }'],
  [/^(android\.\w+Variants)\.\*\./, '$1.all { % }'],
  [/^(androidComponents\.onVariants)\.outputs\./, '$1 { it.outputs.each { % } }'],
  [/^(androidComponents\.\w+Variants|android\.variantFilter)\./, '$1 { % }'],
  [/^(android\.compileSdk)\.release\./, '$1 { version = release(36) { % } }'],
  [/^(android\.(?:\w+\.)*(?:compile|min|target|max)Sdk)\.(?=release$)/, '$1 { version = % }'],
  [/^(android\.(?:\w+\.)*(?:compile|min|target|max)Sdk)\./, '$1 { version = 30; % }'],
  [/^(android\.[\w.]+\.signingConfig)\./, '$1 android.signingConfigs.own; $1.with { % }'],
];

/** A line of Groovy that does `use` with the member. */
function statement(path: string, use: (member: string) => string): string {
  const named = path
    .replace(/(?<=productFlavors\.)\*/, 'free')
    .replace(/(?<=buildTypes\.)\*/, 'debug')
    .replace(/(?<=signingConfigs\.)\*/, 'own')
    .replace(/(?<=sourceSets\.)\*/, 'main');
  const [start, template] = WAYS_IN.find(([pattern]) => pattern.test(named)) ?? [];
  const found = start?.exec(named);
  if (!found || !template) return use(named);
  return template.replaceAll('$1', found[1] ?? '').replace('%', () => use(`it.${named.slice(found[0].length)}`));
}

/** The members with that verdict, less the blocks whose members have their own. */
function membersThat(verdict: Verdict): string[] {
  const isBlock = (path: string): boolean =>
    !/Sdk$|signingConfig$/.test(path) && [...VERDICTS.keys()].some((other) => other.startsWith(`${path}.`));
  return [...VERDICTS].flatMap(([path, given]) => (given === verdict && !isBlock(path) ? path : []));
}

/** The arguments for members that take more than a value, by the ends of their paths. */
const ARGUMENTS: readonly (readonly [RegExp, string])[] = [
  [/\.(buildConfigField|resValue)$/, `'string', 'name', ${SECRET}`],
  [/\.(argument|testInstrumentationRunnerArgument|missingDimensionStrategy)$/, `'name', ${SECRET}`],
  [/\.finalizeD[Ss]l$/, `{ it.namespace ${SECRET} }`],
  [/signingConfig(s\.\*)?\.initWith$/, 'android.signingConfigs.debug'],
  [/buildTypes\.\*\.initWith$/, 'android.buildTypes.release'],
  [/\.initWith$/, "android.productFlavors.create('other') { dimension 'tier'; versionCode 5 }"],
  [/\.reset$/, ''],
];

describe('the members of the DSL', () => {
  test('each has a verdict', () => {
    expect(MEMBERS.filter((path) => !verdictOn(path))).toEqual([]);
  });

  test('those that are followed reach the model', async () => {
    const modules = await allModules();
    const isHeeded = (path: string): boolean => {
      const args = ARGUMENTS.find(([end]) => end.test(path))?.[1] ?? SECRET;
      return modules.some(({ run, plain }) => {
        const { errors, model } = run([statement(path, (member) => `${member}(${args})`)]);
        if (!args.includes(SECRET)) return model !== undefined && model !== plain.model;
        return (
          errors.some(({ message }) => message.startsWith(SECRET)) &&
          !errors.some(({ message }) => /does not know/.test(message))
        );
      });
    };
    expect(membersThat('followed').filter((path) => !isHeeded(path))).toEqual([]);
  });

  test('those that can be read give a known value', async () => {
    const read = (member: string): string => member.replace(/defaultProguardFile$/, "getDefaultProguardFile('a')");
    const lines = membersThat('read').map((path) =>
      statement(path, (member) => `if (${read(member)}) apply plugin: 'base'`),
    );
    for (const module of [MODULES.optimized, MODULES.library])
      expect((await moduleOf(module)).run(lines).errors).toEqual([]);
  });

  test('those that are unknown stop the build where they decide something', async () => {
    const { run, firstLine } = await moduleOf(MODULES.app);
    const paths = membersThat('unknown').filter((path) => !path.includes('libraryVariants'));
    const { errors } = run(paths.map((path) => statement(path, (member) => `if (${member}) apply plugin: 'base'`)));
    expect(paths.filter((_, index) => !errors.some(({ span }) => span?.line === firstLine + index))).toEqual([]);
  });

  test('those with no effect leave the model as it is', async () => {
    const lines = membersThat('no effect').map((path) => statement(path, (member) => `${member}(${SECRET})`));
    for (const { run, plain } of await allModules()) expect(run(lines)).toEqual(plain);
  });

  test('the others stop the build, at their line', async () => {
    let left = membersThat('stops');
    for (const { run, firstLine } of await allModules()) {
      const unreported = (paths: readonly string[]): string[] => {
        const args = (path: string): string => (path.endsWith('.experimentalProperties') ? "'a.b': 1" : 'true');
        const { errors } = run(paths.map((path) => statement(path, (member) => `${member}(${args(path)})`)));
        const lines = new Set(errors.map(({ span }) => span?.line));
        return paths.filter((_, index) => !lines.has(firstLine + index));
      };
      // One setting may hide another, so those that pass together are tried alone.
      left = unreported(left).flatMap((path) => unreported([path]));
    }
    expect(left).toEqual([]);
  });
});

describe('the options of gradle.properties', () => {
  const refused = REFUSED_OPTIONS.flatMap(({ names, harmless }) => names.map((name) => ({ name, harmless })));

  test('each has one verdict', () => {
    const judged = [...FOLLOWED_OPTIONS, ...IDLE_OPTIONS, ...refused.map(({ name }) => name)];
    expect(judged.sort()).toEqual([...OPTIONS.keys()].sort());
  });

  test('those that are followed change the outcome', async () => {
    const bare = {
      plugins: { 'com.android.application': '9.5.3' },
      script: 'android.buildFeatures { aidl null; buildConfig null }',
    };
    const modules = [
      ...(await allModules()),
      await moduleOf({ ...bare, script: `${bare.script}\nandroid.buildTypes.debug { minifyEnabled true }` }),
      await moduleOf(
        { ...bare, script: "android.buildTypes.debug { minifyEnabled true; proguardFile 'a.pro' }" },
        { 'a.pro': '' },
      ),
    ];
    const needs: Record<string, string> = {
      'defaults.buildfeatures.renderscript': "android.sourceSets.main.renderscript.exclude 'a'",
      'defaults.buildfeatures.shaders': "android.sourceSets.main.shaders.exclude 'a'",
      'defaults.buildfeatures.resvalues':
        "android.buildFeatures.resValues null; android.applicationVariants.all { it.resValue 'bool', 'a', 'true' }",
      'proguard.failOnMissingFiles': "android.defaultConfig.proguardFile 'missing.pro'",
    };
    const matters = (name: string): boolean =>
      modules.some(({ run }) => {
        const [on, off] = ['true', 'false'].map((value) => run([needs[name] ?? ''], { [`android.${name}`]: value }));
        return JSON.stringify(on) !== JSON.stringify(off);
      });
    expect(FOLLOWED_OPTIONS.filter((name) => !matters(name))).toEqual([]);
  });

  test.each(['true', 'false'])('those with no effect leave the model as it is when they are %s', async (value) => {
    const properties = Object.fromEntries(IDLE_OPTIONS.map((name) => [`android.${name}`, value]));
    for (const { run, plain } of await allModules()) expect(run([], properties)).toEqual(plain);
  });

  test('the others stop the build, unless they have their default', async () => {
    const { run, plain } = await moduleOf(MODULES.app);
    const set = (value: (harmless?: boolean) => boolean | undefined) =>
      Object.fromEntries(
        refused.flatMap(({ name, harmless }) =>
          value(harmless) === undefined ? [] : [[`android.${name}`, String(value(harmless))]],
        ),
      ) as Record<string, string>;
    const stopping = set((harmless) => !harmless);
    expect(
      run([], stopping)
        .errors.map(({ message }) => message.replace(/ .*/, ''))
        .sort(),
    ).toEqual(Object.keys(stopping).sort());
    expect(
      run(
        [],
        set((harmless) => harmless),
      ),
    ).toEqual(plain);
    const isDefault = ({ name, harmless }: (typeof refused)[number]): boolean =>
      (OPTIONS.get(name) ?? []).every((usual) => ['-', 'unset', String(harmless)].includes(usual.replace('!', '')));
    expect(refused.filter((option) => !isDefault(option))).toEqual([]);
  });

  test.each([
    ['9.5.3', 'r8.globalOptionsInConsumerRules.disallowed=false', 'shrunk', 'release'],
    ['9.5.3', 'experimental.testOptions.coverage.onTheFly=true', 'debugAndroidTest', 'debug'],
    ['9.5.3', 'useConditionalKeepRules=true', 'optimized', 'release'],
  ])('with plugin %s, %s stops %s and not %s', async (plugin, line, stopped, built) => {
    const tree = gradleTree(
      'android.buildTypes { shrunk { minifyEnabled true }; optimized { debuggable true; optimization.enable true } }',
      { 'gradle.properties': `android.${line}`, 'app/src/androidTest/java/T.java': '' },
      { plugin },
    );
    expect(await gradleErrors(tree, { variant: stopped })).toContain(`android.${line.replace(/=.*/, '')} asks for`);
    expect((await readGradle(tree, { variant: built })).app.name).toBe(`app-${built}`);
  });

  test.each([
    ['4.2.2', 'enableR8=false', 1],
    ['4.2.2', 'enableR8=true', 0],
    ['8.10.1', 'enableR8=false', 0],
    ['8.10.1', 'r8.globalOptionsInConsumerRules.disallowed=false', 0],
  ])('with plugin %s, %s gives %i warnings', async (plugin, line, count) => {
    const files = { 'gradle.properties': `android.${line}` };
    const { warnings } = await readGradle(gradleTree('android.buildTypes.debug.minifyEnabled true', files, { plugin }));
    expect(warnings).toEqual(Array.from({ length: count }, (): unknown => expect.stringContaining('may heed it')));
  });

  test('an error points at the line, unless that would show a password', async () => {
    const properties =
      'android.useAndroidX=true\nandroid.generateManifestClass=true\nandroid.injected.signing.key.password=hunter2';
    expect(await gradleErrors(gradleTree('', { 'gradle.properties': properties }))).toMatchInlineSnapshot(`
      "app/build.gradle:1:11: error: android.injected.signing.key.password asks for a key from properties, which droidpkg does not support
        1 | plugins { id("com.android.application") }
          |           ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
        hint: sign with --keystore FILE; if the APK can do without it, add "android.injected.signing.key.password" to ignore under [gradle] in droidpkg.toml
      gradle.properties:2:1: error: android.generateManifestClass asks for the Manifest class, which droidpkg does not support
        2 | android.generateManifestClass=true
          | ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
        hint: if the APK can do without it, add "android.generateManifestClass" to ignore under [gradle] in droidpkg.toml
      "
    `);
  });

  test('one that is unknown gets a warning, unless a script reads it', async () => {
    const tree = gradleTree("android.defaultConfig.versionName findProperty('android.release')", {
      'gradle.properties': 'android.release=2\nandroid.nonTransitiveRclass=false',
    });
    expect((await readGradle(tree, { properties: { 'android.newThing': 'true' } })).warnings).toEqual([
      'droidpkg does not know the option android.nonTransitiveRclass, and builds as if it were not set',
      'droidpkg does not know the option android.newThing, and builds as if it were not set',
    ]);
  });

  test("a subproject's own file sets none", async () => {
    const tree = gradleTree('', { 'app/gradle.properties': 'android.defaults.buildfeatures.buildconfig=true' });
    expect((await readGradle(tree)).app.buildConfig).toBeUndefined();
  });
});
