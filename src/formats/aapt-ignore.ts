/**
 * Tells whether aapt's patterns leave a file out, for its own name or for that of a folder on its relative path. A
 * pattern is a name, `*suffix` or `prefix*`, in any case. `<dir>` or `<file>` before it limits it to one kind.
 */
export function aaptIgnore(patterns: readonly string[]): (path: string) => boolean {
  const rules = patterns.filter(Boolean).map((pattern) => {
    const [, kind, text = ''] = /^!?(?:<(dir|file)>)?(.*)$/s.exec(pattern) ?? [];
    return { kind, text: text.toLowerCase() };
  });
  const matches = (text: string, name: string): boolean => {
    if (text.startsWith('*')) return name.endsWith(text.slice(1));
    return text.endsWith('*') ? name.startsWith(text.slice(0, -1)) : name === text;
  };
  return (path) =>
    path
      .toLowerCase()
      .split('/')
      .some((name, index, names) => {
        const actual = index === names.length - 1 ? 'file' : 'dir';
        return rules.some(({ kind = actual, text }) => kind === actual && matches(text, name));
      });
}
