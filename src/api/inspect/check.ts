import { type Diagnostic, error } from '../../support/diagnostic.js';
import type { Log } from '../../support/log.js';
import type { Toolchain } from '../../toolchain/toolchain.js';
import type { Artifact } from './artifact.js';
import { checkCode } from './check-code.js';
import { checkInstall, checkSameKey } from './check-install.js';
import { checkNativeLibraries } from './check-native.js';
import { componentsOf, declarationsOf } from './declarations.js';

/** Finds problems that would make an artifact fail at install or launch. A test APK's app is looked for in `all`. */
export async function checkArtifact(
  artifact: Artifact,
  all: readonly Artifact[],
  tools: Toolchain,
  log: Log,
): Promise<Diagnostic[]> {
  const { path, format, manifest, code } = artifact;
  const declarations = declarationsOf(manifest, format === 'aar');
  const target = declarations.instrumentations.map(({ targetPackage }) => targetPackage)[0] ?? declarations.package;
  const isTest = target !== declarations.package;
  const app = all.find((other) => isTest && other.format === 'apk' && other.manifest.attributes['package'] === target);

  const damaged = code.flatMap(({ name, fault }) =>
    fault === undefined ? [] : error(`${name} is damaged: ${fault}`, { hint: 'build it again' }),
  );
  const skipReason = [
    format === 'aar' && 'an AAR does not hold its dependencies',
    manifest.attributes['split'] !== undefined && 'it is one split of an app',
    componentsOf(manifest).length === 0 && 'it declares no component, so other code must load it',
    isTest && !app && `name the APK of ${target} too`,
    [artifact, app].some((one) => one?.code.some(({ fault }) => fault !== undefined)) && 'some of it is damaged',
  ].find(Boolean);
  if (skipReason) log({ action: 'info', message: `the code of ${path} is not checked: ${skipReason}` });

  return [
    ...damaged,
    ...(format === 'aar' ? [] : checkInstall(artifact, declarations)),
    ...(app ? checkSameKey(artifact, app) : []),
    ...checkNativeLibraries(artifact, declarations),
    ...(skipReason ? [] : await checkCode(artifact, declarations, app, tools)),
  ].map((diagnostic) => ({ ...diagnostic, span: { file: path } }));
}
