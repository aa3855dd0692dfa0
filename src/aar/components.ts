import { type AarComponent, OPTIONAL_AAR_COMPONENTS } from '../model/static-aar.js';
import { compare } from '../support/collections.js';
import { type Diagnostic, error, type Span } from '../support/diagnostic.js';
import { isJunk } from '../support/files.js';
import type { ZipEntry } from '../support/zip-reader.js';

export const MANIFEST = 'AndroidManifest.xml';
export const CLASSES = 'classes.jar';

/** The zip entries of an AAR, grouped by component. An optional component with no entries counts as absent. */
export interface AarComponents extends Readonly<Record<AarComponent, readonly ZipEntry[]>> {
  readonly manifest: ZipEntry | undefined;
  readonly classes: ZipEntry | undefined;
}

/** Groups an AAR's entries by component. Junk files such as .gitkeep are dropped, since no build would use them. */
export function componentsOf(entries: readonly ZipEntry[]): AarComponents {
  const filesIn = (folder: AarComponent): ZipEntry[] =>
    entries
      .filter(({ name }) => name.startsWith(`${folder}/`) && !name.split('/').some(isJunk))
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

/** States which of the optional components (res, assets, libs and jni) an AAR must have, and which it may have. */
export interface Contract {
  /** The archive's name in messages. */
  readonly label: string;
  readonly expects: readonly AarComponent[];
  /** These components may be present or absent. */
  readonly allows?: readonly AarComponent[];
  /** Returns the advice for a component that is present but not expected, or expected but absent. */
  readonly hint: (component: AarComponent, isPresent: boolean) => string;
  readonly origin?: Span;
}

/**
 * Returns the hint for a contract that the user wrote. `listName` is the setting that lists the expected components.
 */
export function editList(listName: string): Contract['hint'] {
  return (component, isPresent) =>
    isPresent
      ? `add ${component} to ${listName}, and see that the build uses it`
      : `remove ${component} from ${listName}; a folder without files counts as absent`;
}

/**
 * Checks that an AAR has exactly the expected components. An unexpected one is an error too: no build file refers to
 * it, so the APK would lack it and fail only on the device.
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
