import { unescape } from 'node:querystring';
import type { Settings } from '../frontends/config/settings.js';
import type { Cache } from '../engine/cache.js';
import type { ServerOptions } from '../engine/cache-server.js';
import { bytesBelow, type CacheUsage, measureCache, pruneCache } from '../engine/cache-size.js';
import { DEFAULT_CACHE_BYTES, LocalCache, markUsed } from '../engine/local-cache.js';
import { fail } from '../support/diagnostic.js';
import type { Environment } from '../support/log.js';
import { isInside } from '../support/paths.js';
import { logOf, settingsOf, type TreeOptions } from './project.js';

export interface CacheOptions {
  /**
   * The URL of a server that speaks Bazel's HTTP cache protocol. The default is DROIDPKG_REMOTE_CACHE, and an empty
   * string turns the remote cache off.
   */
  readonly remoteCache?: string;
  /** If this is true, the results of the tasks that run are uploaded to the remote cache. */
  readonly remoteUpload?: boolean;
}

export interface CacheInfo extends CacheUsage {
  readonly folder: string;
  readonly limit: number;
  /** Downloaded tools and libraries are kept in a separate folder, which is never pruned. */
  readonly downloads: { readonly folder: string; readonly bytes: number };
}

const DEFAULT_TIMEOUT_SECONDS = 5;

/** Parses a size such as `500MB`. `source` names the variable or flag that gave the text, for the error message. */
function parseSize(text: string, source: string): number {
  const [, amount, prefix = '', binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/i.exec(text.trim()) ?? [];
  if (!amount) fail(`${source} must be a size, not '${text}'`, { hint: 'write it as 500MB or 20GB' });
  return Math.floor(Number(amount) * (binary ? 1024 : 1000) ** ['', 'k', 'm', 'g', 't'].indexOf(prefix.toLowerCase()));
}

function limitOf(env: Environment): number {
  const text = env['DROIDPKG_CACHE_SIZE'];
  return text ? parseSize(text, 'DROIDPKG_CACHE_SIZE') : DEFAULT_CACHE_BYTES;
}

function authorizationOf(url: URL, env: Environment): string | undefined {
  const token = env['DROIDPKG_REMOTE_CACHE_TOKEN'];
  if (token) return `Bearer ${token.trim()}`;
  const username = env['DROIDPKG_REMOTE_CACHE_USERNAME'] || unescape(url.username);
  const password = env['DROIDPKG_REMOTE_CACHE_PASSWORD'] || unescape(url.password);
  return username || password ? `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` : undefined;
}

function serverOf({ remoteCache, remoteUpload }: CacheOptions, env: Environment): ServerOptions | undefined {
  const named = remoteCache ?? env['DROIDPKG_REMOTE_CACHE'];
  if (!named) {
    if (remoteUpload)
      fail('there is no remote cache to upload to', { hint: 'name one with --remote-cache or DROIDPKG_REMOTE_CACHE' });
    return undefined;
  }
  const url = URL.parse(named);
  if (url?.protocol !== 'https:' && url?.protocol !== 'http:') {
    return fail(`'${named.replace(/(^|\/\/)(?!.*\/\/).*@/, '$1')}' is not the address of a remote cache`, {
      hint: 'give an http or https URL',
    });
  }
  const timeout = env['DROIDPKG_REMOTE_CACHE_TIMEOUT'] || String(DEFAULT_TIMEOUT_SECONDS);
  if (!(Number(timeout) > 0)) fail(`DROIDPKG_REMOTE_CACHE_TIMEOUT must be a number of seconds, not '${timeout}'`);
  const authorization = authorizationOf(url, env);
  return { url: url.origin + url.pathname.replace(/\/+$/, ''), authorization, timeoutSeconds: Number(timeout), env };
}

/**
 * Opens the caches for one build. Before it returns, it finishes the uploads and trims the local cache to its limit.
 */
export async function withCache<T>(
  { cacheDir, env, options: { geckoBinaries } }: Settings,
  options: CacheOptions & TreeOptions & { readonly signal?: AbortSignal },
  work: (cache: Cache) => Promise<T>,
): Promise<T> {
  const { remoteUpload = false, offline, signal } = options;
  const log = logOf(options);
  const local = new LocalCache(cacheDir, log, limitOf(env));
  const server = serverOf(options, env);
  if (geckoBinaries && isInside(cacheDir, geckoBinaries)) markUsed(geckoBinaries);
  if (!server || offline) return work(local).finally(() => local.holdToSize());

  const [{ CacheServer }, { TeamCache }] = await Promise.all([
    import('../engine/cache-server.js'),
    import('../engine/team-cache.js'),
  ]);
  const team = new TeamCache(local, new CacheServer(server), remoteUpload, log);
  signal?.addEventListener('abort', team.abandon);
  try {
    return await work(team);
  } finally {
    await team.finish();
    signal?.removeEventListener('abort', team.abandon);
    local.holdToSize();
  }
}

export async function cacheInfo(options: TreeOptions = {}): Promise<CacheInfo> {
  const { cacheDir, downloadDir, env } = await settingsOf(options);
  const downloads = { folder: downloadDir, bytes: bytesBelow(downloadDir) };
  return { folder: cacheDir, limit: limitOf(env), ...measureCache(cacheDir), downloads };
}

/** Removes the least recently used task results, down to a size such as `500MB`. The default is the cache's limit. */
export async function prune(
  options: TreeOptions & { readonly to?: string } = {},
): Promise<{ before: CacheUsage; after: CacheUsage }> {
  const { cacheDir, env } = await settingsOf(options);
  return pruneCache(cacheDir, options.to === undefined ? limitOf(env) : parseSize(options.to, '--to'));
}
