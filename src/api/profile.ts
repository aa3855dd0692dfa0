import type { TaskReport } from '../engine/build.js';

function lastOf(reports: readonly TaskReport[]): TaskReport | undefined {
  return reports.reduce<TaskReport | undefined>((last, one) => (last && last.end >= one.end ? last : one), undefined);
}

/**
 * Returns the chain of tasks that decided how long a build took. It is traced back from the last task to end, each time
 * to the last task that was waited for. A task waits for its dependencies, and then for a free job slot.
 */
export function criticalPath(timeline: readonly TaskReport[]): TaskReport[] {
  const path = new Set<TaskReport>();
  const awaitedBy = ({ needs, outcome, start }: TaskReport): TaskReport[] =>
    timeline.filter(
      (other) =>
        !path.has(other) &&
        (needs.includes(other.name) || (outcome === 'ran' && other.outcome === 'ran' && other.end <= start)),
    );
  for (let step = lastOf(timeline); step; step = lastOf(awaitedBy(step))) path.add(step);
  return [...path].reverse();
}

/**
 * Converts a build's timeline to the Trace Event Format, which Perfetto and chrome://tracing show. `origin` is the
 * `performance.now()` at which the build began.
 */
export function chromeTrace(timeline: readonly TaskReport[], origin: number): object {
  const micros = (time: number): number => Math.round((time - origin) * 1000);
  const critical = new Set(criticalPath(timeline));
  const inOrder = [...timeline].sort((a, b) => a.start - b.start);
  // Events of one row must not overlap, so each task takes the first row that is free.
  const freeAt: number[] = [];
  const tasks = inOrder.map((report) => {
    const { name, outcome, start, end, needs } = report;
    const free = freeAt.findIndex((time) => time <= start);
    const tid = free < 0 ? freeAt.length : free;
    freeAt[tid] = end;
    const args = { outcome, critical: critical.has(report), needs };
    return { name, cat: outcome, ph: 'X', pid: 0, tid, ts: micros(start), dur: micros(end) - micros(start), args };
  });
  const planning = { name: 'read and plan', cat: 'plan', ph: 'X', pid: 0, tid: 0, ts: 0, dur: tasks[0]?.ts ?? 0 };
  const title = { name: 'process_name', ph: 'M', pid: 0, args: { name: 'droidpkg build' } };
  return { displayTimeUnit: 'ms', traceEvents: [title, planning, ...tasks] };
}
