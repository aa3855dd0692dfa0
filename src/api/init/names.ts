import { fail } from '../../support/diagnostic.js';

/** The keywords of Java and Kotlin, which cannot be a part of a package's name. */
const RESERVED = new Set(
  `abstract as assert boolean break byte case catch char class const continue default do double else enum extends false
   final finally float for fun goto if implements import in instanceof int interface is long native new null object package
   private protected public return short static strictfp super switch synchronized this throw throws transient true try
   typealias typeof val var void volatile when while`.split(/\s+/),
);

/** "Café Notes" gives `cafe-notes`. */
export function apkNameFor(name: string): string {
  const unaccented = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return unaccented.match(/[a-z\d]+/g)?.join('-') ?? 'app';
}

export function packageFor(name: string): string {
  const word = apkNameFor(name).replaceAll('-', '');
  return `org.example.${/^\d/.test(word) || RESERVED.has(word) ? `app${word}` : word}`;
}

export function checkPackage(id: string): void {
  if (!/^[a-z]\w*(\.[a-z]\w*)+$/i.test(id)) {
    fail(`'${id}' cannot be an app's package`, {
      hint: 'join two or more names by dots, each a letter and then letters, digits or _, as in org.example.notes',
    });
  }
  const reserved = id.split('.').find((part) => RESERVED.has(part));
  if (reserved) fail(`'${id}' cannot be an app's package`, { hint: `${reserved} is a keyword; choose another name` });
}

export function checkName(name: string): void {
  if (!/^\S+( \S+)*$/.test(name) || /[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u.test(name)) {
    fail(`${JSON.stringify(name)} cannot be an app's name`, {
      hint: 'give --name one or more words, with one space between them and no control character',
    });
  }
}
