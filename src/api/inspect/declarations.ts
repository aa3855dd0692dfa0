import { attribute, childrenOf, type Element } from './manifest.js';

/** A class that a device instantiates, or an alias of one. */
export interface AppComponent {
  /** The kind is the manifest element's name, such as `activity`, or else `backup agent`. */
  readonly kind: string;
  readonly name: string;
  readonly element: Element;
}

/** The facts that a manifest declares about its package. A value is null if the manifest leaves it out. */
export interface Declarations {
  readonly package: string;
  readonly versionCode: number | null;
  readonly versionName: string | null;
  readonly minSdk: number;
  /** This is null only for a library, because an app's target SDK defaults to its min SDK. */
  readonly targetSdk: number | null;
  readonly compileSdk: number | null;
  readonly debuggable: boolean;
  readonly permissions: readonly string[];
  /** The activity that the app's icon starts. */
  readonly launcher: string | null;
  readonly instrumentations: readonly { readonly runner: string; readonly targetPackage: string }[];
}

export function applicationOf(manifest: Element): Element | undefined {
  return childrenOf(manifest, 'application')[0];
}

function className(manifest: Element, name: string): string {
  if (name.includes('.') && !name.startsWith('.')) return name;
  return `${manifest.attributes['package'] ?? ''}.${name.replace(/^\./, '')}`;
}

export function componentsOf(manifest: Element): AppComponent[] {
  const application = applicationOf(manifest);
  const named = (kind: string, element: Element, name: string | undefined): AppComponent[] =>
    name ? [{ kind, element, name: className(manifest, name) }] : [];
  return [
    ...[
      ...childrenOf(manifest, 'application', 'instrumentation'),
      ...childrenOf(application, 'activity', 'activity-alias', 'service', 'receiver', 'provider'),
    ].flatMap((element) => named(element.name, element, attribute(element, 'name'))),
    ...(application ? named('backup agent', application, attribute(application, 'backupAgent')) : []),
  ];
}

function isLauncher({ kind, element }: AppComponent): boolean {
  const has = (filter: Element, tag: string, pattern: RegExp): boolean =>
    childrenOf(filter, tag).some((child) => pattern.test(attribute(child, 'name') ?? ''));
  return (
    kind.startsWith('activity') &&
    attribute(element, 'enabled') !== 'false' &&
    childrenOf(element, 'intent-filter').some(
      (filter) =>
        has(filter, 'action', /^android\.intent\.action\.MAIN$/) &&
        has(filter, 'category', /^android\.intent\.category\.(LEANBACK_)?LAUNCHER$/),
    )
  );
}

function numberIn(text: string | undefined): number | null {
  return text !== undefined && /^-?\d+$/.test(text) ? Number(text) : null;
}

export function declarationsOf(manifest: Element, isLibrary = false): Declarations {
  const [usesSdk] = childrenOf(manifest, 'uses-sdk');
  const minSdk = numberIn(attribute(usesSdk, 'minSdkVersion')) ?? 1;
  const components = componentsOf(manifest);
  return {
    package: manifest.attributes['package'] ?? '',
    versionCode: numberIn(attribute(manifest, 'versionCode')),
    versionName: attribute(manifest, 'versionName') ?? null,
    minSdk,
    targetSdk: numberIn(attribute(usesSdk, 'targetSdkVersion')) ?? (isLibrary ? null : minSdk),
    compileSdk: numberIn(attribute(manifest, 'compileSdkVersion') ?? manifest.attributes['platformBuildVersionCode']),
    debuggable: attribute(applicationOf(manifest), 'debuggable') === 'true',
    permissions: childrenOf(manifest, 'uses-permission', 'uses-permission-sdk-23').flatMap(
      (element) => attribute(element, 'name') ?? [],
    ),
    launcher: components.find(isLauncher)?.name ?? null,
    instrumentations: components
      .filter(({ kind }) => kind === 'instrumentation')
      .map(({ name, element }) => ({ runner: name, targetPackage: attribute(element, 'targetPackage') ?? '' })),
  };
}
