import type { Folders } from '../model/layout.js';
import type { AndroidLibraryPart } from '../model/part.js';
import type { Apk, Library } from '../model/project.js';
import { closestMatch, type Diagnostic, error, type Note, type Span } from '../support/diagnostic.js';
import { type Problem, toDiagnostic } from '../toolchain/problem.js';
import { originOf } from './manifest-origins.js';

/** Matches the messages that are not shown: harmless ones, advice about Gradle files, and clashes between libraries. */
const NOISE =
  /^Validation failed, exiting|^Namespace '|^package="|^Element uses-permission.* duplicated|should not be specified in this source/;
/** The merger names a place as `[library] AndroidManifest.xml:3:5-20`. */
const PLACE = / (?:from|at|in) (?:\[([^\]]+)\] )?\S*\.xml(?::(\d+):[\d:-]+)?/g;

/** Turns the manifest merger's messages into diagnostics that point at the files which the user wrote. */
export function explainMerger(
  problems: readonly Problem[],
  module: Apk | Library,
  libraries: readonly AndroidLibraryPart[],
  folders: Folders,
): Diagnostic[] {
  const byLabel = (label: string | undefined): AndroidLibraryPart | undefined =>
    libraries.find((library) => library.label === label);

  /** The user never sees the unpacked manifest of an AAR, so a place in it becomes the line that asks for that AAR. */
  const sourceOf = (span: Span): Span => {
    const archive = libraries.find(({ android, kind }) => kind === 'library' && android.manifest === span.file);
    return archive ? archive.origin : originOf(span, folders);
  };

  const explain = (problem: Problem): Diagnostic => {
    const [said = '', suggestion] = problem.message.replace(/\s*\n\s*/g, ' ').split(/ Suggestion: ?/);
    const [, needed, label] =
      /minSdkVersion \d+ cannot be smaller than version (\d+) declared in library \[(.+?)\]/.exec(said) ?? [];
    if (needed && label) {
      return error(`${label} needs min SDK ${needed}, but that of ${module.name} is ${module.minSdk}`, {
        span: byLabel(label)?.origin,
        hint: `raise the min SDK (ANDROID_MIN_SDK) to ${needed}, take an older version of the library, or name its package in tools:overrideLibrary`,
      });
    }
    const inLibrary = (_: string, named?: string, line?: string): string =>
      named ? ` in ${named}${line && byLabel(named)?.kind === 'library' ? ` (AndroidManifest.xml:${line})` : ''}` : '';
    const { span: at, ...rest } = toDiagnostic({ ...problem, message: said.replace(PLACE, inLibrary) });
    const span = at && sourceOf(at);
    const notes = [...said.matchAll(PLACE)].flatMap(([, named, line]): Note[] => {
      const file = named ? byLabel(named)?.android.manifest : module.manifest;
      const other = file && sourceOf({ file, line: Number(line) || undefined });
      if (!other || (other.file === span?.file && other.line === span.line)) return [];
      return [
        {
          message: !named
            ? 'the other is here'
            : byLabel(named)?.kind === 'library'
              ? `${named} comes from here`
              : `${named} has it here`,
          span: other,
        },
      ];
    });
    const placeholder = /no value for <(.+?)> is provided/.exec(said)?.[1];
    const nearest = placeholder && closestMatch(placeholder, ['applicationId', ...Object.keys(module.placeholders)]);
    const hint = nearest
      ? `did you mean \${${nearest}}?`
      : placeholder
        ? 'give it a value in ANDROID_MANIFEST_PLACEHOLDERS (in Gradle, in manifestPlaceholders)'
        : suggestion?.replace(PLACE, '').replace(/\.$/, '');
    return { ...rest, span, notes, hint };
  };

  return problems
    .filter(({ error: isError, message }) => !NOISE.test(message) && (isError || !message.includes('uses-sdk')))
    .map(explain);
}
