import type { Span } from '../../../support/diagnostic.js';
import type { Machine } from './target.js';

/** A configure option such as `--enable-x=a,b`. */
export interface Flag {
  /** `enable` stands for `disable` too, and `with` for `without`. It is empty for a flag such as `--target`. */
  readonly kind: 'enable' | 'with' | '';
  readonly name: string;
  readonly isOn: boolean;
  readonly value: string | undefined;
}

/** What both of a tree's configure scripts start from. */
export interface ConfigureRequest {
  readonly root: string;
  readonly objdir: string;
  readonly target: Machine;
  readonly milestone: string;
  /** Of two flags for one option, the later wins. */
  readonly flags: readonly Flag[];
  /** Reads a variable of the mozconfig or of the environment. */
  readonly variable: (name: string) => string | undefined;
  /** The keys that the user set and those that follow from the target. No script changes them. */
  readonly pinned: Readonly<Record<string, string>>;
  /**
   * Reads one of the tree's files, and records that the build depends on it. Returns undefined if it does not exist.
   */
  readonly read: (file: string) => string | undefined;
  readonly typeOf: (path: string) => string | undefined;
  /** Runs a script in a real shell with these variables set, and returns the variables that it assigns or unsets. */
  readonly runShell: (
    script: string,
    variables: Readonly<Record<string, string>>,
  ) => Promise<Readonly<Record<string, string | undefined>>>;
  readonly warn: (message: string, span: Span) => void;
}

export function parseFlag(text: string): Flag | undefined {
  const [, prefix = '', name, value] = /^--(?:(enable|disable|with|without)-)?([^=]+)(?:=(.*))?$/s.exec(text) ?? [];
  const kind = prefix.endsWith('able') ? 'enable' : prefix ? 'with' : '';
  return name === undefined ? undefined : { kind, name, isOn: prefix !== 'disable' && prefix !== 'without', value };
}

/** Names the shell variable in which autoconf keeps an option. */
export function variableOf({ kind, name }: Flag): string {
  return `${kind}_${name.replaceAll('-', '_')}`;
}
