import { shell, shellCommand } from './adb.js';
import type { Device } from './device.js';
import { InstrumentationReader, type TestResult } from './instrumentation.js';

export interface TestRequest {
  readonly package: string;
  readonly runner: string;
  readonly targetPackage: string;
  /** Each item is a class or `class#method`. If this is undefined, the runner runs every test that it finds. */
  readonly classes: readonly string[] | undefined;
  /** Extra arguments for the runner. */
  readonly arguments: Readonly<Record<string, string>>;
  /** The time limit for one test. */
  readonly seconds: number;
}

/** Before Android 7, adb takes commands of up to 1,024 bytes. On later devices, Windows's command line is the limit. */
function longestCommand({ sdk }: Device): number {
  return sdk < 24 ? 1000 : 16_000;
}

function commandFor({ package: id, runner, arguments: extra }: TestRequest, classes: readonly string[]): string[] {
  const all = { ...extra, ...(classes.length > 0 && { class: classes.join(',') }) };
  return ['am', 'instrument', '-w', '-r', ...Object.entries(all).flatMap((pair) => ['-e', ...pair]), `${id}/${runner}`];
}

function commandsFor(request: TestRequest, limit: number): string[][] {
  const batches: string[][] = request.classes ? [] : [[]];
  for (const name of request.classes ?? []) {
    const last = batches.at(-1);
    if (last && Buffer.byteLength(shellCommand(commandFor(request, [...last, name]))) <= limit) last.push(name);
    else batches.push([name]);
  }
  return batches.map((classes) => commandFor(request, classes));
}

/** Runs an installed test APK. Test results go to `onResult`, and crashes and time-outs are returned. */
export async function runInstrumentation(
  device: Device,
  request: TestRequest,
  onResult: (result: TestResult) => void,
): Promise<string[]> {
  const { seconds, targetPackage } = request;
  const faults: string[] = [];
  for (const command of commandsFor(request, longestCommand(device))) {
    const reader = new InstrumentationReader(onResult);
    const { timedOut } = await shell(device.adb, command, { seconds, onLine: reader.readLine });
    // The tests run in the app's process, which would keep running after adb is killed.
    if (timedOut) await shell(device.adb, ['am', 'force-stop', targetPackage]);
    const fault = reader.end(timedOut ? `timed out after ${seconds} s` : undefined);
    if (fault !== undefined) faults.push(fault);
  }
  return faults;
}
