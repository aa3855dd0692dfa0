import { type Command, InvalidArgumentError, Option } from 'commander';
import type { TreeOptions } from '../api/project.js';
import { CONFIGURE_OPTIONS } from '../frontends/config/configure-options.js';
import type { Invocation } from './invocation.js';

interface TreeFlags {
  readonly objdir?: string;
  readonly offline?: boolean;
  readonly abi?: string[];
  readonly release?: boolean;
  readonly variant?: string;
  readonly P?: Record<string, string>;
}

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number, 1 or more.');
  return Number(text);
}

function addProperty(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name = '', ...value] = text.split('=');
  return { ...earlier, [name]: value.join('=') };
}

/** Adds the flags of a command that reads a tree. Returns a function that turns the parsed flags into options. */
export function addTreeFlags(command: Command, invocation: Invocation): (dirs: readonly string[]) => TreeOptions {
  command
    .optionsGroup('What to read:')
    .option('--release', 'the release: optimised, shrunk if it has rules, and signed with your key')
    .option('--variant <name>', 'this variant of a Gradle project, such as freeDebug')
    .option('-P <name=value>', 'a property for a Gradle or an Ant project', addProperty)
    .option('--abi <list>', 'only these ABIs, separated by commas', (list) => list.split(',').filter(Boolean))
    .option('--objdir <dir>', 'where results go (default: obj-android in the root)')
    .option('--offline', 'download nothing')
    .optionsGroup('As in a mozconfig:');
  // These options are kept in the order given, because the later of two that contradict each other wins.
  const configureOptions: string[] = [];
  for (const { flag, value, description, hidden } of CONFIGURE_OPTIONS) {
    const option = new Option(value ? `${flag} <${value}>` : flag, description).hideHelp(hidden ?? false);
    command
      .addOption(option)
      .on(`option:${option.name()}`, (given?: string) =>
        configureOptions.push(value ? `${flag}=${given ?? ''}` : flag),
      );
  }
  return (dirs) => {
    const { objdir, offline, abi: abis, release, variant, P: properties } = command.opts<TreeFlags>();
    return {
      cwd: invocation.cwd,
      env: invocation.env,
      dirs,
      objdir,
      offline,
      abis,
      release,
      variant,
      properties,
      configureOptions,
    };
  };
}
