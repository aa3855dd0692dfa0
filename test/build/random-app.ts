import { ANDROID, jar, manifest, strings } from '../rig/makers.js';
import type { Files } from '../rig/tree.js';

/**
 * An app and a library that can be edited at random and still compile. A class's text says as little as it can of the
 * classes that it uses, so most edits change what other files compile to without changing those files.
 */

const IN_LIBRARY = 12;
const INTERFACES = 4;
const PACKAGES = ['core.a', 'core.b', 'app.a', 'app.b', 'app.c'];

export interface Random {
  below(limit: number): number;
  pick<T>(items: readonly T[]): T;
}

interface Part {
  home: string;
  body: number;
  constant: number;
  /** A part with a lower number, here and in the next three. */
  constantFrom?: number;
  parent?: number;
  uses?: number;
  peer?: number;
  face?: number;
  wide: boolean;
  overloaded: boolean;
  privates: number;
  parameter: string;
}

export class RandomApp {
  private readonly parts: Part[];
  private readonly defaults = Array.from({ length: INTERFACES }, () => 1);
  private readonly extras = new Set<number>();
  private readonly shadows = new Set<string>();
  private readonly texts = new Map([['title', 'Title']]);
  private readonly colours = ['RED', 'GREEN'];
  readonly settings = {
    minSdk: 21,
    level: 11,
    parameters: false,
    finalIds: false,
    jar: false,
    permission: false,
  };
  private libraryText = 'a';
  private broken: { part: number; text: string } | undefined;

  private extraJar: Uint8Array | undefined;
  readonly args = [];

  constructor(
    private readonly random: Random,
    size = 150,
  ) {
    this.parts = Array.from({ length: size }, (_, index) => ({
      home: this.homeFor(index),
      body: 0,
      constant: index,
      constantFrom: this.earlier(index, 3),
      parent: this.earlier(index, 4),
      uses: this.earlier(index, 1),
      peer: this.earlier(index, 4),
      face: random.below(4) === 0 ? random.below(INTERFACES) : undefined,
      wide: false,
      overloaded: false,
      privates: 0,
      parameter: 'seed',
    }));
  }

  private homeFor(index: number) {
    return this.random.pick(PACKAGES.filter((name) => name.startsWith(index < IN_LIBRARY ? 'core' : 'app')));
  }

  /** A part before this one, once in `odds` times. */
  private earlier(index: number, odds: number) {
    return index > 0 && this.random.below(odds) === 0 ? this.random.below(index) : undefined;
  }

  /** Each is given a part, most often one that others use. */
  private readonly edits: Record<string, (part: Part, index: number) => unknown> = {
    body: (part) => part.body++,
    'private member': (part) => part.privates++,
    'parameter name': (part) => (part.parameter += 'x'),
    signature: (part) => (part.wide = !part.wide),
    overload: (part) => (part.overloaded = !part.overloaded),
    constant: (part) => (part.constant += 1000),
    supertype: (part, index) => (part.parent = this.earlier(index, 1)),
    'return type': (part, index) => (part.peer = this.earlier(index, 1)),
    interface: (part) => (part.face = this.random.below(INTERFACES)),
    'default method': () => (this.defaults[this.random.below(INTERFACES)] = this.random.below(4)),
    'enum constant': () => this.colours.unshift(`C${this.colours.length}`),
    'moved file': (part, index) => (part.home = this.homeFor(index)),
    'added or deleted file': () => toggle(this.extras, this.random.below(3)),
    'class that hides another': () => toggle(this.shadows, this.random.pick(PACKAGES.slice(2))),
    'string text': () => this.texts.set('title', `Title ${this.random.below(1000)}`),
    'added or deleted resource': () => {
      const name = `a${this.random.below(3)}`;
      if (!this.texts.delete(name)) this.texts.set(name, name);
    },
    'library resource': () => (this.libraryText += 'a'),
    manifest: () => (this.settings.permission = !this.settings.permission),
    dependency: () => (this.settings.jar = !this.settings.jar),
    'min SDK': () => (this.settings.minSdk = this.random.pick([19, 21, 24, 28])),
    'Java level': () => (this.settings.level = this.random.pick([8, 11, 17])),
    'javac flag': () => (this.settings.parameters = !this.settings.parameters),
    'final ids': () => (this.settings.finalIds = !this.settings.finalIds),
    mistake: (_, part) => (this.broken = { part, text: this.random.pick(['int int;', 'Missing missing;']) }),
  };

  readonly kinds = Object.keys(this.edits);

  get isBroken() {
    return this.broken !== undefined;
  }

  mend() {
    this.broken = undefined;
  }

  /** Makes one edit, after mending the last mistake. */
  edit(kind: string) {
    this.mend();
    const index = this.random.below(this.random.pick([IN_LIBRARY, 30, this.parts.length]));
    this.edits[kind](this.parts[index], index);
    return `${kind} (P${index})`;
  }

  private source(home: string, name: string, text: string): Files {
    const visible = PACKAGES.filter((other) => home.startsWith('app') || other.startsWith('core'));
    const imports = visible.map((other) => `import ${other}.*;`).join(' ');
    return {
      [`${home.split('.')[0]}/src/${home.replace('.', '/')}/${name}.java`]: `package ${home};\n${imports}\n${text}\n`,
    };
  }

  private partSource(part: Part, index: number) {
    const { body, constant, constantFrom, parent, uses, peer, face, wide, overloaded, privates, parameter } = part;
    const r = index < IN_LIBRARY ? 'core.R.string.shared' : 'app.R.string.title';
    const using =
      uses === undefined
        ? ''
        : `P${uses} used = new P${uses}(1) { @Override public String toString() { return secret + ""; } };
           text += P${uses}.K${uses} + P${uses}.f${uses}(2) + used.g("s") + used.peer${uses}().g("t");`;
    return `public class P${index} extends ${parent === undefined ? 'Root' : `P${parent}`} ${face === undefined ? '' : `implements I${face}`} {
  public static final int K${index} = ${constant}${constantFrom === undefined ? '' : ` + P${constantFrom}.K${constantFrom}`};
  private int secret${Array.from({ length: privates }, (_, each) => `, more${each}`).join('')};
  ${this.broken?.part === index ? this.broken.text : ''}
  public P${index}(int ${parameter}) { super(${parameter}); }
  public static ${wide ? 'long' : 'int'} f${index}(${wide ? 'long' : 'int'} x) { return x + Long.hashCode(x); }
  ${overloaded ? 'public String g(String text) { return text; }' : ''}
  public ${peer === undefined ? 'Root' : `P${peer}`} peer${index}() { return null; }
  public String run${index}(Colour colour, android.view.View view) {
    String text = "${body}" + ${r} + Helper.NAME;
    Runnable later = () -> { secret++; view.getRootWindowInsets(); };
    switch (colour) { case GREEN: later.run(); }
    ${using}
    return text;
  }
}`;
  }

  /** As a moz.build tree. */
  async files(): Promise<Files> {
    const { minSdk, level, parameters, finalIds, jar: hasJar } = this.settings;
    const common = `JAVA_SOURCE_DIRS += ['src']\nANDROID_MIN_SDK = ${minSdk}\nJAVA_VERSION = ${level}\nJAVAC_FLAGS += [${parameters ? "'-parameters'" : ''}]\n`;
    this.extraJar ??= await jar({ 'extra/Extra.java': 'package extra; public class Extra {}' });
    return {
      'droidpkg.toml': '',
      'moz.build': "DIRS += ['app']\n",
      'core/moz.build': `ANDROID_LIBRARY_NAME = 'core'\nANDROID_LIBRARY_PACKAGE = 'core'\n${common}`,
      'app/moz.build': `ANDROID_APK_NAME = 'app'\nANDROID_APK_PACKAGE = 'app'\nANDROID_APPLICATION_ID = 'org.example.app'\n${common}ANDROID_FINAL_IDS = ${finalIds ? 'True' : 'False'}\nANDROID_DEPENDENCIES += ['../core'${hasJar ? ", 'extra.jar'" : ''}]\n`,
      'app/extra.jar': this.extraJar,
      ...this.sources(),
    };
  }

  /** All but the build files. */
  sources(): Files {
    const { permission } = this.settings;
    const methods = (face: number) =>
      Array.from(
        { length: this.defaults[face] },
        (_, each) => `default int d${face}${each}() { return ${each}; }`,
      ).join(' ');
    return Object.assign(
      {
        'core/res/values/strings.xml': strings({ shared: 'Shared', [this.libraryText]: 'More' }),
        'app/AndroidManifest.xml': manifest(
          permission ? '<uses-permission android:name="android.permission.INTERNET"/>' : '',
        ),
        'app/res/values/strings.xml': strings(Object.fromEntries(this.texts)),
      },
      ...[...this.texts.keys()].map((name) => ({
        [`app/res/layout/${name}.xml`]: `<TextView ${ANDROID} android:id="@+id/${name}" android:text="@string/${name}"/>`,
      })),
      ...PACKAGES.map((home) =>
        this.source(home, `Anchor${home.replace('.', '')}`, `class Anchor${home.replace('.', '')} {}`),
      ),
      this.source(
        'core.a',
        'Root',
        'public class Root { public Root(int start) {} public String g(Object any) { return ""; } }',
      ),
      this.source('core.a', 'Colour', `public enum Colour { ${this.colours.join(', ')} }`),
      this.source('core.a', 'Helper', 'public class Helper { public static final String NAME = "core"; }'),
      ...[...this.shadows].map((home) =>
        this.source(home, 'Helper', `class Helper { static final String NAME = "${home}"; }`),
      ),
      ...[...this.extras].map((extra) =>
        this.source(
          'app.a',
          `X${extra}`,
          `class X${extra} extends P${extra} { X${extra}() { super(0); } class Inner {} }`,
        ),
      ),
      ...this.defaults.map((_, face) =>
        this.source(
          face < 2 ? 'core.b' : 'core.a',
          `I${face}`,
          `public interface I${face} ${face > 0 ? `extends I${face - 1}` : ''} { ${methods(face)} }`,
        ),
      ),
      ...this.parts.map((part, index) => this.source(part.home, `P${index}`, this.partSource(part, index))),
    );
  }
}

function toggle<T>(set: Set<T>, item: T) {
  if (!set.delete(item)) set.add(item);
}
