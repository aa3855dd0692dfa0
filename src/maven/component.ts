// These types describe a published library in the same way whether it has a POM or Gradle module metadata.

import type { GraphRequest, ResolutionRules } from '../model/dependency.js';
import { type Diagnostic, error, Failure } from '../support/diagnostic.js';
import { type Requester, describeRequester } from './outcome.js';
import type { Source } from './sources.js';

/** A version constraint, as in Gradle's rich versions. Each field holds a version or a range. */
export interface VersionConstraint {
  /** The version must be this one or higher. */
  readonly requires?: string;
  /** The version must be this one, whatever the declarer's own transitive dependencies request. */
  readonly strictly?: string;
  /** This version is used if nothing else decides. */
  readonly prefers?: string;
  readonly rejects?: readonly string[];
}

/** A dependency or a dependency constraint, declared by the project or by a library. */
export interface Requirement {
  /** The required library, as `group:name`. */
  readonly module: string;
  readonly version: VersionConstraint;
  /**
   * - `platform`: a BOM.
   * - `constraint`: a version that applies only if something else depends on the library.
   * - `redirect`: the declaring library's content is in `module`, as after a relocation or in a multiplatform root.
   */
  readonly kind: 'library' | 'platform' | 'constraint' | 'redirect';
  /** If this is true, the required library is also on the compile class path of the declaring library's consumers. */
  readonly isApi: boolean;
  /** If this is true, the required library is only on their compile class path, and is not packed. */
  readonly isCompileOnly?: boolean;
  /** This is true for a `platform` whose versions win over all others. */
  readonly enforced?: boolean;
  /** The build type and flavors to take, in place of the consumer's own. */
  readonly attributes?: VariantRequest['attributes'];
  readonly exclusions?: readonly string[];
  /** Selects a file to use in place of the library's default one. */
  readonly artifact?: { readonly classifier?: string; readonly extension?: string };
  /** Selects a feature variant, such as test fixtures, by the capabilities that it provides. */
  readonly capabilities?: readonly string[];
}

/** One file of a library. Its names are relative to the folder of the library's version. */
export interface FileChoice {
  /** The names are tried in order, and the first that the repository has is used. */
  readonly names: readonly string[];
  readonly isOptional?: boolean;
}

/** One variant of a library: the files and dependencies that it gives to one kind of consumer. */
export interface PublishedVariant {
  readonly requirements: readonly Requirement[];
  readonly files: readonly FileChoice[];
  /** The capabilities that it provides besides its own name, as `group:name`. A graph may have one provider of each. */
  readonly capabilities: readonly string[];
  /** This is true if the library publishes separate variants for build types or flavors. */
  readonly hasSiblings?: boolean;
}

/** The attributes and capabilities by which a consumer selects one of a library's variants. */
export interface VariantRequest {
  readonly environment: GraphRequest['environment'];
  /** `either` selects a library, unless the component is plainly a BOM. */
  readonly category: 'library' | 'platform' | 'either';
  /** The build types and flavors to match. A moz.build tree has none. */
  readonly attributes?: ResolutionRules['attributes'];
  /** This is true if the dependency selects a file by classifier, so a tie between variants does not matter. */
  readonly namesFile?: boolean;
  readonly capabilities: readonly string[];
}

/** One version of a library, as its repository describes it. */
export interface Component {
  /** The repository that had the metadata. The library's files must come from the same one. */
  readonly source: Source;
  /** The timestamp and build number that replace SNAPSHOT in the names of its files. */
  readonly snapshot: string | undefined;
  readonly variant: (request: VariantRequest) => PublishedVariant;
}

/**
 * An error in one version of a library. It is reported only if that version wins, so `report` makes the diagnostic
 * later, when the requester is known.
 */
export class LibraryFault extends Error {
  constructor(readonly report: (requester: Requester) => Diagnostic) {
    super('a library cannot be used');
  }
}

export function problem(message: string, hint?: string): LibraryFault {
  return new LibraryFault((requester) => {
    const [first = '', ...rest] = message.split('\n');
    return error([first, ...describeRequester(requester), ...rest].join('\n'), { span: requester.origin, hint });
  });
}

/**
 * Converts an error from reading a library's metadata to a LibraryFault. Anything but a user's error is thrown again.
 */
export function asProblem(thrown: unknown): LibraryFault {
  if (thrown instanceof LibraryFault) return thrown;
  if (thrown instanceof Failure) return problem(thrown.message, thrown.diagnostics[0]?.hint);
  throw thrown;
}

/** Reads `1.0`, `[1,2)`, `1.0!!` (strictly) and `[1,2)!!1.5` (strictly, with a preference). */
export function parseConstraint(text: string): VersionConstraint {
  const [version, preferred] = text.split('!!');
  if (!version) return {};
  return preferred === undefined ? { requires: version } : { strictly: version, prefers: preferred || undefined };
}

export function formatConstraint({ requires, strictly, prefers }: VersionConstraint): string {
  return strictly ? `${strictly}!!${prefers ?? ''}` : (requires ?? prefers ?? '');
}
