import { join } from 'node:path';
import { distance } from 'fastest-levenshtein';
import type { Abi } from '../../model/abi.js';
import { closestMatch, type Diagnostic, error, type Span, warning } from '../../support/diagnostic.js';
import { isFolder, statIfPresent } from '../../support/files.js';
import type { Environment } from '../../support/log.js';
import { relativePosix } from '../../support/paths.js';
import { CONFIGURE_OPTIONS, type ConfigureFlag } from './configure-options.js';
import { resolveUserPath } from './places.js';
import type { ConfigureOptions } from './settings.js';

/** One argument of `ac_add_options`, or one flag. */
export interface GivenOption {
  readonly text: string;
  /** The folder that a relative path in the option starts from. */
  readonly base: string;
  /** The option's place in a mozconfig. It is absent for a flag on the command line. */
  readonly span?: Span;
}

export interface ResolvedOptions {
  readonly options: ConfigureOptions;
  readonly config: Record<string, string>;
  /** The value of `--target`. */
  readonly triple: string | undefined;
  /** Options of the mozconfig that concern native code, or some other part of Gecko. */
  readonly ignored: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

interface Choice extends GivenOption {
  readonly enabled: boolean;
  readonly value: string;
}

const FLAGS = CONFIGURE_OPTIONS.map(({ flag }) => flag);

/** Real options of Gecko that look like misspellings of ours. */
const LOOKALIKES = ['--with-android-ndk', '--enable-gtest'];

const PROCESSORS: readonly [RegExp, Abi][] = [
  [/^(aarch64|arm64)$/, 'arm64-v8a'],
  [/^armv[56]/, 'armeabi'],
  [/^(arm|(arm|thumb)v7.*)$/, 'armeabi-v7a'],
  [/^i[3-6]86$/, 'x86'],
  [/^x86_64$/, 'x86_64'],
];

/** Returns the feature that a flag is about: `x` for `--enable-x`, `--disable-x`, `--with-x` and `--without-x`. */
function featureOf(flag: string): string {
  return flag.replace(/^--((en|dis)able-|with(out)?-)?/, '');
}

/**
 * Sorts the options into the last choice for each feature, CONFIG keys given as `NAME=value`, and options to ignore.
 */
function classifyOptions(given: readonly GivenOption[]): {
  choices: Map<string, Choice>;
  assigned: Record<string, string>;
  ignored: string[];
  diagnostics: Diagnostic[];
} {
  const choices = new Map<string, Choice>();
  const assigned: Record<string, string> = {};
  const ignored: string[] = [];
  const diagnostics: Diagnostic[] = [];
  for (const option of given) {
    const [, flag = '', value] = /^([^=]*)(?:=(.*))?$/s.exec(option.text) ?? [];
    const known = flag.startsWith('--') && CONFIGURE_OPTIONS.find((one) => featureOf(one.flag) === featureOf(flag));
    const { span } = option;
    if (known) {
      const enabled = !/^--(disable|without)-/.test(flag) && value !== 'no';
      if (known.value && enabled && value === undefined) {
        diagnostics.push(error(`${flag} needs a value`, { span, hint: `write ${flag}=${known.value.toUpperCase()}` }));
      } else choices.set(featureOf(flag), { ...option, enabled, value: enabled ? (value ?? '') : '' });
    } else if (/^[A-Z]\w*$/.test(flag) && value !== undefined) assigned[flag] = value;
    else if (span) {
      const nearest = !LOOKALIKES.includes(flag) && FLAGS.find((one) => distance(one, flag) <= 2);
      if (nearest) diagnostics.push(warning(`${flag} has no effect`, { span, hint: `did you mean ${nearest}?` }));
      else ignored.push(flag);
    } else {
      const nearest = closestMatch(flag, FLAGS);
      const hint = nearest ? `did you mean ${nearest}?` : 'droidpkg configure --help lists the options';
      diagnostics.push(error(`unknown configure option ${flag}`, { hint }));
    }
  }
  return { choices, assigned, ignored, diagnostics };
}

function abiOfTriple(triple: string, arch: string | undefined): Abi | undefined {
  const processor = /^([^-]+)-(?:.*-)?android(?:eabi)?\d*$/.exec(triple)?.[1] ?? '';
  const abi = PROCESSORS.find(([pattern]) => pattern.test(processor))?.[1];
  return abi === 'armeabi-v7a' && /^armv[56]/.test(arch ?? '') ? 'armeabi' : abi;
}

/**
 * Reads the options, where a later one overrides an earlier one, and lays the CONFIG keys that they imply over
 * `baseConfig`.
 */
export function resolveOptions(
  given: readonly GivenOption[],
  baseConfig: Readonly<Record<string, string>>,
  { root, env }: { root: string; env: Environment },
): ResolvedOptions {
  const { choices, assigned, ignored, diagnostics } = classifyOptions(given);
  const config: Record<string, string> = { ENABLE_TESTS: '1', ...baseConfig, ...assigned };

  const choice = (flag: ConfigureFlag): Choice | undefined => choices.get(featureOf(flag));
  const text = (flag: ConfigureFlag): string | undefined => choice(flag)?.value || undefined;
  const refuse = (flag: ConfigureFlag, why: string, hint?: string): void => {
    diagnostics.push(error(`${flag}=${text(flag) ?? ''} ${why}`, { span: choice(flag)?.span, hint }));
  };
  const path = (flag: ConfigureFlag, base = choice(flag)?.base): string | undefined => {
    const written = text(flag);
    return written && resolveUserPath(written, base ?? root, env);
  };
  const level = (flag: ConfigureFlag): number | undefined => {
    const written = text(flag);
    if (written && /^[1-9]\d{0,4}$/.test(written)) return Number(written);
    if (written) refuse(flag, 'is not an API level', 'give a whole number, such as 21');
    return undefined;
  };
  /**
   * Reads a switch and keeps its CONFIG key in step, whichever of the two the user set. `keyMeans` is false for a
   * negated key.
   */
  const toggle = (flag: ConfigureFlag, key: string, keyMeans = true): boolean => {
    const enabled = choice(flag)?.enabled;
    if (enabled !== undefined) config[key] = enabled === keyMeans ? '1' : '';
    return Boolean(config[key]) === keyMeans;
  };

  const triple = text('--target');
  const options: ConfigureOptions = {
    target: triple === undefined ? undefined : abiOfTriple(triple, text('--with-arch')),
    javaBinPath: path('--with-java-bin-path'),
    androidSdk: path('--with-android-sdk'),
    buildToolsVersion: text('--with-android-build-tools-version'),
    minSdk: level('--with-android-min-sdk'),
    maxSdk: level('--with-android-max-sdk'),
    tests: toggle('--enable-tests', 'ENABLE_TESTS'),
    debug: toggle('--enable-debug', 'MOZ_DEBUG'),
    // Gecko's own instructions give the branding's path from the root, wherever the command runs, so that is tried too.
    branding: [path('--with-branding'), path('--with-branding', root)].find((folder) => folder && isFolder(folder)),
    officialBranding: toggle('--enable-official-branding', 'MOZ_OFFICIAL_BRANDING'),
    updateChannel: text('--enable-update-channel')?.toLowerCase(),
    resourceConstrained: toggle('--enable-android-resource-constrained', 'MOZ_ANDROID_RESOURCE_CONSTRAINED'),
    includeFonts: toggle('--enable-android-include-fonts', 'MOZ_ANDROID_EXCLUDE_FONTS', false),
    distributionDirectory: path('--with-android-distribution-directory'),
    l10nBase: path('--with-l10n-base'),
    geckoBinaries: path('--with-gecko-binaries'),
  };

  const { target, minSdk, maxSdk, branding, distributionDirectory, geckoBinaries } = options;
  if (triple && !target) {
    const hint = 'use arm-linux-androideabi, aarch64-linux-android, i386-linux-android or x86_64-linux-android';
    refuse('--target', 'is not an Android target that droidpkg knows', hint);
  }
  if (minSdk && maxSdk && maxSdk < minSdk) {
    refuse('--with-android-max-sdk', `is below the min SDK, ${minSdk}`, 'raise it, or lower --with-android-min-sdk');
  }
  if (text('--with-branding') && !branding) refuse('--with-branding', 'is not a folder', 'give its path from the root');
  if (distributionDirectory && !isFolder(join(distributionDirectory, 'assets', 'distribution'))) {
    refuse(
      '--with-android-distribution-directory',
      'holds no assets/distribution',
      'name the folder that holds assets',
    );
  }
  if (options.l10nBase && !isFolder(options.l10nBase)) {
    refuse('--with-l10n-base', 'is not a folder', 'name the one that holds a folder for each locale');
  }
  const locales = text('--with-locales');
  if (locales) config['MOZ_CHROME_MULTILOCALE'] = locales.replaceAll(',', ' ');
  if (geckoBinaries && !statIfPresent(geckoBinaries)) {
    refuse('--with-gecko-binaries', 'does not exist', 'name an APK of this version of Gecko, or a folder');
  }
  return { options, config: { ...config, ...impliedKeys(options, root) }, triple, ignored, diagnostics };
}

function impliedKeys(options: ConfigureOptions, root: string): Record<string, string> {
  const keys = {
    ANDROID_CPU_ARCH: options.target,
    MOZ_ANDROID_MIN_SDK_VERSION: options.minSdk,
    MOZ_ANDROID_MAX_SDK_VERSION: options.maxSdk,
    MOZ_BRANDING_DIRECTORY: options.branding && relativePosix(root, options.branding),
    MOZ_UPDATE_CHANNEL: options.updateChannel,
    MOZ_ANDROID_DISTRIBUTION_DIRECTORY: options.distributionDirectory,
  };
  return Object.fromEntries(Object.entries(keys).flatMap(([key, value]) => (value ? [[key, String(value)]] : [])));
}
