import { manifest, under } from './makers.js';
import type { Files } from './tree.js';

/** The files of an Ant project. `properties` follow the target in its project.properties. */
export function antProject(packageName: string, properties = '', files: Files = {}): Files {
  return {
    'project.properties': `target=android-8\n${properties}\n`,
    'AndroidManifest.xml': manifest('<application/>', `package="${packageName}"`),
    ...files,
  };
}

/** A library project in a folder of its name. */
export function antLibrary(name: string, properties = '', files: Files = {}): Files {
  return under(name, antProject(`org.example.${name}`, `android.library=true\n${properties}`, files));
}

export function references(...folders: string[]) {
  return folders.map((folder, index) => `android.library.reference.${index + 1}=${folder}\n`).join('');
}

/** A build.xml as `android update project` writes it, with more before and after the SDK's rules. */
export function buildXml(before = '', after = '') {
  return `<project name="Notes" default="help">
  <property file="local.properties"/>
  <property file="ant.properties"/>
  <property environment="env"/>
  <condition property="sdk.dir" value="\${env.ANDROID_HOME}"><isset property="env.ANDROID_HOME"/></condition>
  <loadproperties srcFile="project.properties"/>
  <fail message="sdk.dir is missing" unless="sdk.dir"/>
  <import file="custom_rules.xml" optional="true"/>
  ${before}
  <import file="\${sdk.dir}/tools/ant/build.xml"/>
  ${after}
</project>
`;
}
