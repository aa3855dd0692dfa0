import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import picomatch from 'picomatch';
import type { TaskContext } from '../engine/task.js';
import type { FileSource, Part } from '../model/part.js';
import type { PluginRules } from '../model/plugin-rules.js';
import { type Diagnostic, error } from '../support/diagnostic.js';
import { readEntry, readZip, streamEntry, type ZipEntry } from '../support/zip-reader.js';

/** The module or library that contributes a file to an APK. */
export interface Owner extends Pick<Part, 'label' | 'origin'> {
  /** This is true for the APK's own module, whose files win over those of its libraries. */
  readonly isApk: boolean;
  /** These rules are set only for an Android module of a Gradle project. */
  readonly plugin: PluginRules | undefined;
  /** If this is true, .java and .kt files in the owner's folders are not packed as Java resources, as in Gradle. */
  readonly hidesSources: boolean;
}

export interface OwnedSources {
  readonly owner: Owner;
  /** The sources are in order of precedence: the first one wins. */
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

/**
 * Returns each owner's number of sources and its rules, for a task's key. The list of input files alone does not say
 * which owner's rules apply to which file.
 */
export function ownership<Rules>(
  all: readonly OwnedSources[],
  rulesOf: (plugin: PluginRules) => Rules,
): [number, Rules | undefined][] {
  return all.flatMap(({ owner, sources }): [number, Rules | undefined][] =>
    sources.length > 0 || owner.isApk ? [[sources.length, owner.plugin && rulesOf(owner.plugin)]] : [],
  );
}

/** Lists the files of one owner, in the order of its sources. */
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

/** Reads the first few kilobytes of a file, which is enough for its ELF headers. */
export async function readHeader({ content }: PackedFile): Promise<Buffer> {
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

/** Returns a matcher for a moz.build's packaging globs. A leading slash is ignored, and wildcards match dot files. */
export function mozbuildMatcher(globs: readonly string[]): (name: string) => boolean {
  return picomatch(globs.map((glob) => glob.replace(/^\//, '').replace(/\*\*(?=[^/])/g, '**/*')).filter(Boolean), {
    dot: true,
  });
}

/**
 * Returns an error if two owners contribute different contents for one entry, unless the first file is the APK's own.
 * `remedies` names the settings that resolve such a conflict, if this kind of project has any.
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
