// Finds the files that ProGuard rules name, so that they can be inputs of R8's task.
import { homedir } from 'node:os';
import { delimiter, dirname, resolve } from 'node:path';
import { type Span, spanAt } from '../support/diagnostic.js';

/** The options of ProGuard's language that name files. See "Usage" in ProGuard's manual. */
const OPTIONS: readonly (readonly [RegExp, Role])[] = [
  [/^(-include|@)$/, 'include'],
  [/^-basedirectory$/, 'base'],
  [/^-(applymapping|(class|package)?obfuscationdictionary)$/, 'input'],
  [/^-(injars|libraryjars)$/, 'class path'],
  [/^-(print\w+|dump|outjars)$/, 'output'],
];

type Role = 'include' | 'base' | 'input' | 'class path' | 'output';

/** A comment, a quoted string, a brace, or a word. */
const TOKEN = /#.*|"[^"\n]*"|'[^'\n]*'|[{}]|[^\s#"'{}]+/g;
const BLANKS = String.raw`(?:\s|#.*(?!.))*`;
const FILE_NAME = new RegExp(String.raw`${BLANKS}(?:"([^"\n]*)"|'([^'\n]*)'|([^\s#@-][^\s#]*))`, 'y');
/** An entry of a class path may be followed by filters in parentheses, and then by a separator and the next entry. */
const ENTRY = new RegExp(
  String.raw`${BLANKS}(?:"([^"\n]*)"|'([^'\n]*)'|([^\s#@(${delimiter}-][^\s#(${delimiter}]*))(\s*\([^)]*\))?(\s*${delimiter})?`,
  'y',
);
/** `@interface` and `@some.Annotation` also start with an at sign, but only after an option that takes a class. */
const TAKES_CLASS =
  /^-(keep(?!attributes|packagenames|directories|parameternames|kotlin)|if$|assume|whyare|checkdiscard|identifiername|always|never|convertchecknotnull|maximumremoved)/;

export interface NamedFile {
  readonly path: string;
  readonly span: Span;
}

export interface Rules {
  readonly file: string;
  /**
   * The rules as R8 gets them. R8 is given text and cannot resolve a relative path in it, so paths are made absolute,
   * and options that include or write a file are removed. The lines keep their numbers.
   */
  readonly text: string;
  /** The files of rules that these include. */
  readonly includes: readonly NamedFile[];
  /** The other files and folders that R8 will read. */
  readonly inputs: readonly NamedFile[];
}

/** Only the JVM knows most system properties, such as `<java.home>`. A name with one of those is left to R8. */
function pathOf(name: string, base: string, root: string): string | undefined {
  const expanded = name.replaceAll('<user.dir>', () => root).replaceAll('<user.home>', () => homedir());
  return /<[\w.]+>/.test(expanded) ? undefined : resolve(base, expanded);
}

/** Finds every file that some rules name. `root` is the folder in which R8 runs. */
export function parseRules(file: string, source: string, root: string): Rules {
  const [includes, inputs]: [NamedFile[], NamedFile[]] = [[], []];
  const tokens = new RegExp(TOKEN);
  let [text, copied, base] = ['', 0, dirname(file)];
  // This is true inside a class specification, until it has named its class or the class that it extends.
  let awaitsClass = false;
  let depth = 0;

  for (let token; (token = tokens.exec(source));) {
    const [word] = token;
    if (word === '{') depth++;
    else if (word === '}') depth = Math.max(0, depth - 1);
    if (depth > 0 || word.startsWith('#')) continue;
    const option = word.startsWith('@') && !awaitsClass ? '@' : word;
    if (word.startsWith('-')) awaitsClass = TAKES_CLASS.test(word);
    else if (/^(extends|implements)$/.test(word)) awaitsClass = true;
    else if (!/^(@|,|!?(class|interface|enum|public|final|abstract|synthetic)$|allow|include|\d)/.test(word))
      awaitsClass = false;
    const role = OPTIONS.find(([pattern]) => pattern.test(option))?.[1];
    if (!role) continue;

    const pattern = role === 'class path' ? ENTRY : FILE_NAME;
    const names: string[] = [];
    let end = token.index + option.length;
    for (let more = true; more;) {
      pattern.lastIndex = end;
      const match = pattern.exec(source);
      if (!match) break;
      const [, double, single, bare, filters = '', separator] = match;
      const name = double ?? single ?? bare ?? '';
      const path = pathOf(name, base, root);
      const span = spanAt(file, source, source.indexOf(name, match.index), name.length);
      if (path && role === 'base') base = path;
      else if (path && role !== 'output') (role === 'include' ? includes : inputs).push({ path, span });
      const quote = (path ?? name).includes('"') ? "'" : '"';
      names.push(quote + (path ?? name) + quote + filters.replace(/\s+/g, ''));
      [end, more] = [pattern.lastIndex, separator !== undefined];
      if (!path && role === 'include') names.pop();
    }
    tokens.lastIndex = end;
    // R8 reports an option that lacks its file, and follows an include that only it can find.
    if (names.length === 0 && role !== 'output') continue;
    const kept = role === 'input' || role === 'class path' ? `${option} ${names.join(delimiter)}` : '';
    const blank = source.slice(token.index, end).replace(/[^\n]/g, ' ');
    text += source.slice(copied, token.index) + kept + (kept ? blank.replaceAll(' ', '') : blank);
    copied = end;
  }
  return { file, text: text + source.slice(copied), includes, inputs };
}

/** The options that act on a whole app. From version 9, the Gradle plugin takes them out of the rules of libraries. */
const GLOBAL_OPTIONS =
  `addconfigurationdebugging allowaccessmodification applymapping basedirectory classobfuscationdictionary
  dontobfuscate dontoptimize dontrepackage dontshrink ignorewarnings include injars libraryjars obfuscationdictionary outjars
  overloadaggressively packageobfuscationdictionary processkotlinnullchecks renamesourcefileattribute`.split(/\s+/);
/** These are global only when they name no package. */
const PACKAGE_OPTIONS = ['flattenpackagehierarchy', 'repackageclasses'];

/** Empties each line that starts with a global option. */
export function withoutGlobalOptions(source: string): string {
  return source.replace(/^[ \t]*-(\w+)([^#\r\n]*).*/gm, (line, option: string, rest: string) =>
    GLOBAL_OPTIONS.includes(option) || (PACKAGE_OPTIONS.includes(option) && rest.trim() === '') ? '' : line,
  );
}
