import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { findRoot } from '../../frontends/config/places.js';
import type { Invocation } from '../invocation.js';
import type { BuildFlags } from '../run-build.js';
import { addTreeFlags, positiveInteger } from '../tree-flags.js';

export function addBuild(program: Command, invocation: Invocation): void {
  const command = program
    .command('build')
    .description('build what lies in these folders, what that needs, and the APKs that hold it')
    .argument('[dir...]', 'default: the current folder')
    .optionsGroup('How to build:')
    .option('-j, --jobs <n>', 'run this many tasks at a time (default: one for each core)', positiveInteger)
    .addOption(
      new Option('--dexer <name>', 'dx reads Java 8 at most, and no lambdas').choices(['d8', 'dx']).default('d8'),
    )
    .option('--locked', 'fail if droidpkg.lock is out of date')
    .option('--keep-intermediates', 'put the outputs of every task in the objdir')
    .option('--no-daemon', 'build in this process')
    .option('--watch', 'build again whenever a file of the tree changes')
    .optionsGroup('The team cache:')
    .option('--remote-cache <url>', "a server of Bazel's HTTP cache protocol (default: DROIDPKG_REMOTE_CACHE)")
    .option('--remote-upload', 'also send it the results of the tasks that run')
    .optionsGroup('Releases:')
    .option('--bundle', 'also write an app bundle')
    .option('--keystore <file>', 'sign the release with a key of this PKCS12 or JKS file')
    .option('--key-alias <name>', "which key (default: the keystore's only one)")
    .option('--keystore-password-file <file>', 'default: the variable DROIDPKG_KEYSTORE_PASSWORD')
    .optionsGroup('What to print:')
    .option('--json', 'print the result on stdout, as one object')
    .option('--explain', 'say why each task runs')
    .option('--report <file>', 'write an HTML page of where the time and the bytes went')
    .option('--log-json <file>', 'write every event as a line of [time, action, params]')
    .option('--profile <file>', 'write a Chrome trace, and print the critical path')
    .option('-v, --verbose', 'say more')
    .option('-q, --quiet', 'print only warnings and errors')
    .addHelpText('after', '\nExample:\n  droidpkg build mobile/android --abi x86');
  const treeOptions = addTreeFlags(command, invocation);
  command.action(async (dirs: string[], flags: BuildFlags) => {
    const tree = treeOptions(dirs);
    if (flags.keystore !== undefined && !tree.release && tree.variant === undefined)
      command.error('error: --keystore needs --release');
    const { cwd, handOver } = invocation;
    const folders = dirs.map((dir) => resolve(cwd, dir));
    const root = findRoot(folders.length > 0 ? folders : [cwd], cwd);
    if (flags.watch) {
      const { watchAndBuild } = await import('../watch.js');
      await watchAndBuild(root, tree, flags, invocation);
      return;
    }
    invocation.exitCode = await handOver?.(root);
    if (invocation.exitCode !== undefined) return;
    const { runBuildCommand } = await import('../run-build.js');
    await runBuildCommand(tree, flags, invocation);
  });
}
