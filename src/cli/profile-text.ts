import type { BuildResult } from '../api/build.js';
import { criticalPath } from '../api/profile.js';

/** Steps and waits that are shorter than this are left out. */
const NOTABLE_MS = 5;

/** Formats a build's critical path, one step a line. `origin` is the `performance.now()` at which the build began. */
export function describeCriticalPath(timeline: BuildResult['timeline'], origin: number): string {
  const planned = timeline.reduce((first, { start }) => Math.min(first, start), timeline[0]?.start ?? origin);
  const steps: [ms: number, what: string][] = [[planned - origin, 'read and plan']];
  let now = planned;
  const path = criticalPath(timeline);
  for (const [index, { name, outcome, start, end }] of path.entries()) {
    const heldSlot = path[index + 1]?.needs.includes(name) === false;
    const note = outcome !== 'ran' ? ` (${outcome})` : heldSlot ? ' (the next waits only for its job slot)' : '';
    steps.push([start - now, '(checking inputs and caches)']);
    steps.push([end - Math.max(start, now), name + note]);
    now = Math.max(now, end);
  }
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(2)} s`;
  const lines = steps.filter(([ms]) => ms >= NOTABLE_MS).map(([ms, what]) => `${seconds(ms).padStart(10)}  ${what}\n`);
  return `critical path (${seconds(now - origin)}):\n${lines.join('')}`;
}
