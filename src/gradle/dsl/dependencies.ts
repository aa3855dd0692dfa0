import type { Call } from '../eval/call.js';
import { Host, NotKnown, plain, toItems, Unknown, type Value } from '../eval/values.js';
import { FileValue } from '../eval/files.js';
import type { Problem } from '../eval/run.js';
import { action, alias, Block, CALLS, guarded, IGNORED, LIST, method, nested, refused, shape, VALUE } from './block.js';
import { LibraryValue, parseVersion } from './catalog.js';
import { Container } from './container.js';

const REWRITES = 'droidpkg cannot follow rules that rewrite dependencies';
const OVERRIDE = 'pin the version under [overrides] in droidpkg.toml';

/** What the closure after a dependency can set. */
const OPTIONS = shape({
  exclude: CALLS,
  'transitive force classifier ext': VALUE,
  version: nested({ 'strictly require prefer': VALUE, reject: IGNORED }),
  artifact: nested({ 'classifier extension type': VALUE, name: IGNORED }),
  'because changing': IGNORED,
});

/** `platform(...)`: a BOM. */
class Platform extends Host {
  constructor(
    readonly notation: Value,
    readonly enforced = false,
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
  readonly platform: boolean;
  readonly constraint: boolean;
  /** What its closure sets, then what its notation does. */
  readonly options: readonly Block[];
  readonly call: Call;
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
    [`cacheChangingModulesFor cacheDynamicVersionsFor failOnVersionConflict failOnNonReproducibleResolution
      preferProjectModules activateDependencyLocking`]: IGNORED,
  }),
  'canBeResolved canBeConsumed visible description attributes': IGNORED,
});

/** `dependencyLocking { }`. */
export const DEPENDENCY_LOCKING = nested({
  lockAllConfigurations: action((call, block) => (block.put('all', true, call), null)),
  unlockAllConfigurations: action((call, block) => (block.put('all', false, call), null)),
  lockFile: VALUE,
  ignoredDependencies: LIST,
  lockMode: IGNORED,
});

export class Configuration extends Block {
  readonly declared: Declared[] = [];
}

export class Configurations extends Container {
  constructor(problems: Problem[]) {
    super({
      create: (name) => new Configuration(CONFIGURATION, [], name),
      initial: ['implementation'],
      problems,
      open: true,
    });
  }

  override obtain(name: string): Configuration {
    const element = super.obtain(name);
    if (!(element instanceof Configuration)) throw new Error(`${name} is not a configuration`);
    return element;
  }
}

/** The configurations that Gradle and its usual plugins make. */
const STANDARD =
  /^(\w+(Implementation|Api|CompileOnly|RuntimeOnly|AnnotationProcessor|Compile|Provided)|implementation|api|compileOnly(Api)?|runtimeOnly|annotationProcessor|compile|provided|apk|runtime|classpath|coreLibraryDesugaring|lint(Checks|Publish)|androidTestUtil|(kapt|ksp)\w*)$/;

export interface DependencyOwner {
  readonly configurations: Configurations;
  readonly problems: Problem[];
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
export class Dependencies extends Host {
  override readonly configurable = true;

  constructor(
    private readonly owner: DependencyOwner,
    private readonly constraint = false,
  ) {
    super();
  }

  call(call: Call): Value | undefined {
    if (call.isProperty) return undefined;
    switch (call.name) {
      case 'platform':
        return new Platform(call.value(0));
      case 'enforcedPlatform':
        return new Platform(call.value(0), true);
      case 'kotlin':
        return call.closure
          ? undefined
          : `org.jetbrains.kotlin:kotlin-${call.text()}:${call.optionText('version', 1) ?? ''}`;
      case 'project':
        return this.project(call);
      case 'constraints':
        return call.configure(new Dependencies(this.owner, true));
      case 'components':
      case 'modules':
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
    const configuration = call.optionText('configuration', 1) ?? 'default';
    if (configuration !== 'default')
      return Unknown.at(call.place, 'names a configuration, which droidpkg cannot follow');
    return this.owner.locate(call.optionText('path', 0) ?? '', call);
  }

  /** A configuration of some plugin's. */
  override missing(call: Call): Value {
    return this.owner.missing(call);
  }

  private declare(name: string, call: Call): Value {
    const configuration = this.owner.configurations.obtain(name);
    const options = new Block(OPTIONS, configuration.problems);
    const add = (notation: Value, platform: boolean): void => {
      const value = call.run.current(plain(notation));
      if (value instanceof Platform && value.enforced) {
        configuration.refuse(
          'enforcedPlatform',
          "droidpkg takes a BOM's versions as the least, and cannot enforce them",
          call.place,
          OVERRIDE,
        );
      }
      const own = new Block(OPTIONS, configuration.problems);
      const target = this.targetOf(value, own, call);
      if (target)
        configuration.declared.push({ target, platform, constraint: this.constraint, options: [options, own], call });
      else if (value instanceof Platform) add(value.notation, true);
      else for (const item of toItems(value) ?? call.raise('this is not a dependency')) add(item, platform);
    };
    guarded(call, configuration.problems, true, () => {
      const byParts =
        call.isKotlin && call.values.length > 1 && call.values.every((value) => typeof value === 'string');
      if (call.named.size > 0) add(new Map(call.named), false);
      else add(byParts ? call.values.map((part) => call.textOf(part)).join(':') : [...call.values], false);
      return null;
    });
    return call.configure(options);
  }

  private targetOf(value: Value, options: Block, call: Call): Declared['target'] | undefined {
    if (value instanceof Unknown) throw new NotKnown(value);
    if (typeof value === 'string') return libraryOf(value, options, call);
    if (value instanceof LibraryValue || value instanceof FileValue || value instanceof Block) return value;
    if (!(value instanceof Map)) return undefined;
    const part = (key: string): string => call.textOf(value.get(key) ?? '');
    for (const key of ['ext', 'classifier', 'transitive'])
      if (value.has(key)) options.put(key, value.get(key) ?? null, call);
    return new LibraryValue(part('group'), part('name'), parseVersion(part('version')));
  }
}
