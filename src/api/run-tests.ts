import { dirname, join, resolve } from 'node:path';
import { isAntTree } from '../frontends/ant/detect.js';
import { type Device, type DeviceFacts, findDevice } from './device/device.js';
import { describeFailure } from './device/failure.js';
import type { TestResult } from './device/instrumentation.js';
import { junitXml, type Suite } from './device/junit.js';
import { runInstrumentation } from './device/run-tests.js';
import {
  checkFilters,
  classesToRun,
  applyExpectedFailure,
  selectApks,
  type Selection,
  sourcesOf,
  manifestResults,
} from './device/test-plan.js';
import { isGradleProject } from '../frontends/gradle/is-gradle-project.js';
import { type Artifact, readArtifact } from './inspect/artifact.js';
import { declarationsOf } from './inspect/declarations.js';
import { isAbi } from '../model/abi.js';
import { required, unique } from '../support/collections.js';
import { error, fail } from '../support/diagnostic.js';
import { isFile, remove, writeAtomically } from '../support/files.js';
import { isInside } from '../support/paths.js';
import { processorOf } from './testing/mozinfo.js';
import { resolveTests } from './testing/resolve.js';
import { build, type BuiltApk } from './build.js';
import { factsOf, installable, installEach } from './install.js';
import { listTests, type ListTestsOptions } from './list-tests.js';
import { logOf, settingsOf } from './project.js';
import type { KeyOptions } from './release-key.js';
import { withTools } from './with-tools.js';

export type { TestResult };

export interface RunTestsOptions extends Omit<ListTestsOptions, 'flavor'>, KeyOptions {
  /** The device's serial number. The default is ANDROID_SERIAL, or else the only device. */
  readonly device?: string;
  /** Only these tests run. Each is a class, with or without its package, and an optional `#method`. */
  readonly classes?: readonly string[];
  /** Extra arguments for the runner, as `am instrument -e` takes them. */
  readonly arguments?: Readonly<Record<string, string>>;
  /** The time limit for one test, in seconds. The default is 300. */
  readonly timeout?: number;
  /** The JUnit XML file to write. The default is dist/test-results/junit.xml in the objdir. */
  readonly junit?: string;
  /** This is called with each test's result as soon as it ends. */
  readonly onResult?: (result: TestResult) => void;
}

export interface TestRun {
  /** This is true if no test failed, and nothing crashed or timed out. */
  readonly ok: boolean;
  readonly device: DeviceFacts;
  readonly suites: readonly Suite[];
  readonly junit: string;
}

const DEFAULT_TIMEOUT = 300;

interface BuiltSelection extends Selection {
  readonly artifact: Artifact;
}

function classesOf({ code }: Artifact): string[] {
  return code.flatMap(({ classes }) => classes.map(({ name }) => name));
}

/**
 * Returns the runner's sharding arguments. They are needed for `--chunk` only if there is no test manifest to divide.
 */
function shardArguments({ chunk }: RunTestsOptions, { listed, module }: Selection, runner: string): object {
  if (!chunk || listed) return {};
  if (runner.startsWith('android.test.')) {
    fail(`${runner} cannot divide the tests of ${module.name} into chunks`, {
      span: module.origin,
      hint: 'list them in a test manifest, or use androidx.test:runner',
    });
  }
  return { numShards: String(chunk.total), shardIndex: String(chunk.index - 1) };
}

async function runSuite(
  device: Device,
  selection: BuiltSelection,
  apks: readonly BuiltApk[],
  options: RunTestsOptions,
): Promise<Suite> {
  const { module, artifact, listed = [] } = selection;
  const { classes: filters = [], timeout = DEFAULT_TIMEOUT, chunk } = options;
  const log = logOf(options);
  const [seen, results, faults]: [TestResult[], TestResult[], string[]] = [[], [], []];
  const record = (result: TestResult): void => {
    results.push(result);
    options.onResult?.(result);
    if (result.status === 'failed')
      log({ action: 'diagnostic', diagnostic: describeFailure(result, sourcesOf(module)) });
  };

  const classes = classesToRun(selection, filters, classesOf(artifact));
  if (classes?.length !== 0) {
    const { package: id, instrumentations } = declarationsOf(artifact.manifest);
    const { runner, targetPackage } = required(instrumentations[0], `the instrumentation of ${id}`);
    const extra = {
      ...module.testRunnerArguments,
      ...shardArguments(options, selection, runner),
      ...options.arguments,
    };
    const pair = unique([targetPackage, id]).flatMap((wanted) => apks.filter((apk) => apk.package === wanted));
    await installEach(device, pair.map(installable), log);
    const request = { package: id, runner, targetPackage, classes, arguments: extra, seconds: timeout };
    const onResult = (result: TestResult): void => {
      seen.push(result);
      record(applyExpectedFailure(listed, result));
    };
    faults.push(...(await runInstrumentation(device, request, onResult)));
    if (seen.length + faults.length === 0 && !chunk) faults.push('the runner found no test');
  }
  if (filters.length === 0) manifestResults(listed, seen).forEach(record);
  for (const fault of faults) {
    const hint = fault.startsWith('timed out')
      ? 'allow more with --timeout'
      : "the device's log says more: adb logcat -d";
    log({ action: 'diagnostic', diagnostic: error(`${module.name}: ${fault}`, { hint }) });
  }
  return { name: module.name, results, faults };
}

/**
 * Builds, installs and runs the instrumentation tests in `paths`. A failed test makes `ok` false and does not throw.
 */
export async function runTests(given: RunTestsOptions = {}): Promise<TestRun> {
  const paths = (given.paths?.length ? given.paths : ['.']).map((path) => resolve(given.cwd ?? '', path));
  const dirs = paths.map((path) => (isFile(path) ? dirname(path) : path));
  const settings = await settingsOf({ ...given, dirs, log: undefined });
  const junit = resolve(given.cwd ?? '', given.junit ?? join(settings.objdir, 'dist', 'test-results', 'junit.xml'));
  // The old results are removed first, so that they are not mistaken for those of a run that fails to start.
  if (isFile(junit)) remove(junit);
  const device = await findDevice(settings, given.device);

  const variant = (given.variant ?? (given.release ? 'release' : 'debug')).replace(/(AndroidTest)?$/, 'AndroidTest');
  const options = isGradleProject(settings.root) ? { ...given, variant } : given;
  const facts = { android_version: String(device.sdk), ...processorOf(device.abis.find(isAbi)), ...options.mozinfo };
  const { tests: chosen, mozinfo, loaded } = await listTests({ ...options, mozinfo: facts, log: undefined });
  const { project } = loaded;
  const listedOnly = options.subsuite !== undefined || Boolean(options.tags?.length);
  const selections = selectApks(project, { all: resolveTests(project, mozinfo), chosen }, { paths, listedOnly });
  if (selections.length === 0 && !options.chunk)
    fail('there is no test to run here', { hint: 'name a folder that has a test APK, or drop a filter' });

  const suites: Suite[] = [];
  if (selections.length > 0) {
    const needed = project.modules.filter(({ id }) =>
      selections.some(({ module }) => [module.id, module.testTarget].includes(id)),
    );
    // The app of an Ant test project may lie outside the root. It is built with its tests.
    const folders = needed
      .map(({ folder }) => folder)
      .filter((folder) => !isAntTree(settings) || isInside(settings.root, folder));
    const { apks } = await build({ ...options, dirs: unique(folders) });
    const built = await withTools({ ...options, dirs }, (tools) =>
      Promise.all(
        selections.map(async (selection) => {
          const { applicationId } = selection.module;
          const { path } = required(
            apks.find((apk) => apk.package === applicationId),
            applicationId,
          );
          return { ...selection, artifact: await readArtifact(path, tools) };
        }),
      ),
    );
    checkFilters(
      options.classes ?? [],
      built.flatMap(({ artifact }) => classesOf(artifact)),
    );
    for (const selection of built) suites.push(await runSuite(device, selection, apks, options));
    if (!options.chunk && suites.every(({ results, faults }) => results.length + faults.length === 0))
      fail('the filters leave no test to run', { hint: 'droidpkg test --list shows what the manifests list' });
  }
  writeAtomically(junit, junitXml(suites, device.serial));
  const ok = suites.every(
    ({ results, faults }) =>
      faults.length === 0 && results.every(({ status }) => ['passed', 'skipped'].includes(status)),
  );
  return { ok, device: factsOf(device), suites, junit };
}
