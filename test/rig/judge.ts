// Runs with every test file. When the file ends, each APK that it built must pass ART's verifier and `inspect --check`.
import { basename } from 'node:path';
import { afterAll, expect } from 'vitest';
import { drainKeptApks, type KeptApk } from './built-apks.js';
import { Tree } from './tree.js';

interface Problem {
  readonly severity: string;
  readonly message: string;
  readonly span: { readonly file: string };
}

/** The app that an APK instruments, if that was built beside it. */
async function appOf({ copy, siblings }: KeptApk) {
  if (siblings.length < 2) return undefined;
  const { dumpXml, findAll } = await import('./aapt2.js');
  const target = findAll(await dumpXml(copy, 'AndroidManifest.xml'), 'instrumentation')[0]?.targetPackage;
  for (const other of target ? siblings : []) {
    if (other !== copy && (await dumpXml(other, 'AndroidManifest.xml')).attributes.package === target) return other;
  }
  return undefined;
}

async function errorsOfInspect(apks: readonly string[]): Promise<Problem[]> {
  const tree = new Tree();
  try {
    const { stdout, stderr } = await tree.droidpkg('inspect', '--check', '--json', ...apks);
    const { problems }: { problems?: Problem[] } = JSON.parse(stdout || '{}');
    if (!problems) throw new Error(`inspect failed\n${stdout}${stderr}`);
    return problems.filter(({ severity }) => severity === 'error');
  } finally {
    tree.remove();
  }
}

async function judge(apks: KeptApk[]) {
  const { hasArt, rejectedByArt } = await import('./art.js');
  const apps = new Map<KeptApk, string | undefined>();
  for (const apk of apks) apps.set(apk, await appOf(apk));
  // One JVM checks all that stand alone. Many apps share a package name, so a test APK is checked with its own app only.
  const alone = apks.filter((apk) => !apps.get(apk)).map(({ copy }) => copy);
  const errors = alone.length > 0 ? await errorsOfInspect(alone) : [];

  const faults: string[] = [];
  for (const [apk, app] of apps) {
    const { copy, test, plantedFaults } = apk;
    const inspected = (app ? await errorsOfInspect([copy, app]) : errors)
      .filter(({ span, message }) => span.file === copy && !(/unsigned/.test(copy) && message === 'it is not signed'))
      .map(({ message }) => message);
    const rejected = hasArt ? await rejectedByArt(copy, app ? [app] : []) : [];
    const unplanned = [...inspected, ...rejected].filter((message) => !plantedFaults?.test(message));
    faults.push(...unplanned.map((message) => `${basename(copy)} of "${test}": ${message}`));
  }
  expect(faults).toEqual([]);
}

afterAll(() => drainKeptApks(judge));
