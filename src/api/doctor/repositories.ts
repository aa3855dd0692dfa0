import type { Settings } from '../../frontends/config/settings.js';
import { describeMiss } from '../../maven/outcome.js';
import { Repositories } from '../../maven/repositories.js';
import type { Source } from '../../maven/sources.js';
import { type Diagnostic, error } from '../../support/diagnostic.js';
import { isFolder } from '../../support/files.js';
import { inTemporaryFolder } from '../../support/temporary.js';
import type { CheckResult } from './finding.js';

/** Each server is asked for this small file. A "not found" is fine, since it also shows that the server works. */
const PROBE = { path: 'junit/junit/4.13.2/junit-4.13.2.pom', label: 'junit:junit:4.13.2' };
const SHORT_TIMEOUTS = { DROIDPKG_HTTP_TIMEOUT: '10', DROIDPKG_HTTP_RETRIES: '1' };
const HINT = "check the network, the repository's address and HTTPS_PROXY, or take it off the list";

async function ask(repositories: Repositories, source: Source, offline: boolean): Promise<Diagnostic[]> {
  if (source.kind === 'folder') {
    const hint = 'correct its path in droidpkg.toml or DROIDPKG_REPOSITORIES';
    return isFolder(source.folder) ? [] : [error(`the repository ${source.label} does not exist`, { hint })];
  }
  const answer = offline ? undefined : await repositories.find({ ...PROBE, from: source });
  const faults = answer?.kind === 'not-found' ? answer.misses.filter(({ kind }) => kind !== 'absent') : [];
  return faults.map((miss) => error(describeMiss(miss), { hint: miss.hint ?? HINT }));
}

/** Asks each repository for one file. It uses an empty download folder, so that no cached response hides a failure. */
export function checkRepositories(settings: Settings, offline: boolean): Promise<CheckResult> {
  return inTemporaryFolder(async (downloadDir) => {
    const env = { ...SHORT_TIMEOUTS, ...settings.env };
    const repositories = new Repositories({
      repositories: settings.repositories,
      downloadDir,
      env,
      log: () => undefined,
    });
    const sources = await repositories.sources();
    const answers = await Promise.all(sources.map((source) => ask(repositories, source, offline)));
    // A failure is only a warning if any repository works, because a build goes on with the others.
    const severity = answers.some((problems) => problems.length === 0) ? 'warning' : 'error';
    return {
      summary: sources.map(({ label }) => label).join(', ') + (offline ? ' (not asked)' : ''),
      problems: answers.flat().map((problem) => ({ ...problem, severity })),
    };
  });
}
