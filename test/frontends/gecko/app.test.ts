import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseProperties, propertiesUnder, propertyList } from '../../../src/formats/properties.js';
import { isGeckoTree } from '../../../src/frontends/gecko/detect.js';
import { BASE, OUT, readGecko, TREE } from '../../rig/gecko.js';
import { elfLibrary } from '../../rig/elf.js';
import { under } from '../../rig/makers.js';
import { zip } from '../../rig/zip.js';

describe('configuration', () => {
  test('comes from the milestone, confvars.sh and the branding, with Play services off', async () => {
    const { settings, tree } = await readGecko();
    expect([isGeckoTree(tree.root), isGeckoTree(tree.path('mobile'))]).toEqual([true, false]);
    expect(settings?.config).toMatchObject({
      MOZ_APP_NAME: 'heron',
      MOZ_APP_VERSION: '45.1a1',
      MOZ_APP_DISPLAYNAME: 'Heron ann',
      MOZ_FEATHERS: '1',
      MOZ_NATIVE_DEVICES: '',
    });
    expect(settings?.aars.filter(({ source }) => !/^com\.android\.support:.*:23\.2\.1/.test(source))).toEqual([]);
  });

  test('gives way to what the user sets', async () => {
    const { settings, apk, generated } = await readGecko(
      {
        configureOptions: [
          '--enable-official-branding',
          '--with-android-min-sdk=15',
          '--enable-android-resource-constrained',
        ],
      },
      {
        'droidpkg.toml': `[config]\nMOZ_NATIVE_DEVICES = true\nMOZ_APP_ANDROID_VERSION_CODE = 12
[aars.design]\nsource = "org.example:design:1"`,
      },
    );
    const sources = settings?.aars.map(({ source }) => source);
    expect(sources).toContain('com.google.android.gms:play-services-cast:8.1.0');
    expect(sources?.filter((source) => source.includes(':design:'))).toEqual(['org.example:design:1']);
    expect(apk('heron')).toMatchObject({
      applicationId: 'org.mozilla.heron',
      minSdk: 15,
      versionCode: { kind: 'fixed', code: 12 },
      resourceConfigs: ['hdpi'],
    });
    expect(generated[`${OUT}/res/values/strings.xml`]).toContain('Proud');
  });
});

describe('the main APK', () => {
  test('is put together from base, with one warning and one summary line', async () => {
    const { apk, jar, ids, paths, dependencies, output } = await readGecko();
    expect(ids).toEqual(['addons', 'constants', 'gecko-R', 'heron', 'cop']);
    expect(apk('heron')).toMatchObject({
      namespace: 'org.mozilla.gecko',
      applicationId: 'org.example.heron_ann',
      minSdk: 9,
      targetSdk: 22,
      compileSdk: 23,
      versionCode: { kind: 'derived' },
      abis: ['armeabi', 'armeabi-v7a', 'arm64-v8a', 'x86', 'x86_64'],
      selectedAbis: ['armeabi-v7a'],
    });
    expect(paths(apk('heron').resDirs)).toEqual([`${BASE}/resources`, `${OUT}/res`, 'obj-android/design-res']);
    expect(paths(apk('heron').proguardFiles)).toEqual(['mobile/android/config/proguard/proguard.cfg']);
    expect(dependencies('heron')).toEqual([
      ...['constants', 'gecko-R', 'addons'].map((id) => `api ${id}`),
      ...['support-v4', 'design', 'support-vector-drawable', 'animated-vector-drawable'].map(
        (name) => `api obj-android/${name}.jar`,
      ),
    ]);
    expect(apk('heron').caveat?.message).toBe(
      'the APK will install but will not start, since it has no native libraries and no omni.ja',
    );
    expect(jar('gecko-R')).toMatchObject({ holdsROf: 'heron', compileSdk: 23, java: { sources: [], level: 7 } });
    expect(`\n${output}`).toMatchInlineSnapshot(`
      "
      skipped, as outside droidpkg's scope: native code (PROGRAM); make recipes
      "
    `);
  });

  test('packs the vector library that a tree names and leaves out of its lists', async () => {
    const macros = ['support-v4', 'design', 'support-vector-drawable'].map(
      (name) => `MOZ_ANDROID_AAR(${name}, 23.4.0, android, com/android/support)\n`,
    );
    const { dependencies } = await readGecko({}, { 'build/autoconf/android.m4': macros.join('') });
    expect(dependencies('heron').slice(-2)).toEqual([
      'api obj-android/design.jar',
      'api obj-android/support-vector-drawable.jar',
    ]);
  });

  test('has constants that follow the target', async () => {
    expect((await readGecko()).constants).toBe(
      '"Bird" "45.1a1" "arm-eabi-gcc3" 7 20150825141628 2015367792 org.example.heron_ann.shared',
    );
    for (const request of [{ configureOptions: ['--target=i386-linux-android'] }, { abis: ['x86'] }]) {
      const { apk, constants } = await readGecko(request);
      expect(apk('heron').selectedAbis).toEqual(['x86']);
      expect(constants).toContain('"x86-gcc3" 5 20150825141628 2015367796');
    }
    expect((await readGecko({ abis: ['x86', 'armeabi'] })).output).toMatch(
      /^error: a Gecko tree builds for one ABI at a time/,
    );
  });

  test('has its strings, search engines and suggested sites generated', async () => {
    const { generated } = await readGecko();
    expect(generated[`${OUT}/res/values/strings.xml`]).toBe(
      '<!ENTITY brand "Plain">\nandroid\nsync\nsearch\nHeron ann\n',
    );
    expect(JSON.parse(generated[`${OUT}/res/raw/browsersearch.json`] ?? '')).toEqual({
      default: 'Owl',
      engines: ['Owl', 'Wren'],
      regions: { NZ: { default: 'Kiwi', engines: ['Kiwi'] } },
    });
    expect(JSON.parse(generated[`${OUT}/res/raw/suggestedsites.json`] ?? '')).toEqual([
      {
        restricted: true,
        title: 'The nest',
        url: 'https://example.org/?a=b',
        bgcolor: '#fff',
        imageurl: 'android.resource://org.example.heron_ann/drawable/suggestedsites_nest',
      },
    ]);
  });

  test("has a locale's own search engines, and the English ones where it names none", async () => {
    const { generated } = await readGecko(
      { configureOptions: ['--with-l10n-base=l10n'] },
      { 'l10n/id/mobile/chrome/region.properties': 'browser.search.defaultenginename=Elang', 'l10n/de/README': '' },
    );
    const translated = Object.keys(generated).filter((path) => path.includes('/raw-'));
    expect(translated).toEqual([`${OUT}/res/raw-in/browsersearch.json`, `${OUT}/res/raw-in/suggestedsites.json`]);
    expect(JSON.parse(generated[translated[0] ?? ''] ?? '')).toMatchObject({
      default: 'Elang',
      engines: ['Owl', 'Wren'],
    });
  });

  test("leaves the engine's files alone, and installs those of an add-on", async () => {
    const { project, output, paths } = await readGecko(
      {},
      {
        'mobile/android/native/moz.build':
          "JAR_MANIFESTS += ['gone.mn']\nCONFIGURE_SUBST_FILES += ['gone']\nOBJDIR_FILES.mobile.android.native += ['.project']",
        'mobile/android/addons/moz.build': `${TREE['mobile/android/addons/moz.build']}\nXPI_NAME = 'a'\nFINAL_TARGET_FILES += ['A.java']`,
      },
    );
    expect(output).toContain('chrome and scripts (CONFIGURE_SUBST_FILES, JAR_MANIFESTS)');
    expect(paths(project.copied?.map(({ path }) => path) ?? [])).toEqual(['obj-android/dist/xpi-stage/a/A.java']);
  });

  test('is refused when a suggested site has no image', async () => {
    const { output } = await readGecko(
      {},
      { [`${BASE}/resources/drawable-hdpi/suggestedsites_nest.png`]: null, [`${BASE}/resources/a`]: '' },
    );
    expect(`\n${output}`).toMatchInlineSnapshot(`
      "
      mobile/locales/en-US/chrome/region.properties: error: the suggested site nest has no image
        hint: add the drawable suggestedsites_nest to mobile/android/base/resources
      "
    `);
  });
});

describe("the tree's rules", () => {
  const withRecipe = (flags: string) => ({
    [`${BASE}/Makefile.in`]: `${TREE[`${BASE}/Makefile.in`]}
define aapt_command
$(1): AndroidManifest.xml
\t$$(AAPT) package -f -m -M $$< -I $(ANDROID_SDK)/android.jar \\
\t\t${flags} -F $(1) --ignore-assets "!.svn:\\#*"
endef
$(eval $(call aapt_command,gecko.ap_))`,
    [`${BASE}/more/values/a.xml`]: '',
  });

  test('make R final unless the aapt recipe says otherwise', async () => {
    expect((await readGecko({}, withRecipe(''))).apk('heron').finalIds).toBe(true);
    expect((await readGecko({}, withRecipe('--non-constant-id'))).apk('heron').finalIds).toBe(false);
    const unless = withRecipe('$(if $(MOZ_DEBUG),--non-constant-id)');
    expect((await readGecko({}, unless)).apk('heron').finalIds).toBe(true);
  });

  test("follow the recipe's other flags, and stop at one that is not followed", async () => {
    const flags = '--custom-package org.example.r -c de,hdpi -0 dat -S $(srcdir)/more --extra-packages a.b:c.d';
    const { apk, paths } = await readGecko({}, withRecipe(flags));
    expect(apk('heron')).toMatchObject({
      namespace: 'org.example.r',
      resourceConfigs: ['de', 'hdpi'],
      noCompress: ['dat'],
      extraPackages: ['android.support.design', 'a.b', 'c.d'],
    });
    expect(paths(apk('heron').resDirs)).toContain(`${BASE}/more`);
    expect((await readGecko({}, withRecipe('--rename-manifest-package a.b'))).output).toMatchInlineSnapshot(`
      "mobile/android/base/Makefile.in:21: error: this recipe gives aapt --rename-manifest-package, which droidpkg does not follow
        21 | $(eval $(call aapt_command,gecko.ap_))
        hint: say the same in the manifest or in moz.build, and take it out of the recipe
      "
    `);
  });

  const withRules = (rules: string, files = {}) =>
    readGecko({}, { [`${BASE}/Makefile.in`]: `${TREE[`${BASE}/Makefile.in`]}\n${rules}`, ...files });

  test.each([
    'gecko.ap_:\n\t@mkdir -p gen && $(AAPT) package -c de -F $@ > log; touch done',
    'RUN = $(AAPT) p\ngecko.ap_:\n\t$(RUN) -c de -F $@',
    'gecko.ap_:\n\t$(TOOLS)/aapt package -c de',
    'other.ap_:\n\t$(AAPT) package -c en -F $@\ngecko.ap_:\n\techo aapt package\n\t$(AAPT) package -c de -F $@',
  ])("have the browser's run of aapt found in %j", async (rules) => {
    expect((await withRules(rules)).apk('heron').resourceConfigs).toEqual(['de']);
  });

  test('give the order of the res folders', async () => {
    const orderOf = async (flags: string) => {
      const { apk, paths } = await readGecko({}, withRecipe(flags));
      return paths(apk('heron').resDirs).filter((path) => path.startsWith(BASE));
    };
    const [more, own] = ['-S $(srcdir)/more', '$$(addprefix -S ,$$(ANDROID_RES_DIRS))'];
    expect(await orderOf(`${more} ${own}`)).toEqual([`${BASE}/more`, `${BASE}/resources`]);
    expect(await orderOf(`${own} ${more}`)).toEqual([`${BASE}/resources`, `${BASE}/more`]);
  });

  test('stop at another manifest, and at a flag for the other APKs', async () => {
    expect((await withRules('a:\n\t$(AAPT) package -M Fork.xml')).output).toContain(
      'error: this recipe gives aapt the manifest Fork.xml, which moz.build does not name',
    );
    const generic = { 'config/makefiles/java-build.mk': 'a:\n\t$(AAPT) package -f $(if $(A),-c en)' };
    expect((await readGecko({}, generic)).output).toContain('java-build.mk: error: this recipe gives aapt -c,');
  });

  test("add the jars that dx takes, and the rules of ProGuard's run for the app", async () => {
    const { apk, dependencies, paths, output } = await withRules(
      `a:
\t$(JAVA) -jar lib/proguard.jar @$(srcdir)/strip.cfg -injars $(java_bundled_libs) -outjars stripped.jar
\t$(JAVA) -jar lib/proguard.jar @$(srcdir)/fork.cfg -injars constants.jar:stripped.jar -outjars shrunk -dontobfuscate
\t$(DX) --dex --output=classes.dex shrunk $(srcdir)/extra.jar`,
      under(BASE, { 'fork.cfg': '', 'extra.jar': '' }),
    );
    expect(dependencies('heron').slice(6)).toEqual([expect.stringContaining('vector'), `api ${BASE}/extra.jar`]);
    expect(paths(apk('heron').proguardFiles)).toEqual([`${BASE}/fork.cfg`]);
    expect(output).toContain('warning: a release is shrunk without -dontobfuscate');
  });

  test('may write out the version code', async () => {
    const { apk, constants } = await withRules('ANDROID_VERSION_CODE := 4711');
    expect(apk('heron').versionCode).toMatchObject({ kind: 'fixed', code: 4711 });
    expect(constants).toContain(' 4711 ');
  });

  test('see the environment', async () => {
    const rules = 'SHADE ?= plain\nifdef FORK\nSHARED_ID = $(SHADE)\nendif';
    const files = { [`${BASE}/Makefile.in`]: `${TREE[`${BASE}/Makefile.in`]}\n${rules}` };
    expect((await readGecko({ env: { FORK: '1', SHADE: 'grey' } }, files)).constants).toMatch(/ grey$/);
  });

  test('give strings.xml the defines of its recipe', async () => {
    const { generated } = await readGecko(
      {},
      under(BASE, {
        'locales/Makefile.in': "WHO = a fork\nstrings.xml:\n\t$(call py_action,preprocessor,-DBY='$(WHO)' $< -o $@)",
        'strings.xml.in': '#filter substitution\n@BY@\n',
      }),
    );
    expect(generated[`${OUT}/res/values/strings.xml`]).toBe('a fork\n');
  });

  test('say whether the dex is stored, and whether the R of other APKs is final', async () => {
    const { apk } = await readGecko(
      {},
      {
        'config/makefiles/java-build.mk':
          'a:\n\t$(AAPT) package -f \\\n\t-m\n\t$(ZIP) -0 $@ classes.dex\n# --non-constant-id',
        'toolkit/mozapps/installer/upload-files.mk': 'PACK = \\\n  $(ZIP) -j0 gecko.apk $(STAGE)/classes.dex',
      },
    );
    expect([apk('heron').storeDex, apk('cop').storeDex, apk('cop').finalIds]).toEqual([true, true, true]);
    const usual = await readGecko();
    expect([usual.apk('heron').storeDex, usual.apk('cop').storeDex, usual.apk('cop').finalIds]).toEqual([
      false,
      undefined,
      false,
    ]);
  });

  test('may echo a line into a file that is read before the constants', async () => {
    const { constants } = await readGecko(
      {},
      {
        [`${BASE}/Makefile.in`]: `${TREE[`${BASE}/Makefile.in`]}\njava_FLAGS += -I token\ntoken:\n\t@echo '//#define TOKEN $(MOZ_APP_NAME)-1' > $@`,
        [`${BASE}/Constants.java.in`]: '//#filter substitution\n@TOKEN@\n',
      },
    );
    expect(constants).toBe('heron-1');
  });
});

describe("Gecko's binaries", () => {
  const PADDING = ' '.repeat(100);
  const flat = {
    'libxul.so': `SeZz${PADDING}`,
    'libnss3.so': PADDING,
    'libmozglue.so': PADDING,
    'omni.ja': 'PK',
    'platform.ini': PADDING,
  };
  const laidOut = {
    'assets/armeabi-v7a/libxul.so': `SeZz${PADDING}`,
    'assets/armeabi-v7a/libnss3.so': PADDING,
    'lib/armeabi-v7a/libmozglue.so': PADDING,
    'lib/x86/libmozglue.so': PADDING,
    'assets/omni.ja': 'PK',
    'platform.ini': PADDING,
    'package-name.txt': 'org.other',
    'classes.dex': '',
  };

  test.each(['folder', 'APK'])('are packed from a %s', async (kind) => {
    const files = kind === 'APK' ? { given: await zip(laidOut) } : under('given', flat);
    const { apk, output, generated } = await readGecko({ configureOptions: ['--with-gecko-binaries=given'] }, files);
    const entries = apk('heron').extraEntries;
    expect(Object.fromEntries(entries.map(({ name, deflate }) => [name, deflate]))).toEqual({
      'assets/armeabi-v7a/libxul.so': false,
      'assets/armeabi-v7a/libnss3.so': true,
      'lib/armeabi-v7a/libmozglue.so': true,
      'assets/omni.ja': false,
      'platform.ini': true,
      'package-name.txt': false,
    });
    expect(readFileSync(entries.find(({ name }) => name === 'assets/omni.ja')?.path ?? '', 'utf8')).toBe('PK');
    expect(generated[`${OUT}/package-name.txt`]).toBe('org.example.heron_ann\n');
    expect(output).not.toContain('warning');
  });

  test('of a staged build go where package_fennec_apk.py puts them, stored where deflating gains nothing', async () => {
    const staged = {
      'assets/x86/libxul.so': Buffer.from(`\xfd7zXZ\0${PADDING}`, 'latin1'),
      'assets/x86/libnss3.so': PADDING,
      'assets/notes.txt': PADDING,
      'assets/features/a.xpi': PADDING,
      'features/b/install.rdf': PADDING,
      'lib/x86/libmozglue.so': `SeZz${PADDING}`,
      'lib/notes.txt': 'too short to gain',
      'omni.ja': PADDING,
      'feathers.ini': PADDING,
      xpcshell: '',
    };
    const { apk } = await readGecko(
      { configureOptions: ['--with-gecko-binaries=given'], abis: ['x86'] },
      {
        ...under('given', staged),
        'toolkit/mozapps/installer/upload-files-APK.mk': 'ROOT_FILES := \\\n  feathers.ini \\\n  $(NULL)',
      },
    );
    expect(Object.fromEntries(apk('heron').extraEntries.map(({ name, deflate }) => [name, deflate]))).toEqual({
      'assets/x86/libxul.so': false,
      'assets/x86/libnss3.so': true,
      'assets/notes.txt': true,
      'assets/features/a.xpi': false,
      'assets/features/b/install.rdf': false,
      'lib/x86/libmozglue.so': true,
      'lib/notes.txt': false,
      'assets/omni.ja': false,
      'feathers.ini': true,
      'package-name.txt': false,
    });
  });

  test('of an earlier APK stay stored if they were, and give way to what this build makes', async () => {
    const rebuilt = ['resources.arsc', 'res/a.png', 'META-INF/A.SF', 'assets/own.txt', 'assets/distribution/p.json'];
    const earlier = {
      ...laidOut,
      'assets/engine.txt': PADDING,
      ...Object.fromEntries(rebuilt.map((name) => [name, ''])),
    };
    const { apk } = await readGecko(
      { configureOptions: ['--with-gecko-binaries=given'] },
      {
        given: await zip(earlier, { compress: false }),
        [`${BASE}/moz.build`]: `${TREE[`${BASE}/moz.build`]}\nANDROID_ASSETS_DIRS += ['assets']`,
        [`${BASE}/assets/own.txt`]: '',
      },
    );
    expect(apk('heron').extraEntries.flatMap(({ name, deflate }) => (deflate ? [] : name))).toEqual([
      'assets/armeabi-v7a/libnss3.so',
      'assets/armeabi-v7a/libxul.so',
      'assets/engine.txt',
      'assets/omni.ja',
      'lib/armeabi-v7a/libmozglue.so',
      'platform.ini',
      'package-name.txt',
    ]);
  });

  test('are checked for their processor and their version', async () => {
    const outputOf = async (files: object) =>
      (await readGecko({ configureOptions: ['--with-gecko-binaries=given'] }, under('given', { ...flat, ...files })))
        .output;
    expect(await outputOf({ 'libnss3.so': elfLibrary('x86') })).toContain(
      'error: libnss3.so of --with-gecko-binaries is built for x86, and this build is for armeabi-v7a',
    );
    expect(await outputOf({ 'application.ini': '[App]\nVersion=52.0\n' })).toContain(
      'warning: --with-gecko-binaries is of version 52.0, and the tree of 45.1a1',
    );
    const fitting = { 'application.ini': 'Version=45.0', 'libnss3.so': elfLibrary('armeabi-v7a') };
    expect(await outputOf(fitting)).not.toMatch(/warning|error/);
  });

  test('are refused if they are for another ABI', async () => {
    const request = { configureOptions: ['--with-gecko-binaries=given'], abis: ['x86'] };
    expect(`\n${(await readGecko(request, under('given', laidOut))).output}`).toMatchInlineSnapshot(`
      "
      error: --with-gecko-binaries holds no libxul.so for x86
        hint: name an APK of this version of Gecko for the same --target, or a folder with its libraries and omni.ja
      "
    `);
  });
});

describe('reading', () => {
  test('takes the root to mean mobile/android, where a wildcard sees no folder that is switched off', async () => {
    const { apk, dependencies } = await readGecko({ dirs: [] });
    expect(apk('cop')).toMatchObject({ role: 'test', testTarget: 'heron', minSdk: 9, targetSdk: 22 });
    expect(dependencies('cop')).toEqual(['compileOnly constants', 'compileOnly gecko-R']);
  });

  test('a test folder brings in the app', async () => {
    expect((await readGecko({ dirs: ['mobile/android/tests'] })).apk('cop').testTarget).toBe('heron');
  });

  test('a folder outside mobile/android stands alone', async () => {
    const { ids, output } = await readGecko({ dirs: ['build/agent'] });
    expect([ids, output]).toEqual([['agent'], '']);
  });
});

test('.properties keys are read as lists and as groups', () => {
  const properties = parseProperties('# c\na.10 = z\\\n  z\na.9:\\u00e9\na.x=1\na.x.y=2\n__proto__=p');
  expect(propertyList(properties, 'a')).toEqual(['é', 'zz']);
  expect([...propertiesUnder(properties, 'a').keys()]).toEqual(['10', '9', 'x']);
  expect(properties.get('__proto__')).toBe('p');
});
