import { type Command, Option } from 'commander';
import { parseDefine } from '../../formats/preprocessor-flags.js';
import { formatDiagnostic, type Invocation, standardInput } from '../invocation.js';

interface Flags {
  readonly F?: string[];
  readonly I?: string[];
  readonly marker?: string;
  readonly output?: string;
  readonly depend?: string;
}

const append = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addPreprocess(program: Command, invocation: Invocation): void {
  // -D and -U apply in the order in which they are given, so they share one map.
  const defines = new Map<string, string | boolean>();
  program
    .command('preprocess')
    .description("run Mozilla's preprocessor over files")
    .argument('[file...]', 'read in turn into one output (default: standard input)')
    .option('-D <name[=value]>', 'define a variable, as 1 if it has no value')
    .on('option:D', (text: string) => defines.set(...parseDefine(text)))
    .option('-U <name>', 'undefine a variable')
    .on('option:U', (name: string) => defines.set(name, false))
    .option('-F <filter>', 'turn on substitution, attemptSubstitution, emptyLines, slashslash or spaces', append)
    .option('-I <file>', 'read this file first', append)
    .option('--marker <text>', 'what starts a directive (default: #)')
    .option('-o, --output <file>', 'write here, not to standard output')
    .option('--depend <file>', 'write a make rule that lists the files read; needs -o')
    .addOption(new Option('--silence-missing-directive-warnings').hideHelp())
    .addHelpText(
      'after',
      '\nExample:\n  droidpkg preprocess -F substitution -DPACKAGE=org.example AndroidManifest.xml.in',
    )
    .action(async (files: string[], { F: filters, I: first = [], marker, output, depend }: Flags, command: Command) => {
      if (depend !== undefined && output === undefined) command.error('error: --depend needs -o');
      const { preprocess, preprocessToFile } = await import('../../api/preprocess.js');
      const inputs = [...first, ...(files.length > 0 ? files : [{ file: '-', text: await standardInput() }])];
      const request = { inputs, defines: Object.fromEntries(defines), filters, marker, root: invocation.cwd };
      const result = output === undefined ? preprocess(request) : preprocessToFile({ ...request, output, depend });
      for (const warning of result.warnings) invocation.stderr.write(formatDiagnostic(warning, invocation));
      if (output === undefined) invocation.stdout.write(result.text);
    });
}
