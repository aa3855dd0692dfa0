import { type Call, Closure, Host } from '../eval/call.js';
import { FileValue } from '../eval/files.js';
import { configureIdle, Idle } from '../eval/idle.js';
import { flatten, type Value } from '../eval/values.js';
import { nameOf, type Node, type Place } from '../syntax/tree.js';

/** `dependsOn` or `finalizedBy` of a task: what it was given, and where. */
export class TaskDependencies extends Host {
  readonly needs: { readonly task: Value; readonly place: Place }[] = [];

  add(tasks: readonly Value[], { place }: Call): this {
    for (const task of flatten(tasks)) this.needs.push({ task, place });
    return this;
  }

  call(call: Call): Value | undefined {
    return /^(add|addAll|leftShift)$/.test(call.name) ? this.add(call.args, call) : undefined;
  }

  /** The list reads as empty, so that `dependsOn += x` adds only `x`. */
  override items(): Value[] {
    return [];
  }
}

/** The tasks that Gradle, the Android plugin and the known checkers and formatters make, and that add nothing to an APK. */
const CHECKING_TASKS =
  /^(clean|check|test(\w*UnitTest)?|lint(Vital|Analyze|Report|Fix|Kotlin)?\w*|formatKotlin\w*|(spotless|ktlint|ktfmt|detekt|checkstyle|pmd|spotbugs|findbugs|licensee)\w*|installKotlinter\w+Hook|addKtlint\w+Hook)$/;
const CHECKING_TYPES = /^(Checkstyle|Pmd|FindBugs|SpotBugsTask|Detekt|Test|JacocoReport|Javadoc|LintTask|FormatTask)$/;
/** The main classes of checkers, for a JavaExec task. */
const CHECKING_PROGRAMS =
  /^(com\.(pinterest|github\.shyiko)\.ktlint|io\.gitlab\.arturbosch\.detekt|com\.puppycrawl\.tools\.checkstyle)\./;
const GIT_FOLDER = /(^|[\\/])\.git([\\/]|$)/;
const GIT_HOOK = /(^|[\\/])(pre-commit|pre-push|commit-msg)$/;
const CHECKING_WORDS = /^(check|verify|validate|lint|assert|ensure)$/i;
/** The methods that a task can call without changing a file. */
const READING_CALLS =
  /^(print(ln)?|lifecycle|info|warn|quiet|debug|error|require|check|\w*Exception|File|file|fileTree|exists|is[A-Z]\w*|(get|read)(Text|Lines)|getenv|(has|find|get)Property|contains\w*|(starts|ends)With|matches|trim|size|each|forEach|any|all|none|every|findAll|filter)$/;
/** The names that, inside a task with no type, mean the task's own members and not the project's. */
const PLAIN_MEMBERS = /^(name|path|group|description|(is)?[Ee]nabled|ext|extra|extensions|delete)$/;

function allMatch(paths: readonly Value[], pattern: RegExp): boolean {
  const textOf = (path: Value): string =>
    path instanceof FileValue ? path.path : typeof path === 'string' ? path : '';
  return paths.length > 0 && paths.every((path) => pattern.test(textOf(path)));
}

function onlyReads(tree: unknown): boolean {
  if (typeof tree !== 'object' || tree === null) return true;
  const node = tree as Partial<Node>;
  if (node.kind === 'call' && !(node.callee && READING_CALLS.test(nameOf(node.callee) ?? ''))) return false;
  if (node.kind === 'assign' && node.target?.kind !== 'name') return false;
  if (node.kind === 'binary' && node.operator === '<<') return false;
  return node.kind !== 'callable' && Object.values(tree).every(onlyReads);
}

/** A task that has no part in making the APK, unless one that has depends on it. It never runs. */
export class IdleTask extends Idle {
  readonly dependencies = new TaskDependencies();
  /** The simple name of its class, if a script declares it. `DefaultTask` does nothing by itself. */
  type: string | undefined;
  private readonly actions: Value[] = [];
  /** What the task copies, where it copies that to, and which program it runs. */
  private readonly given = { from: [] as Value[], into: [] as Value[], main: [] as Value[] };
  /** Gradle puts these blocks off until something needs the task. */
  private readonly waiting: Call[] = [];
  private isRealized = false;

  constructor(readonly name: string) {
    super();
  }

  protected override owns(name: string): boolean {
    return this.type === 'DefaultTask' ? PLAIN_MEMBERS.test(name) : super.owns(name);
  }

  configureLater(call: Call): this {
    if (call.closure) this.waiting.push(call);
    return this.isRealized ? this.realize() : this;
  }

  realize(): this {
    this.isRealized = true;
    for (const call of this.waiting.splice(0)) configureIdle(call, this);
    return this;
  }

  override call(call: Call): Value | undefined {
    switch (call.name) {
      case 'name':
      case 'getName':
        return this.name;
      case 'get':
        return call.args.length === 0 ? this.realize() : undefined;
      case 'configure':
        return call.values.length === 0 ? this.configureLater(call) : undefined;
      case 'dependsOn':
      case 'finalizedBy':
        return call.isProperty ? this.dependencies : (this.dependencies.add(call.args, call), this);
      case 'doFirst':
      case 'doLast':
      case 'leftShift':
        this.actions.push(call.closure ?? null);
        return this;
      case 'from':
      case 'into':
        this.given[call.name].push(...flatten(call.values));
        return this;
      default:
        return super.call(call);
    }
  }

  override set(name: string, value: Value, call: Call): boolean {
    if (name === 'main' || name === 'mainClass') this.given.main.push(value);
    if (name !== 'dependsOn') return super.set(name, value, call);
    this.dependencies.add([value], call);
    return true;
  }

  /** Whether its own work surely leaves the APK as it is. The tasks that it depends on are not looked at. */
  isHarmless(): boolean {
    const { name, type, actions, given } = this.realize();
    const reads = (action: Value): boolean =>
      action instanceof Closure && action.statements.length > 0 && onlyReads(action.statements);
    if (!actions.every(reads)) return false;
    if (type === undefined) return CHECKING_TASKS.test(name);
    if (type === 'Delete') return name === 'clean';
    if (type === 'Copy') return allMatch(given.into, GIT_FOLDER) || allMatch(given.from, GIT_HOOK);
    if (type === 'JavaExec') return allMatch(given.main, CHECKING_PROGRAMS);
    // Other scripts and plugins can add to a plain task in ways that we do not see, so its name must agree.
    if (type === 'DefaultTask') return name.split(/[-_]|(?=[A-Z])/).some((word) => CHECKING_WORDS.test(word));
    return CHECKING_TYPES.test(type);
  }
}
