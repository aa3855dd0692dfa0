// This file defines the result of asking a repository for a file, and words the error when no repository gives it.

import { type Diagnostic, error, type Span } from '../support/diagnostic.js';
import type { Source } from './sources.js';

/** A file to get from a repository. */
export interface Wanted {
  /** The path is relative to the repository's root, with forward slashes. */
  readonly path: string;
  /** The file's name in messages, which is usually its coordinate. */
  readonly label: string;
  readonly sha256?: string;
  /** The file's key in the lock file's `[sha256]` table, if the lock file can pin it. */
  readonly lockKey?: string;
  /** If this is true, cached responses that can change are ignored: version lists, snapshots and missing files. */
  readonly refresh?: boolean;
}

export interface Found {
  readonly kind: 'found';
  readonly source: Source;
  readonly file: string;
  readonly sha256: string;
}

/** Why one repository did not give a file. */
export interface Miss {
  readonly kind: keyof typeof MISS_KINDS;
  readonly source: Source;
  readonly reason?: string;
  readonly hint?: string;
  /** For `denied`, this says that the repository has credentials, so it is a private one. */
  readonly hadCredentials?: boolean;
  /** For `absent` when offline, this says that the cached response was a denial, which some servers use for a 404. */
  readonly wasDenied?: boolean;
  /** For `corrupt`, this is the file's digest if its only fault is a mismatch with the repository's checksum. */
  readonly sha256?: string;
}

export type FetchResult = Found | Miss;

/** Says where the request for a file came from, for error messages. */
export interface Requester {
  readonly origin?: Span;
  /** The chain of libraries that leads to the file, starting with the one that the user declared. */
  readonly through?: readonly string[];
  /** The name of the file that pins the digest. It is undefined if the digest is built into droidpkg. */
  readonly pinnedBy?: string;
}

/** The wording for each kind of miss, most serious first. An error is headed by the most serious kind that occurred. */
const MISS_KINDS = {
  changed: {
    headline: 'does not have its pinned SHA-256',
    detail: 'has other content',
    hint: 'a published file must never change: check the repository, and any mirror or proxy before it',
  },
  corrupt: {
    headline: 'was refused',
    detail: 'gave a bad file',
    hint: 'nothing was kept; check the repository, and any proxy or log-in page before it',
  },
  unusable: {
    headline: 'could not be looked for',
    detail: 'cannot be asked',
    hint: 'mend that, or keep the library from that repository with a content filter; if the APK needs nothing from it, add "repository" to ignore under [gradle] in droidpkg.toml',
  },
  denied: { headline: 'could not be downloaded', detail: 'denied access', hint: undefined },
  unreachable: {
    headline: 'could not be downloaded',
    detail: 'could not be reached',
    hint: "check the network, the repository's address and HTTPS_PROXY, then run the command again",
  },
  offline: {
    headline: 'is not downloaded yet, and --offline forbids downloading it',
    detail: 'not asked',
    hint: 'run the command once without --offline',
  },
  absent: { headline: 'was not found', detail: 'not there', hint: undefined },
  filtered: { headline: 'was not found', detail: 'not asked, as a content filter says', hint: undefined },
} as const;

export function describeMiss({ kind, source, reason }: Miss): string {
  return `${source.label}: ${MISS_KINDS[kind].detail}${reason ? ` (${reason})` : ''}`;
}

export function describeRequester({ through = [] }: Requester): string[] {
  return through.length > 0 ? [`needed by ${through.join(' -> ')}`] : [];
}

function hintFor(
  { lockKey }: Wanted,
  worst: Miss | undefined,
  misses: readonly Miss[],
  requester: Requester,
): string | undefined {
  if (!worst || worst.kind === 'absent' || worst.kind === 'filtered') {
    const inScripts = !worst || misses.some(({ source }) => source.declaration?.declaredAt);
    const add = `add the repository that has it to ${inScripts ? 'the build scripts' : 'droidpkg.toml'}`;
    if (!lockKey) return `check its spelling and version, or ${add}`;
    return `check its spelling and version, ${add}, or choose another version under [overrides] in droidpkg.toml`;
  }
  if (worst.sha256 && lockKey) {
    const line = `${JSON.stringify(lockKey)} = "${worst.sha256}"`;
    return `if the checksum is what is wrong, accept the file with this line under [sha256] in droidpkg.lock (a new one starts with format = 1): ${line}`;
  }
  const { hint } = MISS_KINDS[worst.kind];
  const accept = worst.kind === 'changed' && requester.pinnedBy;
  return worst.hint ?? (accept ? `${hint ?? ''}; to accept the new file, delete its line from ${accept}` : hint);
}

export function unavailable(wanted: Wanted, misses: readonly Miss[], requester: Requester): Diagnostic {
  const { path, label, sha256 } = wanted;
  const worst = Object.keys(MISS_KINDS).flatMap((kind) => misses.filter((miss) => miss.kind === kind))[0];
  const lines = [
    `${label} ${MISS_KINDS[worst?.kind ?? 'absent'].headline}`,
    ...describeRequester(requester),
    ...(worst?.kind === 'changed' ? [`${requester.pinnedBy ?? 'droidpkg'} has SHA-256 ${sha256 ?? ''}`] : []),
    worst ? `looked for ${path} in` : 'the list of repositories is empty',
    ...misses.map((miss) => `  ${describeMiss(miss)}`),
  ];
  return error(lines.join('\n'), { span: requester.origin, hint: hintFor(wanted, worst, misses, requester) });
}
