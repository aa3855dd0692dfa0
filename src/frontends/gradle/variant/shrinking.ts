import { join } from 'node:path';
import type { Apk } from '../../../model/project.js';
import { unique } from '../../../support/collections.js';
import { warning } from '../../../support/diagnostic.js';
import { DefaultRules } from '../dsl/android.js';
import type { Entry } from '../dsl/block.js';
import { spanOf } from '../syntax/tree.js';
import type { AndroidParts } from './android-module.js';
import { DEFAULT_RULES } from './default-rules.js';
import type { Generator } from './generated.js';
import { setting, settings } from './reader.js';
import type { Variant } from './variants.js';

/** Returns the paths of the rule files for R8. The plugin's default files are added to the generated files. */
function rulesFiles(
  entries: readonly Entry[],
  { reader, output, folder, files }: Generator,
  mustExist: boolean,
): string[] {
  const paths = reader.items(entries, 'the ProGuard rules').flatMap((item) => {
    if (item.value instanceof DefaultRules) {
      const name = item.value.text();
      const [path, text] = [join(output, name), DEFAULT_RULES.get(name)];
      if (text === undefined)
        reader.mistake(
          `there is no default ProGuard file ${name}`,
          item.place,
          `use ${[...DEFAULT_RULES.keys()].join(' or ')}`,
        );
      else if (!files.some((file) => file.path === path)) files.push({ path, text, folder });
      return [path];
    }
    const path = reader.path(item, 'the ProGuard rules', folder);
    if (path === undefined || reader.run.inputs.isFile(path)) return path ?? [];
    if (mustExist) reader.mistake(`${path} does not exist`, item.place, 'create it, or take it out of this list');
    return [];
  });
  return unique(paths);
}

function sourceSetRules({ sets, defaults }: AndroidParts): string[] {
  return defaults.hasKeepRules ? sets.files('keepRules', /\.keep$/) : [];
}

/** The rules that a library hands to the apps that use it. */
export function consumerRules(
  { project, buildType, layers }: Variant,
  parts: AndroidParts,
  generator: Generator,
): string[] {
  const { reader } = generator;
  const minifies = setting([buildType], 'minifyEnabled');
  if (minifies && reader.flag(minifies, 'minifyEnabled')) {
    const hint =
      'its own rules are not applied, and its classes keep their names; set minifyEnabled in the app to shrink all the code';
    reader.warnings.push(
      warning(`droidpkg does not shrink the library ${project.name} by itself`, { span: spanOf(minifies.place), hint }),
    );
  }
  const named = settings(layers, 'consumerProguardFiles').reverse();
  return unique([...rulesFiles(named, generator, false), ...sourceSetRules(parts)]);
}

/** `optimization.enable` stands for `minifyEnabled`, `shrinkResources` and the default rules together. */
export function shrinkingOf(
  { buildType, layers, place }: Variant,
  parts: AndroidParts,
  generator: Generator,
): Pick<Apk, 'minify' | 'shrinkResources' | 'proguardFiles'> {
  const { reader } = generator;
  const { defaults } = parts;
  const flag = (name: string, usual = false): boolean => reader.flag(setting([buildType], name), name) ?? usual;
  const optimizes = flag('optimization.enable');
  if (!optimizes && !flag('minifyEnabled')) return { minify: false, shrinkResources: false, proguardFiles: [] };

  const named = settings(layers, 'proguardFiles').reverse();
  const withDefaults = optimizes
    ? flag('optimization.keepRules.includeDefault', true)
    : reader.items(named, 'the ProGuard rules').length === 0;
  const rules = withDefaults ? [{ value: new DefaultRules(defaults.rules), place }, ...named] : named;
  return {
    minify: true,
    shrinkResources: optimizes || flag('shrinkResources'),
    proguardFiles: unique([...rulesFiles(rules, generator, defaults.failsOnMissingRules), ...sourceSetRules(parts)]),
  };
}
