import type { GraphRequest, ResolutionRules } from '../model/dependency.js';
import { type Diagnostic, error, Failure } from '../support/diagnostic.js';
import { type Requester, describeRequester } from './outcome.js';
import type { Source } from './sources.js';

/** What a requirement says about the version, in Gradle's terms. Each is a version or a range. */
export interface VersionWish {
  /** This or higher. */
  readonly requires?: string;
  /** This, whatever the libraries below the one that says so ask for. */
  readonly strictly?: string;
  /** This, if nothing else decides. */
  readonly prefers?: string;
  readonly rejects?: readonly string[];
}

/** One thing that the project or a library asks of another library. */
export interface Requirement {
  /** `group:name`. */
  readonly module: string;
  readonly version: VersionWish;
  /**
   * - `platform`: a BOM.
   * - `constraint`: counts only if something else needs the library.
   * - `redirect`: the content is there and not here, as after a relocation or in a multiplatform root.
   */
  readonly kind: 'library' | 'platform' | 'constraint' | 'redirect';
  /** Whether it is on the compile class path of whatever uses the library that asks. */
  readonly isApi: boolean;
  /** It is on that class path only, and is not packed. */
  readonly isCompileOnly?: boolean;
  /** With `platform`: its versions win over all others. */
  readonly enforced?: boolean;
  /** The build type and flavors to take, in place of the consumer's own. */
  readonly attributes?: VariantWish['attributes'];
  readonly exclusions?: readonly string[];
  /** A file to take in place of the library's own. */
  readonly artifact?: { readonly classifier?: string; readonly extension?: string };
  /** Asks for a feature variant, such as test fixtures, by what it provides. */
  readonly capabilities?: readonly string[];
}

/** A file, relative to the folder of its library's version. */
export interface FileChoice {
  /** The first of these that the repository has. */
  readonly names: readonly string[];
  readonly isOptional?: boolean;
}

/** What a library is to one kind of consumer. */
export interface PublishedVariant {
  readonly requirements: readonly Requirement[];
  readonly files: readonly FileChoice[];
  /** The `group:name` of what it provides besides itself. A graph may hold one provider of each. */
  readonly capabilities: readonly string[];
  /** The library has others for other build types or flavors. */
  readonly hasSiblings?: boolean;
}

export interface VariantWish {
  readonly environment: GraphRequest['environment'];
  /** `either`: a library, unless it is plainly a BOM. */
  readonly category: 'library' | 'platform' | 'either';
  /** Unset in a moz.build tree. */
  readonly attributes?: ResolutionRules['attributes'];
  /** It names a file by its classifier, so any of several variants will do. */
  readonly namesFile?: boolean;
  readonly capabilities: readonly string[];
}

/** One version of a library, as its repository describes it. */
export interface Component {
  /** Its files come from where its metadata came from. */
  readonly source: Source;
  /** What stands for SNAPSHOT in its files' names. */
  readonly snapshot: string | undefined;
  readonly variant: (wish: VariantWish) => PublishedVariant;
}

/** Something wrong with a library. It becomes an error only if that version wins, and then says who asked for it. */
export class LibraryFault extends Error {
  constructor(readonly report: (asker: Requester) => Diagnostic) {
    super('a library cannot be used');
  }
}

export function problem(message: string, hint?: string): LibraryFault {
  return new LibraryFault((asker) => {
    const [first = '', ...rest] = message.split('\n');
    return error([first, ...describeRequester(asker), ...rest].join('\n'), { span: asker.origin, hint });
  });
}

/** The problem in what was thrown while reading a library's metadata. A bug is thrown again. */
export function asProblem(thrown: unknown): LibraryFault {
  if (thrown instanceof LibraryFault) return thrown;
  if (thrown instanceof Failure) return problem(thrown.message, thrown.diagnostics[0]?.hint);
  throw thrown;
}

/** Reads `1.0`, `[1,2)`, `1.0!!` (strictly) and `[1,2)!!1.5` (strictly, with a preference). */
export function parseWish(text: string): VersionWish {
  const [version, preferred] = text.split('!!');
  if (!version) return {};
  return preferred === undefined ? { requires: version } : { strictly: version, prefers: preferred || undefined };
}

export function formatWish({ requires, strictly, prefers }: VersionWish): string {
  return strictly ? `${strictly}!!${prefers ?? ''}` : (requires ?? prefers ?? '');
}
