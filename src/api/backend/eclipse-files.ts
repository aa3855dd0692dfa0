import { join } from 'node:path';
import type { EclipseProject, EclipseSourceFolder } from '../../model/extras.js';
import { unique } from '../../support/collections.js';
import { isFile } from '../../support/files.js';
import { toPosix } from '../../support/paths.js';

/** The settings that an Eclipse project takes from the toolchain. */
export interface EclipseSetting {
  readonly api: number;
  readonly javaLevel: number;
  /** The Android framework's jars, which go last on the class path. */
  readonly platform: readonly string[];
  readonly processors: readonly string[];
}

const XML = '<?xml version="1.0" encoding="UTF-8"?>';
/**
 * These are Eclipse's codes for a linked file, a linked folder, and a filter that hides files and folders at any depth.
 */
const [FILE, FOLDER, HIDE_ALL] = [1, 2, 30];

function escape(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function element(name: string, content: string | number | readonly string[], attributes: object = {}): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value ? ` ${key}="${escape(String(value))}"` : [],
  );
  const start = name + written.join('');
  if (typeof content !== 'object') return `<${start}>${escape(String(content))}</${name}>`;
  return content.length > 0 ? `<${start}>\n${content.join('\n').replace(/^/gm, '  ')}\n</${name}>` : `<${start}/>`;
}

function projectFile({ name, links, references, filters }: EclipseProject): string {
  // A link's parent folders must exist in the project, so they are added as virtual folders.
  const parents = unique(
    links.flatMap((link) => link.name.split('/').map((_, depth, parts) => parts.slice(0, depth).join('/'))),
  ).filter((parent) => parent && !links.some((link) => link.name === parent));
  const link = (as: string, type: number, location: string): string =>
    element('link', [element('name', as), element('type', type), location]);
  return element('projectDescription', [
    element('name', name),
    element(
      'projects',
      references.map((each) => element('project', each)),
    ),
    element('buildSpec', [element('buildCommand', [element('name', 'org.eclipse.jdt.core.javabuilder')])]),
    element('natures', [element('nature', 'org.eclipse.jdt.core.javanature')]),
    element('linkedResources', [
      ...parents.map((parent) => link(parent, FOLDER, element('locationURI', 'virtual:/virtual'))),
      ...links.map(({ name: as, target }) =>
        link(as, isFile(target) ? FILE : FOLDER, element('location', toPosix(target))),
      ),
    ]),
    element(
      'filteredResources',
      filters.map((filter, index) =>
        element('filter', [
          element('id', index + 1),
          element('name', ''),
          element('type', HIDE_ALL),
          element('matcher', [element('id', 'org.eclipse.ui.ide.multiFilter'), element('arguments', filter)]),
        ]),
      ),
    ),
  ]);
}

function classPathFile({ sources, references, jars }: EclipseProject, { platform }: EclipseSetting): string {
  const entry = (attributes: object, content: string[] = []): string => element('classpathentry', content, attributes);
  const quiet = element('attributes', [element('attribute', [], { name: 'ignore_optional_problems', value: true })]);
  const source = ({ path, including = ['**/*.java'], excluding, ignoresWarnings }: EclipseSourceFolder): string =>
    entry(
      { kind: 'src', path, including: including.join('|'), excluding: excluding?.join('|') },
      ignoresWarnings ? [quiet] : [],
    );
  return element('classpath', [
    ...sources.map(source),
    entry({ kind: 'con', path: 'org.eclipse.jdt.launching.JRE_CONTAINER' }),
    ...references.map((name) => entry({ kind: 'src', path: `/${name}`, combineaccessrules: 'false' })),
    ...jars.map((jar) => entry({ kind: 'lib', path: toPosix(jar), exported: true })),
    ...platform.map((jar) => entry({ kind: 'lib', path: toPosix(jar) })),
    entry({ kind: 'output', path: 'bin' }),
  ]);
}

/** Returns the path and text of each file that defines one Eclipse project in `folder`. */
export function eclipseFiles(folder: string, project: EclipseProject, setting: EclipseSetting): [string, string][] {
  const { api, javaLevel, processors } = setting;
  const { android } = project;
  const level = javaLevel > 8 ? javaLevel : '1.8';
  const preferences = (plugin: string, values: Record<string, string | number>): [string, string[]] => [
    `.settings/${plugin}.prefs`,
    ['eclipse.preferences.version=1', ...Object.entries(values).map(([key, value]) => `${key}=${value}`)],
  ];
  const compiler = 'org.eclipse.jdt.core.compiler';
  const files: [string, string[]][] = [
    ['.project', [XML, projectFile(project)]],
    ['.classpath', [XML, classPathFile(project, setting)]],
    preferences('org.eclipse.core.resources', { 'encoding/<project>': 'UTF-8' }),
    preferences('org.eclipse.jdt.core', {
      [`${compiler}.compliance`]: level,
      [`${compiler}.source`]: level,
      [`${compiler}.codegen.targetPlatform`]: level,
      // Android has some of the JDK's packages too, which Java's module system would otherwise report as an error.
      [`${compiler}.ignoreUnnamedModuleForSplitPackage`]: 'enabled',
      [`${compiler}.processAnnotations`]: processors.length > 0 ? 'enabled' : 'disabled',
    }),
  ];
  if (processors.length > 0) {
    const entries = processors.map((jar) =>
      element('factorypathentry', [], { kind: 'EXTJAR', id: toPosix(jar), enabled: true }),
    );
    files.push(
      ['.factorypath', [XML, element('factorypath', entries)]],
      preferences('org.eclipse.jdt.apt.core', { 'org.eclipse.jdt.apt.aptEnabled': 'true' }),
    );
  }
  if (android) {
    const libraries = android.libraries.map((name, index) => `android.library.reference.${index + 1}=../${name}`);
    files.push([
      'project.properties',
      [`target=android-${api}`, ...(android.isLibrary ? ['android.library=true'] : []), ...libraries],
    ]);
  }
  return files.map(([name, lines]) => [join(folder, name), `${lines.join('\n')}\n`]);
}
