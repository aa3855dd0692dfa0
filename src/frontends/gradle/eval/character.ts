import { getOrCreate } from '../../../support/collections.js';
import { type Call, Host } from './call.js';
import type { Value } from './values.js';

const CHARACTERS = new Map<string, Character>();

const CLASSES = new Map([
  ['isDigit', /\p{Nd}/u],
  ['isLetter', /\p{L}/u],
  ['isLetterOrDigit', /[\p{L}\p{Nd}]/u],
  ['isLowerCase', /\p{Lowercase}/u],
  ['isUpperCase', /\p{Uppercase}/u],
]);

/** Kotlin's `Char`. Instances are interned, so that a character can be the key of a map. */
export class Character extends Host {
  private constructor(private readonly letter: string) {
    super();
  }

  static of(letter: string): Character {
    return getOrCreate(CHARACTERS, letter, () => new Character(letter));
  }

  get code(): number {
    return this.letter.charCodeAt(0);
  }

  call({ name }: Call): Value | undefined {
    const { letter, code } = this;
    if (/^(code|toInt|toLong)$/.test(name)) return code;
    if (name === 'digitToInt') return /\d/.test(letter) ? Number(letter) : undefined;
    if (CLASSES.has(name)) return CLASSES.get(name)?.test(letter);
    if (!/^((upper|lower|title)case(Char)?|to(Upper|Lower|Title)Case)$/.test(name)) return undefined;
    const changed = /lower/i.test(name) ? letter.toLowerCase() : letter.toUpperCase();
    // Some letters, such as ß, have no one-letter capital, and Kotlin's methods disagree about the result.
    if (changed.length > 1) return undefined;
    return name.endsWith('case') ? changed : Character.of(changed);
  }

  /** Computes `this + other` or `this - other`. */
  combine(operator: '+' | '-', other: Value): Value | undefined {
    if (typeof other === 'number')
      return Character.of(String.fromCharCode(operator === '+' ? this.code + other : this.code - other));
    if (operator === '-') return other instanceof Character ? this.code - other.code : undefined;
    return typeof other === 'string' ? this.letter + other : undefined;
  }

  override text(): string {
    return this.letter;
  }
}
