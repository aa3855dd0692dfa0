import { join } from 'node:path';
import { ensureObjdir } from '../frontends/config/objdir.js';
import type { Settings } from '../frontends/config/settings.js';
import { stateFolder } from '../engine/state.js';
import { withLock } from '../support/lock.js';
import type { Log } from '../support/log.js';

/** Runs `work` while nothing else builds in the objdir. */
export function inObjdir<T>(settings: Settings, log: Log, work: () => Promise<T>): Promise<T> {
  ensureObjdir(settings);
  const onWait = (pid: number): void =>
    log({ action: 'info', message: `waiting for process ${pid}, which is building in ${settings.objdir}` });
  return withLock(join(stateFolder(settings.objdir), 'lock'), work, onWait);
}
