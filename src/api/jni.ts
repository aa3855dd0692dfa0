import { planJniBindings, planJniScans } from '../plan/jni.js';
import { unique } from '../support/collections.js';
import { type BuildOptions, type BuildResult, buildTargets } from './build.js';

/** Writes C++ wrappers and keep rules for the members marked `@WrapForJNI` into dist/jni. It compiles no jar. */
export function generateJni(options: BuildOptions = {}): Promise<BuildResult> {
  return buildTargets(options, {
    scope: 'jni',
    replan: (plan) => {
      const scans = planJniScans(plan.planner);
      const bindings = planJniBindings(plan.planner, plan.asked);
      return { tasks: unique([...plan.tasks, ...scans, bindings]), targets: [bindings] };
    },
  });
}
