import { existsSync, readdirSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { judge } from '../../src/api/doctor/folders.js';
import { aapt2 } from '../rig/aapt2.js';
import { standInAdb } from '../rig/adb.js';
import { manifest, mavenRepository } from '../rig/makers.js';
import { repositoryServer } from '../rig/repository-server.js';
import { tempTree, type Tree } from '../rig/tree.js';
import { zip } from '../rig/zip.js';

const app = (dependency: string) => ({
  'droidpkg.toml': '',
  'moz.build': `ANDROID_APK_NAME = 'app'\nANDROID_APK_PACKAGE = 'org.example.app'\nANDROID_DEPENDENCIES += ['${dependency}']\n`,
  'AndroidManifest.xml': manifest('<application />'),
});

async function doctor(tree: Tree, env: Tree['env'], ...args: string[]) {
  const { exitCode, stdout, stderr } = await tree.run(['doctor', '--json', ...args], { env });
  const findings: { subject: string; status: string; summary: string }[] = JSON.parse(stdout).findings;
  const said = Object.fromEntries(findings.map(({ subject, status, summary }) => [subject, `${status}: ${summary}`]));
  return { exitCode, stderr, said };
}

const serve = async () => repositoryServer(mavenRepository({ 'g:a:1': { jar: await zip({ 'a.txt': '' }) } }));

// The repositories of these tests do not have it.
beforeAll(async () => void (await aapt2('version')));

test('a sound tree is found buildable, and nothing is built or written into it', { tags: 'jvm' }, async () => {
  const tree = tempTree(app('g:a:1'));
  const calls = standInAdb(tree, []);
  const { exitCode, stderr, said } = await doctor(tree, { DROIDPKG_REPOSITORIES: (await serve()).url });
  expect(exitCode, stderr).toBe(0);
  expect(Object.keys(said).join(' ')).toBe('JDK SDK aapt2 adb repositories downloads cache objdir tree');
  expect(said).toMatchObject({
    JDK: expect.stringMatching(/^ok: \d+/),
    adb: `ok: ${tree.path('../adb/bin/adb')}`,
    tree: `ok: the moz.build tree in ${tree.root} can be built: 1 app`,
  });
  expect(readdirSync(tree.root).sort()).toEqual(['AndroidManifest.xml', 'droidpkg.toml', 'moz.build']);
  expect(existsSync(tree.env.DROIDPKG_CACHE_DIR!)).toBe(false);
  expect(calls()).toEqual([]);
});

test('every fault of the machine is told at once, each with its remedy', async () => {
  const tree = tempTree({ file: '' });
  const closed = await repositoryServer({}, (response) => response.writeHead(401).end());
  const { exitCode, stdout, stderr } = await tree.run(['doctor', '--with-android-sdk', 'sdk'], {
    env: { JAVA_HOME: tree.path('jdk'), DROIDPKG_CACHE_DIR: 'file/cache', DROIDPKG_REPOSITORIES: `${closed.url},m2` },
  });
  expect(exitCode).toBe(1);
  expect(stdout).toMatch(/^error +JDK +none that works\nerror +SDK +not usable\n/);
  expect(stdout).toMatch(/\nok +tree +none here; droidpkg init writes one\n$/);
  const variable = 'DROIDPKG_REPOSITORY_127_0_0_1';
  expect(stderr).toBe(`error: found no JDK
  looked for javac in jdk/bin (from JAVA_HOME)
  hint: install a JDK 17 or later, and point JAVA_HOME or --with-java-bin-path at it
error: --with-android-sdk: there is no folder sdk
  hint: drop the option, and droidpkg fetches its own tools
error: ${closed.url}: denied access (HTTP 401 Unauthorized)
  hint: if it needs credentials, set ${variable}_USERNAME and ${variable}_PASSWORD, or ${variable}_TOKEN
error: the repository m2 does not exist
  hint: correct its path in droidpkg.toml or DROIDPKG_REPOSITORIES
error: file is a file, not a folder
  hint: choose another folder with DROIDPKG_CACHE_DIR
`);
});

test(
  'a library that no repository has makes a tree unbuildable, and one repository that is down is a warning',
  { tags: 'jvm' },
  async () => {
    const [up, down] = [await serve(), await repositoryServer({}, (response) => response.writeHead(503).end())];
    const env = { DROIDPKG_REPOSITORIES: `${up.url},${down.url}`, DROIDPKG_HTTP_RETRIES: '0' };
    const { exitCode, stderr, said } = await doctor(tempTree(app('g:absent:1')), env);
    expect(exitCode).toBe(1);
    expect(said).toMatchObject({
      repositories: `warning: ${up.url}, ${down.url}`,
      tree: 'error: this moz.build tree cannot be built',
    });
    expect(stderr).toMatch(/^moz.build:3:\d+: error: g:absent:1 /m);
  },
);

test('a Gradle project is judged without being built, and --offline asks no server', { tags: 'jvm' }, async () => {
  const script = (plugins: string) => `plugins {\n  id 'com.android.application' version '8.7.0'\n${plugins}}
android { namespace 'org.example.app'\n compileSdk 35 }\n`;
  const tree = tempTree({
    'settings.gradle': '',
    'build.gradle': script(''),
    'src/main/AndroidManifest.xml': manifest('<application />'),
  });
  const server = await serve();
  const env = { DROIDPKG_REPOSITORIES: server.url };
  expect((await doctor(tree, env, '--offline')).said.tree).toBe(
    `ok: the Gradle project in ${tree.root} can be built: 1 app`,
  );
  tree.write({ 'build.gradle': script("  id 'org.example.rewriter'\n") });
  const { said, stderr } = await doctor(tree, env, '--offline');
  expect(said.tree).toBe('error: this Gradle project cannot be built');
  expect(stderr).toMatch(/^build.gradle:3:\d+: error: .*org.example.rewriter/m);
  expect(server.requests).toEqual([]);
});

test('a full, remote or coarse file system is named', () => {
  const { summary, problems } = judge(
    '/o',
    { type: 0x6969, freeBytes: 4e8, ignoresCase: true, wholeSeconds: true },
    'move',
  );
  expect(summary).toBe('/o (NFS, ignores case, 400.0 MB free)');
  expect(problems!.map(({ severity, message }) => `${severity}: ${message}`)).toEqual([
    'error: the disk of /o has only 400.0 MB free',
    'warning: /o is on NFS, where many small files are slow',
    'warning: the file system of /o keeps times in whole seconds, so new files must be hashed twice',
  ]);
});
