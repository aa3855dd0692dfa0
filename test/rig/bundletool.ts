import { delimiter } from 'node:path';
import { execa } from 'execa';
import { download } from './downloads.js';
import { jdkTool, JVM_FLAGS } from './java.js';

const JARS = [
  'com.android.tools.build:bundletool:1.18.3',
  'com.android.tools.build:aapt2-proto:7.3.0-alpha07-8248216',
  'com.google.code.gson:gson:2.11.0',
  'com.google.dagger:dagger:2.28.3',
  'com.google.guava:failureaccess:1.0.3',
  'com.google.guava:guava:33.4.8-jre',
  'com.google.protobuf:protobuf-java:3.22.3',
  'com.google.protobuf:protobuf-java-util:3.22.3',
  'javax.inject:javax.inject:1',
  'org.bitbucket.b_c:jose4j:0.9.5',
  'org.slf4j:slf4j-api:1.7.30',
];

/** Runs a command that must succeed, and gives its output. */
export async function bundletool(...args: string[]) {
  const classpath = (await Promise.all(JARS.map(download))).join(delimiter);
  const main = 'com.android.tools.build.bundletool.BundleToolMain';
  return (await execa(jdkTool('java'), [...JVM_FLAGS, '-cp', classpath, main, ...args])).stdout;
}
