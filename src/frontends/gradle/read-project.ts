import { join } from 'node:path';
import { ensureObjdir } from '../config/objdir.js';
import type { Settings } from '../config/settings.js';
import type { Project } from '../../model/project.js';
import type { Credentials } from '../../model/repository.js';
import { once, required, unique } from '../../support/collections.js';
import { digestOf } from '../../support/digest.js';
import { writeAtomically } from '../../support/files.js';
import type { Log } from '../../support/log.js';
import { CODE_DIGEST } from '../../support/version.js';
import type { Evaluation } from './evaluate.js';
import { type Observed, readIfCurrent } from '../config/inputs.js';
import { fillIn, type EvaluatedBuild, type SourceRoot } from './evaluated-build.js';
import { replacedPrivateServers, withRepositories } from './repository-list.js';

export interface GradleRequest {
  /** A variant such as `freeDebug`, or a build type for all its flavors. With `AndroidTest` after it, the tests too. */
  readonly variant?: string;
  /** Chooses the build type when there is no `variant`. */
  readonly release: boolean;
  /** The Gradle properties given with `-P`. */
  readonly properties: Readonly<Record<string, string>>;
}

export interface GradleReading {
  readonly project: Project;
  /** The repositories that the scripts name, written as in droidpkg.toml. */
  readonly repositories: string[];
  /** Gives the credentials of one of the modules' repositories. */
  readonly credentials: (key: string) => Promise<Credentials>;
  /** The versions that the scripts force in the APKs, by `group:name`. */
  readonly overrides: Record<string, string>;
  /** Whether the build type is not debuggable. */
  readonly release: boolean;
  /** The folders that each module's code is found in, by its id. Some may not exist. */
  readonly sourceRoots: Readonly<Record<string, readonly SourceRoot[]>>;
}

interface CachedConfiguration extends Observed {
  readonly evaluated: EvaluatedBuild;
}

/** Everybody knows the password of the debug keystore. */
const PUBLIC_PASSWORD = 'android';

/** Writes the configuration cache, unless a password would end up in it. */
function writeCache(file: string, key: string, { evaluated, inputs, secrets }: Evaluation): void {
  const passwords = secrets.filter((secret) => secret !== PUBLIC_PASSWORD);
  const text = JSON.stringify({
    key,
    observations: inputs.observations(passwords),
    evaluated,
  } satisfies CachedConfiguration);
  if (!passwords.some((password) => text.includes(JSON.stringify(password).slice(1, -1)))) writeAtomically(file, text);
}

/** Works out what Gradle would build, with no Gradle. The scripts are evaluated only if what they read has changed. */
export async function readGradleProject(settings: Settings, request: GradleRequest, log: Log): Promise<GradleReading> {
  const { root, objdir, dirs, env, gradle } = settings;
  const variant = request.variant ?? (request.release ? 'release' : 'debug');
  const surroundings = { env, properties: request.properties };
  const file = join(objdir, '.droidpkg', `gradle-${variant.replace(/\W/g, '_')}.json`);
  const key = digestOf(JSON.stringify([CODE_DIGEST, root, objdir, dirs, variant, gradle]));
  const cached = readIfCurrent<CachedConfiguration>(file, key, surroundings);
  let evaluated = cached?.evaluated;

  // Passwords are not cached, so a build that signs must be able to evaluate the scripts again when it gets that far.
  let evaluator =
    !evaluated || evaluated.modules.some((module) => module.key) ? await import('./evaluate.js') : undefined;
  const evaluation = once(() => required(evaluator, 'the evaluator').evaluate(settings, variant, surroundings));
  if (!evaluated) {
    log({ action: 'detail', message: 'reading the Gradle files' });
    evaluated = evaluation().evaluated;
    ensureObjdir(settings);
    writeCache(file, key, evaluation());
  }
  for (const event of evaluated.events) log(event);

  const observations = cached?.observations ?? evaluation().inputs.observations([]);
  const inputs = observations.flatMap(([probe, path]) => (['content', 'stamp', 'listing'].includes(probe) ? path : []));
  const abis = { abis: settings.abis, target: settings.options.target };
  const modules = evaluated.modules.map((entry) =>
    fillIn(entry, abis, () => required(evaluation().passwords.get(entry.module.id), 'the passwords of a key')),
  );
  const rules = modules.flatMap(({ resolution }) => Object.values(resolution?.rules ?? {}));
  const declared = rules
    .flatMap(({ repositories }) => repositories)
    .filter(({ address, unusable }) => address && !unusable);
  for (const diagnostic of replacedPrivateServers(declared, settings)) log({ action: 'diagnostic', diagnostic });
  const apks = modules.filter(({ kind }) => kind === 'apk');
  const forced = (apks.length > 0 ? apks : modules).flatMap(({ resolution }) =>
    Object.entries(resolution?.rules.packed.forced ?? {}),
  );
  return {
    project: {
      folders: evaluated.folders,
      modules: modules.map((module) => withRepositories(module, settings)),
      generated: evaluated.generated,
      inputs,
    },
    repositories: unique(declared.map(({ address }) => address)),
    credentials: async (repository) => {
      evaluator ??= await import('./evaluate.js');
      return required(evaluation().credentials.get(repository), 'the credentials of a repository');
    },
    overrides: Object.fromEntries(forced),
    release: evaluated.release,
    sourceRoots: Object.fromEntries(
      evaluated.modules.map(({ module, roots }) => [module.id, Object.values(roots).flat()]),
    ),
  };
}
