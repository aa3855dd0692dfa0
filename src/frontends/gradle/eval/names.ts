import { getterName } from '../syntax/tree.js';
import { type Call, Closure, Host } from './call.js';
import { callChosen, callFunction } from './closures.js';
import { Idle } from './idle.js';
import { capitalizedName, FUNCTIONS } from './library.js';
import { anyMember, firstFound, missingMember, ownMember, reportingEffect, store, unknownCall } from './members.js';
import { cast } from './operators.js';
import { choose, receiversFor } from './overloads.js';
import type { LexicalScope, Variable } from './scope.js';
import { bareName, capitalize, discard, NotKnown, Unknown, type Value } from './values.js';

// Resolves names and calls: variables come first, then the receivers from the innermost outwards, then the standard
// library.

const SETTINGS =
  /^(android|defaultConfig|buildTypes|productFlavors|signingConfigs?|sourceSets|packaging(Options)?|(compile|kotlin|compiler)Options|buildFeatures|namespace|(test)?[aA]pplicationId(Suffix)?|version(Code|Name)(Suffix|Override)?|(min|target|compile)Sdk(Version)?|debuggable|(minify|multiDex)Enabled|shrinkResources|(consumerP|p)roguardFiles?|buildConfigFields?|resValues?|manifestPlaceholders|abiFilters?|resConfigs?|srcDirs?|srcFile|(freeC|c)ompilerArgs|jvmTarget|excludes|pickFirsts|store(File|Password)|keyAlias|dependsOn|doFirst|doLast)$/;

/**
 * Returns whether this names a common setting of the APK. An unknown object with such a member may be part of the
 * build.
 */
export function namesSetting(name: string): boolean {
  return SETTINGS.test(bareName(name, /^(get|set|is)(?=[A-Z])/));
}

/** Uses a member of an object that is not known. */
function memberOfUnknown(target: Unknown, call: Call): Value {
  const extended = target.extendedTo(call.place);
  const isSetting = !target.traits.inert && !target.traits.effect && namesSetting(call.name);
  const result = isSetting ? new Unknown(extended.causes, { effect: reportingEffect(target, call) }) : extended;
  return call.isProperty ? result : unknownCall(result, call);
}

/** Handles a name that nothing in scope has. A receiver that accepts any member takes it, or else it is not defined. */
function unresolved(call: Call, receivers: readonly Value[]): Value {
  const unknownReceiver = receivers.find((receiver) => receiver instanceof Unknown);
  if (unknownReceiver) return memberOfUnknown(unknownReceiver, call);
  const host =
    receivers.find((receiver) => receiver instanceof Idle) ??
    receivers.find((receiver) => receiver instanceof Host && 'missing' in receiver);
  return host ? missingMember(host, call) : Unknown.at(call.place, 'is not defined');
}

/**
 * Finds an enclosing block whose setting hides the variable of this name. The variables at the top of a Kotlin script
 * are members of the script's class, so they rank below a block's receiver.
 */
function hidingBlock({ name, isKotlin }: Call, scope: LexicalScope): Host | undefined {
  const owner = isKotlin ? scope.owner(name) : undefined;
  if (!owner?.isTopLevel) return undefined;
  const block = scope.receivers().find((receiver) => receiver instanceof Host && receiver.hides?.(name, false));
  // Kotlin spells a boolean setting with `is` in front, so such a setting does not hide a boolean variable.
  return block instanceof Host && typeof owner.variables.get(name)?.value !== 'boolean' ? block : undefined;
}

export function readName(call: Call, scope: LexicalScope): Value {
  const { name } = call;
  const block = hidingBlock(call, scope);
  if (block) return block.call(call) ?? Unknown.at(call.place, 'names both a variable and a setting that is not set');
  const variable = scope.owner(name)?.variables.get(name);
  if (variable) return variable.value;
  const receivers = scope.receivers();
  if (name === 'delegate' || (name === 'this' && call.isKotlin)) return receivers[0] ?? null;
  if (name === 'this') return receivers.at(-1) ?? null;
  const isClass = /^[A-Z]/.test(name) && !/^[A-Z\d]+(_[A-Z]+\d*)+$/.test(name);
  const found = firstFound(
    () => callChosen(choose(getterName(name), call, scope), call),
    ...receivers.map((receiver) => () => ownMember(call.run.current(receiver), call)),
    () => callChosen(choose(`get${capitalize(name)}`, call, scope), call),
  );
  if (found !== undefined) return found;
  return isClass ? capitalizedName(name) : unresolved(call, receivers);
}

export function writeName(call: Call, value: Value, scope: LexicalScope): void {
  const variable = hidingBlock(call, scope) ? undefined : scope.variable(call.name);
  if (variable && !variable.constant) {
    variable.value = call.run.doubt ?? (variable.type === undefined ? value : cast(value, variable.type, call));
    return;
  }
  const receivers = scope.receivers();
  if (!receivers.some((receiver) => store(receiver, call.name, value, call)))
    discard(unresolved(call, receivers), call.place);
}

/** Returns the receiver type of a Kotlin parameter: `Project` for `block: Project.() -> Unit`. */
function receiverType(variable: Variable | undefined): string | undefined {
  return variable?.type?.endsWith('.()') ? variable.type.slice(0, -'.()'.length) : undefined;
}

function callVariable(closure: Closure, type: string | undefined, call: Call, receivers: readonly Value[]): Value {
  if (type === undefined) return callFunction(closure, call, []);
  const [first, ...rest] = call.args;
  if (first === undefined) return callFunction(closure, call, receiversFor(type, receivers).chosen);
  return callFunction(closure, call.as(call.name, rest), [first]);
}

/** Groovy asks a block before the script, so `getVersionName()` in `defaultConfig` is the block's own getter. */
function blockGetter(call: Call, receivers: readonly Value[]): Value | undefined {
  const setting = bareName(call.name, /^get(?=[A-Z])/);
  if (call.isKotlin || call.args.length > 0 || setting === call.name) return undefined;
  const block = receivers.find((receiver) => receiver instanceof Host && receiver.hides?.(setting, true));
  return block === undefined ? undefined : ownMember(block, call);
}

export function callName(call: Call, scope: LexicalScope): Value {
  // Every Groovy object has `hasProperty`, so inside a closure the call asks the closure, not the project.
  if (call.name === 'hasProperty' && scope.isInClosure && !call.isKotlin) return null;
  const receivers = scope.receivers().map((receiver) => call.run.current(receiver));
  const variable = scope.variable(call.name);
  const held = variable?.value;
  const [innermost = null] = receivers;
  const ownFunction = (): Value | undefined =>
    firstFound(
      () => blockGetter(call, receivers),
      () => callChosen(choose(call.name, call, scope), call),
    );
  const heldClosure = (): Value | undefined =>
    held instanceof Closure ? callVariable(held, receiverType(variable), call, receivers) : undefined;
  const element = (): Value | undefined => (innermost instanceof Host ? innermost.element?.(call) : undefined);
  const found = firstFound(
    // In Groovy a variable hides a function of its name, and in Kotlin the function wins.
    ...(call.isKotlin ? [ownFunction, heldClosure] : [heldClosure, element, ownFunction]),
    ...receivers.map((receiver) => () => ownMember(receiver, call)),
    () => (Object.hasOwn(FUNCTIONS, call.name) ? FUNCTIONS[call.name]?.(call) : undefined),
    () => (innermost instanceof Unknown ? undefined : anyMember(innermost, call)),
    // Kotlin's `action { }` configures the object that the variable `action` holds.
    () => (held instanceof Host && call.closure ? call.configure(held) : undefined),
  );
  if (found !== undefined) return found;
  return /^[A-Z]/.test(call.name) && !call.closure
    ? unknownCall(call.run.foreign(call.place), call)
    : unresolved(call, receivers);
}

function knownMember(target: Exclude<Value, Unknown>, call: Call, scope: LexicalScope): Value {
  const extensions = choose(call.isProperty ? getterName(call.name) : call.name, call, scope, target);
  // A script's extension function hides one of the standard library, but not a real member, which a Gradle object may
  // have.
  const hidesLibrary =
    extensions.some(({ extendsExactly }) => extendsExactly) && !(target instanceof Host && target.configurable);
  const variable = call.isProperty ? undefined : scope.variable(call.name);
  const closure = receiverType(variable) === undefined ? undefined : variable?.value;
  const held = target instanceof Map && !call.isProperty ? target.get(call.name) : undefined;
  const found = firstFound(
    () => (hidesLibrary ? undefined : anyMember(target, call)),
    () => callChosen(extensions, call),
    () => (closure instanceof Closure ? callFunction(closure, call, [target]) : undefined),
    () => (held instanceof Closure ? callFunction(held, call, []) : undefined),
  );
  return found === undefined ? missingMember(target, call) : found;
}

export function callMember(target: Value, call: Call, scope: LexicalScope): Value {
  if (target instanceof Unknown) {
    const extensions = call.isProperty || target.traits.inert ? [] : choose(call.name, call, scope, target);
    call.run.underUnknownCondition(target, () => callChosen(extensions, call) ?? null);
    return memberOfUnknown(target, call);
  }
  try {
    return knownMember(target, call, scope);
  } catch (thrown) {
    if (!(thrown instanceof NotKnown && target instanceof Host) || call.isProperty) throw thrown;
    // The method met an unknown argument, perhaps before it had made the change that it was called for.
    return unknownCall(new Unknown(thrown.unknown.causes, { effect: reportingEffect(thrown.unknown, call) }), call);
  }
}

const OPERATOR_FUNCTIONS: Readonly<Record<string, string>> = {
  '+': 'plus',
  '-': 'minus',
  '*': 'times',
  '/': 'div',
  '%': 'rem',
};

/** Calls the script's own operator or infix function, if it has one for these operands. */
export function callOperator(left: Value, call: Call, scope: LexicalScope): Value | undefined {
  const name = Object.hasOwn(OPERATOR_FUNCTIONS, call.name) ? OPERATOR_FUNCTIONS[call.name] : call.name;
  // `String.plus` and the arithmetic of numbers are members, and a member wins over an extension function.
  const isMember =
    typeof left === 'string'
      ? call.name === '+'
      : name !== call.name && typeof left === 'number' && typeof call.value(0) === 'number';
  return isMember ? undefined : callChosen(choose(name ?? '', call, scope, left), call);
}
