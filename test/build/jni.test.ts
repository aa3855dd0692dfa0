import { realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { isInstalled, readApk } from '../rig/apk.js';
import { JVM_FLAGS, jdkTool } from '../rig/java.js';
import { APP, MANIFEST } from '../rig/mozbuild.js';
import { tempTree, type Tree } from '../rig/tree.js';

const annotation = (name: string) => `package org.mark;
import java.lang.annotation.*;
@Retention(RetentionPolicy.SOURCE) public @interface ${name} { String stubName() default ""; }`;

const TREE = {
  'droidpkg.toml': '',
  'moz.build': "DIRS += ['app', 'core', 'util']",
  'util/moz.build': "add_java_jar('util').sources += ['Point.java', 'WrapElementForJNI.java', 'WrapForJNI.java']",
  'util/WrapForJNI.java': annotation('WrapForJNI'),
  'util/WrapElementForJNI.java': annotation('WrapElementForJNI'),
  'util/Point.java': `package org.union;
@org.mark.WrapElementForJNI public class Point {
  public int x;
  public Point(int x) { this.x = x; }
}`,
  'core/moz.build':
    "jar = add_java_jar('core')\njar.sources += ['Engine.java']\njar.extra_jars += ['../util/util.jar']",
  'core/Engine.java': `package org.core;
import java.util.*;
import org.mark.WrapForJNI;
import org.union.Point;
public class Engine {
  @WrapForJNI static final long LIMIT = 1L << 40;
  @WrapForJNI private String größe = "big";
  @WrapForJNI Engine() {}
  @WrapForJNI(stubName = "Twice") static double doubled(double value) { return 2 * value; }
  @WrapForJNI <T extends Point> int sum(T point, int... more) { return point.x + more.length; }
  @WrapForJNI static int size(List<String> list) { return 1; }
  @WrapForJNI static int size(Map<String, String> map) { return 2; }
  @WrapForJNI static native String run(boolean loud);
  @WrapForJNI class Gear { boolean turns() { return größe != null; } }
  int unmarked;
  void sum() {}
  public static void main(String[] args) {
    System.load(args[0]);
    System.out.print(run(true));
  }
}`,
  'app/moz.build': `${APP}ANDROID_DEPENDENCIES += ['../core', '../util']\nANDROID_PROGUARD_FILES += ['rules/app.pro']`,
  'app/rules/app.pro': '# Paths start at this file.\n-include "more.pro"',
  'app/rules/more.pro': '-dontnote',
  'app/AndroidManifest.xml': MANIFEST,
};

const NATIVE = `#include <string>
#include "GeneratedJNIWrappers.h"
namespace Engine = java::org::core::Engine;
namespace Point = java::org::union_::Point;

jstring JNICALL Engine::Run(JNIEnv* env, jclass, jboolean loud) {
  jobject engine = New(env), point = Point::New(env, 1);
  Point::SetX(env, point, 40);
  std::string text = env->GetStringUTFChars(GetGr_f6_dfe(env, engine), nullptr);
  for (long long value : {(long long) loud, (long long) GetLIMIT(env) >> 38, (long long) Twice(env, 1.5),
         (long long) Sum(env, engine, point, env->NewIntArray(2)), (long long) Size_Map(env, nullptr),
         (long long) Gear::Turns(env, Gear::New(env, engine))}) {
    text += " " + std::to_string(value);
  }
  return env->NewStringUTF(text.c_str());
}

extern "C" JNIEXPORT jint JNI_OnLoad(JavaVM* vm, void*) {
  JNIEnv* env;
  vm->GetEnv(reinterpret_cast<void**>(&env), JNI_VERSION_1_6);
  return java::InitStubs(env) && Engine::RegisterNatives(env) ? JNI_VERSION_1_6 : JNI_ERR;
}`;

const CPP = 'obj-android/dist/jni/GeneratedJNIWrappers.cpp';

async function jni(tree: Tree) {
  const { stdout, stderr, exitCode } = await tree.droidpkg('jni', '--json');
  expect(exitCode, stderr).toBe(0);
  return (JSON.parse(stdout).tasks.ran as string[]).sort();
}

test.skipIf(process.platform !== 'linux' || !isInstalled('g++'))(
  'C++ calls Java through the wrappers, which are made before any jar and again only for the jar that changed',
  async () => {
    const tree = tempTree({ ...TREE, 'native.cpp': NATIVE });
    expect(await jni(tree)).toEqual(['jni-bindings', 'jni:core', 'jni:util']);
    const written = statSync(tree.path(CPP)).mtimeMs;
    tree.write({ 'core/Engine.java': `// A comment.\n${TREE['core/Engine.java']}` });
    expect(await jni(tree)).toEqual(['jni-bindings', 'jni:core']);
    await tree.build('core', 'util');
    expect(statSync(tree.path(CPP)).mtimeMs).toBe(written);

    const java = jdkTool('java');
    const program = java.includes('/') ? java : (await execa('which', [java])).stdout;
    const include = join(dirname(dirname(realpathSync(program))), 'include');
    const flags = ['-std=c++11', '-Wall', '-Wextra', '-Werror', '-shared', '-fPIC', `-I${dirname(CPP)}`];
    const run = execa({ cwd: tree.root });
    await run('g++', [...flags, `-I${include}`, `-I${include}/linux`, CPP, 'native.cpp', '-o', 'libnative.so']);
    const jars = 'obj-android/core/core.jar:obj-android/util/util.jar';
    const { stdout } = await run(java, [
      ...JVM_FLAGS,
      '-Xcheck:jni',
      '-cp',
      jars,
      'org.core.Engine',
      tree.path('libnative.so'),
    ]);
    expect(stdout.split('\n').at(-1)).toBe('big 1 4 3 42 2 1');
  },
);

test('a shrunk dex has the marked members by their names, and no others', async () => {
  const { apks } = await tempTree(TREE).shareCache().build('--release');
  const { classes } = await readApk(apks[0]?.path ?? '');
  const members = (name: string) => [...(classes[name]?.fields ?? []), ...(classes[name]?.methods ?? [])].sort();
  expect({ Engine: members('org.core.Engine'), Point: members('org.union.Point') }).toMatchInlineSnapshot(`
    {
      "Engine": [
        "<init>()V",
        "LIMIT:J",
        "a(Lorg/core/Engine;)Ljava/lang/String;",
        "doubled(D)D",
        "größe:Ljava/lang/String;",
        "run(Z)Ljava/lang/String;",
        "size(Ljava/util/List;)I",
        "size(Ljava/util/Map;)I",
        "sum(Lorg/union/Point;[I)I",
      ],
      "Point": [
        "<init>(I)V",
        "x:I",
      ],
    }
  `);
  expect(members('org.core.Engine$Gear')).toEqual(expect.arrayContaining(['<init>(Lorg/core/Engine;)V', 'turns()Z']));
});

test('a type that is not found is an error in a marked member only', async () => {
  const tree = tempTree({
    'moz.build': "add_java_jar('a').sources += ['A.java']",
    'A.java': '@interface WrapForJNI {}\nclass A {\n  Later later;\n  @WrapForJNI void take(Gone[] all) {}\n}',
  });
  const { stderr, exitCode } = await tree.droidpkg('jni', '-q');
  expect(exitCode).toBe(1);
  expect(stderr).toMatchInlineSnapshot(`
    "A.java:4: error: cannot find the type Gone[]
      4 |   @WrapForJNI void take(Gone[] all) {}
      hint: a marked member may use the types of Java sources and of libraries, but not Kotlin's or a processor's
    "
  `);
});
