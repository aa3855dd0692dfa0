// The registry is a folder that only its owner can read. Each daemon writes an entry there, so that clients can find
// it.

import { lstatSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { userCacheFolder } from '../../frontends/config/places.js';
import { fail } from '../../support/diagnostic.js';
import { remove } from '../../support/files.js';
import type { Environment } from '../../support/log.js';
import { CODE_DIGEST } from '../../support/version.js';

export interface RegistryEntry {
  readonly root: string;
  readonly pid: number;
  /** The path of a socket in the registry, or on Windows a named pipe. No two daemons ever have the same address. */
  readonly address: string;
  readonly identity: string;
  /** Anyone can open a named pipe, or reuse a dead one's name, so each side proves that it has read this entry. */
  readonly secrets: { readonly client: string; readonly daemon: string };
}

/** A socket's path is limited to 104 bytes on macOS (sun_path), and its file name takes up to 24 of them. */
const LONGEST_REGISTRY = 78;

/** Node reads these variables only at start-up. A daemon inherits these and no others, so it holds no password. */
const START_UP_VARIABLE =
  /^(NODE_(OPTIONS|EXTRA_CA_CERTS|USE_.*)|SSL_CERT_.*|OPENSSL_CONF|LD_LIBRARY_PATH|SystemRoot)$/i;

/** Hashes with FNV-1a, because loading node:crypto would take a noticeable part of a no-op build. */
function shortHash(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16);
}

export function startUpEnvironment(env: Environment): Environment {
  const names = Object.keys(env).filter((name) => START_UP_VARIABLE.test(name));
  return Object.fromEntries(names.sort().map((name) => [name, env[name]]));
}

/** Hashes everything that is fixed when a daemon starts. A client uses only a daemon whose identity equals its own. */
export function identityOf(env: Environment): string {
  const { execPath, version } = process;
  const groups = process.getgroups?.();
  return shortHash(
    JSON.stringify([CODE_DIGEST, import.meta.dirname, execPath, version, groups, startUpEnvironment(env)]),
  );
}

export function registryFolder(env: Environment): string {
  if (!process.getuid) return join(userCacheFolder(env), 'daemons');
  const name = `droidpkg-${process.getuid()}`;
  const fits = (base = ''): boolean => isAbsolute(base) && Buffer.byteLength(join(base, name)) <= LONGEST_REGISTRY;
  return join([env['XDG_RUNTIME_DIR'], env['TMPDIR']].find(fits) ?? '/tmp', name);
}

/** Tells whether only this user can use the folder. Another user could have created it to capture our environment. */
function isPrivate(registry: string): boolean {
  const stats = lstatSync(registry, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return false;
  return !process.getuid || (stats.uid === process.getuid() && (stats.mode & 0o077) === 0);
}

export function ensureRegistry(registry: string): void {
  mkdirSync(registry, { recursive: true, mode: 0o700 });
  if (!isPrivate(registry)) fail(`${registry} is not a folder that only you can use`);
}

export function registryEntryPath(registry: string, root: string): string {
  return join(registry, `${shortHash(root)}.json`);
}

function readEntryAt(registry: string, path: string): RegistryEntry | undefined {
  try {
    return isPrivate(registry) ? (JSON.parse(readFileSync(path, 'utf8')) as RegistryEntry) : undefined;
  } catch {
    return undefined;
  }
}

export function readRegistryEntry(registry: string, root: string): RegistryEntry | undefined {
  return readEntryAt(registry, registryEntryPath(registry, root));
}

export function readRegistry(registry: string): RegistryEntry[] {
  const names = isPrivate(registry) ? readdirSync(registry).filter((name) => name.endsWith('.json')) : [];
  return names.flatMap((name) => readEntryAt(registry, join(registry, name)) ?? []);
}

export function isRegistered(registry: string, { root, address }: RegistryEntry): boolean {
  return readRegistryEntry(registry, root)?.address === address;
}

/** Removes a daemon's entry and socket. If a newer daemon has replaced the entry, that one is left alone. */
export function unregister(registry: string, entry: RegistryEntry): void {
  if (isRegistered(registry, entry)) remove(registryEntryPath(registry, entry.root));
  if (process.platform !== 'win32') remove(entry.address);
}
