import type { Place } from '../syntax/tree.js';
import { type Call, Closure, Host } from './call.js';
import { hashed, isHashed, LIST_METHODS, MAP_METHODS } from './collection-methods.js';
import { followIdle } from './idle.js';
import { ClassValue } from './library.js';
import { LIST_REDUCTIONS } from './list-reductions.js';
import { type Methods, NUMBER_METHODS, spelled, TEXT_METHODS } from './text-methods.js';
import { areEqual, flatten, isTrue, known, memberOf, pairOf, toItems, Unknown, type Value } from './values.js';

/** The first of several look-ups that finds a member. `??` would pass over one whose value is null. */
export function firstFound(...lookups: (() => Value | undefined)[]): Value | undefined {
  for (const lookup of lookups) {
    const value = lookup();
    if (value !== undefined) return value;
  }
  return undefined;
}

/** The most arguments that our methods of strings, lists and maps heed, where that is not one. */
const ARITIES = spelled({
  [`toInteger toInt toLong toDouble toFloat toBigDecimal toIntOrNull toLongOrNull flatten distinct toSet toList toMap
    lines readLines`]: 0,
  [`contains startsWith endsWith equals contentEquals indexOf substring substringBefore substringAfter substringBeforeLast
    substringAfterLast padStart padLeft padEnd padRight replace replaceAll add get getOrDefault getOrElse getProperty put
    set putAt setProperty store lastIndexOf replaceFirst inject fold`]: 2,
  'join joinToString': 4,
  'format formatted execute addAll': Infinity,
});
const HEEDED_NAMES = /^(\w+\.(separator|prefix|postfix)|(contains|startsWith|endsWith|equals)\.ignoreCase|putAll\..*)$/;

/** In Groovy, such a property of a list would be that of each element. */
function listMethod({ name, isProperty }: Call): Methods<Value[]>[string] | undefined {
  return memberOf(LIST_METHODS, name) ?? (isProperty ? undefined : memberOf(LIST_REDUCTIONS, name));
}

/** An overload with further arguments, such as `toInt(16)`, is one that we do not have. */
function takesArguments({ name, args, named }: Call): boolean {
  const most = Object.hasOwn(ARITIES, name) ? (ARITIES[name] ?? 1) : 1;
  return args.length <= most && [...named.keys()].every((key) => HEEDED_NAMES.test(`${name}.${key}`));
}

/** A member that `target` has by its own type. */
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

/** What every object has. Most properties of Gradle's are providers, and we keep their plain values: hence `get`. */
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

const KEEPS_ORDER =
  /^(keys|keySet|stringPropertyNames|values|entries|entrySet|collect\w*|map\w*|flatMap|findAll|filter\w*|to\w*(List|Set|Map|Array))$/;

/** Whether the result would show the order of a collection. With a closure, `first` is taken to look for one element. */
function showsOrder({ name, closure }: Call, target: Value): boolean {
  if (Array.isArray(target) && /^(get|getAt|getOrNull|indexOf)$/.test(name)) return true;
  return /^(join(ToString)?|toString|take|drop)$/.test(name) || (/^(first|last)(OrNull)?$/.test(name) && !closure);
}

/** Groovy's `"$x"` is no String, and Java's own methods never find it equal to one. We do not keep the two apart. */
function comparesGString(target: Value, { name, isKotlin, isInterpolated }: Call): boolean {
  if (isKotlin || !isInterpolated) return false;
  if (typeof target === 'string') return name === 'equals';
  return (Array.isArray(target) || target instanceof Map) && /^(contains|containsKey|indexOf|get|remove)$/.test(name);
}

/** Any member of `target`, the methods of collections and of all objects included. */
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

/** Follows what a call that we cannot make might do with its arguments. */
export function unknownCall(result: Unknown, call: Call): Unknown {
  if (result.traits.inert) {
    followIdle(call, result);
    return result;
  }
  const { run } = call;
  const blind = new Unknown(result.causes);
  for (const arg of flatten([...call.args, ...call.named.values()])) {
    if (!(arg instanceof Closure)) continue;
    run.underUnknownCondition(blind, () => {
      arg.perform([blind, blind, blind], blind);
      return null;
    });
  }
  // A result that is kept is taken to be all that the call was for.
  const { effect } = result.traits;
  const exposed = call.args.some((arg) => arg instanceof Host && arg.configurable);
  return new Unknown(result.causes, {
    effect: (statement) => {
      for (const arg of call.args) run.spoil(arg, blind);
      if (effect) effect(statement);
      else if (exposed) run.refuseCode(statement);
    },
  });
}

/** Methods that change their collection even where their result is used. */
const CHANGES_COLLECTION =
  /^(pop|poll\w*|remove\w*|retain\w*|sort(By|With|Descending)?|unique|reverse|shuffle|add\w*|put\w*|getOrPut|compute\w*|merge|replace\w*|set\w*)$/;

/** What comes of a member that nothing has. */
export function missingMember(target: Value, call: Call): Value {
  const { run, place } = call;
  if (target instanceof Host && target.missing) return target.missing(call);
  if (target === null) {
    if (run.guards > 0) call.raise('this is null');
    // Outside a `try`, the fault may be ours, and need not stop a build that does not use the value.
    const unknown = Unknown.at(place, 'reads a member of null');
    return unknownCall(new Unknown(unknown.causes, { effect: reporting(unknown, call) }), call);
  }
  if (target instanceof ClassValue) return unknownCall(run.foreign(place), call);
  if (CHANGES_COLLECTION.test(call.name) && !call.isProperty) run.spoil(target, Unknown.at(place));
  const effect = (statement: Place): void => {
    run.spoil(target, Unknown.at(place));
    if (target instanceof Host && !call.closure) run.refuseCode(statement);
  };
  return unknownCall(Unknown.at(place, undefined, { effect }), call);
}

/** The effect of a statement that may have changed the build, had its object or its argument been known. */
export function reporting(unknown: Unknown, { run, name, place }: Call): () => void {
  return () => {
    if (!run.isIdle) run.problems.push({ kind: 'unknown', unknown, purpose: `what ${name} does`, place });
  };
}

const LONGEST_GAP = 1000;

/** Stores into a property or, with `[]`, an element. Says whether `target` has it. */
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
