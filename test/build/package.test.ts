import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readApk } from '../rig/apk.js';
import { readFolder, REPO, Tree } from '../rig/tree.js';

/** It holds a copy of the checkout, since packing builds dist/ afresh, which other tests are running from. */
const tree = new Tree({ 'packed/package.json': '{}', 'cloned/package.json': '{}' }).shareCache();
afterAll(() => tree.remove());

/** npm needs the developer's own settings to reach the registry. */
const npm = (cwd: string, ...args: string[]) =>
  execa('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], { cwd: tree.path(cwd) });
const inProject = (cwd: string, program: string, ...args: string[]) =>
  execa(program, args, { cwd: tree.path(cwd), env: tree.env, extendEnv: false });

beforeAll(async () => {
  const checkout = tree.path('checkout');
  const { stdout } = await execa('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: REPO,
  });
  for (const file of stdout.split('\0'))
    if (file && existsSync(join(REPO, file))) cpSync(join(REPO, file), join(checkout, file));
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.org'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Copy']])
    await inProject('checkout', 'git', ...args);
  symlinkSync(join(REPO, 'node_modules'), join(checkout, 'node_modules'), 'junction');

  const pack = async () => {
    const { stdout: said } = await npm('checkout', 'pack', '--pack-destination', tree.root);
    await npm('packed', 'install', tree.path(said.split('\n').at(-1)!));
  };
  await Promise.all([pack(), npm('cloned', 'install', `git+${pathToFileURL(checkout).href}`)]);
  tree.write({ checkout: null });
});

test.for(['packed', 'cloned'])('%s, it holds only what it needs, and runs init and build', async (project) => {
  const files = Object.keys(readFolder(tree.path(project, 'node_modules'), /^\./));
  const NEEDED =
    /^droidpkg\/(LICENSE|README.md|package.json|bin\/.*|templates\/.*|worker\/.*\.(java|mjs|py|txt)|dist\/([^/]*\.c?js|program.cache|LICENSES.txt|types\/.*\.d\.ts))$/;
  expect(files.filter((file) => !NEEDED.test(file))).toEqual([]);
  expect(tree.read(`${project}/node_modules/droidpkg/dist/LICENSES.txt`)).toMatch(
    /^commander [\d.]+ \(MIT\)\n\n.*MIT/m,
  );

  const droidpkg = tree.path(project, 'node_modules/.bin/droidpkg');
  await inProject(project, droidpkg, 'init', 'notes');
  const { apks } = JSON.parse((await inProject(`${project}/notes`, droidpkg, 'build', '--json', 'app')).stdout);
  const apk = await readApk(apks[0].path);
  expect([apk.signature.verified, apk.dangling]).toEqual([true, []]);
  expect(apk.classNames).toContain('org.example.notes.MainActivity');
});

test("the example of the API's page has the right types, and prints what the page says", async () => {
  const page = readFileSync(join(REPO, 'docs/api.md'), 'utf8');
  const [, code, output] = /```js\n([^]*?)```\s*```text\n([^]*?)\n```/.exec(page)!;
  const mentioned = [...page.split('## Functions')[1]!.matchAll(/^\|.*?\|(.*)/gm)].flatMap(
    ([, cell]) => cell!.match(/(?<=`)\w+(?=`)/g) ?? [],
  );
  tree.write({
    'packed/api/example.mjs': code!,
    'packed/api/names.mts': `import { ${mentioned.join(', ')} } from 'droidpkg';\n// @ts-expect-error\nbuild({ jobs: 'two' });\n`,
  });
  const flags = [
    '--strict',
    '--noEmit',
    '--checkJs',
    '--allowJs',
    '--module',
    'nodenext',
    '--lib',
    'es2023',
    '--types',
    'node',
  ];
  const tsc = [
    join(REPO, 'node_modules/typescript/bin/tsc'),
    '--typeRoots',
    join(REPO, 'node_modules/@types'),
    ...flags,
  ];
  await inProject('packed/api', process.execPath, ...tsc, 'example.mjs', 'names.mts');
  expect((await inProject('packed/api', process.execPath, 'example.mjs')).stdout).toBe(output);
});
