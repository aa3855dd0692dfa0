import { resolve } from 'node:path';
import { Command, CommanderError } from 'commander';
import { diagnosticsOf, error, fail } from '../support/diagnostic.js';
import { isFolder } from '../support/files.js';
import { VERSION } from '../support/version.js';
import { annotationFor } from './annotation.js';
import { addPreprocess } from './commands/preprocess.js';
import { addAar } from './commands/aar.js';
import { addBuild } from './commands/build.js';
import { addCache } from './commands/cache.js';
import { addClobber, addConfigure } from './commands/configure.js';
import { addRetrace } from './commands/retrace.js';
import { addDeps } from './commands/deps.js';
import { addDaemon } from './commands/daemon.js';
import { addDex } from './commands/dex.js';
import { addFileInfo } from './commands/file-info.js';
import { addDoctor } from './commands/doctor.js';
import { addInit } from './commands/init.js';
import { addInstall } from './commands/install.js';
import { addInspect } from './commands/inspect.js';
import { addBackend } from './commands/backend.js';
import { addJni } from './commands/jni.js';
import { addImport } from './commands/import.js';
import { addTest } from './commands/test.js';
import { addVersionCode } from './commands/versioncode.js';
import { formatDiagnostic, type Invocation } from './invocation.js';

/** Each function adds its commands. An action imports its code only when it runs, so that start-up stays short. */
const COMMANDS: readonly ((program: Command, invocation: Invocation) => void)[] = [
  addInit,
  addBuild,
  addInstall,
  addDoctor,
  addConfigure,
  addClobber,
  addDeps,
  addTest,
  addFileInfo,
  addBackend,
  addJni,
  addInspect,
  addRetrace,
  addPreprocess,
  addAar,
  addDex,
  addVersionCode,
  addCache,
  addDaemon,
  addImport,
];

/** Runs one command line. The exit status is 0 for success, 1 if the work or its input failed, 2 for wrong usage. */
export async function run(args: readonly string[], invocation: Invocation): Promise<number> {
  const program = new Command('droidpkg')
    .description('Builds signed Android APKs from a source tree, without Gradle and without an SDK.')
    .version(VERSION)
    .option('-C <dir>', 'run as if started in this folder')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => invocation.stdout.write(text),
      writeErr: (text) => invocation.stderr.write(text),
      outputError: (text, write) =>
        write(annotationFor(error(text.trim().replace(/^error: /, '')), invocation.cwd, invocation.env) + text),
    })
    .showHelpAfterError('  hint: add --help to see the usage')
    .addHelpText('after', '\nExample:\n  droidpkg init notes\n  droidpkg -C notes build')
    .exitOverride()
    .on('option:C', (dir: string) => {
      const cwd = resolve(invocation.cwd, dir);
      if (!isFolder(cwd)) fail(`-C ${dir}: there is no such folder`);
      invocation.cwd = cwd;
    });
  for (const add of COMMANDS) add(program, invocation);

  try {
    await program.parseAsync(args, { from: 'user' });
    return invocation.exitCode ?? 0;
  } catch (thrown) {
    if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : 2;
    if (invocation.host?.signal.aborted) return 1;
    for (const diagnostic of diagnosticsOf(thrown)) invocation.stderr.write(formatDiagnostic(diagnostic, invocation));
    return 1;
  }
}
