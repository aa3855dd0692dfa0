// The properties of an Ant project that say how it is compiled, shrunk and signed.
import type { AntRules } from '../../model/ant-rules.js';
import { USUALLY_IGNORED } from '../../model/plugin-rules.js';
import type { JavaCode, SigningKey } from '../../model/project.js';
import { fail } from '../../support/diagnostic.js';
import { isFile } from '../../support/files.js';
import type { Environment } from '../../support/log.js';
import { SDK_RULES } from './generated.js';
import type { AntProject } from './project.js';
import { resolvePath, splitPath } from './properties.js';
import type { LinkedProject } from './references.js';
import { referredVersionCode } from './version-code.js';

/** The Java level that the SDK's rules use unless the project sets `java.source`. */
const DEFAULT_LEVEL = 5;

export function javacSettings({ properties }: AntProject): Pick<JavaCode, 'level' | 'flags'> {
  const source = properties.get('java.source');
  if (source !== undefined && !/^(1\.)?\d+$/.test(source)) {
    fail(`'${source}' is not a level of Java`, {
      span: properties.originOf('java.source'),
      hint: 'write one such as 1.7',
    });
  }
  const encoding = properties.get('java.encoding');
  const words = properties.get('java.compilerargs')?.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return {
    level: source === undefined ? DEFAULT_LEVEL : Number(source.replace(/^1\./, '')),
    flags: [...(encoding ? ['-encoding', encoding] : []), ...words.map((word) => word.replace(/(["'])(.*?)\1/g, '$2'))],
  };
}

export function ignoredFiles({ properties }: AntProject): readonly string[] {
  return properties.get('aapt.ignore.assets')?.split(':') ?? USUALLY_IGNORED;
}

/**
 * Converts the patterns of `android.package.excludes` to globs. In Ant, one that ends in a slash means the whole
 * folder.
 */
export function excludedResources({ properties }: AntProject): string[] {
  const patterns = properties.get('android.package.excludes')?.split(/[\s,]+/) ?? [];
  return patterns.filter(Boolean).map((pattern) => pattern.replaceAll('\\', '/').replace(/\/$/, '/**'));
}

/**
 * Returns the attributes that Ant has aapt add to the manifest. aapt never replaces one that the manifest already has.
 */
export function manifestDefaults(project: LinkedProject, debug: boolean): AntRules['manifestDefaults'] {
  const { properties, manifest } = project;
  const lacks = (element: string, name: string): boolean => manifest.attribute(element, name) === undefined;
  const code = lacks('manifest', 'versionCode') ? properties.get('version.code') : undefined;
  if (code !== undefined && !(/^(\d+|0x[\da-f]+)$/i.test(code) && Number(code) < 2 ** 31)) {
    fail(`'${code}' cannot be a version code`, {
      span: properties.originOf('version.code'),
      hint: 'write a whole number',
    });
  }
  // Java's Integer.decode reads a leading zero as octal.
  const number = code && /^0[0-7]+$/.test(code) ? parseInt(code, 8) : Number(code ?? 0);
  return {
    versionCode: number === 0 ? referredVersionCode(project) : String(number),
    versionName: lacks('manifest', 'versionName') ? properties.get('version.name') : undefined,
    debuggable: debug && lacks('application', 'debuggable') ? 'true' : undefined,
  };
}

/** Lists the files of `proguard.config`. `write` makes a stand-in for one of the SDK's files, and returns its path. */
export function ruleFiles(
  { properties, baseDir }: AntProject,
  write: (name: string, text: string) => string,
): string[] {
  return splitPath(properties.raw('proguard.config') ?? '').map((entry) => {
    const name = /tools[/\\]+proguard[/\\]+([^/\\]+)$/.exec(entry)?.[1] ?? '';
    const standIn = SDK_RULES.get(name);
    if (standIn !== undefined) return write(name, standIn);
    const path = resolvePath(baseDir, properties.known('proguard.config', entry));
    if (isFile(path)) return path;
    return fail(`${path} does not exist`, {
      span: properties.originOf('proguard.config'),
      hint: 'correct proguard.config, or build without shrinking: -P proguard.config=',
    });
  });
}

/**
 * Returns the release key of `key.store` and `key.alias`. Where Ant would prompt for a password, it comes from the
 * environment.
 */
export function releaseKey({ properties, baseDir }: AntProject, env: Environment): SigningKey | undefined {
  const [path, alias] = [properties.get('key.store'), properties.get('key.alias')];
  if (path === undefined || alias === undefined) return undefined;
  const origin = properties.originOf('key.store');
  const password = (name: string): string | undefined =>
    properties.known(name, properties.raw(name) ?? '') || undefined;
  const passwords = (): { store: string; key: string } => {
    const store =
      password('key.store.password') ??
      env['DROIDPKG_KEYSTORE_PASSWORD'] ??
      fail(`there is no password for the keystore ${path}`, {
        span: origin,
        hint: 'set key.store.password in local.properties, or give it in DROIDPKG_KEYSTORE_PASSWORD',
      });
    return { store, key: password('key.alias.password') ?? env['DROIDPKG_KEY_PASSWORD'] ?? store };
  };
  return { keystore: resolvePath(baseDir, path), origin, alias, passwords };
}
