import { mkdtempSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ancestorsOf } from '../../frontends/config/places.js';
import { required } from '../../support/collections.js';
import { type Diagnostic, error, errorCode, fail, warning } from '../../support/diagnostic.js';
import { isFile, remove, statIfPresent } from '../../support/files.js';
import { formatBytes } from '../../support/text.js';
import type { CheckResult } from './finding.js';

/** The properties of the file system that a folder is on. */
export interface FileSystem {
  /** The file system's magic number from Linux's statfs. It is undefined on other systems. */
  readonly type: number | undefined;
  readonly freeBytes: number;
  readonly ignoresCase: boolean;
  readonly wholeSeconds: boolean;
}

/** These magic numbers come from linux/magic.h. */
const LOCAL_TYPES: Readonly<Record<number, string>> = {
  0xef53: 'ext4',
  0x58465342: 'XFS',
  0x9123683e: 'Btrfs',
  0x2fc12fc1: 'ZFS',
  0xf2f52010: 'F2FS',
  0x01021994: 'tmpfs',
  0x794c7630: 'overlayfs',
};

const SLOW_TYPES: Readonly<Record<number, string>> = {
  0x6969: 'NFS',
  0xff534d42: 'SMB',
  0xfe534d42: 'SMB',
  0x01021997: '9p',
  0x65735546: 'FUSE',
  0x786f4256: 'a VirtualBox share',
};

/** The tools and one platform take about 300 MB. */
const MIN_FREE_BYTES = 500e6;
const COMFORTABLE_BYTES = 2e9;

/**
 * Tests the file system by writing a temporary file in the nearest folder that exists. `remedy` is the hint that tells
 * the user how to choose another folder.
 */
export function probe(folder: string, remedy: string): FileSystem {
  const nearest = required(ancestorsOf(folder).find(statIfPresent), folder);
  let scratch: string | undefined;
  try {
    scratch = mkdtempSync(join(nearest, '.droidpkg-'));
    const file = join(scratch, 'probe');
    writeFileSync(file, 'probe');
    const { type, bavail, bsize } = statfsSync(file);
    return {
      type: process.platform === 'linux' ? type : undefined,
      freeBytes: bavail * bsize,
      ignoresCase: isFile(join(scratch, 'PROBE')),
      wholeSeconds: statSync(file, { bigint: true }).mtimeNs % 1_000_000_000n === 0n,
    };
  } catch (thrown) {
    const code = errorCode(thrown);
    if (!code) throw thrown;
    return fail(isFile(nearest) ? `${nearest} is a file, not a folder` : `cannot write in ${nearest} (${code})`, {
      hint: remedy,
    });
  } finally {
    if (scratch) remove(scratch);
  }
}

export function judge(folder: string, system: FileSystem, remedy: string): CheckResult {
  const { type = 0, freeBytes, ignoresCase, wholeSeconds } = system;
  const [slow, free] = [SLOW_TYPES[type], formatBytes(freeBytes)];
  const problems: Diagnostic[] = [];
  if (freeBytes < COMFORTABLE_BYTES) {
    const report = freeBytes < MIN_FREE_BYTES ? error : warning;
    problems.push(report(`the disk of ${folder} has only ${free} free`, { hint: `free some space, or ${remedy}` }));
  }
  if (slow) problems.push(warning(`${folder} is on ${slow}, where many small files are slow`, { hint: remedy }));
  if (wholeSeconds) {
    const message = `the file system of ${folder} keeps times in whole seconds, so new files must be hashed twice`;
    problems.push(warning(message, { hint: remedy }));
  }
  const traits = [slow ?? LOCAL_TYPES[type], ignoresCase && 'ignores case', `${free} free`].filter(Boolean);
  return { summary: `${folder} (${traits.join(', ')})`, problems };
}

export function checkFolder(folder: string, remedy: string): CheckResult {
  return judge(folder, probe(folder, remedy), remedy);
}
