import { groupBy, sortedBy, unique } from '../../support/collections.js';
import { type Diagnostic, error } from '../../support/diagnostic.js';
import { PLATFORM_PINS } from '../../toolchain/pins.js';
import type { Toolchain } from '../../toolchain/toolchain.js';
import type { Artifact } from './artifact.js';
import { applicationOf, type AppComponent, componentsOf, type Declarations } from './declarations.js';
import { attribute, childrenOf } from './manifest.js';

/**
 * Code is checked against at least this platform, because an old APK does not record its compile SDK, which is often
 * far above its target SDK.
 */
const LOWEST_PLATFORM = 23;

/** A class or member that the code uses and that does not exist, as worker/inspect/References.java reports it. */
interface Missing {
  readonly type: string;
  readonly member?: string;
  readonly user: string;
  readonly afterSdkCheck: boolean;
}

interface ReferencesResult {
  readonly missing: readonly Missing[];
  readonly probed: readonly string[];
  readonly missingComponents: readonly string[];
}

/** From this API level on, a device loads every dex file by itself. */
const NATIVE_MULTIDEX = 21;
const MAX_LINES = 8;
/** These packages belong to the platform, so their classes and members depend on the device's version. */
const PLATFORM_NAME = /^(android(?!\.support\.)|com\.android|dalvik|libcore|java|javax|sun)\./;

const PRIMITIVES: Readonly<Record<string, string>> = {
  B: 'byte',
  C: 'char',
  D: 'double',
  F: 'float',
  I: 'int',
  J: 'long',
  S: 'short',
  Z: 'boolean',
};

/** Returns every dotted prefix of a name: `a.b.C` gives `a`, `a.b` and `a.b.C`. */
function prefixesOf(name: string): string[] {
  return name.split('.').map((_, index, parts) => parts.slice(0, index + 1).join('.'));
}

function packageOf(name: string): string {
  return prefixesOf(name).at(-2) ?? '';
}

/** Formats a missing class or member as Java source would, with simple names for the parameter types. */
function describe({ type, member }: Missing): string {
  if (member === undefined) return type;
  const [, name = '', parameters] = /^([^:(]+)(?:\((.*)\))?/.exec(member) ?? [];
  if (parameters === undefined) return `${type}.${name}`;
  const types = [...parameters.matchAll(/(\[*)(?:L(?:[^;]*\/)?([^;/]+);|(.))/g)].map(
    ([, array = '', simple, letter = '']) => (simple ?? PRIMITIVES[letter] ?? letter) + '[]'.repeat(array.length),
  );
  return `${name === '<init>' ? `new ${type}` : `${type}.${name}`}(${types.join(', ')})`;
}

/**
 * Returns the packages of optional libraries. Code that probes for one class of a library by name can do without the
 * whole library. The library is taken to be the widest package around that class in which the app has no classes.
 */
function optionalPrefixes(probed: readonly string[], packed: readonly string[]): string[] {
  const populated = new Set(unique(packed.map(packageOf)).flatMap(prefixesOf));
  const isLibrary = (prefix: string): boolean => prefix.includes('.') && !populated.has(prefix);
  return probed.map((name) => prefixesOf(name).find(isLibrary) ?? name);
}

function reportMissing(missing: readonly Missing[], api: number): Diagnostic[] {
  const groups = groupBy(sortedBy(missing, describe), ({ type, member }) => (member ? type : `${packageOf(type)}.*`));
  return [...groups].map(([group, all]) => {
    const lines = all.slice(0, MAX_LINES).map((one) => `${describe(one)}, used by ${one.user}`);
    const more = all.length > lines.length ? [`and ${all.length - lines.length} more`] : [];
    const isMember = all.some(({ member }) => member);
    const headline = isMember
      ? `the code uses members that ${group} does not have`
      : `the code uses classes that are neither packed nor in platform ${api}`;
    const ofLibrary = isMember
      ? 'pack the version of that library which its user was compiled against'
      : 'pack the library that has them, and do not only compile against it';
    return error([headline, ...lines, ...more].join('\n'), {
      hint: PLATFORM_NAME.test(group) ? 'Android does not have that API; use another' : ofLibrary,
    });
  });
}

/**
 * Checks that the application and instrumentation classes are in classes.dex. A device below SDK 21 instantiates them
 * before the other dex files can be loaded.
 */
function checkMainDex({ code, format }: Artifact, components: readonly AppComponent[], minSdk: number): Diagnostic[] {
  if (format !== 'apk' || minSdk >= NATIVE_MULTIDEX) return [];
  return components
    .filter(({ kind }) => kind === 'application' || kind === 'instrumentation')
    .filter(({ name }) => code.findIndex(({ classes }) => classes.some((one) => one.name === name)) > 0)
    .map(({ kind, name }) =>
      error(`the ${kind} ${name} is not in classes.dex, the only one that a device below SDK 21 loads by itself`, {
        hint: 'keep it in the main dex, or raise the min SDK to 21',
      }),
    );
}

/**
 * Checks that the classes named in the manifest exist, and so does everything that the reachable code refers to. For a
 * test APK, `app` is the app in which it runs.
 */
export async function checkCode(
  artifact: Artifact,
  { minSdk, targetSdk, compileSdk, launcher, package: id }: Declarations,
  app: Artifact | undefined,
  tools: Toolchain,
): Promise<Diagnostic[]> {
  const { manifest, path } = artifact;
  const components = componentsOf(manifest).filter(
    ({ kind, element }) =>
      kind !== 'activity-alias' && attribute(element, 'enabled') !== 'false' && !attribute(element, 'splitName'),
  );
  const api = Math.min(
    Math.max(compileSdk ?? 0, targetSdk ?? 0, LOWEST_PLATFORM),
    Math.max(...Object.keys(PLATFORM_PINS).map(Number)),
  );
  const platform = tools.platform({ compileSdk: api, origin: { file: path } });
  const archiveOf = (one: Artifact): object => ({ path: one.path, entries: one.code.map(({ name }) => name) });
  const { missing, probed, missingComponents } = await tools.worker.call<ReferencesResult>(
    'inspect',
    'References.check',
    {
      archive: archiveOf(artifact),
      app: app && archiveOf(app),
      platform: [await platform.classes(), ...(await platform.optionalLibraries())],
      components: components.map(({ name }) => name),
      // Tests share their app's package, and an app's id need not be the package of its code, so all three are listed.
      ownPackages: [id, app?.manifest.attributes['package'], launcher && packageOf(launcher)].filter(Boolean),
    },
  );

  const packed = [artifact, app].flatMap((one) => one?.code.flatMap(({ classes }) => classes) ?? []);
  const optional = new Set([
    ...optionalPrefixes(
      probed,
      packed.map(({ name }) => name),
    ),
    ...childrenOf(applicationOf(manifest), 'uses-library').map((element) => attribute(element, 'name')),
  ]);
  const isExpected = ({ type, member, afterSdkCheck }: Missing): boolean =>
    (afterSdkCheck && PLATFORM_NAME.test(type)) ||
    (member === undefined && prefixesOf(type).some((prefix) => optional.has(prefix)));
  return [
    ...components
      .filter(({ name }) => missingComponents.includes(name))
      .map(({ kind, name }) =>
        error(`the manifest names the ${kind} ${name}, and there is no such class`, {
          hint: 'correct the name, pack the class, or take it out of the manifest',
        }),
      ),
    ...checkMainDex(artifact, components, minSdk),
    ...reportMissing(
      missing.filter((one) => !isExpected(one)),
      api,
    ),
  ];
}
