import type { Diagnostic } from '../support/diagnostic.js';
import type { Environment } from '../support/log.js';
import { renderDiagnostic } from '../support/render-diagnostic.js';
import { decodeText } from '../support/text.js';
import type { ToolProcesses } from '../toolchain/processes.js';
import { annotationFor } from './annotation.js';

export interface Stream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** The folder, environment and streams of one command, which in a daemon are the client's. */
export interface Invocation {
  /** The current folder, which `-C` changes. */
  cwd: string;
  readonly env: Environment;
  readonly stdout: Stream;
  readonly stderr: Stream;
  /**
   * This is set if the process outlives the command. It holds the signal that cancels a build, and the tools to reuse.
   */
  readonly host?: { readonly signal: AbortSignal; readonly processes: ToolProcesses };
  /** Offers the build to a daemon. Returns the exit status, or undefined if this process must run the build. */
  readonly handOver?: (root: string) => Promise<number | undefined>;
  /** A command sets this instead of throwing if it has already printed why it failed. */
  exitCode?: number;
}

export async function standardInput(): Promise<string> {
  const { buffer } = await import('node:stream/consumers');
  return decodeText(await buffer(process.stdin), '-');
}

export function usesColor({ env, stderr }: Invocation): boolean {
  return Boolean(stderr.isTTY) && !env['NO_COLOR'] && env['TERM'] !== 'dumb';
}

export function formatDiagnostic(diagnostic: Diagnostic, invocation: Invocation): string {
  const { cwd, env } = invocation;
  return annotationFor(diagnostic, cwd, env) + renderDiagnostic(diagnostic, { cwd, color: usesColor(invocation) });
}
