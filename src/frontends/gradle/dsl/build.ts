import { join } from 'node:path';
import { decodeText } from '../../../support/text.js';
import { readProperties } from '../eval/collection-methods.js';
import { runScript } from '../eval/interpreter.js';
import { homeFolder } from '../eval/library.js';
import type { Run } from '../eval/run.js';
import { LexicalScope } from '../eval/scope.js';
import type { Value } from '../eval/values.js';
import { parseScript, sourceOf } from '../syntax/parse.js';
import type { Node, Place } from '../syntax/tree.js';
import type { Block } from './block.js';
import type { Catalog } from './catalog.js';
import type { RepositoryLists } from './repositories.js';

/** The state that the settings and all the projects of one build share. */
export class GradleBuild {
  readonly catalogs = new Map<string, Catalog>();
  readonly repositories: RepositoryLists = new Map();
  /** `dependencyResolutionManagement` of the settings. */
  resolutionManagement: Block | undefined;
  /** The versions of plugins, by plugin id or by the `group:name` of an entry on the scripts' class path. */
  readonly pluginVersions = new Map<string, { readonly value: Value; readonly place: Place }>();
  /** The objects, constants and functions that buildSrc declares, which every script can use. */
  readonly globals = new LexicalScope(undefined);
  /** Plugins that are scripts in buildSrc, by id. */
  readonly scriptPlugins = new Map<string, string>();
  /** The actions to run once every project has been evaluated. */
  readonly afterAll: (() => void)[] = [];
  private readonly propertyFiles = new Map<string, Map<string, string>>();

  constructor(
    readonly run: Run,
    /** The task that Gradle's command line would name, such as `assembleDebug`. */
    readonly taskName: string,
  ) {}

  private propertiesIn(folder: string): Map<string, string> {
    const known = this.propertyFiles.get(folder);
    if (known) return known;
    const properties = readProperties(this.run.inputs.ask('content', join(folder, 'gradle.properties')) ?? '');
    this.propertyFiles.set(folder, properties);
    return properties;
  }

  /** A Gradle property, as the project in `folder` sees it. */
  property(name: string, folder = this.run.root): string | undefined {
    const { inputs, root } = this.run;
    const home = homeFolder(this.run);
    const user = inputs.ask('variable', 'GRADLE_USER_HOME') ?? (home && join(home, '.gradle'));
    return (
      inputs.ask('flag', name) ??
      inputs.ask('variable', `ORG_GRADLE_PROJECT_${name}`) ??
      (user ? this.propertiesIn(user).get(name) : undefined) ??
      this.propertiesIn(folder).get(name) ??
      this.propertiesIn(root).get(name)
    );
  }

  /** The Groovy or the Kotlin form of a script, whichever there is. */
  findScript(folder: string, name: string): string | undefined {
    return [join(folder, `${name}.gradle`), join(folder, `${name}.gradle.kts`)].find((file) =>
      this.run.inputs.isFile(file),
    );
  }

  parse(file: string): Node[] {
    return parseScript(sourceOf(file, decodeText(this.run.inputs.bytes(file) ?? Buffer.of(), file)));
  }

  /** Runs a script on the settings or on a project. A Groovy script leaves its functions in `shared`. */
  runFile(file: string, target: Value, shared?: LexicalScope): void {
    // Gradle runs these blocks before the rest, wherever they stand.
    const early = (node: Node): boolean =>
      node.kind === 'call' && node.callee.kind === 'name' && /^(plugins|buildscript)$/.test(node.callee.name);
    const body = this.parse(file);
    const scope = new LexicalScope(shared ?? this.globals, [target]);
    runScript([...body.filter(early), ...body.filter((node) => !early(node))], scope, this.run);
    if (file.endsWith('.gradle')) for (const [name, routines] of scope.functions) shared?.functions.set(name, routines);
  }
}
