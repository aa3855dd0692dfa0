/** Lets a limited number of jobs run at a time, the most urgent first. */
export class Slots {
  private readonly waiting: { urgency: number; start: () => void }[] = [];
  private dispatching = false;

  constructor(private free: number) {}

  async run<T>(urgency: number, job: () => Promise<T>): Promise<T> {
    await new Promise<void>((start) => {
      this.waiting.push({ urgency, start });
      this.dispatchSoon();
    });
    try {
      return await job();
    } finally {
      this.free++;
      this.dispatchSoon();
    }
  }

  /**
   * Starts waiting jobs on the next turn of the event loop, so that those which a finished job has just made ready can
   * compete for its slot.
   */
  private dispatchSoon(): void {
    if (this.dispatching) return;
    this.dispatching = true;
    setImmediate(() => {
      this.dispatching = false;
      const started = this.waiting.sort((a, b) => b.urgency - a.urgency).splice(0, this.free);
      this.free -= started.length;
      for (const { start } of started) start();
    });
  }
}
