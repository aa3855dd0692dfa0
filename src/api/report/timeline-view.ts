import { availableParallelism } from 'node:os';
import type { TaskReport } from '../../engine/build.js';
import { formatBytes } from '../../support/text.js';
import { html, type Html, percent, seconds } from './html.js';
import type { Sample, Usage } from './usage.js';

/** The timing of one build. All times are `performance.now()` values. */
export interface Timing {
  readonly start: number;
  readonly end: number;
  readonly tasks: readonly TaskReport[];
  readonly criticalPath: readonly TaskReport[];
  readonly usage: Usage;
}

const MAX_TICKS = 10;
/** A bar with less than this fraction of the timeline has no room for a label. */
const MIN_LABELLED = 0.04;
const SLOWEST = 10;
const OUTCOMES = { ran: 'ran', cached: 'from the cache', 'up-to-date': 'up to date', failed: 'failed' } as const;

function durationOf({ start, end }: Pick<TaskReport, 'start' | 'end'>): number {
  return end - start;
}

function placeOf(time: number, timing: Timing): number {
  return (time - timing.start) / durationOf(timing);
}

/** Arranges the tasks in lanes without overlap, by putting each into the first lane that is free. */
function lanesOf(tasks: readonly TaskReport[]): TaskReport[][] {
  const lanes: TaskReport[][] = [];
  for (const task of tasks.toSorted((a, b) => a.start - b.start)) {
    const free = lanes.find((lane) => (lane.at(-1)?.end ?? 0) <= task.start);
    if (free) free.push(task);
    else lanes.push([task]);
  }
  return lanes;
}

function bar(span: Pick<TaskReport, 'name' | 'start' | 'end'>, kind: string, note: string, timing: Timing): Html {
  const width = durationOf(span) / durationOf(timing);
  const classes = `bar ${kind}${width < MIN_LABELLED ? ' narrow' : ''}`;
  const style = `left: ${percent(placeOf(span.start, timing))}; width: ${percent(width)}`;
  const title = `${span.name}: ${note}${seconds(durationOf(span))}`;
  return html`<div class="${classes}" style="${style}" title="${title}">${span.name}</div>`;
}

function row(label: string, content: Html | readonly Html[], kind = ''): Html {
  return html`<div class="label">${label}</div>
    <div class="track ${kind}">${content}</div>`;
}

function axis(timing: Timing): Html[] {
  const least = durationOf(timing) / MAX_TICKS;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  return Array.from(
    { length: Math.ceil(((1 - MIN_LABELLED) * durationOf(timing)) / step) },
    (_, index) => index * step,
  ).map(
    (ms) => html`<span style="left: ${percent(ms / durationOf(timing))}">${Number((ms / 1000).toFixed(4))} s</span>`,
  );
}

/** Draws a step chart, in which each sample's value covers the time since the previous sample. */
function chart(timing: Timing, value: (sample: Sample) => number, top: number, caption: string): Html {
  const steps = timing.usage.samples.map(
    (sample) => `V${(1 - value(sample) / top).toFixed(4)}H${placeOf(sample.time, timing).toFixed(4)}`,
  );
  return html`<svg viewBox="0 0 1 1" preserveAspectRatio="none" role="img" aria-label="${caption}">
      <path d="M0,1${steps}V1Z" /></svg
    ><span>${caption}</span>`;
}

export function peakOf({ samples }: Usage, value: (sample: Sample) => number): number {
  return samples.reduce((peak, sample) => Math.max(peak, value(sample)), 0);
}

function taskTable(title: string, tasks: readonly TaskReport[], timing: Timing): Html {
  const rows = tasks.map(
    (task) =>
      html`<tr>
        <td>${task.name}</td>
        <td>${OUTCOMES[task.outcome]}</td>
        <td class="number">${seconds(task.start - timing.start)}</td>
        <td class="number">${seconds(durationOf(task))}</td>
      </tr>`,
  );
  return html`<div>
    <table>
      <caption>
        ${title}
      </caption>
      <thead>
        <tr>
          <th>Task</th>
          <th>Outcome</th>
          <th class="number">Starts at</th>
          <th class="number">Takes</th>
        </tr>
      </thead>
      <tbody>
        ${rows}
      </tbody>
    </table>
  </div>`;
}

export function timelineView(timing: Timing): Html {
  const { tasks, criticalPath, usage, start } = timing;
  const barOf = (task: TaskReport): Html =>
    bar(
      task,
      `${task.outcome}${criticalPath.includes(task) ? ' critical' : ''}`,
      `${OUTCOMES[task.outcome]}, `,
      timing,
    );
  const planning = {
    name: 'read and plan',
    start,
    end: tasks.reduce((first, task) => Math.min(first, task.start), timing.end),
  };
  const ran = tasks.filter(({ outcome }) => outcome === 'ran');
  const notRun = (['cached', 'up-to-date'] as const).flatMap((outcome) => {
    const bars = tasks.filter((task) => task.outcome === outcome).map(barOf);
    return bars.length > 0 ? row(OUTCOMES[outcome], bars) : [];
  });
  const [busiest, largest] = [peakOf(usage, ({ cores }) => cores), peakOf(usage, ({ bytes }) => bytes)];
  const cores = availableParallelism();
  const slowest = ran.toSorted((a, b) => durationOf(b) - durationOf(a)).slice(0, SLOWEST);
  return html`<section id="timeline">
    <h2>Timeline</h2>
    <p class="legend">
      <span class="critical">critical path</span><span class="ran">ran</span><span class="cached">from the cache</span>
      <span class="up-to-date">up to date</span>
    </p>
    <div class="timeline">
      ${row('', axis(timing), 'axis')} ${row('droidpkg', bar(planning, 'planning', '', timing))}
      ${lanesOf(ran).map((lane, index) => row(`job ${index + 1}`, lane.map(barOf)))} ${notRun}
      ${row(
        'CPU',
        chart(
          timing,
          (sample) => sample.cores,
          Math.max(cores, busiest),
          `at most ${busiest.toFixed(1)} of ${cores} cores`,
        ),
        'chart',
      )}
      ${row(
        'memory',
        chart(timing, (sample) => sample.bytes, largest, `at most ${formatBytes(largest)}`),
        'chart',
      )}
    </div>
    <p class="note">CPU and memory are those of ${usage.scope}. Point at a bar for its name and time.</p>
    <div class="columns">
      ${taskTable('Critical path', criticalPath, timing)}
      ${slowest.length > 0 ? taskTable('Slowest tasks', slowest, timing) : ''}
    </div>
  </section>`;
}
