import { basename } from 'node:path';
import type { Module } from '../../model/project.js';
import { getOrCreate } from '../../support/collections.js';
import { isFile, listFiles } from '../../support/files.js';
import { parseZip, readEntry, readZip, type ZipEntry } from '../../support/zip-reader.js';

/**
 * The origin of some of an APK's bytes: a module of the tree, a library, or something shared, such as the resource
 * table.
 */
export interface SizeOwner {
  readonly name: string;
  readonly kind: 'module' | 'library' | 'shared';
}

export interface LibraryFile {
  readonly name: string;
  /** The path of a jar or an AAR. */
  readonly path: string;
}

/**
 * Reduces a resource's path to its type and name, because aapt2 may add qualifiers to the folder and change the
 * extension.
 */
function keyOf(entryName: string): string {
  return entryName.replace(/^res\/([a-z]+)[^/]*\/([^.]+).*/, 'res/$1/$2');
}

/** Returns the top-level class, to which nested classes and those that D8 synthesizes are attributed. */
function outerClass(className: string): string {
  return className.replace(/(?<=[^.])(\$|-[A-Z]+$).*/, '');
}

function shared(name: string): SizeOwner {
  return { name, kind: 'shared' };
}

/**
 * Tells which module or library each class and file of an APK came from. If several have it, the first one wins as in
 * the build, and modules come before libraries.
 */
export class Owners {
  private readonly entries = new Map<string, SizeOwner>();
  private readonly classes = new Map<string, SizeOwner>();
  /** A module's classes are matched by source file name, because a source need not be in its package's folder. */
  private readonly sources = new Map<string, SizeOwner>();

  /** The first item of `modules` must be the APK's own module. */
  constructor(
    private readonly modules: readonly [Module, ...Module[]],
    libraries: readonly LibraryFile[],
  ) {
    for (const module of modules) this.addModule(module);
    for (const { name, path } of libraries) if (isFile(path)) this.addArchive(readZip(path), { name, kind: 'library' });
  }

  private claim(entryName: string, owner: SizeOwner): void {
    getOrCreate(this.entries, keyOf(entryName), () => owner);
  }

  private addModule(module: Module): void {
    const owner: SizeOwner = { name: module.name, kind: 'module' };
    const claimAll = (prefix: string, folders: readonly string[]): void => {
      for (const name of folders.flatMap((folder) => listFiles(folder))) this.claim(prefix + name, owner);
    };
    for (const path of [...module.java.sources, ...(module.kotlin?.sources ?? [])])
      getOrCreate(this.sources, basename(path).replace(/\..*/, ''), () => owner);
    claimAll('', module.java.resourceDirs);
    if (module.kind === 'jar') return;
    claimAll('res/', module.resDirs);
    claimAll('assets/', module.assetDirs);
    claimAll('lib/', module.jniDirs);
    if (module.kind === 'apk') for (const { name } of module.extraEntries) this.claim(name, owner);
  }

  private addArchive(entries: readonly ZipEntry[], owner: SizeOwner): void {
    for (const entry of entries) {
      const { name } = entry;
      if (/^(classes|libs\/[^/]+)\.jar$/.test(name)) this.addArchive(parseZip(readEntry(entry), name), owner);
      else if (name.endsWith('.class'))
        getOrCreate(this.classes, outerClass(name.slice(0, -6).replaceAll('/', '.')), () => owner);
      else if (name !== 'AndroidManifest.xml' && name !== 'META-INF/MANIFEST.MF')
        this.claim(name.replace(/^jni\//, 'lib/'), owner);
    }
  }

  ofClass(className: string): SizeOwner {
    if (className.startsWith('j$.')) return { name: 'desugar_jdk_libs', kind: 'library' };
    const outer = outerClass(className);
    const simple = outer.replace(/.*\./, '');
    if (simple === 'R') return shared('R classes');
    const known = this.classes.get(outer) ?? this.sources.get(simple) ?? this.sources.get(simple.replace(/Kt$/, ''));
    return known ?? { name: this.modules[0].name, kind: 'module' };
  }

  ofEntry(name: string): SizeOwner {
    if (name === 'resources.arsc') return shared('resource table');
    return this.entries.get(keyOf(name)) ?? shared(name.startsWith('res/') ? 'other resources' : 'other files');
  }
}
