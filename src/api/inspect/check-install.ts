import { type Diagnostic, error, warning } from '../../support/diagnostic.js';
import type { Artifact } from './artifact.js';
import { componentsOf, type Declarations } from './declarations.js';
import { attribute, childrenOf } from './manifest.js';
import { isAligned } from './summary.js';

/** From this target SDK on, resources.arsc must be uncompressed and aligned. */
const MAPPED_TABLE = 30;
/** From this target SDK on, a component with an intent filter must set android:exported. */
const EXPLICIT_EXPORT = 31;
/** Android 15 refuses an app whose target SDK is below this. */
const OLDEST_TARGET = 24;

/** Maps each version of the dex format to the first API level that reads it. */
const DEX_LEVELS: Readonly<Record<number, number>> = { 37: 24, 38: 26, 39: 28, 40: 30, 41: 36 };

function checkSignature({ signature, format }: Artifact): Diagnostic[] {
  if (!signature || signature.verified) return [];
  const hint = 'build it with --keystore FILE, or sign it with apksigner';
  if (signature.signers.length === 0) return format === 'apk' ? [error('it is not signed', { hint })] : [];
  const message = ['its signature does not verify', ...signature.errors.slice(0, 5)].join('\n');
  return [error(message, { hint: 'sign it again, and change nothing in it afterwards' })];
}

function checkTable({ entries, format }: Artifact, targetSdk: number): Diagnostic[] {
  const table = entries.find(({ name }) => name === 'resources.arsc');
  if (format !== 'apk' || !table || targetSdk < MAPPED_TABLE || (!table.deflated && isAligned(table, 4))) return [];
  const fault = table.deflated ? 'compressed' : 'not aligned to 4 bytes';
  return [
    error(`resources.arsc is ${fault}, which Android 11 and later refuse from target SDK ${MAPPED_TABLE} on`, {
      hint: 'store it uncompressed, and run zipalign on the APK before it is signed',
    }),
  ];
}

function checkExports({ manifest }: Artifact, targetSdk: number): Diagnostic[] {
  if (targetSdk < EXPLICIT_EXPORT) return [];
  return componentsOf(manifest)
    .filter(({ kind, element }) => kind !== 'provider' && childrenOf(element, 'intent-filter').length > 0)
    .filter(({ element }) => attribute(element, 'exported') === undefined)
    .map(({ kind, name }) =>
      error(`the ${kind} ${name} has an intent filter and no android:exported, which Android 12 and later refuse`, {
        hint: 'add android:exported="true" or "false" to it',
      }),
    );
}

function checkDexFiles({ code, format }: Artifact, minSdk: number): Diagnostic[] {
  return code.flatMap(({ name, version = 0 }, index) => {
    const [expected, level = 0] = [`classes${index === 0 ? '' : index + 1}.dex`, DEX_LEVELS[version]];
    const hint = 'dex the app again';
    if (format === 'apk' && name !== expected && !code.some((file) => file.name === expected))
      return error(`there is no ${expected}, so a device never loads ${name}`, { hint: 'number them with no gap' });
    if (level <= minSdk) return [];
    return error(`${name} is of version 0${version}, which needs SDK ${level}, but the min SDK is ${minSdk}`, { hint });
  });
}

/** Finds problems that would make a device refuse an APK, or the APKs that are made from a bundle. */
export function checkInstall(artifact: Artifact, { minSdk, ...declarations }: Declarations): Diagnostic[] {
  const targetSdk = declarations.targetSdk ?? minSdk;
  const outdated = warning(`its target SDK is ${targetSdk}; Android 15 installs nothing below ${OLDEST_TARGET}`, {
    hint: 'raise the target SDK, or install it with adb install --bypass-low-target-sdk-block',
  });
  return [
    ...checkSignature(artifact),
    ...checkTable(artifact, targetSdk),
    ...checkExports(artifact, targetSdk),
    ...checkDexFiles(artifact, minSdk),
    ...(targetSdk < OLDEST_TARGET ? [outdated] : []),
  ];
}

/** Checks that a test APK and its app have the same signers, since a device runs the tests only then. */
export function checkSameKey(test: Artifact, app: Artifact): Diagnostic[] {
  const [ours = '', theirs = ''] = [test, app].map(({ signature }) =>
    signature?.signers
      .map(({ subject, sha256 }) => `${subject} (SHA-256 ${sha256})`)
      .sort()
      .join(' and '),
  );
  if (!ours || !theirs || ours === theirs) return [];
  const message = `it is signed with another key than ${app.path}, which it tests\nthe test: ${ours}\nthe app:  ${theirs}`;
  return [error(message, { hint: 'sign both with one key' })];
}
