// Lists what a build script can say to the Android Gradle plugin, from the plugin's own jars, into test/gradle-plugin/.
// Usage: node scripts/plugin-surface.js [FOLDER]. It needs mvn and javap, and keeps the jars in FOLDER.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { execaSync } from 'execa';

/** The artifacts of each version that hold its DSL. */
const VERSIONS = {
  '8.10.1': ['gradle', 'gradle-api', 'builder', 'builder-model'],
  '9.5.3': ['gradle', 'gradle-api', 'gradle-common-api', 'builder', 'builder-model'],
};

const API = 'com.android.build.api';
const PLUGIN = 'com.android.build.gradle';

/** The types of the objects that a script starts from: the public interfaces, and the older classes behind them. */
const ROOTS = {
  android: [
    `${API}.dsl.ApplicationExtension`,
    `${API}.dsl.LibraryExtension`,
    `${PLUGIN}.internal.dsl.BaseAppModuleExtension`,
    `${PLUGIN}.LibraryExtension`,
  ],
  androidComponents: [
    `${API}.variant.ApplicationAndroidComponentsExtension`,
    `${API}.variant.LibraryAndroidComponentsExtension`,
  ],
};

/** The packages whose types have members for scripts. */
const SCRIPTABLE = /^com\.android\.build\.(api\.(dsl|variant|artifact)|gradle(\.api|\.internal\.dsl)?)\.[\w$]+$/;
/** Those, and the packages of their supertypes. */
const DISASSEMBLED =
  /^com\/android\/(build\/(api\/(dsl|variant|artifact)|gradle(\/api|\/internal\/dsl)?)|builder\/(core|internal|model|signing))\/\w+\.class$/;
const NOT_MEMBERS = /^(equals|hashCode|toString|compareTo|clone|copy|component\d+|_.*|.*\$.*)$/;
/** These hand a script the `android` block, or one of its build types, once more. */
const REPEATS = /^(android\.(debug|release)|androidComponents\.(finalizeDsl|finalizeDSl|registerExtension))$/;
const CONTAINER = /DomainObject(Container|Set|Collection)</;

const folder = process.argv[2] ?? join(tmpdir(), 'android-plugin-jars');
const output = join(import.meta.dirname, '..', 'test', 'gradle-plugin');

function jarOf(artifact, version) {
  const jar = join(folder, `${artifact}-${version}.jar`);
  const coordinate = `com.android.tools.build:${artifact}:${version}`;
  if (!existsSync(jar))
    execaSync('mvn', ['-q', 'dependency:copy', `-Dartifact=${coordinate}`, `-DoutputDirectory=${folder}`]);
  return jar;
}

function javap(jars, ...args) {
  return execaSync('javap', ['-cp', jars.join(delimiter), ...args]).stdout;
}

/** Splits at the commas that are outside angle brackets. */
function splitTypes(text) {
  const parts = [''];
  let depth = 0;
  for (const char of text) {
    depth += Number(char === '<') - Number(char === '>');
    if (char === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += char;
  }
  return parts.map((part) => part.trim()).filter(Boolean);
}

/** `a.B<X, Y>` as its name and its arguments. */
function parseType(text) {
  const [, name, args = ''] = /^([^<]*)(?:<(.*)>)?/.exec(text);
  return { name, args: splitTypes(args) };
}

/** Each class's type parameters, supertypes and public methods. */
function readClasses(jars) {
  const entries = jars.flatMap((jar) => execaSync('jar', ['tf', jar]).stdout.split(/\r?\n/));
  const names = entries.filter((entry) => DISASSEMBLED.test(entry)).map((entry) => entry.slice(0, -'.class'.length));
  const classes = new Map();
  for (const [, head, body] of javap(jars, '-public', ...names).matchAll(/(?:class|interface) (.*) \{$([^}]*)\}/gm)) {
    // Only the keywords outside angle brackets part the class from its supertypes.
    const [own, ...supertypes] = splitTypes(head.replace(/ (extends|implements) /g, ',$1 '));
    const { name, args } = parseType(own);
    const methods = [...body.matchAll(/^ +public (?!static)(.*) (\w+)\((.*)\)/gm)];
    classes.set(name, {
      parameters: args.filter((arg) => !arg.startsWith('extends ')),
      supertypes: supertypes.map((type) => type.replace(/^(extends|implements) /, '')),
      methods: methods.map(([, result, method, takes]) => ({ method, signature: `${result} ${takes}` })),
    });
  }
  return classes;
}

/** The methods of a type and of its supertypes, with the type arguments filled in. */
function methodsOf(type, classes) {
  const { name, args } = parseType(type);
  const found = classes.get(name);
  if (!found) return [];
  const filledIn = (text) =>
    text.replace(/(?<![.\w])\w+(?![.\w])/g, (word) => args[found.parameters.indexOf(word)] ?? word);
  return [
    ...found.methods.map(({ method, signature }) => ({ method, signature: filledIn(signature) })),
    ...found.supertypes.flatMap((supertype) => methodsOf(filledIn(supertype), classes)),
  ];
}

/** The objects that a method gives, or hands to a block. Its other arguments are the script's own. */
function reachedBy({ method, signature }) {
  if (/^set[A-Z]/.test(method)) return [];
  const blocks = [...signature.matchAll(/(?:Action|Function1)<(.*)>/g)].map(([, inside]) => inside);
  const text = /^get[A-Z]/.test(method) ? signature : blocks.join();
  return (text.match(/[\w.$]+/g) ?? []).filter((type) => SCRIPTABLE.test(type));
}

/** The path of every member that can be reached from objects of these types. `*` is any element of a container. */
function* pathsFrom(path, types, classes, above = []) {
  const methods = types.flatMap((type) => methodsOf(type, classes)).filter(({ method }) => !NOT_MEMBERS.test(method));
  const members = new Map();
  for (const entry of methods) {
    const name = entry.method.replace(/^(?:get|set|is)([A-Z])/, (_, first) => first.toLowerCase());
    members.set(name, [...(members.get(name) ?? []), entry]);
  }
  const seen = [...above, ...types];
  for (const [name, overloads] of members) {
    yield `${path}.${name}`;
    if (REPEATS.test(`${path}.${name}`)) continue;
    // A member that leads back to an object above it has been listed there.
    const reached = [...new Set(overloads.flatMap(reachedBy))].filter((type) => !seen.includes(type));
    const hasElements = overloads.some(({ signature }) => CONTAINER.test(signature));
    yield* pathsFrom(`${path}.${name}${hasElements ? '.*' : ''}`, reached, classes, seen);
  }
}

function membersIn(jars) {
  const classes = readClasses(jars);
  return new Set(Object.entries(ROOTS).flatMap(([root, types]) => [...pathsFrom(root, types, classes)]));
}

/** Each option's default, from the code that makes the constants of the plugin's enums. */
function optionsIn(jars) {
  const options = new Map();
  for (const kind of ['Boolean', 'OptionalBoolean', 'Integer', 'String', 'Replaced']) {
    const code = javap(jars, '-c', '-p', `${PLUGIN}.options.${kind}Option`);
    for (const constant of code.slice(code.indexOf('static {}')).split(/putstatic.*/)) {
      const [, name, rest] = /\/\/ String \w+\n.*\n.*\/\/ String (\S+)\n([^]*)/.exec(constant) ?? [];
      if (!name) continue;
      const number = /: (?:iconst_|[bs]ipush +)(\d+)\n.*Integer\.valueOf/.exec(rest)?.[1];
      const usual = kind === 'Boolean' ? String(/^.*iconst_1/.test(rest)) : (number ?? 'unset');
      // The plugin fails on a value of such an option that is not its default.
      const isFixed = kind === 'Replaced' || /Stage\$(Enforced|Removed)\b/.test(rest);
      options.set(name, usual + (isFixed ? '!' : ''));
    }
  }
  return options;
}

function write(file, heading, lines) {
  const comment = `${heading}\nWritten by scripts/plugin-surface.js.`.replace(/^/gm, '# ');
  writeFileSync(join(output, file), `${comment}\n${lines.join('\n')}\n`);
}

const versions = Object.keys(VERSIONS);
const jars = versions.map((version) => VERSIONS[version].map((artifact) => jarOf(artifact, version)));
const sortedKeys = (tables) => [...new Set(tables.flatMap((table) => [...table.keys()]))].sort();
mkdirSync(output, { recursive: true });

const members = jars.map(membersIn);
write(
  'members.txt',
  `The DSL and the variant API of the Android Gradle plugin ${versions.join(' and ')}.\nA version follows a member that only it has.`,
  sortedKeys(members).map((path) => {
    const having = versions.filter((_, index) => members[index].has(path));
    return having.length === versions.length ? path : `${path} ${having.join(' ')}`;
  }),
);

const options = jars.map(optionsIn);
write(
  'options.txt',
  `The options of the Android Gradle plugin, with their defaults in ${versions.join(' and ')}.\n` +
    '"-": that version lacks the option. "!": it no longer heeds the option.',
  sortedKeys(options).map((name) => {
    const defaults = options.map((table) => table.get(name) ?? '-');
    const values = new Set(defaults.filter((value) => value !== '-').map((value) => value.replace('!', '')));
    return [name.padEnd(84), ...defaults.map((value) => value.padEnd(6)), values.size > 1 ? 'changed' : '']
      .join(' ')
      .trim();
  }),
);
