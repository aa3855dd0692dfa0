import type { Settings } from '../../config/settings.js';
import type { Note, Span } from '../../../support/diagnostic.js';
import { aarKeys } from './autoconf.js';
import type { MozConfiguration } from './moz-configure.js';
import { type ScriptResult, SDK_ROOT } from './old-configure.js';
import type { ConfigureScript } from './script.js';
import { isUnknown, type Text, Unknown } from './unknown.js';

type Config = Readonly<Record<string, string>>;

export interface Table {
  readonly known: Record<string, string>;
  readonly unknown: Record<string, Note>;
}

/** Of two entries for one key, the later wins. */
function tableOf(entries: Iterable<readonly [string, Text]>): Table {
  const table: Table = { known: {}, unknown: {} };
  for (const [key, value] of new Map(entries)) {
    if (isUnknown(value)) table.unknown[key] = value;
    else table.known[key] = value;
  }
  return table;
}

/** CONFIG, as config.status would hold it. With no script of the tree's to name the keys, each variable is one. */
export function keysOf(
  script: ConfigureScript,
  earlier: MozConfiguration,
  result: ScriptResult,
  pinned: Config,
): Table {
  const assigned = script.isOwn ? [] : result.assigned.filter((name) => /^[A-Z]\w*$/.test(name));
  const fromScript = [...assigned, ...script.substituted].map((key) => [key, result.valueOf(key) ?? ''] as const);
  const doubtfulAars = [...result.aars].flatMap(([name, aar]) =>
    isUnknown(aar) ? aarKeys(name).map((key) => [key, aar] as const) : [],
  );
  // A key belongs to one of the two. One that moz.configure only may have set is the script's if the script has it.
  const [doubtful, certain] = [true, false].map((wanted) =>
    [...earlier.keys].filter(([, value]) => isUnknown(value) === wanted),
  );
  return tableOf([...(doubtful ?? []), ...fromScript, ...(certain ?? []), ...doubtfulAars, ...Object.entries(pinned)]);
}

/** A variable of the mozconfig may be the input of an option. Then the key of its name is what moz.configure makes of it. */
export function computedFromInputs(
  earlier: MozConfiguration,
  table: 'keys' | 'defines',
  { config, given }: Settings,
): Config {
  const inputs = [...earlier.options].filter((name) => name in config && given.variables[name] === config[name]);
  return tableOf([...earlier[table]].filter(([key]) => inputs.includes(key))).known;
}

/** droidpkg uses none of the SDK's tools, so their keys go. Those of libraries are unknown, unless an AAR gives them a value. */
export function withoutSdk({ known, unknown }: Table, span: Span): Table {
  const entries = Object.entries(known).flatMap(([key, value]): [string, Text][] => {
    if (!value.includes(SDK_ROOT)) return [[key, value]];
    return /_(JAR|LIB|RES)$/.test(key) ? [[key, new Unknown('it is a path in an Android SDK of that time', span)]] : [];
  });
  const table = tableOf(entries);
  return { known: table.known, unknown: { ...unknown, ...table.unknown } };
}

/** ACDEFINES. A define that has the name of a key that the user set follows that key, unless the script made it from the key. */
export function definesOf(earlier: MozConfiguration, result: ScriptResult, chosen: Config): Table {
  const entries = [...earlier.defines, ...result.defines].flatMap(([key, value]): [string, Text][] => {
    const own = Object.hasOwn(chosen, key) ? chosen[key] : undefined;
    const followsKey = typeof value === 'string' && (own ? result.defines.has(key) : value === '""');
    return own === undefined || followsKey ? [[key, value]] : own ? [[key, own]] : [];
  });
  return tableOf(entries);
}
