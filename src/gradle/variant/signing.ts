import { Block } from '../dsl/block.js';
import type { GradleProject } from '../dsl/project.js';
import type { ModuleOutline, Passwords } from '../outline.js';
import { type Reader, setting } from './reader.js';
import { elements } from '../dsl/container.js';
import type { Variant } from './variants.js';

export interface Signing {
  /** With neither this nor a key, Gradle would leave the APK unsigned. */
  readonly signing?: 'debug';
  readonly key?: ModuleOutline['key'];
  readonly passwords?: Passwords;
}

export function signingOf({ project, layers }: Variant, reader: Reader): Signing {
  const debug = elements(project.android, 'signingConfigs').obtain('debug');
  const entry = setting(layers, 'signingConfig');
  const config = entry?.value;
  if (!(config instanceof Block)) {
    reader.text(entry, 'the signing key');
    return {};
  }
  reader.use(config);
  const keystore = reader.path(setting([config], 'storeFile'), 'the keystore', project.folder);
  if (keystore === undefined) return config === debug ? { signing: 'debug' } : {};
  const read = (name: string, usual: string): string | undefined =>
    reader.text(setting([config], name), `the signing key's ${name}`) ?? (config === debug ? usual : undefined);
  const [alias, store, key] = [
    read('keyAlias', 'androiddebugkey'),
    read('storePassword', 'android'),
    read('keyPassword', 'android'),
  ];
  return store === undefined ? {} : { key: { keystore, alias }, passwords: { store, key: key ?? store } };
}

export function passwordsIn({ android, workspace }: GradleProject): string[] {
  return [...elements(android, 'signingConfigs').elements.values()]
    .flatMap((config) => [config.value('storePassword'), config.value('keyPassword')])
    .concat(workspace.run.secrets)
    .flatMap((value) => (typeof value === 'string' && value ? [value] : []));
}
