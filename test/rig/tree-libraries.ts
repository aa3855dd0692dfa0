import { basename } from 'node:path';
import { settingsOf, repositoriesOf } from '../../src/api/project.js';
import { withStaticAars } from '../../src/api/static-aars.js';
import type { Settings, StaticAar } from '../../src/frontends/config/settings.js';
import { type ResolveOptions, updateLock } from '../../src/maven/resolve.js';
import { keyPrefix } from '../../src/model/static-aar.js';
import type { LogEvent } from '../../src/support/log.js';
import { renderDiagnostic } from '../../src/support/render-diagnostic.js';
import { needs, published, renderedFailure } from './libraries.js';
import { aar, under } from './makers.js';
import { type Files, tempTree } from './tree.js';
import { zip } from './zip.js';

/** What a library holds beside its classes, and the coordinates that its POM names. */
export type Contents = { files?: string[]; needs?: string[] };

const CLASSES = await zip({ 'A.class': '' }, { compress: false });
const archives = new Map<string, Promise<Buffer>>();

/** An AAR with these further files. All with the same files have the same bytes. */
export function archive(...files: string[]) {
  const contents = Object.fromEntries(files.map((file) => [file, file.endsWith('.jar') ? CLASSES : 'x']));
  if (!archives.has(files.join()))
    archives.set(files.join(), aar('org.example', { 'classes.jar': CLASSES, ...contents }));
  return archives.get(files.join()) as Promise<Buffer>;
}

/** The files of a repository of AARs. A coordinate that ends in `@jar` is a jar. */
export async function aarRepository(ids: string[], contents: Record<string, Contents> = {}): Promise<Files> {
  const pomOf = (id: string) =>
    `<packaging>${id.endsWith('@jar') ? 'jar' : 'aar'}</packaging>${needs(...(contents[id]?.needs ?? []))}`;
  const files = published(Object.fromEntries(ids.map((id) => [id.replace('@jar', ''), { pom: pomOf(id), files: [] }])));
  for (const id of ids) {
    const [group, name, version, extension = 'aar'] = id.split(/[:@]/);
    files[`${group}/${name}/${version}/${name}-${version}.${extension}`] =
      extension === 'jar' ? CLASSES : await archive(...(contents[id]?.files ?? []));
  }
  return files;
}

interface RunOptions {
  mode?: ResolveOptions['mode'];
  offline?: boolean;
  /** CONFIG keys that the user sets, as `NAME=value`. */
  set?: string[];
  /** Like `configure`, it leaves the lock file alone. */
  readOnly?: boolean;
}

/**
 * A tree that lists these libraries, with a folder repository, `m2`. A line is a coordinate, then any of `libs`,
 * `assets` and the features that call for it. Every feature is on by default, and sets a key that ends in `_FOLLOWS`.
 */
export function listingTree(lines: string[], repository: Files = {}) {
  const tree = tempTree({ 'droidpkg.toml': '', 'android.m4': lines.join('\n'), ...under('m2', repository) });
  Object.assign(tree.env, { DROIDPKG_REPOSITORIES: tree.path('m2'), DROIDPKG_DOWNLOAD_DIR: tree.path('downloads') });

  const configure = async (settings: Settings): Promise<Settings> => {
    const config = { ...settings.config };
    const listed = tree
      .read('android.m4')
      .split('\n')
      .flatMap((text, index): StaticAar[] => {
        const [source = '', ...words] = text.split(' ');
        const name = source.split(':')[1] ?? '';
        const features = words.filter((word) => /^[A-Z]/.test(word));
        for (const feature of features) config[`${feature}_FOLLOWS`] = config[feature] ??= '1';
        if (features.length > 0 && !features.some((feature) => config[feature])) return [];
        if (settings.aars.some((own) => own.name === name)) return [];
        const expects = (['assets', 'libs'] as const).filter((component) => words.includes(component));
        const origin = { file: tree.path('android.m4'), line: index + 1 };
        return [{ name, source, expects, origin, fromTree: { features } }];
      });
    return { ...settings, config, aars: [...settings.aars, ...listed] };
  };

  const run = async ({ mode = 'auto', offline, set, readOnly }: RunOptions = {}) => {
    let warnings = '';
    const log = (event: LogEvent) => {
      if (event.action === 'diagnostic') warnings += renderDiagnostic(event.diagnostic, { cwd: tree.root });
    };
    const options = { cwd: tree.root, env: tree.env, configureOptions: set, offline, log };
    const given = await settingsOf(options);
    const common = { repositories: repositoriesOf(given, options), lockFile: tree.path('droidpkg.lock'), log };
    const request = { given, configure, configured: await configure(given), update: mode === 'update' };
    const { settings, statics } = await withStaticAars({ ...common, ...request });
    if (!readOnly) await updateLock([], { ...common, statics, mode, overrides: {}, complete: false });
    const { config, aars } = settings;
    const unlisted = aars
      .filter(({ neededBy }) => neededBy)
      .flatMap((each) =>
        ['JAR_LIB', 'AAR_LIB', 'AAR_INTERNAL_LIB'].flatMap((key) => config[keyPrefix(each) + key] ?? []),
      )
      .map((path) => basename(path));
    return { config, statics, warnings, unlisted, sources: aars.map(({ source }) => source) };
  };
  const error = (options?: RunOptions) => renderedFailure(run(options), tree.root);
  const settings = (toml: string) => tree.write({ 'droidpkg.toml': toml });
  const publish = (files: Files) => tree.write(under('m2', files));
  return { tree, run, error, settings, publish };
}
