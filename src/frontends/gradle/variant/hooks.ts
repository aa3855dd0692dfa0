import type { Manifest } from '../../../formats/manifest.js';
import type { Block, Entry } from '../dsl/block.js';
import type { GradleProject } from '../dsl/project.js';
import { variantBlock, type VariantHook, VariantHooks } from '../dsl/variant-api.js';
import { Unknown, type Value } from '../eval/values.js';
import { Reader, setting, settings } from './reader.js';
import { allVariants, isEnabled, type Variant } from './variants.js';

// Runs the scripts' closures for the variant API. A closure may count the variants or keep a value from one to the
// next, so each is run as Gradle runs it: once for each variant of the project, in Gradle's order.

/** The result of running the closures on one variant. Its problems count only if that variant is built. */
interface Outcome {
  readonly variant: Variant;
  readonly modern: Block;
  readonly old: Block;
  failure?: GradleProject['failure'];
}

const outcomesOf = new WeakMap<GradleProject, Outcome[]>();

/** A value with the suffixes of `defaultConfig`, the flavors and the build type. It is unknown if any part is. */
function suffixed(start: Entry | undefined, suffixes: readonly Entry[], separator: string): Entry | undefined {
  if (!start) return undefined;
  const parts = [start, ...suffixes].map(({ value }) => value);
  const texts = parts.flatMap((part) => (typeof part === 'string' || typeof part === 'number' ? [String(part)] : []));
  const joined = texts
    .map((text, index) => (index === 0 || !text || text.startsWith(separator) ? text : separator + text))
    .join('');
  const unknown = Unknown.merge(parts.filter((part) => part instanceof Unknown));
  return { value: unknown ?? (texts.length === parts.length ? joined : Unknown.at(start.place)), place: start.place };
}

function start(variant: Variant, namespace: string, manifest: Partial<Manifest>): Outcome {
  const { layers, place } = variant;
  const flavors = layers.slice(1);
  const given = (name: string, usual: Value | undefined): Entry | undefined =>
    setting(flavors, name) ?? (usual === undefined ? undefined : { value: usual, place });
  const suffixes = (name: string): Entry[] =>
    settings([...flavors.slice(-1), ...flavors.slice(0, -1), variant.buildType], name);
  const initial = {
    applicationId: suffixed(given('applicationId', namespace), suffixes('applicationIdSuffix'), '.'),
    versionName: suffixed(given('versionName', manifest.versionName), suffixes('versionNameSuffix'), ''),
    versionCode: given('versionCode', manifest.versionCode),
  };
  const modern = variantBlock(variant, 'new');
  for (const [name, entry] of Object.entries(initial)) if (entry) modern.entries.set(name, entry);
  return { variant, modern, old: variantBlock(variant, 'old') };
}

function runAll(wanted: Variant, namespace: string, manifest: Partial<Manifest>): Outcome[] {
  const { project, place } = wanted;
  const legacy = project.android.child(project.roles.has('application') ? 'applicationVariants' : 'libraryVariants');
  const oldHooks = legacy instanceof VariantHooks ? legacy.hooks : [];
  const hasHooks = oldHooks.length + project.components.on.length > 0;
  const unheard = new Reader(project.build.run);
  const outcomes = allVariants(project, unheard, place)
    .filter((variant) => !hasHooks || variant.name === wanted.name || isEnabled(variant, unheard))
    .map((variant) => start(variant, namespace, manifest));
  const buildTypes = [...new Set(outcomes.map(({ variant }) => variant.buildType))];
  const ordered = buildTypes.flatMap((type) => outcomes.filter(({ variant }) => variant.buildType === type));

  const run = (hooks: readonly VariantHook[], outcome: Outcome, block: Block): void => {
    outcome.failure ??= project.failureOf(block.problems, () => {
      for (const hook of hooks) if (hook.applies(outcome.variant, block)) hook.run(block);
    });
  };
  for (const outcome of ordered) run(project.components.on, outcome, outcome.modern);
  for (const outcome of ordered) {
    outcome.old.copy(outcome.modern);
    run(oldHooks, outcome, outcome.old);
  }
  return ordered;
}

/** Runs the closures if they have not run yet, and returns the block that holds the variant's final id and version. */
export function runHooks(variant: Variant, namespace: string, manifest: Partial<Manifest>, reader: Reader): Block[] {
  const { project } = variant;
  const outcomes = outcomesOf.get(project) ?? runAll(variant, namespace, manifest);
  outcomesOf.set(project, outcomes);
  const own = outcomes.filter((outcome) => outcome.variant.name === variant.name);
  project.failure ??= own[0]?.failure;
  return reader.use(...own.map(({ old }) => old));
}
