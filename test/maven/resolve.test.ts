import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compareVersions, highest, parseSelector } from '../../src/maven/version.js';
import { fileNames, gav, manages, needs, published, request, workspace } from '../rig/libraries.js';
import { repositoryServer } from '../rig/repository-server.js';
import { DOWNLOADS, REPO } from '../rig/tree.js';

const BOM = '<packaging>pom</packaging>';
const IMPORT = '<type>pom</type><scope>import</scope>';
const parent = (id: string) => `<parent>${gav(id)}</parent>`;
const without = (id: string) => `<exclusions><exclusion>${gav(id)}</exclusion></exclusions>`;
const movedTo = (id: string) => ({
  pom: `<distributionManagement><relocation>${gav(id)}</relocation></distributionManagement>`,
  files: [],
});

function variant(usage: string, url: string | undefined, rest: object = {}, attributes: object = {}) {
  const all = { 'org.gradle.usage': usage, 'org.gradle.category': 'library', ...attributes };
  return { name: usage, attributes: all, files: url ? [{ url }] : [], ...rest };
}

/** A library whose module metadata has one variant. */
function modular(url: string, rest: object) {
  return { variants: [variant('java-runtime', url, rest)] };
}

const on = (module: string, version: object) => ({ group: 'g', module, version });

describe('versions', () => {
  test("they are in Gradle's order", () => {
    const ordered =
      '1.0-dev 1.0-ALPHA 1.0-alpha2 1.0-alpha10 1.0-zeta 1.0-rc 1.0-SNAPSHOT 1.0-final 1.0-ga 1.0-release 1.0-sp 1.0 1.0.0 1.2 1.10'.split(
        ' ',
      );
    expect(ordered.toReversed().sort(compareVersions)).toEqual(ordered);
    expect(compareVersions('1.a.1', '1-a+1')).toBe(0);
    expect(highest(['1.0.1', '1.0-2'])).toBe('1.0.1');
  });

  test.each([
    ['[1.0,2.0)', '1.0 1.5'],
    ['(1.0, 2.0]', '1.5 2.0-rc1 2.0'],
    [']1.0,2.0[', '1.5'],
    ['[2.0,)', '2.0 3-SNAPSHOT'],
    ['(,1.0],[2.0,2.0]', '1.0 2.0'],
    ['1.+', '1.0 1.5'],
    ['latest.release', '1.0 1.5 2.0-rc1 2.0'],
  ])('%s accepts %s', (text, accepted) => {
    expect(['1.0', '1.5', '2.0-rc1', '2.0', '3-SNAPSHOT'].filter(parseSelector(text).accepts).join(' ')).toBe(accepted);
  });

  test('case 32: a range leaves out its excluded bound, and [1.0] needs no list of versions', async () => {
    const server = await repositoryServer(published({ 'g:a:1.0': '', 'g:a:1.5': '', 'g:a:2.0': '' }));
    const options = { repositories: [server.url] };
    expect(await workspace().files(['g:a:[1.0]'], options)).toEqual(['a-1.0.jar']);
    expect(server.requests).not.toContain('g/a/maven-metadata.xml');
    expect(await workspace().files(['g:a:[1.0,2.0)'], options)).toEqual(['a-1.5.jar']);
  });

  test('a range is content with a version that a library names, and ranges meet', async () => {
    const libraries = { 'g:a:1': '', 'g:a:2': '', 'g:a:3': '', 'g:b:1': needs('g:a:1'), 'g:c:1': needs('g:a:[1,2]') };
    expect(await workspace(libraries).files(['g:a:[1,)', 'g:b:1'])).toEqual(['a-1.jar', 'b-1.jar']);
    expect(await workspace(libraries).files(['g:a:[1,)', 'g:c:1'])).toEqual(['a-2.jar', 'c-1.jar']);
    expect(await workspace(libraries).files(['g:a:+', 'g:b:1'])).toEqual(['a-3.jar', 'b-1.jar']);
  });

  test('a snapshot is the one that was published last', async () => {
    const { tree, files } = workspace();
    const made = published({ 'g:a:1': '' });
    tree.write({
      'm2/g/a/1-SNAPSHOT/maven-metadata.xml':
        '<metadata><versioning><snapshot><timestamp>20250101.120000</timestamp><buildNumber>7</buildNumber></snapshot></versioning></metadata>',
      'm2/g/a/1-SNAPSHOT/a-1-20250101.120000-7.pom': made['g/a/1/a-1.pom'] ?? '',
      'm2/g/a/1-SNAPSHOT/a-1-20250101.120000-7.jar': made['g/a/1/a-1.jar'] ?? '',
    });
    expect(await files(['g:a:1-SNAPSHOT'])).toEqual(['a-1-20250101.120000-7.jar']);
  });
});

describe('conflicts', () => {
  test('the highest version wins, and what only a loser asked for is dropped or lowered', async () => {
    const { files } = workspace({
      'g:a:1': needs('g:old:1', 'g:shared:2', 'g:missing:1'),
      'g:a:2': '',
      'g:b:1': needs('g:c:1', 'g:shared:[1]'),
      'g:c:1': needs('g:d:1'),
      'g:d:1': needs('g:a:[2]'),
      'g:old:1': '',
      'g:shared:1': '',
      'g:shared:2': '',
    });
    expect(await files(['g:a:1', 'g:b:1'])).toEqual(['a-2.jar', 'b-1.jar', 'c-1.jar', 'd-1.jar', 'shared-1.jar']);
  });

  test('a version that evicts the library which asked for it stays', async () => {
    const { files } = workspace({ 'g:a:1': needs('g:b:2'), 'g:a:2': '', 'g:b:1': '', 'g:b:2': needs('g:a:2') });
    expect(await files(['g:a:1', 'g:b:1'])).toEqual(['a-2.jar', 'b-2.jar']);
  });

  test('any graph, cycles and all, ends with every request met and nothing unreachable', async () => {
    const ids = ['a', 'b', 'c', 'd'].flatMap((name) => [1, 2, 3].map((version) => `g:${name}:${version}`));
    const some = fc.uniqueArray(fc.constantFrom(...ids), { maxLength: 3, selector: (id) => id[2] });
    const property = fc.asyncProperty(fc.tuple(...ids.map(() => some)), some, async (lists, roots) => {
      const { resolve } = workspace(Object.fromEntries(ids.map((id, at) => [id, needs(...(lists[at] ?? []))])));
      const graph = await resolve(roots);
      const asked = new Set(roots);
      for (const id of asked) {
        const version = graph.get(id.slice(0, 3))?.version;
        expect(Number(version)).toBeGreaterThanOrEqual(Number(id[4]));
        for (const next of lists[ids.indexOf(`${id.slice(0, 3)}:${version}`)] ?? []) asked.add(next);
      }
      expect(new Set(graph.keys())).toEqual(new Set([...asked].map((id) => id.slice(0, 3))));
    });
    await fc.assert(property, { seed: 4, numRuns: 40 });
  });

  test('an override or a strict version wins, even downwards', async () => {
    const { files } = workspace({ 'g:a:1': needs('g:b:2'), 'g:b:1': '', 'g:b:2': '', 'g:unused:1': '' });
    expect(await files(['g:a:1'], { overrides: { 'g:b': '1', 'g:unused': '1' } })).toEqual(['a-1.jar', 'b-1.jar']);
    expect(await files(['g:a:1', 'g:b:1!!'])).toEqual(['a-1.jar', 'b-1.jar']);
  });

  test("a library's strict version rules below it, and conflicts beside it", async () => {
    const { files, error } = workspace({
      'g:a:1': modular('a-1.jar', { dependencies: [on('c', { strictly: '1' }), on('b', { requires: '1' })] }),
      'g:b:1': needs('g:c:2'),
      'g:c:1': '',
      'g:c:2': '',
    });
    expect(await files(['g:a:1'])).toEqual(['a-1.jar', 'b-1.jar', 'c-1.jar']);
    expect(await error(['g:a:1', 'g:b:1'])).toBe(`moz.build:2: error: no version of g:c suits all that ask for it
  g:a:1 asks for strictly 1
  g:b:1 asks for 2
  hint: choose its version in droidpkg.toml, under [overrides]: "g:c" = "VERSION"
`);
  });

  test("a test APK takes its app's versions", async () => {
    const { resolveAll } = workspace({ 'g:a:1': '', 'g:a:2': '', 'g:b:1': '', 'g:t:1': needs('g:a:2') });
    const graphs = await resolveAll([
      request(['g:t:1'], { name: 'test', consistentWith: 'app' }),
      request(['g:a:1', 'g:b:1']),
    ]);
    expect(fileNames(graphs.get('test'))).toEqual(['a-1.jar', 't-1.jar']);
  });

  test('a library is left out only if every path to it excludes it', async () => {
    const { files } = workspace({
      'g:a:1': needs(`g:c:1 ${without('h:*')}`),
      'g:b:1': needs(`g:c:1 ${without('*:x')}`),
      'g:c:1': needs('h:x:1', 'h:y:1'),
      'h:x:1': '',
      'h:y:1': '',
    });
    expect(await files(['g:a:1'])).toEqual(['a-1.jar', 'c-1.jar']);
    expect(await files(['g:a:1', 'g:b:1'])).toEqual(['a-1.jar', 'b-1.jar', 'c-1.jar', 'y-1.jar']);
    expect(await files([{ id: 'g:c:1', exclusions: ['*:*'] }])).toEqual(['c-1.jar']);
    expect(await files(['g:c:1', 'h:y:1'], { exclusions: ['h:y'] })).toEqual(['c-1.jar', 'x-1.jar']);
  });

  test('case 31: kotlin-stdlib 1.8 raises jdk7 and jdk8 to where they are empty', async () => {
    const kotlin = (suffix: string) => `org.jetbrains.kotlin:kotlin-stdlib${suffix}`;
    const at = (version: string) => ({
      [kotlin(`:${version}`)]: '',
      [kotlin(`-jdk7:${version}`)]: needs(kotlin(`:${version}`)),
      [kotlin(`-jdk8:${version}`)]: needs(kotlin(`-jdk7:${version}`)),
    });
    const { resolve } = workspace({ ...at('1.6.21'), ...at('1.8.0'), ...at('1.8.22') });
    const versions = async (...roots: string[]) =>
      [...(await resolve(roots.map(kotlin))).values()].map(({ version }) => version);
    expect(await versions(':1.8.22', '-jdk8:1.6.21')).toEqual(['1.8.22', '1.8.0', '1.8.0']);
    expect(await versions('-jdk8:1.6.21')).toEqual(['1.6.21', '1.6.21', '1.6.21']);
    expect(await versions(':1.8.22')).toEqual(['1.8.22']);
  });

  test('Guava takes the place of listenablefuture, whose class it holds', async () => {
    const [guava, future] = ['com.google.guava:guava:20.0', 'com.google.guava:listenablefuture:1.0'];
    const { files, resolve } = workspace({ [guava]: '', [future]: '' });
    expect(await files([future])).toEqual(['listenablefuture-1.0.jar']);
    expect(await files([future, guava])).toEqual(['guava-20.0.jar']);
    expect((await resolve([future, guava])).get('com.google.guava:listenablefuture')?.apiDependencies).toEqual([
      'com.google.guava:guava',
    ]);
  });

  test('two providers of one capability are an error', async () => {
    const provider = (name: string) =>
      modular(`${name}-1.jar`, { capabilities: [name, 'log'].map((each) => ({ group: 'g', name: each })) });
    const { error } = workspace({ 'g:a:1': provider('a'), 'g:b:1': provider('b') });
    expect(await error(['g:a:1', 'g:b:1'])).toBe(
      'moz.build:2: error: g:a:1 and g:b:1 both provide g:log\n  hint: exclude one of the two\n',
    );
  });
});

describe('POMs', () => {
  test('scopes decide what is packed and what is compiled against', async () => {
    const scoped = ['runtime', 'test', 'provided', 'system'].map((scope) => `g:${scope}:1 <scope>${scope}</scope>`);
    const { resolve } = workspace({
      'g:a:1': needs(...scoped, 'g:plain:1', 'g:optional:1 <optional>true</optional>'),
      'g:plain:1': '',
      'g:runtime:1': '',
    });
    expect((await resolve(['g:a:1'])).get('g:a')).toMatchObject({
      dependencies: ['g:runtime', 'g:plain'],
      apiDependencies: ['g:plain'],
    });
  });

  test("parents, properties and profiles are applied from the child's point of view", async () => {
    const profile = (activation: string, id: string) =>
      `<profile><activation>${activation}</activation>${needs(id)}</profile>`;
    const { files } = workspace({
      'g:top:9':
        BOM +
        '<properties><b.version>1</b.version></properties>' +
        manages('g:b:${b.version}', 'g:gone:1 <scope>test</scope>') +
        needs('${project.groupId}:c:${project.version}'),
      'g:a:1.10':
        parent('g:top:9') +
        '<properties><b.version>${two}</b.version><two>2</two></properties>' +
        needs('g:b', 'g:gone') +
        `<profiles>${profile('<activeByDefault>true</activeByDefault>', 'g:d:${project.parent.version}')}${profile('<jdk>17</jdk>', 'g:no:1')}</profiles>`,
      'g:b:2': '',
      'g:c:1.10': '',
      'g:d:9': '',
    });
    expect(await files(['g:a:1.10'])).toEqual(['a-1.10.jar', 'b-2.jar', 'c-1.10.jar', 'd-9.jar']);
  });

  test("case 33: the app's BOM raises a transitive dependency, and a POM's own BOM fills in its versions", async () => {
    const { files } = workspace({
      'g:bom:1': { pom: BOM + manages('g:b:2', 'g:a:1', 'g:unused:1'), files: [] },
      'g:own-bom:1': { pom: BOM + manages('g:c:3'), files: [] },
      'g:a:1': manages(`g:own-bom:1 ${IMPORT}`) + needs('g:b:1', 'g:c'),
      'g:b:1': '',
      'g:b:2': '',
      'g:c:3': '',
    });
    expect(await files([{ id: 'g:bom:1', platform: true }, 'g:a'])).toEqual(['a-1.jar', 'b-2.jar', 'c-3.jar']);
    expect(await files(['g:a', 'g:bom:1'])).toEqual(['a-1.jar', 'b-2.jar', 'c-3.jar']);
    expect(await files(['g:a:1'])).toEqual(['a-1.jar', 'b-1.jar', 'c-3.jar']);
  });

  test('packagings, types and classifiers choose the files', async () => {
    const { files } = workspace({
      'g:a:1': {
        pom:
          BOM +
          needs(
            'g:both:1 <type>aar</type>',
            'g:native:1 <classifier>x86</classifier>',
            'g:native:1',
            'g:odd:1',
            'g:ui:1',
          ),
        files: [],
      },
      'g:both:1': { files: ['.jar', '.aar'] },
      'g:native:1': { files: ['.jar', '-x86.jar'] },
      'g:odd:1': '<packaging>orbit</packaging>',
      'g:ui:1': { pom: '<packaging>aar</packaging>', files: ['.aar', '.jar'] },
    });
    expect(await files(['g:a:1'])).toEqual(['both-1.aar', 'native-1-x86.jar', 'native-1.jar', 'odd-1.jar', 'ui-1.aar']);
    expect(await files(['g:both:1@aar', 'g:native:1:x86', 'g:ui:1@jar'])).toEqual([
      'both-1.aar',
      'native-1-x86.jar',
      'ui-1.jar',
    ]);
  });

  test('a relocated library takes part in the conflicts of its new name', async () => {
    const { files } = workspace({
      'old:a:1': movedTo('g:a'),
      'g:a:1': '',
      'g:a:2': '',
      'g:b:1': movedTo('g:b:2'),
      'g:b:2': '',
    });
    expect(await files(['old:a:1', 'g:b:1'])).toEqual(['a-1.jar', 'b-2.jar']);
    expect(await files(['old:a:1', 'g:a:2'])).toEqual(['a-2.jar']);
  });
});

describe('module metadata', () => {
  test('case 30: a multiplatform root gives its Android library, and only that', async () => {
    const at = (module: string, platform: string, usage = 'java-runtime') =>
      variant(
        usage,
        undefined,
        { 'available-at': { group: 'g', module, version: '1' } },
        { 'org.jetbrains.kotlin.platform.type': platform },
      );
    const { files } = workspace({
      'g:m:1': {
        pom: needs('g:m-jvm:1'),
        variants: [at('m-js', 'js', 'kotlin-runtime'), at('m-jvm', 'jvm'), at('m-android', 'androidJvm')],
      },
      'g:m-android:1': { ...modular('m-android-1.aar', {}), files: ['.aar'] },
      'g:m-jvm:1': '',
    });
    expect(await files(['g:m:1'])).toEqual(['m-android-1.aar']);
    expect(await files([{ id: 'g:m:1@aar', exclusions: ['*:*'] }])).toEqual(['m-android-1.aar']);
    expect(await files(['g:m:1'], { environment: 'jvm' })).toEqual(['m-jvm-1.jar']);
  });

  test('the release variant is taken, never sources or test fixtures, and the API variant gives the API', async () => {
    const type = (name: string) => ({ 'com.android.build.api.attributes.BuildTypeAttr': name });
    const [b, c] = [on('b', { requires: '1' }), on('c', { prefers: '1' })];
    const { resolve } = workspace({
      'g:a:1': {
        variants: [
          variant('java-runtime', 'a-1-sources.jar', {}, { 'org.gradle.category': 'documentation' }),
          variant('java-runtime', 'a-1-fixtures.jar', { capabilities: [{ group: 'g', name: 'a-test-fixtures' }] }),
          variant('java-runtime', 'a-1-debug.aar', {}, type('debug')),
          variant('java-api', 'a-1.aar', { dependencies: [c] }, type('release')),
          variant('java-runtime', 'a-1.aar', { dependencies: [b, c] }, type('release')),
        ],
        files: ['.aar'],
      },
      'g:b:1': '',
      'g:c:1': '',
    });
    const graph = await resolve(['g:a:1']);
    expect(fileNames(graph)).toEqual(['a-1.aar', 'b-1.jar', 'c-1.jar']);
    expect(graph.get('g:a')).toMatchObject({ dependencies: ['g:b', 'g:c'], apiDependencies: ['g:c'] });
  });

  test('a constraint raises a library that is there, and brings in none', async () => {
    const dependencyConstraints = [on('b', { requires: '2' }), on('c', { rejects: ['2'] })];
    const { files } = workspace({
      'g:a:1': modular('a-1.jar', { dependencyConstraints }),
      'g:b:2': '',
      'g:c:1': '',
      'g:c:2': '',
    });
    expect(await files(['g:a:1'])).toEqual(['a-1.jar']);
    expect(await files(['g:b:1', 'g:a:1', 'g:c:[1,)'])).toEqual(['a-1.jar', 'b-2.jar', 'c-1.jar']);
  });
});

describe('bad input', () => {
  test('each unknown library says who asked for it', async () => {
    const { error } = workspace({ 'g:a:1': needs('g:b:1'), 'g:b:1': needs('g:c:1'), 'g:d:1': parent('g:top:1') });
    const hint =
      '  hint: check its spelling and version, add the repository that has it to droidpkg.toml, or choose another version under [overrides] in droidpkg.toml';
    expect(await error(['g:a:1', 'g:d:1', 'g:bare'])).toBe(`moz.build:2: error: g:top:1 was not found
  needed by g:d:1
  looked for g/top/1/top-1.pom in
    m2: not there
${hint}
moz.build:3: error: g:bare has no version
  hint: write it as g:bare:VERSION, or add a BOM that lists it
moz.build:1: error: g:c:1 was not found
  needed by g:a:1 -> g:b:1
  looked for g/c/1/c-1.pom in
    m2: not there
${hint}
`);
  });

  test('a range that nothing matches lists what there is', async () => {
    expect(await workspace({ 'g:a:1': '', 'g:a:2': '' }).error(['g:a:[3,)']))
      .toBe(`moz.build:1: error: no version of g:a matches [3,)
  the repositories have 1, 2
  hint: ask for one of those, or give one under [overrides] in droidpkg.toml
`);
  });

  const doubling = Array.from({ length: 30 }, (_, n) => `<p${n}>\${p${n + 1}}\${p${n + 1}}</p${n}>`).join('');
  test.each([
    [
      'POMs inherit from or import each other in a cycle: g:a:1 -> g:b:1 -> g:a:1',
      { 'g:a:1': parent('g:b:1'), 'g:b:1': parent('g:a:1') },
    ],
    ['POMs inherit from or import each other in a cycle: g:a:1 -> g:a:1', { 'g:a:1': manages(`g:a:1 ${IMPORT}`) }],
    [
      'libraries are relocated to each other in a cycle: g:a:1 -> g:b:1 -> g:a:1',
      { 'g:a:1': movedTo('g:b'), 'g:b:1': movedTo('g:a') },
    ],
    [
      'the properties of g:a:1 form a cycle: x -> y -> x',
      { 'g:a:1': '<properties><x>${y}</x><y>${x}</y></properties>' + needs('g:b:${x}') },
    ],
    [
      '${p0} in the POM of g:a:1 expands without end',
      { 'g:a:1': `<properties>${doubling}</properties>` + needs('g:b:${p0}') },
    ],
    ['g:b:${nobody} names a property that no POM defines', { 'g:a:1': needs('g:b:${nobody}') }],
    ['g:b:../../../.. is not a valid coordinate', { 'g:a:1': needs('g:b:../../../..') }],
    ['g:a:1 is not a valid coordinate: it names the file ../x.jar', { 'g:a:1': modular('../../../../x.jar', {}) }],
    [
      'g:a:1 has no variant for Android\n  its variants are kotlin-api',
      { 'g:a:1': { variants: [variant('kotlin-api', 'a.klib')] } },
    ],
    [
      'the module metadata of g:a:1 has a malformed "dependencies"',
      { 'g:a:1': modular('a-1.jar', { dependencies: 3 }) },
    ],
    ['g:a:1 was not found\n  looked for g/a/1/a-1.jar in', { 'g:a:1': { files: [] } }],
  ])('%s', async (message, libraries) => {
    expect(await workspace(libraries).error(['g:a:1'])).toContain(`error: ${message}`);
  });

  test('a cut-off POM is refused', async () => {
    const server = await repositoryServer({ 'g/a/1/a-1.pom': '<project><dependencies>' });
    expect(await workspace().error(['g:a:1'], { repositories: [server.url] })).toContain(
      "gave a bad file (it is cut off, or is not Maven's XML)",
    );
  });
});

test('Material and AppCompat from central come to the versions that Gradle 8.11 chooses', async () => {
  const roots = ['com.google.android.material:material:1.12.0', 'androidx.appcompat:appcompat:1.7.1'];
  const graph = await workspace().resolve(roots, { repositories: ['central'], downloadDir: DOWNLOADS });
  const ids = [...graph.values()].map(({ module, version }) => `${module}:${version}`).sort();
  expect(ids).toEqual(readFileSync(join(REPO, 'fixtures/maven/material-by-gradle.txt'), 'utf8').trim().split(/\r?\n/));
  expect(fileNames(graph)).toEqual(expect.arrayContaining(['material-1.12.0.aar', 'annotation-jvm-1.6.0.jar']));
  expect(graph.get('androidx.annotation:annotation')?.files).toEqual([]);
});
