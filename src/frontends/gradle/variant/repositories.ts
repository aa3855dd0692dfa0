import { join, resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { fileURLToPath } from 'node:url';
import type { ContentRule, Credentials, MetadataSource, Repository } from '../../../model/repository.js';
import { getOrCreate } from '../../../support/collections.js';
import { relativePosix } from '../../../support/paths.js';
import { Block, type Entry } from '../dsl/block.js';
import type { GradleProject } from '../dsl/project.js';
import type { DeclaredRepository } from '../dsl/repositories.js';
import type { GradleBuild } from '../dsl/build.js';
import type { Call } from '../eval/call.js';
import { homeFolder, systemProperty } from '../eval/library.js';
import type { ScriptProblem } from '../eval/run.js';
import { Unknown } from '../eval/values.js';
import { codeAt, spanOf } from '../syntax/tree.js';
import { Reader, setting, settings } from './reader.js';

const METADATA_SOURCES: readonly (readonly [string, MetadataSource])[] = [
  ['gradleMetadata', 'module'],
  ['mavenPom', 'pom'],
  ['artifact', 'artifact'],
];

/** Matches the syntax of Java's regular expressions that JavaScript would read as something else. */
const JAVA_ONLY = /\\[QpPhRAZz]|&&/;

/** A username of at least this length is taken for a token, and so for a secret. */
const TOKEN_LENGTH = 16;

function describeUnknown({ causes: [cause] }: Unknown): string {
  return cause ? `${codeAt(cause.place)} ${cause.reason}` : 'a value is not known';
}

function describeProblem(problem: ScriptProblem): string {
  return problem.kind === 'unknown' ? describeUnknown(problem.unknown) : problem.message;
}

/** The evaluator does not know Gradle's enums, so the constant is told by how it is written. */
function modeOf(entry: Entry, reader: Reader): string | undefined {
  const [cause] = entry.value instanceof Unknown ? entry.value.causes : [];
  const written =
    cause && /^(?:[\w.]+\.)?(PREFER_PROJECT|PREFER_SETTINGS|FAIL_ON_PROJECT_REPOS)$/.exec(codeAt(cause.place))?.[1];
  return written ?? reader.text(entry, 'repositoriesMode');
}

function argumentsOf({ values, place }: Call, reader: Reader): string[] {
  return reader.texts([{ value: [...values], place }], 'a content filter');
}

function isPortable(pattern: string): boolean {
  try {
    return !JAVA_ONLY.test(new RegExp(pattern).source);
  } catch {
    return false;
  }
}

function rulesOf(filter: Block, verb: 'include' | 'exclude', reader: Reader): ContentRule[] {
  const calls = [...filter.calls].flatMap(([name, each]) => (name.startsWith(verb) ? each : []));
  return calls.map((call) => {
    const parts = argumentsOf(call, reader);
    const [group = '', name, version] = parts;
    const match = call.name.endsWith('Regex') ? 'regex' : call.name.endsWith('Subgroups') ? 'subgroups' : 'exact';
    const foreign = match === 'regex' ? parts.find((part) => !isPortable(part)) : undefined;
    if (foreign !== undefined)
      reader.refuse(call.name, `droidpkg cannot read the regular expression ${foreign}`, call.place);
    return foreign === undefined ? { match, group, name, version } : { match: 'exact', group: '' };
  });
}

function mavenLocal({ declaration }: DeclaredRepository): string {
  const { run } = declaration;
  const home = homeFolder(run) ?? run.root;
  const xml = (run.inputs.ask('content', join(home, '.m2', 'settings.xml')) ?? '').replace(/<!--[^]*?-->/g, '');
  const named = /<localRepository>\s*([^<]+?)\s*</
    .exec(xml)?.[1]
    ?.replaceAll('${user.home}', home)
    .replace(/\$\{env\.(\w+)\}/g, (_, name: string) => run.inputs.ask('variable', name) ?? '');
  const property = systemProperty('maven.repo.local', declaration);
  return resolve(run.root, typeof property === 'string' ? property : (named ?? join(home, '.m2', 'repository')));
}

/** An address that is not known is taken for a server's, which DROIDPKG_REPOSITORIES can replace. */
function addressOf(declared: DeclaredRepository, reader: Reader): string {
  const { kind, folder, declaration } = declared;
  const entry = setting([declared], 'url');
  if (!entry && (kind === 'central' || kind === 'google')) return kind;
  if (!entry && kind === 'local') return mavenLocal(declared);
  const address = reader.text(entry, 'its address')?.trim();
  if (address === undefined) {
    if (reader.own.length === 0) reader.refuse('url', 'it has no address', declaration.place);
    return 'unknown';
  }
  if (address.startsWith('file:///')) return resolve(fileURLToPath(address));
  if (address.startsWith('file:')) return resolve(folder, unescape(address.replace(/^file:(\/\/)?/, '')));
  const scheme = /^(\w{2,}):\/\//.exec(address)?.[1];
  if (!scheme) return resolve(folder, address);
  if (/^https?$/i.test(scheme) && URL.canParse(address)) return address;
  reader.refuse('url', 'its address is not a valid http, https or file URL', declaration.place);
  return 'unknown';
}

function credentialsOf(declared: DeclaredRepository, build: GradleBuild): Credentials | undefined {
  if (!declared.credentials) return undefined;
  const { type, block, areInProperties } = declared.credentials;
  const missing = (reason: string): Credentials => ({ kind: 'missing', reason });
  const reader = new Reader(build.run);
  reader.use(block);
  const identity = reader.text(setting([declared], 'name'), 'its name') ?? 'maven';
  const part = (name: string, suffix: string): string | undefined =>
    reader.text(setting([block], name), 'its credentials') ??
    (areInProperties ? build.property(identity + suffix) : undefined);
  const isHeader = type === 'HttpHeaderCredentials';
  if (!isHeader && type !== 'PasswordCredentials') return missing(`droidpkg does not support ${type}`);
  const [first, second] = isHeader
    ? [part('name', 'AuthHeaderName'), part('value', 'AuthHeaderValue')]
    : [part('username', 'Username'), part('password', 'Password')];
  const [problem] = reader.problems;
  if (problem) return missing(`its credentials are not known: ${describeProblem(problem)}`);
  // JitPack takes a token as the username, and no password.
  if (first === undefined || (second === undefined && (isHeader || areInProperties))) {
    const names = (isHeader ? ['AuthHeaderName', 'AuthHeaderValue'] : ['Username', 'Password']).map(
      (end) => identity + end,
    );
    return missing(
      areInProperties ? `it needs the Gradle properties ${names.join(' and ')}` : 'its credentials are null',
    );
  }
  const { names: schemes } = declared.schemes;
  if (schemes.length > 0 && schemes.every((scheme) => scheme === 'DigestAuthentication'))
    return missing('droidpkg does not support DigestAuthentication');
  return isHeader
    ? { kind: 'header', name: first, value: second ?? '' }
    : { kind: 'password', username: first, password: second ?? '' };
}

function secretsIn(credentials: Credentials): string[] {
  if (credentials.kind === 'missing') return [];
  // A header's value is often a word such as Bearer, and then the token.
  if (credentials.kind === 'header') return credentials.value.trim().split(' ').slice(-1).filter(Boolean);
  const { username, password } = credentials;
  return [password, !password || username.length >= TOKEN_LENGTH ? username : ''].filter(Boolean);
}

/** Turns the repositories that scripts declare into plain data, with their credentials kept apart. */
export class RepositoryReader {
  /** The credentials, by the key that each repository has in its `credentials` field. */
  readonly credentials = new Map<string, Credentials>();
  private readonly read = new Map<DeclaredRepository, Repository>();

  constructor(
    private readonly build: GradleBuild,
    private readonly reader: Reader,
    /** Whether droidpkg.toml says to skip the repositories that droidpkg cannot use. */
    private readonly skipsUnusable: boolean,
  ) {
    for (const declared of [...build.repositories.values()].flat())
      if (declared.kind !== 'flat') getOrCreate(this.read, declared, () => this.repositoryOf(declared));
  }

  /** Returns the passwords and tokens of every repository, in use or not. */
  get secrets(): string[] {
    return [...this.credentials.values()].flatMap(secretsIn);
  }

  /** The Maven repositories with which a project resolves one of its configurations. */
  of(project: GradleProject, configuration: string): Repository[] {
    return this.declaredFor(project).flatMap((declared) => {
      const repository = this.read.get(declared);
      if (!repository || (repository.unusable && this.skipsUnusable)) return [];
      const named = (method: string): string[] | undefined =>
        declared
          .block('content')
          .calls.get(method)
          ?.flatMap((call) => argumentsOf(call, this.reader));
      const isUsed =
        named('onlyForConfigurations')?.includes(configuration) !== false &&
        !named('notForConfigurations')?.includes(configuration);
      const exclusive = declared.exclusive.flatMap((filter) => rulesOf(filter, 'include', this.reader));
      // A repository's exclusive content stays out of the other repositories, even for a configuration that does not
      // use it.
      if (!isUsed) return exclusive.length > 0 ? { address: '', exclusive } : [];
      return exclusive.length > 0 ? { ...repository, exclusive } : repository;
    });
  }

  /** Returns the folders of a project's `flatDir` repositories. */
  flatFolders(project: GradleProject): string[] {
    return this.declaredFor(project)
      .filter(({ kind }) => kind === 'flat')
      .flatMap((declared) =>
        this.reader.texts(settings([declared], 'dirs'), 'a flatDir').map((dir) => resolve(declared.folder, dir)),
      );
  }

  /** A project's own repositories replace those of the settings, unless the settings forbid that. */
  private declaredFor(project: GradleProject): DeclaredRepository[] {
    const { reader, build } = this;
    const management = build.resolutionManagement;
    const listIn = (owner: Block | undefined): DeclaredRepository[] => {
      const handler = owner?.children.get('repositories');
      if (!(handler instanceof Block)) return [];
      reader.use(handler);
      return build.repositories.get(handler) ?? [];
    };
    const entry = management && setting([management], 'repositoriesMode');
    const mode = entry && modeOf(entry, reader);
    const own = mode === 'PREFER_SETTINGS' ? [] : listIn(project);
    if (own[0] && entry && mode === 'FAIL_ON_PROJECT_REPOS') {
      const message = `${this.placeOf(own[0])} declares a repository for ${project.path}, which the settings forbid`;
      reader.mistake(message, entry.place, 'move it to dependencyResolutionManagement in the settings');
    }
    return own.length > 0 ? own : listIn(management);
  }

  private placeOf({ declaration: { place } }: DeclaredRepository): string {
    return `${relativePosix(this.build.run.root, place.source.file)}:${spanOf(place).line ?? 1}`;
  }

  private repositoryOf(declared: DeclaredRepository): Repository {
    const { kind, doubt, metadataSources } = declared;
    const [reader, filterReader] = [new Reader(this.build.run), new Reader(this.build.run)];
    let address = addressOf(declared, reader);
    let credentials = credentialsOf(declared, this.build);
    const url = /^https?:/i.test(address) ? new URL(address) : undefined;
    if (url && (url.username || url.password)) {
      credentials ??= { kind: 'password', username: unescape(url.username), password: unescape(url.password) };
      address = url.origin + url.pathname;
    }
    const key = credentials && String(this.credentials.size);
    if (key && credentials) this.credentials.set(key, credentials);

    const content = declared.block('content');
    const filters = {
      includes: rulesOf(content, 'include', filterReader),
      excludes: rulesOf(content, 'exclude', filterReader),
      only: (['releases', 'snapshots'] as const).find((only) => content.calls.has(`${only}Only`)),
    };
    const unclear = [...filterReader.own, ...declared.problems];
    const reasons = [
      ...(kind === 'ivy' ? ['droidpkg does not read Ivy repositories'] : []),
      ...(doubt ? [`it may or may not be declared: ${describeUnknown(doubt)}`] : []),
      ...[...reader.own, ...unclear].map(describeProblem),
    ];
    return {
      address,
      declaredAt: this.placeOf(declared),
      ...(unclear.length === 0 && filters),
      metadataSources:
        metadataSources &&
        METADATA_SOURCES.flatMap(([name, source]) => (metadataSources.calls.has(name) ? source : [])),
      ignoresRedirection: metadataSources?.calls.has('ignoreGradleMetadataRedirection'),
      isMavenLocal: kind === 'local' || undefined,
      credentials: key,
      unusable: reasons[0],
    };
  }
}
