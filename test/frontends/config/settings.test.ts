import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import envPaths from 'env-paths';
import { describe, expect, test } from 'vitest';
import { loadSettings } from '../../../src/frontends/config/load-settings.js';
import { ensureObjdir } from '../../../src/frontends/config/objdir.js';
import { runShellScript } from '../../../src/frontends/config/shell.js';
import { ENCODINGS } from '../../rig/encodings.js';
import { REPO, tempTree, type Tree } from '../../rig/tree.js';

type Env = Record<string, string | undefined>;

const EVERY_KEY = readFileSync(join(REPO, 'fixtures/config/droidpkg.toml'), 'utf8');

// What `droidpkg configure` does not print. configure.test.ts covers the rest.
function load(tree: Tree, env: Env = {}) {
  return loadSettings({ cwd: tree.root, env: { ...tree.env, ...env }, dirs: [] }, () => {});
}

test.each([['nothing special', Buffer.from], ...ENCODINGS] as typeof ENCODINGS)(
  'a droidpkg.toml with every key opens when saved with %s',
  async (_, save) => {
    const tree = tempTree({ 'droidpkg.toml': save(EVERY_KEY) });
    const settings = await load(tree, { DROIDPKG_REPOSITORIES: undefined });
    expect(settings).toMatchObject({
      repositories: ['central', 'google', tree.path('third_party/m2'), 'https://maven.example.org/releases'],
      config: {
        ANDROID_PACKAGE_NAME: 'org.example.browser',
        MOZ_APP_DISPLAYNAME: 'Naïve Browser',
        MOZ_ANDROID_MIN_SDK_VERSION: '15',
        MOZ_ANDROID_SEARCH_ACTIVITY: '1',
        MOZ_CRASHREPORTER: '',
      },
      aars: [
        {
          name: 'appcompat-v7',
          source: 'com.android.support:appcompat-v7:23.2.1',
          expects: ['res'],
          origin: { line: 11 },
        },
        { name: 'picker', source: tree.path('libs/picker-1.2.aar'), expects: ['res', 'assets', 'libs', 'jni'] },
        { name: 'support-annotations', source: 'com.android.support:support-annotations:23.2.1@jar', expects: [] },
      ],
      overrides: { 'androidx.mediarouter:mediarouter': '1.8.1' },
    });
  },
);

test('dotted keys and inline tables mean what headers mean', async () => {
  const tree = tempTree({ 'droidpkg.toml': 'config.A = 0x10\naars.a = { source = "g:a:1", expects = ["jni"] }\n' });
  expect(await load(tree)).toMatchObject({
    config: { A: '16' },
    aars: [{ name: 'a', source: 'g:a:1', expects: ['jni'] }],
  });
});

test('the caches are in the user cache folder, unless moved', async () => {
  const tree = tempTree();
  const { cache } = envPaths('droidpkg', { suffix: '' });
  const { HOME, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  const env = { HOME, XDG_CACHE_HOME, LOCALAPPDATA, MOZCONFIG: 'empty', DROIDPKG_DOWNLOAD_DIR: undefined };
  tree.write({ empty: '' });
  expect(await load(tree, { ...env, DROIDPKG_CACHE_DIR: undefined })).toMatchObject({
    cacheDir: join(cache, 'tasks'),
    downloadDir: join(cache, 'downloads'),
  });
  expect(await load(tree, { ...env, DROIDPKG_CACHE_DIR: 'here' })).toMatchObject({
    cacheDir: tree.path('here'),
    downloadDir: join(cache, 'downloads'),
  });
});

test('what a mozconfig exports or unsets reaches the environment', async () => {
  const mozconfig = `export LINES2="it's\nB=two"\nLOCAL=1\nunset GONE\nKEPT=changed\nmk_add_options "export MADE=a b"\n`;
  const tree = tempTree({ mozconfig });
  const { env } = await load(tree, { GONE: '1', KEPT: '1' });
  expect(env).toEqual({ ...tree.env, LINES2: "it's\nB=two", KEPT: 'changed', MADE: 'a b' });
});

describe.for(['bash', 'dash'])('a script run by %s', (shell) => {
  test('gives the variables that it assigned, and its calls', async ({ skip }) => {
    if (!existsSync(`/bin/${shell}`)) skip(`${shell} is not installed`);
    const tree = tempTree({
      'vars.sh': 'SAME=1\nif test "$SEED"; then A="$SEED $USER"; fi\nexport B=\nnote "x y" ""\nPATH=\nexit 0\nLATE=1\n',
    });
    mkdirSync(tree.path('bin'));
    const name = shell === 'bash' ? 'bash' : 'sh';
    symlinkSync(`/bin/${shell}`, tree.path('bin', name));
    const result = await runShellScript({
      script: tree.path('vars.sh'),
      cwd: tree.root,
      env: { PATH: tree.path('bin'), USER: 'kim', SAME: '1' },
      variables: { SEED: "it's" },
      functions: ['note'],
    });
    expect(result.variables).toEqual({ SAME: '1', A: "it's kim", B: '', PATH: '' });
    expect(result.env).toEqual({ PATH: '', USER: 'kim', SAME: '1', B: '' });
    const span = { file: tree.path('vars.sh'), line: shell === 'bash' ? 4 : undefined };
    expect(result.calls).toEqual([{ name: 'note', args: ['x y', ''], span }]);
  });
});

describe('the build id', () => {
  const buildId = async (tree: Tree, env?: Env) => (await load(tree, env)).buildId();

  test('is MOZ_BUILD_DATE, else SOURCE_DATE_EPOCH, else the time of the last commit', async () => {
    const tree = tempTree();
    const env = { ...tree.env, GIT_COMMITTER_DATE: '2020-01-02T03:04:05+02:00' };
    const git = (...args: string[]) => execFileSync('git', args, { cwd: tree.root, env, encoding: 'utf8' });
    git('init', '-q');
    git('-c', 'user.name=a', '-c', 'user.email=a@example.org', 'commit', '-q', '--allow-empty', '-m', 'first');
    expect(await buildId(tree, { MOZ_BUILD_DATE: '20150825141628', SOURCE_DATE_EPOCH: '0' })).toBe('20150825141628');
    expect(await buildId(tree, { SOURCE_DATE_EPOCH: '1500000000' })).toBe('20170714024000');
    expect(await buildId(tree)).toBe('20200102010405');

    ensureObjdir(await load(tree));
    expect([readdirSync(tree.root), git('status', '--porcelain')]).toEqual([['.git', 'obj-android'], '']);
  });

  test('is otherwise the time at which the objdir was made', async () => {
    const tree = tempTree();
    expect(`${await buildId(tree)}\n`).toBe(tree.read('obj-android/.droidpkg/created'));
    tree.write({ 'obj-android/.droidpkg/created': '20190101000000\n' });
    expect(await buildId(tree)).toBe('20190101000000');
  });

  test.each([
    [{ MOZ_BUILD_DATE: '20151301000000' }, "MOZ_BUILD_DATE is '20151301000000', which is not a build id"],
    [{ SOURCE_DATE_EPOCH: '2020-01-01' }, "SOURCE_DATE_EPOCH is '2020-01-01', which is not a time"],
  ])('%o is refused', async (env, message) => {
    await expect(buildId(tempTree(), env)).rejects.toThrow(message);
  });
});
