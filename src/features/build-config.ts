import { join } from 'node:path';
import { javaString } from '../formats/java-string.js';
import { moduleFolder } from '../model/layout.js';
import type { Apk, BuildConfigField, Library } from '../model/project.js';
import { fail } from '../support/diagnostic.js';
import { type Feature, type FeatureContext, inField } from './feature.js';
import type { Scalar, Tuple, VariableEntry } from './variable.js';

/** Writes BuildConfig.java. The options are the fields that the module adds to the standard ones. */
export const buildConfig: Feature<readonly BuildConfigField[]> = {
  name: 'build-config',
  storage: inField('buildConfig'),
  variable: {
    name: 'ANDROID_BUILD_CONFIG',
    type: 'dict or bool',
    scope: 'module',
    doc: "`True` generates BuildConfig. A dict adds fields: strings, integers, bools, or `('type', 'Java expression')`",
    read: ({ isOn, entries }) => (isOn ? entries(fieldOf) : undefined),
    write(fields) {
      // DEBUG is left out, so that it follows `--release`.
      const own = fields.filter(({ name }) => name !== 'DEBUG');
      return own.length === 0 || new Map(own.map((field) => [field.name, pythonValueOf(field)]));
    },
  },
  generate(context, own) {
    const { workspace, module, writeText } = context;
    if (module.kind === 'jar') return {};
    // A field of the module's own replaces a standard field of the same name.
    const fields = new Map([...standardFields(module, context), ...own].map((field) => [field.name, field]));
    const lines = [...fields.values()].map(
      ({ type, name, value }) => `  public static final ${type} ${name} = ${value};`,
    );
    const source = [`package ${module.namespace};`, '', 'public final class BuildConfig {', ...lines, '}', ''];
    const path = join(moduleFolder(workspace, module), 'generated', 'BuildConfig.java');
    return { java: [writeText(path, source.join('\n'))] };
  },
};

/** Returns the fields that the Android Gradle plugin gives every BuildConfig. */
function standardFields(
  module: Apk | Library,
  { release, debuggable, versionCode }: FeatureContext,
): BuildConfigField[] {
  const text = (name: string, value: string): BuildConfigField => ({ type: 'String', name, value: javaString(value) });
  const common = [
    // It is not a constant while debugging, so that javac keeps both branches of a test of it.
    { type: 'boolean', name: 'DEBUG', value: debuggable ? 'Boolean.parseBoolean("true")' : 'false' },
    text('BUILD_TYPE', release ? 'release' : 'debug'),
  ];
  if (module.kind === 'library') return [...common, text('LIBRARY_PACKAGE_NAME', module.namespace)];
  const version = [
    { type: 'int', name: 'VERSION_CODE', value: String(versionCode() ?? -1) },
    text('VERSION_NAME', module.versionName ?? ''),
  ];
  const isGradleTest = module.role === 'test' && module.plugin !== undefined;
  return [...common, text('APPLICATION_ID', module.applicationId), ...(isGradleTest ? [] : version)];
}

function fieldOf({ key: name, origin, scalar, strings, refuse }: VariableEntry): BuildConfigField {
  if (!/^[A-Za-z_$][\w$]*$/.test(name)) {
    fail(`'${name}' cannot be the name of a Java field`, { span: origin, hint: 'use letters, digits and _' });
  }
  if (typeof scalar === 'string') return { name, type: 'String', value: JSON.stringify(scalar) };
  if (typeof scalar === 'boolean') return { name, type: 'boolean', value: String(scalar) };
  if (typeof scalar === 'number') {
    const fitsInt = scalar === (scalar | 0);
    return { name, type: fitsInt ? 'int' : 'long', value: fitsInt ? String(scalar) : `${scalar}L` };
  }
  const [type, value, extra] = strings();
  if (type !== undefined && value !== undefined && extra === undefined) return { name, type, value };
  return refuse("a string, an integer, a bool or ('type', 'Java expression')");
}

function pythonValueOf({ type, value }: BuildConfigField): Scalar | Tuple {
  if (type === 'boolean' && /^(true|false)$/.test(value)) return value === 'true';
  if (type === 'int' && /^(0|-?[1-9]\d{0,8})$/.test(value)) return Number(value);
  return type === 'String' && /^"[^"\\]*"$/.test(value) ? value.slice(1, -1) : { tuple: [type, value] };
}
