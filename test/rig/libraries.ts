import { basename } from 'node:path';
import { expect } from 'vitest';
import { Repositories } from '../../src/maven/repositories.js';
import { resolveLibraries, type ResolveOptions } from '../../src/maven/resolve.js';
import {
  type GraphRequest,
  type LibraryGraph,
  type MavenDependency,
  requireCoordinate,
} from '../../src/model/dependency.js';
import { Failure } from '../../src/support/diagnostic.js';
import type { LogEvent } from '../../src/support/log.js';
import { renderDiagnostic } from '../../src/support/render-diagnostic.js';
import { type Files, tempTree } from './tree.js';

/** The errors of work that must fail, as a user would see them. */
export async function renderedFailure(work: Promise<unknown>, cwd: string) {
  const thrown = await work.then(
    () => expect.fail('it did not fail'),
    (reason: unknown) => reason,
  );
  if (!(thrown instanceof Failure)) throw thrown;
  return thrown.diagnostics.map((diagnostic) => renderDiagnostic(diagnostic, { cwd })).join('');
}

/** `<groupId>` and so on, of `group:name[:version]`. */
export function gav(id: string) {
  const [group, name, version] = id.split(':');
  return `<groupId>${group}</groupId><artifactId>${name}</artifactId>${version ? `<version>${version}</version>` : ''}`;
}

/** `<dependencies>`. After each coordinate and a space may come more of its XML. */
export function needs(...dependencies: string[]) {
  const each = dependencies.map((text) => text.replace(/^\S+/, gav));
  return `<dependencies>${each.map((xml) => `<dependency>${xml}</dependency>`).join('')}</dependencies>`;
}

export function manages(...dependencies: string[]) {
  return `<dependencyManagement>${needs(...dependencies)}</dependencyManagement>`;
}

export interface Description {
  /** The inside of its POM. */
  pom?: string;
  /** Those of its module metadata. */
  variants?: object[];
  /** What follows `name-version` in the names of its archives. Default: `.jar`. */
  files?: string[];
  /** Tells its archives from those of the same library in another repository. */
  comment?: string;
}

/** A zip with only a comment. Its bytes depend on no library and no time zone, so a checked-in lock file can pin it. */
function emptyArchive(comment: string) {
  return Buffer.from(`PK\x05\x06${'\0'.repeat(16)}${String.fromCharCode(comment.length)}\0${comment}`, 'latin1');
}

/** The files of a repository, from each library's description or the inside of its POM. */
export function published(libraries: Record<string, string | Description>) {
  const files: Files = {};
  const versions = new Map<string, string>();
  for (const [id, description] of Object.entries(libraries)) {
    const {
      pom = '',
      variants,
      comment,
      files: endings = ['.jar'],
    } = typeof description === 'string' ? { pom: description } : description;
    const [group = '', name, version] = id.split(':');
    const folder = `${group.replaceAll('.', '/')}/${name}`;
    const stem = `${folder}/${version}/${name}-${version}`;
    const marker = variants ? '<!-- do_not_remove: published-with-gradle-metadata -->' : '';
    files[`${stem}.pom`] = `<project>${marker}${gav(id)}${pom}</project>`;
    if (variants) files[`${stem}.module`] = JSON.stringify({ formatVersion: '1.1', variants });
    for (const ending of endings) files[stem + ending] = emptyArchive(comment ?? id + ending);
    versions.set(folder, `${versions.get(folder) ?? ''}<version>${version}</version>`);
    files[`${folder}/maven-metadata.xml`] =
      `<metadata><versioning><versions>${versions.get(folder)}</versions></versioning></metadata>`;
  }
  return files;
}

export type Root = string | (Partial<MavenDependency> & { id: string });

/** A request named `app`. Its roots stand on the lines of a moz.build, one each. */
export function request(roots: Root[], rest: Partial<GraphRequest> = {}): GraphRequest {
  const dependency = (root: Root, index: number): MavenDependency => {
    const { id, ...more } = typeof root === 'string' ? { id: root } : root;
    return {
      kind: 'maven',
      scope: 'api',
      coordinate: requireCoordinate(id),
      origin: { file: 'moz.build', line: index + 1 },
      ...more,
    };
  };
  return { name: 'app', roots: roots.map(dependency), exclusions: [], environment: 'android', ...rest };
}

export function fileNames(graph: LibraryGraph | undefined) {
  return [...(graph?.values() ?? [])].flatMap(({ files }) => files.map(({ path }) => basename(path)));
}

type Options = Partial<Omit<ResolveOptions, 'repositories'>> & {
  repositories?: string[];
  offline?: boolean;
  downloadDir?: string;
};

/** A tree with a folder repository, `m2`, in which to resolve requests without a front end. */
export function workspace(libraries: Record<string, string | Description> = {}) {
  const tree = tempTree();
  const events: LogEvent[] = [];
  const log = (event: LogEvent) => events.push(event);
  const publish = (more: typeof libraries) => {
    for (const [path, content] of Object.entries(published(more))) tree.write({ [`m2/${path}`]: content });
  };
  const resolveAll = (requests: GraphRequest[], options: Options = {}) => {
    const { repositories = [tree.path('m2')], downloadDir = tree.path('downloads'), offline } = options;
    return resolveLibraries(requests, {
      ...{ lockFile: tree.path('droidpkg.lock'), overrides: {}, mode: 'auto', complete: true, log, ...options },
      repositories: new Repositories({ repositories, downloadDir, offline, env: tree.env, log }),
    });
  };
  const resolve = async (roots: Root[], options: Options & Partial<GraphRequest> = {}) =>
    (await resolveAll([request(roots, options)], options)).get('app') as LibraryGraph;
  const files = async (...args: Parameters<typeof resolve>) => fileNames(await resolve(...args));
  const error = (...args: Parameters<typeof resolve>) => renderedFailure(resolve(...args), tree.root);
  publish(libraries);
  return { tree, events, publish, resolveAll, resolve, files, error };
}
