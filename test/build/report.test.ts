import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test, type TestContext } from 'vitest';
import { findProgram, pathFolders } from '../../src/toolchain/programs.js';
import { elfLibrary } from '../rig/elf.js';
import { aar, jar, manifest, mavenRepository, under } from '../rig/makers.js';
import { tempTree } from '../rig/tree.js';

const MARKUP = `<img src=x> & "q" 'r'`;
const OFF_THE_NETWORK = [
  ...['--disable-gpu', '--disable-quic', '--no-first-run'],
  ...['--disable-background-networking', '--disable-component-update', '--disable-sync'],
];

async function browserPage({ skip }: TestContext) {
  const executablePath = findProgram('chromium', pathFolders(process.env));
  if (!executablePath) skip('chromium is not installed');
  const browser = await chromium.launch({ executablePath, args: OFF_THE_NETWORK });
  onTestFinished(() => browser.close());
  return browser.newPage({ viewport: { width: 1280, height: 900 } });
}

test('the report shows the tasks, the usage and the sizes, loads nothing, and keeps text as text', async (context) => {
  const page = await browserPage(context);
  const methods = Array.from(
    { length: 200 },
    (_, index) => `public static long m${index}() { return System.nanoTime() * ${index + 2}; }`,
  );
  const picker = await aar('org.picker', {
    'classes.jar': await jar({
      'org/picker/Picker.java': `package org.picker; public class Picker { ${methods.join('\n')} }`,
    }),
    'assets/big.png': randomBytes(300_000),
    'jni/x86/libp.so': elfLibrary('x86'),
  });
  const tree = tempTree(
    {
      'droidpkg.toml': '',
      'moz.build': `ANDROID_APK_NAME = 'app'\nANDROID_APK_PACKAGE = 'org.example.app'\nANDROID_MIN_SDK = 24\nJAVA_SOURCE_DIRS += ['src']
ANDROID_ASSETS_DIRS += ['assets']\nANDROID_DEPENDENCIES += ['org.picker:picker:1.0', ${JSON.stringify(`${MARKUP}.jar`)}]
ANDROID_PROGUARD_FILES += ['rules.pro']\n`,
      'rules.pro': '-keep,allowobfuscation class org.** { *; }\n',
      'AndroidManifest.xml': manifest('<application />'),
      'src/Main.java': 'package org.example.app; public class Main {}',
      'assets/own.png': randomBytes(100_000),
      [`${MARKUP}.jar`]: await jar({ 'data.png': randomBytes(50_000) }),
      ...under('m2', mavenRepository({ 'org.picker:picker:1.0': { aar: picker } })),
    },
    MARKUP,
  );
  tree.env.DROIDPKG_REPOSITORIES = 'm2,central';
  const requests: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  const url = pathToFileURL(tree.path('out/report.html')).href;
  const show = async (...flags: string[]) => {
    const report = await tree.build('--report', 'out/report.html', ...flags);
    await page.goto(url);
    const rows = await page
      .locator('.size tbody tr')
      .evaluateAll((all) => all.map((row) => [...row.children].map((cell) => cell.textContent!)));
    const sizes = Object.fromEntries(
      rows.map(([name, ...cells]) => [name!, cells.map((cell) => Number(cell.replaceAll(',', '')))]),
    );
    return { ...report, sizes };
  };

  const { tasks, apks, sizes } = await show();
  expect(await page.locator('h1').textContent()).toBe(`Build of ${MARKUP}`);
  expect(await page.locator('img, script').count()).toBe(0);
  expect(requests).toHaveLength(1);
  expect((await page.locator('.bar.ran').allInnerTexts()).sort()).toEqual(tasks.ran.toSorted());
  const critical = await page.getByRole('table', { name: 'Critical path' }).locator('td:first-child').allInnerTexts();
  expect(critical.at(-1)).toBe('apk:app');
  expect((await page.locator('.bar.critical').allInnerTexts()).sort()).toEqual(critical.toSorted());
  const boxes = await Promise.all(
    critical.map((name) => page.locator('.bar').getByText(name, { exact: true }).boundingBox()),
  );
  expect(boxes.map((box) => box!.x)).toEqual(boxes.map((box) => box!.x).sort((a, b) => a - b));
  for (const chart of ['cores', /[MG]B/]) {
    expect((await page.getByRole('img', { name: chart }).locator('path').boundingBox())!.height).toBeGreaterThan(1);
  }

  // The columns are the total, code, resources, assets, native and other.
  const bytes = statSync(apks[0]!.path).size;
  expect(Object.values(sizes).reduce((sum, [total]) => sum + total!, 0)).toBe(bytes);
  const library = sizes['org.picker:picker:1.0']!;
  expect([library[3], library[4], sizes['app']![3]]).toEqual([300_000, elfLibrary('x86').length, 100_000]);
  expect(library[1]).toBeGreaterThan(3 * sizes['app']![1]!);
  expect(sizes[`${MARKUP}.jar`]![5]).toBeGreaterThanOrEqual(50_000);
  const area = async (selector: string) =>
    page
      .locator(selector)
      .boundingBox()
      .then((box) => box!.width * box!.height);
  expect((await area('.tile[title^="org.picker"]')) / (await area('.map'))).toBeCloseTo(library[0]! / bytes, 2);

  await tree.droidpkg('clobber');
  const again = await show();
  expect(again.sizes).toEqual(sizes);
  expect((await page.locator('.bar.cached').allInnerTexts()).sort()).toEqual(again.tasks.cached.toSorted());

  const shrunk = (await show('--release')).sizes;
  expect(shrunk['org.picker:picker:1.0']![1]).toBeGreaterThan(3 * shrunk['app']![1]!);
});
