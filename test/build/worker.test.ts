import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { WORKER_PINS } from '../../src/toolchain/pins.js';
import { download } from '../rig/downloads.js';
import { jdkTool, JVM_FLAGS } from '../rig/java.js';
import { under } from '../rig/makers.js';
import { DOWNLOADS, tempTree } from '../rig/tree.js';
import { app, javaClass, library } from './apps.js';

test('modules that need the JDK each see its API at their own level, one after another', async () => {
  const module = (name: string, level: number, code: string, after = '') =>
    library(
      name,
      `JAVA_VERSION = ${level}\nANDROID_DEPENDENCIES += [${after && `'../${after}'`}]`,
      under('src', javaClass(`org.example.${name}.A`, `Object value = ${code};`)),
    );
  const [since9, since12] = ['String.class.getModule()', '"text".describeConstable()'];
  const tree = tempTree({
    'moz.build': "DIRS += ['a', 'b', 'c', 'd', 'e']\n",
    ...module('a', 8, 'java.awt.Color.RED'),
    ...module('b', 11, since9, 'a'),
    ...module('c', 17, since12, 'b'),
    ...module('d', 8, since9, 'c'),
    ...module('e', 11, since12, 'c'),
  });
  const errors = (await tree.buildError('-j', '1')).match(/^\S+ error: .*/gm);
  expect(errors).toEqual([
    expect.stringMatching(/^d\/src\S+A.java:4:30: error: cannot find symbol/),
    expect.stringMatching(/^e\/src\S+A.java:4:24: error: cannot find symbol/),
  ]);
});

test('with its lambdas as plain classes, D8 writes the same dex', async () => {
  const tree = tempTree(app());
  await tree.build();
  const [original, input] = await Promise.all([download(WORKER_PINS.r8[0][0]), download(WORKER_PINS.core[0][0])]);
  const [rewritten] = readdirSync(join(DOWNLOADS, 'derived'))
    .map((folder) => join(DOWNLOADS, 'derived', folder, basename(original)))
    .filter(existsSync)
    .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  const dexBy = async (jar: string, output: string) => {
    const d8 = ['-cp', jar, 'com.android.tools.r8.D8', '--output', tree.path(output), input];
    const { stdout } = await execa(jdkTool('java'), [...JVM_FLAGS, '-verbose:class', ...d8]);
    return { loaded: stdout, dex: readFileSync(tree.path(output)) };
  };
  const [expected, actual] = await Promise.all([dexBy(original, 'a.zip'), dexBy(rewritten!, 'b.zip')]);
  expect(actual.loaded).toContain('$$PlainLambda');
  expect(actual.dex.equals(expected.dex)).toBe(true);
});
