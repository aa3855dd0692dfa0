// How a moz.build file asks for a feature.
import type { Module } from '../model/project.js';
import type { Span } from '../support/diagnostic.js';

export interface FeatureVariable<Options> {
  /** In upper case, as in `ANDROID_VIEW_BINDING`. */
  readonly name: string;
  readonly type: 'bool' | 'string' | 'path' | 'list' | 'paths' | 'dict' | 'dict or bool';
  /** With `apk`, only a folder that builds an APK may set it. With `module`, one that builds a library may too. */
  readonly scope: 'module' | 'apk';
  /** Its row in docs/moz-build.md, as Markdown. */
  readonly doc: string;
  /** It is called only if the variable is set. Return undefined if the value turns the feature off. */
  read(value: VariableValue): Options | undefined;
  /** Returns the value that `droidpkg import` writes for these options. */
  write(options: Options, context: ImportContext): WrittenValue;
}

/** The value of a feature's variable. Call the method that fits the variable's type. */
export interface VariableValue {
  /** The line that sets the variable. */
  readonly origin: Span;
  /** The value as Python would print it, for messages. */
  readonly quoted: string;
  /** Whether the value is anything but False. */
  readonly isOn: boolean;
  readonly text: () => string;
  readonly strings: () => string[];
  /** For the types `path` and `paths`. The paths are absolute. */
  readonly paths: () => string[];
  /** Returns the strings of a list. One that is not among `known` is reported as an unknown `what`. */
  readonly choices: (what: string, known: readonly string[]) => string[];
  /** Converts each entry of a dict. If `convert` fails, the mistake is reported and the other entries are still read. */
  readonly entries: <T>(convert: (entry: VariableEntry) => T) => T[];
}

export type Scalar = string | number | boolean;

export interface VariableEntry {
  readonly key: string;
  readonly origin: Span;
  /** Undefined if the value is None, a list, a tuple or a dict. */
  readonly scalar: Scalar | undefined;
  /** Returns the strings of a list or a tuple, and none for any other value. */
  readonly strings: () => string[];
  /** Reports that the value should have been `expected`. */
  readonly refuse: (expected: string) => never;
}

export interface ImportContext {
  readonly module: Module;
  /** Returns an absolute path as the moz.build file must write it. */
  readonly path: (path: string) => string;
}

/** A value that is written as a Python tuple. */
export interface Tuple {
  readonly tuple: readonly string[];
}

/** A map is written as a dict. Undefined and an empty list write no line. */
export type WrittenValue = Scalar | readonly string[] | ReadonlyMap<string, Scalar | Tuple> | undefined;
