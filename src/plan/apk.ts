import type { Apk } from '../model/project.js';
import { planFinalResources, planResources } from './apk-resources.js';
import { planDex } from './dex.js';
import { type ApkPlan, planPackedFiles, planPackages } from './packages.js';
import type { Planner } from './planner.js';
import { apkSpecOf } from './apk-spec.js';

/** Plans the stages of an APK that follow the compilers, in order. Each returns the archives that the next ones read. */
export async function planApk(planner: Planner, apk: Apk): Promise<ApkPlan> {
  const spec = apkSpecOf(planner, apk);

  const linked = planResources(planner, spec);
  const files = planPackedFiles(planner, spec);
  const { dex, javaResources, resources: kept, mapping } = planDex(planner, spec, linked, files.javaResources);
  const resources = planFinalResources(planner, spec, kept);

  return planPackages(planner, spec, { ...files, dex, javaResources, resources }, { resources: kept, mapping });
}
