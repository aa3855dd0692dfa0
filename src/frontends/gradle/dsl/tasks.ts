import { getOrCreate } from '../../../support/collections.js';
import { Call } from '../eval/call.js';
import { configureIdle, followIdle, idleResult } from '../eval/idle.js';
import { ClassValue } from '../eval/library.js';
import type { ScriptProblem, Run } from '../eval/run.js';
import { known, Unknown, type Value } from '../eval/values.js';
import { codeAt, type Node, type Place } from '../syntax/tree.js';
import { alias, Block, child, getter, IGNORED, method, nested, shape, VALUE } from './block.js';
import { JAVAC_OPTIONS, KOTLIN_OPTIONS } from './compilers.js';
import { Container, View } from './container.js';
import { IdleTask, TaskDependencies } from './idle-task.js';

// A project's own tasks never run. They matter only where they are tied to one of the tasks that make the APK.

const MAKES_APK =
  /^(pre\w*Build|(generate|merge|process|compile(?!Sdk)|package|minify|strip|javaPreCompile|dexBuilder|assemble)([A-Z]\w*)?|classes|jar)$/;
/**
 * These tasks make the APK too, but count only when a script looks them up in `tasks`. As a bare name, such a word is
 * more likely something else.
 */
const HELPS_MAKE_APK = /^(compress|map|extract|parse|desugar|dex|l8|optimize|shrink|convert|transform|sync|write)[A-Z]/;
const OTHER_TASK =
  /^(clean|build|check|test|lint|javadoc|wrapper|run|publish|install|bundle|connected|uploadArchives|dist|startScripts)([A-Z]\w*)?$/;

/** The main tasks of an Android variant, for rules that pick tasks by their names. */
export function androidTasks(variant: string): string[] {
  const names = `pre*Build generate*Assets generate*BuildConfig generate*Resources generate*ResValues generate*Sources
    map*SourceSetPaths extractDeepLinks* merge*Assets compress*Assets merge*JniLibFolders merge*NativeLibs merge*Resources merge*JavaResource
    strip*DebugSymbols process*JavaRes process*MainManifest process*Manifest process*ManifestForPackage package*Resources
    process*Resources javaPreCompile* compile*Aidl compile*Kotlin compile*JavaWithJavac compile*Sources dexBuilder* mergeDex* mergeExtDex* mergeLibDex*
    mergeProjectDex* minify*WithR8 package* assemble*`;
  return ['preBuild', 'assemble', ...names.split(/\s+/).map((name) => name.replace('*', variant))];
}

export const JVM_TASKS = ['compileKotlin', 'compileJava', 'processResources', 'classes', 'jar'];

/** Whether the task is an `assemble` task. Code that runs after one finds the APK finished, so it is skipped. */
const isLast = (task: Block): boolean => task.name.startsWith('assemble');

const TASK = shape({
  name: getter((task) => task.name),
  options: nested(JAVAC_OPTIONS),
  compilerOptions: nested(KOTLIN_OPTIONS),
  kotlinOptions: alias('compilerOptions'),
  'sourceCompatibility targetCompatibility enabled': VALUE,
  'dependsOn finalizedBy': child(() => new TaskDependencies()),
  'doFirst doLast leftShift': method((call, task) => {
    if (isLast(task)) return call.run.skip(call.name, call.place);
    task.refuse(call.name, `${call.name} adds code to a task that makes the APK`, call.place);
    return null;
  }),
  [`path mustRunAfter shouldRunAfter group description inputs outputs logging notCompatibleWithConfigurationCache manifest
    duplicatesStrategy archiveBaseName archiveFileName preserveFileTimestamps reproducibleFileOrder`]: IGNORED,
});

/** The names of the tasks that make the APK, by their types. */
const TYPES: readonly (readonly [type: RegExp, names: RegExp])[] = [
  [/^(Default)?Task$/, /./],
  [/^JavaCompile$/, /^compile\w*Java(WithJavac)?$/],
  [/^(Base|Abstract)?Kotlin(Jvm)?Compil|^UsesKotlinJavaToolchain$/, /^compile\w*Kotlin$/],
  [/^(AbstractCompile|SourceTask)$/, /^compile\w*(Java|Javac|Kotlin)$/],
  [/^(Jar|Zip|AbstractArchiveTask)$/, /^jar$/],
  [/^(Copy|AbstractCopyTask)$/, /^processResources$/],
  [/^Merge[A-Z]/, /^merge/],
  [/^Process[A-Z]|^ManifestProcessorTask$|^LinkApplicationAndroidResourcesTask$/, /^process/],
  [/^Package[A-Z]/, /^package/],
  [/^Generate(BuildConfig|ResValues)$/, /^generate\w*(BuildConfig|ResValues)$/],
  [/^AidlCompile$/, /^compile\w*Aidl$/],
  [/^(R8Task|ProguardConfigurableTask)$/, /^minify/],
  [/^Dex(Merging|ArchiveBuilder)Task$/, /^(dexBuilder|merge\w*Dex)/],
];

const namesOfType = (type: string): RegExp | undefined => TYPES.find(([types]) => types.test(type))?.[1];

class Task extends Block {
  list(name: string): TaskDependencies | undefined {
    const list = /^(dependsOn|finalizedBy)$/.test(name) ? this.child(name) : undefined;
    return list instanceof TaskDependencies ? list : undefined;
  }

  override call(call: Call): Value | undefined {
    return (call.isProperty ? undefined : this.list(call.name)?.add(call.args, call)) ? this : super.call(call);
  }

  override set(name: string, value: Value, call: Call): boolean {
    return this.list(name)?.add([value], call) !== undefined || super.set(name, value, call);
  }

  override isInstance(type: string): boolean {
    return namesOfType(type)?.test(this.name) ?? false;
  }
}

/** The task that a statement such as `preBuild.dependsOn it` ties something to. */
function tiedTask(statement: Node): string | undefined {
  if (statement.kind !== 'call' || statement.callee.kind !== 'member') return undefined;
  if (!/^(dependsOn|finalizedBy)$/.test(codeAt(statement.callee.name))) return undefined;
  return codeAt(statement.callee.target)
    .split(/\W+/)
    .find((word) => MAKES_APK.test(word));
}

/** The class that a call names, as a type argument, as `type:` or as a value. */
function typeIn(call: Call): string | undefined {
  const given = [call.option('type'), ...call.values].find((value) => value instanceof ClassValue);
  return call.types[0] ?? given?.name;
}

export class Tasks extends Container {
  private readonly idle = new Map<string, IdleTask>();
  /** The scripts' rules for every task. All but `configureEach` make Gradle realize each task at once. */
  private readonly forEvery: Call[] = [];

  constructor(problems: ScriptProblem[], hasAll: () => boolean) {
    super({ create: (name) => new Task(TASK, [], name), problems, open: true, hasAll });
  }

  private idleTask(name: string): IdleTask {
    return getOrCreate(this.idle, name, () => new IdleTask(name));
  }

  private isOwn(name: string): boolean {
    return this.idle.get(name)?.type !== undefined;
  }

  /** Declares one of the project's own tasks. */
  add(call: Call): Value {
    const first = call.values.find((value) => typeof value === 'string') ?? call.option('name');
    const name = typeof first === 'string' ? first : 'of an unknown name';
    const task = this.idleTask(name);
    const isTyped = call.option('type') !== null || call.values.some((value) => value instanceof Unknown);
    task.type = typeIn(call) ?? (isTyped ? 'unknown' : 'DefaultTask');
    for (const option of ['dependsOn', 'action']) {
      const value = call.option(option);
      if (value !== null) task.call(call.as(option === 'action' ? 'doLast' : option, [value]));
    }
    call.run.skip(`the task ${name}`, call.place);
    for (const rule of this.forEvery) task.configureLater(rule);
    if (call.name !== 'register') return call.configure(task.realize());
    if (this.forEvery.some((rule) => rule.name !== 'configureEach')) task.realize();
    // Gradle runs the block only if something needs the task. A statement in it that ties the task to the build is
    // applied now, whether or not the block runs.
    for (const statement of call.closure?.statements ?? []) {
      const tied = tiedTask(statement);
      if (tied) this.obtain(tied).call(new Call(call.run, { name: 'dependsOn', args: [task], place: statement }));
    }
    return task.configureLater(call);
  }

  private named(name: string, call: Call): Value {
    const bare = name.slice(name.lastIndexOf(':') + 1);
    const makesApk = MAKES_APK.test(bare) || HELPS_MAKE_APK.test(bare);
    if (makesApk && !this.isOwn(bare)) return call.configure(this.obtain(bare));
    if (call.closure) call.run.skip(`the task ${name}`, call.place);
    const task = this.idleTask(name);
    // Kotlin's `tasks.name { }` is as lazy as `named`.
    if (call.name === 'named' || (call.isKotlin && call.name === name)) return task.configureLater(call);
    configureIdle(call, task.realize());
    return task;
  }

  private mayHave(name: string): boolean {
    return this.isOwn(name) || [MAKES_APK, HELPS_MAKE_APK, OTHER_TASK].some((names) => names.test(name));
  }

  private addRule(rule: Call): void {
    this.forEvery.push(rule);
    if (rule.name.startsWith('when')) return;
    for (const task of [...this.idle.values()].filter(({ type }) => type !== undefined)) {
      task.configureLater(rule);
      if (rule.name === 'all') task.realize();
    }
  }

  /** Returns the task that a Groovy script names without `tasks.`, or undefined if the call names none. */
  mentioned(call: Call): Value | undefined {
    const isTask = this.isOwn(call.name) || MAKES_APK.test(call.name) || OTHER_TASK.test(call.name);
    const isMention = !call.isKotlin && call.values.length === 0 && (call.isProperty || call.closure);
    return isTask && isMention ? this.named(call.name, call) : undefined;
  }

  protected override member(call: Call): Value | undefined {
    if (call.isProperty) return undefined;
    if (/^(create|register|maybeCreate)$/.test(call.name)) return this.add(call);
    if (/^findBy(Name|Path)$/.test(call.name) && !this.mayHave(call.text())) return idleResult(call);
    if (call.closure && /^(all|configureEach|when(Object|Task)Added)$/.test(call.name)) this.addRule(call);
    if (/^(named|get|getAt|(get|find)By(Name|Path))$/.test(call.name)) return this.named(call.text(), call);
    if (call.name !== 'withType') return this.select(call, []);
    known(call.values[0] ?? null);
    const type = typeIn(call) ?? 'unknown';
    const names = namesOfType(type);
    if (!names) {
      const skipped = call.run.skip(`tasks of type ${type}`, call.place);
      followIdle(call, skipped);
      return skipped;
    }
    const view = new View(this, [(task) => names.test(task.name)]);
    if (call.closure) view.call(call.as('configureEach', [call.closure]));
    return view;
  }

  /** A name in `tasks { }` means a task that exists. */
  override element(): undefined {
    return undefined;
  }

  override missing(call: Call): Value {
    return this.named(call.name, call);
  }

  /** Whether the build is the same without a task. `standard` are the tasks whose work droidpkg does. */
  private canSkip(given: Value, standard: readonly string[], seen = new Set<Value>()): boolean {
    const isLocal = given instanceof Task && this.elements.get(given.name) === given;
    const named = isLocal ? given.name : given;
    if (typeof named === 'string' && standard.includes(named) && !this.isOwn(named)) return true;
    const task = typeof named === 'string' ? (this.idle.get(named) ?? new IdleTask(named.replace(/.*:/, ''))) : named;
    if (seen.has(task)) return true;
    seen.add(task);
    if (!(task instanceof IdleTask && task.isHarmless())) return false;
    return task.dependencies.needs.every((need) => this.canSkip(need.task, standard, seen));
  }

  /** Returns the tasks that may change the APK among those that `task` depends on or is finalized by. */
  unmetNeeds(task: Block, standard: readonly string[], run: Run): { name: string; place: Place }[] {
    const lists =
      task instanceof Task ? [task.list('dependsOn'), isLast(task) ? undefined : task.list('finalizedBy')] : [];
    return lists
      .flatMap((list) => list?.needs ?? [])
      .flatMap(({ task: other, place }) => {
        const name =
          typeof other === 'string'
            ? other
            : other instanceof IdleTask || other instanceof Task
              ? other.name
              : 'dependsOn';
        if (!this.canSkip(other, standard)) return [{ name, place }];
        if (!standard.includes(name)) run.skip(`the task ${name}`, place);
        return [];
      });
  }
}
