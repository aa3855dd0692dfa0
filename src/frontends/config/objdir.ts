import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { formatBuildId, parseBuildId } from '../../model/build-id.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { isFile, isFolder, remove, statIfPresent, writeAtomically } from '../../support/files.js';
import { isInside } from '../../support/paths.js';
import type { Settings } from './settings.js';

type Places = Pick<Settings, 'root' | 'objdir'>;

const STATE = '.droidpkg';
/** In STATE. It says that droidpkg made the folder, and when. */
const MARKER = 'created';
/** In STATE. A clobber runs while holding it. */
const LOCK = 'lock';
const GITIGNORE = '.gitignore';
/** What a folder may hold and still count as empty: systems put the last two in a new folder or volume. */
const NOT_CONTENT = [STATE, '.DS_Store', 'lost+found'];

const HINT = 'choose a new or empty folder with --objdir or MOZ_OBJDIR';

/** Refuses an objdir whose emptying would take the sources with it. `origin` is where it was chosen. */
export function checkObjdirPlace({ root, objdir }: Places, origin?: Span): void {
  const stats = statIfPresent(objdir);
  if (!stats) return;
  const details = { span: origin, hint: HINT };
  if (!stats.isDirectory()) fail(`the objdir ${objdir} is a file`, details);
  const [realObjdir, realRoot] = [realpathSync.native(objdir), realpathSync.native(root)];
  if (isInside(realObjdir, realRoot) || isInside(objdir, root)) {
    fail(`the objdir ${realObjdir === realRoot ? 'is' : 'holds'} the root of the source tree`, details);
  }
}

/** Whether the objdir has its marker. Refuses one that has none but holds something. */
function isMarked(places: Places): boolean {
  checkObjdirPlace(places);
  const { objdir } = places;
  // Listed first: a build that is making the objdir right now writes the marker before anything else.
  const content = isFolder(objdir) ? readdirSync(objdir).filter((name) => !NOT_CONTENT.includes(name)) : [];
  if (isFile(join(objdir, STATE, MARKER))) return true;
  if (content.length > 0) fail(`the objdir ${objdir} holds files, and droidpkg did not make it`, { hint: HINT });
  return false;
}

function mark(objdir: string): string {
  const now = formatBuildId(new Date());
  writeAtomically(join(objdir, STATE, MARKER), `${now}\n`);
  return now;
}

/** Makes the objdir, or checks that the folder there is one. */
export function ensureObjdir(places: Places): void {
  if (!isMarked(places)) mark(places.objdir);
  const gitignore = join(places.objdir, GITIGNORE);
  if (!isFile(gitignore)) writeAtomically(gitignore, '*\n');
}

/** When the objdir was made, as a build id. Makes it if need be, so that the answer never changes. */
export function objdirBuildId(places: Places): string {
  ensureObjdir(places);
  const recorded = readFileSync(join(places.objdir, STATE, MARKER), 'utf8').trim();
  return parseBuildId(recorded) ? recorded : mark(places.objdir);
}

/** Removes all that builds wrote. The marker stays, so a clean build has the build id that an incremental one had. */
export function clobberObjdir(places: Places): void {
  if (!isMarked(places)) return;
  const empty = (folder: string, kept: readonly string[]): void => {
    for (const name of readdirSync(folder)) if (!kept.includes(name)) remove(join(folder, name));
  };
  // The records go first: if this is cut short, none is left to vouch for an output that is half gone.
  empty(join(places.objdir, STATE), [MARKER, LOCK]);
  empty(places.objdir, [...NOT_CONTENT, GITIGNORE]);
}
