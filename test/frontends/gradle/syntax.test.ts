import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { runScript } from '../../../src/frontends/gradle/eval/interpreter.js';
import { Decimal } from '../../../src/frontends/gradle/eval/decimal.js';
import { Run } from '../../../src/frontends/gradle/eval/run.js';
import { LexicalScope } from '../../../src/frontends/gradle/eval/scope.js';
import { Unknown, type Value } from '../../../src/frontends/gradle/eval/values.js';
import { RecordedInputs } from '../../../src/frontends/config/inputs.js';
import { parseScript } from '../../../src/frontends/gradle/syntax/parse.js';
import type { Language } from '../../../src/frontends/gradle/syntax/tree.js';
import { Failure } from '../../../src/support/diagnostic.js';

const LANGUAGES: Language[] = ['groovy', 'kotlin'];
const SEEDED = { seed: 20261221, numRuns: 300 };
const UNKNOWN = Symbol('unknown');

const parse = (language: Language, text: string) => parseScript({ file: 'script', text, language });

function shown(value: Value): unknown {
  if (Array.isArray(value)) return value.map(shown);
  return value instanceof Unknown ? UNKNOWN : value instanceof Decimal ? value.value : value;
}

/** What the last line of a script comes to. */
function valueOf(language: Language, script: string) {
  const scope = new LexicalScope(undefined);
  const run = new Run(new RecordedInputs({ env: { SET: 'yes' }, properties: {} }), '/', () => undefined);
  const cut = script.lastIndexOf('\n') + 1;
  const text = `${script.slice(0, cut)}${language === 'groovy' ? 'def' : 'val'} result = ${script.slice(cut)}`;
  runScript(parse(language, text), scope, run);
  const value = run.current(scope.variable('result')?.value ?? null);
  return shown(value);
}

describe('Groovy', () => {
  test.each<[string, unknown]>([
    ["def a = 1\n'$a ${a}'", '$a ${a}'],
    ['def m = [k: [v: 2]]\n"$m.k.v, ${m.k.v + 1}, ${m["k"].v}."', '2, 3, 2.'],
    ["def a = 'x' +\n  'y'\na", 'xy'],
    ["def a = ' x '\n  .trim()\n  .toUpperCase()\na", 'X'],
    ['def a = true\n  ? 1\n  : 2\na', 1],
    ['def f(a, b = 2) { a * b }\ndef c = f 3\n[c, f(3, 4)]', [6, 12]],
    ['def f(Map o, x) { o.a + x }\nf(a: 1, 2)', 3],
    ['static int code(String v) { def (a, b) = v.tokenize(".")*.toInteger(); return a * 100 + b }\ncode("3.14")', 314],
    ["[null ?: 'a', '' ?: 'b', 0 ?: 'c', [] ? 1 : 2, null?.size()]", ['a', 'b', 'c', 2, null]],
    ['def l = []\n[a: 1, b: 2].each { k, v -> l << "$k$v" }\nl', ['a1', 'b2']],
    ['def n = 0\nfor (int i = 0; i < 5; i++) { if (i == 3) continue; n += i }\nn', 7],
    [
      "def r = ''\nswitch (2) { case 1: r += 'a'; case 2: r += 'b'; case 3: r += 'c'; break; default: r = 'd' }\nr",
      'bc',
    ],
    ["['a1' ==~ /[a-z]\\d/, ('v12' =~ /v(\\d+)/)[0][1], 6 / 4]", [true, '12', 1.5]],
    ["[(int) 2.9, '7' as int, 1_000L, 0x1F, 010, 1.10.toString()]", [2, 7, 1000, 31, 8, '1.10']],
    [
      "def r\ntry { r = new File('/no/such').text } catch (IOException e) { e.printStackTrace(); r = 'none' }\nr",
      'none',
    ],
    ["[System.getenv('SET'), System.env.UNSET, System.getenv()['SET']]", ['yes', null, 'yes']],
    ["String.format('%02d.%s', 7, 'x')", '07.x'],
    ["def getName() { 'n' }\nname", 'n'],
  ])('%j', (script, expected) => expect(valueOf('groovy', script)).toEqual(expected));
});

describe('Kotlin', () => {
  test.each<[string, unknown]>([
    ['val a = "x"\n"$a.length ${a.length}"', 'x.length 1'],
    ['"""a\\n${1 + 1}""""', 'a\\n2"'],
    ['listOf("" ?: "a", null ?: "b", 7 / 2, 1 shl 3)', ['', 'b', 3, 8]],
    [
      'fun String.twice(glue: String = "-") = this + glue + this\nlistOf("a".twice(), "a".twice(glue = "+"))',
      ['a-a', 'a+a'],
    ],
    [
      'fun f(n: Int): String = when (n) { 1, 2 -> "few"; in 3..9 -> "some"; else -> "many" }\nlistOf(f(2), f(5), f(10))',
      ['few', 'some', 'many'],
    ],
    ['fun f(): Int { listOf(1, 2).forEach { if (it == 1) return@forEach; return it * 10 }; return 0 }\nf()', 20],
    ['val m = mapOf<String, Int>("a" to 1)\nm.map { (k, v) -> "$k=$v" }.joinToString(";")', 'a=1'],
    ['object V { const val a = 1; object B { val c = a + 1 } }\nV.B.c', 2],
    ['val l = mutableListOf(1)\nl += 2\nl', [1, 2]],
    ['val v: String? by lazy { System.getenv("SET") }\nv?.takeIf { it.isNotBlank() }!!.uppercase()', 'YES'],
    ['/* a /* nested */ comment */ abstract class T : DefaultTask() { @get:Input abstract val x: Int }\n1 < 2', true],
  ])('%j', (script, expected) => expect(valueOf('kotlin', script)).toEqual(expected));
});

describe('a call finds the function that the language would', () => {
  test.each<[Language, string, unknown]>([
    ['kotlin', 'fun label(n: Int) = "n"\nfun label(s: String) = "s"\nlistOf(label("a"), label(1))', ['s', 'n']],
    ['kotlin', 'fun Int.tag() = "n"\nfun String.tag() = "s"\nlistOf("a".tag(), 1.tag())', ['s', 'n']],
    [
      'kotlin',
      'object V { fun f(b: Boolean) = 1; fun f(l: List<Int>) = 2; fun f() = 3 }\nV.f(listOf(1)) * 10 + V.f()',
      23,
    ],
    [
      'kotlin',
      'fun f(a: Int, b: Int = 0) = 1\nfun f(a: Int) = 2\nfun f(vararg a: Int) = 3\nlistOf(f(1), f(1, 2), f(1, 2, 3))',
      [2, 1, 3],
    ],
    ['kotlin', 'fun f(a: Int) = 1\nfun f(b: String) = 2\nf(b = "x")', 2],
    ['kotlin', 'fun f(n: Int) = 1\nfun f(n: Long) = 2\nf(1L)', UNKNOWN],
    ['kotlin', 'fun f(a: Any) = 1\nfun f(s: String) = 2\nval x: Any = "a"\nf(x)', UNKNOWN],
    ['kotlin', 'var n = 0\nfun f(a: Int) { n = 1 }\nfun f(s: String) { n = 2 }\nf(Clock.now())\nn', UNKNOWN],
    ['kotlin', 'fun String.capitalize() = "mine"\n"a".capitalize()', 'mine'],
    ['kotlin', 'fun f(a: Int = 1, b: () -> Int) = a + b()\nf { 10 }', 11],
    ['kotlin', 'fun on(f: String.() -> Int) = "abc".f()\non { length }', 3],
    [
      'groovy',
      "def f(int n) { 'n' }\ndef f(x) { 'any' }\ndef f(String s) { 's' }\n[f('a'), f(1), f([])]",
      ['s', 'n', 'any'],
    ],
    ['groovy', 'def f(a = 1, b) { [a, b] }\nf(2)', [1, 2]],
  ])('%s %j', (language, script, expected) => expect(valueOf(language, script)).toEqual(expected));
});

describe('code runs when the language would run it', () => {
  test.each<[Language, string, unknown]>([
    ['kotlin', 'var n = 1; val next get() = n + 1; n = 10\nnext', 11],
    ['kotlin', 'object V { var n = 1; val next: Int\n get() { return n + 1 } }\nV.n = 10\nV.next', 11],
    ['kotlin', 'val Int.tag get() = "n"\nval String.tag get() = this + "!"\n"a".tag', 'a!'],
    ['kotlin', 'var n = 1; val first by lazy { n }; n = 2; val a = first; n = 3\nlistOf(a, first)', [2, 2]],
    [
      'kotlin',
      'val a = mutableListOf(1); val b = a; b += 2\nfun add(l: MutableList<Int>) { l += 3 }\nadd(a)\na',
      [1, 2, 3],
    ],
    ['kotlin', 'run { listOf(1, 2).forEach { if (it == 1) return@run "early" }; "late" }', 'early'],
    ['kotlin', 'fun f(): Int { do { break } while (true); return 2 }\nf()', 2],
    ['kotlin', 'try { System.getenv("UNSET")!! } catch (e: Exception) { "none" }', 'none'],
    ['groovy', "def v\ntry { v = 'x'.toInteger() } catch (IOException e) { v = 1 } catch (e) { v = 2 }\nv", UNKNOWN],
    ['groovy', 'def v\ntry { if (new Date().hours) throw new Exception(); v = 1 } catch (e) { v = 2 }\nv', UNKNOWN],
    ['groovy', "def f() { try { def out = 'git'.execute(); return 1 } catch (e) { return 2 } }\nf()", UNKNOWN],
    ['groovy', 'def v = 0\nswitch (3) { case { it > 2 }: v = 1 }\nv', 1],
  ])('%s %j', (language, script, expected) => expect(valueOf(language, script)).toEqual(expected));
});

describe("the library gives the JDK's answer, or none", () => {
  test.each<[Language, string, unknown]>([
    [
      'groovy',
      '["${1.0 + 1}", "${2f}", "${6 / 4}", "${1.5 * 2}", (1.5 * 2) as int]',
      [UNKNOWN, '2.0', '1.5', UNKNOWN, 3],
    ],
    [
      'groovy',
      "int half = 7 / 2\nString text = 1\n[half, text + 1, 'a' in 'abc', [a: 1] == [a: 1]]",
      [3, '11', false, true],
    ],
    ['groovy', 'def l = [1, 2]\ndef top = l.pop()\nl', UNKNOWN],
    ['groovy', 'def l = [1, 2]\n[l[0..0], [0, 3].find(), [0].any()]', [UNKNOWN, 3, false]],
    [
      'groovy',
      "['a1'.replaceAll(/\\d/, '<$0>'), 'a\\r\\nb\\r\\n'.readLines(), 'a-b'.split(/(-)/)]",
      ['a<1>', ['a', 'b'], UNKNOWN],
    ],
    [
      'kotlin',
      'listOf("ff".toInt(16), "aA".replace("a", "b", true), ("7".toDouble() / 2 * 10).toInt())',
      [UNKNOWN, UNKNOWN, 35],
    ],
    ['kotlin', 'listOf(listOf(1).getOrElse(5) { 0 }, listOf(1).getOrNull(-1), 1 as? String)', [UNKNOWN, null, null]],
    ['kotlin', 'val s = mutableSetOf(1); s.add(1); s += 2\n(s + 2).size', 2],
    ['kotlin', 'val l = mutableListOf("a", "a"); l.remove("a")\nl', ['a']],
    ['kotlin', 'listOf(2147483647 + 1, 30L * 86400 * 1000)', [UNKNOWN, 2592000000]],
    ['groovy', "[new File('a').path, new File('a').name]", ['a', 'a']],
    ['kotlin', 'buildString { append(1); appendLine("a") }', '1a\n'],
    ['groovy', "def text = new StringBuilder('a')\nif (new Date().hours) text << 'b'\ntext.toString()", UNKNOWN],
    ['kotlin', 'try { "1.5".toInt() } catch (e: Exception) { 0 }', 0],
    ['groovy', "def code = '4'\ncode++\n[code, '5' == 53, '5' == 5]", [UNKNOWN, true, false]],
    [
      'groovy',
      "def p = new Properties(); p.a = 'b'\n[p.hasProperty('a'), p.contains('a'), p.contains('b'), p.containsKey('a')]",
      [null, false, true, true],
    ],
    ['groovy', `def x = 'a'; def l = ['a']; l.remove("$x")\nl`, UNKNOWN],
    [
      'groovy',
      `def x = 'a'\n["$x" in ['a'], "$x" in ['b'], ['b'].contains("$x"), 2 ** 3 ** 2, -2 ** 2]`,
      [UNKNOWN, false, false, 64, -4],
    ],
    [
      'groovy',
      '[[1, 2, 3].sum(), [].sum(), [1, 2, 3].inject(0) { a, b -> a * 100 + b }, [1, 2].max(), [2, 1].min(), [1, 2].reverse()]',
      [6, null, 10203, 2, 1, [2, 1]],
    ],
    [
      'groovy',
      "def a = [10, 9, 9]; a.sort(); a.unique()\n[a, ['bb', 'c'].sort { it.size() }, [1, 2].sort { x, y -> y - x }]",
      [[9, 10], ['c', 'bb'], UNKNOWN],
    ],
    [
      'kotlin',
      'listOf(listOf(10, 9).sorted(), listOf(1, 2).fold(5) { a, b -> a * b }, listOf("a").sumOf { it.length }, "a.a".replaceFirst(".", "$"))',
      [[9, 10], 10, 1, 'a$a'],
    ],
    [
      'groovy',
      "['1.2-a-b'.replaceFirst(/-./, ''), 'a1'.find(/\\d/), 'aaa'.count('aa'), 'abc'.reverse(), 'a-b'.minus('-b'), 'ab' * 2]",
      ['1.2-b', '1', 2, 'cba', 'a', 'abab'],
    ],
    [
      'groovy',
      "['a.b.c'.lastIndexOf('.', 2), '12'.isNumber(), '  a'.stripIndent(), 'abc'.bytes.encodeBase64().toString()]",
      [1, true, 'a', 'YWJj'],
    ],
    ['groovy', "def c = 'abc'.charAt(1)\n[c == 'b', 'x' + c, c + 1, c as int]", [true, 'xb', UNKNOWN, UNKNOWN]],
    ['kotlin', 'var text = ""\n"""\n  a\n    b\n  """.trimIndent().let { text = it }\ntext', 'a\n  b'],
    [
      'groovy',
      `[sprintf('%02d', 3), (int) Math.pow(10, 2), "\${Math.pow(10, 2)}", Integer.toHexString(-1)]`,
      ['03', 100, '100.0', 'ffffffff'],
    ],
    [
      'groovy',
      `def j = new groovy.json.JsonSlurper().parseText('{"v": "1.0", "n": [2, 1.0]}')\n[j.v, j.n, j.none]`,
      ['1.0', [2, UNKNOWN], null],
    ],
    [
      'kotlin',
      `listOf("\${'1' + 1}", 'c' - 'a', "\${"12"[1] - 1}", "7"[0].toInt(), '7'.digitToInt())`,
      ['2', 2, '1', 55, 7],
    ],
    [
      'kotlin',
      `listOf('a' + "b", "a" + 'b', 'a' < 'b', "ab"[0] == 'a', mapOf('a' to 1)['a'])`,
      ['ab', 'ab', true, true, 1],
    ],
    ['kotlin', `"a-b".replace('-', '.').split('.').joinToString("") { it.padStart(2, '0') }`, '0a0b'],
    [
      'kotlin',
      '"ab".replaceFirstChar { if (it.isLowerCase()) it.titlecase(Locale.getDefault()) else it.toString() }',
      'Ab',
    ],
    ['kotlin', 'fun f(c: Char) = 1\nfun f(s: String) = 2\nlistOf(f(\'a\'), f("a"))', [1, 2]],
    ['groovy', "[('1' as char) + 1, 'a.b'.indexOf(46), 'a'.compareTo('d')]", [UNKNOWN, 1, -3]],
    [
      'groovy',
      '[(1 / 3 * 3) as int, (0.7f * 10) as int, 0.1 + 0.2 == 0.3, 0.0 ? 1 : 2]',
      [UNKNOWN, UNKNOWN, UNKNOWN, 2],
    ],
    ['groovy', '["${1e3}", "${0.0000001}", "${0.1f}", Math.max(1.5, 2)]', [UNKNOWN, UNKNOWN, '0.1', UNKNOWN]],
    [
      'groovy',
      '[3000000000L as int, 8 >> 32, 9007199254740993L, ~4294967296L]',
      [-1294967296, UNKNOWN, UNKNOWN, -4294967297],
    ],
    [
      'kotlin',
      'listOf(3000000000L.toInt(), 1e10.toInt(), "%03d".format(Locale.US, -5))',
      [-1294967296, UNKNOWN, '-05'],
    ],
    [
      'groovy',
      "def v\ntry { v = '1.5' as int } catch (e) { v = 0 }\n[v, ' 7'.isInteger(), '3000000000'.isInteger()]",
      [0, true, false],
    ],
    [
      'groovy',
      "[','.split(','), 'abc'.take(-1), 'abc'[-3], 'abc'[0..<-1], 'abc'[-1..1]]",
      [[], '', 'a', UNKNOWN, UNKNOWN],
    ],
    [
      'groovy',
      "['1\\n'.replaceAll('1$', '2'), '1\\n' ==~ '1', '\\ufeff1 '.trim(), 'A' ==~ '(?i)a']",
      ['2\n', false, '\ufeff1', true],
    ],
    ['groovy', `def x = 'a'\n[['a'].contains("$x"), [a: 1].get("$x"), [a: 1]["$x"]]`, [UNKNOWN, UNKNOWN, 1]],
    [
      'groovy',
      "def l = [1]; l[2] = 3; def m = [:]; m.get('a', 1)\n[l, m.a, ['a', 'b'].join()]",
      [[1, null, 3], 1, 'ab'],
    ],
    ['groovy', '[[a: 1].collect { "$it" }, [[value: 1], [value: 2]].value]', [['a=1'], UNKNOWN]],
    [
      'kotlin',
      'listOf(listOf(1, 2, 1) - 1, listOf(1, 2, 1) - listOf(1), setOf(1, 2) == setOf(2, 1))',
      [[2, 1], [2], true],
    ],
    ['kotlin', '(listOf(1 to 2) + (3 to 4) + (1 to 2)).distinct().joinToString()', '(1, 2), (3, 4)'],
    [
      'kotlin',
      'val m = hashMapOf("b" to 1, "a" to 2)\nlistOf(m.keys.joinToString(), m.keys.sorted().first(), m["a"])',
      [UNKNOWN, 'a', 2],
    ],
  ])('%s %j', (language, script, expected) => expect(valueOf(language, script)).toEqual(expected));
});

describe('what depends on an unknown value', () => {
  test.each<[string, unknown]>([
    ['"v${now}".trim()', UNKNOWN],
    ['def a = 1\nif (now) a = 2\na', UNKNOWN],
    ['def a = 1\nif (now) { def b = 2 }\na', 1],
    ['def l = [1]\nif (now) l << 2\nl', UNKNOWN],
    ['def m = [:]\nnow.each { m[it] = 1 }\nm.size()', UNKNOWN],
    ['def l = [2, 1]\nl.shuffle()\nl', UNKNOWN],
    ['def f() { if (now) return 1; 2 }\nf()', UNKNOWN],
    ['def a = 1\ndef f = { if (now) return; a = 2 }\nf()\na', UNKNOWN],
    ['def a = 1\ndef f = { if (now) return }\nf()\na = 2\na', 2],
    ['def n = 0\nwhile (now) n++\nn', UNKNOWN],
    ['[now && false, now || true, [now, 1].size()]', [false, true, 2]],
  ])('%j', (script, expected) => expect(valueOf('groovy', `def now = new Date()\n${script}`)).toEqual(expected));
});

type Expression = number | [Expression, '+' | '-' | '*', Expression];

describe.each(LANGUAGES)('the %s parser', (language) => {
  test('groups operators as arithmetic does, however the lines are broken', () => {
    const { expression } = fc.letrec<{ expression: Expression }>((tie) => ({
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.nat(9),
        fc.tuple(tie('expression'), fc.constantFrom('+', '-', '*'), tie('expression')),
      ),
    }));
    const level = (node: Expression) => (typeof node === 'number' ? 2 : node[1] === '*' ? 1 : 0);
    const print = (node: Expression, gap: string, least = 0): string => {
      if (typeof node === 'number') return String(node);
      const text = `${print(node[0], gap, level(node))} ${node[1]}${gap}${print(node[2], gap, level(node) + 1)}`;
      return level(node) < least ? `(${text})` : text;
    };
    const compute = (node: Expression): number => {
      if (typeof node === 'number') return node;
      const [a, b] = [compute(node[0]), compute(node[2])];
      return { '+': a + b, '-': a - b, '*': a * b }[node[1]];
    };
    const keyword = language === 'groovy' ? 'def' : 'val';
    fc.assert(
      fc.property(expression, fc.constantFrom(' ', '\n', ' /* c */ ', ' // c\n'), (node, gap) => {
        expect(valueOf(language, `${keyword} a = ${print(node, gap)}\na`)).toBe(compute(node));
      }),
      SEEDED,
    );
  });

  test('reads back any text that is escaped into a string', () => {
    fc.assert(
      fc.property(
        fc.string({
          unit: fc.oneof(fc.constantFrom(...'\\"\'$/*{}\n'), fc.string({ unit: 'grapheme', maxLength: 1 })),
        }),
        (text) => {
          expect(valueOf(language, `"${text.replace(/[\\"$]/g, '\\$&').replaceAll('\n', '\\n')}"`)).toBe(text);
        },
      ),
      SEEDED,
    );
  });

  test('gives a tree or a placed error for any run of tokens', () => {
    const words =
      `a B 1 "s" "\${ ' / ( ) [ ] { } < > , . ?. : ; = -> ? ! * @ :: \n if else for in when switch case def val fun new
      class object try catch return as is by task /* //`.split(' ');
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...words), { maxLength: 14 }), (tokens) => {
        const text = tokens.join(' ');
        try {
          for (const node of parse(language, text)) expect(node.end).toBeLessThanOrEqual(text.length + 1);
        } catch (thrown) {
          expect(thrown).toBeInstanceOf(Failure);
          expect((thrown as Failure).diagnostics[0]?.span?.line).toBeGreaterThan(0);
        }
      }),
      { ...SEEDED, numRuns: 5000 },
    );
  });

  test.each(['(', 'a{', '"${', '!', 'a=', 'if(a)', 'a('])('refuses %j nested without end', (opening) => {
    expect(() => parse(language, opening.repeat(20_000))).toThrow('this is nested too deeply');
  });
});
