import { fail } from '../support/diagnostic.js';
import type { Environment } from '../support/log.js';
import { readText } from '../support/text.js';
import { elementsAt, parseXml, textAt, type XmlElement } from './xml.js';

export interface Mirror {
  readonly id: string;
  readonly url: string;
  /** The patterns in its `<mirrorOf>`. */
  readonly of: readonly string[];
  readonly username: string | undefined;
  readonly password: string | undefined;
}

function parseSettings(text: string, file: string): XmlElement {
  try {
    return parseXml(text, 'settings', file);
  } catch {
    // The error shows neither an excerpt nor the parser's message, since either could hold a password.
    return fail(`${file} is not a well-formed Maven settings file`, {
      hint: 'correct it, or name another file in DROIDPKG_MAVEN_SETTINGS',
    });
  }
}

/** Reads the mirrors of a Maven settings.xml, each with the credentials of the server that has its id. */
export function readMirrors(file: string, env: Environment): Mirror[] {
  const text = readText(file);
  if (!text.trim()) return [];
  const settings = parseSettings(text, file);
  const value = (element: XmlElement | undefined, name: string): string | undefined =>
    element && textAt(element, name)?.replace(/\$\{env\.(\w+)\}/g, (_, variable: string) => env[variable] ?? '');
  return elementsAt(settings, 'mirrors/mirror').flatMap((mirror) => {
    const [id = 'unnamed', url, of] = ['id', 'url', 'mirrorOf'].map((name) => value(mirror, name));
    if (!url || !of || value(mirror, 'blocked') === 'true') return [];
    const server = elementsAt(settings, 'servers/server').find((candidate) => value(candidate, 'id') === id);
    const [username, password] = [value(server, 'username'), value(server, 'password')];
    return { id, url, of: of.split(',').map((part) => part.trim()), username, password };
  });
}

/** As in Maven, a mirror that names only this repository wins over the first whose patterns match. */
export function mirrorFor(mirrors: readonly Mirror[], id: string, isExternal: boolean): Mirror | undefined {
  const patterns = [id, '*'];
  if (isExternal) patterns.push('external:*');
  if (isExternal && id.startsWith('http:')) patterns.push('external:http:*');
  return (
    mirrors.find(({ of }) => of.length === 1 && of[0] === id) ??
    mirrors.find(({ of }) => !of.includes(`!${id}`) && patterns.some((pattern) => of.includes(pattern)))
  );
}
