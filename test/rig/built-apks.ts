// Keeps a copy of every APK that a test builds, so that judge.ts can check them all when the test file ends.
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { expect } from 'vitest';

export interface KeptApk {
  readonly copy: string;
  /** The test that built it. */
  readonly test: string;
  /** The copies of the APKs that lay beside it. The app of a test APK is among them. */
  readonly siblings: readonly string[];
  /** Matches the errors that the test has put into it on purpose. */
  readonly plantedFaults: RegExp | undefined;
}

const kept = new Map<string, KeptApk>();
let folder: string | undefined;

/** The dist/apk folders of the objdirs that lie at most `depth` folders down. */
function apkFolders(parent: string, depth: number): string[] {
  const names = readdirSync(parent, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !/^(cache|home|src|res|downloads|node_modules)$/.test(entry.name))
    .map(({ name }) => name);
  if (names.includes('.droidpkg')) return names.includes('dist') ? [join(parent, 'dist', 'apk')] : [];
  return depth === 0 ? [] : names.flatMap((name) => apkFolders(join(parent, name), depth - 1));
}

function apksIn(apkFolder: string) {
  try {
    return readdirSync(apkFolder)
      .filter((name) => name.endsWith('.apk'))
      .map((name) => join(apkFolder, name));
  } catch {
    return [];
  }
}

export function keepApksBelow(base: string, plantedFaults: RegExp | undefined) {
  const test = expect.getState().currentTestName ?? 'a hook';
  for (const apkFolder of apkFolders(base, 4)) {
    const siblings: string[] = [];
    for (const apk of apksIn(apkFolder)) {
      const bytes = readFileSync(apk);
      folder ??= mkdtempSync(join(tmpdir(), 'droidpkg-built-'));
      const place = join(folder, createHash('sha256').update(bytes).digest('hex').slice(0, 16));
      const copy = join(place, basename(apk));
      siblings.push(copy);
      if (kept.has(copy)) continue;
      mkdirSync(place, { recursive: true });
      writeFileSync(copy, bytes);
      kept.set(copy, { copy, test, siblings, plantedFaults });
    }
  }
}

/** Hands the copies to `use`, and removes them. */
export async function drainKeptApks(use: (apks: KeptApk[]) => Promise<void>) {
  if (!folder) return;
  try {
    await use([...kept.values()]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
    kept.clear();
    folder = undefined;
  }
}
