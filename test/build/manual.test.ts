import { mkdirSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { aapt2 } from '../rig/aapt2.js';
import { outsideTool } from '../rig/apk.js';
import { keepApksBelow } from '../rig/built-apks.js';
import { under } from '../rig/makers.js';
import { runSteps, stepsOf } from '../rig/manual.js';
import { CLI, readFolder, REPO, type Files, type Tree } from '../rig/tree.js';
import { testTree } from './apps.js';

/** A machine on which the reader has installed droidpkg and told git their name. */
function readersMachine(files: Files = {}) {
  const tree = testTree({ ...files, '../home/.gitconfig': '[user]\nname = Reader\nemail = reader@example.org\n' });
  const bin = join(tree.base, 'bin');
  mkdirSync(bin);
  symlinkSync(CLI, join(bin, 'droidpkg'));
  tree.env.PATH = `${bin}${delimiter}${tree.env.PATH}`;
  mkdirSync(tree.path('empty'));
  return tree;
}

async function follow(page: string, tree: Tree) {
  const steps = await stepsOf(page);
  expect(steps.length, `commands to run in ${page}`).toBeGreaterThan(0);
  await runSteps(tree, steps);
  keepApksBelow(tree.base, undefined);
}

test("the README's commands build the example, a Gradle project and a new app", async (context) => {
  const tree = readersMachine({
    ...under('clone/examples/browser', readFolder(join(REPO, 'examples/browser'), /^obj-android\//)),
    ...under('gradle-project', readFolder(join(REPO, 'fixtures/gradle-shop'))),
  });
  symlinkSync(join(REPO, 'bin'), tree.path('clone/bin'));
  await follow(join(REPO, 'README.md'), tree);

  const packages = {
    'clone/examples/browser/obj-android/dist/apk/browser-x86.apk': 'org.example.browser',
    'gradle-project/obj-android/dist/apk/app-free-debug.apk': 'org.example.shop.free.debug',
    'empty/notes/obj-android/dist/apk/notes.apk': 'org.example.notes',
  };
  for (const [apk, name] of Object.entries(packages)) {
    expect(await aapt2('dump', 'packagename', tree.path(apk))).toBe(name);
    expect(await outsideTool(context, 'apksigner', 'verify', '--verbose', tree.path(apk))).toContain('Verifies');
  }
});

test("the tutorial prints what it shows, and ends with a release that is signed with the reader's key", async (context) => {
  const tree = readersMachine();
  await follow(join(REPO, 'docs/tutorial.md'), tree);

  const apk = tree.path('empty/notes-ci/obj-android/dist/apk/notes.apk');
  const badging = await aapt2('dump', 'badging', apk);
  expect(badging).toContain("package: name='org.example.notes' versionCode='1'");
  expect(badging).toContain("application-label-de:'Notizen'");
  expect(badging).not.toContain('application-debuggable');
  expect(await outsideTool(context, 'apksigner', 'verify', '--print-certs', apk)).toContain('DN: CN=Notes\n');
});

test.for([
  ['a command that fails', '```sh\ndroidpkg versioncode yesterday\ntrue\n```', 'is not a build id'],
  ['other output', '```console\n$ droidpkg versioncode 20150825141628\n1\n```', 'to match'],
  ['no command that runs', '<!-- test: skip droidpkg -->\n```sh\ndroidpkg build\n```', 'commands to run'],
  ['a misspelt direction', '<!-- test: skp droidpkg -->\n```sh\ndroidpkg build\n```', 'unknown direction'],
] as const)('a page with %s fails', async ([, page, message]) => {
  const tree = readersMachine({ 'page.md': page });
  await expect(follow(tree.path('page.md'), tree)).rejects.toThrow(message);
});
