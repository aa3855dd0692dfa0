import { createHash } from 'node:crypto';
import { closeSync, fsyncSync, openSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Credentials } from '../model/repository.js';
import { limiter } from '../support/collections.js';
import { listFiles, pathAside, remove, replace, statIfPresent } from '../support/files.js';
import type { Environment, Log } from '../support/log.js';
import { describeStatus, httpClient, type Response, Unreachable } from './http.js';
import type { Miss, FetchResult, Wanted } from './outcome.js';
import { credentialHeaders, credentialsPrefix, type RemoteSource } from './sources.js';
import type { CachedResponse, Store } from './store.js';
import { checksumFault, contentFault } from './verify.js';

export interface DownloadOptions {
  readonly env: Environment;
  readonly log: Log;
  /**
   * Returns the credentials that a build script gives a repository. It is called only just before that server is asked.
   */
  readonly credentials?: (key: string) => Promise<Credentials>;
}

/** Downloads one file from one server into the store. `known` is the cached response, if there is one to revalidate. */
export type Download = (
  source: RemoteSource,
  wanted: Wanted,
  known: CachedResponse | undefined,
) => Promise<FetchResult>;

const PARALLEL_DOWNLOADS = 12;
const PROGRESS_INTERVAL_MS = 100;
const ABANDONED_AFTER_MS = 24 * 3600_000;
const LONGEST_CHECKSUM_FILE = 4096;

/** Removes the old partial downloads that killed processes left behind. */
function removeAbandoned(partialDir: string): void {
  for (const name of listFiles(partialDir, () => false)) {
    const file = join(partialDir, name);
    if (Date.now() - (statIfPresent(file)?.mtimeMs ?? Infinity) > ABANDONED_AFTER_MS) remove(file);
  }
}

/** Writes a response's body to a file, and returns its SHA-256. */
async function save({ body }: Response, file: string, progress: (received: number) => void): Promise<string> {
  const hash = createHash('sha256');
  const fd = openSync(file, 'w');
  try {
    let [received, reported] = [0, Date.now()];
    for await (const chunk of body) {
      writeFileSync(fd, chunk);
      hash.update(chunk);
      received += chunk.length;
      if (Date.now() - reported < PROGRESS_INTERVAL_MS) continue;
      reported = Date.now();
      progress(received);
    }
    // A file in the store is never hashed again, so it must be whole even after a power cut.
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
  return hash.digest('hex');
}

async function checksumText({ status, body }: Response): Promise<string | undefined> {
  if (status !== 200) return undefined;
  let text = '';
  for await (const chunk of body) if ((text += chunk.toString()).length > LONGEST_CHECKSUM_FILE) return undefined;
  return text;
}

function credentialsHint(url: URL): string {
  const prefix = credentialsPrefix(url);
  return `set ${prefix}_USERNAME and ${prefix}_PASSWORD, or ${prefix}_TOKEN`;
}

function refusal(source: RemoteSource, url: URL, status: number, hadCredentials: boolean): Miss {
  if (status === 404 || status === 410) return { kind: 'absent', source };
  const reason = describeStatus(status);
  if (status !== 401 && status !== 403) return { kind: 'unreachable', source, reason };
  const hint = hadCredentials
    ? 'it did not accept the credentials; check them'
    : `if it needs credentials, ${credentialsHint(url)}`;
  return { kind: 'denied', source, reason, hint, hadCredentials };
}

export function downloader(store: Store, { env, log, credentials: fromScript }: DownloadOptions): Download {
  const get = httpClient(env);
  const limit = limiter(PARALLEL_DOWNLOADS);
  /** Servers that are down are remembered, so that each further file does not wait for its own timeout. */
  const down = new Map<string, Miss>();
  removeAbandoned(store.partialDir);

  const download: Download = async (source, { path, label: name, sha256: pinned }, known) => {
    const url = new URL(path.replace(/[^/+]+/g, encodeURIComponent), await source.url());
    const credentials = await credentialHeaders(source, url, env, fromScript);
    if (typeof credentials === 'string') {
      const hint = `give the script what it needs, or ${credentialsHint(url)}`;
      return { kind: 'denied', source, reason: credentials, hint, hadCredentials: true };
    }
    const partial = pathAside(join(store.partialDir, posix.basename(path)));
    // Metadata files are small and many, so they get no progress line.
    const isShown = !/\.(pom|module|xml)$/.test(path);
    const state = { started: false, ok: false };
    try {
      const { status, header, received } = await get(url, { credentials, etag: known?.stamp }, async (response) => {
        if (response.status !== 200) return { ...response, received: undefined };
        const bytes = Number(response.header('content-length')) || undefined;
        if (!isShown) log({ action: 'detail', message: `downloading ${path} from ${source.label}` });
        else if (!state.started) log({ action: 'download-start', name, bytes });
        state.started = isShown;
        const progress = (received: number): void => {
          if (isShown) log({ action: 'download-progress', name, received });
        };
        return { ...response, received: await save(response, partial, progress) };
      });
      const sha256 = status === 304 ? known?.sha256 : received;
      if (!sha256) {
        const miss = refusal(source, url, status, Object.keys(credentials).length > 0);
        if (miss.kind === 'absent') store.remember(source, path, {});
        if (miss.kind === 'denied' && !miss.hadCredentials && !known) store.remember(source, path, { denied: true });
        return miss;
      }
      if (received && received !== pinned) {
        const inHeader = (algorithm: string): string | undefined => header(`x-checksum-${algorithm}`);
        const inSiblingFile = (algorithm: string): Promise<string | undefined> =>
          get(new URL(`${url.href}.${algorithm}`), { credentials }, checksumText);
        // A server updates maven-metadata.xml and its checksum separately, so a mismatch there is not an error.
        const readers = pinned || path.endsWith('.xml') ? [] : [inHeader, inSiblingFile];
        const damage = contentFault(partial, path);
        const reason = damage ?? (await checksumFault(partial, ...readers));
        if (reason) return { kind: 'corrupt', source, reason, sha256: damage ? undefined : received };
      }
      if (pinned && sha256 !== pinned) return { kind: 'changed', source, reason: `SHA-256 ${sha256}` };
      const file = store.fileFor(path, sha256);
      // Another process may have won the race, and Windows cannot replace a file that is open.
      if (!store.has(path, sha256)) replace(partial, file);
      store.remember(source, path, { sha256, stamp: header('etag') ?? (received ? undefined : known?.stamp) });
      state.ok = true;
      return { kind: 'found', source, file, sha256 };
    } catch (thrown) {
      if (!(thrown instanceof Unreachable)) throw thrown;
      const miss: Miss = { kind: 'unreachable', source, reason: thrown.message };
      if (thrown.extent === 'server') down.set(source.key, miss);
      return miss;
    } finally {
      remove(partial);
      if (state.started) log({ action: 'download-finish', name, ok: state.ok });
    }
  };

  return (source, wanted, known) => limit(async () => down.get(source.key) ?? download(source, wanted, known));
}
