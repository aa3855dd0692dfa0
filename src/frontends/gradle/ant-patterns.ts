// Gradle's file patterns are Ant's: `*` and `?` within a name, `**` for any number of folders, and nothing else.

/** Translates a pattern into a regular expression, which expects the path to have a slash at its end. */
function sourceOf(pattern: string): string {
  const names = pattern.replace(/[\\/]$/, '/**').split(/[\\/]/);
  const ofName = (name: string): string =>
    name.replace(/\*+|\W/g, (mark) => (mark.startsWith('*') ? '[^/]*' : mark === '?' ? '[^/]' : `\\${mark}`));
  return names
    .filter(Boolean)
    .map((name) => (name === '**' ? '(?:[^/]+/)*' : `${ofName(name)}/`))
    .join('');
}

/** Tests the paths of a tree's files. No includes means all, and to exclude a folder is to exclude what is in it. */
export function antFilter(includes: readonly string[], excludes: readonly string[]): (path: string) => boolean {
  const wanted = includes.map((pattern) => new RegExp(`^${sourceOf(pattern)}$`));
  const unwanted = excludes.filter(Boolean).map((pattern) => new RegExp(`^${sourceOf(pattern)}`));
  return (path) =>
    (wanted.length === 0 || wanted.some((pattern) => pattern.test(`${path}/`))) &&
    !unwanted.some((pattern) => pattern.test(`${path}/`));
}
