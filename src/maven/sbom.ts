import { posix } from 'node:path';
import { compare, getOrCreate, sortedBy } from '../support/collections.js';
import { VERSION } from '../support/version.js';
import type { Need } from './lock.js';
import type { GraphReport, LibraryReport } from './report.js';

interface SbomComponent {
  readonly type: 'application' | 'library';
  readonly 'bom-ref'?: string;
  readonly group?: string;
  readonly name: string;
  readonly version?: string;
  /** A component is `excluded` if only tests or the compiler use it. */
  readonly scope?: 'required' | 'excluded';
  readonly hashes?: readonly { readonly alg: 'SHA-256'; readonly content: string }[];
  readonly purl?: string;
}

type Referable = SbomComponent & { readonly 'bom-ref': string };

/** A CycloneDX 1.5 document. */
export interface Sbom {
  readonly bomFormat: 'CycloneDX';
  readonly specVersion: '1.5';
  readonly version: 1;
  readonly metadata: {
    readonly tools: { readonly components: readonly SbomComponent[] };
    readonly component: SbomComponent;
  };
  readonly components: readonly SbomComponent[];
  readonly dependencies: readonly { readonly ref: string; readonly dependsOn: readonly string[] }[];
}

/** Returns one component for each of a library's files. A library with no files gets one component without a hash. */
function componentsOf({ module, version, files, path }: LibraryReport): Referable[] {
  if (path !== undefined) {
    // No registry knows a local file, so it has no package URL.
    const hashes = files.map(({ sha256 }) => ({ alg: 'SHA-256' as const, content: sha256 }));
    return [{ type: 'library', 'bom-ref': `file:${module}`, name: module, ...(version && { version }), hashes }];
  }
  const [group = '', name = ''] = module.split(':');
  const base = `pkg:maven/${encodeURIComponent(group)}/${encodeURIComponent(name)}@${encodeURIComponent(version)}`;
  const component = (qualifiers: string[]): Referable => {
    const purl = qualifiers.length > 0 ? `${base}?${qualifiers.join('&')}` : base;
    return { type: 'library', 'bom-ref': purl, group, name, version, purl };
  };
  if (files.length === 0) return [component(['type=pom'])];
  return files.map((file) => {
    const { name: stem, ext } = posix.parse(file.name);
    const prefix = `${name}-${version}-`;
    const qualifiers = [
      ...(stem.startsWith(prefix) ? [`classifier=${encodeURIComponent(stem.slice(prefix.length))}`] : []),
      ...(ext === '.jar' ? [] : [`type=${ext.slice(1)}`]),
    ];
    return { ...component(qualifiers), hashes: [{ alg: 'SHA-256', content: file.sha256 }] };
  });
}

/**
 * Builds a software bill of materials. It has no timestamp or serial number, so one lock file always gives the same
 * bytes.
 */
export function cycloneDx(project: string, graphs: readonly GraphReport[]): Sbom {
  const components = new Map<string, SbomComponent>();
  const edges = new Map([[project, new Set<string>()]]);
  for (const { roots, libraries, environment, consistentWith } of graphs) {
    const byModule = new Map(libraries.map((library) => [library.module, componentsOf(library)]));
    const link = (from: string, needs: readonly Need[]): void => {
      const targets = getOrCreate(edges, from, () => new Set());
      for (const { module, kind } of needs) {
        if (kind !== 'constraint') for (const target of byModule.get(module) ?? []) targets.add(target['bom-ref']);
      }
    };
    link(project, roots);
    for (const { module, needs, isCompileOnly } of libraries) {
      const scope = environment === 'android' && consistentWith === null && !isCompileOnly ? 'required' : 'excluded';
      for (const component of byModule.get(module) ?? []) {
        const ref = component['bom-ref'];
        if (scope === 'required' || !components.has(ref)) components.set(ref, { ...component, scope });
        link(ref, needs);
      }
    }
  }
  return {
    bomFormat: 'CycloneDX',
    specVersion: '1.5',
    version: 1,
    metadata: {
      tools: { components: [{ type: 'application', name: 'droidpkg', version: VERSION }] },
      component: { type: 'application', 'bom-ref': project, name: project },
    },
    components: sortedBy(components, ([ref]) => ref).map(([, component]) => component),
    dependencies: sortedBy(edges, ([ref]) => ref).map(([ref, targets]) => ({
      ref,
      dependsOn: [...targets].sort(compare),
    })),
  };
}
