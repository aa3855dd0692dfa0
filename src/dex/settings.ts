// The settings that D8, R8 and L8 share, and the wording of their errors.
import type { Apk } from '../model/project.js';
import { required } from '../support/collections.js';
import { type Diagnostic, fail, type Span } from '../support/diagnostic.js';
import { readEntry, readZip } from '../support/zip-reader.js';
import { DESUGARED_LIBRARY_PINS, type DesugaredLibrary } from '../toolchain/pins.js';
import type { Platform } from '../toolchain/platform.js';
import { type Problem, toDiagnostic } from '../toolchain/problem.js';
import type { Toolchain } from '../toolchain/toolchain.js';

/** The settings with which all the code of one APK is dexed. */
export interface DexTarget {
  readonly minSdk: number;
  readonly debug: boolean;
  /** Whether `assert` statements always run. */
  readonly assertions: boolean;
  /** The library that stands in for newer java.* classes. If it is unset, calls to java.* are left as they are. */
  readonly desugaredLibrary: DesugaredLibrary | undefined;
  readonly platform: Platform;
  /** Whether the code may use more than the public API. If so, D8 also sees the hidden APIs and the JDK's classes. */
  readonly wideLibrary: boolean;
}

/** From this level on, a device loads any number of dex files by itself. */
export const NATIVE_MULTIDEX = 21;
/** From this level on, a device has default methods, so desugaring a class needs nothing but that class. */
const DEFAULT_METHODS = 24;

export function needsClassPath({ minSdk, desugaredLibrary }: DexTarget): boolean {
  return minSdk < DEFAULT_METHODS || desugaredLibrary !== undefined;
}

export function desugaredLibraryOf({
  coreLibraryDesugaring,
  desugaredLibrary,
  origin,
}: Apk): DesugaredLibrary | undefined {
  if (!coreLibraryDesugaring) return undefined;
  const name = desugaredLibrary?.name ?? 'desugar_jdk_libs';
  const known = Object.keys(DESUGARED_LIBRARY_PINS) as DesugaredLibrary[];
  return (
    known.find((each) => each === name) ??
    fail(`droidpkg cannot desugar with ${name}`, { span: origin, hint: `use one of ${known.join(', ')}` })
  );
}

/** Returns these settings as values for a task's key. */
export function dexValues(
  { worker, jdk }: Toolchain,
  { platform, ...target }: DexTarget,
): Record<string, string | number | boolean | undefined> {
  return {
    ...target,
    r8: worker.id('r8'),
    platform: platform.id,
    jdk: platform.isInstalled && !target.wideLibrary ? '' : jdk.version,
  };
}

/** Returns the few settings that merging needs, in the form that worker/r8/Session.java reads. */
export function bareSettings({ minSdk, debug }: DexTarget): object {
  return { minSdk, debug, platform: [] };
}

export async function settingsWithPlatform(target: DexTarget): Promise<object> {
  const { platform, wideLibrary } = target;
  const jars = await Promise.all([
    wideLibrary ? platform.classes() : [],
    platform.publicApi(),
    platform.optionalLibraries(),
  ]);
  return { ...bareSettings(target), platform: jars.flat(), withJdk: wideLibrary };
}

/** Returns all the settings that turning class files into dex needs. */
export async function dexSettings({ downloads }: Toolchain, target: DexTarget): Promise<object> {
  const settings = { ...(await settingsWithPlatform(target)), assertions: target.assertions };
  if (!target.desugaredLibrary) return settings;
  const entries = readZip(await downloads.fetch(DESUGARED_LIBRARY_PINS[target.desugaredLibrary].configuration));
  const configuration = entries.find(({ name }) => name.endsWith('/d8/desugar.json'));
  return { ...settings, desugarJson: readEntry(required(configuration, 'desugar.json')).toString() };
}

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/^Missing class/, 'depend on the library that has it, or if that code never runs, add a -dontwarn rule for it'],
  [/only supported starting with/, 'raise the min SDK, or do without that feature'],
  [/^Unsupported class file|class file major version/, 'compile it for an older Java level'],
  [
    /Invalid classfile|IndexOutOfBounds|IllegalArgumentException/,
    'one of its classes is damaged; replace it with a good copy',
  ],
  [/^Expected |^Unknown option/, 'correct the rule'],
];

function withoutStack(message: string): string {
  const lines = message.replace(/^(com\.android\.tools\.r8\.[\w.$]+: )+/, '').split('\n');
  return lines
    .filter((line) => !/^\s*(at [\w.$/<>]+\(|Caused by|\.\.\. \d+ more)/.test(line))
    .slice(0, 12)
    .join('\n');
}

/** A problem in a text file keeps its place. One in a jar cannot be shown, so it points at `origin`. */
export function dexDiagnostics(problems: readonly Problem[], subject: string, origin: Span): Diagnostic[] {
  return problems.map((problem) => {
    const hint = REMEDIES.find(([pattern]) => pattern.test(problem.message))?.[1];
    if (problem.line > 0) return toDiagnostic(problem, hint);
    const diagnostic = toDiagnostic({ ...problem, message: withoutStack(problem.message) }, hint);
    return { ...diagnostic, message: `${subject}: ${diagnostic.message}`, span: origin };
  });
}
