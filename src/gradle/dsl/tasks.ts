import { Call } from '../eval/call.js';
import { ClassValue } from '../eval/library.js';
import type { Problem } from '../eval/run.js';
import { flatten, Host, Unknown, type Value } from '../eval/values.js';
import { codeAt, type Node } from '../syntax/tree.js';
import { alias, Block, IGNORED, method, nested, shape, VALUE } from './block.js';
import { JAVAC_OPTIONS, KOTLIN_OPTIONS } from './compilers.js';
import { Container, View } from './container.js';

// A project's own tasks never run. They matter only where they are tied to one of the tasks that make the APK.

const MAKES_APK =
  /^(pre\w*Build|(generate|merge|process|compile(?!Sdk)|package|minify|strip|javaPreCompile|dexBuilder|assemble)([A-Z]\w*)?|classes|jar)$/;
const OTHER_TASK =
  /^(clean|build|check|test|lint|javadoc|wrapper|run|publish|install|bundle|connected|uploadArchives|dist|startScripts)([A-Z]\w*)?$/;
/** By their names, tasks that only look at the code, or set up the checkout. */
const ONLY_CHECKS = /lint|format|spotless|detekt|check|test|githook|clean/i;

/** The main tasks of an Android variant, for rules that pick tasks by their names. */
export function androidTasks(variant: string): string[] {
  const names = `pre*Build generate*Assets generate*BuildConfig generate*Resources generate*ResValues generate*Sources
    merge*Assets merge*JniLibFolders merge*NativeLibs merge*Resources process*JavaRes process*MainManifest process*Manifest
    process*Resources javaPreCompile* compile*Kotlin compile*JavaWithJavac minify*WithR8 package* assemble*`;
  return ['preBuild', 'assemble', ...names.split(/\s+/).map((name) => name.replace('*', variant))];
}

export const JVM_TASKS = ['compileKotlin', 'compileJava', 'processResources', 'classes', 'jar'];

/** A task that has no part in making the APK. */
class IdleTask extends Host {
  constructor(private readonly name: string) {
    super();
  }

  call(call: Call): Value | undefined {
    if (call.name === 'also' || call.name === 'let') return undefined;
    if (call.name === 'name') return this.name;
    const idle = Unknown.at(call.place, undefined, { inert: true });
    if (!/^(get|apply|with|run|tap)$/.test(call.name)) return idle;
    call.closure?.perform([this], idle);
    return this;
  }

  override set(): boolean {
    return true;
  }

  override text(): string {
    return this.name;
  }
}

const ADVICE = 'make its files before the build, in a source folder';

/** What comes after `assemble` finds the APK finished. */
const isLast = (task: Block): boolean => task.name.startsWith('assemble');

const TASK = shape({
  'name path': method((_, task) => task.name),
  options: nested(JAVAC_OPTIONS),
  compilerOptions: nested(KOTLIN_OPTIONS),
  kotlinOptions: alias('compilerOptions'),
  'sourceCompatibility targetCompatibility enabled': VALUE,
  'dependsOn finalizedBy': method((call, task) => {
    if (call.name === 'finalizedBy' && isLast(task)) return null;
    for (const other of flatten(call.args)) {
      if (other instanceof Block) continue;
      const name = typeof other === 'string' || other instanceof IdleTask ? call.textOf(other) : call.name;
      if (ONLY_CHECKS.test(name)) call.run.skip(`the task ${name}`, call.place);
      else task.refuse(name, `the build needs the task ${name}, and droidpkg runs no tasks`, call.place, ADVICE);
    }
    return null;
  }),
  'doFirst doLast': method((call, task) => {
    if (isLast(task)) return call.run.skip(call.name, call.place);
    task.refuse(call.name, `${call.name} adds code to a task that makes the APK`, call.place);
    return null;
  }),
  [`mustRunAfter shouldRunAfter group description inputs outputs logging notCompatibleWithConfigurationCache manifest
    duplicatesStrategy archiveBaseName archiveFileName preserveFileTimestamps reproducibleFileOrder`]: IGNORED,
});

/** The names of the tasks that have a type. Undefined: none that makes the APK has it. */
function namesOfType(type: string): RegExp | undefined {
  if (type === 'JavaCompile') return /^compile\w*Java(WithJavac)?$/;
  if (/^Kotlin(Jvm)?Compil/.test(type)) return /^compile\w*Kotlin$/;
  if (type === 'AbstractCompile') return /^compile/;
  const verb = /^(Merge|Process|Package)[A-Z]/.exec(type)?.[1];
  return verb ? new RegExp(`^${verb.toLowerCase()}`) : undefined;
}

class Task extends Block {
  override isInstance(type: string): boolean {
    return namesOfType(type)?.test(this.name) ?? /^(Default)?Task$/.test(type);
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

export class Tasks extends Container {
  private readonly own = new Set<string>();

  constructor(problems: Problem[]) {
    super({ create: (name) => new Task(TASK, [], name), problems, open: true });
  }

  /** Declares one of the project's own tasks. */
  add(call: Call): Value {
    const first = call.values.find((value) => typeof value === 'string') ?? call.option('name');
    const name = typeof first === 'string' ? first : 'of an unknown name';
    this.own.add(name);
    // Its block is not evaluated, since what it configures never runs. It may still tie the task to the build.
    for (const statement of call.closure?.statements ?? []) {
      const tied = tiedTask(statement);
      if (tied) this.obtain(tied).call(new Call(call.run, { name: 'dependsOn', args: [name], place: statement }));
    }
    call.run.skip(`the task ${name}`, call.place);
    return new IdleTask(name);
  }

  private named(name: string, call: Call): Value {
    const bare = name.slice(name.lastIndexOf(':') + 1);
    if (MAKES_APK.test(bare) && !this.own.has(bare)) return call.configure(this.obtain(bare));
    if (call.closure) call.run.skip(`the task ${name}`, call.place);
    return new IdleTask(name);
  }

  /** A task that a script names with no prefix. */
  mentioned(call: Call): Value | undefined {
    const isTask = this.own.has(call.name) || MAKES_APK.test(call.name) || OTHER_TASK.test(call.name);
    return isTask && call.values.length === 0 ? this.named(call.name, call) : undefined;
  }

  protected override member(call: Call): Value | undefined {
    if (call.isProperty) return undefined;
    if (/^(create|register|maybeCreate)$/.test(call.name)) return this.add(call);
    if (/^(named|get|getAt|(get|find)By(Name|Path))$/.test(call.name)) return this.named(call.text(), call);
    if (call.name !== 'withType') return this.select(call, []);
    const given = call.values[0];
    const type = call.types[0] ?? (given instanceof ClassValue ? given.name : 'unknown');
    const names = namesOfType(type);
    if (!names) return call.run.skip(`tasks of type ${type}`, call.place);
    const view = new View(this, [(task) => names.test(task.name)]);
    if (call.closure) view.call(call.as('configureEach', [call.closure]));
    return view;
  }

  override missing(call: Call): Value {
    return this.named(call.name, call);
  }
}
