// Runs the commands that a page of the manual shows. docs/testing.md describes the comments that direct it.
import { execa } from 'execa';
import { expect } from 'vitest';
import { readMarkdown } from './markdown.js';
import type { Tree } from './tree.js';

export interface Step {
  /** Shell code: a whole `sh` block, or one command of a `console` block. */
  readonly script: string;
  /** The lines that the page shows below the command. An `sh` block shows none. */
  readonly output?: readonly string[];
}

interface Directions {
  readonly folder?: string;
  /** How the commands that must not run start. */
  readonly skipped: readonly string[];
}

function parseDirections(comment: string): Directions {
  const directions = /^<!-- test: (.*) -->$/.exec(comment)?.[1]?.split('; ') ?? [];
  const unknown = directions.find((direction) => !/^(in|skip) /.test(direction));
  if (unknown) throw new Error(`unknown direction "${unknown}" in ${comment}`);
  const argumentsOf = (verb: string) =>
    directions.filter((direction) => direction.startsWith(verb)).map((direction) => direction.slice(verb.length));
  return { folder: argumentsOf('in ')[0], skipped: argumentsOf('skip ') };
}

/** Drops the skipped commands, also where `&&` joins them to others. */
function withoutSkipped(script: string, { skipped }: Directions) {
  const runs = (command: string) => !skipped.some((start) => command.startsWith(start));
  return script
    .split('\n')
    .map((line) => line.split(' && ').filter(runs).join(' && '))
    .join('\n');
}

function consoleSteps(block: string): Step[] {
  return block
    .split(/^\$ /m)
    .slice(1)
    .map((part) => {
      const [script = '', ...output] = part.trimEnd().split('\n');
      return { script, output };
    });
}

/** The commands of a page that can run in a test, in order. */
export async function stepsOf(page: string): Promise<Step[]> {
  const nodes = await readMarkdown(page);
  return nodes.flatMap(({ type, lang, value = '' }, index) => {
    if (type !== 'code' || (lang !== 'sh' && lang !== 'console')) return [];
    const previous = nodes[index - 1];
    const directions = parseDirections(previous?.type === 'html' ? previous.value! : '');
    const enter = directions.folder ? [{ script: `cd "$TEST_ROOT/${directions.folder}"` }] : [];
    const shown = lang === 'sh' ? [{ script: value }] : consoleSteps(value);
    const runnable = shown
      .map((step) => ({ ...step, script: withoutSkipped(step.script, directions) }))
      .filter(({ script }) => script.trim() !== '');
    return [...enter, ...runnable];
  });
}

/** Removes what depends on the machine and on its cache: times, sizes and the counts of tasks. */
function normalize(line: string) {
  return line
    .replace(/^\[ *[\d.]+\] /, '')
    .replace(/^built: .*/, 'built')
    .replace(/\b[\d.,]+ (s|[kM]?B)\b/g, 'N')
    .replace(/\s+/g, ' ')
    .trim();
}

/** Matches the whole of a command's normalized output. A line of `...` stands for any number of lines. */
function outputPattern(lines: readonly string[]) {
  const escape = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const patterns = lines.map((line) => (line === '...' ? '(?:.*\n)*' : `${escape(normalize(line))}\n`));
  return new RegExp(`^${patterns.join('')}$`);
}

/** Each step must succeed, and print what the page shows. They share a shell, so `cd` and `export` carry over. */
export async function runSteps(tree: Tree, steps: readonly Step[]) {
  const script = ['exec 2>&1', ...steps.flatMap((step) => [step.script, "printf '\\0'"])].join('\n');
  const { stdout, exitCode } = await execa('bash', ['-e', '-o', 'pipefail', '-c', script], {
    cwd: tree.root,
    env: { ...tree.env, TEST_ROOT: tree.root },
    extendEnv: false,
    stdin: 'ignore',
    reject: false,
  });
  const printed = stdout.split('\0');
  expect(exitCode, `${steps[printed.length - 1]?.script}\n${printed.at(-1)}`).toBe(0);
  for (const [index, { script, output }] of steps.entries()) {
    if (!output) continue;
    const lines = printed[index]!.split('\n').slice(0, -1);
    expect(lines.map((line) => `${normalize(line)}\n`).join(''), script).toMatch(outputPattern(output));
  }
}
