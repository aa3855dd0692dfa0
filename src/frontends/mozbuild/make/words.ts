import { toPosix } from '../../../support/paths.js';
import { fail } from '../../../support/diagnostic.js';

/**
 * make has no way to quote, so a tree in a folder such as `My Code/$1` would fall apart. Such characters in the paths
 * that we supply travel as private-use characters, and are revealed again when a value leaves the evaluator.
 */
const HIDDEN = 0x10ff00;

export function protectPath(path: string): string {
  return protect(toPosix(path), /[\t\n #$%&'"()*,:;=?[\\\]{|}]/g);
}

export function protect(text: string, characters: RegExp): string {
  return text.replace(characters, (character) => String.fromCodePoint(HIDDEN + character.charCodeAt(0)));
}

export function reveal(text: string): string {
  return text.replace(/[\u{10ff00}-\u{10ff7f}]/gu, (hidden) =>
    String.fromCharCode((hidden.codePointAt(0) ?? 0) - HIDDEN),
  );
}

/** Splits text into make's words, which only ASCII white space separates. */
export function wordsOf(text: string): string[] {
  return text.split(/[ \t\n]+/).filter(Boolean);
}

/** Splits text into words as the shell would, and takes off their quotes. */
export function shellWordsOf(text: string): string[] {
  const words = [''];
  let started = false;
  for (const [piece, single, double] of text.matchAll(/'([^']*)'|"((?:\\[^]|[^"\\])*)"|\\[^]|[^]/g)) {
    if (piece === "'" || piece === '"')
      fail(`a ${piece} in these flags is never closed`, { hint: `add the missing ${piece}` });
    const separates = /^[ \t\n]$/.test(piece);
    if (separates && started) words.push('');
    if (!separates) {
      words.push((words.pop() ?? '') + (single ?? double?.replace(/\\([$`"\\])/g, '$1') ?? piece.slice(-1)));
    }
    started = !separates;
  }
  return (started ? words : words.slice(0, -1)).map(reveal);
}

/** The words of each command in a line of a recipe, without its redirections. */
export function shellCommandsOf(text: string): string[][] {
  const commands = text.replace(/^[@+\s-]+/, '').match(/('[^']*'|"(\\[^]|[^"\\])*"|\\[^]|>&|[^;&|()])+/g) ?? [];
  return commands.map((command) => shellWordsOf(command.replace(/\s\d?[<>][^'"]*$/, '')));
}
