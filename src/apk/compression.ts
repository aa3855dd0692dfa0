import type { Apk } from '../model/project.js';

/** Media files gain nothing from deflating, and Android can open a file descriptor only for an uncompressed entry. */
const MEDIA =
  `.jpg .jpeg .png .gif .webp .opus .wav .mp2 .mp3 .mp4 .ogg .aac .mpg .mpeg .mid .midi .smf .jet .rtttl .imy .xmf
  .m4a .m4v .3gp .3gpp .3g2 .3gpp2 .amr .awb .wma .wmv .webm .mkv .tflite`.split(/\s+/);

/** Returns the file endings that are left uncompressed. Case is ignored, and an empty ending matches every name. */
export function storedEndings({ noCompress = [] }: Apk): string[] {
  return [...MEDIA, ...noCompress];
}

/** Returns a test for whether an APK entry is deflated. `alsoStored` lists more endings to leave uncompressed. */
export function deflates(apk: Apk, alsoStored: readonly string[] = []): (name: string) => boolean {
  const endings = [...storedEndings(apk), ...alsoStored].map((ending) => ending.toLowerCase());
  return (name) => {
    const lower = name.toLowerCase();
    return !endings.some((ending) => lower.endsWith(ending));
  };
}
