// The patterns of the Gradle plugin's `packaging { }` block.

type Matcher = (path: string) => boolean;

/** Compiles a glob by the rules of java.nio.file.FileSystem.getPathMatcher. */
function javaGlob(glob: string): Matcher {
  const escaped = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  let inGroup = false;
  const source = glob.replace(/\*\*|\[!?[^\]]+\]|\\.|[^]/g, (token) => {
    if (token === '**') return '.*';
    if (token === '*') return '[^/]*';
    if (token === '?') return '[^/]';
    if (token === '{' || (token === '}' && inGroup)) {
      inGroup = token === '{';
      return inGroup ? '(?:' : ')';
    }
    if (token === ',' && inGroup) return '|';
    if (token.length > 2)
      return `(?!/)[${token
        .slice(1, -1)
        .replace(/[\\^[]/g, '\\$&')
        .replace(/^!/, '^')}]`;
    return escaped(token.slice(-1));
  });
  const expression = new RegExp(`^${source}$`, 's');
  return (path) => expression.test(path);
}

function fileNameOf(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

/**
 * The plugin matches patterns of these shapes by shortcuts, which take a little more than the glob would: one for
 * a.txt in any folder also matches data.txt. Projects come to rely on what their APK holds, so the shortcuts are followed.
 */
const SHORTCUTS: readonly (readonly [shape: RegExp, create: (first: string, second: string) => Matcher])[] = [
  [/^(\/[^*{}]*)$/, (whole) => (path) => path === whole],
  [
    /^\*\*\/([^/*{}]*)\*?([^/{}]*)\/\*\*$/,
    (start, end) => (path) => {
      const folder = path.slice(0, path.lastIndexOf('/') + 1);
      const names = path.split('/').slice(1);
      return (
        folder.includes(start) &&
        folder.includes(end) &&
        names.some((name) => name.startsWith(start) && name.endsWith(end))
      );
    },
  ],
  [
    /^(\/[^*{}]*\/)\*\.([^*/{}]*)$/,
    (folder, end) => (path) => path === folder + fileNameOf(path) && path.endsWith(end),
  ],
  [/^\*\*\/\*?([^/*{}]*)$/, (end) => (path) => fileNameOf(path).endsWith(end)],
  [/^\*\*\/([^*]+)\*$/, (start) => (path) => fileNameOf(path).startsWith(start)],
];

function compile(pattern: string): Matcher {
  const rooted = /^[/*]/.test(pattern) ? pattern : `/${pattern}`;
  for (const [shape, create] of SHORTCUTS) {
    const found = shape.exec(rooted);
    if (found) return create(found[1] ?? '', found[2] ?? '');
  }
  return javaGlob(rooted);
}

/** Tells whether any of the patterns matches the name of an entry. It throws a SyntaxError for one that is malformed. */
export function packagingMatcher(patterns: readonly string[]): (name: string) => boolean {
  const matchers = patterns.map(compile);
  return (name) => matchers.some((matches) => matches(`/${name}`));
}
