import { parse } from 'node:path';
import { closestMatch, type Span } from '../support/diagnostic.js';
import { parseCoordinate } from './dependency.js';

/** Every static AAR must have these components, so listing them in `expects` changes nothing. */
export const REQUIRED_AAR_COMPONENTS = ['manifest', 'classes'] as const;
export const OPTIONAL_AAR_COMPONENTS = ['res', 'assets', 'libs', 'jni'] as const;

export type AarComponent = (typeof OPTIONAL_AAR_COMPONENTS)[number];

/** A pinned AAR or jar whose parts moz.build files reach through CONFIG. */
export interface StaticAar {
  readonly name: string;
  /** A Maven coordinate, or an absolute path. */
  readonly source: string;
  readonly expects: readonly AarComponent[];
  readonly origin?: Span;
  /** Set if a Gecko tree asks for it, and not droidpkg.toml. */
  readonly fromTree?: {
    /** The CONFIG keys that call for the library, each of which can be turned off. With none, every build needs it. */
    readonly features: readonly string[];
  };
  /** If the tree does not list this library, this names the stand-in that needs it. No build file will pack it. */
  readonly neededBy?: string;
}

/** Returns the prefix that all of a library's CONFIG keys share. */
export function keyPrefix({ name }: Pick<StaticAar, 'name'>): string {
  return `ANDROID_${name.toUpperCase().replaceAll('-', '_')}_`;
}

/** A file's version is the end of its name, as in picker-1.2.aar. */
export function versionOfSource(source: string): string | undefined {
  return parseCoordinate(source)?.version ?? /-(\d+(?:\.[\w.+-]*\w)?)$/.exec(parse(source).name)?.[1];
}

/** Returns a hint for someone who listed `name` as a component, or undefined if it is a valid one. */
export function unknownComponentHint(name: string): string | undefined {
  const known: readonly string[] = [...REQUIRED_AAR_COMPONENTS, ...OPTIONAL_AAR_COMPONENTS];
  if (known.includes(name)) return undefined;
  const nearest = closestMatch(name, known);
  return nearest ? `did you mean ${nearest}?` : `the components are ${known.join(', ')}`;
}
