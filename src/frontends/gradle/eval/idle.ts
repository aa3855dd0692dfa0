import { type Call, Closure, Host } from './call.js';
import { Thrown, Unknown, type Value } from './values.js';

// Gradle runs the blocks of lint, of other plugins and of tasks while it configures. We call such a block idle: what it
// sets on its own object cannot change the APK. Its code can still reach the objects around it, so we run it, on a
// stand-in that accepts any member that nothing else in scope has.

/**
 * Names that an idle object is likely to have itself. It claims them, so they do not reach the project or `android`.
 */
const COMMON_NAMES =
  /^(name|path|version|group|description|(is)?[Ee]nabled?|ext|extra|extensions|properties|property|(source|target)Compatibility|targetSdk|androidResources|java|kotlin|repositories|sourceSets|configurations|plugins|artifacts|delete|include|exclude|ignore|error|check|create|register|maybeCreate|named|getByName|all|configureEach|matching|withType)$/;
/** Methods whose closures run when a task does, if at all, and not while Gradle configures. */
const RUNS_LATER =
  /^(do(First|Last)|leftShift|onlyIf|upToDateWhen|rename|eachFile|filesMatching|withXml|(before|after|when)[A-Z]\w*)$/;
/** Methods that give their closure no receiver, so that names in it mean what they mean outside. */
const KEEPS_RECEIVER = /^(let|also|takeIf|takeUnless|each|forEach|eachLine|forEachLine|map|collect|use)$/;
const SECRET = /passw|secret|token/i;

/** The stand-in for an object that cannot change the APK. */
export class Idle extends Host {
  protected owns(name: string): boolean {
    return COMMON_NAMES.test(name);
  }

  call(call: Call): Value | undefined {
    return this.owns(call.name) ? this.missing(call) : undefined;
  }

  override set(name: string, value: Value, call: Call): boolean {
    if (SECRET.test(name) && typeof value === 'string') call.run.secrets.push(value);
    return this.owns(name);
  }

  override missing(call: Call): Value {
    if (call.values.length === 1) this.set(call.name, call.value(0), call);
    return idleResult(call);
  }
}

function runIdle(call: Call, code: () => void): null {
  const { run } = call;
  const before = run.isIdle;
  run.isIdle = true;
  try {
    code();
  } catch (thrown) {
    // The block may well fail only because its object is not the real one.
    if (!(thrown instanceof Thrown)) throw thrown;
  } finally {
    run.isIdle = before;
  }
  return null;
}

/** Runs an idle block that Gradle is sure to run. */
export function configureIdle(call: Call, subject = new Idle()): void {
  if (call.closure) runIdle(call, () => call.configure(subject));
}

/**
 * Runs the closures passed to an idle object under an unknown condition, since the real object may or may not run them.
 */
export function followIdle(call: Call, unknown: Unknown): void {
  if (RUNS_LATER.test(call.name)) return;
  const given = new Unknown(unknown.causes, { inert: true });
  for (const closure of call.args.filter((arg) => arg instanceof Closure)) {
    const receiver = KEEPS_RECEIVER.test(call.name) ? undefined : new Idle();
    call.run.underUnknownCondition(unknown, () =>
      runIdle(call, () => closure.perform([given, given, given], receiver)),
    );
  }
}

/** Follows the closures of a call on an idle object, and returns a stand-in for the call's result. */
export function idleResult(call: Call): Unknown {
  const unknown = Unknown.at(call.place, undefined, { inert: true });
  followIdle(call, unknown);
  return unknown;
}
