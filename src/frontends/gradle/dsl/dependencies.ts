import { type Call, Host } from '../eval/call.js';
import { NotKnown, plain, toItems, Unknown, type Value } from '../eval/values.js';
import { FileValue } from '../eval/files.js';
import type { ScriptProblem } from '../eval/run.js';
import {
  action,
  alias,
  Block,
  CALLS,
  guarded,
  IGNORED,
  LIST,
  type Member,
  method,
  nested,
  refused,
  shape,
  VALUE,
} from './block.js';
import { LibraryValue, parseVersion } from './catalog.js';
import { Container } from './container.js';

const REWRITES = 'droidpkg cannot follow rules that rewrite dependencies';
const OVERRIDE = 'pin the version under [overrides] in droidpkg.toml';

/** Sets parts of a version, and unsets those that are null. As in Gradle, that drops what was rejected before. */
function setsVersion(parts: (call: Call) => Readonly<Record<string, Value>>): Member {
  return action((call, block) => {
    for (const [name, value] of Object.entries({ reject: [], ...parts(call) })) block.put(name, value, call);
    return null;
  });
}

const VERSION = shape({
  strictly: setsVersion((call) => ({ strictly: call.value(0), require: call.value(0) })),
  require: setsVersion((call) => ({ strictly: null, require: call.value(0) })),
  prefer: setsVersion((call) => ({ prefer: call.value(0) })),
  reject: setsVersion((call) => ({ reject: [...call.values] })),
  rejectAll: setsVersion(() => ({ strictly: null, require: '', prefer: '', reject: ['+'] })),
});

const ARTIFACT = shape({ 'name classifier extension type': VALUE });

/** What the closure after a dependency can set. */
export class Options extends Block {
  readonly artifacts: Block[] = [];

  constructor(problems: ScriptProblem[]) {
    super(OPTIONS, problems);
  }
}

const OPTIONS = shape({
  exclude: CALLS,
  'transitive force classifier ext': VALUE,
  version: nested(VERSION),
  artifact: action((call, block) => {
    const artifact = call.configure(new Block(ARTIFACT, block.problems));
    if (block instanceof Options) block.artifacts.push(artifact);
    return artifact;
  }),
  capabilities: nested({ 'requireCapability requireFeature': LIST, requireCapabilities: alias('requireCapability') }),
  // `because` is only a note. `changing` says only how long Gradle caches a library, which droidpkg.lock decides.
  'because changing': IGNORED,
});

/** A dependency that is wrapped in `platform(...)`, `enforcedPlatform(...)` or `testFixtures(...)`. */
class Modified extends Host {
  constructor(readonly modifier: Call) {
    super();
  }

  call(): undefined {
    return undefined;
  }
}

/** `project(path, configuration)`. */
class ProjectConfiguration extends Host {
  constructor(
    readonly project: Block,
    readonly configuration: string,
  ) {
    super();
  }

  call(): undefined {
    return undefined;
  }
}

/** One line of a `dependencies` block. */
export interface Declared {
  /** A library, a file or a project; `name: 'x', ext: 'aar'` has no group. */
  readonly target: LibraryValue | FileValue | Block;
  /** The configuration of the target project, if the dependency names one. */
  readonly configuration?: string;
  readonly platform: 'plain' | 'enforced' | undefined;
  readonly constraint: boolean;
  /** The options that the closure sets, followed by those that the notation sets. The first wins. */
  readonly options: readonly Options[];
  readonly call: Call;
}

function sets(name: string, value: boolean): Member {
  return action((call, block) => {
    block.put(name, value, call);
    return null;
  });
}

const CONFIGURATION = shape({
  name: method((_, block) => block.name),
  exclude: CALLS,
  extendsFrom: LIST,
  transitive: VALUE,
  outgoing: nested({ artifact: LIST }),
  resolutionStrategy: nested({
    force: LIST,
    forcedModules: alias('force'),
    'eachDependency dependencySubstitution componentSelection capabilitiesResolution': refused(REWRITES, OVERRIDE),
    activateDependencyLocking: sets('locking', true),
    deactivateDependencyLocking: sets('locking', false),
    preferProjectModules: refused(
      'droidpkg does not put projects in the place of libraries',
      'exclude those libraries',
    ),
    // These can stop Gradle, or make it look for new versions, and never change what it has chosen.
    [`cacheChangingModulesFor cacheDynamicVersionsFor failOnVersionConflict failOnNonReproducibleResolution
      failOnDynamicVersions failOnChangingVersions disableDependencyVerification enableDependencyVerification`]:
      IGNORED,
  }),
  attributes: refused("droidpkg chooses a library's variant by the build type and the flavors alone"),
  // Scripts read this to find the class paths.
  canBeResolved: {
    kind: 'value',
    initial: ({ name }) => /Classpath$|^annotationProcessor$/.test(name) || !STANDARD.test(name),
  },
  'canBeConsumed canBeDeclared visible description': IGNORED,
});

/** `dependencyLocking { }`. */
export const DEPENDENCY_LOCKING = nested({
  lockAllConfigurations: sets('all', true),
  unlockAllConfigurations: sets('all', false),
  lockFile: VALUE,
  ignoredDependencies: LIST,
  lockMode: IGNORED,
});

export class DependencyConfiguration extends Block {
  readonly declared: Declared[] = [];
}

export class Configurations extends Container {
  constructor(problems: ScriptProblem[], implied?: () => string[]) {
    super({
      create: (name) => new DependencyConfiguration(CONFIGURATION, [], name),
      initial: ['implementation'],
      problems,
      open: true,
      implied,
    });
  }

  override obtain(name: string): DependencyConfiguration {
    const element = super.obtain(name);
    if (!(element instanceof DependencyConfiguration)) throw new Error(`${name} is not a configuration`);
    return element;
  }
}

/** The configurations that Gradle and its usual plugins make. */
const STANDARD =
  /^(\w+(Implementation|Api|CompileOnly|RuntimeOnly|AnnotationProcessor|Compile|Provided|Runtime|Apk)|\w*([rR]untime|[cC]ompile)Classpath|implementation|api|compileOnly(Api)?|runtimeOnly|annotationProcessor|compile|provided|apk|runtime|classpath|coreLibraryDesugaring|lint(Checks|Publish)|androidTestUtil|(kapt|ksp)\w*)$/;

export interface DependencyOwner {
  readonly configurations: Configurations;
  readonly problems: ScriptProblem[];
  /** The project at a path. */
  readonly locate: (path: string, call: Call) => Block;
  readonly missing: (call: Call) => Value;
}

function libraryOf(notation: string, options: Block, call: Call): LibraryValue {
  const [coordinate = '', extension] = notation.trim().split('@');
  const [group = '', name, version = '', classifier] = coordinate.split(':');
  if (!name) return call.raise(`'${notation}' is not a Maven coordinate`);
  if (extension) options.put('ext', extension, call);
  if (classifier) options.put('classifier', classifier, call);
  return new LibraryValue(group, name, parseVersion(version));
}

/** `dependencies { }`, and `constraints { }` inside it. */
export class DependencyHandler extends Host {
  override readonly configurable = true;

  constructor(
    private readonly owner: DependencyOwner,
    private readonly constraint = false,
  ) {
    super();
  }

  call(call: Call): Value | undefined {
    if (call.isProperty && call.name !== 'constraints') return undefined;
    switch (call.name) {
      case 'platform':
      case 'enforcedPlatform':
      case 'testFixtures':
        return new Modified(call);
      case 'kotlin':
        return call.closure
          ? undefined
          : `org.jetbrains.kotlin:kotlin-${call.text()}:${call.optionText('version', 1) ?? ''}`;
      case 'project':
        return this.project(call);
      case 'constraints':
        return call.configure(new DependencyHandler(this.owner, true));
      case 'components':
      case 'modules':
      case 'attributesSchema':
      case 'registerTransform':
        this.owner.problems.push({
          kind: 'refused',
          name: call.name,
          message: REWRITES,
          place: call.place,
          advice: OVERRIDE,
        });
        return null;
      case 'add':
        return guarded(call, this.owner.problems, false, () =>
          this.declare(call.text(), call.as('add', call.args.slice(1))),
        );
      default:
        return STANDARD.test(call.name) || this.owner.configurations.elements.has(call.name)
          ? this.declare(call.name, call)
          : undefined;
    }
  }

  private project(call: Call): Value {
    const project = this.owner.locate(call.optionText('path', 0) ?? '', call);
    const configuration = call.optionText('configuration', 1);
    return configuration === undefined ? project : new ProjectConfiguration(project, configuration);
  }

  /** An unknown name may be a configuration that some plugin adds, so the owner decides. */
  override missing(call: Call): Value {
    return this.owner.missing(call);
  }

  private declare(name: string, call: Call): Value {
    const configuration = this.owner.configurations.obtain(name);
    const options = new Options(configuration.problems);
    const add = (notation: Value, modifier?: Call): void => {
      const value = call.run.current(plain(notation));
      const own = new Options(configuration.problems);
      const target = this.targetOf(value, own, call);
      if (value instanceof Modified) add(value.modifier.value(0), value.modifier);
      else if (!target)
        for (const item of toItems(value) ?? call.raise('this is not a dependency')) add(item, modifier);
      else {
        modifier?.configure(own);
        if (modifier?.name === 'testFixtures')
          own.block('capabilities').append('requireFeature', ['test-fixtures'], call);
        configuration.declared.push({
          target,
          configuration: value instanceof ProjectConfiguration ? value.configuration : undefined,
          platform:
            modifier?.name === 'platform' ? 'plain' : modifier?.name === 'enforcedPlatform' ? 'enforced' : undefined,
          constraint: this.constraint,
          options: [options, own],
          call,
        });
      }
    };
    guarded(call, configuration.problems, true, () => {
      const byParts =
        call.isKotlin && call.values.length > 1 && call.values.every((value) => typeof value === 'string');
      if (call.named.size > 0) add(new Map(call.named));
      else add(byParts ? call.values.map((part) => call.textOf(part)).join(':') : [...call.values]);
      return null;
    });
    return call.configure(options);
  }

  private targetOf(value: Value, options: Block, call: Call): Declared['target'] | undefined {
    if (value instanceof Unknown) throw new NotKnown(value);
    if (typeof value === 'string') return libraryOf(value, options, call);
    if (value instanceof LibraryValue || value instanceof FileValue || value instanceof Block) return value;
    if (value instanceof ProjectConfiguration) return value.project;
    if (!(value instanceof Map)) return undefined;
    const part = (key: string): string => call.textOf(value.get(key) ?? '');
    for (const key of ['ext', 'classifier', 'transitive'])
      if (value.has(key)) options.put(key, value.get(key) ?? null, call);
    return new LibraryValue(part('group'), part('name'), parseVersion(part('version')));
  }
}
