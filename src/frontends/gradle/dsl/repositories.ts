import { getOrCreate } from '../../../support/collections.js';
import { type Call, Host } from '../eval/call.js';
import { ClassValue } from '../eval/library.js';
import { flatten, plain, Unknown, type Value } from '../eval/values.js';
import {
  action,
  alias,
  Block,
  CALLS,
  child,
  IGNORED,
  LIST,
  type Member,
  method,
  nested,
  type Shape,
  shape,
  VALUE,
} from './block.js';

const INCLUDES = `includeGroup includeGroupAndSubgroups includeGroupByRegex includeModule includeModuleByRegex
  includeVersion includeVersionByRegex`;
const FILTER = shape({ [INCLUDES]: CALLS });
const CONTENT = shape({
  ...FILTER,
  [INCLUDES.replaceAll('include', 'exclude')]: CALLS,
  'releasesOnly snapshotsOnly onlyForConfigurations notForConfigurations': CALLS,
});
const METADATA_SOURCES = shape({ 'gradleMetadata mavenPom artifact ignoreGradleMetadataRedirection': CALLS });
const CREDENTIALS = shape({ 'username password name value accessKey secretKey sessionToken': VALUE });

/** The simple name of the class that a call is given, as an argument or as a type argument. */
function classIn(call: Call): string | undefined {
  const argument = call.values.map(plain).find((value) => value instanceof ClassValue);
  return (call.types[0] ?? argument?.name)?.replace(/.*\./, '');
}

/** `authentication { }`, in which each scheme is named by its class. */
class Schemes extends Host {
  readonly names: string[] = [];

  call(call: Call): Value | undefined {
    const scheme = classIn(call);
    if (scheme === undefined) return undefined;
    this.names.push(scheme);
    return null;
  }
}

function repositoryMembers(self: () => DeclaredRepository): Shape {
  return shape({
    url: { kind: 'value', initial: () => (self().kind === 'maven' ? null : Unknown.at(self().declaration.place)) },
    name: VALUE,
    dirs: LIST,
    dir: alias('dirs'),
    content: nested(CONTENT),
    mavenContent: alias('content'),
    metadataSources: action((call, { problems }) => {
      self().metadataSources = call.configure(new Block(METADATA_SOURCES, problems));
      return null;
    }),
    credentials: method((call) => {
      const type = classIn(call);
      const credentials = (self().credentials ??= {
        type: type ?? 'PasswordCredentials',
        block: new Block(CREDENTIALS),
        areInProperties: false,
      });
      credentials.areInProperties ||= type !== undefined && !call.closure && call.name === 'credentials';
      return call.configure(credentials.block);
    }),
    authentication: method((call) => call.configure(self().schemes)),
    // `allowInsecureProtocol` only lifts a ban. Ignoring `artifactUrls` can only make a file go missing, which is an
    // error.
    'allowInsecureProtocol artifactUrls': IGNORED,
    // An Ivy repository is never asked.
    'patternLayout layout artifactPattern ivyPattern resolve': IGNORED,
  });
}

export type RepositoryKind = 'maven' | 'central' | 'google' | 'local' | 'flat' | 'ivy';

/**
 * One entry of `repositories { }`. It keeps its own problems, which matter only if a search gets as far as this
 * repository.
 */
export class DeclaredRepository extends Block {
  readonly schemes = new Schemes();
  /** The filters of the `exclusiveContent` blocks that name this repository. */
  readonly exclusive: Block[] = [];
  /** The unknown condition under which the repository is declared, if there is one. */
  readonly doubt: Unknown | undefined;
  metadataSources: Block | undefined;
  credentials: { readonly type: string; readonly block: Block; areInProperties: boolean } | undefined;

  constructor(
    readonly kind: RepositoryKind,
    /** The folder that a relative address is resolved against. */
    readonly folder: string,
    readonly declaration: Call,
  ) {
    super(repositoryMembers(() => this));
    this.doubt = declaration.run.doubt;
  }
}

/** The repositories of the settings and of each project. */
export type RepositoryLists = Map<Host, DeclaredRepository[]>;

function exclusiveContent(call: Call, handler: Block): null {
  const [filter, owners] = [new Block(FILTER, handler.problems), [] as Value[]];
  const members = shape({
    forRepository: action((use) => owners.push(use.closure ? use.apply() : use.value(0))),
    forRepositories: action((use) => owners.push(...flatten(use.values))),
    filter: child(() => filter),
  });
  call.configure(new Block(members, handler.problems));
  for (const owner of owners.map(plain)) {
    if (owner instanceof DeclaredRepository) owner.exclusive.push(filter);
    else handler.refuse(call.name, 'droidpkg cannot tell which repository this content is kept to', call.place);
  }
  return null;
}

/** `repositories { }`. */
export function repositoriesBlock(lists: RepositoryLists, folder: () => string): Block {
  const declare = (kind: RepositoryKind): Member =>
    method((call, handler) => {
      if (call.isProperty) return undefined;
      const repository = new DeclaredRepository(kind, folder(), call);
      getOrCreate(lists, handler, () => []).push(repository);
      for (const [name, index] of [['url', 0], ['name'], ['dirs']] as const) {
        const value = call.option(name, index);
        if (value !== null) repository.set(name, value, call);
      }
      return call.configure(repository);
    });
  return new Block(
    shape({
      google: declare('google'),
      // JCenter has closed, and the plugin portal has only plugins. Both send other requests on to Central.
      'mavenCentral jcenter gradlePluginPortal': declare('central'),
      maven: declare('maven'),
      mavenLocal: declare('local'),
      flatDir: declare('flat'),
      ivy: declare('ivy'),
      // Old scripts publish through these.
      'mavenDeployer mavenInstaller': IGNORED,
      exclusiveContent: action(exclusiveContent),
      clear: action((_, handler) => lists.delete(handler)),
    }),
  );
}
