import { isAbsolute } from 'node:path';
import type { Settings } from '../config/settings.js';
import type { ResolutionRules } from '../../model/dependency.js';
import type { Module } from '../../model/project.js';
import type { Repository } from '../../model/repository.js';
import { unique } from '../../support/collections.js';
import { type Diagnostic, warning } from '../../support/diagnostic.js';

/**
 * Returns the repositories to search, given those that the scripts declare. DROIDPKG_REPOSITORIES takes the place of
 * each declared server, whose filters stay. The repositories of the settings are appended only if droidpkg.toml lists
 * some, or if the variable is set and the scripts declare none.
 */
function repositoriesToAsk(declared: readonly Repository[], settings: Settings): Repository[] {
  const isReplacing = Boolean(settings.env['DROIDPKG_REPOSITORIES']);
  const named = declared
    .filter(({ address }) => address !== '')
    .flatMap((repository) =>
      isReplacing && !isAbsolute(repository.address)
        ? settings.repositories.map((address) => ({
            ...repository,
            address,
            credentials: undefined,
            unusable: undefined,
          }))
        : repository,
    );
  const adds = settings.listsRepositories || (isReplacing && declared.length === 0);
  const added = adds ? settings.repositories.map((address): Repository => ({ address })) : [];
  const reserved = declared.flatMap(({ exclusive = [] }) => exclusive);
  return [...named, ...added].map(({ exclusive = [], includes = [], excludes = [], ...rest }) => {
    const own = exclusive.map((rule) => JSON.stringify(rule));
    const others = reserved.filter((rule) => !own.includes(JSON.stringify(rule)));
    return { ...rest, includes: [...includes, ...exclusive], excludes: [...excludes, ...others] };
  });
}

/** Returns a warning for each private server that DROIDPKG_REPOSITORIES replaces with a public repository. */
export function replacedPrivateServers(declared: readonly Repository[], { env, repositories }: Settings): Diagnostic[] {
  const isOpen = (address: string): boolean => address === 'central' || address === 'google';
  if (!env['DROIDPKG_REPOSITORIES'] || !repositories.some(isOpen)) return [];
  const replaced = declared.filter(
    ({ address, credentials, exclusive }) => (credentials ?? exclusive) && !isOpen(address) && !isAbsolute(address),
  );
  return unique(replaced.map(({ address }) => address)).map((address) =>
    warning(`DROIDPKG_REPOSITORIES puts an open repository in place of ${address}, which the scripts keep apart`, {
      hint: 'unset it, or an open library of the same name would be packed in place of a private one',
    }),
  );
}

/**
 * Applies the settings to a module's repositories. This is done for each build, since an address in the settings may
 * hold a password and so cannot be cached.
 */
export function withRepositories(module: Module, settings: Settings): Module {
  const { resolution } = module;
  if (!resolution) return module;
  const complete = (rules: ResolutionRules): ResolutionRules => ({
    ...rules,
    repositories: repositoriesToAsk(rules.repositories, settings),
  });
  const { packed, 'compile-only': compileOnly, processors } = resolution.rules;
  const rules = { packed: complete(packed), 'compile-only': complete(compileOnly), processors: complete(processors) };
  return { ...module, resolution: { ...resolution, rules } };
}
