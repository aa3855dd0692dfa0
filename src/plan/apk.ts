import type { Apk } from '../model/project.js';
import { planFinalResources, planResources } from './apk-resources.js';
import { planDex } from './dex.js';
import { type ApkPlan, planPackedFiles, planPackages } from './packages.js';
import type { Planner } from './planner.js';
import { recipeOf } from './recipe.js';

/** Plans the stages of an APK that follow the compilers, in order. Each returns the archives that the next ones read. */
export async function planApk(planner: Planner, apk: Apk): Promise<ApkPlan> {
  const recipe = recipeOf(planner, apk);

  const linked = planResources(planner, recipe);
  const files = planPackedFiles(planner, recipe);
  const { dex, javaResources, resources: kept, mapping } = planDex(planner, recipe, linked, files.javaResources);
  const resources = planFinalResources(planner, recipe, kept);

  return planPackages(planner, recipe, { ...files, dex, javaResources, resources }, { resources: kept, mapping });
}
