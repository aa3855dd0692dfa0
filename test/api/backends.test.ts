import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { XMLParser } from 'fast-xml-parser';
import { expect, test } from 'vitest';
import { isInstalled } from '../rig/apk.js';
import { jdkTool } from '../rig/java.js';
import { APP, MANIFEST } from '../rig/mozbuild.js';
import { readFolder, tempTree, type Tree } from '../rig/tree.js';

async function backend(tree: Tree, name: string) {
  const { stdout, stderr, exitCode } = await tree.droidpkg('backend', name, '--json');
  expect(exitCode, stderr).toBe(0);
  const { created, updated, removed } = JSON.parse(stdout.replaceAll(`${tree.path('obj-android')}/`, ''));
  return { created, updated, removed };
}

/** The sources and jars that Eclipse would give the compiler for a project and for those that it refers to. */
function readProject(tree: Tree, name: string): { sources: string[]; jars: string[] } {
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    isArray: (tag) => /^link$|entry$/.test(tag),
  });
  const read = (file: string) => parser.parse(tree.read(`obj-android/android_eclipse/${name}/${file}`));
  const links: { name: string; type: number; location?: string }[] =
    read('.project').projectDescription.linkedResources.link;
  const files = links.flatMap(({ name: as, type, location }) => {
    if (!location) return [];
    return type === 1
      ? [[as, location]]
      : Object.keys(readFolder(location)).map((each) => [`${as}/${each}`, join(location, each)]);
  });
  const found = { sources: [] as string[], jars: [] as string[] };
  for (const { kind, path, including } of read('.classpath').classpath.classpathentry) {
    if (kind === 'lib') found.jars.push(path);
    if (kind === 'src' && path.startsWith('/')) found.sources.push(...readProject(tree, path.slice(1)).sources);
    else if (kind === 'src') {
      for (const [as = '', file = ''] of files.filter(([each]) => each?.startsWith(`${path}/`))) {
        const inner = as.slice(path.length + 1);
        if (including === '**/*.java' ? !inner.endsWith('.java') : !including.split('|').includes(inner)) continue;
        expect(readFileSync(file, 'utf8')).toContain(`package ${inner.split('/').slice(0, -1).join('.')};`);
        found.sources.push(file);
      }
    }
  }
  return found;
}

test(
  'the Eclipse projects name all that their code needs, and only what changed is written or removed',
  { tags: 'jvm' },
  async () => {
    const tree = tempTree({
      'moz.build': "DIRS += ['app', 'util']",
      'app/moz.build': `${APP}ANDROID_BUILD_CONFIG = True\nJAVA_SOURCE_DIRS += ['src']\nANDROID_DEPENDENCIES += ['../util']`,
      'app/AndroidManifest.xml': MANIFEST,
      'app/res/values/a.xml': '<resources><string name="a">a</string></resources>',
      'app/src/Names.java.in': 'package org.example.app; class Names {}',
      'app/src/org/example/app/Main.java': `package org.example.app;
class Main extends android.app.Activity { Object[] all = { R.string.a, BuildConfig.DEBUG, new Names(), new u.U() }; }`,
      'util/moz.build': "add_java_jar('util').sources += ['src/u/U.java']",
      'util/src/u/U.java': 'package u; public class U {}',
      'util/src/u/Off.java': 'not listed',
    }).shareCache();
    await backend(tree, 'eclipse');
    const { sources, jars } = readProject(tree, 'app');
    expect(sources).toHaveLength(4);
    await execa(jdkTool('javac'), [
      '-J-XX:TieredStopAtLevel=1',
      '-proc:none',
      '-d',
      tree.path('out'),
      '-cp',
      jars.join(delimiter),
      ...sources,
    ]);

    tree.write({
      'obj-android/android_eclipse/util/bin/U.class': '',
      'moz.build': "DIRS += ['app']",
      'app/moz.build': tree.read('app/moz.build').replace(/ANDROID_DEP.*/, ''),
      'app/src/org/example/app/Main.java': 'package org.example.app; class Main {}',
    });
    expect(await backend(tree, 'eclipse')).toMatchInlineSnapshot(`
    {
      "created": [],
      "removed": [
        "android_eclipse/util/.project",
        "android_eclipse/util/.classpath",
        "android_eclipse/util/.settings/org.eclipse.core.resources.prefs",
        "android_eclipse/util/.settings/org.eclipse.jdt.core.prefs",
      ],
      "updated": [
        "android_eclipse/app/.project",
        "android_eclipse/app/.classpath",
      ],
    }
  `);
    expect(existsSync(tree.path('obj-android/android_eclipse/util/bin/U.class'))).toBe(true);
  },
);

test('the Eclipse project functions declare projects of their own', async () => {
  const tree = tempTree({
    'moz.build': `add_android_eclipse_library_project('Shared').res = 'res'
main = add_android_eclipse_project('Main', 'AndroidManifest.xml')
main.included_projects += ['Shared']
main.extra_jars += ['a&b.jar']
main.add_classpathentry('java/src', 'src', dstdir='java/src', ignore_warnings=True).exclude_patterns += ['Old.java']`,
    'AndroidManifest.xml': MANIFEST,
  });
  // It downloads the platform.
  tree.env.NODE_EXTRA_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;
  await backend(tree, 'eclipse');
  const read = (name: string) => tree.read(`obj-android/android_eclipse/${name}`).replaceAll(tree.root, 'ROOT');
  expect(read('Main/.classpath').replace(/.*kind="lib" path="\/.*\n/g, '')).toMatchInlineSnapshot(`
    "<?xml version="1.0" encoding="UTF-8"?>
    <classpath>
      <classpathentry kind="src" path="java/src" including="**/*.java" excluding="Old.java">
        <attributes>
          <attribute name="ignore_optional_problems" value="true"/>
        </attributes>
      </classpathentry>
      <classpathentry kind="con" path="org.eclipse.jdt.launching.JRE_CONTAINER"/>
      <classpathentry kind="src" path="/Shared" combineaccessrules="false"/>
      <classpathentry kind="lib" path="ROOT/a&#38;b.jar" exported="true"/>
      <classpathentry kind="output" path="bin"/>
    </classpath>
    "
  `);
  expect(read('Main/.project').replace(/\s/g, '')).toContain(
    '<name>java/src</name><type>2</type><location>ROOT/src</location>',
  );
  expect(read('Main/project.properties')).toBe('target=android-35\nandroid.library.reference.1=../Shared\n');
  expect(read('Shared/project.properties')).toContain('android.library=true');
});

test.skipIf(!isInstalled('make'))(
  'an outer make runs droidpkg only when an input or an output is out of date',
  async () => {
    const tree = tempTree(
      {
        'moz.build': "DIRS += ['a', 'b']",
        'a/moz.build': "XPI_NAME = 'a'\nFINAL_TARGET_FILES += ['data/*']\nFINAL_TARGET_PP_FILES += ['t.in']",
        'a/data/one.txt': '',
        'a/t.in': '#include part\n',
        'a/part': '',
        'b/moz.build': "FINAL_TARGET_FILES += ['b $1.txt']",
        'b/b $1.txt': '',
        Makefile: 'include obj-android/droidpkg.mk\nobj-android/outer: $(DROIDPKG_OUTPUTS)\n\techo ran >> $@',
      },
      'my tree',
    );
    await backend(tree, 'make');
    const make = async () => {
      const { stdout } = await execa('make', { cwd: tree.root, env: tree.env, extendEnv: false });
      return Array.from(stdout.matchAll(/ build '.*?\/my tree\/(\w)'/g), ([, folder]) => folder)
        .sort()
        .join('');
    };
    expect(await make()).toBe('ab');
    expect(await make()).toBe('');
    tree.write({ 'b/b $1.txt': 'new' });
    expect(await make()).toBe('b');
    expect(tree.read('obj-android/outer')).toBe('ran\nran\n');
    expect(tree.read('obj-android/dist/bin/b $1.txt')).toBe('new');
    tree.write({ 'obj-android/dist/xpi/a.xpi': null });
    expect(await make()).toBe('a');
    tree.write({ 'a/data/one.txt': null, 'a/data/two.txt': '' });
    expect(await make()).toContain('a');
    expect(await make()).toBe('');
    tree.write({ 'a/part': 'new\n' });
    expect(await make()).toContain('a');
    expect(tree.read('obj-android/dist/xpi-stage/a/t')).toBe('new\n');
  },
);

test('test-manifest writes every test of every flavour, and the facts', async () => {
  const tree = tempTree({
    'moz.build': "XPCSHELL_TESTS_MANIFESTS += ['t/x.ini']",
    't/x.ini': '[a.js]\nskip-if = !debug',
    't/a.js': '',
  });
  expect((await backend(tree, 'test-manifest')).created).toEqual(['all-tests.json', 'mozinfo.json']);
  expect(JSON.parse(tree.read('obj-android/all-tests.json'))).toMatchObject({
    't/a.js': [{ flavor: 'xpcshell', disabled: 'skip-if: !debug' }],
  });
  tree.write({ 't/x.ini': '[a.js]' });
  expect(await backend(tree, 'test-manifest')).toEqual({ created: [], updated: ['all-tests.json'], removed: [] });
});
