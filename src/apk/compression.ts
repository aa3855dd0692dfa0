import type { Apk } from '../model/project.js';

/** Media gain nothing from deflating, and Android can open only a stored entry as a file. */
const MEDIA =
  `.jpg .jpeg .png .gif .webp .opus .wav .mp2 .mp3 .mp4 .ogg .aac .mpg .mpeg .mid .midi .smf .jet .rtttl .imy .xmf
  .m4a .m4v .3gp .3gpp .3g2 .3gpp2 .amr .awb .wma .wmv .webm .mkv .tflite`.split(/\s+/);

/** The endings of the names of entries that are stored, in any case. The empty one matches every name. */
export function storedEndings({ noCompress = [] }: Apk): string[] {
  return [...MEDIA, ...noCompress];
}

/** Tells whether an entry of an APK is deflated. `alsoStored` has further endings. */
export function deflates(apk: Apk, alsoStored: readonly string[] = []): (name: string) => boolean {
  const endings = [...storedEndings(apk), ...alsoStored].map((ending) => ending.toLowerCase());
  return (name) => {
    const lower = name.toLowerCase();
    return !endings.some((ending) => lower.endsWith(ending));
  };
}
