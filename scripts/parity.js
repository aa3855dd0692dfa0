// Builds the parity projects with the real Android Gradle Plugin, records the facts, and compares droidpkg's with them.
import { resolve } from 'node:path';
import { program } from 'commander';
import { execa } from 'execa';

program
  .name('npm run parity --')
  .argument('[name...]', 'projects, or the topics that hold them (default: all)')
  .requiredOption('--gradle <path>', 'the gradle command, with an SDK that has platform 35')
  .option('--changed', 'run Gradle only on projects that have no record, or that changed since')
  .parse();

const { gradle, changed } = program.opts();
const chosen = program.args.length > 0 ? ['-t', `(^|[' ])(${program.args.join('|')})([' ]|$)`] : [];
const { exitCode } = await execa('vitest', ['run', 'test/parity', '--reporter=verbose', ...chosen], {
  env: { PARITY_GRADLE: /[/\\]/.test(gradle) ? resolve(gradle) : gradle, PARITY_ALL: changed ? '' : 'true' },
  preferLocal: true,
  stdio: 'inherit',
  reject: false,
});
process.exitCode = exitCode;
