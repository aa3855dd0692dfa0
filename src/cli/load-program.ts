import { existsSync, readFileSync } from 'node:fs';
import module from 'node:module';
import { join } from 'node:path';
import type * as RunHere from './run-here.js';

type Wrapper = (exports: object, require: NodeJS.Require, module: object, file: string, folder: string) => void;

/** Loads the program from V8's code cache. Parsing it would take a fifth of the time of a fully cached build. */
export async function loadProgram(): Promise<typeof RunHere> {
  // From version 22, Node has a compile cache of its own.
  const { enableCompileCache } = module as { enableCompileCache?: () => unknown };
  enableCompileCache?.();
  const folder = import.meta.dirname;
  const [file, compiled] = [join(folder, 'program.cjs'), join(folder, 'program.cache')];
  if (enableCompileCache ?? !existsSync(compiled)) return import('./run-here.js');

  // scripts/bundle.js writes program.cache. V8 ignores it if it was made by another version of V8.
  const { Script } = await import('node:vm');
  const source = module.wrap(readFileSync(file, 'utf8'));
  const run = new Script(source, { filename: file, cachedData: readFileSync(compiled) }).runInThisContext() as Wrapper;
  const loaded = { exports: {} };
  run(loaded.exports, module.createRequire(file), loaded, file, folder);
  return loaded.exports as typeof RunHere;
}
