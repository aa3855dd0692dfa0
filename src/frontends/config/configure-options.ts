/** A flag that `ac_add_options`, `droidpkg build` and `droidpkg configure` all take. */
export interface ConfigureOption {
  readonly flag: string;
  /** What the help calls the flag's value. It is absent for a flag that takes none. */
  readonly value?: string;
  readonly description: string;
  /** Set for a flag that only restores a default, which the help leaves out. */
  readonly hidden?: boolean;
}

const OPTIONS = [
  { flag: '--target', value: 'triple', description: 'build for one processor, such as i386-linux-android' },
  { flag: '--with-arch', value: 'arch', description: 'armv5te or armv6 makes an ARM target armeabi' },
  { flag: '--with-java-bin-path', value: 'dir', description: "the JDK's bin folder" },
  { flag: '--with-android-sdk', value: 'dir', description: 'the root of an installed Android SDK' },
  {
    flag: '--with-android-build-tools-version',
    value: 'version',
    description: "which of the SDK's build-tools to use",
  },
  { flag: '--with-android-min-sdk', value: 'level', description: 'the lowest API level to run on' },
  { flag: '--with-android-max-sdk', value: 'level', description: 'the highest API level to run on' },
  { flag: '--disable-tests', description: 'leave out TEST_DIRS' },
  { flag: '--enable-tests', description: 'read TEST_DIRS', hidden: true },
  { flag: '--enable-debug', description: 'set MOZ_DEBUG' },
  { flag: '--disable-debug', description: 'unset MOZ_DEBUG', hidden: true },
  { flag: '--with-l10n-base', value: 'dir', description: 'pack the translations of the locales in this folder' },
  { flag: '--with-locales', value: 'list', description: 'only these of its locales, separated by commas' },
  { flag: '--with-branding', value: 'dir', description: "Gecko: the branding's folder" },
  { flag: '--enable-official-branding', description: 'Gecko: use the official branding' },
  { flag: '--disable-official-branding', description: 'Gecko: use the default branding', hidden: true },
  { flag: '--enable-update-channel', value: 'channel', description: 'Gecko: the update channel' },
  { flag: '--enable-android-resource-constrained', description: 'Gecko: leave out high-resolution images' },
  { flag: '--disable-android-resource-constrained', description: 'Gecko: pack every image', hidden: true },
  { flag: '--disable-android-include-fonts', description: 'Gecko: leave out the fonts' },
  { flag: '--enable-android-include-fonts', description: 'Gecko: pack the fonts', hidden: true },
  { flag: '--with-android-distribution-directory', value: 'dir', description: 'Gecko: a partner distribution to pack' },
  {
    flag: '--with-gecko-binaries',
    value: 'path',
    description: 'Gecko: an APK or folder with prebuilt native libraries and omni.ja',
  },
] as const satisfies readonly ConfigureOption[];

export type ConfigureFlag = (typeof OPTIONS)[number]['flag'];

export const CONFIGURE_OPTIONS: readonly ConfigureOption[] = OPTIONS;
