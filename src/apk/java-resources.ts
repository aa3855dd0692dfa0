import type { Task, TaskContext } from '../engine/task.js';
import { packagingMatcher } from '../formats/packaging-glob.js';
import { isLeftOutByAnt } from '../model/ant-rules.js';
import { isHiddenFromGradle, type Packaging } from '../model/plugin-rules.js';
import type { Apk } from '../model/project.js';
import { groupBy, sortedBy } from '../support/collections.js';
import { type Diagnostic, failOnErrors } from '../support/diagnostic.js';
import { writeZip, type ZipItem } from '../support/zip-writer.js';
import { deflates } from './compression.js';
import {
  bytesOf,
  conflictAmong,
  filesOf,
  firstOfEachName,
  type PackedFile,
  mozbuildMatcher,
  type OwnedSources,
  ownership,
  pathsOf,
} from './packed-files.js';

/**
 * A moz.build tree excludes these by default: licences, signatures, and files that only a compiler or desktop JVM
 * reads.
 */
const EXCLUDED = [
  ...['{,META-INF/}{LICENSE,NOTICE}{,.txt}', 'META-INF/MANIFEST.MF', 'META-INF/*.{SF,RSA,DSA,EC}'],
  ...['META-INF/{maven,proguard,com.android.tools,versions}/**', '**/*.{so,kotlin_metadata,kotlin_module}'],
  ...[
    '**/{.*,_*,CVS,SCCS}/**',
    '**/{.*,_*,*~}',
    '**/{thumbs.db,picasa.ini,about.html,package.html,overview.html,protobuf.meta}',
  ],
];
const MERGED = ['META-INF/services/**'];
const REMEDIES =
  'ANDROID_PACKAGING_PICK_FIRSTS, ANDROID_PACKAGING_MERGES or ANDROID_PACKAGING_EXCLUDES (in Gradle, to packaging.resources)';

type Action = 'pickFirst' | 'merge' | 'exclude';

/** Returns the packaging rules in order of precedence: the first rule that matches a name decides. */
function rulesOf({ plugin, ant, packaging }: Apk): [Action, (name: string) => boolean][] {
  const inOrder = (
    { pickFirsts, merges, excludes }: Packaging,
    matcher: typeof packagingMatcher,
  ): ReturnType<typeof rulesOf> => [
    ['pickFirst', matcher(pickFirsts)],
    ['merge', matcher(merges)],
    ['exclude', matcher(excludes)],
  ];
  if (ant) return [['exclude', isLeftOutByAnt]];
  if (plugin) return [['exclude', (name) => name.endsWith('.so')], ...inOrder(plugin.javaResources, packagingMatcher)];
  return [
    ...inOrder(packaging, mozbuildMatcher),
    ['exclude', mozbuildMatcher(EXCLUDED)],
    ['merge', mozbuildMatcher(MERGED)],
  ];
}

/**
 * Returns the Java resources of one module or library. Gradle copies a module's folders over each other before it
 * merges, so a Gradle module contributes only one file of each name.
 */
function candidatesOf(apk: Apk, sources: OwnedSources, context: TaskContext): PackedFile[] {
  const files = filesOf(sources, context).filter(({ name }) => !name.endsWith('.class'));
  const excluded = apk.ant?.excludedResources[sources.owner.label];
  if (excluded) return files.filter(({ name }) => !mozbuildMatcher(excluded)(name));
  if (!apk.plugin || files.some(({ content }) => !('file' in content))) return files;
  const isSource = (name: string): boolean => sources.owner.hidesSources && /\.(java|kt)$/.test(name);
  return firstOfEachName(files.filter(({ name }) => !isHiddenFromGradle(name) && !isSource(name)));
}

function concatenate(files: readonly PackedFile[]): Buffer {
  const texts = files.map(bytesOf);
  const withNewline = (text: Buffer, index: number): Buffer[] =>
    text.at(-1) === 10 || index === texts.length - 1 ? [text] : [text, Buffer.from('\n')];
  return Buffer.concat(texts.flatMap(withNewline));
}

/** Merges an APK's Java resources, the files that code loads from the class path, from all its folders and jars. */
export function javaResourcesTask(apk: Apk, sources: readonly OwnedSources[], output: string): Task {
  const { plugin, ant, packaging, noCompress } = apk;
  return {
    name: `java-resources:${apk.id}`,
    origin: apk.origin,
    inputs: {
      files: pathsOf(sources),
      values: {
        ...(plugin?.javaResources ?? packaging),
        noCompress,
        ant: ant?.excludedResources,
        owners: ownership(sources, () => 'plugin'),
        hidesSources: sources.flatMap(({ owner, sources: own }) => (own.length > 0 ? owner.hidesSources : [])),
      },
    },
    includesJunk: (plugin ?? ant) !== undefined,
    outputs: [output],
    run(context) {
      const rules = rulesOf(apk);
      const byName = groupBy(
        sources.flatMap((each) => candidatesOf(apk, each, context)),
        ({ name }) => name,
      );
      const isWorthDeflating = deflates(apk);
      const items: ZipItem[] = [];
      const conflicts: Diagnostic[] = [];
      for (const [name, files] of sortedBy(byName, ([key]) => key)) {
        const [first] = files;
        const action = rules.find(([, matches]) => matches(name))?.[0];
        if (!first || action === 'exclude') continue;
        const conflict = action ? undefined : conflictAmong(name, files, ant ? undefined : REMEDIES);
        if (conflict) conflicts.push(conflict);
        items.push({
          name,
          content: action === 'merge' ? concatenate(files) : first.content,
          deflate: isWorthDeflating(name),
        });
      }
      failOnErrors(conflicts);
      return writeZip(context.output(output), items);
    },
  };
}
