import { type Diagnostic, error, type Span } from '../support/diagnostic.js';
import type { Source } from './sources.js';

/** A file to get from a repository. */
export interface Wanted {
  /** Below the repository's root, with forward slashes. */
  readonly path: string;
  /** What messages call it: as a rule, its coordinate. */
  readonly label: string;
  readonly sha256?: string;
  /** Its key under `[sha256]`, if the lock file could pin it. */
  readonly lockKey?: string;
  /** Asks again for what can change: listings, snapshots, and files that were not there. */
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
  readonly kind: keyof typeof VERDICTS;
  readonly source: Source;
  readonly reason?: string;
  readonly hint?: string;
  /** With `denied`: it is a private repository. */
  readonly hadCredentials?: boolean;
  /** With `absent`, offline: its last answer was a denial, which some servers give for what they lack. */
  readonly wasDenied?: boolean;
  /** With `corrupt`: the digest of a file whose only fault is that the repository's checksum differs. */
  readonly sha256?: string;
}

export type FetchResult = Found | Miss;

/** Who wants a file. */
export interface Requester {
  readonly origin?: Span;
  /** The libraries through which it is needed, from the one that the user named. */
  readonly through?: readonly string[];
  /** The file that pins its digest, unless droidpkg itself does. */
  readonly pinnedBy?: string;
}

/** The first kind that any repository gave decides what the error is about. */
const VERDICTS = {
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
  return `${source.label}: ${VERDICTS[kind].detail}${reason ? ` (${reason})` : ''}`;
}

export function describeRequester({ through = [] }: Requester): string[] {
  return through.length > 0 ? [`needed by ${through.join(' -> ')}`] : [];
}

function hintFor(
  { lockKey }: Wanted,
  worst: Miss | undefined,
  misses: readonly Miss[],
  asker: Requester,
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
  const { hint } = VERDICTS[worst.kind];
  const accept = worst.kind === 'changed' && asker.pinnedBy;
  return worst.hint ?? (accept ? `${hint ?? ''}; to accept the new file, delete its line from ${accept}` : hint);
}

export function unavailable(wanted: Wanted, misses: readonly Miss[], asker: Requester): Diagnostic {
  const { path, label, sha256 } = wanted;
  const worst = Object.keys(VERDICTS).flatMap((kind) => misses.filter((miss) => miss.kind === kind))[0];
  const lines = [
    `${label} ${VERDICTS[worst?.kind ?? 'absent'].headline}`,
    ...describeRequester(asker),
    ...(worst?.kind === 'changed' ? [`${asker.pinnedBy ?? 'droidpkg'} has SHA-256 ${sha256 ?? ''}`] : []),
    worst ? `looked for ${path} in` : 'the list of repositories is empty',
    ...misses.map((miss) => `  ${describeMiss(miss)}`),
  ];
  return error(lines.join('\n'), { span: asker.origin, hint: hintFor(wanted, worst, misses, asker) });
}
