import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { signaturesFolder, type Folders, moduleFolder } from '../model/layout.js';
import type { Module } from '../model/project.js';

const SOURCES_IN_A_SHARD = 64;
const MOST_SHARDS = 64;

/**
 * Where a module's compiled code is. It is spread over shards by the names of its sources, so that an edit rewrites,
 * hashes, dexes and merges one small shard however large the module is.
 */
export class Shards {
  readonly count: number;
  /** The folder in which `N.jar` holds the classes of shard N. */
  readonly classes: string;
  /** The folder in which `N.json` holds the signatures of those classes. */
  readonly signatures: string;
  /** The folder of incremental state. In it, `N.json` says which source of shard N gave which classes. */
  readonly state: string;
  /** The folder of the files other than sources that annotation processors wrote. */
  readonly resources: string;

  constructor(folders: Folders, module: Module) {
    const wanted = module.java.sources.length / SOURCES_IN_A_SHARD;
    // The count is a power of two so that it seldom changes, since a change moves most classes to another shard.
    this.count = Math.min(MOST_SHARDS, 2 ** Math.ceil(Math.log2(Math.max(1, wanted))));
    const folder = moduleFolder(folders, module);
    this.classes = join(folder, 'classes');
    this.signatures = join(signaturesFolder(folders, module), 'java');
    this.state = join(folder, 'javac');
    this.resources = join(folder, 'processor-resources');
  }

  get all(): number[] {
    return Array.from({ length: this.count }, (_, shard) => shard);
  }

  of(name: string): number {
    return crc32(name) % this.count;
  }

  readonly jar = (shard: number): string => join(this.classes, `${shard}.jar`);
  readonly signatureTable = (shard: number): string => join(this.signatures, `${shard}.json`);
  readonly units = (shard: number): string => join(this.state, `${shard}.json`);
}
