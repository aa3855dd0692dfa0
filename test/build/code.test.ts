import { beforeAll, describe, expect, test } from 'vitest';
import { isInstalled, type Apk } from '../rig/apk.js';
import { findJdk } from '../rig/java.js';
import { compile, jar, under } from '../rig/makers.js';
import { zip } from '../rig/zip.js';
import { activity, app, failure, javaClass, MAIN, readBuilt, suiteTree, testTree } from './apps.js';

const LAMBDA = 'Runnable r = () -> {};';
const lambdasOf = (apk: Apk, owner: string) =>
  apk.classNames.filter((name) => name.startsWith(`${owner}$`) && apk.classes[name]!.methods.includes('run()V'));

describe('an app with jars of each kind', () => {
  const tree = suiteTree();
  tree.plantedFaults = /boot\.Twin/;
  let apk: Apk;

  beforeAll(async () => {
    const hasher = (name: string) => jar(javaClass(name, `${LAMBDA} int hash(long n) { return Long.hashCode(n); }`));
    const versioned = (version: string) => javaClass('multi.A', `static final String FOR = "${version}";`);
    const settings = `ANDROID_MIN_SDK = 21
ANDROID_DEPENDENCIES += ['multi.jar', 'one.jar', 'two.jar']
ANDROID_EXTRA_JARS += ['extra.jar']
JAVA_CLASSPATH_JARS += ['provided.jar']
JAVA_BOOTCLASSPATH_JARS += ['boot.jar']`;
    tree.write(
      app(settings, {
        [MAIN]: activity(`${LAMBDA} extra.Extra extra; provided.Provided provided; int level = boot.Twin.LEVEL;
  static final String GREETING = "grüß 日本";`),
        'one.jar': await hasher('one.Hasher'),
        'two.jar': await hasher('two.Hasher'),
        'multi.jar': await zip({
          'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\nMulti-Release: true\n',
          ...(await compile(versioned('base'))),
          ...(await compile({ 'module-info.java': 'module multi {}' }, { release: 9 })),
          ...under('META-INF/versions/9', await compile(versioned('nine'), { release: 9 })),
        }),
        'extra.jar': await jar(javaClass('extra.Extra')),
        'provided.jar': await jar({ ...javaClass('provided.Provided'), ...javaClass('boot.Twin'), 'provided.txt': '' }),
        'boot.jar': await jar(javaClass('boot.Twin', 'public static int LEVEL;')),
      }),
    );
    apk = await readBuilt(await tree.build());
  });

  test('case 10: a lambda compiles with no set-up', () => {
    expect(lambdasOf(apk, 'org.example.app.Main')).toHaveLength(1);
    expect(apk.invokeCustom).toEqual([]);
  });

  test('case 12: a multi-release jar gives its base classes alone', () => {
    expect(apk.classes['multi.A']?.statics).toEqual({ FOR: 'base' });
    expect(apk.classNames).not.toContain('module-info');
    expect(apk.names.filter((name) => name.endsWith('.class'))).toEqual([]);
  });

  test('case 14: jars that need the same synthetic classes are merged', () => {
    expect(lambdasOf(apk, 'one.Hasher')).not.toEqual([]);
    expect(lambdasOf(apk, 'two.Hasher')).not.toEqual([]);
    expect(apk.duplicates).toEqual([]);
    expect(apk.dangling.filter((name) => name.includes('Hasher'))).toEqual([]);
  });

  test('extra jars are dexed; class-path and boot jars are only compiled against, the boot jars first', () => {
    expect(apk.classNames).toContain('extra.Extra');
    expect(apk.dangling).toEqual(['boot.Twin', 'provided.Provided']);
    expect(apk.names).not.toContain('provided.txt');
  });

  test('sources are read as UTF-8, whatever the locale', () => {
    expect(apk.classes['org.example.app.Main']?.statics).toEqual({ GREETING: 'grüß 日本' });
  });
});

test('case 11: a lambda leaves no invoke-custom, even where the min SDK has the instruction', async () => {
  const apk = await readBuilt(await testTree(app('ANDROID_MIN_SDK = 26', { [MAIN]: activity(LAMBDA) })).build());
  expect(lambdasOf(apk, 'org.example.app.Main')).toHaveLength(1);
  expect(apk.invokeCustom).toEqual([]);
});

describe('dx', () => {
  test('dexes the app and its jars', async () => {
    const tree = testTree(
      app("ANDROID_DEPENDENCIES += ['a.jar']", {
        [MAIN]: activity('a.A a; int name = R.string.app_name;'),
        'a.jar': await jar(javaClass('a.A')),
      }),
    );
    const apk = await readBuilt(await tree.build('--dexer', 'dx'));
    expect(apk.classNames).toEqual(expect.arrayContaining(['a.A', 'org.example.app.Main']));
    expect(apk.dangling).toEqual([]);
    expect(apk.text('classes.dex'), "D8's marker").not.toContain('~~D8');
  });

  test('case 11: fails on a lambda, which it cannot desugar', async () => {
    const tree = testTree(app('ANDROID_MIN_SDK = 26', { [MAIN]: activity(LAMBDA) }));
    expect(await failure(tree, '--dexer', 'dx')).toMatchInlineSnapshot(`
      "
      app/moz.build:1:20: error: dx cannot dex app: it uses a Java feature that needs desugaring, such as a lambda
        1 | ANDROID_APK_NAME = 'app'
          |                    ^^^^^
        Uncaught translation error: com.android.dx.cf.code.SimException: ERROR in org.example.app.Main.<init>:()V: invalid opcode ba - invokedynamic requires --min-sdk-version >= 26 (currently 25)
        hint: drop --dexer dx: D8 is the default
      "
    `);
  });
});

describe('with a JDK of 21 or later', () => {
  const jdk = findJdk(21);
  const tree = suiteTree();
  let apk: Apk;

  beforeAll(async () => {
    if (!jdk) return;
    const members = `sealed interface Shape {}
  record Square(int side) implements Shape {}
  record Circle(int radius) implements Shape {}
  Runnable task = new Runnable() { public void run() {} };
  String describe(Shape shape) {
    return switch (shape) {
      case Square(int side) -> "square of " + side;
      case Circle circle -> circle.toString();
    };
  }`;
    tree.write(app('JAVA_VERSION = 21', { [MAIN]: activity(members) }));
    tree.env.JAVA_HOME = jdk;
    apk = await readBuilt(await tree.build());
  });

  test('case 13: an anonymous class is dexed', ({ skip }) => {
    skip(!jdk, 'no such JDK is installed');
    expect(apk.classes['org.example.app.Main$1']?.methods).toContain('run()V');
  });

  test('records and pattern switches are desugared', ({ skip }) => {
    skip(!jdk, 'no such JDK is installed');
    expect(apk.classes['org.example.app.Main$Square']?.superclass).toBe('com.android.tools.r8.RecordTag');
    expect({ dangling: apk.dangling, invokeCustom: apk.invokeCustom }).toEqual({ dangling: [], invokeCustom: [] });
  });
});

test('core library desugaring packs its own java.time, and points the code at it', async () => {
  const tree = testTree(
    app('ANDROID_MIN_SDK = 21\nANDROID_CORE_LIBRARY_DESUGARING = True', {
      [MAIN]: activity('java.time.LocalDate today = java.time.LocalDate.now();'),
    }),
  );
  const apk = await readBuilt(await tree.build());
  expect(apk.classes['org.example.app.Main']?.fields).toEqual(['today:Lj$/time/LocalDate;']);
  expect(apk.classes['j$.time.LocalDate']?.methods).toContain('now()Lj$/time/LocalDate;');
  expect(apk.duplicates).toEqual([]);
});

describe('generated code', () => {
  test('BuildConfig has the standard fields and the declared ones', async () => {
    const settings = `ANDROID_APPLICATION_ID = 'org.example.beta'
ANDROID_VERSION_CODE = 7
ANDROID_VERSION_NAME = '1.0 "β"'
ANDROID_BUILD_CONFIG = {'SERVER': 'example.org', 'RETRIES': 3, 'BETA': True}`;
    const tree = testTree(app(settings, { [MAIN]: activity('String server = BuildConfig.SERVER;') }));
    const { statics } = (await readBuilt(await tree.build())).classes['org.example.app.BuildConfig']!;
    expect(statics).toMatchObject({
      APPLICATION_ID: 'org.example.beta',
      BUILD_TYPE: 'debug',
      VERSION_CODE: 7,
      VERSION_NAME: '1.0 "β"',
      SERVER: 'example.org',
      RETRIES: 3,
      BETA: true,
    });
  });

  test('AIDL files may import each other and use parcelables of the platform', async (context) => {
    context.skip(!isInstalled('aidl'), 'aidl is not installed');
    const tree = testTree(
      app('', {
        [MAIN]: activity('Object player = IPlayer.Stub.asInterface(null);'),
        'src/org/example/app/IListener.aidl': 'package org.example.app;\noneway interface IListener { void done(); }\n',
        'src/org/example/app/IPlayer.aidl': `package org.example.app;
import android.os.Bundle;
import org.example.app.IListener;
interface IPlayer { int play(in Bundle options, IListener listener); }
`,
      }),
    );
    const apk = await readBuilt(await tree.build());
    expect(apk.classes['org.example.app.IPlayer$Stub$Proxy']?.methods).toContain(
      'play(Landroid/os/Bundle;Lorg/example/app/IListener;)I',
    );
    expect(apk.dangling).toEqual([]);
  });

  test("Room's processor writes the database, and is not packed", async () => {
    const settings = `ANDROID_DEPENDENCIES += ['androidx.room:room-runtime:2.6.1']
JAVA_ANNOTATION_PROCESSORS += ['androidx.room:room-compiler:2.6.1']`;
    const database = `package org.example.app;

import androidx.room.*;

@Database(entities = Words.Word.class, version = 1, exportSchema = false)
public abstract class Words extends RoomDatabase {
  @Entity public static class Word { @PrimaryKey public int id; public String text; }
  @Dao public interface Queries { @Query("SELECT * FROM Word") java.util.List<Word> all(); }
  public abstract Queries queries();
}
`;
    const apk = await readBuilt(await testTree(app(settings, { 'src/org/example/app/Words.java': database })).build());
    expect(apk.classes['org.example.app.Words_Impl']?.superclass).toBe('org.example.app.Words');
    expect(apk.classes['org.example.app.Words_Queries_Impl']?.methods).toContain('all()Ljava/util/List;');
    expect(apk.classNames.filter((name) => /RoomProcessor|javapoet/.test(name))).toEqual([]);
  });
});
