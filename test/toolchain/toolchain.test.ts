import { describe, expect, test } from 'vitest';
import { Repositories } from '../../src/maven/repositories.js';
import { remedyFor } from '../../src/toolchain/aapt2.js';
import { flagInputs } from '../../src/toolchain/flag-paths.js';
import { ToolProcesses } from '../../src/toolchain/processes.js';
import { findSdk } from '../../src/toolchain/sdk.js';
import { findToolchain, type ToolchainRequest } from '../../src/toolchain/toolchain.js';
import { type Files, tempTree, type Tree } from '../rig/tree.js';

const SDK: Files = {
  'sdk/platforms/android-35/android.jar': 'aaaa',
  'sdk/build-tools/35.0.0/aapt2': 'aaaa',
  'sdk/build-tools/35.0.0/lib/d8.jar': 'aaaa',
};
const MODULE = { compileSdk: 35, origin: { file: 'build.gradle' } };

function toolsOf(tree: Tree, options: ToolchainRequest['options'] = {}, aapt2?: string) {
  const [downloadDir, log] = [tree.path('downloads'), () => {}];
  const env = { ...tree.env, ANDROID_HOME: tree.path('sdk') };
  const repositories = new Repositories({ repositories: [tree.path('none')], downloadDir, env, log });
  const processes = new ToolProcesses();
  return findToolchain(
    { root: tree.root, env, downloadDir, options },
    { repositories, processes, log, newestApi: 35, aapt2 },
  );
}

describe('an installed SDK', () => {
  test('has its tools told apart by content, even at one size', async () => {
    const tree = tempTree(SDK);
    const ids = async () => {
      const tools = await toolsOf(tree, { buildToolsVersion: '35.0.0' });
      return [tools.platform(MODULE).id, tools.aapt2.id, tools.worker.id('r8')];
    };
    const before = await ids();
    tree.write(Object.fromEntries(Object.keys(SDK).map((path) => [path, 'bbbb'])));
    expect((await ids()).filter((id) => before.includes(id))).toEqual([]);
    tree.write(SDK);
    expect(await ids()).toEqual(before);
  });

  test('does not replace the pinned R8 unless its build-tools are named', async () => {
    expect((await toolsOf(tempTree(SDK))).worker.id('r8')).toBe((await toolsOf(tempTree())).worker.id('r8'));
  });

  test('is looked for in sdk.dir before ANDROID_HOME', async () => {
    const tree = tempTree({ ...SDK, 'other/platforms/x': '', 'local.properties': 'sdk.dir=other' });
    const find = () => findSdk(undefined, tree.root, { ANDROID_HOME: tree.path('sdk') });
    expect(await find()).toBe(tree.path('other'));
    tree.write({ 'local.properties': 'sdk.dir=gone' });
    expect(await find()).toBe(tree.path('sdk'));
  });
});

describe('aapt2', () => {
  test("that the build names takes the place of the SDK's, and must exist", async () => {
    const tree = tempTree({ ...SDK, 'own/aapt2': 'own' });
    expect((await toolsOf(tree, {}, tree.path('own/aapt2'))).aapt2.id).toMatch(/^installed, /);
    await expect(toolsOf(tree, {}, tree.path('gone'))).rejects.toThrow('gone does not exist');
  });

  test('that fails on ARM Linux is said to be for x86-64', () => {
    expect(remedyFor('aapt2', false, { platform: 'linux', arch: 'arm64' })).toMatch(/x86-64.*aapt2FromMavenOverride/);
    expect(remedyFor('aapt2', false, { platform: 'darwin', arch: 'arm64' })).not.toContain('x86-64');
  });
});

test("the paths in a tool's flags read alike in every checkout, and are inputs", () => {
  const flags = (root: string) => [
    `-Adirs=${root}/a,${root}/b c`,
    `-Aout=${root}/obj/x`,
    '-Aurl=https://a.example/',
    '-g',
  ];
  const root = '/work=1/app';
  expect(flagInputs({ root, objdir: `${root}/obj` }, flags(root))).toEqual({
    portable: ['-Adirs=<root>/a,<root>/b c', '-Aout=<objdir>/x', '-Aurl=https://a.example/', '-g'],
    paths: [`${root}/a`, `${root}/b c`],
  });
});
