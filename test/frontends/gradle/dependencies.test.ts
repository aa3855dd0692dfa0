import { describe, expect, test } from 'vitest';
import { gradleErrors, gradleTree, MANIFEST, readGradle } from '../../rig/gradle.js';
import { gradleLibraries, libraryErrors } from '../../rig/gradle-libraries.js';
import { type Description, manages, needs, published } from '../../rig/libraries.js';
import { under } from '../../rig/makers.js';
import { repositoryServer } from '../../rig/repository-server.js';
import type { Files } from '../../rig/tree.js';

type Libraries = Record<string, string | Description>;

/** An app beside the projects that `files` has scripts for, with these libraries in its repository. */
function project(script: string, libraries: Libraries, files: Files = {}, options?: Parameters<typeof gradleTree>[2]) {
  const others = Object.keys(files).flatMap((path) => /^(\w+)\/build\.gradle/.exec(path)?.[1] ?? []);
  const settings = `dependencyResolutionManagement { repositories { maven { url "$rootDir/m2" } } }
    include ${['app', ...others].map((name) => `':${name}'`).join(', ')}`;
  return gradleTree(script, { 'settings.gradle': settings, ...under('m2', published(libraries)), ...files }, options);
}

const javaLibrary = (dependencies: string, rest = '') =>
  `apply plugin: 'java-library'\n${rest}\ndependencies { ${dependencies} }`;
const androidLibrary = (body: string) =>
  `apply plugin: 'com.android.library'\nandroid { namespace 'a.lib'; compileSdk 35 }\n${body}`;
const packedBy = async (...args: Parameters<typeof project>) =>
  (await gradleLibraries(project(...args))).packed().join(' ');
const on = (module: string) => ({ group: 'g', module, version: { requires: '1' } });
const VERSIONS = {
  'g:a:1': '',
  'g:a:1.5': '',
  'g:a:2': '',
  'g:a:3': '',
  'g:high:1': needs('g:a:3'),
  'g:low:1': needs('g:a:1'),
};
const bom = (...ids: string[]) => ({ pom: `<packaging>pom</packaging>${manages(...ids)}`, files: [] });

describe('versions', () => {
  test.each([
    ["implementation('g:a') { version { strictly '[1,3)'; prefer '1.5' } }", '1.5'],
    ["implementation 'g:a:[1,3)!!1.5'", '1.5'],
    ["implementation('g:a') { version { require '[1,3)'; reject '2' } }", '1.5'],
    ["implementation('g:a:[1,3)') { version { reject '1.5', '2' } }", '1'],
    ["implementation('g:a') { version { reject '2'; require '[1,3)' } }", '2'],
    ["implementation('g:a') { version { prefer '1.5' } }", '1.5'],
    ["implementation('g:a') { version { prefer '2' } }; implementation 'g:low:1'", '1'],
    ["implementation('g:a:1!!') { version { require '2' } }; implementation 'g:high:1'", '3'],
    ["implementation('g:a') { version { strictly '[1,3)' } }; implementation 'g:low:1', 'g:high:1'", '2'],
    ["implementation 'g:low:1'; constraints { implementation 'g:a:2'; implementation 'g:unused:1' }", '2'],
    ["implementation 'g:high:1'; constraints { implementation('g:a') { version { strictly '1' } } }", '1'],
    ["implementation 'g:a:+'; constraints { implementation('g:a') { version { reject '[2,)' } } }", '1.5'],
    ["implementation platform('g:bom:1'); implementation 'g:high:1'", '3'],
    ["implementation enforcedPlatform('g:bom:1'); implementation 'g:high:1', 'g:a:3'", '2'],
    ['implementation libs.preferring', '1.5'],
    ['implementation libs.rejecting', '1.5'],
    ["implementation libs.short; implementation 'g:high:1'", '1.5'],
  ])('%s gives %s', async (dependencies, version) => {
    const catalog = `[versions]
      rich = { strictly = "[1,3)", prefer = "1.5" }
      [libraries]
      preferring = { module = " g:a", version.ref = "rich" }
      rejecting = { module = "g:a", version = { require = "[1,3)", reject = ["2"] } }
      short = "g:a:[1,3)!!1.5"`;
    const libraries = { ...VERSIONS, 'g:bom:1': bom('g:a:2') };
    const packed = await packedBy(`dependencies { ${dependencies} }`, libraries, {
      'gradle/libs.versions.toml': catalog,
    });
    expect(packed.split(' ').filter((id) => !/high|low/.test(id))).toEqual([`g:a:${version}`]);
  });

  test.each([
    ["implementation('g:a:2') { version { reject '2' } }", 'app-debug asks for 2, but not 2'],
    ["implementation 'g:a:1!!', 'g:a:2'", 'app-debug asks for strictly 1\n  app-debug asks for 2'],
    ["implementation 'g:high:1', project(':lib')", 'lib asks for strictly 1\n  g:high:1 asks for 3'],
  ])('%s is a conflict', async (dependencies, lines) => {
    const tree = project(`dependencies { ${dependencies} }`, VERSIONS, {
      'lib/build.gradle': javaLibrary("api 'g:a:1!!'"),
    });
    expect((await libraryErrors(tree)).replace(/^ +(\d+ )?\|.*\n/gm, '')).toContain(
      `no version of g:a suits all that ask for it\n  ${lines}`,
    );
  });

  test("an app's strict version overrules a module's, and a module's constraint reaches the app", async () => {
    const lib = (dependencies: string) => ({ 'lib/build.gradle': javaLibrary(dependencies) });
    expect(
      await packedBy("dependencies { implementation project(':lib'), 'g:a:2!!' }", VERSIONS, lib("api 'g:a:1!!'")),
    ).toBe('lib g:a:2');
    expect(
      await packedBy(
        "dependencies { implementation 'g:a:1', project(':lib') }",
        VERSIONS,
        lib("constraints { implementation 'g:a:2' }"),
      ),
    ).toBe('lib g:a:2');
  });

  test('a force holds for the class path that it is set on, and for no other', async () => {
    const force = (configuration: string) => `configurations.${configuration} { resolutionStrategy.force 'g:a:1' }\n`;
    const uses = "dependencies { implementation project(':lib') }";
    const versions = async (app: string, lib: string) => {
      const { files } = await gradleLibraries(
        project(app + uses, VERSIONS, { 'lib/build.gradle': javaLibrary("api 'g:a:2'", lib) }),
      );
      return [...files(), ...files('lib')];
    };
    expect(await versions('', force('all'))).toEqual(['a-2.jar', 'a-1.jar']);
    expect(await versions(force('configureEach'), '')).toEqual(['a-1.jar', 'a-2.jar']);
    expect(await versions(force('matching { it.canBeResolved }.all'), '')).toEqual(['a-1.jar', 'a-2.jar']);
    expect(await versions(force('implementation'), '')).toEqual(['a-2.jar', 'a-2.jar']);
  });

  test("Gradle's own lock file holds a range, once locking is on", async () => {
    const files = {
      'app/gradle.lockfile':
        '# locked\ng:a:1.5=debugCompileClasspath,debugRuntimeClasspath\ng:a:2=releaseRuntimeClasspath\nempty=\n',
    };
    const withLocking = (locking: string) =>
      packedBy(`${locking}\ndependencies { implementation 'g:a:+' }`, VERSIONS, files);
    expect(await withLocking('')).toBe('g:a:3');
    expect(await withLocking('dependencyLocking { lockAllConfigurations() }')).toBe('g:a:1.5');
    expect(await withLocking('configurations.all { resolutionStrategy.activateDependencyLocking() }')).toBe('g:a:1.5');
    expect(await withLocking("dependencyLocking { lockAllConfigurations(); ignoredDependencies.add('g:*') }")).toBe(
      'g:a:3',
    );
  });

  test("an app's BOM has no say in what only its tests use, and the tests cannot ask for more than the app has", async () => {
    const libraries = { ...VERSIONS, 'g:t:1': '', 'g:t:2': '', 'g:bom:1': bom('g:t:2') };
    const treeWith = (tests: string) =>
      project(
        `dependencies { implementation platform('g:bom:1'); implementation 'g:a:1'; androidTestImplementation ${tests} }`,
        libraries,
        { 'app/src/androidTest/java/T.java': '' },
      );
    const options = { variant: 'debugAndroidTest' };
    const tree = treeWith("'g:t:1', 'g:high:1'");
    for (const locked of [false, true])
      expect((await gradleLibraries(tree, { ...options, locked })).files('app-debug-androidTest')).toEqual([
        'a-1.jar',
        'high-1.jar',
        't-1.jar',
      ]);
    expect(await libraryErrors(treeWith("'g:a:2'"), options)).toContain(
      "the tests ask for g:a:2, but run with the app's 1",
    );
  });

  test('a version that evicts the library which asks for it gets a warning', async () => {
    const libraries = { 'g:a:1': needs('g:b:2'), 'g:a:2': '', 'g:b:1': '', 'g:b:2': needs('g:a:2') };
    const { warnings } = await gradleLibraries(project("dependencies { implementation 'g:a:1', 'g:b:1' }", libraries));
    expect(warnings).toContain('g:b:2 evicts the library that asks for it, so Gradle may choose another version');
  });

  test('a BOM that --offline cannot read is the only error', async () => {
    const { url } = await repositoryServer({});
    const tree = gradleTree(
      `repositories { maven { url '${url}' } }\ndependencies { implementation platform('g:bom:1'), 'g:a', 'g:b' }`,
    );
    expect((await libraryErrors(tree, { offline: true })).match(/error: .*/g)).toEqual([
      'error: g:bom:1 is not downloaded yet, and --offline forbids downloading it',
    ]);
  });
});

describe('variants of a published library', () => {
  /** As the Android plugin publishes them: `flavor-buildType`, or a build type alone. */
  function withVariants(...names: string[]): Libraries {
    const variants = names.map((name) => {
      const [buildType, flavor] = name.split('-').reverse();
      const attributes = {
        'org.gradle.usage': 'java-runtime',
        'com.android.build.api.attributes.BuildTypeAttr': buildType,
        'com.android.build.api.attributes.ProductFlavor:server': flavor,
      };
      return { name, attributes, files: [{ url: `net-1-${name.replace('-r', 'R').replace('-d', 'D')}.aar` }] };
    });
    return {
      'g:net:1': { variants, files: variants.map(({ files }) => files[0]?.url.slice(5) ?? '') },
      'g:user:1': needs('g:net:1'),
    };
  }
  const FLAVORED = withVariants('fake-debug', 'fake-release', 'live-debug', 'live-release');
  const app = (android: string) => `android { ${android} }\ndependencies { implementation 'g:user:1' }`;
  const flavor = (dimension: string, name: string, body = '') =>
    `flavorDimensions '${dimension}'; productFlavors { ${name} { ${body} } }`;

  test.each([
    ["defaultConfig { missingDimensionStrategy 'server', 'live' }", 'debug', 'liveDebug'],
    ["defaultConfig { missingDimensionStrategy 'server', 'none', 'fake', 'live' }", 'release', 'fakeRelease'],
    [flavor('server', 'live'), 'liveDebug', 'liveDebug'],
    [flavor('server', 'beta', "matchingFallbacks = ['live', 'fake']"), 'betaDebug', 'liveDebug'],
    [
      flavor('tier', 'paid', "missingDimensionStrategy 'server', 'live'") +
        "; defaultConfig { missingDimensionStrategy 'server', 'fake' }",
      'paidDebug',
      'liveDebug',
    ],
    [
      `${flavor('server', 'live')}; buildTypes { qa { matchingFallbacks = ['none', 'release', 'debug'] } }`,
      'liveQa',
      'liveRelease',
    ],
  ])('with %s, %s takes %s', async (android, variant, taken) => {
    const { files, loaded } = await gradleLibraries(project(app(android), FLAVORED), { variant });
    expect(files(loaded.project.modules[0]?.id)).toEqual([`net-1-${taken}.aar`, 'user-1.jar']);
  });

  test.each([
    ['8.10.1', 'fake'],
    ['9.0.0', 'live'],
  ])('under plugin %s, the strategy of a flavor named fake takes %s', async (plugin, taken) => {
    const tree = project(
      app(flavor('tier', 'fake', "missingDimensionStrategy 'server', 'live'")),
      FLAVORED,
      { 'gradle.properties': 'android.builtInKotlin=false' },
      { plugin },
    );
    expect((await gradleLibraries(tree)).files('app-fake-debug')).toContain(`net-1-${taken}Debug.aar`);
  });

  test('a choice that the scripts do not make is an error', async () => {
    expect(await libraryErrors(project(app(''), FLAVORED))).toContain(
      'needed by g:user:1\n  it has the flavors fake, live in the dimension server\n  hint: choose one with missingDimensionStrategy',
    );
    expect(
      await libraryErrors(project(app('buildTypes { qa { } }'), withVariants('debug', 'release')), { variant: 'qa' }),
    ).toContain('it has the build types debug, release\n  hint: choose one with matchingFallbacks');
  });

  test('the lock file follows a change of flavor, and one that does not say which it chose is not believed', async () => {
    const tree = project(app("defaultConfig { missingDimensionStrategy 'server', 'fake' }"), FLAVORED);
    await gradleLibraries(tree);
    tree.write({ 'app/build.gradle': tree.read('app/build.gradle').replace('fake', 'live') });
    expect(await libraryErrors(tree, { locked: true })).toContain('app-debug: the flavor of server live was added');
    expect((await gradleLibraries(tree)).files()).toContain('net-1-liveDebug.aar');
    tree.write({
      'droidpkg.lock': tree
        .read('droidpkg.lock')
        .replace(/variants = [^\]]*\]/, '')
        .replaceAll('liveDebug', 'fakeRelease'),
    });
    expect((await gradleLibraries(tree)).files()).toContain('net-1-liveDebug.aar');
  });

  test('capabilities choose a variant, and two libraries with one capability are an error', async () => {
    const provides = (url: string, ...names: string[]) => ({
      name: url,
      files: [{ url }],
      capabilities: names.map((name) => ({ group: 'g', name })),
    });
    const libraries = {
      'g:a:1': {
        variants: [provides('a-1.jar'), provides('a-1-x.jar', 'a-x'), provides('a-1-fix.jar', 'a-test-fixtures')],
        files: ['.jar', '-x.jar', '-fix.jar'],
      },
      'g:fork:1': { variants: [provides('fork-1.jar', 'fork', 'a')] },
    };
    const uses = (text: string) => `dependencies { ${text} }`;
    expect(
      await packedBy(uses("implementation('g:a:1') { capabilities { requireCapability 'g:a-x' } }"), libraries),
    ).toBe('g:a:1:x');
    expect(await packedBy(uses("implementation 'g:a:1', testFixtures('g:a:1')"), libraries)).toBe('g:a:1 g:a:1:fix');
    expect(await libraryErrors(project(uses("implementation 'g:a:1', 'g:fork:1'"), libraries))).toContain(
      'g:fork:1 and g:a:1 both provide g:a',
    );
  });

  test('compileOnlyApi of a library or a module is compiled against by its users, and not packed', async () => {
    const usage = (name: string, dependencies: object[]) => ({
      name,
      attributes: { 'org.gradle.usage': name },
      dependencies,
      files: [{ url: 'a-1.jar' }],
    });
    const libraries = {
      'g:a:1': { variants: [usage('java-api', [on('marks')]), usage('java-runtime', [])] },
      'g:marks:1': needs('g:more:1', 'g:missing:1 <scope>runtime</scope>'),
      ...{ 'g:more:1': '', 'g:shared:1': '', 'g:own:1': '', 'g:hidden:1': '' },
    };
    const tree = project("dependencies { implementation 'g:a:1', project(':lib') }", libraries, {
      'lib/build.gradle': androidLibrary(
        "dependencies { compileOnlyApi 'g:shared:1'; compileOnly 'g:own:1'; implementation project(':deep') }",
      ),
      'deep/build.gradle': javaLibrary("compileOnlyApi 'g:hidden:1'"),
    });
    for (const locked of [false, true]) {
      const { packed, classPath, unpacked } = await gradleLibraries(tree, { locked });
      expect(packed()).toEqual(['g:a:1', 'lib-debug', 'deep']);
      expect(classPath()).toEqual(['g:a:1', 'lib-debug', 'g:marks:1', 'g:shared:1', 'g:more:1']);
      expect(unpacked()).toEqual(['g:marks:1', 'g:shared:1', 'g:more:1']);
      expect(classPath('lib-debug')).toContain('g:hidden:1');
    }
  });
});

describe('projects', () => {
  const LIBRARIES = { 'g:a:1': needs('g:b:1'), 'g:b:1': '', 'g:c:1': '' };
  const archive = published({ 'g:x:1': '' })['g/x/1/x-1.jar'] ?? '';

  test('an exclusion on a project reaches all that lies only below it', async () => {
    const files = {
      'mid/build.gradle': javaLibrary("api project(':leaf'), 'g:c:1'"),
      'leaf/build.gradle': javaLibrary("api 'g:a:1'"),
    };
    const excluding = "implementation(project(':mid')) { exclude module: 'b'; exclude module: 'c' }";
    expect(await packedBy(`dependencies { ${excluding} }`, LIBRARIES, files)).toBe('mid leaf g:a:1');
    expect(await packedBy(`dependencies { ${excluding}; implementation project(':leaf') }`, LIBRARIES, files)).toBe(
      'mid leaf g:a:1 g:b:1',
    );
    const whole = {
      ...files,
      'mid/build.gradle': javaLibrary("api project(':leaf')", "configurations.all { exclude module: 'a' }"),
    };
    expect(await packedBy("dependencies { implementation project(':mid') }", LIBRARIES, whole)).toBe('mid leaf');
  });

  test.each([
    ["implementation(project(':mid')) { exclude module: 'leaf' }", 'an exclusion names the project :leaf'],
    ["implementation(project(':mid')) { transitive = false }", 'cannot take a project without its dependencies'],
    ["implementation project(path: ':mid', configuration: 'shadow')", ":mid has no configuration 'shadow'"],
    ["implementation('g:a:1') { artifact { name = 'other' } }", 'another name than its library'],
    [
      "configurations.all { attributes { attribute(Attribute.of('x', String), 'y') } }",
      'by the build type and the flavors alone',
    ],
  ])('%s stops the build', async (line, message) => {
    const files = { 'mid/build.gradle': javaLibrary("api project(':leaf')"), 'leaf/build.gradle': javaLibrary('') };
    expect(await gradleErrors(project(`dependencies { ${line} }`, {}, files))).toContain(message);
  });

  test.each([
    ['build.gradle', "configurations.maybeCreate('default')\nartifacts.add('default', file('w.aar'))"],
    ['build.gradle', "configurations.create('default')\nartifacts { add('default', file('w.aar')) }"],
    ['build.gradle', "configurations.create('default')\nartifacts { 'default' file: file('w.aar'), type: 'aar' }"],
    ['build.gradle.kts', 'configurations.maybeCreate("default")\nartifacts.add("default", file("w.aar"))'],
    ['build.gradle.kts', 'val main = configurations.create("default")\nmain.outgoing.artifact(file("w.aar"))'],
  ])('a project whose %s only wraps an AAR gives it, with what it needs: %j', async (name, script) => {
    const files = { [`wrap/${name}`]: `${script}\ndependencies { add("default", "g:a:1") }`, 'wrap/w.aar': archive };
    for (const notation of ["project(':wrap')", "project(path: ':wrap', configuration: 'default')"])
      expect(await packedBy(`dependencies { implementation 'g:c:1', ${notation} }`, LIBRARIES, files)).toBe(
        'g:c:1 wrap/w.aar g:a:1 g:b:1',
      );
  });

  test('a plain file comes before the libraries, and one from flatDir in its place among them', async () => {
    const script = `repositories { maven { url "$rootDir/m2" }; flatDir { dirs 'libs' } }
      dependencies { implementation 'g:c:1', ':flat@aar', project(':lib'), 'g:b:1', files('own.aar') }`;
    const files = {
      'app/libs/flat.aar': archive,
      'app/own.aar': archive,
      'lib/l.jar': archive,
      'lib/build.gradle': javaLibrary("api files('l.jar')"),
    };
    expect(await packedBy(script, LIBRARIES, files)).toBe('app/own.aar g:c:1 app/libs/flat.aar lib lib/l.jar g:b:1');
  });

  test('a wrapped file that is missing is an error', async () => {
    const files = {
      'wrap/build.gradle': "configurations.maybeCreate('default')\nartifacts.add('default', file('w.aar'))",
    };
    expect(await gradleErrors(project("dependencies { implementation project(':wrap') }", {}, files))).toContain(
      'w.aar does not exist',
    );
  });

  test('each flavor of an app gets its own flavor of a project, through a module that has none', async () => {
    const flavors = "android { flavorDimensions 'tier'; productFlavors { free { }; paid { } } }";
    const { packed } = await gradleLibraries(
      project(
        `${flavors}\ndependencies { implementation project(':mid') }`,
        {},
        {
          'mid/build.gradle': androidLibrary(
            "android.defaultConfig.missingDimensionStrategy 'tier', 'free'\ndependencies { implementation project(':leaf') }",
          ),
          'leaf/build.gradle': androidLibrary(flavors),
        },
      ),
    );
    expect([packed('app-free-debug').at(-1), packed('app-paid-debug').at(-1)]).toEqual([
      'leaf-free-debug',
      'leaf-paid-debug',
    ]);
  });

  test('modules that share many dependencies are each read once', async () => {
    const names = Array.from({ length: 40 }, (_, index) => `m${index}`);
    const scripts = names.map((name, index) => [
      `${name}/build.gradle`,
      javaLibrary(
        names
          .slice(index + 1, index + 4)
          .map((next) => `api project(':${next}')`)
          .join('; '),
      ),
    ]);
    const packed = await packedBy("dependencies { implementation project(':m0') }", {}, Object.fromEntries(scripts));
    expect(packed).toBe(names.join(' '));
  });

  test('every file that a dependency names is packed', async () => {
    const script =
      "dependencies { implementation('g:n:1') { artifact { classifier = 'x86'; type = 'jar' }; artifact { classifier = 'arm'; type = 'jar' } } }";
    expect(await packedBy(script, { 'g:n:1': { files: ['-x86.jar', '-arm.jar'] } })).toBe('g:n:1:x86 g:n:1:arm');
  });

  test('a jar and an AAR of one name are both packed', async () => {
    const variants = [{ name: 'runtime', files: [{ url: 'n-1.jar' }, { url: 'n-1.aar' }] }];
    const packed = await packedBy("dependencies { implementation 'g:n:1' }", {
      'g:n:1': { variants, files: ['.jar', '.aar'] },
    });
    expect(packed).toBe('g:n:1 g:n:1:n-1-aar');
  });

  test('what a script publishes to is not asked for libraries', async () => {
    const publishing = `apply plugin: 'maven-publish'
      publishing { repositories { maven { url 'out' } } }
      uploadArchives { repositories { flatDir { dirs 'out' }; mavenDeployer { repository(url: 'out') } } }
      install { repositories.mavenInstaller { } }`;
    expect(await packedBy(`${publishing}\ndependencies { implementation 'g:c:1' }`, LIBRARIES)).toBe('g:c:1');
  });

  test('a module cannot add files to what it gives its users', async () => {
    const files = { 'lib/build.gradle': javaLibrary('', "artifacts.add('runtimeElements', file('x.jar'))") };
    expect(await gradleErrors(project("dependencies { implementation project(':lib') }", {}, files))).toContain(
      'droidpkg cannot change what :lib gives its users',
    );
  });

  test('the settings may choose the version of a plugin', async () => {
    const settings = `pluginManagement { resolutionStrategy { eachPlugin {
      if (requested.id.namespace == 'com.android') useModule('com.android.tools.build:gradle:7.4.2') } } }\ninclude ':app'`;
    expect((await readGradle(gradleTree('', { 'settings.gradle': settings }))).app.nonTransitiveR).toBe(false);
  });
});

describe('what droidpkg.toml ignores', () => {
  const ignoring = { 'droidpkg.toml': '[gradle]\nignore = ["my.plugin"]' };
  const custom = "plugins { id 'my.plugin' }";

  test('cannot be the plugin that makes a project an app, or a library in use', async () => {
    const lib = { 'lib/build.gradle': androidLibrary('') };
    for (const others of [{}, lib])
      expect(await gradleErrors(project('', {}, { ...others, ...ignoring, 'app/build.gradle': custom }))).toContain(
        ':app is no Android app or library without my.plugin',
      );
    expect(await gradleErrors(project('', {}, { ...lib, 'app/build.gradle': custom }))).toContain('my.plugin');
    const files = { ...ignoring, 'lib/build.gradle': custom, 'lib/src/main/AndroidManifest.xml': MANIFEST };
    expect(await gradleErrors(project("dependencies { implementation project(':lib') }", {}, files))).toContain(
      ':lib is not a library',
    );
  });

  test('does not hide that there is no such variant', async () => {
    expect(await gradleErrors(gradleTree("apply plugin: 'my.plugin'", ignoring), { variant: 'debog' })).toContain(
      "there is no variant 'debog'",
    );
  });
});
