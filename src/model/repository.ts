/** The libraries that one line of a content filter names. A part that is unset matches anything. */
export interface ContentRule {
  /**
   * With `exact`, the version may be a range. With `regex`, each part is a regular expression that must match in full.
   */
  readonly match: 'exact' | 'subgroups' | 'regex';
  readonly group: string;
  readonly name?: string;
  readonly version?: string;
}

/** What a repository may describe a library with. `artifact` is the bare jar or AAR, with no dependencies. */
export type MetadataSource = 'module' | 'pom' | 'artifact';

/** A Maven repository as a build script declares it. It holds no secret, so it may be stored. */
export interface Repository {
  /** `central`, `google`, a URL or an absolute folder. */
  readonly address: string;
  /**
   * Where a script declares the repository, as `FILE:LINE`. It is not a span, since an excerpt could show a password.
   */
  readonly declaredAt?: string;
  /** If there are any such rules, the repository is searched only for libraries that match one. */
  readonly includes?: readonly ContentRule[];
  readonly excludes?: readonly ContentRule[];
  /** Libraries that match are looked up only here. The front end turns these rules into `includes` and `excludes`. */
  readonly exclusive?: readonly ContentRule[];
  readonly only?: 'releases' | 'snapshots';
  /** The default is the POM. */
  readonly metadataSources?: readonly MetadataSource[];
  /** A POM is read even if it says that there is module metadata beside it. */
  readonly ignoresRedirection?: boolean;
  /** It is Maven's local repository, which holds the POMs of many libraries whose files it never needed. */
  readonly isMavenLocal?: boolean;
  /** The key under which the front end gives its credentials. */
  readonly credentials?: string;
  /** The reason why droidpkg cannot use this repository. A search that gets as far as this repository fails. */
  readonly unusable?: string;
}

export type Credentials =
  | { readonly kind: 'password'; readonly username: string; readonly password: string }
  | { readonly kind: 'header'; readonly name: string; readonly value: string }
  /** The script asks for credentials, but does not give them. */
  | { readonly kind: 'missing'; readonly reason: string };
