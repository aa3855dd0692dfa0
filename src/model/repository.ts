/** The libraries that one line of a content filter names. A part that is unset matches anything. */
export interface ContentRule {
  /** With `exact`, the version may be a range. `regex` takes each part as a regular expression for all of it. */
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
  /** Where a script declares it, as `FILE:LINE`. No span, since an excerpt of that line could show a password. */
  readonly declaredAt?: string;
  /** If there are any, it is asked only for what matches one. */
  readonly includes?: readonly ContentRule[];
  readonly excludes?: readonly ContentRule[];
  /** It is asked for these, and no other repository is. The front end turns them into `includes` and `excludes`. */
  readonly exclusive?: readonly ContentRule[];
  readonly only?: 'releases' | 'snapshots';
  /** Unset: the POM. */
  readonly metadataSources?: readonly MetadataSource[];
  /** A POM is read even if it says that there is module metadata beside it. */
  readonly ignoresRedirection?: boolean;
  /** It is Maven's local repository, which holds the POMs of many libraries whose files it never needed. */
  readonly isMavenLocal?: boolean;
  /** The key under which the front end gives its credentials. */
  readonly credentials?: string;
  /** Why droidpkg cannot ask it. A search that gets as far as this repository fails. */
  readonly unusable?: string;
}

export type Credentials =
  | { readonly kind: 'password'; readonly username: string; readonly password: string }
  | { readonly kind: 'header'; readonly name: string; readonly value: string }
  /** The script asks for credentials, but does not give them. */
  | { readonly kind: 'missing'; readonly reason: string };
