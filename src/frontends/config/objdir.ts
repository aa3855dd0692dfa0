import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { formatBuildId, parseBuildId } from '../../model/build-id.js';
import { fail, type Span } from '../../support/diagnostic.js';
import { isFile, isFolder, remove, statIfPresent, writeAtomically } from '../../support/files.js';
import { isInside } from '../../support/paths.js';
import type { Settings } from './settings.js';

type Places = Pick<Settings, 'root' | 'objdir'>;

const STATE = '.droidpkg';
/** A file in STATE. Its presence shows that droidpkg made the objdir, and it holds the time when it did. */
const MARKER = 'created';
/** The objdir's lock, in STATE. A clobber holds it while it runs, and so must not remove it. */
const LOCK = 'lock';
const GITIGNORE = '.gitignore';
/**
 * Entries that a folder may hold and still count as empty. Operating systems put the last two in new folders and
 * volumes.
 */
const NOT_CONTENT = [STATE, '.DS_Store', 'lost+found'];

const HINT = 'choose a new or empty folder with --objdir or MOZ_OBJDIR';

/**
 * Refuses an objdir that holds the sources, since a clobber would delete them. `origin` is where the objdir was chosen.
 */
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

/** Returns whether the objdir has its marker. Refuses a folder that holds files but no marker. */
function isMarked(places: Places): boolean {
  checkObjdirPlace(places);
  const { objdir } = places;
  // List the folder before looking for the marker: a concurrent build writes the marker before any file that we could
  // list.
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

/** Makes the objdir, or checks that droidpkg made the existing one. */
export function ensureObjdir(places: Places): void {
  if (!isMarked(places)) mark(places.objdir);
  const gitignore = join(places.objdir, GITIGNORE);
  if (!isFile(gitignore)) writeAtomically(gitignore, '*\n');
}

/**
 * Returns the time when the objdir was made, as a build id. It makes the objdir if need be, so the answer never
 * changes.
 */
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
  // The state goes first, so that an interrupted clobber leaves no record of an output that is half deleted.
  empty(join(places.objdir, STATE), [MARKER, LOCK]);
  empty(places.objdir, [...NOT_CONTENT, GITIGNORE]);
}
