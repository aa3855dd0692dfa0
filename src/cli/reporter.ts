import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Diagnostic } from '../support/diagnostic.js';
import type { Log, LogEvent } from '../support/log.js';
import { formatBytes } from '../support/text.js';
import { formatDiagnostic, type Invocation } from './invocation.js';
import { LiveStatus } from './live-status.js';

export interface ReporterFlags {
  readonly verbose?: boolean;
  readonly quiet?: boolean;
  readonly explain?: boolean;
  readonly logJson?: string;
}

/** Downloads smaller than this are too many and too quick to be worth a line each. */
const NOTABLE_BYTES = 1_000_000;
/**
 * At most this many warnings are shown for one task. An old tree can have hundreds, which would bury everything else.
 */
const MAX_WARNINGS = 3;

/** Shows a command's progress on stderr: live on a terminal, and as plain lines with the elapsed time in a CI log. */
export class Reporter {
  private readonly start = performance.now();
  private readonly warningsOf = new Map<string, number>();
  private readonly live: LiveStatus | undefined;
  private readonly jsonFile: number | undefined;

  constructor(
    private readonly invocation: Invocation,
    private readonly flags: ReporterFlags = {},
  ) {
    const { stderr, env, cwd } = invocation;
    this.live =
      stderr.isTTY && !flags.quiet && env['TERM'] !== 'dumb' && !env['CI'] ? new LiveStatus(stderr) : undefined;
    if (flags.logJson !== undefined) {
      const path = resolve(cwd, flags.logJson);
      mkdirSync(dirname(path), { recursive: true });
      this.jsonFile = openSync(path, 'w');
    }
  }

  get seconds(): number {
    return (performance.now() - this.start) / 1000;
  }

  readonly log: Log = (event) => {
    if (this.jsonFile !== undefined) {
      const { action, ...params } = event;
      writeSync(this.jsonFile, `${JSON.stringify([Date.now() / 1000, action, params])}\n`);
    }
    this.live?.update(event);
    if (event.action === 'diagnostic') this.show(event.diagnostic, event.task);
    const text = this.describe(event);
    if (text !== undefined) this.say(text);
  };

  private show(diagnostic: Diagnostic, task: string | undefined): void {
    const earlier = this.warningsOf.get(task ?? '') ?? 0;
    if (task && !this.flags.verbose) this.warningsOf.set(task, earlier + 1);
    if (earlier === MAX_WARNINGS) this.write(`${task ?? ''} has more warnings; -v shows them all\n`);
    else if (earlier < MAX_WARNINGS) this.write(formatDiagnostic(diagnostic, this.invocation));
  }

  private describe(event: LogEvent): string | undefined {
    const { verbose, explain } = this.flags;
    const plain = verbose === true || !this.live;
    switch (event.action) {
      case 'info':
        return event.message;
      case 'detail':
        return verbose ? event.message : undefined;
      case 'download-start':
        if (!plain || (!verbose && (event.bytes ?? 0) < NOTABLE_BYTES)) return undefined;
        return `downloading ${event.name}${event.bytes === undefined ? '' : ` (${formatBytes(event.bytes)})`}`;
      case 'task-start':
        return explain ? `${event.task} runs because ${event.reason ?? 'it must'}` : undefined;
      case 'task-finish': {
        const { task, outcome, seconds, summary } = event;
        if (outcome === 'ran')
          return plain ? `${task} (${summary ? `${summary}, ` : ''}${seconds.toFixed(1)} s)` : undefined;
        return verbose === true || (plain && outcome === 'failed') ? `${task} ${outcome}` : undefined;
      }
      default:
        return undefined;
    }
  }

  /** Prints a line of progress, unless -q was given. */
  say(text: string): void {
    if (!this.flags.quiet) this.write(this.live ? `${text}\n` : `[${this.seconds.toFixed(1).padStart(6)}] ${text}\n`);
  }

  private write(text: string): void {
    this.live?.erase();
    this.invocation.stderr.write(text);
  }

  /** Runs a command's work, and leaves the terminal clean for what it prints next. */
  async during<T>(work: (log: Log) => Promise<T>): Promise<T> {
    try {
      return await work(this.log);
    } finally {
      this.live?.stop();
      if (this.jsonFile !== undefined) closeSync(this.jsonFile);
    }
  }
}
