// Evaluates a Gecko tree's configure scripts: first moz.configure, and then the shell script that autoconf would make.

import { join } from 'node:path';
import type { RecordedInputs } from '../../config/inputs.js';
import type { Configured, Settings } from '../../config/settings.js';
import { runShellScript } from '../../config/shell.js';
import { unknownKeyError } from '../../../formats/unknown-key.js';
import type { Abi } from '../../../model/abi.js';
import type { StaticAar } from '../../../model/static-aar.js';
import { type Diagnostic, fail, failOnErrors, warning } from '../../../support/diagnostic.js';
import { decodeLeniently } from '../../../support/text.js';
import { APP_FOLDER, CONFVARS_FILE } from '../detect.js';
import { asksForApp, checkMilestone, readMilestone, refuseGradleOnly } from '../milestone.js';
import { computedFromInputs, definesOf, keysOf, type Table, withoutSdk } from './keys.js';
import { featuresPinnedOff, librariesOf, libraryWarnings } from './libraries.js';
import { runMozConfigure } from './moz-configure.js';
import { runScript } from './old-configure.js';
import { type ConfigureRequest, type Flag, parseFlag, variableOf } from './request.js';
import { ANDROID_MACROS, DEFAULT_PLATFORM, expandScript } from './script.js';
import { targetOf, toolchainKeys } from './target.js';

/** The result of a tree's configure scripts. */
export interface TreeConfiguration {
  readonly config: Settings['config'];
  readonly configured: Omit<Configured, 'inputs'>;
  readonly aars: readonly StaticAar[];
}

/** The Java level that the trees we support give javac. */
const JAVA_VERSION = '7';
const WITH_GRADLE = 'MOZ_BUILD_MOBILE_ANDROID_WITH_GRADLE';
/**
 * Options that are not passed on to the scripts: they name tools that droidpkg does not use, or things that it has
 * settled.
 */
const WITHHELD =
  /^(android-(sdk|ndk|toolchain)|java-bin-path|compile-environment|artifact-builds|target|host|branding|application|project)$/;
const CHECK_KEYS = "check the keys that 'droidpkg configure' prints, and correct any under [config] in droidpkg.toml";
/** The keys that droidpkg itself reads, and that therefore must not be unknown. */
const OWN_KEYS = [
  'ANDROID_PACKAGE_NAME',
  'ANDROID_TARGET_SDK',
  'MOZ_ANDROID_MAX_SDK_VERSION',
  'MOZ_ANDROID_MIN_SDK_VERSION',
  'MOZ_APP_ANDROID_VERSION_CODE',
  'MOZ_APP_NAME',
  'MOZ_BRANDING_DIRECTORY',
  'OMNIJAR_NAME',
];

/**
 * Evaluates the scripts. The result is repeatable, and so may be stored, unless a real shell ran a script: that may
 * have asked git or the clock.
 */
export async function evaluate(
  settings: Settings,
  abi: Abi,
  inputs: RecordedInputs,
): Promise<TreeConfiguration & { isRepeatable: boolean }> {
  const { root, objdir, env, given } = settings;
  const read = (file: string): string | undefined => {
    const bytes = inputs.bytes(file);
    return bytes && decodeLeniently(bytes);
  };
  const milestone = readMilestone(root, read);
  if (asksForApp(settings)) checkMilestone(root, milestone, read);

  const warnings: Diagnostic[] = [];
  let isRepeatable = true;
  const request: ConfigureRequest = {
    root,
    objdir,
    milestone,
    target: await targetOf(abi, read(join(root, 'build/autoconf/config.sub'))),
    flags: flagsOf(settings),
    pinned: { MOZILLA_VERSION: milestone, ...toolchainKeys(abi), ...settings.config, ANDROID_CPU_ARCH: abi },
    read,
    typeOf: (path) => inputs.ask('type', path),
    variable: (name) => (Object.hasOwn(given.variables, name) ? given.variables[name] : inputs.ask('variable', name)),
    runShell: async (script, variables) => {
      isRepeatable = false;
      const all = { ...given.variables, ...variables };
      const { variables: assigned, unset } = await runShellScript({ script, cwd: root, env, variables: all });
      return { ...assigned, ...Object.fromEntries(unset.map((name) => [name, undefined])) };
    },
    warn: (message, span) => warnings.push(warning(message, { span, hint: CHECK_KEYS })),
  };
  const { configured, ...rest } = await runScripts(request, settings);
  return { ...rest, configured: { ...configured, warnings: [...configured.warnings, ...warnings] }, isRepeatable };
}

async function runScripts(request: ConfigureRequest, settings: Settings): Promise<TreeConfiguration> {
  const script = expandScript(request);
  const mozConfiguration = runMozConfigure(request);
  const pinned = {
    ...featuresPinnedOff(script, mozConfiguration),
    ...request.pinned,
    ...computedFromInputs(mozConfiguration, 'keys', settings),
  };
  const assignments = new Map([...(script.isOwn ? [] : mozConfiguration.keys), ...mozConfiguration.assignments]);
  const result = await runScript(script.code, { ...mozConfiguration, assignments }, { ...request, pinned });
  const all = keysOf(script, mozConfiguration, result, pinned);
  const keys = withoutSdk(all, { file: join(request.root, ANDROID_MACROS) });
  const defines = definesOf(mozConfiguration, result, {
    ...settings.config,
    ...computedFromInputs(mozConfiguration, 'defines', settings),
  });
  checkKeys(keys, settings, request);

  const platform = keys.known['ANDROID_TARGET_SDK'] || String(DEFAULT_PLATFORM);
  const isDeclared = (flag: Flag | undefined): boolean =>
    flag !== undefined &&
    !isWithheld(flag) &&
    (script.options.has(variableOf(flag)) || mozConfiguration.options.has(flag.name));
  return {
    config: {
      JAVA_VERSION,
      ANDROID_COMPILE_SDK: platform,
      ...keys.known,
      ANDROID_TARGET_SDK: platform,
    },
    configured: {
      defines: defines.known,
      listsDefines: script.isOwn,
      bareDefine: bareDefineOf(request),
      unknownKeys: keys.unknown,
      unknownDefines: defines.unknown,
      ignored: settings.given.ignored.filter((text) => !isDeclared(parseFlag(text))),
      warnings: libraryWarnings(script, request.root, settings.config),
    },
    aars: librariesOf(script, result, all.known, settings.config),
  };
}

/**
 * Finds the value that the tree's preprocessor gives a `#define` with none: 1 up to Firefox 45, and empty in Firefox
 * 47.
 */
function bareDefineOf({ root, read }: ConfigureRequest): string {
  const source = read(join(root, 'python/mozbuild/mozbuild/preprocessor.py')) ?? '';
  return /def do_define\b[^]*?\bval = (.*)/.exec(source)?.[1] === "''" ? '' : '1';
}

function flagsOf({ options, given }: Settings): Flag[] {
  const parse = (texts: readonly string[]): Flag[] => texts.flatMap((text) => parseFlag(text) ?? []);
  // These flags are derived from the settings, because the user may have set an option's CONFIG key instead of the
  // option.
  const implied = [
    `--enable-application=${APP_FOLDER}`,
    ...(options.officialBranding ? ['--enable-official-branding'] : []),
    ...(options.debug ? ['--enable-debug'] : []),
    ...(options.tests ? [] : ['--disable-tests']),
  ];
  const passed = parse(given.options).filter((flag) => !isWithheld(flag));
  return [...parse(implied), ...passed];
}

function isWithheld({ name, isOn }: Flag): boolean {
  return WITHHELD.test(name) || (name === 'gradle' && isOn);
}

function checkKeys({ known, unknown }: Table, settings: Settings, { root, milestone, typeOf }: ConfigureRequest): void {
  if (known[WITH_GRADLE] && asksForApp(settings)) refuseGradleOnly(milestone);
  failOnErrors(
    Object.entries(unknown).flatMap(([key, reason]) => (OWN_KEYS.includes(key) ? unknownKeyError(key, reason) : [])),
  );
  const branding = known['MOZ_BRANDING_DIRECTORY'] ?? '';
  if (!branding || typeOf(join(root, branding)) !== 'folder') {
    fail(`the branding folder '${branding}' does not exist`, {
      span: { file: join(root, CONFVARS_FILE) },
      hint: 'name one with --with-branding',
    });
  }
  const [min, max] = [
    Number(known['MOZ_ANDROID_MIN_SDK_VERSION']),
    Number(known['MOZ_ANDROID_MAX_SDK_VERSION'] || Infinity),
  ];
  if (max < min) {
    fail(`the max SDK, ${max}, is below the min SDK, ${min}`, {
      hint: 'raise --with-android-max-sdk, or lower --with-android-min-sdk',
    });
  }
}
