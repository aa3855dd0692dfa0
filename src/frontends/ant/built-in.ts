// The properties that Ant and its JVM set before a build file is read.
import { delimiter, sep } from 'node:path';
import { homeFolder } from '../config/places.js';
import type { Environment } from '../../support/log.js';
import type { AntProperties } from './properties.js';

/** Windows is left out, and so is unknown, because its `os.name` includes the version. */
const OS_NAMES: Partial<Record<NodeJS.Platform, string>> = { linux: 'Linux', darwin: 'Mac OS X' };

/** Properties that depend on which Ant and JVM would run, or on the folder that they would start in. */
const UNKNOWN = `ant.home ant.version ant.java.version ant.library.dir ant.core.lib java.home java.version java.vendor
  java.specification.version java.io.tmpdir os.arch os.version user.dir user.language user.country`.split(/\s+/);

export function defineBuiltIns(properties: AntProperties, env: Environment): void {
  const values = {
    'user.home': homeFolder(env),
    'user.name': env['USER'] ?? env['USERNAME'],
    'os.name': OS_NAMES[process.platform],
    'file.separator': sep,
    'path.separator': delimiter,
  };
  for (const [name, text] of Object.entries(values)) {
    if (text === undefined) properties.defineUnknown(name);
    else properties.define(name, text);
  }
  for (const name of UNKNOWN) properties.defineUnknown(name);
}
