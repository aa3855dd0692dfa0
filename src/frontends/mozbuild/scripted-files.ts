import { resolve } from 'node:path';
import { fail, warning } from '../../support/diagnostic.js';
import { isInside } from '../../support/paths.js';
import { addOutput, type Folder, requireFile } from './folder.js';
import { resolvePrefixed } from './places.js';
import type { Item } from './python/values.js';
import { fieldsOf, record } from './records.js';
import { isFlagged } from './typed-values.js';

/**
 * Declares the outputs of GENERATED_FILES. It runs after PP_TARGETS, which may generate a listed file that has no
 * script.
 */
export function declareScriptedFiles(folder: Folder): void {
  const { tree, variables } = folder;
  const { settings } = tree;
  const locate = (item: Item<string>): string => {
    const path = resolvePrefixed(settings, item.value, folder.folder, folder.folder);
    return isInside(settings.objdir, path) ? path : requireFile(folder, { ...item, path });
  };
  const list = variables.get('GENERATED_FILES')?.value;
  tree.attemptEach(variables.list('GENERATED_FILES'), ({ value: name, origin }) => {
    const fields = fieldsOf(
      (isFlagged(list) && list.flags.get(name)) || record(name),
      ['script', 'inputs', 'flags'],
      origin,
    );
    const [path, given] = [resolve(folder.objdir, name), fields.text('script')];
    if (!given) {
      const hint = `droidpkg runs no make rule; set GENERATED_FILES['${name}'].script`;
      const diagnostic = warning(`${name} has no script, so it is not generated`, { span: origin, hint });
      if (!folder.generated.has(path)) tree.log({ action: 'diagnostic', diagnostic });
      return;
    }
    const [, file, method = 'main'] = /^(.+\.(?:py|[cm]?js))(?::(\w+))?$/.exec(given.value) ?? [];
    if (!file) {
      fail(`${given.value} is neither a Python nor a JavaScript file`, {
        span: given.origin,
        hint: "write 'script.py', 'script.mjs' or 'script.py:function'",
      });
    }
    const call = {
      script: locate({ ...given, value: file }),
      method,
      inputs: fields.list('inputs').map(locate),
      flags: fields.list('flags').map(({ value }) => value),
    };
    addOutput(folder, { path, folder: folder.folder, origin, ...call }, origin);
  });
}
