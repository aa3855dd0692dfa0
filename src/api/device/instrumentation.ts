/** How one test method ended. `failed` is an assertion or an exception; `broken` is a crash or a time-out. */
export interface TestResult {
  readonly className: string;
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'broken' | 'skipped';
  readonly seconds: number;
  /** The stack trace of a failure, or the reason why the test was skipped or broken. */
  readonly detail?: string;
}

/** These are the values of INSTRUMENTATION_STATUS_CODE that InstrumentationTestRunner and AndroidJUnitRunner send. */
const STARTED = 1;
const ENDINGS: Readonly<Record<number, TestResult['status']>> = {
  0: 'passed',
  [-1]: 'failed',
  [-2]: 'failed',
  [-3]: 'skipped',
  [-4]: 'skipped',
};

/** A runner finishes with Activity.RESULT_OK whether or not its tests passed. */
const FINISHED = -1;

/**
 * Parses the output of `am instrument -r`. That is a series of bundles, each made of `key=value` pairs and ended by a
 * code. A value may span several lines.
 */
export class InstrumentationReader {
  private bundle = new Map<string, string>();
  private key: string | undefined;
  private running: { className: string; name: string; start: number } | undefined;
  private announced = 0;
  private ended = 0;
  private anyFailed = false;
  private finished = false;
  private fault: string | undefined;
  private lastLine = '';

  constructor(private readonly onResult: (result: TestResult) => void) {}

  /** Parses one line. Returns true if it ended a bundle, which shows that the run is making progress. */
  readonly readLine = (line: string): boolean => {
    const [, kind, text = ''] =
      /^INSTRUMENTATION_(STATUS_CODE|STATUS|RESULT|CODE|FAILED|ABORTED): (.*)/s.exec(line) ?? [];
    if (kind === undefined && !line.startsWith('onError: commandError=')) {
      if (this.key !== undefined) this.bundle.set(this.key, `${this.bundle.get(this.key) ?? ''}\n${line}`);
      if (line.trim()) this.lastLine = line;
    } else if (kind === 'STATUS' || kind === 'RESULT') {
      const [key = '', ...value] = text.split('=');
      this.bundle.set((this.key = key), value.join('='));
    } else if (kind !== undefined) {
      if (kind === 'STATUS_CODE') this.status(Number(text));
      else if (kind === 'CODE') this.finish(Number(text));
      else this.fault ??= kind === 'FAILED' ? `cannot start ${text}` : text;
      [this.bundle, this.key, this.lastLine] = [new Map<string, string>(), undefined, ''];
      return true;
    }
    return false;
  };

  private status(code: number): void {
    const [className, name, stack, total] = ['class', 'test', 'stack', 'numtests'].map((key) => this.bundle.get(key));
    this.fault ??= this.bundle.get('Error');
    this.announced = Number(total ?? this.announced);
    // A test may send status bundles of its own, which name no class or method.
    if (className === undefined || name === undefined) return;
    const status = ENDINGS[code];
    if (code === STARTED) this.running = { className, name, start: performance.now() };
    else if (status) this.report({ className, name }, status, stack?.trimEnd());
  }

  private report(test: Pick<TestResult, 'className' | 'name'>, status: TestResult['status'], detail?: string): void {
    const seconds = this.running ? Math.round(performance.now() - this.running.start) / 1000 : 0;
    this.running = undefined;
    this.ended++;
    this.anyFailed ||= status === 'failed';
    this.onResult({ className: test.className, name: test.name, status, seconds, detail });
  }

  private finish(code: number): void {
    const [short, long, stream = ''] = ['shortMsg', 'longMsg', 'stream'].map((key) => this.bundle.get(key)?.trim());
    this.finished = true;
    if (code !== FINISHED || short) this.fault ??= long ?? short ?? (stream || `the runner ended with code ${code}`);
    // A failure outside any test, such as in loading the classes, appears only in the summary.
    else if (!this.anyFailed && /^FAILURES!!!|Fatal exception when running tests|Test run aborted/m.test(stream))
      this.fault ??= stream;
  }

  /** Call this when adb has exited. It returns what went wrong with the run as a whole, if anything did. */
  end(interruption?: string): string | undefined {
    const cutOff = this.finished ? undefined : `the output ended early\n${this.lastLine}`.trim();
    const fault = this.fault ?? interruption ?? cutOff;
    if (this.running) this.report(this.running, 'broken', fault ?? 'it never ended');
    const left = this.announced - this.ended;
    const rest = left > 0 ? `${left} of ${this.announced} tests did not run` : undefined;
    return [fault, rest].filter(Boolean).join('\n') || undefined;
  }
}
