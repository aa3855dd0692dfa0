import { resolve } from 'node:path';
import type { SigningKey } from '../model/project.js';
import { fail } from '../support/diagnostic.js';
import { isFile } from '../support/files.js';
import type { Environment } from '../support/log.js';
import { readText } from '../support/text.js';

/**
 * The options that select a release key. A password is not among them, because other users can read a process's
 * arguments.
 */
export interface KeyOptions {
  /** The path of a PKCS12 or JKS file. The default is DROIDPKG_KEYSTORE. */
  readonly keystore?: string;
  /** The default is DROIDPKG_KEY_ALIAS, or else the keystore's only key. */
  readonly keyAlias?: string;
  /**
   * This file holds the keystore's password, and the key's on a second line if it differs. Without it, the password
   * comes from DROIDPKG_KEYSTORE_PASSWORD.
   */
  readonly keystorePasswordFile?: string;
}

/** Returns the key to sign a release with, or undefined if no keystore is named. */
export function releaseKey(options: KeyOptions, cwd: string, env: Environment): SigningKey | undefined {
  const named = options.keystore ?? env['DROIDPKG_KEYSTORE'];
  if (!named) return undefined;
  const keystore = resolve(cwd, named);
  if (!isFile(keystore))
    fail(`the keystore ${keystore} does not exist`, { hint: 'correct the path, or make one with keytool -genkeypair' });
  const lines =
    options.keystorePasswordFile === undefined ? [] : readText(resolve(cwd, options.keystorePasswordFile)).split('\n');
  const store =
    lines[0] ??
    env['DROIDPKG_KEYSTORE_PASSWORD'] ??
    fail(`there is no password for the keystore ${keystore}`, {
      hint: 'give it in DROIDPKG_KEYSTORE_PASSWORD or --keystore-password-file',
    });
  const key = [lines[1], env['DROIDPKG_KEY_PASSWORD']].find(Boolean) ?? store;
  return { keystore, alias: options.keyAlias ?? env['DROIDPKG_KEY_ALIAS'], passwords: () => ({ store, key }) };
}
