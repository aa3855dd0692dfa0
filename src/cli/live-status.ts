import type { LogEvent } from '../support/log.js';
import { formatBytes } from '../support/text.js';
import type { Stream } from './invocation.js';

const FRAME_MS = 100;
const BAR_WIDTH = 24;
const MAX_LINES = 8;

function bar(done: number, total: number): string {
  const filled = Math.round(Math.min(1, done / total) * BAR_WIDTH);
  return `[${'='.repeat(filled)}${' '.repeat(BAR_WIDTH - filled)}]`;
}

/**
 * Shows progress by redrawing the last few lines of a terminal. A command that ends before the first frame shows
 * nothing.
 */
export class LiveStatus {
  private readonly running = new Map<string, number>();
  private readonly downloads = new Map<string, { received: number; bytes: number | undefined }>();
  private readonly timer = setInterval(() => this.draw(), FRAME_MS).unref();
  private total = 0;
  private done = 0;
  private drawn = 0;

  constructor(private readonly stream: Stream) {}

  update(event: LogEvent): void {
    if (event.action === 'build-start') this.total = event.tasks;
    else if (event.action === 'task-start') this.running.set(event.task, performance.now());
    else if (event.action === 'task-finish') {
      this.running.delete(event.task);
      this.done = Math.min(this.total, this.done + 1);
    } else if (event.action === 'download-start') this.downloads.set(event.name, { received: 0, bytes: event.bytes });
    else if (event.action === 'download-progress')
      this.downloads.set(event.name, { bytes: this.downloads.get(event.name)?.bytes, received: event.received });
    else if (event.action === 'download-finish') this.downloads.delete(event.name);
  }

  private draw(): void {
    const lines = [
      ...(this.total > 0 ? [`${bar(this.done, this.total)} ${this.done} of ${this.total} tasks`] : []),
      ...[...this.downloads].map(
        ([name, { received, bytes }]) =>
          `${bytes ? `${bar(received, bytes)} ` : ''}${formatBytes(received)} of ${name}`,
      ),
      ...[...this.running].map(([task, start]) => `  ${task} ${((performance.now() - start) / 1000).toFixed(1)} s`),
    ].slice(0, MAX_LINES);
    // Lines are cut to the terminal's width, because a wrapped line could not be erased.
    const width = Math.max(20, this.stream.columns ?? 80) - 1;
    this.stream.write(this.eraser() + lines.map((line) => `${line.slice(0, width)}\n`).join(''));
    this.drawn = lines.length;
  }

  private eraser(): string {
    return this.drawn > 0 ? `\x1b[${this.drawn}A\x1b[J` : '';
  }

  erase(): void {
    this.stream.write(this.eraser());
    this.drawn = 0;
  }

  stop(): void {
    clearInterval(this.timer);
    this.erase();
  }
}
