import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import type { Dependencies, Explanation } from '../../api/deps.js';
import { diagnosticsOf } from '../../support/diagnostic.js';
import { writeAtomically } from '../../support/files.js';
import type { Invocation } from '../invocation.js';
import { Reporter, type ReporterFlags } from '../reporter.js';
import { addTreeFlags } from '../tree-flags.js';

interface Flags extends ReporterFlags {
  readonly why?: string;
  readonly update?: boolean;
  readonly locked?: boolean;
  readonly sbom?: string | true;
  readonly json?: boolean;
}

const asJson = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

export function addDeps(program: Command, invocation: Invocation): void {
  const command = program
    .command('deps')
    .description('print the tree of Maven libraries, and bring droidpkg.lock up to date')
    .argument('[dir...]', 'default: the current folder')
    .option('--why <library>', 'explain the version of group:name, or of each library with this in its name')
    .addOption(
      new Option('--update', 'move ranges and snapshots to the newest, and print what changed').conflicts('locked'),
    )
    .option('--locked', 'fail if droidpkg.lock is out of date')
    .addOption(
      new Option('--sbom [file]', 'write a CycloneDX bill of materials (default: to standard output)').conflicts('why'),
    )
    .option('--json', 'print one object')
    .option('-v, --verbose', 'name every download')
    .option('-q, --quiet', 'show no progress')
    .addHelpText('after', '\nExample:\n  droidpkg deps --why androidx.core:core');
  const treeOptions = addTreeFlags(command, invocation);
  command.action(async (dirs: string[], flags: Flags) => {
    const { why, update, locked, sbom, json } = flags;
    const { cycloneDx, dependencies, explainLibrary } = await import('../../api/deps.js');
    const { formatChanges, formatExplanations, formatTrees } = await import('../deps-text.js');
    const { stdout, cwd } = invocation;
    const read = async (): Promise<[Dependencies, Explanation[] | undefined]> => {
      const result = await new Reporter(invocation, flags).during((log) =>
        dependencies({ ...treeOptions(dirs), update, locked, log }),
      );
      return [result, why === undefined ? undefined : explainLibrary(result.graphs, why)];
    };
    const [result, explanations] = await read().catch((thrown: unknown) => {
      if (json) stdout.write(asJson({ ok: false, errors: diagnosticsOf(thrown), graphs: [], changes: [] }));
      throw thrown;
    });
    const bill = sbom && asJson(cycloneDx(result.project, result.graphs));
    if (bill && sbom !== true) writeAtomically(resolve(cwd, sbom), bill);

    if (bill && sbom === true) stdout.write(bill);
    else if (json) stdout.write(asJson({ ok: true, ...result, explanations }));
    else if (explanations) stdout.write(formatExplanations(explanations));
    else if (update) stdout.write(formatChanges(result.changes));
    else if (!bill) stdout.write(formatTrees(result.graphs));
  });
}
