import { isAbsolute, join } from 'node:path';
import { unescape } from 'node:querystring';
import { fileURLToPath } from 'node:url';
import type { Credentials, Repository } from '../model/repository.js';
import { once } from '../support/collections.js';
import { fail } from '../support/diagnostic.js';
import { digestOf } from '../support/digest.js';
import { isFile } from '../support/files.js';
import type { Environment } from '../support/log.js';
import type { Mirror } from './mirrors.js';

interface SourceBase {
  /** The repository's name in messages. It contains no credentials. */
  readonly label: string;
  /** The name of this repository's own folder of cached responses. */
  readonly key: string;
  /** The repository's content filters and other settings, if it was declared with more than an address. */
  readonly declaration?: Repository;
}

export interface FolderSource extends SourceBase {
  readonly kind: 'folder';
  readonly folder: string;
}

export interface RemoteSource extends SourceBase {
  readonly kind: 'remote';
  /** Returns the base URL, which ends in a slash and contains no credentials. */
  readonly url: () => Promise<URL>;
  /** A local port may serve a different repository on each run, so responses from one are always revalidated. */
  readonly isLoopback: boolean;
  /** The Authorization header, made from the credentials in the address or in settings.xml. */
  readonly authorization?: string;
  /** The key for looking up the credentials that a build script gives. A mirror never gets those. */
  readonly credentials?: string;
}

export interface UnusableSource extends SourceBase {
  readonly kind: 'unusable';
  readonly reason: string;
}

/** A repository in the form in which it is asked for files: a folder, a server, or one that droidpkg cannot use. */
export type Source = FolderSource | RemoteSource | UnusableSource;

const GOOGLE = 'https://dl.google.com/dl/android/maven2/';

async function centralUrl(): Promise<URL> {
  // This CommonJS package exports its function as `exports.default`, and not every loader unwraps that.
  const { default: exported } = await import('mvn-artifact-url');
  const artifactUrl = typeof exported === 'function' ? exported : exported.default;
  return new URL('../../../', await artifactUrl({ groupId: 'g', artifactId: 'a', version: '1' }));
}

function basic(username: string | undefined, password: string | undefined): string | undefined {
  return username || password
    ? `Basic ${Buffer.from(`${username ?? ''}:${password ?? ''}`).toString('base64')}`
    : undefined;
}

function isLoopback({ hostname }: URL): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** Reads one entry of the list of repositories. */
export function sourceOf(repository: string | Repository): Source {
  if (typeof repository === 'string') return sourceAt(repository);
  const { address, unusable, declaredAt = '', credentials } = repository;
  const source: Source = unusable
    ? { kind: 'unusable', reason: unusable, label: `the repository at ${declaredAt}`, key: `unusable-${declaredAt}` }
    : sourceAt(address);
  return { ...source, declaration: repository, ...(source.kind === 'remote' && { credentials }) };
}

function sourceAt(repository: string): FolderSource | RemoteSource {
  const named = { kind: 'remote', label: repository, key: repository, isLoopback: false } as const;
  if (repository === 'central') return { ...named, url: once(centralUrl) };
  if (repository === 'google') return { ...named, url: () => Promise.resolve(new URL(GOOGLE)) };
  if (isAbsolute(repository)) {
    return {
      kind: 'folder',
      folder: repository,
      label: repository,
      key: `folder-${digestOf(repository).slice(0, 16)}`,
    };
  }
  const url = URL.parse(repository);
  if (url?.protocol === 'file:') return sourceAt(fileURLToPath(url));
  if (url?.protocol !== 'https:' && url?.protocol !== 'http:') {
    return fail(`'${repository.replace(/\/\/.*@/, '//')}' is not a repository`, {
      hint: 'a repository is central, google, an http or https URL, or a folder',
    });
  }
  const label = url.origin + url.pathname.replace(/\/+$/, '');
  return {
    kind: 'remote',
    label,
    key: `${url.hostname.replace(/[^\w.-]/g, '')}-${digestOf(label).slice(0, 16)}`,
    url: () => Promise.resolve(new URL(`${label}/`)),
    isLoopback: isLoopback(url),
    authorization: basic(unescape(url.username), unescape(url.password)),
  };
}

function mirrorSource({ id, url, username, password }: Mirror): Source {
  const source = sourceAt(url);
  const label = `${source.label} (mirror '${id}' in settings.xml)`;
  if (source.kind === 'folder') return { ...source, label };
  return { ...source, label, authorization: basic(username, password) ?? source.authorization };
}

/** Replaces each server that has a mirror in Maven's settings.xml with that mirror, and removes duplicates. */
export async function withMirrors(sources: readonly Source[], env: Environment): Promise<Source[]> {
  const home = env['HOME'] ?? env['USERPROFILE'];
  const defaultFile = home && join(home, '.m2', 'settings.xml');
  const file = env['DROIDPKG_MAVEN_SETTINGS'] || (defaultFile && isFile(defaultFile) ? defaultFile : undefined);
  let mirrored = sources;
  if (file) {
    const { mirrorFor, readMirrors } = await import('./mirrors.js');
    const mirrors = readMirrors(file, env);
    mirrored = sources.map((source) => {
      const mirror = source.kind === 'remote' && mirrorFor(mirrors, source.label, !source.isLoopback);
      return mirror ? { ...mirrorSource(mirror), declaration: source.declaration } : source;
    });
  }
  const identities = mirrored.map(({ key, declaration }) =>
    JSON.stringify([key, { ...declaration, address: '', declaredAt: '' }]),
  );
  return mirrored.filter((_, index) => identities.indexOf(identities[index] ?? '') === index);
}

/**
 * Returns the prefix of the environment variables that hold a host's credentials. A hyphen becomes two underscores, so
 * that `a-b.com` and `a.b.com` get different names.
 */
export function credentialsPrefix({ hostname }: URL): string {
  return `DROIDPKG_REPOSITORY_${hostname.toUpperCase().replaceAll('-', '__').replace(/\W/g, '_')}`;
}

/**
 * Returns the headers that carry a server's credentials, or a string that says why a script's credentials are unusable.
 * Credentials in the environment win over all others.
 */
export async function credentialHeaders(
  source: RemoteSource,
  url: URL,
  env: Environment,
  fromScript: ((key: string) => Promise<Credentials>) | undefined,
): Promise<Record<string, string> | string> {
  const [token, username, password] = ['TOKEN', 'USERNAME', 'PASSWORD'].map(
    (name) => env[`${credentialsPrefix(url)}_${name}`],
  );
  const authorization = token ? `Bearer ${token.trim()}` : (basic(username, password) ?? source.authorization);
  if (authorization) return { authorization };
  const given = source.credentials === undefined ? undefined : await fromScript?.(source.credentials);
  if (!given) return {};
  if (given.kind === 'missing') return given.reason;
  if (given.kind === 'password') return { authorization: basic(given.username, given.password) ?? 'Basic Og==' };
  const value = given.value.trim();
  const isValid = /^[\w!#$%&'*+.^`|~-]+$/.test(given.name) && /^[\t -~]*$/.test(value);
  return isValid ? { [given.name]: value } : 'its credentials are not a valid HTTP header';
}
