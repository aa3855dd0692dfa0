import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import { isClassEntry } from '../formats/class-names.js';
import { moduleFolder } from '../model/layout.js';
import type { Apk } from '../model/project.js';
import { fail } from '../support/diagnostic.js';
import { listFiles } from '../support/files.js';
import { readZip } from '../support/zip-reader.js';
import { writeZip } from '../support/zip-writer.js';
import type { Workspace } from '../toolchain/workspace.js';
import { NATIVE_MULTIDEX } from './settings.js';

/**
 * At a higher min SDK, dx would pass lambdas through as invoke-custom, for which no device has the bootstrap method.
 */
const HIGHEST_SAFE_SDK = 25;

/** The first API level that has java.util.Objects. */
const HAS_OBJECTS = 19;

/** Whether the code calls Objects.requireNonNull. javac adds that call by itself, as for `outer.new Inner()`. */
function checksForNull(dex: Buffer): boolean {
  return dex.includes('Ljava/util/Objects;') && dex.includes('requireNonNull');
}

/** Dexes all of an APK's code with dx, which cannot desugar. The output is an archive of dex files. */
export function dxTask(workspace: Workspace, apk: Apk, jars: readonly string[]): Task {
  const output = join(moduleFolder(workspace, apk), 'merged', 'dx.zip');
  const options = [
    `--min-sdk-version=${Math.max(13, Math.min(apk.minSdk, HIGHEST_SAFE_SDK))}`,
    ...(apk.minSdk >= NATIVE_MULTIDEX ? ['--multi-dex'] : []),
  ];
  return {
    name: `dx:${apk.id}`,
    origin: apk.origin,
    inputs: { files: jars, values: { options, minSdk: apk.minSdk } },
    outputs: [output],
    cost: 5,
    async run(context) {
      const [input, folder] = [join(context.scratch(), 'classes.jar'), context.scratch()];
      const classes = jars.flatMap((jar) => readZip(jar)).filter(({ name }) => isClassEntry(name));
      await writeZip(
        input,
        classes.map((content) => ({ name: content.name, content })),
      );
      const target = options.includes('--multi-dex') ? folder : join(folder, 'classes.dex');
      const request = { options: [...options, `--output=${target}`], jars: [input] };
      const result = await workspace.tools.worker.call<{ ok: boolean; output: string }>('dx', 'Dx.dex', request);
      const lines = result.output
        .split('\n')
        .map((line) => line.trim())
        .filter((line) => line && !line.startsWith('at '));
      const needsDesugaring = lines.find((line) =>
        /requires --min-sdk-version|unsupported class file version/.test(line),
      );
      if (needsDesugaring ?? !result.ok) {
        const cause = needsDesugaring ? 'it uses a Java feature that needs desugaring, such as a lambda\n' : '';
        fail(`dx cannot dex ${apk.name}: ${cause}${needsDesugaring ?? lines.slice(0, 6).join('\n')}`, {
          hint: 'drop --dexer dx: D8 is the default',
        });
      }
      if (apk.minSdk < HAS_OBJECTS && checksForNull(readFileSync(target))) {
        fail(
          `dx cannot dex ${apk.name}: it calls Objects.requireNonNull, which a device below SDK ${HAS_OBJECTS} lacks`,
          {
            hint: 'drop --dexer dx: D8 is the default, and replaces that call',
          },
        );
      }
      const numbered = listFiles(folder).map((name) => ({
        name: `${1000 + Number(/\d+/.exec(name)?.[0] ?? 1)}.dex`,
        content: { file: join(folder, name) },
        deflate: true,
      }));
      await writeZip(context.output(output), numbered);
    },
  };
}
