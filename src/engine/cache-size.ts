// Measures the local cache, and keeps it below its size limit by removing what was used longest ago.
import { appendFileSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { basename, join } from 'node:path';
import { isFolder, listFiles, pathAside, remove, statIfPresent, writeAtomically } from '../support/files.js';
import { parseResult } from './cache.js';

/**
 * This subfolder holds unpacked archives, each in a folder named by its digest. Each is removed whole or not at all.
 */
const UNPACKED = 'gecko-binaries';
/**
 * This file spares most builds a scan of the cache. Its first line is the size in bytes that the last pruning left, and
 * each later line is what one build added.
 */
const LEDGER = 'droidpkg-ledger';
/** After this many builds the cache is measured again, which finds the files that killed builds left. */
const LONGEST_LEDGER = 2_000;
/** Pruning frees this share of the limit, so that the next build need not prune again. */
const HEADROOM = 0.2;
/** A temporary file or an unpacked folder that was touched within this time may belong to a running build. */
const IN_USE_MS = 3_600_000;
const BLOCK = 4096;

const DIGEST = /^[0-9a-f]{64}$/;
const TEMPORARY = /^\..+\.tmp$/;

interface Item {
  readonly kind: 'result' | 'blob' | 'unpacked' | 'temporary';
  readonly path: string;
  readonly bytes: number;
  readonly usedAt: number;
}

export interface CacheUsage {
  readonly bytes: number;
  readonly results: number;
  readonly files: number;
}

/** A cache is mostly small files, each of which takes a whole block. */
export function bytesOnDisk(size: number): number {
  return Math.max(1, Math.ceil(size / BLOCK)) * BLOCK;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

function bytesOf(items: readonly Item[]): number {
  return sum(items.map(({ bytes }) => bytes));
}

export function bytesBelow(folder: string): number {
  return sum(listFiles(folder, () => false).map((name) => bytesOnDisk(statIfPresent(join(folder, name))?.size ?? 0)));
}

function pathsIn(folder: string, pattern: RegExp): string[] {
  return (isFolder(folder) ? readdirSync(folder) : [])
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));
}

/** Lists only files that are named as the cache names them, since the user may keep other files in the same folder. */
function itemsIn(folder: string, kind: Item['kind']): Item[] {
  const describe = (path: string, as: Item['kind']): Item[] => {
    const stats = statIfPresent(path);
    if (!stats) return [];
    return [
      {
        kind: as,
        path,
        bytes: stats.isDirectory() ? bytesBelow(path) : bytesOnDisk(stats.size),
        usedAt: stats.mtimeMs,
      },
    ];
  };
  return [
    ...pathsIn(folder, DIGEST).flatMap((path) => describe(path, kind)),
    ...pathsIn(folder, TEMPORARY).flatMap((path) => describe(path, 'temporary')),
  ];
}

function unpackedIn(cache: string): Item[] {
  return itemsIn(join(cache, UNPACKED), 'unpacked');
}

/** Lists all that the cache holds, including the entries of other releases of droidpkg. */
function scan(cache: string): Item[] {
  const stored = (layout: string, name: string, kind: Item['kind']): Item[] =>
    pathsIn(join(layout, name), /^[0-9a-f]{2}$/).flatMap((folder) => itemsIn(folder, kind));
  return pathsIn(cache, /^v\d+$/)
    .flatMap((layout) => [...stored(layout, 'ac', 'result'), ...stored(layout, 'cas', 'blob')])
    .concat(unpackedIn(cache));
}

function usageOf(items: readonly Item[]): CacheUsage {
  const countOf = (wanted: Item['kind']): number => items.filter(({ kind }) => kind === wanted).length;
  return { bytes: bytesOf(items), results: countOf('result'), files: countOf('blob') };
}

export function measureCache(cache: string): CacheUsage {
  return usageOf(scan(cache));
}

function readIfPresent(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/**
 * Chooses the most recently used items that fit in `bytes`. A result that is kept keeps all its files, even though a
 * build reads few of them.
 */
function mostRecentlyUsed(items: readonly Item[], bytes: number): Set<Item> {
  const blobs = new Map(items.filter(({ kind }) => kind === 'blob').map((item) => [basename(item.path), item]));
  const filesOf = ({ kind, path }: Item): Item[] =>
    Object.values((kind === 'result' && parseResult(readIfPresent(path))?.files) || {}).flatMap(
      ({ digest }) => blobs.get(digest) ?? [],
    );
  const inUse = ({ kind, usedAt }: Item): boolean =>
    (kind === 'temporary' || kind === 'unpacked') && Date.now() - usedAt < IN_USE_MS;
  const kept = new Set(items.filter(inUse));
  let room = bytes - bytesOf([...kept]);
  for (const item of items.filter(({ kind }) => kind !== 'temporary').sort((a, b) => b.usedAt - a.usedAt)) {
    const added = [...new Set([item, ...filesOf(item)])].filter((one) => !kept.has(one));
    const size = bytesOf(added);
    if (size > bytes) continue;
    if (size > room) break;
    room -= size;
    for (const one of added) kept.add(one);
  }
  return kept;
}

function discard({ kind, path }: Item): void {
  if (kind !== 'unpacked') {
    remove(path);
    return;
  }
  // A folder that is half removed must not be taken for a whole one.
  const aside = pathAside(path);
  renameSync(path, aside);
  remove(aside);
}

/** Removes what was used longest ago, until at most `bytes` are left. It is safe while other builds run. */
export function pruneCache(cache: string, bytes: number): { before: CacheUsage; after: CacheUsage } {
  const items = scan(cache);
  const kept = mostRecentlyUsed(items, bytes);
  for (const item of items) if (!kept.has(item)) discard(item);
  const stored = [...kept].filter(({ kind }) => kind !== 'unpacked');
  if (items.length > 0) writeAtomically(join(cache, LEDGER), `${bytesOf(stored)}\n`);
  return { before: usageOf(items), after: usageOf([...kept]) };
}

/** Records how much a build has added. It scans and prunes the cache only when the recorded total passes the limit. */
export function holdCacheToSize(cache: string, added: number, limit: number): void {
  const ledger = join(cache, LEDGER);
  const lines = readIfPresent(ledger).split('\n').filter(Boolean).map(Number);
  const total = sum(lines) + added + bytesOf(unpackedIn(cache));
  if (lines.length > 0 && lines.length < LONGEST_LEDGER && total <= limit) appendFileSync(ledger, `${added}\n`);
  else pruneCache(cache, limit * (1 - HEADROOM));
}
