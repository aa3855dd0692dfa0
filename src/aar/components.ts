import { type AarComponent, OPTIONAL_AAR_COMPONENTS } from '../model/static-aar.js';
import { compare } from '../support/collections.js';
import { type Diagnostic, error, type Span } from '../support/diagnostic.js';
import { isLitter } from '../support/files.js';
import type { ZipEntry } from '../support/zip-reader.js';

export const MANIFEST = 'AndroidManifest.xml';
export const CLASSES = 'classes.jar';

/** The entries of each part of an AAR. An optional component with none is absent. */
export interface AarComponents extends Readonly<Record<AarComponent, readonly ZipEntry[]>> {
  readonly manifest: ZipEntry | undefined;
  readonly classes: ZipEntry | undefined;
}

/** A folder with nothing in it but litter, such as a .gitkeep, is as good as empty: no build would use it. */
export function componentsOf(entries: readonly ZipEntry[]): AarComponents {
  const filesIn = (folder: AarComponent): ZipEntry[] =>
    entries
      .filter(({ name }) => name.startsWith(`${folder}/`) && !name.split('/').some(isLitter))
      .sort((a, b) => compare(a.name, b.name));
  return {
    manifest: entries.findLast(({ name }) => name === MANIFEST),
    classes: entries.findLast(({ name }) => name === CLASSES),
    res: filesIn('res'),
    assets: filesIn('assets'),
    libs: filesIn('libs').filter(({ name }) => name.endsWith('.jar')),
    jni: filesIn('jni'),
  };
}

export interface Contract {
  /** How messages name the archive. */
  readonly label: string;
  readonly expects: readonly AarComponent[];
  /** Those that may be there or not. */
  readonly allows?: readonly AarComponent[];
  /** What to do about a component that is there but not expected, or the reverse. */
  readonly hint: (component: AarComponent, isPresent: boolean) => string;
  readonly origin?: Span;
}

/** The hint for a contract that the user wrote. `listName` names the list of what is expected. */
export function editList(listName: string): Contract['hint'] {
  return (component, isPresent) =>
    isPresent
      ? `add ${component} to ${listName}, and see that the build uses it`
      : `remove ${component} from ${listName}; a folder without files counts as absent`;
}

/**
 * A component that is there but not expected is as wrong as one that is missing: no build file refers to it, so the
 * APK would go without it, and fail only on the device.
 */
export function checkContract(
  components: AarComponents,
  { label, expects, allows = [], hint: hintFor, origin: span }: Contract,
): Diagnostic[] {
  const lacking = [...(components.manifest ? [] : [MANIFEST]), ...(components.classes ? [] : [CLASSES])];
  const required = lacking.map((file) =>
    error(`${label} has no ${file}, which is required`, { span, hint: 'check that this is the right archive' }),
  );
  const optional = OPTIONAL_AAR_COMPONENTS.flatMap((component) => {
    if (allows.includes(component)) return [];
    const [example] = components[component];
    const hint = hintFor(component, example !== undefined);
    if (example && !expects.includes(component)) {
      return error(`${label} has ${component}, which is not expected: it holds ${example.name}`, { span, hint });
    }
    if (!example && expects.includes(component)) {
      return error(`${label} has no ${component}, which is expected`, { span, hint });
    }
    return [];
  });
  return [...required, ...optional];
}
