import { join } from 'node:path';
import { APP_FOLDER, CONFVARS_FILE } from '../detect.js';
import { autoconfMacros, COMMANDS, type ScriptDeclarations } from './autoconf.js';
import { type Expansion, M4 } from './m4.js';
import type { ConfigureRequest } from './request.js';

/** The tree's configure script as shell code. */
export interface ConfigureScript extends ScriptDeclarations {
  readonly code: Expansion;
  /** Whether the script is the tree's own. If the tree has none that reads confvars.sh, FALLBACK_SCRIPT stands in. */
  readonly isOwn: boolean;
  /** Whether the script has any MOZ_ANDROID_AAR line. */
  readonly namesLibraries: boolean;
}

export const ANDROID_MACROS = 'build/autoconf/android.m4';
/** From Firefox 47 on, configure.in only starts Python, and the real script is old-configure.in. */
const SCRIPTS = ['old-configure.in', 'configure.in'];

/** The Android platform for a tree that names none. */
export const DEFAULT_PLATFORM = 23;

/** The least that configure does for the app, as m4 input. It serves a checkout that leaves the real script out. */
const FALLBACK_SCRIPT = `
OS_TARGET=Android OS_ARCH=Linux MOZ_WIDGET_TOOLKIT=android MOZ_BUILD_APP=${APP_FOLDER} MOZ_UI_LOCALE=en-US
OMNIJAR_NAME=assets/omni.ja MOZ_CHILD_PROCESS_NAME=libplugin-container.so
MOZ_UPDATE_CHANNEL=default MOZ_MOZILLA_API_KEY=no-mozilla-api-key

GRE_MILESTONE=$MOZILLA_VERSION FIREFOX_VERSION=$MOZILLA_VERSION NIGHTLY_BUILD= RELEASE_BUILD=
versions=$srcdir/browser/config
test ! -f "$versions/version.txt" || FIREFOX_VERSION=$(grep '^[[0-9]]' "$versions/version.txt")
FIREFOX_VERSION_DISPLAY=$FIREFOX_VERSION
test ! -f "$versions/version_display.txt" || FIREFOX_VERSION_DISPLAY=$(grep '^[[0-9]]' "$versions/version_display.txt")
case $GRE_MILESTONE in *a1*) NIGHTLY_BUILD=1 ;; *a*) ;; *) RELEASE_BUILD=1 ;; esac
test "\${GRE_MILESTONE%%.*}" -lt 52 || RELEASE_OR_BETA=$RELEASE_BUILD

. "$srcdir/${CONFVARS_FILE}"
test -z "$MOZ_OFFICIAL_BRANDING" || MOZ_BRANDING_DIRECTORY=\${MOZ_OFFICIAL_BRANDING_DIRECTORY-$MOZ_BRANDING_DIRECTORY}
branding=$srcdir/$MOZ_BRANDING_DIRECTORY/configure.sh
test ! -f "$branding" || . "$branding"

MOZ_APP_NAME=\${MOZ_APP_NAME:-$(echo \${MOZ_APP_BASENAME:-Fennec} | tr A-Z a-z)}
MOZ_APP_DISPLAYNAME=\${MOZ_APP_DISPLAYNAME-\${MOZ_APP_BASENAME:-Fennec}}
MOZ_APP_VERSION_DISPLAY=\${MOZ_APP_VERSION_DISPLAY:-$MOZ_APP_VERSION}
ANDROID_PACKAGE_NAME=\${ANDROID_PACKAGE_NAME:-org.mozilla.$MOZ_APP_NAME}
MOZ_ANDROID_SHARED_ID=\${MOZ_ANDROID_SHARED_ID:-$ANDROID_PACKAGE_NAME.sharedID}
test -z "$MOZ_TELEMETRY_REPORTING$MOZ_SERVICES_HEALTHREPORT$MOZ_CRASHREPORTER" || MOZ_DATA_REPORTING=1
test -z "$MOZ_TELEMETRY_REPORTING" -o -n "$RELEASE_BUILD" || MOZ_TELEMETRY_ON_BY_DEFAULT=1

AC_DEFINE_UNQUOTED(MOZILLA_VERSION, "$MOZILLA_VERSION")
AC_DEFINE_UNQUOTED(MOZ_APP_UA_NAME, "$MOZ_APP_UA_NAME")
AC_DEFINE_UNQUOTED(TARGET_XPCOM_ABI, "$TARGET_XPCOM_ABI")
`;

function includeOf(name: string): string {
  return `builtin(include, [${name}])\n`;
}

/** Does autoconf's part: expands the macros of the tree's configure script. */
export function expandScript({ root, read }: ConfigureRequest): ConfigureScript {
  const declarations = { substituted: new Set<string>(), options: new Set<string>() };
  const m4 = new M4({
    provided: autoconfMacros(declarations),
    read: (name) => {
      const [file, text] = [join(root, name), read(join(root, name))];
      return text === undefined ? undefined : { file, text };
    },
  });
  const textOf = (name: string): string | undefined => read(join(root, name));
  const name = SCRIPTS.find((each) => textOf(each) !== undefined);
  const text = (name && textOf(name)) ?? '';
  const macros = includeOf(textOf('aclocal.m4') === undefined ? ANDROID_MACROS : 'aclocal.m4');
  const expand = (source: string, origin: string, isOwn: boolean): ConfigureScript => {
    const code = m4.expand(source, { file: join(root, origin) });
    return { ...declarations, code, isOwn, namesLibraries: code.text.includes(COMMANDS.aar) };
  };
  const calls = uncalledMacros(textOf(ANDROID_MACROS) ?? '', text).map((macro) => `\n${macro}(${DEFAULT_PLATFORM})`);
  const own = `${name ? includeOf(name) : ''}${calls.join('')}`;
  if (name && /^[^#\n]*\. .*confvars\.sh/m.test(text)) return expand(macros + own, name, true);
  return expand(FALLBACK_SCRIPT + includeOf(ANDROID_MACROS) + own, CONFVARS_FILE, false);
}

/**
 * Lists the macros that ask for libraries but that nothing calls. Firefox 44 forgets to call the one for install
 * tracking.
 */
function uncalledMacros(definitions: string, script: string): string[] {
  return definitions
    .split('AC_DEFUN(')
    .slice(1)
    .filter((definition) => /^\s*MOZ_ANDROID_AAR\(/m.test(definition))
    .flatMap((definition) => /\w+/.exec(definition) ?? [])
    .filter((macro) => !new RegExp(`^\\s*${macro}\\b`, 'm').test(script + definitions));
}
