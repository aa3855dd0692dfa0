import { join } from 'node:path';
import { signaturesFolder, type Folders, moduleFolder } from '../model/layout.js';
import type { Part } from '../model/part.js';
import type { Module } from '../model/project.js';

/** Where a module's compiled Kotlin is. */
export interface KotlinOutputs {
  /** A jar with the classes and nothing else. */
  readonly jar: string;
  /** Digests of all that other Kotlin can depend on; see worker/kotlin/KotlinAbi.java. */
  readonly signatures: string;
  /** A folder with the table of class signatures that javac and the dexer use. */
  readonly tables: string;
  /** A folder with all that the compiler wrote beside classes, such as the .kotlin_module. */
  readonly resources: string;
}

export function kotlinOutputs(folders: Folders, module: Module): KotlinOutputs {
  const folder = moduleFolder(folders, module);
  return {
    jar: join(folder, 'kotlin.jar'),
    signatures: join(folder, 'kotlin-abi.json'),
    tables: join(signaturesFolder(folders, module), 'kotlin'),
    resources: join(folder, 'kotlin-resources'),
  };
}

/** A module's Kotlin, as its own Java sees it. */
export function kotlinPart(folders: Folders, module: Module): Part {
  const { jar, tables } = kotlinOutputs(folders, module);
  return {
    key: `kotlin:${module.id}`,
    name: `${module.id}-kotlin`,
    label: `the Kotlin of ${module.name}`,
    origin: module.origin,
    folder: moduleFolder(folders, module),
    kind: 'module',
    jars: [jar],
    signatures: tables,
    javaResources: [],
  };
}
