import { join } from 'node:path';
import type { Settings } from '../../frontends/config/settings.js';
import { findAdb } from '../device/adb.js';
import { fail } from '../../support/diagnostic.js';
import { writeFile } from '../../support/files.js';
import { inTemporaryFolder } from '../../support/temporary.js';
import { findJdk, jdkProgram } from '../../toolchain/jdk.js';
import { runProgram } from '../../toolchain/programs.js';
import { chooseBuildTools, findSdk } from '../../toolchain/sdk.js';
import type { Toolchain } from '../../toolchain/toolchain.js';
import type { CheckResult } from './finding.js';

export async function checkJdk({ options, env }: Settings): Promise<CheckResult> {
  const jdk = await findJdk(options.javaBinPath, env);
  const flags = (env['DROIDPKG_JAVA_OPTS'] ?? '').split(/\s+/).filter(Boolean);
  const { ok, output } = await runProgram(jdkProgram(jdk, 'java'), [...flags, '-version'], { env });
  if (!ok) {
    fail(`the JDK in ${jdk.home} does not start\n${output}`, {
      hint: 'check DROIDPKG_JAVA_OPTS and JAVA_TOOL_OPTIONS, or point JAVA_HOME at another JDK',
    });
  }
  return { summary: `${jdk.version} in ${jdk.home}` };
}

export async function checkSdk({ options, root, env }: Settings): Promise<CheckResult> {
  const sdk = await findSdk(options.androidSdk, root, env);
  const buildTools = await chooseBuildTools(sdk, options.buildToolsVersion, 0);
  if (!sdk) return { summary: 'none, and none is needed: droidpkg downloads its tools' };
  return { summary: `${sdk}, ${buildTools ? `with build-tools ${buildTools.version}` : 'with no recent build-tools'}` };
}

/** Runs aapt2, because it is the only native tool and may need a processor or C library that this machine lacks. */
export function checkAapt2({ aapt2 }: Toolchain): Promise<CheckResult> {
  return inTemporaryFolder(async (folder) => {
    const source = join(folder, 'values', 'probe.xml');
    writeFile(source, '<resources />');
    return { summary: aapt2.id, problems: await aapt2.run('compile', join(folder, 'probe.zip'), [source]) };
  });
}

/** Looks for adb without running it, since that would start its server. */
export async function checkAdb(settings: Settings): Promise<CheckResult> {
  return { summary: (await findAdb(settings)) ?? 'none; only install and test need it' };
}
