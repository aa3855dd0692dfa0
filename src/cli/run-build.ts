import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { build, type BuildOptions, type BuildResult } from '../api/build.js';
import { chromeTrace } from '../api/profile.js';
import type { TreeOptions } from '../api/project.js';
import { diagnosticsOf } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { displayPath } from '../support/render-diagnostic.js';
import { count, formatBytes } from '../support/text.js';
import { interruptibly } from './interrupts.js';
import type { Invocation } from './invocation.js';
import { describeCriticalPath } from './profile-text.js';
import { Reporter, type ReporterFlags } from './reporter.js';

type PassedOn =
  | 'jobs'
  | 'dexer'
  | 'locked'
  | 'keepIntermediates'
  | 'bundle'
  | 'keystore'
  | 'keyAlias'
  | 'keystorePasswordFile'
  | 'remoteCache'
  | 'remoteUpload';

export interface BuildFlags extends ReporterFlags, Pick<BuildOptions, PassedOn> {
  readonly json?: boolean;
  readonly profile?: string;
  readonly report?: string;
  readonly watch?: boolean;
}

export async function runBuildCommand(tree: TreeOptions, flags: BuildFlags, invocation: Invocation): Promise<void> {
  const { jobs, dexer, locked, keepIntermediates, bundle, keystore, keyAlias, keystorePasswordFile, explain } = flags;
  const options = {
    ...tree,
    jobs,
    dexer,
    locked,
    keepIntermediates,
    bundle,
    keystore,
    keyAlias,
    keystorePasswordFile,
    explain,
    remoteCache: flags.remoteCache,
    remoteUpload: flags.remoteUpload,
  };
  const printJson = (value: object): unknown =>
    flags.json && invocation.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
  const origin = performance.now();
  const reporter = new Reporter(invocation, flags);
  try {
    const buildWith = (host: Pick<BuildOptions, 'signal' | 'processes'>): Promise<BuildResult> =>
      reporter.during(async (log) => {
        if (flags.report === undefined) return build({ ...options, ...host, log });
        const { buildWithReport } = await import('../api/report.js');
        return buildWithReport(flags.report, { ...options, ...host, log });
      });
    const { host } = invocation;
    const result = await (host ? buildWith(host) : interruptibly((signal) => buildWith({ signal })));
    const { apks, files, tasks, timeline } = result;
    if (flags.profile !== undefined) {
      writeFile(resolve(invocation.cwd, flags.profile), JSON.stringify(chromeTrace(timeline, origin)));
      invocation.stderr.write(describeCriticalPath(timeline, origin));
    }
    printJson({ ok: true, apks, files, tasks });
    summarize(result, reporter, invocation);
  } catch (thrown) {
    printJson({
      ok: false,
      errors: diagnosticsOf(thrown),
      apks: [],
      files: [],
      tasks: { ran: [], cached: [], restored: [] },
    });
    throw thrown;
  }
}

function summarize({ apks, files, tasks }: BuildResult, reporter: Reporter, { cwd }: Invocation): void {
  const describe = (path: string, more = ''): void =>
    reporter.say(`${displayPath(path, cwd)} (${formatBytes(statSync(path).size)}${more})`);
  // Jars are not listed if an APK was built, since they are only steps towards it.
  const others = files.filter((path) => apks.length === 0 || !path.endsWith('.jar'));
  const archives = others.filter((path) => /\.(jar|aar|aab|xpi)$/.test(path));
  for (const path of archives) describe(path);
  if (others.length > archives.length)
    reporter.say(`${count(others.length - archives.length, 'other file')}, which --json lists`);
  for (const { path, versionCode } of apks) describe(path, versionCode === null ? '' : `, version code ${versionCode}`);
  const { ran, restored } = tasks;
  const work = [
    ran.length > 0 && `ran ${count(ran.length, 'task')}`,
    restored.length > 0 && `took ${restored.length} from the cache`,
  ].filter(Boolean);
  reporter.say(`${work.length > 0 ? `built: ${work.join(', ')}` : 'up to date'} (${reporter.seconds.toFixed(1)} s)`);
}
