import { type Call, Closure } from '../eval/call.js';
import { configureIdle, Idle } from '../eval/idle.js';
import { flatten, Host, type Value } from '../eval/values.js';
import { nameOf, type Node, type Place } from '../syntax/tree.js';

/** `dependsOn` or `finalizedBy` of a task: what it was given, and where. */
export class TaskList extends Host {
  readonly needs: { readonly task: Value; readonly place: Place }[] = [];

  add(tasks: readonly Value[], { place }: Call): this {
    for (const task of flatten(tasks)) this.needs.push({ task, place });
    return this;
  }

  call(call: Call): Value | undefined {
    return /^(add|addAll|leftShift)$/.test(call.name) ? this.add(call.args, call) : undefined;
  }

  /** For `dependsOn += x`, which then adds only what is new. */
  override items(): Value[] {
    return [];
  }
}

/** The tasks that Gradle, the Android plugin and the known checkers and formatters make, and that add nothing to an APK. */
const CHECKING_TASKS =
  /^(clean|check|test(\w*UnitTest)?|lint(Vital|Analyze|Report|Fix|Kotlin)?\w*|formatKotlin\w*|(spotless|ktlint|ktfmt|detekt|checkstyle|pmd|spotbugs|findbugs|licensee)\w*|installKotlinter\w+Hook|addKtlint\w+Hook)$/;
const CHECKING_TYPES = /^(Checkstyle|Pmd|FindBugs|SpotBugsTask|Detekt|Test|JacocoReport|Javadoc|LintTask|FormatTask)$/;
const CHECKING_WORDS = /^(check|verify|validate|lint|assert|ensure)$/i;
/** What a task can call without changing a file. */
const READING_CALLS =
  /^(print(ln)?|lifecycle|info|warn|quiet|debug|error|require|check|\w*Exception|File|file|fileTree|exists|is[A-Z]\w*|(get|read)(Text|Lines)|getenv|(has|find|get)Property|contains\w*|(starts|ends)With|matches|trim|size|each|forEach|any|all|none|every|findAll|filter)$/;
/** What a task with no type has of the names that its project has too. */
const PLAIN_MEMBERS = /^(name|path|group|description|(is)?[Ee]nabled|ext|extra|extensions|delete)$/;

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
  readonly dependencies = new TaskList();
  /** The simple name of its class, if a script declares it. `DefaultTask` does nothing by itself. */
  type: string | undefined;
  private readonly actions: Value[] = [];
  private readonly destinations: Value[] = [];
  /** Gradle puts these blocks off until something needs the task. */
  private readonly waiting: Call[] = [];

  constructor(readonly name: string) {
    super();
  }

  protected override owns(name: string): boolean {
    return this.type === 'DefaultTask' ? PLAIN_MEMBERS.test(name) : super.owns(name);
  }

  configureLater(call: Call): this {
    if (call.closure) this.waiting.push(call);
    return this;
  }

  realize(): this {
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
      case 'into':
        this.destinations.push(call.value(0));
        return this;
      default:
        return super.call(call);
    }
  }

  override set(name: string, value: Value, call: Call): boolean {
    if (name !== 'dependsOn') return super.set(name, value, call);
    this.dependencies.add([value], call);
    return true;
  }

  /** Whether its own work surely leaves the APK as it is. The tasks that it depends on are not looked at. */
  isHarmless(): boolean {
    const { name, type, actions, destinations } = this.realize();
    const reads = (action: Value): boolean =>
      action instanceof Closure && action.statements.length > 0 && onlyReads(action.statements);
    if (!actions.every(reads)) return false;
    if (type === undefined) return CHECKING_TASKS.test(name);
    if (type === 'Delete') return name === 'clean';
    const isGits = (folder: Value): boolean =>
      /(^|[\\/])\.git([\\/]|$)/.test(
        typeof folder === 'string' ? folder : folder instanceof Host ? (folder.text?.() ?? '') : '',
      );
    if (type === 'Copy') return destinations.length > 0 && destinations.every(isGits);
    // Other scripts and plugins can add to a plain task in ways that we do not see, so its name must agree.
    if (type === 'DefaultTask') return name.split(/[-_]|(?=[A-Z])/).some((word) => CHECKING_WORDS.test(word));
    return CHECKING_TYPES.test(type);
  }
}
