/** Returns a Java string literal in ASCII. JSON's escapes are valid in Java too. */
export function javaString(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(/[^\0-~]/g, escape);
}
