import { getOrCreate } from '../../../support/collections.js';
import { type Call, Host } from '../eval/call.js';
import { Native } from '../eval/native.js';
import type { ScriptProblem } from '../eval/run.js';
import { matchesWhole, Pattern } from '../eval/text-methods.js';
import { bareName, flatten, isTrue, known, Unknown, type Value } from '../eval/values.js';
import { alias, Block, CALLS, child, getter, IGNORED, type Member, method, refused, shape, VALUE } from './block.js';
import { elements } from './container.js';

// Scripts mostly use the variant API to rename the APK or to add a field, and those uses are followed. The others are
// reported like any name that a block does not have.

export interface VariantFacts {
  readonly project: { readonly android: Block };
  readonly name: string;
  readonly buildType: Block;
  readonly flavors: readonly { readonly dimension: string; readonly block: Block }[];
  /** The build type, the flavors and `defaultConfig`, in order of precedence: the first wins. */
  readonly layers: readonly Block[];
  /** Whether it has an APK for each ABI. */
  readonly isSplit: boolean;
}

/** Passes over something that can change only the test APK, and stops the builds that make one. */
export function refuseForTests(android: Block, call: Call, name = call.name): Value {
  const message = `droidpkg cannot follow what ${name} does to the test APK`;
  elements(android, 'sourceSets').obtain('androidTest').refuse(name, message, call.place);
  return call.run.skip(name, call.place);
}

/** A list whose `all`, as in Gradle, runs a closure on each element. */
class Outputs extends Host {
  constructor(private readonly output: Block) {
    super();
  }

  call(call: Call): Value | undefined {
    if (/^(filterIsInstance|withType)$/.test(call.name)) return call.closure ? call.configure(this.output) : this;
    if (call.name === 'single') return this.output;
    return /^(all|configureEach)$/.test(call.name) ? call.configure(this.output) : undefined;
  }

  override items(): Value[] {
    return [this.output];
  }
}

/** Returns a variant's name as it appears in the names of APKs, such as `free-debug`. */
export function dashedName({ flavors, buildType }: VariantFacts): string {
  return [...flavors.map(({ block }) => block.name), buildType.name].join('-');
}

/** The placeholders of some layers as one map, which a script may change. */
function placeholdersOf(layers: readonly Block[]): Member {
  const initial = (): Value => {
    const tables = layers.map((layer) => layer.value('manifestPlaceholders')).reverse();
    return (
      tables.find((table) => !(table instanceof Map)) ??
      new Map(tables.flatMap((table) => (table instanceof Map ? [...table] : [])))
    );
  };
  return { kind: 'map', initial };
}

/**
 * A variant's `mergedFlavor`. It merges only the flavors, so its version has no suffixes, and its placeholders yield to
 * the build type's.
 */
class MergedFlavor extends Block {
  constructor(
    private readonly variant: Block,
    flavors: readonly Block[],
  ) {
    const ofFlavors = (name: string): Member =>
      getter(() => flavors.map((flavor) => flavor.value(name)).find((value) => value !== null) ?? null);
    const members = shape({
      manifestPlaceholders: placeholdersOf(flavors),
      applicationId: getter(() => variant.value('applicationId')),
      versionCode: ofFlavors('versionCode'),
      versionName: ofFlavors('versionName'),
    });
    super(members, variant.problems);
  }

  override set(name: string, value: Value, call: Call): boolean {
    return super.set(name, value, call) || this.variant.set(name, value, call);
  }
}

/**
 * A variant of the old API. Once a script has read its version, it keeps returning that version even if an output
 * overrides it later.
 */
class OldVariant extends Block {
  private readonly given = new Map<string, Value>();

  override call(call: Call): Value | undefined {
    const name = bareName(call.name, /^get(?=[A-Z])/);
    if (call.args.length > 0 || !/^version(Code|Name)$/.test(name)) return super.call(call);
    return getOrCreate(this.given, name, () => this.value(name));
  }
}

function outputOf(variant: Block, facts: VariantFacts): Block {
  const forAbi = (value: Value): Member => method((call) => (facts.isSplit ? Unknown.at(call.place) : value));
  const output = new Block(
    shape({
      'name baseName': getter((_, call) => (facts.isSplit ? Unknown.at(call.place) : dashedName(facts))),
      filters: forAbi([]),
      getFilter: forAbi(null),
      'versionCode versionName': VALUE,
      versionNameOverride: alias('versionName'),
      versionCodeOverride: facts.isSplit
        ? refused('droidpkg cannot work out a version code for each ABI from this code')
        : alias('versionCode'),
      'outputFileName outputFile': IGNORED,
    }),
    variant.problems,
  );
  // The output shares the variant's entries, so whatever a script sets on it is set on the variant.
  return Object.assign(output, { entries: variant.entries });
}

/** One variant as the variant API shows it. What a script sets in it wins over all else. */
export function variantBlock(facts: VariantFacts, api: 'old' | 'new'): Block {
  const { buildType, flavors } = facts;
  const flavorName = facts.name.slice(0, Math.max(0, facts.name.length - buildType.name.length));
  const members = shape({
    name: getter(() => facts.name),
    baseName: getter(() => dashedName(facts)),
    flavorName: getter(() => flavorName),
    buildType: getter(() => (api === 'old' ? buildType : buildType.name)),
    debuggable: getter(() => buildType.value('debuggable')),
    'productFlavors flavors': getter(() =>
      flavors.map(({ dimension, block }) => (api === 'old' ? block : [dimension, block.name])),
    ),
    'applicationId versionCode versionName ignore enable': VALUE,
    enabled: alias('enable'),
    manifestPlaceholders: placeholdersOf(facts.layers),
    'buildConfigField resValue': CALLS,
    mergedFlavor: child((block) => new MergedFlavor(block, facts.layers.slice(1))),
    outputs: getter((block) => new Outputs(outputOf(block, facts))),
    [`assemble assembleProvider installProvider dirName description mappingFile mappingFileProvider enableUnitTest
      unitTestEnabled enableAndroidTest androidTestEnabled unitTest hostTests dependenciesInfo enableLint lint
      enableTestFixtures`]: IGNORED,
    deviceTests: method((call) => refuseForTests(facts.project.android, call)),
  });
  return new (api === 'old' ? OldVariant : Block)(members, [], facts.name);
}

export interface VariantHook {
  readonly applies: (facts: VariantFacts, variant: Block) => boolean;
  readonly run: (variant: Block) => void;
}

/** `applicationVariants`: closures to run on each variant. */
export class VariantHooks extends Host {
  constructor(
    private readonly problems: ScriptProblem[],
    /** Whether the plugin has made the variants yet. */
    private readonly exist: () => boolean,
    readonly hooks: VariantHook[] = [],
    private readonly applies: VariantHook['applies'] = () => true,
  ) {
    super();
  }

  call(call: Call): Value | undefined {
    if (call.name === 'matching' || call.name === 'findAll' || call.name === 'filter') {
      const passes = (variant: Block): boolean => {
        const answer = call.apply(variant);
        if (!(answer instanceof Unknown)) return isTrue(answer);
        variant.problems.push({
          kind: 'unknown',
          unknown: answer,
          purpose: 'which variants this is for',
          place: call.place,
        });
        return false;
      };
      // Only `matching` is live. The others pick from the variants that there are now.
      const isLive = call.name === 'matching' || this.exist();
      return new VariantHooks(
        this.problems,
        this.exist,
        this.hooks,
        (facts, variant) => isLive && this.applies(facts, variant) && passes(variant),
      );
    }
    if (!/^(all|configureEach|each|forEach|whenObjectAdded)$/.test(call.name)) return undefined;
    if (/^(each|forEach)$/.test(call.name) && !this.exist()) return null;
    this.hooks.push({ applies: this.applies, run: call.deferred() });
    return null;
  }

  override missing(call: Call): Value {
    const message = 'droidpkg cannot follow this use of the variant API';
    this.problems.push({ kind: 'refused', name: 'applicationVariants', message, place: call.place });
    return Unknown.at(call.place, undefined, { inert: true });
  }
}

class Selector extends Native {
  constructor(readonly applies: (facts: VariantFacts) => boolean) {
    const and = (test: (facts: VariantFacts) => boolean): Selector =>
      new Selector((facts) => applies(facts) && test(facts));
    super({
      all: () => and(() => true),
      withBuildType: (call) => {
        const name = call.text();
        return and(({ buildType }) => buildType.name === name);
      },
      withName: (call) => {
        const [wanted, isPattern] = [call.text(), call.value(0) instanceof Pattern];
        return and(({ name }) => (isPattern ? matchesWhole(name, wanted, call) : name === wanted));
      },
      withFlavor: (call) => {
        const name = call.textOf(flatten(call.args).at(-1) ?? null);
        return and(({ flavors }) => flavors.some(({ block }) => block.name === name));
      },
    });
  }
}

/** `androidComponents { }`. */
export class Components extends Block {
  readonly before: VariantHook[];
  readonly on: VariantHook[];

  constructor(problems: ScriptProblem[], finalizeDsl: (configure: (android: Block) => void) => void) {
    const hooks = { beforeVariants: [] as VariantHook[], onVariants: [] as VariantHook[] };
    const register = (list: VariantHook[]): Member =>
      method((call) => {
        const selector = known(call.option('selector', 0));
        list.push({ applies: selector instanceof Selector ? selector.applies : () => true, run: call.deferred() });
        return null;
      });
    const members = shape({
      selector: method(() => new Selector(() => true)),
      beforeVariants: register(hooks.beforeVariants),
      onVariants: register(hooks.onVariants),
      'finalizeDsl finalizeDSl': method((call) => {
        finalizeDsl(call.deferred());
        return null;
      }),
      'sdkComponents pluginVersion managedDeviceRegistry': IGNORED,
    });
    super(members, problems);
    this.before = hooks.beforeVariants;
    this.on = hooks.onVariants;
  }
}
