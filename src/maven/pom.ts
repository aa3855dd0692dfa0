// Works out a library's dependencies and files from its POM, as Gradle does.
import { fail } from '../support/diagnostic.js';
import { parseConstraint, problem, type Requirement, type PublishedVariant, type VariantRequest } from './component.js';
import { fileName, moduleOf } from './layout.js';
import { elementsAt, textAt, textsAt, type XmlElement } from './xml.js';

/** Loads the `<project>` of `group:name:version`. `through` are the POMs that led to it. */
export type PomLoader = (id: string, through: readonly string[]) => Promise<XmlElement>;

interface PomDependency {
  readonly module: string;
  readonly version: string | undefined;
  readonly scope: string | undefined;
  readonly type: string;
  readonly classifier: string | undefined;
  readonly isOptional: boolean;
  readonly exclusions: readonly string[];
}

/** A POM with its parents, profiles, properties and imported BOMs applied. */
export interface Pom {
  readonly id: string;
  readonly packaging: string;
  /** The `group:name:version` that the library has moved to, if it has. */
  readonly relocation: string | undefined;
  readonly dependencies: readonly PomDependency[];
  readonly managed: ReadonlyMap<string, PomDependency>;
}

const DEEPEST_NESTING = 32;
const MOST_EXPANSIONS = 1000;
const JAR_TYPES = new Set(['jar', 'bundle', 'ejb', 'ejb-client', 'test-jar', 'maven-plugin', 'eclipse-plugin']);
const CLASSIFIER_OF_TYPE = new Map([
  ['test-jar', 'tests'],
  ['ejb-client', 'client'],
]);
const HINT = 'its publisher must correct that; until then, choose another version under [overrides] in droidpkg.toml';

function extendChain(chain: readonly string[], id: string): string[] {
  const path = [...chain, id];
  if (chain.includes(id))
    throw problem(`POMs inherit from or import each other in a cycle: ${path.join(' -> ')}`, HINT);
  if (chain.length > DEEPEST_NESTING) {
    throw problem(`the parents and imports of ${path[0] ?? id} are nested more than ${DEEPEST_NESTING} deep`, HINT);
  }
  return path;
}

/**
 * Returns a project and its active profiles, in order of precedence. As in Gradle, nothing about this machine activates
 * a profile.
 */
function sectionsOf(project: XmlElement): XmlElement[] {
  const profiles = elementsAt(project, 'profiles/profile');
  const byAbsentProperty = profiles.filter((profile) => textAt(profile, 'activation/property/name')?.startsWith('!'));
  const byDefault = profiles.filter((profile) => textAt(profile, 'activation/activeByDefault') === 'true');
  return [...(byAbsentProperty.length > 0 ? byAbsentProperty : byDefault).reverse(), project];
}

/** Expands `${...}` as seen from `project`. A property that nobody defines stays as it is. */
function interpolator(id: string, project: XmlElement, sections: readonly XmlElement[]): (text: string) => string {
  const modelValue = (name: string): string | undefined => {
    const path = name.replace(/^(project|pom)\./, '').replaceAll('.', '/');
    return textAt(project, path) ?? (/^(groupId|version)$/.test(path) ? textAt(project, `parent/${path}`) : undefined);
  };
  const property = (name: string): string | undefined =>
    sections.flatMap((section) => textsAt(section, `properties/${name}`))[0];
  const lookUp = (name: string): string | undefined =>
    name.startsWith('project.') ? (modelValue(name) ?? property(name)) : (property(name) ?? modelValue(name));
  return (whole) => {
    let expansions = 0;
    const expand = (text: string, chain: readonly string[]): string =>
      text.replace(/\$\{([^}]+)\}/g, (reference, name: string) => {
        if (chain.includes(name))
          fail(`the properties of ${id} form a cycle: ${[...chain, name].join(' -> ')}`, { hint: HINT });
        if (++expansions > MOST_EXPANSIONS) fail(`${whole} in the POM of ${id} expands without end`, { hint: HINT });
        const value = lookUp(name);
        return value === undefined ? reference : expand(value, [...chain, name]);
      });
    return expand(whole, []);
  };
}

function keyOf({ module, type, classifier }: PomDependency): string {
  return [module, type, classifier].join(':');
}

/** Indexes dependencies by their keys. Of two with one key, the first wins. */
function byKey(dependencies: readonly PomDependency[]): Map<string, PomDependency> {
  const map = new Map<string, PomDependency>();
  for (const dependency of dependencies) if (!map.has(keyOf(dependency))) map.set(keyOf(dependency), dependency);
  return map;
}

/** Of two entries in one list for the same file, Gradle takes the later, in the place of the earlier. */
function lastOfEach(dependencies: readonly PomDependency[]): PomDependency[] {
  return [...new Map(dependencies.map((dependency) => [keyOf(dependency), dependency])).values()];
}

export async function readPom(id: string, load: PomLoader, importers: readonly string[] = []): Promise<Pom> {
  const path = extendChain(importers, id);
  const project = await load(id, importers);
  const sections = sectionsOf(project);
  for (let child = project, chain = path; textAt(child, 'parent/artifactId');) {
    const expand = interpolator(id, child, sections);
    const parent = ['groupId', 'artifactId', 'version']
      .map((part) => expand(textAt(child, `parent/${part}`) ?? ''))
      .join(':');
    const longer = extendChain(chain, parent);
    child = await load(parent, chain);
    chain = longer;
    sections.push(...sectionsOf(child));
  }

  const expand = interpolator(id, project, sections);
  const value = (element: XmlElement, name: string): string | undefined =>
    expand(textAt(element, name) ?? '') || undefined;
  const moduleIn = (element: XmlElement, missing: string): string =>
    moduleOf({ group: value(element, 'groupId') ?? missing, name: value(element, 'artifactId') ?? missing });
  const dependenciesAt = (place: string): PomDependency[] =>
    sections.flatMap((section) =>
      lastOfEach(
        elementsAt(section, place).map((element) => ({
          module: moduleIn(element, ''),
          version: value(element, 'version'),
          scope: value(element, 'scope'),
          type: value(element, 'type') ?? 'jar',
          classifier: value(element, 'classifier'),
          isOptional: value(element, 'optional') === 'true',
          exclusions: elementsAt(element, 'exclusions/exclusion').map((exclusion) => moduleIn(exclusion, '*')),
        })),
      ),
    );

  const declared = [...byKey(dependenciesAt('dependencyManagement/dependencies/dependency')).values()];
  const imported = await Promise.all(
    declared
      .filter(({ scope }) => scope === 'import')
      .map((bom) => readPom(`${bom.module}:${bom.version ?? ''}`, load, path)),
  );
  const [moved] = elementsAt(project, 'distributionManagement/relocation');
  const own = id.split(':');
  const relocation =
    moved && ['groupId', 'artifactId', 'version'].map((part, at) => value(moved, part) ?? own[at]).join(':');
  return {
    id,
    packaging: value(project, 'packaging') ?? 'jar',
    relocation: relocation && relocation !== id ? relocation : undefined,
    dependencies: [...byKey(dependenciesAt('dependencies/dependency')).values()],
    managed: byKey([
      ...declared.filter(({ scope }) => scope !== 'import'),
      ...imported.flatMap((bom) => [...bom.managed.values()]),
    ]),
  };
}

function isNeededToRun(scope: string | undefined): boolean {
  return scope !== 'test' && scope !== 'provided' && scope !== 'system';
}

/** A POM's `<dependencyManagement>` fills in what its own dependencies leave out, and reaches no further. */
function requirementsOf(pom: Pom): Requirement[] {
  return pom.dependencies.flatMap((dependency) => {
    const { module, type, classifier = CLASSIFIER_OF_TYPE.get(type) } = dependency;
    const managed = pom.managed.get(keyOf(dependency));
    const scope = dependency.scope ?? managed?.scope;
    if (dependency.isOptional || !isNeededToRun(scope)) return [];
    const extension = JAR_TYPES.has(type) ? undefined : type;
    return {
      module,
      version: parseConstraint(dependency.version ?? managed?.version ?? ''),
      kind: 'library',
      isApi: scope !== 'runtime',
      exclusions: dependency.exclusions.length > 0 ? dependency.exclusions : managed?.exclusions,
      artifact: classifier || extension ? { classifier, extension } : undefined,
    };
  });
}

export function pomVariant(pom: Pom, { category }: VariantRequest): PublishedVariant {
  const { packaging, relocation } = pom;
  if (relocation) {
    const at = relocation.lastIndexOf(':');
    const moved = { module: relocation.slice(0, at), version: parseConstraint(relocation.slice(at + 1)), isApi: true };
    return {
      requirements: [{ ...moved, kind: category === 'platform' ? 'platform' : 'redirect' }],
      files: [],
      capabilities: [],
    };
  }
  const requirements = requirementsOf(pom);
  if (
    category === 'platform' ||
    (category === 'either' && packaging === 'pom' && requirements.length === 0 && pom.managed.size > 0)
  ) {
    const constraints = [...pom.managed.values()]
      .filter(({ scope }) => isNeededToRun(scope))
      .map(({ module, version = '' }) => ({
        module,
        version: parseConstraint(version),
        kind: 'constraint' as const,
        isApi: true,
      }));
    return { requirements: constraints, files: [], capabilities: [] };
  }
  // A packaging names a Maven plugin, and only sometimes an extension.
  const extensions = JAR_TYPES.has(packaging) || packaging === 'pom' ? ['jar'] : [packaging, 'jar'];
  const [group = '', name = '', version = ''] = pom.id.split(':');
  const names = extensions.map((extension) => fileName({ group, name, version, extension }));
  return { requirements, files: [{ names, isOptional: packaging === 'pom' }], capabilities: [] };
}
