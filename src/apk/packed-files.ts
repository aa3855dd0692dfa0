import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import picomatch from 'picomatch';
import type { TaskContext } from '../engine/task.js';
import type { FileSource, Part } from '../model/part.js';
import type { PluginRules } from '../model/plugin-rules.js';
import { type Diagnostic, error } from '../support/diagnostic.js';
import { readEntry, readZip, streamEntry, type ZipEntry } from '../support/zip-reader.js';

/** Who brings a file. */
export interface Owner extends Pick<Part, 'label' | 'origin'> {
  /** It is the APK's own module, whose files win over those of its libraries. */
  readonly isApk: boolean;
  /** Set for an Android module of a Gradle project. */
  readonly plugin: PluginRules | undefined;
  /** Gradle would not take a source file in its folders for a Java resource. */
  readonly hidesSources: boolean;
}

export interface OwnedSources {
  readonly owner: Owner;
  /** In order of precedence: the first wins. */
  readonly sources: readonly FileSource[];
}

/** An asset, a native library or a Java resource, on its way into an APK. */
export interface PackedFile {
  readonly name: string;
  readonly content: { readonly file: string } | ZipEntry;
  readonly owner: Owner;
}

export function pathsOf(all: readonly OwnedSources[]): string[] {
  return all.flatMap(({ sources }) => sources.map(({ path }) => path));
}

/** For a task's key: which of its input files belong to which owner, and the rules that each owner has for them. */
export function ownership<Rules>(
  all: readonly OwnedSources[],
  rulesOf: (plugin: PluginRules) => Rules,
): [number, Rules | undefined][] {
  return all.flatMap(({ owner, sources }): [number, Rules | undefined][] =>
    sources.length > 0 || owner.isApk ? [[sources.length, owner.plugin && rulesOf(owner.plugin)]] : [],
  );
}

/** The files of one owner, in the order of its sources. */
export function filesOf({ owner, sources }: OwnedSources, context: TaskContext): PackedFile[] {
  return sources.flatMap(({ path, prefix }): PackedFile[] =>
    prefix === undefined
      ? [...context.list(path).keys()].map((name) => ({ name, content: { file: join(path, name) }, owner }))
      : readZip(path)
          .filter(({ name }) => name.startsWith(prefix))
          .map((content) => ({ name: content.name.slice(prefix.length), content, owner })),
  );
}

export function firstOfEachName<File extends { readonly name: string }>(files: readonly File[]): File[] {
  const first = new Map<string, File>();
  for (const file of files) if (!first.has(file.name)) first.set(file.name, file);
  return [...first.values()];
}

export function bytesOf({ content }: PackedFile): Buffer {
  return 'file' in content ? readFileSync(content.file) : readEntry(content);
}

/** The first few kilobytes. */
export async function startOf({ content }: PackedFile): Promise<Buffer> {
  if (!('file' in content)) {
    for await (const piece of streamEntry(content)) return piece;
    return Buffer.alloc(0);
  }
  const [fd, start] = [openSync(content.file, 'r'), Buffer.alloc(16384)];
  try {
    return start.subarray(0, readSync(fd, start));
  } finally {
    closeSync(fd);
  }
}

/** Matches the globs of a moz.build against an entry: a leading slash means nothing, and dot files are not special. */
export function mozbuildMatcher(globs: readonly string[]): (name: string) => boolean {
  return picomatch(globs.map((glob) => glob.replace(/^\//, '').replace(/\*\*(?=[^/])/g, '**/*')).filter(Boolean), {
    dot: true,
  });
}

/**
 * Returns an error unless the first of the files may stand for all: it is the APK's own, or they are all alike.
 * `remedies` names the settings that choose among them, if the project has any.
 */
export function conflictAmong(
  entry: string,
  [first, ...rest]: readonly PackedFile[],
  remedies: string | undefined,
): Diagnostic | undefined {
  if (!first || first.owner.isApk) return undefined;
  const other = rest.find((file) => file.owner !== first.owner && !bytesOf(file).equals(bytesOf(first)));
  if (!other) return undefined;
  return error(`${entry} is in both ${first.owner.label} and ${other.owner.label}, with different contents`, {
    span: other.owner.origin,
    notes: [{ message: `${first.owner.label} comes from here`, span: first.owner.origin }],
    hint: remedies ? `add '${entry}' to ${remedies}` : 'remove it from one of them',
  });
}
