import type { Settings } from '../../config/settings.js';
import type { Note, Span } from '../../../support/diagnostic.js';
import { aarKeys } from './autoconf.js';
import type { MozConfiguration } from './moz-configure.js';
import { type ScriptResult, SDK_ROOT } from './old-configure.js';
import type { ConfigureScript } from './script.js';
import { isUnknown, type Text, Unknown } from './unknown.js';

type Config = Readonly<Record<string, string>>;

/** CONFIG keys or defines: the known ones with their values, and the unknown ones with the reason. */
export interface Table {
  readonly known: Record<string, string>;
  readonly unknown: Record<string, Note>;
}

/** Sorts entries into known and unknown. Of two entries for one key, the later wins. */
function tableOf(entries: Iterable<readonly [string, Text]>): Table {
  const table: Table = { known: {}, unknown: {} };
  for (const [key, value] of new Map(entries)) {
    if (isUnknown(value)) table.unknown[key] = value;
    else table.known[key] = value;
  }
  return table;
}

/**
 * Builds CONFIG as config.status would hold it. If the tree has no configure script to name the keys, every upper-case
 * variable is one.
 */
export function keysOf(
  script: ConfigureScript,
  mozConfiguration: MozConfiguration,
  result: ScriptResult,
  pinned: Config,
): Table {
  const assigned = script.isOwn ? [] : result.assigned.filter((name) => /^[A-Z]\w*$/.test(name));
  const fromScript = [...assigned, ...script.substituted].map((key) => [key, result.valueOf(key) ?? ''] as const);
  const unknownAars = [...result.aars].flatMap(([name, aar]) =>
    isUnknown(aar) ? aarKeys(name).map((key) => [key, aar] as const) : [],
  );
  // A key that moz.configure certainly set overrides the shell script's. One that it only may have set gives way to it.
  const [uncertain, certain] = [true, false].map((wanted) =>
    [...mozConfiguration.keys].filter(([, value]) => isUnknown(value) === wanted),
  );
  return tableOf([...(uncertain ?? []), ...fromScript, ...(certain ?? []), ...unknownAars, ...Object.entries(pinned)]);
}

/**
 * Returns the keys or defines that moz.configure computed from a mozconfig variable of the same name. Such a variable
 * is an option's input, so the computed value replaces it.
 */
export function computedFromInputs(
  mozConfiguration: MozConfiguration,
  table: 'keys' | 'defines',
  { config, given }: Settings,
): Config {
  const inputs = [...mozConfiguration.options].filter(
    (name) => name in config && given.variables[name] === config[name],
  );
  return tableOf([...mozConfiguration[table]].filter(([key]) => inputs.includes(key))).known;
}

/**
 * Removes the keys that point into the Android SDK, whose tools droidpkg does not use. A key for a library becomes
 * unknown instead, until an AAR gives it a value.
 */
export function withoutSdk({ known, unknown }: Table, span: Span): Table {
  const entries = Object.entries(known).flatMap(([key, value]): [string, Text][] => {
    if (!value.includes(SDK_ROOT)) return [[key, value]];
    return /_(JAR|LIB|RES)$/.test(key) ? [[key, new Unknown('it is a path in an Android SDK of that time', span)]] : [];
  });
  const table = tableOf(entries);
  return { known: table.known, unknown: { ...unknown, ...table.unknown } };
}

/**
 * Builds ACDEFINES. A define with the name of a key that the user set takes the user's value, unless the script already
 * derived it from that key.
 */
export function definesOf(mozConfiguration: MozConfiguration, result: ScriptResult, chosen: Config): Table {
  const entries = [...mozConfiguration.defines, ...result.defines].flatMap(([key, value]): [string, Text][] => {
    const own = Object.hasOwn(chosen, key) ? chosen[key] : undefined;
    const followsKey = typeof value === 'string' && (own ? result.defines.has(key) : value === '""');
    return own === undefined || followsKey ? [[key, value]] : own ? [[key, own]] : [];
  });
  return tableOf(entries);
}
