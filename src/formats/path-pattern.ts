/** Whether `text` matches, where each `*` stands for any characters. Never backtracks, whatever the pattern. */
function matchesName(pattern: string, text: string): boolean {
  const [first = '', ...middle] = pattern.split('*');
  const last = middle.pop();
  if (last === undefined) return text === first;
  let position = text.startsWith(first) ? first.length : Infinity;
  for (const piece of middle) {
    const found = text.indexOf(piece, position);
    position = found < position ? Infinity : found + piece.length;
  }
  return position <= text.length - last.length && text.endsWith(last);
}

/**
 * Matches a path with forward slashes against one of Mozilla's patterns. `*` matches within a name, and `**` any number
 * of folders. A pattern that matches a folder matches all that is below it.
 */
export function matchesPattern(pattern: string, path: string): boolean {
  const names = path.split('/');
  let reached = [0];
  for (const part of pattern.split('/')) {
    const [least = Infinity] = reached;
    reached =
      part === '**'
        ? [...names.keys(), names.length].filter((index) => index >= least)
        : reached.filter((index) => index < names.length && matchesName(part, names[index] ?? '')).map((n) => n + 1);
  }
  return reached.length > 0;
}
