import { expect, test } from 'vitest';
import { APP, MANIFEST, readTree } from '../../rig/mozbuild.js';
import { type Files, tempTree } from '../../rig/tree.js';

function withMakefile(text: string, files: Files = {}): Files {
  return { 'moz.build': APP, 'AndroidManifest.xml': MANIFEST, 'Makefile.in': text, ...files };
}

/** The words of R at the end of a makefile. */
async function resultOf(text: string, files?: Files) {
  return (await readTree(withMakefile(`${text}\nJAVAC_FLAGS = $(R)`, files))).apk().java.flags.join(' ');
}

// The right-hand sides are what GNU make gives.
test.each([
  ['A = 1\nB := $(A)\nC = $(A)\nA = 2\nR = $(B) $(C)', '1 2'],
  ['R := a\nR := $(R) b\nX = c\nR += $(X)\nX = d\nR ?= e', 'a b c'],
  ['R = a \\\n\tb \\\n  $(NULL) # c \\\n d', 'a b'],
  ['a-b = x\nN = a\nexport R = ${$(N)-b} $N $$', 'x a $'],
  ['A = b\nifeq ($(A),a)\nR = 1\nelse ifeq "$(A)" "b"\nifndef A\nR = 2\nelse\nR = 3\nendif\nelse\nR = 4\nendif', '3'],
  ['E =\nF = $(E)\nG := $(E)\nifdef F\nR += f\nendif\nifdef G\nR += g\nendif', 'f'],
  ['tools libs:: a.apk\n\tR = recipe\nx: R = target\n.PHONY: x\nA = 1\n\tR += plain', 'plain'],
  [
    'L = a.c b/c.h a.c\nR = $(L:.c=.o) $(patsubst b/%,%.x,$(sort $(L))) $(subst .,-,$(word 2,$(L)))',
    'a.o b/c.h a.o a.c c.h.x b/c-h',
  ],
  [
    'L = a.c b/c.h\nR = $(filter %.h,$(L)) $(filter-out %.h,$(L)) $(dir $(L)) $(notdir $(basename $(L)))',
    'b/c.h a.c ./ b/ a c',
  ],
  ['R = $(foreach x,a b,$(addprefix $(x)-,1 2)) $(if ,y,n) $(or ,o) $(and a,,b) $(words a b)', 'a-1 a-2 b-1 b-2 n o 2'],
  ['rev = $(if $1,$(call rev,$(wordlist 2,9,$1)) $(firstword $1))\nR := $(call rev,a b c)', 'c b a'],
  ['define T\n$(1)_X = $(2)\nR += $$($(1)_X)\nendef\n$(eval $(call T,a,b))', 'b'],
])('%j gives "%s"', async (text, result) => {
  expect(await resultOf(text)).toBe(result);
});

test.each(['STAMP = $(shell date)', 'STAMP := at-${shell date}', 'STAMP != date', 'STAMP = a\nSTAMP += $(shell date)'])(
  'a setting takes the place of %j, and of no assignment that needs no shell',
  async (assignment) => {
    const settings = { 'droidpkg.toml': '[config]\nSTAMP = "set"\nPLAIN = "set"' };
    expect(await resultOf(`${assignment}\nPLAIN = own\nR := $(STAMP) $(PLAIN)`, settings)).toBe('set own');
  },
);

test.each([
  ['a pattern rule', 'generated/ex/%.java:$(srcdir)/aidl/ex/%.aidl\n\t$(AIDL) $<'],
  ['a plain rule', 'P = ex/IPing\n$(CURDIR)/generated/$(P).java: FORCE aidl/$(P).aidl ; aidl $<\nP = later'],
  ['a static pattern rule', 'generated/ex/IPing.java: generated/%.java: aidl/%.aidl\n\t$(AIDL) $<'],
  ['two rules', 'generated/ex/IPing.java: aidl/ex/IPing.aidl\ngenerated/ex/IPing.java:\n\t$(AIDL) $<'],
  ['the second of two patterns', 'generated/%.java: no/%.aidl\n\taidl $<\ngenerated/%.java: aidl/%.aidl\n\taidl $<'],
  ['a rule with other inputs', 'generated/ex/IPing.java: aidl/ex/IBefore.aidl aidl/ex/IPing.aidl\n\t$(AIDL) $^'],
  ['a rule with vpath', 'vpath %.aidl aidl\ngenerated/%.java: %.aidl\n\t$(AIDL) $<'],
  ['the rule of a stamp file', 'generated/ex/IPing.java: .deps ;\n.deps:\n\t$(AIDL) aidl/ex/*'],
])('a Java file that %s derives from an .aidl file stands for that file', async (_, rule) => {
  const { apk, jar, tree } = await readTree(
    withMakefile(`$(shell ls): a\n\tb\nJAVAFILES = generated/ex/IPing.java\n${rule}`, {
      'moz.build': `${APP}add_java_jar('a').sources += ['generated/ex/IPing.java']\nadd_java_jar('b').generated_sources += ['ex/IPing.java']`,
      'aidl/ex/IBefore.aidl': 'package ex;\ninterface IBefore {}',
      'aidl/a/IPing.aidl': 'package a;\ninterface IPing {}',
      'aidl/ex/IPing.aidl': 'package ex;\ninterface IPing {}',
    }),
  );
  const aidl = [{ path: tree.path('aidl/ex/IPing.aidl'), root: tree.path('aidl') }];
  for (const module of [apk(), jar('a'), jar('b')]) expect(module.java).toMatchObject({ sources: [], aidl });
});

test('a Java file that another recipe makes is an error', async () => {
  const { output } = await readTree(withMakefile('JAVAFILES = A.java\n%.java: %.y\n\tyacc $<'));
  expect(`\n${output}`).toMatchInlineSnapshot(`
    "
    Makefile.in:1:13: error: a make recipe generates A.java, and droidpkg runs none but aidl's
      1 | JAVAFILES = A.java
        |             ^^^^^^
    Makefile.in:2: note: this is its rule
      2 | %.java: %.y
      hint: generate it with GENERATED_FILES or PP_TARGETS instead
    "
  `);
});

test('a file to preprocess may include one that any folder substitutes, and none that an earlier build left', async () => {
  const including = (name: string) => ({
    'moz.build': `${APP}DIRS += ['lib']\nJAVA_SOURCE_DIRS += ['src']\nDEFINES['OBJDIR'] = OBJDIR\nCONFIGURE_SUBST_FILES += ['colour']`,
    'AndroidManifest.xml': MANIFEST,
    'droidpkg.toml': '[config]\nSHADE = "grey"',
    'colour.in': '//#define COLOUR @SHADE@\n',
    'lib/moz.build': "CONFIGURE_SUBST_FILES += ['colour']",
    'lib/colour.in': '//#define COLOUR dark-@SHADE@\n',
    'obj-android/left': '//#define COLOUR stale\n',
    'src/A.java.in': `//#include @OBJDIR@/${name}\n@COLOUR@\n`,
  });
  const colourOf = async (name: string) =>
    Object.entries((await readTree(including(name))).generated).find(([path]) => path.endsWith('A.java'))?.[1];
  expect(await colourOf('colour')).toBe('grey\n');
  expect(await colourOf('lib/colour')).toBe('dark-grey\n');
  expect((await readTree(including('left'))).output).toMatch(
    /^src\/A.java.in:1:\d+: error: nothing generates obj-android\/left/,
  );
});

test('a $(shell) is harmless in a value that is not needed', async () => {
  expect(await resultOf('A := $(shell false)\nB := $(A) more\nR = fine')).toBe('fine');
});

test('CONFIG is there from the start; moz.build and defs.mk only after config.mk', async () => {
  const text =
    'R := @K@ @NO@ $(K) <$(ANDROID_APK_NAME)$(D)>\ninclude $(topsrcdir)/config/config.mk\nR += $(ANDROID_APK_NAME) $(D)';
  const files = { 'droidpkg.toml': '[config]\nK = "k$1"', 'defs.mk': 'D = $(K).d' };
  expect(await resultOf(text, files)).toBe('k$1 @NO@ k$1 <> app k$1.d');
});

test.each(['plain', "á b $(x) #1,[2] 'q' 100%"])(
  'sources, jars and flags are found in a tree named %s',
  async (name) => {
    const makefile = `
include $(srcdir)/more.mk
JAVAFILES = A.java $(wildcard $(srcdir)/src/*/*.java) $(addprefix @srcdir@/,B.java)
ANDROID_EXTRA_JARS := $(abspath $(srcdir)/../app/libs/x.jar)
ANDROID_CLASSPATH_JARS += $(wildcard $(DEPTH)/lib/*.jar)
PP_TARGETS += manifest
manifest := $(srcdir)/M.xml.in
manifest_FLAGS += -DLABEL='$(NAME) Tests' -DID=flag -I $(srcdir)/first.inc
ANDROID_MANIFEST_FILE := $(CURDIR)/M.xml`;
    const files = {
      'moz.build': "DIRS += ['app', 'lib']",
      'lib/moz.build': "for name in 'ba':\n    add_java_jar(name).sources += ['L.java']",
      'app/moz.build': `${APP}DEFINES['ID'] = 'org.defined'`,
      'app/Makefile.in': makefile,
      'app/more.mk': 'NAME = My App',
      'app/first.inc': '#filter substitution\n',
      'app/M.xml.in': '<manifest package="@ID@" label="@LABEL@"/>\n',
      ...Object.fromEntries(
        ['lib/L.java', 'app/A.java', 'app/B.java', 'app/src/p/D E.java', 'app/src/p/C.java', 'app/libs/x.jar'].map(
          (path) => [path, ''],
        ),
      ),
      'obj-android/lib/stale.jar': '',
    };
    const { apk, paths, dependencies, generated } = await readTree(tempTree(files, name));
    expect(paths(apk().java.sources)).toEqual(['app/A.java', 'app/src/p/C.java', 'app/src/p/D E.java', 'app/B.java']);
    expect(dependencies()).toEqual(['compileOnly a', 'compileOnly b', 'api app/libs/x.jar']);
    expect(generated).toEqual({ 'obj-android/app/M.xml': '<manifest package="org.defined" label="My App Tests"/>\n' });
  },
);

test('a group of PP_TARGETS may keep its paths and change the marker', async () => {
  const text = String.raw`PP_TARGETS += g
g := a/b.txt.in
g_PATH := out
g_KEEP_PATH := 1
g_FLAGS := --marker='//\\\#'`;
  const { generated } = await readTree(withMakefile(text, { 'a/b.txt.in': '//#if 0\nno\n//#endif\n#yes\n' }));
  expect(generated).toEqual({ 'obj-android/out/a/b.txt': '#yes\n' });
});

test('ACDEFINES, and what is added to DEFINES for one target, reach the preprocessor', async () => {
  const text =
    'PP_TARGETS += g\ng := a.in b.in\nDEFINES = -DA=all\nACDEFINES += -DB=2\n$(CURDIR)/a: DEFINES += -DA=own';
  const source = '#filter substitution\n@A@ @B@\n';
  const { generated } = await readTree(withMakefile(text, { 'a.in': source, 'b.in': source }));
  expect(generated).toEqual({ 'obj-android/a': 'own 2\n', 'obj-android/b': 'all 2\n' });
});

test('mistakes are reported at their lines', async () => {
  const texts = [
    'JAVAFILES = \\\n  $(srcdir)/Gone.java \\\n  $(NULL)',
    'A := $(shell ls)\nJAVAFILES = $(A)',
    'JAVAFILES = $(JAVAFILES) A.java',
    'JAVAFILES = A.java\n  B.java',
    'ifdef A\nB = 1',
    'JAVAFILES = $(A',
    '$(if $(ID),,$(error Missing ID))',
    'f = $(call f)\nJAVAFILES := $(call f)',
    'include $(srcdir)/Makefile.in',
    'PP_TARGETS = g\ng = moz.build\ng_PATH = $(srcdir)',
  ];
  const outputs = await Promise.all(texts.map(async (text) => `\n${(await readTree(withMakefile(text))).output}`));
  expect(outputs.join('')).toMatchInlineSnapshot(`
    "
    Makefile.in:2:3: error: Gone.java does not exist
      2 |   $(srcdir)/Gone.java \\
        |   ^^^^^^^^^^^^^^^^^^^
      hint: create the file, or correct its path

    Makefile.in:1: error: the build needs this value, but droidpkg does not run $(shell)
      1 | A := $(shell ls)
      hint: write the value out, or set it under [config] in droidpkg.toml

    Makefile.in:1: error: JAVAFILES refers to itself
      1 | JAVAFILES = $(JAVAFILES) A.java
      hint: add to it with +=, or assign it with :=

    Makefile.in:2: error: this is neither an assignment nor a rule
      2 |   B.java
      hint: look for a missing \\ at the end of the line before

    Makefile.in:1: error: this conditional is never closed
      1 | ifdef A
      hint: end it with endif

    Makefile.in:1: error: a '(' is never closed
      1 | JAVAFILES = $(A
      hint: add the missing ')'

    Makefile.in:1: error: Missing ID
      1 | $(if $(ID),,$(error Missing ID))

    Makefile.in:1: error: evaluation is nested too deeply
      1 | f = $(call f)
      hint: look for something that calls or includes itself without end

    Makefile.in:1: error: evaluation is nested too deeply
      1 | include $(srcdir)/Makefile.in
      hint: look for something that calls or includes itself without end

    Makefile.in:2:5: error: moz.build is outside the objdir
      2 | g = moz.build
        |     ^^^^^^^^^
      hint: droidpkg never writes into the sources
    "
  `);
});
