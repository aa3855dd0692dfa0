import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Task, TaskContext } from '../engine/task.js';
import { withoutOverridden } from '../formats/values-xml.js';
import { distPath, type Folders } from '../model/layout.js';
import type { Library } from '../model/project.js';
import { sortedBy } from '../support/collections.js';
import { readText } from '../support/text.js';
import { writeZip, type ZipContent } from '../support/zip-writer.js';

export function aarPath(folders: Folders, library: Library): string {
  return distPath(folders, 'aar', `${library.name}.aar`);
}

/** The paths of the files that other tasks have built for a library. */
export interface AarInputs {
  readonly manifest: string;
  /** This file has the library's package on its first line, and then its R.txt. */
  readonly symbols: string;
  readonly navigation: string;
  /** This jar holds the library's classes and Java resources. */
  readonly classes: string;
}

/** Packs a library module as an AAR, in the layout that the Gradle plugin publishes. */
export function aarTask(
  folders: Folders,
  library: Library,
  { manifest, symbols, navigation, classes }: AarInputs,
): Task {
  const metadata = Object.entries({ ...METADATA, ...library.metadata })
    .map(([key, value]) => `${key}=${value}\n`)
    .join('');
  const { resDirs, assetDirs, jniDirs, proguardFiles } = library;
  // Local jars are packed under libs/, because a consumer can resolve Maven dependencies but not a file in this tree.
  const localJars = library.dependencies.flatMap((dependency) =>
    dependency.kind === 'file' &&
    dependency.path.endsWith('.jar') &&
    ['api', 'implementation', 'runtimeOnly'].includes(dependency.scope)
      ? [dependency.path]
      : [],
  );
  return {
    name: `aar:${library.id}`,
    origin: library.origin,
    inputs: {
      files: [
        manifest,
        symbols,
        navigation,
        classes,
        ...localJars,
        ...resDirs,
        ...assetDirs,
        ...jniDirs,
        ...proguardFiles,
      ],
      values: { metadata, counts: [localJars, resDirs, assetDirs, jniDirs].map(({ length }) => length) },
    },
    outputs: [aarPath(folders, library)],
    isFinal: true,
    async run(context) {
      const entries = new Map<string, ZipContent>([
        ['AndroidManifest.xml', { file: manifest }],
        ['classes.jar', { file: classes }],
        ['R.txt', Buffer.from(readFileSync(symbols, 'utf8').replace(/^.*\n/, ''))],
        ['META-INF/com/android/build/gradle/aar-metadata.properties', Buffer.from(metadata)],
        ...localJars.map((file) => [`libs/${basename(file)}`, { file }] as const),
        ...resourcesOf(resDirs, context),
      ]);
      if (readText(navigation) !== '[]') entries.set('navigation.json', { file: navigation });
      if (proguardFiles.length > 0)
        entries.set('proguard.txt', Buffer.from(proguardFiles.map((file) => readText(file)).join('\n')));
      for (const [prefix, dirs] of Object.entries({ assets: assetDirs, jni: jniDirs })) {
        for (const dir of dirs.toReversed()) {
          for (const name of context.list(dir).keys()) entries.set(`${prefix}/${name}`, { file: join(dir, name) });
        }
      }
      const items = sortedBy(entries, ([name]) => name).map(([name, content]) => ({ name, content, deflate: true }));
      await writeZip(context.output(aarPath(folders, library)), items);
    },
  };
}

const METADATA = {
  aarFormatVersion: '1.0',
  aarMetadataVersion: '1.0',
  minCompileSdk: '1',
  minAndroidGradlePluginVersion: '1.0.0',
};

/**
 * Merges resource folders, of which the first wins. An AAR has one res folder in which nothing may be defined twice, so
 * overridden resources are removed here.
 */
function resourcesOf(dirs: readonly string[], context: TaskContext): Map<string, ZipContent> {
  const entries = new Map<string, ZipContent>();
  const defined = new Set<string>();
  for (const [index, dir] of dirs.entries()) {
    const earlier = new Set(defined);
    for (const name of context.list(dir).keys()) {
      const [folder = '', file, deeper] = name.split('/');
      if (!file || deeper) continue;
      const path = join(dir, name);
      if (/^values(-|$)/.test(folder) && dirs.length > 1) {
        const text = withoutOverridden(readText(path), (resource) => {
          defined.add(`${folder}/${resource}`);
          return earlier.has(`${folder}/${resource}`);
        });
        entries.set(`res/${folder}/${index}-${file}`, Buffer.from(text));
      } else {
        const resource = `${folder}/${file.split('.', 1).join()}`;
        defined.add(resource);
        if (!earlier.has(resource)) entries.set(`res/${name}`, { file: path });
      }
    }
  }
  return entries;
}
