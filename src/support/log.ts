import type { Diagnostic } from './diagnostic.js';

/** How a task ended: it ran, its outputs came from a cache, they were already up to date, or it failed. */
export type Outcome = 'ran' | 'cached' | 'up-to-date' | 'failed';

/** An event during a command. `--log-json` writes each event as `[time, action, params]`. */
export type LogEvent =
  | { readonly action: 'info'; readonly message: string }
  /** A detail is shown only with -v. */
  | { readonly action: 'detail'; readonly message: string }
  | { readonly action: 'diagnostic'; readonly diagnostic: Diagnostic; readonly task?: string }
  | { readonly action: 'download-start'; readonly name: string; readonly bytes: number | undefined }
  | { readonly action: 'download-progress'; readonly name: string; readonly received: number }
  | { readonly action: 'download-finish'; readonly name: string; readonly ok: boolean }
  | { readonly action: 'jvm-start'; readonly pid: number | undefined }
  | { readonly action: 'build-start'; readonly tasks: number }
  | { readonly action: 'task-start'; readonly task: string; readonly reason?: string }
  | {
      readonly action: 'task-finish';
      readonly task: string;
      readonly outcome: Outcome;
      readonly seconds: number;
      readonly summary?: string;
    }
  | { readonly action: 'build-finish'; readonly ok: boolean };

export type Log = (event: LogEvent) => void;

/**
 * Environment variables are passed down rather than read from `process.env`, so that one daemon can serve many clients.
 */
export type Environment = Readonly<Record<string, string | undefined>>;
