import { basename } from 'node:path';
import { type GraphReport, reportGraphs, type VersionChange, versionChanges } from '../maven/report.js';
import { updateLock } from '../maven/resolve.js';
import { reportStatics } from '../maven/static-report.js';
import { graphRequests } from '../plan/libraries.js';
import { fail } from '../support/diagnostic.js';
import { loadProjectFor, logOf, type TreeOptions } from './project.js';

export {
  type Explanation,
  explainLibrary,
  type GraphReport,
  type LibraryReport,
  type VersionChange,
} from '../maven/report.js';
export { cycloneDx, type Sbom } from '../maven/sbom.js';

export interface DependenciesOptions extends TreeOptions {
  /**
   * If this is true, everything is resolved again: ranges and snapshots move to their newest versions, and substitutes
   * for a Gecko tree's unavailable versions are chosen again.
   */
  readonly update?: boolean;
  /** If this is true, the call fails when the lock file is out of date. */
  readonly locked?: boolean;
}

export interface Dependencies {
  /** The name of the tree's root folder. */
  readonly project: string;
  readonly graphs: readonly GraphReport[];
  /** The versions that this call changed in the lock file. */
  readonly changes: readonly VersionChange[];
}

/** Brings a tree's lock file up to date, and returns the libraries in it. It needs no JDK, and builds nothing. */
export async function dependencies(options: DependenciesOptions = {}): Promise<Dependencies> {
  if (options.update && options.locked) fail('the lock file cannot be both updated and locked');
  const { project, settings, repositories, lockFile, complete, statics } = await loadProjectFor(
    options,
    options.update ? 'update' : 'keep',
  );
  const requests = graphRequests(project);
  const { before, after } = await updateLock(requests, {
    repositories,
    lockFile,
    complete,
    statics,
    overrides: settings.overrides,
    mode: options.update ? 'update' : options.locked ? 'locked' : 'auto',
    log: logOf(options),
  });
  return {
    project: basename(settings.root),
    graphs: [...reportGraphs(requests, after), ...reportStatics(statics.obtained, settings.root)],
    changes: versionChanges(before, after),
  };
}
