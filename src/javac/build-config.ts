import { join } from 'node:path';
import { type Folders, moduleFolder } from '../model/layout.js';
import type { Apk, BuildConfigField, GeneratedFile, Library } from '../model/project.js';

/** A Java string literal in ASCII. JSON's escapes are Java's too, except that Java reads \u000a before it reads strings. */
export function javaString(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(/[^\0-~]/g, escape);
}

export interface BuildFacts {
  readonly release: boolean;
  readonly debuggable: boolean;
  readonly versionCode: number | undefined;
}

/** BuildConfig.java, with the fields that the Gradle plugin gives it. One of the module's own replaces its namesake. */
export function buildConfigFile(
  folders: Folders,
  module: Apk | Library,
  own: readonly BuildConfigField[],
  facts: BuildFacts,
): GeneratedFile {
  const text = (name: string, value: string): BuildConfigField => ({ type: 'String', name, value: javaString(value) });
  const versionOf = ({ role, plugin, versionName = '' }: Apk): BuildConfigField[] =>
    role === 'test' && plugin
      ? []
      : [
          { type: 'int', name: 'VERSION_CODE', value: String(facts.versionCode ?? -1) },
          text('VERSION_NAME', versionName),
        ];
  const standard = [
    // Not a constant while debugging, so that javac keeps the code on both sides of it.
    { type: 'boolean', name: 'DEBUG', value: facts.debuggable ? 'Boolean.parseBoolean("true")' : 'false' },
    text('BUILD_TYPE', facts.release ? 'release' : 'debug'),
    ...(module.kind === 'library'
      ? [text('LIBRARY_PACKAGE_NAME', module.namespace)]
      : [text('APPLICATION_ID', module.applicationId), ...versionOf(module)]),
  ];
  const fields = new Map([...standard, ...own].map((field) => [field.name, field]));
  const lines = [...fields.values()].map(
    ({ type, name, value }) => `  public static final ${type} ${name} = ${value};`,
  );
  const all = [`package ${module.namespace};`, '', 'public final class BuildConfig {', ...lines, '}', ''];
  return {
    path: join(moduleFolder(folders, module), 'generated', 'BuildConfig.java'),
    text: all.join('\n'),
    folder: module.folder,
  };
}
