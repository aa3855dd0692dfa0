import { mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseDexSource, readDexFiles } from '../dex/extract.js';
import { fail } from '../support/diagnostic.js';
import { isFile, isFolder, writeAtomically } from '../support/files.js';

export interface ExtractDexRequest {
  /** An XPI, APK, jar or dex file: its path, a file: URL, or a jar: URL, which may nest. */
  readonly source: string;
  /** The file or folder to write to. The default is a new temporary folder, which the caller must remove. */
  readonly output?: string;
  /** Relative paths start at this folder. The default is the current one. */
  readonly cwd?: string;
}

/** Extracts classes.dex, classes2.dex and so on, and returns their paths. Nothing is written unless all are valid. */
export function extractDex({ source, output, cwd = process.cwd() }: ExtractDexRequest): string[] {
  const parsed = parseDexSource(source, cwd);
  const contents = readDexFiles(parsed);
  const first = firstPath(output, cwd, contents.length);
  const files = contents.map((content, index) => ({
    path: index === 0 ? first : first.replace(/\.dex$/, `${index + 1}.dex`),
    content,
  }));
  for (const { path } of files) {
    const isSource = isFile(path) && realpathSync(path) === realpathSync(parsed.file);
    if (isSource) fail(`${path} is the source, and would be overwritten`, { hint: 'choose another place with -o' });
  }
  for (const { path, content } of files) writeAtomically(path, content);
  return files.map(({ path }) => path);
}

function firstPath(output: string | undefined, cwd: string, count: number): string {
  if (output === undefined) return join(mkdtempSync(join(tmpdir(), 'droidpkg-dex-')), 'classes.dex');
  const path = resolve(cwd, output);
  const meansFolder = isFolder(path) || /[/\\]$/.test(output) || (count > 1 && !path.endsWith('.dex'));
  if (meansFolder && isFile(path)) fail(`${path} is a file, not a folder`, { hint: 'choose another place with -o' });
  return meansFolder ? join(path, 'classes.dex') : path;
}
