import { createPrivateKey, X509Certificate } from 'node:crypto';
import { renameSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { TaskContext } from '../engine/task.js';
import type { SignatureSchemes, SigningKey } from '../model/project.js';
import { fail } from '../support/diagnostic.js';
import { createAtomically, isFile, isFolder } from '../support/files.js';
import { withLock } from '../support/lock.js';
import type { Environment } from '../support/log.js';
import { jdkProgram } from '../toolchain/jdk.js';
import type { Problem } from '../toolchain/problem.js';
import { runProgram } from '../toolchain/programs.js';
import type { Toolchain } from '../toolchain/toolchain.js';
import { addSigningBlock, type RsaKey } from './signing-block.js';

export interface Key extends SigningKey {
  /** This is true for the debug key, which is no secret and so may be kept in memory. */
  readonly debug?: boolean;
}

const DEBUG = {
  alias: 'androiddebugkey',
  password: 'android',
  owner: 'CN=Android Debug,O=Android,C=US',
  days: 30 * 365,
};
/** From this API level on, a device checks v2 signatures, so the slower v1 (JAR) signature can be left out. */
const V2_MIN_SDK = 24;

/**
 * Returns the folder in which Android's tools keep a user's settings. ANDROID_USER_HOME always wins. The other
 * variables name its parent, and those in `parents` count only if their folder exists.
 */
function androidUserHome(env: Environment): string {
  const parents = ['ANDROID_PREFS_ROOT', 'ANDROID_SDK_HOME', 'TEST_TMPDIR', 'XDG_CONFIG_HOME'].map((name) => env[name]);
  const parent = parents.find((folder) => folder && isFolder(folder)) ?? env['HOME'] ?? env['USERPROFILE'] ?? homedir();
  return env['ANDROID_USER_HOME'] ?? join(parent, '.android');
}

/**
 * Returns the debug key, and creates it if it is missing. Android Studio and Gradle use the same key, so their APKs and
 * ours install over each other.
 */
export async function debugKey({ env, jdk }: Toolchain): Promise<Key> {
  const keystore = join(androidUserHome(env), 'debug.keystore');
  const { alias, password, owner, days } = DEBUG;
  const create = async (path: string): Promise<void> => {
    const key = ['-alias', alias, '-keyalg', 'RSA', '-keysize', '2048', '-validity', String(days), '-dname', owner];
    const store = ['-keystore', path, '-storetype', 'PKCS12', '-storepass', password];
    const { ok, output } = await runProgram(
      jdkProgram(jdk, 'keytool'),
      ['-J-XX:TieredStopAtLevel=1', '-genkeypair', ...key, ...store],
      { env },
    );
    if (!ok)
      fail(`cannot make the debug key ${keystore}\n${output}`, {
        hint: 'point ANDROID_USER_HOME at a writable folder',
      });
  };
  if (!isFile(keystore))
    await withLock(`${keystore}.creating`, async () => isFile(keystore) || createAtomically(keystore, create));
  return { keystore, alias, passwords: () => ({ store: password, key: password }), debug: true };
}

/** The passwords reach the worker on its standard input, so they appear in no command line, task key or log. */
function forWorker({ keystore, alias, passwords }: Key): object {
  const { store: storePassword, key: keyPassword } = passwords();
  return { keystore, alias, storePassword, keyPassword };
}

function failOnProblem([problem]: readonly Problem[], key: Key): void {
  if (!problem) return;
  const [message, hint] = explain(problem, key);
  fail(message, { hint: key.debug ? 'delete it, and droidpkg makes a new debug key' : hint });
}

/**
 * Opening a keystore is slow, so debug keys are cached by their keystore's digest for as long as this process lives.
 */
const openedKeys = new Map<string, RsaKey | undefined>();

/** Reads the debug key through the worker. Returns undefined if it is not an RSA key. */
async function openDebugKey({ worker }: Toolchain, key: Key, digest: string): Promise<RsaKey | undefined> {
  if (openedKeys.has(digest)) return openedKeys.get(digest);
  const answer = await worker.call<{ problems: Problem[]; pkcs8: string; certificates: string[] }>(
    'sign',
    'Signer.export',
    forWorker(key),
  );
  failOnProblem(answer.problems, key);
  const privateKey = createPrivateKey({ key: answer.pkcs8, encoding: 'base64', format: 'der', type: 'pkcs8' });
  const [first, ...rest] = answer.certificates.map((text) => new X509Certificate(Buffer.from(text, 'base64')));
  openedKeys.set(
    digest,
    first && privateKey.asymmetricKeyType === 'rsa' ? { privateKey, certificates: [first, ...rest] } : undefined,
  );
  return openedKeys.get(digest);
}

interface SignRequest {
  readonly kind: 'Apk' | 'Jar';
  readonly minSdk: number;
  /** By default, the schemes are those that the min SDK needs. */
  readonly schemes?: SignatureSchemes;
  /** The input must be a scratch file, because signing may change it and move it to `output`. */
  readonly input: string;
  readonly output: string;
}

export async function sign(
  tools: Toolchain,
  key: Key,
  { kind, minSdk, schemes = { v1: minSdk < V2_MIN_SDK, v2: true, v3: true }, input, output }: SignRequest,
  context: TaskContext,
): Promise<void> {
  const digest = context.digest(key.keystore);
  const needsApksig = kind !== 'Apk' || !key.debug || schemes.v1 || !schemes.v2 || !schemes.v3;
  const rsaKey = needsApksig ? undefined : await openDebugKey(tools, key, digest);
  if (rsaKey) {
    addSigningBlock(input, rsaKey);
    renameSync(input, output);
    return;
  }
  const request = {
    key: { ...forWorker(key), digest: key.debug ? digest : undefined },
    minSdk,
    ...schemes,
    input,
    output,
  };
  failOnProblem(await tools.worker.call('sign', `Signer.sign${kind}`, request), key);
}

function explain({ code, message }: Problem, { keystore, alias }: Key): [message: string, hint: string] {
  switch (code) {
    case 'store-password':
      return [
        `the password of the keystore ${keystore} is wrong`,
        'give the right one in DROIDPKG_KEYSTORE_PASSWORD or --keystore-password-file',
      ];
    case 'key-password':
      return [
        `the password of the key '${message}' in ${keystore} is wrong`,
        'give the right one in DROIDPKG_KEY_PASSWORD',
      ];
    case 'alias':
      return [
        alias ? `${keystore} has no key '${alias}'` : `${keystore} does not have exactly one key`,
        message ? `choose one with --key-alias: ${message}` : 'add a key to it with keytool -genkeypair',
      ];
    case 'format':
      return [`${keystore} is not a PKCS12 or JKS keystore`, 'name a file that keytool -list can read'];
    default:
      return [`cannot sign with the key in ${keystore}: ${message}`, 'use an RSA key of 2048 bits or more'];
  }
}
