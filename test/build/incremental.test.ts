import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { Files } from '../rig/tree.js';
import { Checkout, expectEqualToClean, seeded } from './checkout.js';
import { RandomApp } from './random-app.js';

// The long run: INCREMENTAL_SEED=7 INCREMENTAL_EDITS=300 npm test -- incremental.test
const SEED = Number(process.env.INCREMENTAL_SEED ?? 1);
const EDITS = Number(process.env.INCREMENTAL_EDITS ?? 24);

const edited = new Checkout();
const clean = new Checkout();

afterAll(() => Promise.all([edited.close(), clean.close()]));

test(
  `after ${EDITS} random edits to Java and resources, each build equalled a clean one (seed ${SEED})`,
  { timeout: 0 },
  async () => {
    const random = seeded(SEED);
    const roundSize = () => (process.env.INCREMENTAL_EDITS ? 1 + random.below(2) : 2);
    await expectEqualToClean(new RandomApp(random), { random, edits: EDITS, roundSize }, edited, clean);
  },
);

describe('an edit does only the work that it calls for', () => {
  let files: Files;
  const sourceOf = (name: string) => Object.keys(files).find((path) => path.endsWith(`/${name}.java`))!;
  const replace = (path: string, from: string | RegExp, to: string) => {
    files = { ...files, [path]: String(files[path]).replace(from, to) };
    edited.update(files);
  };

  beforeAll(async () => {
    files = await new RandomApp(seeded(1)).files();
    edited.update(files);
    await edited.build();
  });

  test('a body: one file is compiled, its classes are dexed, and one shard is merged', async () => {
    replace(sourceOf('P149'), 'text = "0"', 'text = "edited"');
    expect(await edited.work('javac', 'dex', 'merge', 'link')).toEqual([
      'dex:app: 3 classes',
      'javac:app: 1 of 141 files',
      expect.stringMatching(/^merge:app:\d+$/),
    ]);
  });

  test('a body or a private member in a library: the app is not compiled', async () => {
    replace(sourceOf('Root'), 'return "";', 'return "edited"; } private void added() {');
    expect(await edited.work('javac', 'dex')).toEqual(['dex:core: 1 class', 'javac:core: 1 of 21 files']);
  });

  test('a constant: only the files that name it are compiled', async () => {
    const naming = Object.entries(files).filter(([, text]) => /\bK140\b/.test(String(text))).length;
    replace(sourceOf('P140'), /K140 = 140/, 'K140 = 7');
    expect(await edited.work('javac')).toEqual([`javac:app: ${naming} of 141 files`]);
  });

  test("a string's text: one resource file is compiled, and no code", async () => {
    replace('app/res/values/strings.xml', 'Title', 'Edited');
    expect(await edited.work('resources', 'javac', 'dex', 'merge', 'R')).toEqual(['resources:app/res: 1 of 2 files']);
  });

  test('a new string: no source is compiled, and only R is dexed', async () => {
    replace('app/res/values/strings.xml', '</resources>', '<string name="aardvark">A</string></resources>');
    expect(await edited.work('javac', 'dex')).toEqual(['dex:app-R', 'javac:app: 0 of 141 files']);
  });

  test('a fresh checkout with the cache of the commit before compiles one file', async () => {
    edited.forget('objdir');
    replace(sourceOf('P149'), 'text = "edited"', 'text = "again"');
    expect(await edited.work('javac', 'dex', 'link', 'manifest')).toEqual([
      'dex:app: 3 classes',
      'javac:app: 1 of 141 files',
    ]);
  });

  test('--explain names the file that changed', async () => {
    replace(sourceOf('P149'), 'text = "again"', 'text = "explained"');
    expect((await edited.build('--explain')).stderr).toContain(`javac:app runs because ${sourceOf('P149')} changed\n`);
  });
});
