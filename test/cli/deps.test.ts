import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { manages, needs, published } from '../rig/libraries.js';
import { manifest, under } from '../rig/makers.js';
import { tempTree } from '../rig/tree.js';

const LIBRARIES = {
  'g:bom:1': { pom: `<packaging>pom</packaging>${manages('g:log:2')}`, files: [] },
  'g:ui:1.0': { pom: `<packaging>aar</packaging>${needs('g:core:1', 'g:net:1')}`, files: ['.aar'] },
  'g:net:1': needs('g:core:[2]'),
  'g:core:2': needs('g:log:1 <scope>runtime</scope>'),
  'g:log:1': '',
  'g:log:2': '',
  'g:check:1': needs('g:core:3'),
};

function project(dependency = 'g:ui:1.+') {
  const tree = tempTree({
    ...under('m2', published(LIBRARIES)),
    'droidpkg.toml': 'repositories = ["m2"]\n',
    'moz.build': `ANDROID_APK_NAME = 'app'
ANDROID_APK_PACKAGE = 'org.example.app'
ANDROID_DEPENDENCIES += ['${dependency}']
ANDROID_DEPENDENCY_BOMS += ['g:bom:1']
DIRS += ['tests']
`,
    'AndroidManifest.xml': manifest(),
    'tests/moz.build': `ANDROID_APK_NAME = 'tests'
ANDROID_APK_PACKAGE = 'org.example.app.test'
ANDROID_INSTRUMENTATION_TARGET = '..'
ANDROID_DEPENDENCIES += ['g:check:1']
`,
    'tests/AndroidManifest.xml': manifest(),
  });
  delete tree.env.DROIDPKG_REPOSITORIES;
  const deps = async (...args: string[]) => {
    const { exitCode, stdout, stderr } = await tree.droidpkg('deps', '-q', ...args);
    expect(exitCode, stderr).toBe(0);
    return stdout;
  };
  return { tree, deps };
}

test('deps prints the tree and writes the lock file, from which it prints the same', async () => {
  const { tree, deps } = project();
  const expected = `app: 5 libraries
├── g:ui:1.+ -> 1.0
│   ├── g:core:1 -> 2
│   │   └── g:log:1 -> 2 (runtime)
│   └── g:net:1
│       └── g:core:2 (*)
└── g:bom:1
    └── g:log:2 (constraint)

tests: 6 libraries
├── g:check:1
│   └── g:core:3 -> 2
│       └── g:log:1 -> 2 (runtime)
├── g:ui:1.+ -> 1.0
│   ├── g:core:1 -> 2 (*)
│   └── g:net:1
│       └── g:core:2 (*)
└── g:bom:1
    └── g:log:2 (constraint)

(*) its dependencies are shown above
`;
  expect(await deps()).toBe(expected);
  tree.write({ 'm2/g': null });
  expect(await deps('--locked', '--offline')).toBe(expected);
});

test('--why says who asks for which version, and what decided', async () => {
  const { tree, deps } = project();
  expect(await deps('--why', 'core')).toBe(`g:core:2 in app: the highest that is asked for
  [2]  app -> g:ui:1.0 -> g:net:1
  1    app -> g:ui:1.0

g:core:2 in tests: the version that app has
  [2]  tests -> g:ui:1.0 -> g:net:1
  3    tests -> g:check:1
  1    tests -> g:ui:1.0
`);
  expect(await deps('--why', 'g:log')).toContain(`g:log:2 in app: the highest that is asked for
  2  app -> g:bom:1 (constraint)
`);
  tree.write({ 'droidpkg.toml': 'repositories = ["m2"]\n[overrides]\n"g:log" = "1"\n' });
  expect(await deps('--why', 'g:log')).toContain('g:log:1 in app: set under [overrides] in droidpkg.toml\n');
  expect(await tree.droidpkg('deps', '--why', 'g:cor3')).toMatchObject({
    exitCode: 1,
    stderr: "error: no library matches 'g:cor3'\n  hint: did you mean g:core?\n",
  });
});

test('--update moves a range and says what changed', async () => {
  const { tree, deps } = project();
  await deps();
  tree.write(under('m2', published({ 'g:ui:1.1': needs('g:core:2') })));
  expect(JSON.parse(await deps('--json'))).toMatchObject({
    changes: [],
    graphs: [{ name: 'app' }, { consistentWith: 'app' }],
  });
  expect(await deps('--update')).toBe(`app: removed g:net:1
app: g:ui:1.0 -> 1.1
tests: removed g:net:1
tests: g:ui:1.0 -> 1.1
`);
  expect(await deps('--update')).toBe('No version has changed.\n');
  expect((await tree.droidpkg('deps', '--update', '--locked')).exitCode).toBe(2);
});

test('--sbom lists each library once, with its digest, its scope and what it needs', async () => {
  const { tree, deps } = project();
  const printed = await deps('--sbom');
  await deps('--sbom', 'out/bom.json');
  expect(tree.read('out/bom.json')).toBe(printed);

  const { bomFormat, components, dependencies } = JSON.parse(printed);
  expect(bomFormat).toBe('CycloneDX');
  expect(components.map(({ purl, scope }: Record<string, string>) => `${purl} ${scope}`)).toEqual([
    'pkg:maven/g/bom@1?type=pom required',
    'pkg:maven/g/check@1 excluded',
    'pkg:maven/g/core@2 required',
    'pkg:maven/g/log@2 required',
    'pkg:maven/g/net@1 required',
    'pkg:maven/g/ui@1.0?type=aar required',
  ]);
  const content = createHash('sha256')
    .update(readFileSync(tree.path('m2/g/ui/1.0/ui-1.0.aar')))
    .digest('hex');
  expect(components.at(-1).hashes).toEqual([{ alg: 'SHA-256', content }]);
  expect(dependencies).toContainEqual({
    ref: 'pkg:maven/g/ui@1.0?type=aar',
    dependsOn: ['pkg:maven/g/core@2', 'pkg:maven/g/net@1'],
  });
});

test('--json says whether it succeeded', async () => {
  const jsonOf = async (coordinate: string) =>
    JSON.parse((await project(coordinate).tree.droidpkg('deps', '--json')).stdout);
  expect(await jsonOf('g:ui:1.0')).toMatchObject({ ok: true });
  expect(await jsonOf('g:ui:9')).toMatchObject({
    ok: false,
    errors: [{ message: expect.stringContaining('g:ui:9 was not found') }],
    graphs: [],
  });
});

test('an unknown coordinate points at its line', async () => {
  const { exitCode, stderr } = await project('g:ui:9').tree.droidpkg('deps', '-q');
  expect(exitCode).toBe(1);
  expect(stderr).toBe(`moz.build:3:26: error: g:ui:9 was not found
  3 | ANDROID_DEPENDENCIES += ['g:ui:9']
    |                          ^^^^^^^^
  looked for g/ui/9/ui-9.pom in
    m2: not there
  hint: check its spelling and version, add the repository that has it to droidpkg.toml, or choose another version under [overrides] in droidpkg.toml
`);
});
