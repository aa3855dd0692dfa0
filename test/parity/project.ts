// What a parity project is, and the pieces that they are written with.
import { manifest, under } from '../rig/makers.js';
import type { Files } from '../rig/tree.js';

export interface ParityProject {
  /** The project's files. It gets a settings.gradle, a root build.gradle and a gradle.properties unless it has its own. */
  readonly files: Files | (() => Promise<Files>);
  /** Default: `debug`. With `AndroidTest` after it, the test APK is built too. */
  readonly variant?: string;
  /** The project that is built. Default: `app`. */
  readonly module?: string;
  /** Compares the app bundle in place of the APK. */
  readonly bundle?: boolean;
  /** Lines for gradle.properties, after `android.useAndroidX=true`. */
  readonly properties?: string;
  /** The classes whose members are listed. The others are only counted, by package. Default: all. */
  readonly listed?: RegExp;
  /** The methods whose calls are listed. */
  readonly calls?: RegExp;
  /** For a project that Gradle refuses: what Gradle's error and droidpkg's must say. */
  readonly fails?: { readonly gradle: RegExp; readonly droidpkg: RegExp };
  /** Matches what `inspect --check` finds in the APK, where the project is faulty on purpose. */
  readonly plantedFaults?: RegExp;
}

export type ParityProjects = Record<string, ParityProject>;

export const PLUGIN_VERSION = '8.10.1';

function androidModule(plugin: string, namespace: string, defaults: string, script: string) {
  return `apply plugin: 'com.android.${plugin}'
android {
  namespace '${namespace}'
  compileSdk 35
  defaultConfig { ${defaults} }
}
${script}
`;
}

/** The project `:app`, at min SDK 24. `script` ends its build file, and `files` lie in its folder. */
export function app(script = '', files: Files = {}): Files {
  return under('app', {
    'build.gradle': androidModule('application', 'org.example.app', 'minSdk 24; targetSdk 35; versionCode 1', script),
    'src/main/AndroidManifest.xml': manifest('<application/>'),
    ...files,
  });
}

/** An Android library project whose namespace is org.example.NAME. */
export function library(name: string, script = '', files: Files = {}): Files {
  return under(name, {
    'build.gradle': androidModule('library', `org.example.${name}`, 'minSdk 21', script),
    ...files,
  });
}

export function javaLibrary(name: string, script = '', files: Files = {}): Files {
  return under(name, { 'build.gradle': `apply plugin: 'java-library'\n${script}\n`, ...files });
}

/** A public class in a source set. */
export function source(name: string, members = '', set = 'main'): Files {
  const dot = name.lastIndexOf('.');
  const text = `package ${name.slice(0, dot)};\n\npublic class ${name.slice(dot + 1)} {\n  ${members}\n}\n`;
  return { [`src/${set}/java/${name.replaceAll('.', '/')}.java`]: text };
}

export function activity(name: string, members = ''): Files {
  const [[path, text]] = Object.entries(source(name, members)) as [[string, string]];
  return { [path]: text.replace(' {', ' extends android.app.Activity {') };
}

export function values(body: string) {
  return `<resources>\n${body}\n</resources>\n`;
}

/** All the files of a project. Every folder with a build.gradle is included, and a folder `m2` is a repository. */
export async function filesOf({ files, properties = '' }: ParityProject): Promise<Files> {
  const own = typeof files === 'function' ? await files() : files;
  const names = Object.keys(own);
  const projects = names.flatMap((name) => /^([^/]+)\/build\.gradle$/.exec(name)?.[1] ?? []);
  const folder = names.some((name) => name.startsWith('m2/')) ? "maven { url = uri('m2') }; " : '';
  return {
    'settings.gradle': `dependencyResolutionManagement { repositories { ${folder}mavenCentral() } }
include ${projects.map((name) => `':${name}'`).join(', ')}\n`,
    'build.gradle': `buildscript {
  repositories { mavenCentral() }
  dependencies { classpath 'com.android.tools.build:gradle:${PLUGIN_VERSION}' }
}\n`,
    'gradle.properties': `android.useAndroidX=true\n${properties}\n`,
    ...own,
  };
}
