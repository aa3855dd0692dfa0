import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect, test } from 'vitest';
import { unzip } from '../rig/apk.js';
import { hasArt, rejectedByArt, runOnArt } from '../rig/art.js';
import { jdkTool, JVM_FLAGS } from '../rig/java.js';
import { REPO } from '../rig/tree.js';
import { zip } from '../rig/zip.js';
import { app, builtApk, javaClass, suiteTree } from './apps.js';

const SAMPLE = join(REPO, 'fixtures/art/Sample.java');

function adler32(bytes: Buffer) {
  let [low, high] = [1, 0];
  for (const byte of bytes) {
    low = (low + byte) % 65521;
    high = (high + low) % 65521;
  }
  return high * 65536 + low;
}

/** A dex file with some bytes replaced, and with the checksums that it then has. */
function patched(dex: Buffer, from: string, to: string) {
  const copy = Buffer.from(dex);
  const at = copy.indexOf(from, 0, 'hex');
  expect(at).toBeGreaterThan(0);
  copy.write(to, at, 'hex');
  createHash('sha1').update(copy.subarray(32)).digest().copy(copy, 12);
  copy.writeUInt32LE(adler32(copy.subarray(12)), 8);
  return copy;
}

describe.skipIf(!hasArt)("ART, from Debian's dexdump", () => {
  const tree = suiteTree();
  let apk: string;

  beforeAll(async () => {
    const marked = javaClass('Marked.Number', 'static int aardvark() { return 0x12345678; }');
    const sources = { 'src/Sample.java': readFileSync(SAMPLE), 'src/Marked/Number.java': marked['Marked/Number.java'] };
    // Below 21 all the code is in classes.dex, and all of it is desugared.
    tree.write(app('ANDROID_MIN_SDK = 19', sources));
    apk = builtApk(await tree.build()).path;
  });

  async function verdictOn(from: string, to: string) {
    tree.write({ 'patched.zip': await zip({ 'classes.dex': patched(unzip(apk, 'classes.dex'), from, to) }) });
    return (await rejectedByArt(tree.path('patched.zip'))).join('\n');
  }

  test('runs desugared code to the same result as the JVM', async () => {
    const onJvm = await execa(jdkTool('java'), [...JVM_FLAGS, SAMPLE]);
    expect(onJvm.stdout).not.toBe('');
    expect(await runOnArt(apk, 'Sample')).toBe(onJvm.stdout);
  });

  test('rejects a method that returns a number as an object', async () => {
    // `const v0, 0x12345678` and `return v0`, which becomes `return-object v0`.
    expect(await verdictOn('1400785634120f00', '1400785634121100')).toMatch(/^REJECTED Marked\/Number/);
  });

  test('rejects a file whose strings are out of order', async () => {
    const hex = (text: string) => Buffer.from(text).toString('hex');
    expect(await verdictOn(hex('aardvark'), hex('zzrdvark'))).toMatch(/Out-of-order string_ids/);
  });
});
