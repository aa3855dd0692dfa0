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
  /** The debug key is no secret. */
  readonly debug?: boolean;
}

const DEBUG = {
  alias: 'androiddebugkey',
  password: 'android',
  owner: 'CN=Android Debug,O=Android,C=US',
  days: 30 * 365,
};
/** From this level on, a device checks the newer signatures, which cover the whole file and are quicker to make. */
const V2_SIGNATURES = 24;

/** Where Android's tools keep a user's settings. A variable other than the first counts only if its folder exists. */
function androidUserHome(env: Environment): string {
  const parents = ['ANDROID_PREFS_ROOT', 'ANDROID_SDK_HOME', 'TEST_TMPDIR', 'XDG_CONFIG_HOME'].map((name) => env[name]);
  const parent = parents.find((folder) => folder && isFolder(folder)) ?? env['HOME'] ?? env['USERPROFILE'] ?? homedir();
  return env['ANDROID_USER_HOME'] ?? join(parent, '.android');
}

/** The key that Android Studio and Gradle use too, so that one's APK installs over the other's. Made if there is none. */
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

/** The passwords travel to the worker on its standard input, and are in no argument, key or log. */
function forWorker({ keystore, alias, passwords }: Key): object {
  const { store: storePassword, key: keyPassword } = passwords();
  return { keystore, alias, storePassword, keyPassword };
}

function failOnProblem([problem]: readonly Problem[], key: Key): void {
  if (!problem) return;
  const [message, hint] = explain(problem, key);
  fail(message, { hint: key.debug ? 'delete it, and droidpkg makes a new debug key' : hint });
}

/** Debug keys by the digest of their keystore, for as long as this process lives: opening one is slow. */
const opened = new Map<string, RsaKey | undefined>();

/** Undefined if it is of another kind than RSA. */
async function openDebugKey({ worker }: Toolchain, key: Key, digest: string): Promise<RsaKey | undefined> {
  if (opened.has(digest)) return opened.get(digest);
  const answer = await worker.call<{ problems: Problem[]; pkcs8: string; certificates: string[] }>(
    'sign',
    'Signer.export',
    forWorker(key),
  );
  failOnProblem(answer.problems, key);
  const privateKey = createPrivateKey({ key: answer.pkcs8, encoding: 'base64', format: 'der', type: 'pkcs8' });
  const [first, ...rest] = answer.certificates.map((text) => new X509Certificate(Buffer.from(text, 'base64')));
  opened.set(
    digest,
    first && privateKey.asymmetricKeyType === 'rsa' ? { privateKey, certificates: [first, ...rest] } : undefined,
  );
  return opened.get(digest);
}

interface SignRequest {
  readonly kind: 'Apk' | 'Jar';
  readonly minSdk: number;
  /** Unset: those that the min SDK calls for. */
  readonly schemes?: SignatureSchemes;
  /** It lies in a task's scratch folder, and may be gone afterwards. */
  readonly input: string;
  readonly output: string;
}

export async function sign(
  tools: Toolchain,
  key: Key,
  { kind, minSdk, schemes = { v1: minSdk < V2_SIGNATURES, v2: true, v3: true }, input, output }: SignRequest,
  context: TaskContext,
): Promise<void> {
  const digest = context.digest(key.keystore);
  const needsApksig = kind !== 'Apk' || !key.debug || schemes.v1 || !schemes.v2 || !schemes.v3;
  const quick = needsApksig ? undefined : await openDebugKey(tools, key, digest);
  if (quick) {
    addSigningBlock(input, quick);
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
