import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { standInAdb } from '../rig/adb.js';
import { tempTree, Tree } from '../rig/tree.js';

interface Listed {
  readonly words: string[];
  readonly help: string;
  readonly isGroup: boolean;
}

const TERMINAL = { NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dirname, '../rig/as-terminal.cjs'))}` };
const COLOR = new RegExp(`${'\x1b'}\\[[\\d;]*m`);

/** Whatever reads this tree fails before it starts anything. */
const tree = new Tree({ 'droidpkg.toml': 'repositories = 1\n' });
standInAdb(tree, []);
afterAll(() => tree.remove());

/** Every command, as the help of the CLI lists them. */
const commands: Listed[] = [];

async function discover(words: string[]) {
  const { stdout: help, exitCode } = await tree.droidpkg(...words, '--help');
  expect(exitCode).toBe(0);
  const section = /^Commands:\n((?: .*\n)+)/m.exec(help)?.[1] ?? '';
  const names = [...section.matchAll(/^ {2}([a-z-]+)/gm)].map(([, name]) => name!).filter((name) => name !== 'help');
  commands.push({ words, help, isGroup: names.length > 0 });
  for (const name of names) await discover([...words, name]);
}

beforeAll(() => discover([]));

test('the help of every command has an example, made of flags that it lists', () => {
  expect(commands.length).toBeGreaterThan(15);
  for (const { words, help, isGroup } of commands) {
    const [usage, examples = ''] = help.split(/^Examples?:$/m);
    expect.soft(examples, words.join(' ')).toContain(['droidpkg', ...words].join(' '));
    for (const flag of isGroup ? [] : (examples.match(/(?<= )--[a-z-]+/g) ?? [])) expect.soft(usage).toContain(flag);
  }
});

test('every mistyped command gets a suggestion, and so does a mistyped flag', async () => {
  for (const { words } of commands.slice(1)) {
    const name = words.at(-1)!;
    const { stderr, exitCode } = await tree.droidpkg(...words.slice(0, -1), `${name}${name.at(-1)}`);
    expect.soft([exitCode, stderr]).toEqual([2, expect.stringMatching(`Did you mean.* ${name}\\b`)]);
  }
  expect((await tree.droidpkg('build', '--relaese')).stderr).toBe(
    "error: unknown option '--relaese'\n(Did you mean --release?)\n  hint: add --help to see the usage\n",
  );
});

test('every command honours NO_COLOR, and annotates its errors on GitHub Actions', async () => {
  let coloured = 0;
  for (const { words, help } of commands.filter(({ isGroup }) => !isGroup)) {
    const required = help.split('\n', 1).join().match(/<.*?>/g) ?? [];
    const args = [...words, ...required.map(() => 'missing')];
    const [plain, usual] = await Promise.all([
      tree.run(args, { env: { ...TERMINAL, NO_COLOR: '1', GITHUB_ACTIONS: 'true' } }),
      tree.run(args, { env: TERMINAL }),
    ]);
    expect.soft(plain.stdout + plain.stderr, args.join(' ')).not.toMatch(COLOR);
    expect.soft(plain.stderr.startsWith('::error '), `${args.join(' ')}: ${plain.stderr}`).toBe(plain.exitCode !== 0);
    expect.soft(usual.stderr).not.toContain('::error');
    if (COLOR.test(usual.stderr)) coloured++;
  }
  expect(coloured).toBeGreaterThan(10);
});

test('an annotation has its place in the workspace, and stays on one line', async () => {
  const app = tempTree({ 'a,b%/moz.build': "\nANDROID_RES_DIR += ['res']\n" });
  const { stderr } = await app.run(['-C', 'a,b%', 'build'], {
    env: { GITHUB_ACTIONS: 'true', GITHUB_WORKSPACE: app.base },
  });
  expect(stderr.split('\n', 2)).toEqual([
    '::error title=droidpkg,file=tree/a%2Cb%25/moz.build,line=2,col=1,endColumn=15::unknown variable ANDROID_RES_DIR%0A  hint: did you mean ANDROID_RES_DIRS?',
    'moz.build:2:1: error: unknown variable ANDROID_RES_DIR',
  ]);
});

test('a command whose reader has left ends quietly', async () => {
  const running = tempTree({ 'droidpkg.toml': '' }).droidpkg('configure');
  running.stdout.destroy();
  expect(await running).toMatchObject({ exitCode: 0, stderr: '' });
});
