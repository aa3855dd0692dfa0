/** How the SDK's Ant rules treat a project's files, where that differs from how a moz.build tree does. */
export interface AntRules {
  /** The names of the assets and resources to leave out, as aapt's patterns such as `<dir>_*`. */
  readonly ignoredFiles: readonly string[];
  /** The libraries' manifests to merge into its own, in order. Without `manifestmerger.enabled` there are none. */
  readonly mergedManifests: readonly string[];
  /** What aapt adds to the manifest. Each is set only if the manifest lacks it, or has a reference for a version code. */
  readonly manifestDefaults: {
    readonly versionCode?: string;
    readonly versionName?: string;
    readonly debuggable?: 'true';
  };
  /** Globs for the Java resources that are not packed, by the name of the library that holds them. */
  readonly excludedResources: Readonly<Record<string, readonly string[]>>;
}

const LEFT_OUT_FOLDER = /^(CVS|\.svn|SCCS|META-INF|_.*)$/i;
const LEFT_OUT_FILE =
  /^(\..*|.*~|.*\.(aidl|rs|fs|rsh|d|java|scala|class|scc|swp)|thumbs\.db|picasa\.ini|(package|overview)\.html)$/i;

/** Whether the SDK's ApkBuilder passes over a file of a source folder or a jar. */
export function isLeftOutByAnt(path: string): boolean {
  const folders = path.split('/');
  const name = folders.pop() ?? '';
  return LEFT_OUT_FILE.test(name) || folders.some((folder) => LEFT_OUT_FOLDER.test(folder));
}
