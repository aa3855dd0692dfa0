import { type Call, Host } from '../eval/call.js';
import { followIdle } from '../eval/idle.js';
import { ClassValue } from '../eval/library.js';
import { bareName, known, NotKnown, Unknown, type Value } from '../eval/values.js';
import { PLUGINS } from '../plugins/list.js';
import type { Role } from './plugins.js';

// The blocks that plugins add to a project, as scripts reach them by type: `configure<BaseExtension> { }`.

/** A block exists only if the project has one of the roles, or applies the plugin of that id. */
type Extension = readonly [types: RegExp, name: string, needs?: readonly Role[] | string];

const EXTENSIONS: readonly Extension[] = [
  [/^ApplicationAndroidComponentsExtension$/, 'androidComponents', ['application']],
  [/^LibraryAndroidComponentsExtension$/, 'androidComponents', ['library']],
  [/^TestAndroidComponentsExtension$/, 'androidComponents', ['apart']],
  [/^AndroidComponentsExtension$/, 'androidComponents', ['application', 'library', 'apart']],
  [/^(BaseAppModule|App|AbstractApp|Application)Extension$/, 'android', ['application']],
  [/^LibraryExtension$/, 'android', ['library']],
  [/^TestExtension$/, 'android', ['apart']],
  [/^DynamicFeature(AndroidComponents)?Extension$/, 'android', []],
  [/^(Base|Common|Tested)Extension$/, 'android', ['application', 'library', 'apart']],
  [/^KotlinAndroid(Project)?Extension$/, 'kotlin', ['application', 'library', 'apart']],
  [/^KotlinJvm(Project)?Extension$/, 'kotlin', ['jvm']],
  [/^KotlinMultiplatformExtension$/, 'kotlin', []],
  [/^Kotlin(Base|Project|TopLevel|SingleTarget)Extension$/, 'kotlin', ['kotlin', 'application', 'library']],
  [/^JavaPlugin(Extension|Convention)$/, 'java', ['jvm', 'application', 'library', 'apart']],
  [/^SourceSetContainer$/, 'sourceSets', ['jvm']],
  [/^BasePlugin(Extension|Convention)$/, 'base'],
  [/^VersionCatalogsExtension$/, 'versionCatalogs'],
  [/^ExtraPropertiesExtension$/, 'ext'],
  ...PLUGINS.flatMap(({ ids: [id], extensions = {}, extensionTypes = {} }) =>
    Object.keys(extensions).map((name): Extension => [new RegExp(`^${extensionTypes[name] ?? name}$`), name, id]),
  ),
];

export interface Extensible extends Host {
  readonly roles: ReadonlyMap<Role, unknown>;
  readonly plugins: ReadonlyMap<string, unknown>;
  /** Whether it has plugins whose blocks we do not know. */
  readonly hasOtherPlugins: boolean;
  readonly build: { readonly catalogs: ReadonlyMap<string, Value> };
  missing(call: Call): Value;
}

/** `getByType`, `findByName`, `the`, `configure` and their like. */
export function findExtension(call: Call, project: Extensible): Value {
  const given = known(call.values[0] ?? null);
  const type = call.types[0] ?? (given instanceof ClassValue ? given.name : undefined);
  const wanted = typeof given === 'string' ? given : undefined;
  const rows = EXTENSIONS.filter(([types, name]) => (wanted === undefined ? types.test(type ?? '') : name === wanted));
  const exists = ([, , needs]: Extension): boolean =>
    typeof needs === 'string' ? project.plugins.has(needs) : (needs?.some((role) => project.roles.has(role)) ?? true);
  const [, name] = rows.find(exists) ?? [];
  const catalog = wanted ?? bareName(type ?? '', /^LibrariesFor/);
  const found = name ? project.call(call.property(name)) : project.build.catalogs.get(catalog);
  if (found) return call.configure(found);
  // Another name may be an alias or a type parameter, which could stand for any block.
  const isClass = wanted !== undefined || /.(Extension|Container|Convention)$/.test(type ?? '');
  const isAbsent = isClass && (rows.length > 0 || !project.hasOtherPlugins);
  if (call.name.startsWith('find')) return isAbsent ? null : Unknown.at(call.place);
  if (!isClass) throw new NotKnown(Unknown.at(call.place));
  if (isAbsent) return project.missing(call.as(type ?? wanted ?? call.name, call.args));
  const skipped = call.run.skip(type ?? wanted ?? call.name, call.place);
  followIdle(call, skipped);
  return skipped;
}

/** A project's `extensions` container. */
export class Extensions extends Host {
  constructor(private readonly project: Extensible) {
    super();
  }

  call(call: Call): Value | undefined {
    if (/^(configure|(get|find)By(Type|Name)|get|getAt)$/.test(call.name)) return findExtension(call, this.project);
    if (/^(getE|e)xtraProperties$/.test(call.name)) return this.project.call(call.property('ext'));
    const isMember = call.values.length === 0 && EXTENSIONS.some(([, name]) => name === call.name);
    return isMember ? this.project.call(call) : undefined;
  }
}
