import { dexPart } from '../dex/dex-parts.js';
import { needsClassPath } from '../dex/settings.js';
import { singleDexTask } from '../dex/single-dex.js';
import type { Task } from '../engine/task.js';
import { copyTask } from '../extras/copy.js';
import { scriptTask } from '../extras/script.js';
import type { AddonCode } from '../model/extras.js';
import type { Module, Project } from '../model/project.js';
import { fail, type Span } from '../support/diagnostic.js';
import { isInside } from '../support/paths.js';
import { xpiTask } from '../extras/xpi.js';
import type { ApkPlan } from './packages.js';
import { planJniScans } from './jni.js';
import { PACKED } from './modules.js';
import { generateTask, type Planner } from './planner.js';
import type { TaskList } from './task-list.js';

export interface ExtrasRequest {
  readonly project: Project;
  readonly tasks: TaskList;
  readonly apks: ReadonlyMap<Module, ApkPlan>;
  readonly isAskedFor: (declared: { readonly folder: string }) => boolean;
}

/**
 * Plans installed files, scripts, add-ons and JNI keep rules, once the modules are planned. Returns the tasks among
 * them that are targets of this build.
 */
export function planExtras(planner: Planner, { project, tasks, apks, isAskedFor }: ExtrasRequest): Task[] {
  const { workspace, modules, add } = planner;
  const { generated, copied = [], scripted = [], addons = [] } = project;
  const files = [
    ...generated
      .filter(({ installed }) => installed)
      .map((file) => ({ file, task: add(generateTask(workspace, file)) })),
    ...copied.map((file) => ({ file, task: add(copyTask(workspace, file)) })),
    ...scripted.map((file) => ({ file, task: add(scriptTask(workspace, file)) })),
  ];
  const targets = files
    .filter(({ file }) => isAskedFor(file) && !addons.some(({ stage }) => isInside(stage, file.path)))
    .map(({ task }) => task);
  for (const addon of addons) {
    for (const code of addon.code) add(addonCodeTask(planner, code, apks));
    const task = add(xpiTask(workspace, addon));
    const held = addon.code.flatMap(({ module }) => modules.closure(modules.get(module), PACKED));
    if ([...addon.folders.map((folder) => ({ folder })), ...held].some(isAskedFor)) targets.push(task);
  }

  if ([...apks.values()].some(({ mapping }) => mapping)) planJniScans(planner);

  const requireMade = (path: string, span: Span): void => {
    if (!isInside(workspace.objdir, path)) return;
    if (tasks.all.some(({ outputs }) => outputs.some((output) => isInside(output, path)))) return;
    fail(`nothing generates ${path}`, { span, hint: 'list it in GENERATED_FILES, or correct its path' });
  };
  for (const { source, origin } of copied) requireMade(source, origin);
  for (const { script, inputs, origin } of scripted) for (const path of [script, ...inputs]) requireMade(path, origin);
  return targets;
}

function addonCodeTask(planner: Planner, code: AddonCode, apks: ExtrasRequest['apks']): Task {
  const { workspace, options, modules, parts, add } = planner;
  const { tools } = workspace;
  const { path, minSdk, origin } = code;
  const module = modules.get(code.module);
  if (module.kind === 'apk') {
    const apk =
      apks.get(module)?.apks.find(({ abi }) => abi === undefined) ??
      apks
        .get(module)
        ?.apks.find(({ selected }, _, all) => selected && all.filter((each) => each.selected).length === 1) ??
      fail(`${module.name} has an APK for each ABI, and an add-on holds one`, {
        span: origin,
        hint: 'choose one with --abi',
      });
    return copyTask(workspace, { source: apk.path, path, origin });
  }

  const provided = parts.closure(module, ['compileOnly', 'boot']);
  const packed = [parts.of(module), ...parts.closure(module, PACKED)].filter(
    ({ key, jars }) => jars.length > 0 && !provided.some((part) => part.key === key),
  );
  const target = {
    minSdk,
    debug: !options.release,
    assertions: false,
    wideLibrary: false,
    desugaredLibrary: undefined,
    platform: tools.platform(module),
  };
  const visible = needsClassPath(target) ? [...packed, ...provided].filter(({ kind }) => kind !== 'R') : [];
  const dexed = packed.map((part) =>
    dexPart(
      tools,
      part,
      visible.filter((other) => other !== part),
      target,
    ),
  );
  for (const { task } of dexed) add(task);
  return singleDexTask(tools, module, dexed, target, path);
}
