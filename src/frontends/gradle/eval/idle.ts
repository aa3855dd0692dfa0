import { type Call, Closure, Host } from './call.js';
import { Thrown, Unknown, type Value } from './values.js';

// Gradle runs the blocks of lint, of other plugins and of tasks while it configures. What such a block sets on its own
// object cannot change the APK, but its code can reach the objects around it. So it is run, on an object that takes
// whatever nothing else has.

/** Names that the project or `android` has, and that such an object is likely to have too. */
const COMMON_NAMES =
  /^(name|path|version|group|description|(is)?[Ee]nabled?|ext|extra|extensions|properties|property|(source|target)Compatibility|targetSdk|androidResources|java|kotlin|repositories|sourceSets|configurations|plugins|artifacts|delete|include|exclude|ignore|error|check|create|register|maybeCreate|named|getByName|all|configureEach|matching|withType)$/;
/** The closures of these run when a task does, if at all. */
const RUNS_LATER =
  /^(do(First|Last)|leftShift|onlyIf|upToDateWhen|rename|eachFile|filesMatching|withXml|(before|after|when)[A-Z]\w*)$/;
/** The closures of these get no receiver, so the names in them mean what they mean outside. */
const KEEPS_RECEIVER = /^(let|also|takeIf|takeUnless|each|forEach|eachLine|forEachLine|map|collect|use)$/;
const SECRET = /passw|secret|token/i;

/** An object that has no bearing on the APK. */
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

function idly(call: Call, code: () => void): null {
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

/** Runs a block that Gradle surely runs. */
export function configureIdle(call: Call, subject = new Idle()): void {
  if (call.closure) idly(call, () => call.configure(subject));
}

/** Follows the closures that an object with no bearing on the APK is given. It may or may not run them. */
export function followIdle(call: Call, unknown: Unknown): void {
  if (RUNS_LATER.test(call.name)) return;
  const given = new Unknown(unknown.causes, { inert: true });
  for (const closure of call.args.filter((arg) => arg instanceof Closure)) {
    const receiver = KEEPS_RECEIVER.test(call.name) ? undefined : new Idle();
    call.run.underUnknownCondition(unknown, () => idly(call, () => closure.perform([given, given, given], receiver)));
  }
}

/** What a member of such an object gives. */
export function idleResult(call: Call): Unknown {
  const unknown = Unknown.at(call.place, undefined, { inert: true });
  followIdle(call, unknown);
  return unknown;
}
