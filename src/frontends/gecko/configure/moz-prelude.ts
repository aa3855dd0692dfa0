import { join } from 'node:path';
import { native } from '../../mozbuild/python/signature.js';
import type { Opaque, Value } from '../../mozbuild/python/values.js';
import { toPosix } from '../../../support/paths.js';
import { APP_FOLDER } from '../detect.js';
import type { ConfigureRequest } from './request.js';
import { HOST } from './target.js';

/** Our versions of the templates that an app's moz.configure needs. A tree that has its own overrides them. */
export const TEMPLATES = `
js_option = option

def delayed_getattr(source, name):
    return getattr(source, name)

def depends_if(*sources):
    return lambda body: depends(*sources)(lambda *values: body(*values) if any(values) else None)

def project_flag(env, set_for_old_configure=False, set_as_define=False, **details):
    option(env=env, possible_origins=('implied',), **details)
    flag = depends_if(env)(lambda value: value)
    set_config(env, flag)
    set_define(env, flag, when=bool(set_as_define))
    add_old_configure_assignment(env, flag, when=bool(set_for_old_configure))

def keyfile(desc, help=None, callback=lambda key: key):
    name = desc.lower().replace(' ', '-')
    option('--with-%s-keyfile' % name, nargs=1)
    key_of = lambda given: callback(read_key(given[0]) if given else 'no-%s-key' % name)
    return depends('--with-%s-keyfile' % name)(key_of)

enabled_in_nightly = milestone.is_nightly
`;

/** A decorator that changes nothing. */
export const IDENTITY = native('decorator', ['function'], ([body]) => body.value);

export function namespaceOf(members: Readonly<Record<string, Value>>): Opaque {
  return {
    type: 'object',
    name: 'a namespace',
    attribute: (name) => (Object.hasOwn(members, name) ? members[name] : undefined),
  };
}

/** Stand-ins for the `@depends` values that the real configure computes by reading files and running programs. */
export function probedValues({ root, objdir, target, milestone }: ConfigureRequest): Record<string, Value> {
  // A milestone with `a1` is a nightly build, one with any other `a` an Aurora build, and the rest are releases.
  const [isNightly, isRelease] = [milestone.includes('a1'), !milestone.includes('a')];
  return {
    target: namespaceOf({ ...target }),
    host: namespaceOf({ ...HOST }),
    milestone: namespaceOf({
      version: milestone,
      is_nightly: isNightly || null,
      is_release: isRelease || null,
      is_release_or_beta: isRelease || null,
    }),
    check_build_environment: namespaceOf({
      topsrcdir: toPosix(root),
      topobjdir: toPosix(objdir),
      dist: toPosix(join(objdir, 'dist')),
    }),
    include_project_configure: toPosix(join(root, APP_FOLDER, 'moz.configure')),
    build_project: APP_FOLDER,
  };
}
