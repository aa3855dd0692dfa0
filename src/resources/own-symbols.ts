import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import { formatSymbols, parseSymbols, type ResourceSymbol, symbolKey } from '../formats/symbols.js';
import { descendants, readElementsAsWritten } from '../formats/xml.js';
import { type Folders, moduleFolder } from '../model/layout.js';
import type { Apk, Library } from '../model/project.js';
import { sortedBy } from '../support/collections.js';
import { failOnErrors } from '../support/diagnostic.js';
import { writeFile } from '../support/files.js';
import { decodeLeniently } from '../support/text.js';
import { readZip } from '../support/zip-reader.js';
import type { Workspace } from '../toolchain/workspace.js';
import { compiledName, compiledResources, dialectOf, repaired } from './compile.js';
import { linked, overlays } from './link.js';
import { explainingFrom } from './hints.js';

export function ownSymbols(folders: Folders, module: Apk | Library): string {
  return join(moduleFolder(folders, module), 'symbols.txt');
}

/** R has a field for each attribute that a styleable names, even if another library defines it. */
function attributesOfStyleables(values: string): ResourceSymbol[] {
  const root = values.includes('<attr') ? readElementsAsWritten(values) : undefined;
  return (root ? descendants(root) : [])
    .flatMap((element) => (element.name === 'attr' ? (element.attribute('name') ?? []) : []))
    .filter((name) => /^[\w.-]+$/.test(name))
    .map((name) => ({ type: 'attr', name: name.replace(/[.-]/g, '_'), value: 0 }));
}

/**
 * Lists a module's own resources. The app's link assigns their ids and checks their references, so this does neither.
 */
export function ownSymbolsTask(workspace: Workspace, module: Apk | Library): Task {
  const { aapt2 } = workspace.tools;
  const platform = workspace.tools.platform(module);
  const archives = module.resDirs.map((dir) => compiledResources(workspace, dir));
  const output = ownSymbols(workspace, module);
  return {
    name: `symbols:${module.id}`,
    origin: module.origin,
    inputs: {
      files: [...archives, ...module.resDirs],
      // An APK's own link would report the same mistakes.
      orderOnly: module.kind === 'apk' ? [linked(workspace, module).symbols] : [],
      values: { aapt2: aapt2.id, platform: platform.id, namespace: module.namespace, dialect: dialectOf(module) },
    },
    outputs: [output],
    async run(context) {
      const [manifest, unused, listing] = ['AndroidManifest.xml', 'unused.zip', 'R.txt'].map((name) =>
        join(context.scratch(), name),
      ) as [string, string, string];
      const symbolsOf = async (command: 'compile' | 'link', args: readonly string[]): Promise<ResourceSymbol[]> => {
        failOnErrors(
          (await aapt2.run(command, unused, ['--output-text-symbols', listing, ...args])).map(
            explainingFrom(module.resDirs),
          ),
        );
        return parseSymbols(readFileSync(listing, 'utf8'));
      };
      writeFile(manifest, '<manifest package="any.library"/>');
      // The app's link checks whether a resource is too new for the min SDK, so that check is turned off here.
      const anyLevel = ['--min-sdk-version', String(module.compileSdk)];
      const args = [
        '--static-lib',
        '--merge-only',
        ...(module.madeForAapt ? ['--no-resource-removal'] : []),
        ...anyLevel,
        '--manifest',
        manifest,
        '-I',
        await platform.resources(),
      ];
      const symbols = archives.some((archive) => readZip(archive).length > 0)
        ? await symbolsOf('link', [...args, ...overlays(workspace, module, archives)])
        : [];
      // Linking leaves out a styleable's attributes if another library defines them. Compiling does not.
      for (const dir of module.resDirs) {
        for (const name of context.list(dir).keys()) {
          const file = join(dir, name);
          const text = /^values[^/]*\/[^/]+$/.test(name) ? decodeLeniently(readFileSync(file)) : '';
          if (!text.includes('<declare-styleable')) continue;
          const copy = join(context.scratch(), compiledName(name, dialectOf(module)));
          writeFile(copy, repaired(file, dialectOf(module)) ?? readFileSync(file));
          const compiled = await symbolsOf('compile', ['--legacy', copy]);
          symbols.unshift(...compiled.filter(({ type }) => type === 'styleable'), ...attributesOfStyleables(text));
        }
      }
      const distinct = new Map(symbols.map((symbol) => [symbolKey(symbol), symbol]));
      writeFile(
        context.output(output),
        `${module.namespace}\n${formatSymbols(sortedBy(distinct.values(), symbolKey))}`,
      );
    },
  };
}
