import { lstatSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { userCacheFolder } from '../../frontends/config/places.js';
import { fail } from '../../support/diagnostic.js';
import { remove } from '../../support/files.js';
import type { Environment } from '../../support/log.js';
import { CODE_DIGEST } from '../../support/version.js';

/** What a daemon leaves in the registry, a folder that only its owner can read, so that clients can find it. */
export interface RegistryEntry {
  readonly root: string;
  readonly pid: number;
  /** A socket in the registry, or on Windows a named pipe. No two daemons ever have the same. */
  readonly address: string;
  readonly identity: string;
  /** Anyone can open a named pipe, or take the name of a dead one. So each side proves that it has read the card. */
  readonly secrets: { readonly client: string; readonly daemon: string };
}

/** sun_path holds 104 bytes on macOS, and the name of a socket takes up to 24 of them. */
const LONGEST_REGISTRY = 78;

/** What Node reads only when it starts. A daemon inherits these and no others, so it holds no password. */
const START_UP_VARIABLE =
  /^(NODE_(OPTIONS|EXTRA_CA_CERTS|USE_.*)|SSL_CERT_.*|OPENSSL_CONF|LD_LIBRARY_PATH|SystemRoot)$/i;

/** FNV-1a. Loading node:crypto would take a noticeable part of a build that has nothing to do. */
function shortHash(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16);
}

export function startUpEnvironment(env: Environment): Environment {
  const names = Object.keys(env).filter((name) => START_UP_VARIABLE.test(name));
  return Object.fromEntries(names.sort().map((name) => [name, env[name]]));
}

/** A daemon serves only clients that would have started one just like it. */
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

/** Another user could have made the folder first, to be sent this user's environment. */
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

function readCardAt(registry: string, path: string): RegistryEntry | undefined {
  try {
    return isPrivate(registry) ? (JSON.parse(readFileSync(path, 'utf8')) as RegistryEntry) : undefined;
  } catch {
    return undefined;
  }
}

export function readRegistryEntry(registry: string, root: string): RegistryEntry | undefined {
  return readCardAt(registry, registryEntryPath(registry, root));
}

export function readRegistry(registry: string): RegistryEntry[] {
  const names = isPrivate(registry) ? readdirSync(registry).filter((name) => name.endsWith('.json')) : [];
  return names.flatMap((name) => readCardAt(registry, join(registry, name)) ?? []);
}

export function isRegistered(registry: string, { root, address }: RegistryEntry): boolean {
  return readRegistryEntry(registry, root)?.address === address;
}

/** No new client will find that daemon. The card of a successor stays. */
export function unregister(registry: string, card: RegistryEntry): void {
  if (isRegistered(registry, card)) remove(registryEntryPath(registry, card.root));
  if (process.platform !== 'win32') remove(card.address);
}
