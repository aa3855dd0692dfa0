import { isAbsolute, join, resolve, sep } from 'node:path';
import { type Call, Host } from './call.js';
import { asSet, hashed, mapOf, newProperties, readProperties } from './collection-methods.js';
import { toDouble } from './decimal.js';
import { FileValue, toFile } from './files.js';
import { JSON_SLURPER } from './json.js';
import { type Members, Named } from './native.js';
import { extreme, format, LOCALE, parseInteger, Pattern, spelled } from './text-methods.js';
import { flatten, isTrue, known, pairOf, Unknown, type Value } from './values.js';

// The parts of the JDK, Groovy and Kotlin that build scripts call, and that give the same answer on every run.

type Member = Members[string];

/**
 * Makes a version such as `JavaVersion.VERSION_17`. Whichever class it has in Gradle, its text is like `17` or `1.8`.
 */
function javaVersion(text: string): Named {
  const major = text.replace(/^1\./, '');
  const label = Number(major) <= 8 ? `1.${major}` : major;
  return new Named(label, { majorVersion: () => major, asInt: () => Number(major), target: () => label });
}

/** Resolves an enum constant that names a version. A script may import it and use it bare, so its class is ignored. */
function versionConstant(name: string): Value | undefined {
  const [, family, digits] = /^(VERSION|JVM|KOTLIN)_(\d+(?:_\d+)?)$/.exec(name) ?? [];
  const version = digits?.replace('_', '.');
  return version && (family === 'KOTLIN' ? version : javaVersion(version));
}

/** A map that is read one key at a time, so that only the keys which were read count as inputs. */
export class Lookup extends Host {
  constructor(private readonly find: (name: string, call: Call) => Value | undefined) {
    super();
  }

  call(call: Call): Value | undefined {
    if (call.isProperty) return this.find(call.name, call) ?? null;
    if (/^(get|getAt|getProperty|getOrDefault|getValue)$/.test(call.name)) {
      return this.find(call.text(), call) ?? call.value(1);
    }
    if (!/^(containsKey|contains)$/.test(call.name)) return undefined;
    return known(this.find(call.text(), call) ?? null) !== null;
  }
}

/**
 * A `StringBuilder`. It keeps its parts in a list, so that an append under an unknown condition makes its text unknown.
 */
class TextBuilder extends Host {
  private readonly parts: Value[];

  constructor(private readonly origin: Call) {
    super();
    this.parts = origin.values.filter((value) => typeof value !== 'number');
  }

  call(call: Call): Value | undefined {
    if (call.name === 'toString') return this.text();
    if (/^(append|appendLine|leftShift)$/.test(call.name) && call.args.length <= 1) {
      const end = call.name === 'appendLine' ? '\n' : '';
      call.run.mutate(this.parts, () => this.parts.push(call.args.length > 0 ? call.text() : '', end));
      return this;
    }
    if (/^(insert|delete|set|reverse|replace|clear|append)/.test(call.name))
      call.run.markUnknown(this.parts, Unknown.at(call.place));
    return undefined;
  }

  override text(): string {
    const { origin, parts } = this;
    known(origin.run.current(parts));
    return parts.map((part) => origin.textOf(part)).join('');
  }
}

const OS_NAMES: Readonly<Record<string, string>> = { linux: 'Linux', darwin: 'Mac OS X', win32: 'Windows' };

export function homeFolder({ inputs }: Call['run']): string | undefined {
  return inputs.ask('variable', 'HOME') ?? inputs.ask('variable', 'USERPROFILE');
}

/** Returns a system property that gradle.properties sets. The file in Gradle's user home wins over the project's. */
function givenSystemProperty(name: string, { run }: Call): string | undefined {
  const home = homeFolder(run);
  const folders = [run.inputs.ask('variable', 'GRADLE_USER_HOME') ?? (home && join(home, '.gradle')), run.root];
  const files = folders.flatMap((folder) =>
    folder ? (run.inputs.ask('content', join(folder, 'gradle.properties')) ?? []) : [],
  );
  const find = (key: string): string | undefined => files.flatMap((text) => readProperties(text).get(key) ?? [])[0];
  const argument = find('org.gradle.jvmargs')
    ?.split(/\s+/)
    .findLast((each) => each.startsWith(`-D${name}=`));
  return find(`systemProp.${name}`) ?? argument?.slice(`-D${name}=`.length);
}

/** droidpkg has no `-D` flag, so a system property comes from gradle.properties or is one of the JVM's own. */
export function systemProperty(name: string, call: Call): Value | undefined {
  const given = givenSystemProperty(name, call);
  if (given !== undefined) return given;
  if (name === 'user.home') return homeFolder(call.run);
  if (name === 'user.dir') return call.run.root;
  if (name === 'os.name') return OS_NAMES[process.platform];
  return /^(java|os|user|file|line|path|sun)\./.test(name) ? Unknown.at(call.place) : undefined;
}

const ENVIRONMENT = new Lookup((name, call) => call.run.inputs.ask('variable', name));
const SYSTEM_PROPERTIES = new Lookup(systemProperty);

const STATICS: Members = spelled<Member>({
  'System.getenv System.env': (call) =>
    call.args.length > 0 ? ENVIRONMENT.call(call.as('get', call.args)) : ENVIRONMENT,
  'System.properties System.getProperties': () => SYSTEM_PROPERTIES,
  'System.getProperty': (call) => SYSTEM_PROPERTIES.call(call),
  'System.out System.err': (call) => Unknown.at(call.place, undefined, { inert: true }),
  'Integer.parseInt Integer.valueOf Long.parseLong Long.valueOf': (call) =>
    call.args.length === 1 ? parseInteger(call.text(), call.name === 'valueOf' ? call.as('toLong') : call) : undefined,
  'Boolean.parseBoolean Boolean.valueOf': (call) => call.text().toLowerCase() === 'true',
  'Boolean.TRUE': () => true,
  'Boolean.FALSE': () => false,
  'String.valueOf Integer.toString Boolean.toString Long.toString': (call) =>
    call.args.length === 1 ? call.text() : undefined,
  'String.format': (call) => {
    const [template = null, ...values] = call.value(0) === LOCALE ? call.args.slice(1) : call.args;
    return format(call.textOf(template), values, call);
  },
  'Locale.ROOT Locale.US Locale.ENGLISH Locale.getDefault': () => LOCALE,
  'Math.max': (call) => extreme(Math.max, call.args),
  'Math.pow': (call) => {
    const [base, power] = [call.value(0), call.value(1)].map(known);
    const result = typeof base === 'number' && typeof power === 'number' ? base ** power : NaN;
    return Number.isSafeInteger(result) ? toDouble(result, call.place) : undefined;
  },
  'Integer.toHexString': (call) => (call.number() >>> 0).toString(16),
  'Math.min': (call) => extreme(Math.min, call.args),
  // A single array argument is spread and a single list is not, and we do not keep the two apart.
  'Arrays.asList List.of': (call) =>
    call.args.length === 1 && Array.isArray(call.value(0)) ? undefined : [...call.args],
  'Set.of': (call) => hashed(asSet(call.args)),
  'JavaVersion.valueOf JvmTarget.valueOf': (call) => versionConstant(call.text()),
  'File.separator': () => sep,
  'Paths.get Path.of': (call) => new FileValue(resolve(call.run.root, ...call.args.map((part) => call.textOf(part)))),
  'JavaVersion.toVersion JavaLanguageVersion.of JvmTarget.fromTarget': (call) => javaVersion(call.text()),
});

/** A class, of which we know only the simple name. */
export class ClassValue extends Host {
  constructor(readonly name: string) {
    super();
  }

  call(call: Call): Value | undefined {
    if (call.isProperty && (call.name === 'class' || call.name === 'java')) return this;
    const qualified = `${this.name}.${call.name}`;
    return Object.hasOwn(STATICS, qualified) ? STATICS[qualified]?.(call) : versionConstant(call.name);
  }
}

export function capitalizedName(name: string): Value {
  return versionConstant(name) ?? new ClassValue(name);
}

const fileOf = (call: Call): FileValue => toFile(call.value(0), call.run.root, call);

function check(call: Call): Value {
  if (!(call.value(0) instanceof Unknown) && !isTrue(call.value(0))) {
    call.raise(call.closure ? call.textOf(call.apply()) : 'this check fails');
  }
  return null;
}

/** Constructors, and functions that need no object. */
export const FUNCTIONS: Members = spelled<Member>({
  'listOf mutableListOf arrayListOf arrayOf emptyList': (call) => [...call.args],
  Pair: (call) => pairOf(call.args[0] ?? null, call.args[1] ?? null),
  'setOf mutableSetOf emptySet': (call) => asSet(call.args),
  hashSetOf: (call) => hashed(asSet(call.args)),
  listOfNotNull: (call) => call.args.filter((item) => known(item) !== null),
  'mapOf mutableMapOf linkedMapOf emptyMap LinkedHashMap': mapOf,
  'hashMapOf HashMap': (call) => hashed(mapOf(call)),
  Properties: newProperties,
  ArrayList: (call) => (call.args.length === 0 ? [] : undefined),
  LinkedHashSet: (call) => (call.args.length === 0 ? asSet([]) : undefined),
  HashSet: (call) => (call.args.length === 0 ? hashed(asSet([])) : undefined),
  buildList: (call) => call.configure([]),
  StringBuilder: (call) => new TextBuilder(call),
  buildString: (call) => call.configure(new TextBuilder(call)).text(),
  'JsonSlurper JsonSlurperClassic': () => JSON_SLURPER,
  sprintf: (call) => format(call.text(), flatten(call.args.slice(1)), call),
  Regex: (call) => (call.args.length === 1 ? new Pattern(call.text()) : undefined),
  File: (call) => {
    const path = call.args.length > 1 ? join(call.text(), call.text(1)) : call.text();
    if (call.value(0) === null) call.raise('the path of this file is null');
    return new FileValue(resolve(call.run.root, path), false, isAbsolute(path) ? undefined : path);
  },
  FileInputStream: (call) => fileOf(call).open(call, true),
  'FileReader InputStreamReader BufferedReader': (call) => fileOf(call).open(call, false),
  'GradleException RuntimeException Exception IllegalStateException IllegalArgumentException InvalidUserDataException':
    (call) => call.value(0),
  'URI URL uri': (call) => call.value(0),
  'println print printf': () => null,
  with: (call) => call.closure?.invoke([call.value(0)], call.value(0)),
  run: (call) => call.closure?.invoke([]),
  repeat: (call) => {
    const times = call.value(0);
    if (typeof times !== 'number' || !call.closure) return undefined;
    for (let index = 0; index < times; index++) call.closure.perform([index]);
    return null;
  },
  error: (call) => call.raise(call.text()),
  'require check': check,
  'requireNotNull checkNotNull': (call) => call.value(0) ?? call.raise('this value is null'),
  maxOf: (call) => extreme(Math.max, call.args),
  minOf: (call) => extreme(Math.min, call.args),
});
