import { didYouMean } from '../../helpers/nearest.ts'
import type { AddedBundle, Plan as Draft, Plugin } from '../api/plugin.ts'
import { AssetError } from '../base/errors.ts'
import { cleanName, isSafeName } from '../base/file-names.ts'
import { toList } from '../base/lists.ts'
import type { Run } from '../cache/compilation.ts'
import { Task } from '../cache/scheduler.ts'
import { TrackedJob } from '../cache/step.ts'
import { resolveMinify } from '../config/bundles.ts'
import { selectFiles } from '../files/select.ts'
import { callHook } from '../plugin-host/context.ts'
import { infoOf } from '../plugin-host/files.ts'
import type { Plan, PlannedBundle } from './plan.ts'

/** Lets each plugin in turn change the plan. */
export async function runPlanHooks(run: Run, plan: Plan): Promise<void> {
  const job = new TrackedJob(run, new Task())
  for (const plugin of run.plugins.all.filter((candidate) => candidate.plan)) {
    await callHook(job, plugin, { code: '', file: '' }, (context) => plugin.plan?.(viewOf(run, plan, plugin), context))
  }
  plan.warnings.push(...job.notes.warnings)
}

function viewOf(run: Run, plan: Plan, plugin: Plugin): Draft {
  const { plugins } = run
  const claim = (written: string, file = written): string => {
    const name = cleanName(written)
    const unsafe = [name, file].find((path) => !isSafeName(path))
    if (unsafe !== undefined) throw new AssetError(`"${unsafe}" is no path below outDir`)
    const isTaken =
      plan.bundles.has(name) || plan.added.has(name) || [...plan.statics.values()].some((other) => other.name === name)
    if (isTaken) throw new AssetError(`there is an asset "${name}" already`, { hint: 'Rename one of them.' })
    return name
  }
  return {
    get bundles() {
      return [...plan.bundles.values()].filter(({ name }) => plugins.includes(plugin, plugins.fileOf(name))).map(infoOf)
    },
    get statics() {
      return [...plan.statics.values()].filter((file) => plugins.includes(plugin, file))
    },
    select: (patterns) =>
      selectFiles(
        run,
        toList(patterns).map((pattern) => ({ pattern: cleanName(pattern) })),
      ).files,
    addBundle(name, bundle) {
      plan.bundles.set(claim(name, bundle.file), bundleOf(run, plan, cleanName(name), bundle))
    },
    addAsset(name, asset) {
      plan.added.set(claim(name, asset.file), { ...asset, plugin })
    },
    remove(name) {
      plan.bundles.delete(name)
      plan.added.delete(name)
      for (const file of plan.statics.values()) if (file.name === name) plan.statics.delete(file.path)
    },
  }
}

function bundleOf(
  { project }: Run,
  plan: Plan,
  name: string,
  { from, files, format, minify, meta, plugins = [], file }: AddedBundle,
): PlannedBundle {
  const base = from === undefined ? undefined : plan.bundles.get(from)
  if (from !== undefined && !base)
    throw new AssetError(`there is no bundle "${from}"`, { hint: didYouMean(from, plan.bundles.keys()) })
  return {
    ...base,
    name,
    file,
    fingerprint: file === undefined ? base?.fingerprint : undefined,
    files: files?.map((pattern) => ({ pattern: cleanName(pattern) })) ?? base?.files ?? [],
    format: format ?? base?.format,
    minify: minify === undefined ? (base?.minify ?? project.config.minify) : resolveMinify(minify),
    meta: { ...base?.meta, ...meta },
    plugins: [...(base?.plugins ?? []), ...plugins],
    alone: base !== undefined || plugins.length > 0 || file !== undefined,
  }
}
