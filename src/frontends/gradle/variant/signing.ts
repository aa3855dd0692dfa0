import type { SignatureSchemes } from '../../../model/project.js';
import { DEBUG_KEYSTORE } from '../dsl/android.js';
import { Block } from '../dsl/block.js';
import type { GradleProject } from '../dsl/project.js';
import type { EvaluatedModule, Passwords } from '../evaluated-build.js';
import { spanOf } from '../syntax/tree.js';
import { type Reader, setting } from './reader.js';
import { elements } from '../dsl/container.js';
import type { Variant } from './variants.js';

export interface Signing {
  /** If neither this nor `key` is set, Gradle would leave the APK unsigned. */
  readonly signing?: 'debug';
  readonly signatureSchemes?: SignatureSchemes;
  readonly key?: EvaluatedModule['key'];
  readonly passwords?: Passwords;
}

/** The first API levels that verify these schemes. */
const VERIFIES = { v2: 24, v3: 28 };

/**
 * If a signing config turns any scheme on or off, the plugin turns on whichever of the rest a supported device needs.
 */
function schemesOf(config: Block, { layers }: Variant, reader: Reader): SignatureSchemes | undefined {
  const [v1, v2, v3] = [1, 2, 3].map((n) =>
    reader.flag(setting([config], `enableV${n}Signing`), 'the signature schemes'),
  );
  if ((v1 ?? v2 ?? v3) === undefined) return undefined;
  const minSdk = reader.integer(setting(layers.slice(1), 'minSdk'), 'minSdk') ?? 1;
  const hasV3Only = v3 === true && minSdk >= VERIFIES.v3;
  const withV2 = v2 ?? !hasV3Only;
  return { v1: v1 ?? (minSdk < VERIFIES.v2 || !(withV2 || hasV3Only)), v2: withV2, v3: v3 ?? false };
}

export function signingOf(variant: Variant, reader: Reader): Signing {
  const { project, layers } = variant;
  const entry = setting(layers, 'signingConfig');
  const config = entry?.value;
  if (!(config instanceof Block)) {
    reader.text(entry, 'the signing key');
    return {};
  }
  reader.use(config);
  const signatureSchemes = schemesOf(config, variant, reader);
  const storeFile = setting([config], 'storeFile');
  if (storeFile?.value === DEBUG_KEYSTORE) return { signing: 'debug', signatureSchemes };
  const keystore = reader.path(storeFile, 'the keystore', project.folder);
  if (!storeFile || keystore === undefined) return { signatureSchemes };
  const [alias, store, key] = ['keyAlias', 'storePassword', 'keyPassword'].map((name) =>
    reader.text(setting([config], name) ?? { ...storeFile, value: config.value(name) }, `the signing key's ${name}`),
  );
  if (store === undefined) return { signatureSchemes };
  return {
    signatureSchemes,
    key: { keystore, alias, origin: spanOf(storeFile.place) },
    passwords: { store, key: key ?? store },
  };
}

export function passwordsIn({ android, build }: GradleProject): string[] {
  return [...elements(android, 'signingConfigs').elements.values()]
    .flatMap((config) => ['storePassword', 'keyPassword'].map((name) => setting([config], name)?.value))
    .concat(build.run.secrets)
    .flatMap((value) => (typeof value === 'string' && value ? [value] : []));
}
