// Decides which files take the place of a vector drawable, as the Android Gradle plugin does.
import { descendants, readElementsAsWritten } from '../../formats/xml.js';

/** The dots per inch of each density. */
export const DENSITIES: Readonly<Record<string, number>> = {
  ldpi: 120,
  mdpi: 160,
  tvdpi: 213,
  hdpi: 240,
  xhdpi: 320,
  xxhdpi: 480,
  xxxhdpi: 640,
};

/** From this API level on, a device draws all that a vector can hold. */
export const DRAWS_ALL_VECTORS = 24;
const DRAWS_VECTORS = 21;
const BASE_DPI = 160;
/** The qualifiers that follow the density in a folder's name. */
const AFTER_DENSITY =
  /^(notouch|finger|stylus|keys(exposed|hidden|soft)|nokeys|qwerty|12key|nav(exposed|hidden)|nonav|dpad|trackball|wheel|\d+x\d+)$/;

/** A file that takes the place of a vector. */
export interface Replacement {
  /** The file's folder and name, such as `drawable-hdpi/icon.png`. */
  readonly name: string;
  /** The pixels per dp of a PNG. This is unset for the copy of the vector itself. */
  readonly scale?: number;
}

/** The first API level that can draw an XML drawable, or 0 if it is no vector. */
export function levelToDraw(xml: string): number {
  const root = readElementsAsWritten(xml);
  if (root?.name !== 'vector') return 0;
  const needsAll = descendants(root).some(
    ({ name, attributes }) => name === 'gradient' || [...attributes.keys()].some((key) => key.endsWith(':fillType')),
  );
  return needsAll ? DRAWS_ALL_VECTORS : DRAWS_VECTORS;
}

/**
 * What the vector `folder/stem.xml` becomes if a device below `level` could pick it: PNGs, and a copy of itself that only
 * the later devices pick.
 */
export function versionsOf(
  folder: string,
  stem: string,
  level: number,
  { minSdk, densities }: { minSdk: number; densities: readonly string[] },
): Replacement[] {
  const qualifiers = folder.split('-');
  const version = qualifiers.find((qualifier) => /^v\d+$/.test(qualifier));
  const density = qualifiers.find((qualifier) => qualifier.endsWith('dpi'));
  if (Math.max(minSdk, Number(version?.slice(1) ?? 0)) >= level || density === 'nodpi') return [];

  const rest = qualifiers.filter((qualifier) => qualifier !== version && qualifier !== density);
  const [before, after] = [
    rest.filter((each) => !AFTER_DENSITY.test(each)),
    rest.filter((each) => AFTER_DENSITY.test(each)),
  ];
  const folderFor = (dpi: string, from: string | undefined): string =>
    [before, dpi, after, from ?? []].flat().join('-');
  return [
    ...(density === undefined || density === 'anydpi' ? densities : [density]).map((dpi) => ({
      name: `${folderFor(dpi, version)}/${stem}.png`,
      scale: (DENSITIES[dpi] ?? parseInt(dpi)) / BASE_DPI,
    })),
    { name: `${folderFor(density ?? 'anydpi', `v${level}`)}/${stem}.xml` },
  ];
}
