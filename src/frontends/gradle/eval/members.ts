import type { Place } from '../syntax/tree.js';
import { type Call, Closure, Host } from './call.js';
import { hashed, isHashed, LIST_METHODS, MAP_METHODS } from './collection-methods.js';
import { followIdle } from './idle.js';
import { ClassValue } from './library.js';
import { LIST_REDUCTIONS } from './list-reductions.js';
import { type Methods, NUMBER_METHODS, spelled, TEXT_METHODS } from './text-methods.js';
import { areEqual, flatten, isTrue, known, memberOf, pairOf, toItems, Unknown, type Value } from './values.js';

/** Returns the result of the first look-up that finds a member. `??` would pass over a member whose value is null. */
export function firstFound(...lookups: (() => Value | undefined)[]): Value | undefined {
  for (const lookup of lookups) {
    const value = lookup();
    if (value !== undefined) return value;
  }
  return undefined;
}

/**
 * The most arguments that we model for each method of strings, lists and maps. A method that is not listed takes one.
 */
const ARITIES = spelled({
  [`toInteger toInt toLong toDouble toFloat toBigDecimal toIntOrNull toLongOrNull flatten distinct toSet toList toMap
    lines readLines`]: 0,
  [`contains startsWith endsWith equals contentEquals indexOf substring substringBefore substringAfter substringBeforeLast
    substringAfterLast padStart padLeft padEnd padRight replace replaceAll add get getOrDefault getOrElse getProperty put
    set putAt setProperty store lastIndexOf replaceFirst inject fold`]: 2,
  'join joinToString': 4,
  'format formatted execute addAll': Infinity,
});
const MODELLED_NAMED_ARGUMENTS =
  /^(\w+\.(separator|prefix|postfix)|(contains|startsWith|endsWith|equals)\.ignoreCase|putAll\..*)$/;

/** Finds a method of lists. A property is never a reduction, since Groovy's `list.max` reads `max` of each element. */
function listMethod({ name, isProperty }: Call): Methods<Value[]>[string] | undefined {
  return memberOf(LIST_METHODS, name) ?? (isProperty ? undefined : memberOf(LIST_REDUCTIONS, name));
}

/**
 * Returns whether we model this overload. One with further arguments, such as `toInt(16)`, must not run as the plain
 * one.
 */
function takesArguments({ name, args, named }: Call): boolean {
  const most = Object.hasOwn(ARITIES, name) ? (ARITIES[name] ?? 1) : 1;
  return args.length <= most && [...named.keys()].every((key) => MODELLED_NAMED_ARGUMENTS.test(`${name}.${key}`));
}

/** Uses a member of `target`'s own type, leaving out the methods that all collections or all objects share. */
export function ownMember(target: Value, call: Call): Value | undefined {
  if (!(target instanceof Host) && !takesArguments(call)) return undefined;
  if (typeof target === 'string') return memberOf(TEXT_METHODS, call.name)?.(target, call);
  if (typeof target === 'number') return memberOf(NUMBER_METHODS, call.name)?.(target, call);
  if (target instanceof Host) return target.call(call);
  if (Array.isArray(target)) return listMethod(call)?.(target, call);
  if (!(target instanceof Map)) return undefined;
  if (call.isProperty && !call.isKotlin) return target.get(call.name);
  return memberOf(MAP_METHODS, call.name)?.(target, call);
}

const isAbsent = (self: Value): boolean => self === null || self === '' || toItems(self)?.length === 0;

/** The methods of every object. `get` is among them because we keep plain values where Gradle has providers. */
const COMMON_METHODS: Methods<Value> = spelled<Methods<Value>[string]>({
  toString: (self: Value, call: Call) => (call.args.length > 0 ? undefined : call.textOf(self)),
  equals: (self, call) => areEqual(self, call.value(0)),
  'get orNull getOrNull asProvider': (self, call) => (call.args.length > 0 ? undefined : self),
  getOrElse: (self, call) => (call.closure ? undefined : (self ?? call.value(0))),
  'let use withCloseable': (self, call) => call.apply(self),
  'run with': (self, call) => call.closure?.invoke([self], self),
  'apply tap configure': (self, call) => call.closure && call.configure(self),
  also: (self, call) => {
    call.closure?.perform([self]);
    return self;
  },
  takeIf: (self, call) => (isTrue(call.apply(self)) ? self : null),
  takeUnless: (self, call) => (isTrue(call.apply(self)) ? null : self),
  to: (self, call) => pairOf(self, call.value(0)),
  orEmpty: (self) => self ?? '',
  isNullOrEmpty: isAbsent,
  isNullOrBlank: (self) => isAbsent(typeof self === 'string' ? self.trim() : self),
  toBoolean: (self) => (self === null || typeof self === 'boolean' ? Boolean(self) : undefined),
  not: (self) => !isTrue(self),
});

/** Methods whose result has the order of their collection, so the result is in hash order if the collection is. */
const KEEPS_ORDER =
  /^(keys|keySet|stringPropertyNames|values|entries|entrySet|collect\w*|map\w*|flatMap|findAll|filter\w*|to\w*(List|Set|Map|Array))$/;

/**
 * Returns whether the result depends on the collection's order. `first` with a closure is assumed to match just one
 * element.
 */
function showsOrder({ name, closure }: Call, target: Value): boolean {
  if (Array.isArray(target) && /^(get|getAt|getOrNull|indexOf)$/.test(name)) return true;
  return /^(join(ToString)?|toString|take|drop)$/.test(name) || (/^(first|last)(OrNull)?$/.test(name) && !closure);
}

/**
 * Groovy's `"$x"` is a GString, which Java's own methods never find equal to a String. We do not track which strings
 * are GStrings, so a match in such a call cannot be trusted.
 */
function comparesGString(target: Value, { name, isKotlin, isInterpolated }: Call): boolean {
  if (isKotlin || !isInterpolated) return false;
  if (typeof target === 'string') return name === 'equals';
  return (Array.isArray(target) || target instanceof Map) && /^(contains|containsKey|indexOf|get|remove)$/.test(name);
}

/** Uses any member of `target`, including the methods that all collections or all objects share. */
export function anyMember(target: Exclude<Value, Unknown>, call: Call): Value | undefined {
  const asList = (): Value | undefined => {
    const method = listMethod(call);
    const items = method && takesArguments(call) ? toItems(target) : undefined;
    return items && method?.(items, call);
  };
  const common = (): Value | undefined =>
    Object.hasOwn(COMMON_METHODS, call.name) ? COMMON_METHODS[call.name]?.(target, call) : undefined;
  // In Groovy every property of a map is a key.
  if (target instanceof Map && call.isProperty && !call.isKotlin) return target.get(call.name) ?? null;
  const isUnordered = isHashed(target);
  if (isUnordered && showsOrder(call, target) && (toItems(target)?.length ?? 0) > 1) return undefined;
  const found = firstFound(() => ownMember(target, call), asList, common);
  if (comparesGString(target, call) && found !== false && found !== null && found !== -1) return undefined;
  return isUnordered && found && KEEPS_ORDER.test(call.name) ? hashed(found) : found;
}

/**
 * Handles a call that we cannot make. It may run its closures and change its arguments, so whatever those would change
 * becomes unknown.
 */
export function unknownCall(result: Unknown, call: Call): Unknown {
  if (result.traits.inert) {
    followIdle(call, result);
    return result;
  }
  const { run } = call;
  const unknownValue = new Unknown(result.causes);
  for (const arg of flatten([...call.args, ...call.named.values()])) {
    if (!(arg instanceof Closure)) continue;
    run.underUnknownCondition(unknownValue, () => {
      arg.perform([unknownValue, unknownValue, unknownValue], unknownValue);
      return null;
    });
  }
  // Arguments count as changed only if the result is discarded. A script that keeps it is taken to want nothing else.
  const { effect } = result.traits;
  const exposed = call.args.some((arg) => arg instanceof Host && arg.configurable);
  return new Unknown(result.causes, {
    effect: (statement) => {
      for (const arg of call.args) run.markUnknown(arg, unknownValue);
      if (effect) effect(statement);
      else if (exposed) run.refuseCode(statement);
    },
  });
}

/** Methods that change their collection even where their result is used. */
const CHANGES_COLLECTION =
  /^(pop|poll\w*|remove\w*|retain\w*|sort(By|With|Descending)?|unique|reverse|shuffle|add\w*|put\w*|getOrPut|compute\w*|merge|replace\w*|set\w*)$/;

/** Handles the use of a member that we do not have. The result is unknown, and the call may have changed `target`. */
export function missingMember(target: Value, call: Call): Value {
  const { run, place } = call;
  if (target instanceof Host && target.missing) return target.missing(call);
  if (target === null) {
    if (run.guards > 0) call.raise('this is null');
    // Outside a `try`, the null may come from a gap in our model, so it need not stop a build that does not use the
    // value.
    const unknown = Unknown.at(place, 'reads a member of null');
    return unknownCall(new Unknown(unknown.causes, { effect: reportingEffect(unknown, call) }), call);
  }
  if (target instanceof ClassValue) return unknownCall(run.foreign(place), call);
  if (CHANGES_COLLECTION.test(call.name) && !call.isProperty) run.markUnknown(target, Unknown.at(place));
  const effect = (statement: Place): void => {
    run.markUnknown(target, Unknown.at(place));
    if (target instanceof Host && !call.closure) run.refuseCode(statement);
  };
  return unknownCall(Unknown.at(place, undefined, { effect }), call);
}

/**
 * Returns an effect that reports `call`: it might have changed the build, had its object or its argument been known.
 */
export function reportingEffect(unknown: Unknown, { run, name, place }: Call): () => void {
  return () => {
    if (!run.isIdle) run.problems.push({ kind: 'unknown', unknown, purpose: `what ${name} does`, place });
  };
}

const LONGEST_GAP = 1000;

/** Sets a property or, for `[]`, an element. Returns whether `target` has it. */
export function store(target: Value, key: Value, value: Value, call: Call): boolean {
  if (target instanceof Host) return target.set?.(call.textOf(key), value, call) ?? false;
  if (target instanceof Map) call.run.mutate(target, () => target.set(known(key), value));
  else if (Array.isArray(target) && typeof key === 'number' && key <= target.length + LONGEST_GAP)
    call.run.mutate(target, () => {
      // Groovy fills a list that is too short with null.
      while (target.length < key) target.push(null);
      return target.splice(key, 1, value);
    });
  else return false;
  return true;
}
