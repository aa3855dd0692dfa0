import { type Description, gav, manages, needs, published } from '../../rig/libraries.js';
import { aar, jar, strings, under } from '../../rig/makers.js';
import type { Files } from '../../rig/tree.js';
import { zip } from '../../rig/zip.js';
import { app, javaLibrary, library, type ParityProjects, source } from '../project.js';

type Libraries = Record<string, string | Description>;

function pairsOf(name: string, all: readonly string[]) {
  return all.filter((other) => other !== name).map((other) => [name, other].sort().join('_'));
}

/** One string for each pair that `name` is in, so that the resource table shows the whole order of the libraries. */
function pairStrings(name: string, all: readonly string[]) {
  return strings(Object.fromEntries(pairsOf(name, all).map((pair) => [pair, name])));
}

function orderedAar(name: string, all: readonly string[]) {
  return aar(`org.lib.${name}`, {
    'res/values/values.xml': pairStrings(name, all),
    'R.txt': pairsOf(name, all)
      .map((pair) => `int string ${pair} 0x0\n`)
      .join(''),
  });
}

/** A repository in which each archive holds a file that is named after it. The AARs of `ordered` show their order. */
async function repository(libraries: Libraries, { folder = 'm2', ordered = [] as string[] } = {}): Promise<Files> {
  const files = published(libraries);
  for (const path of Object.keys(files)) {
    const [group = '', name = '', , file = ''] = path.split('/');
    const mark = `${folder}-${group}-${file}.txt`;
    if (file.endsWith('.jar')) files[path] = await zip({ [mark]: '' });
    else if (ordered.includes(name) && file.endsWith('.aar')) files[path] = await orderedAar(name, ordered);
    else if (file.endsWith('.aar')) files[path] = await aar(`org.lib.${name}`, { [`assets/${mark}`]: '' });
  }
  return under(folder, files);
}

function project(script: string, libraries: Libraries, more: Files = {}) {
  return async () => ({ ...app(script), ...(await repository(libraries)), ...more });
}

/** Libraries of the group `g` that need nothing, at each of these versions. */
function plain(names: string, versions = '1'): Libraries {
  return Object.fromEntries(names.split(' ').flatMap((name) => versions.split(' ').map((v) => [`g:${name}:${v}`, ''])));
}

const asAar = (pom = '') => ({ pom: `<packaging>aar</packaging>${pom}`, files: ['.aar'] });
const bom = (...ids: string[]) => ({ pom: `<packaging>pom</packaging>${manages(...ids)}`, files: [] });
const without = (id: string) => `<exclusions><exclusion>${gav(id)}</exclusion></exclusions>`;
const on = (module: string, version: object = { requires: '1' }) => ({ group: 'g', module, version });

function variant(name: string, usage: string, file: string, rest: object = {}, attributes: object = {}) {
  return {
    name,
    attributes: { 'org.gradle.usage': usage, 'org.gradle.category': 'library', ...attributes },
    files: [{ name: file, url: file }],
    ...rest,
  };
}

function modular(file: string, rest: object): Description {
  return { variants: ['java-api', 'java-runtime'].map((usage) => variant(usage, usage, file, rest)) };
}

/** An Android library that is published with several variants, each a build type or `flavor-buildType`. */
function withVariants(name: string, ...variants: string[]): Libraries {
  const described = variants.flatMap((each) => {
    const [buildType, flavor] = each.split('-').reverse();
    const attributes = {
      'org.gradle.libraryelements': 'aar',
      'com.android.build.api.attributes.BuildTypeAttr': buildType,
      'com.android.build.api.attributes.ProductFlavor:server': flavor,
    };
    return ['java-api', 'java-runtime'].map((usage) =>
      variant(`${each}-${usage}`, usage, `${name}-1-${each}.aar`, {}, attributes),
    );
  });
  return { [`g:${name}:1`]: { variants: described, files: variants.map((each) => `-${each}.aar`) } };
}

const FLAVORED = withVariants('net', 'fake-debug', 'fake-release', 'live-debug', 'live-release');

export const projects: ParityProjects = {
  'graph-conflicts': {
    files: project("dependencies { implementation 'g:a:1', 'g:b:1', 'g:q:1.0-rc1', 'g:old:1' }", {
      ...plain('dropped moved shared', '1 2'),
      ...plain('q', '1.0-rc1 1.0-beta9 1.0-SP1'),
      'g:a:1': needs('g:dropped:1', 'g:shared:2'),
      'g:a:2': '',
      'g:b:1': needs('g:a:2', 'g:shared:[1]', 'g:q:1.0-beta9', 'g:moved:1'),
      'g:old:1': {
        pom: `<distributionManagement><relocation>${gav('g:moved:2')}</relocation></distributionManagement>`,
        files: [],
      },
    }),
  },

  'graph-pom-scopes': {
    files: project("dependencies { implementation 'g:a:1', 'g:opt:1' }", {
      ...plain('run managed opt inherited', '1 2'),
      'g:parent:1': {
        pom: `<packaging>pom</packaging><properties><v>1</v></properties>${manages('g:managed:${v}')}${needs('g:inherited:1')}`,
        files: [],
      },
      'g:a:1':
        `<parent>${gav('g:parent:1')}</parent><properties><v>2</v></properties>` +
        needs(
          'g:run:1 <scope>runtime</scope>',
          'g:no:1 <scope>provided</scope>',
          'g:none:1 <scope>test</scope>',
          'g:opt:2 <optional>true</optional>',
          'g:managed',
        ),
    }),
  },

  'graph-boms': {
    files: project(
      `dependencies {
        implementation platform('g:bom:1')
        implementation enforcedPlatform('g:hard:1')
        implementation 'g:unused-bom:1', 'g:a', 'g:user:1', 'g:c:3', 'g:d:3', 'g:e:1'
      }`,
      {
        ...plain('a b c d e', '1 2 3'),
        'g:user:1': needs('g:b:1'),
        'g:inner:1': bom('g:b:2'),
        'g:bom:1': bom('g:a:2', 'g:c:2', 'g:absent:1', 'g:inner:1 <type>pom</type><scope>import</scope>'),
        'g:hard:1': bom('g:d:1'),
        'g:unused-bom:1': bom('g:e:3'),
      },
    ),
  },

  'graph-constraints': {
    files: project(
      `dependencies {
        implementation 'g:user:1', 'g:family:1', project(':core')
        constraints {
          implementation 'g:a:2'
          implementation('g:b') { version { strictly '1' } }
          implementation 'g:absent:1'
          compileOnly 'g:e:1'
        }
      }`,
      {
        ...plain('a b c d e', '1 2 3'),
        'g:user:1': needs('g:a:1', 'g:b:3', 'g:c:1', 'g:d:1', 'g:e:1'),
        'g:family:1': modular('family-1.jar', { dependencyConstraints: [on('c', { requires: '2' })] }),
      },
      javaLibrary('core', "dependencies { constraints { implementation 'g:d:3' } }"),
    ),
  },

  'graph-ranges-and-rich-versions': {
    files: project(
      `dependencies {
        implementation('g:a') { version { strictly '[1,3)'; prefer '1.5' } }
        implementation('g:b') { version { require '[1,3)'; reject '2' } }
        implementation('g:c') { version { reject '2'; require '[1,3)' } }
        implementation('g:d') { version { prefer '3' } }
        implementation('g:e') { version { strictly '[1,3)' } }
        implementation 'g:f:[1,)', 'g:h:1.+', 'g:i:latest.release', 'g:user:1', 'g:rich:1'
      }`,
      {
        ...plain('a b c d e f h i j', '1 1.5 2 3'),
        'g:user:1': needs('g:d:1', 'g:e:1', 'g:f:2'),
        'g:rich:1': modular('rich-1.jar', {
          dependencies: [on('j', { requires: '[1,3]', prefers: '2', rejects: ['3'] })],
        }),
      },
    ),
  },

  'graph-strict-version-of-a-module': {
    fails: { gradle: /Cannot find a version of 'g:a'/, droidpkg: /no version of g:a suits all that ask for it/ },
    files: project(
      "dependencies { implementation 'g:user:1', project(':core') }",
      { ...plain('a', '1 2'), 'g:user:1': needs('g:a:2') },
      javaLibrary('core', "dependencies { implementation 'g:a:1!!' }"),
    ),
  },

  'graph-forces': {
    files: project(
      `configurations.all { resolutionStrategy.force 'g:a:1' }
      configurations.implementation.resolutionStrategy.force 'g:b:1'
      dependencies { implementation 'g:b:2', project(':core') }`,
      plain('a b c', '1 2'),
      library(
        'core',
        "configurations.all { resolutionStrategy.force 'g:c:1' }\ndependencies { implementation 'g:a:2', 'g:c:2' }",
      ),
    ),
  },

  'graph-locked-by-gradle': {
    files: project(
      "dependencyLocking { lockAllConfigurations() }\ndependencies { implementation 'g:a:+' }",
      plain('a', '1 2'),
      { 'app/gradle.lockfile': 'g:a:1=debugCompileClasspath,debugRuntimeClasspath\nempty=\n' },
    ),
  },

  'graph-exclusions': {
    files: project(
      `configurations.implementation { exclude module: 'everywhere' }
      dependencies {
        implementation('g:left:1') { exclude module: 'one'; exclude module: 'both' }
        implementation('g:flat:1') { transitive = false }
        implementation(project(':mid')) { exclude module: 'below' }
        implementation 'g:right:1'
      }`,
      {
        ...plain('one both everywhere deep below kept inner'),
        'g:shared:1': needs('g:one:1', 'g:both:1', 'g:everywhere:1'),
        'g:left:1': needs('g:shared:1'),
        'g:right:1': needs(`g:shared:1 ${without('g:both')}`),
        'g:flat:1': needs('g:deep:1'),
      },
      {
        ...library(
          'mid',
          "configurations.all { exclude module: 'inner' }\ndependencies { implementation project(':leaf') }",
        ),
        ...javaLibrary('leaf', "dependencies { implementation 'g:below:1', 'g:kept:1', 'g:inner:1' }"),
      },
    ),
  },

  'graph-classifiers': {
    files: project(
      `dependencies {
        implementation 'g:native:1:x86', 'g:ui:1@aar', 'g:user:1'
        implementation('g:two:1') { artifact { name = 'two'; classifier = 'p'; type = 'jar' }; artifact { name = 'two'; classifier = 'q'; type = 'jar' } }
      }`,
      {
        ...plain('kept dropped'),
        'g:native:1': { pom: needs('g:kept:1'), files: ['.jar', '-x86.jar', '-arm.jar'] },
        'g:ui:1': asAar(needs('g:dropped:1')),
        'g:typed:1': { files: ['.jar', '.aar'] },
        'g:two:1': { files: ['.jar', '-p.jar', '-q.jar'] },
        'g:user:1': needs('g:native:1 <classifier>arm</classifier>', 'g:typed:1 <type>aar</type>'),
      },
    ),
  },

  'graph-variants-by-strategy': {
    files: project(
      `android.defaultConfig.missingDimensionStrategy 'server', 'none', 'live'
      dependencies { implementation 'g:user:1', 'g:typed:1' }`,
      { ...FLAVORED, ...withVariants('typed', 'debug', 'release'), 'g:user:1': needs('g:net:1') },
    ),
  },

  'graph-variants-by-fallback': {
    variant: 'betaQa',
    files: project(
      `android {
        buildTypes { qa { initWith debug; matchingFallbacks = ['none', 'release', 'debug'] } }
        flavorDimensions 'server'
        productFlavors { beta { matchingFallbacks = ['fake', 'live'] } }
      }
      dependencies { implementation 'g:net:1' }`,
      FLAVORED,
    ),
  },

  'graph-variants-by-the-name-of-a-flavor': {
    variant: 'fakeDebug',
    files: project(
      `android { flavorDimensions 'tier'; productFlavors { fake { missingDimensionStrategy 'server', 'live' } } }
      dependencies { implementation 'g:net:1' }`,
      FLAVORED,
    ),
  },

  'graph-variant-that-a-module-is-compiled-against': {
    variant: 'staging',
    files: {
      ...app(`android.buildTypes { staging { initWith debug; matchingFallbacks = ['release'] } }
        dependencies { implementation project(':mid') }`),
      ...library(
        'mid',
        "dependencies { implementation project(':leaf') }",
        source('org.example.mid.Mid', 'public static final String SEEN = org.example.leaf.BuildConfig.BUILD_TYPE;'),
      ),
      ...library('leaf', 'android { buildFeatures.buildConfig = true; buildTypes { staging { } } }'),
    },
  },

  'graph-variants-not-chosen': {
    fails: { gradle: /several available matching variants of g:net:1/, droidpkg: /g:net:1 has several variants/ },
    files: project("dependencies { implementation 'g:net:1' }", FLAVORED),
  },

  'graph-capabilities': {
    files: project("dependencies { implementation 'g:user:1'; implementation testFixtures('g:a:1') }", {
      'g:user:1': modular('user-1.jar', {
        dependencies: [{ ...on('a'), requestedCapabilities: [{ group: 'g', name: 'a-extra' }] }],
      }),
      'g:a:1': {
        files: ['.jar', '-extra.jar', '-test-fixtures.jar'],
        variants: ['', '-extra', '-test-fixtures'].flatMap((end) =>
          ['java-api', 'java-runtime'].map((usage) =>
            variant(usage + end, usage, `a-1${end}.jar`, {
              capabilities: [{ group: 'g', name: `a${end}`, version: '1' }],
            }),
          ),
        ),
      },
    }),
  },

  'graph-compile-only-api': {
    files: async () => {
      const constant = (name: string) =>
        jar({
          [`marks/${name}.java`]: `package marks; public class ${name} { public static final String V = "${name}"; }`,
        });
      const variants = [
        variant('api', 'java-api', 'a-1.jar', { dependencies: [on('published')] }),
        variant('run', 'java-runtime', 'a-1.jar'),
      ];
      return {
        ...app(
          "dependencies { implementation 'g:a:1', project(':core') }",
          source('org.example.app.Main', 'public static final String S = marks.P.V + marks.Q.V;'),
        ),
        ...library('core', "dependencies { compileOnlyApi 'g:own:1' }"),
        ...(await repository({ ...plain('published own'), 'g:a:1': { variants } })),
        'm2/g/published/1/published-1.jar': await constant('P'),
        'm2/g/own/1/own-1.jar': await constant('Q'),
      };
    },
  },

  'graph-order-of-libraries': {
    listed: /^$/,
    files: async () => ({
      ...app("dependencies { implementation 'g:a:1', 'g:b:1', 'g:c:1'; implementation platform('g:bom:1') }"),
      ...(await repository(
        {
          'g:a:1': asAar(needs('g:d:1', 'g:e:1')),
          'g:b:1': asAar(needs('g:f:1')),
          'g:c:1': asAar(needs('g:a:1')),
          ...{ 'g:d:1': asAar(), 'g:e:1': asAar(), 'g:f:1': asAar() },
          'g:bom:1': bom('g:f:1', 'g:e:1'),
        },
        { ordered: [...'abcdef'] },
      )),
    }),
  },

  'graph-order-of-declarations': {
    listed: /^$/,
    variant: 'release',
    files: async () => {
      const all = ['a', 'b', 'c', 'd', 'core', 'local', 'wrapped'];
      return {
        ...app(
          `dependencies {
            runtimeOnly 'g:a:1'
            releaseImplementation 'g:b:1'
            implementation project(':core'), project(':wrap')
            implementation 'g:c:1'
            implementation files('local.aar')
            api 'g:d:1'
          }`,
          { 'local.aar': await orderedAar('local', all) },
        ),
        ...library('core', '', { 'src/main/res/values/values.xml': pairStrings('core', all) }),
        'wrap/build.gradle': "configurations.maybeCreate('default')\nartifacts.add('default', file('wrapped.aar'))\n",
        'wrap/wrapped.aar': await orderedAar('wrapped', all),
        ...(await repository(Object.fromEntries([...'abcd'].map((name) => [`g:${name}:1`, asAar()])), {
          ordered: all,
        })),
      };
    },
  },

  'graph-of-a-test-apk': {
    variant: 'debugAndroidTest',
    files: project(
      `dependencies {
        implementation platform('g:bom:1')
        implementation 'g:a:1', 'g:b:2'
        androidTestImplementation 'g:runner:1', 'g:b:1', 'g:t:1'
      }`,
      {
        ...plain('b t extra', '1 2'),
        'g:a:1': '',
        'g:a:2': needs('g:extra:1'),
        'g:runner:1': needs('g:a:2'),
        'g:bom:1': bom('g:t:2'),
      },
      under('app', source('org.example.app.MainTest', '', 'androidTest')),
    ),
  },

  'graph-from-filtered-repositories': {
    files: async () => {
      const libraries = { 'acme:core:1': '', 'corp:a:1': '', 'corp:b:1': '', 'g:a:1': '' };
      return {
        ...app(
          `repositories {
            maven { url = uri('../open'); content { excludeModuleByRegex 'co.*', 'a' } }
            exclusiveContent { forRepository { maven { url = uri('../private') } }; filter { includeGroup 'acme' } }
            maven { url = uri('../last') }
            mavenCentral()
          }
          dependencies { implementation 'acme:core:1', 'corp:a:1', 'corp:b:1', 'g:a:1' }`,
        ),
        ...(await repository(libraries, { folder: 'open' })),
        ...(await repository(libraries, { folder: 'private' })),
        ...(await repository(libraries, { folder: 'last' })),
        ...(await repository(libraries)),
      };
    },
  },

  'pom-names-a-library-twice': {
    files: project("dependencies { implementation 'g:top:1' }", {
      ...plain('twice managed scoped inner', '1 2'),
      'g:typed:1': needs('g:inner:1'),
      'g:top:1':
        manages('g:managed:2', 'g:managed:1') +
        needs(
          'g:twice:2',
          'g:twice:1',
          'g:managed',
          'g:scoped:1',
          'g:scoped:1 <scope>test</scope>',
          'g:typed:1 <type>pom</type>',
        ),
    }),
  },
};
