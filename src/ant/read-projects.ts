import type { Settings } from '../config/settings.js';
import type { Project } from '../model/project.js';
import { fail } from '../support/diagnostic.js';
import type { Log } from '../support/log.js';

export interface AntRequest {
  readonly release: boolean;
  readonly variant: string | undefined;
  /** As `ant -D` gives them. */
  readonly properties: Readonly<Record<string, string>>;
}

export function readAntProjects(settings: Settings, request: AntRequest, log: Log): Promise<Project> {
  log({ action: 'detail', message: `reading an Ant project for a ${request.release ? 'release' : 'debug'} build` });
  fail(`${settings.root} is an Ant project, which droidpkg cannot build yet`, { hint: 'describe it in a moz.build' });
}
