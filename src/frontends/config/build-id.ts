import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { formatBuildId, parseBuildId } from '../../model/build-id.js';
import { fail } from '../../support/diagnostic.js';
import type { Environment } from '../../support/log.js';
import { objdirBuildId } from './objdir.js';
import { ancestorsOf } from './places.js';
import type { Settings } from './settings.js';

/**
 * Takes the build id from MOZ_BUILD_DATE, SOURCE_DATE_EPOCH, the last commit or the time when the objdir was made. It
 * is never the present time, which would give every build a new version code and so a new APK.
 */
export function findBuildId({ root, objdir, env }: Pick<Settings, 'root' | 'objdir' | 'env'>): string {
  const { MOZ_BUILD_DATE: date, SOURCE_DATE_EPOCH: epoch } = env;
  if (date) {
    if (parseBuildId(date)) return date;
    fail(`MOZ_BUILD_DATE is '${date}', which is not a build id`, { hint: 'write a time in UTC as YYYYMMDDhhmmss' });
  }
  if (epoch) {
    return (
      fromEpoch(epoch) ??
      fail(`SOURCE_DATE_EPOCH is '${epoch}', which is not a time`, { hint: 'give whole seconds since 1970' })
    );
  }
  return lastCommitTime(root, env) ?? objdirBuildId({ root, objdir });
}

function fromEpoch(seconds: string): string | undefined {
  return /^\d{1,11}$/.test(seconds) ? formatBuildId(new Date(Number(seconds) * 1000)) : undefined;
}

/** Returns the last commit's time as a build id, or undefined if there is no repository, no commit or no git. */
function lastCommitTime(root: string, env: Environment): string | undefined {
  if (!ancestorsOf(root).some((folder) => existsSync(join(folder, '.git')))) return undefined;
  // The module is loaded only here, to save start-up time: most commands never run git.
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const args = ['log', '-1', '--no-show-signature', '--format=%ct'];
  const { status, stdout } = spawnSync('git', args, { cwd: root, env, encoding: 'utf8', windowsHide: true });
  return status === 0 ? fromEpoch(stdout.trim()) : undefined;
}
