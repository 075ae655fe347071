import { didYouMean } from '../../helpers/nearest.ts'
import type { AddedBundle, Plan as Draft, Plugin } from '../api/plugin.ts'
import { AssetError, throwAll } from '../base/errors.ts'
import { cleanName, isSafeName } from '../base/file-names.ts'
import { toList } from '../base/lists.ts'
import { type PlannedBundle, resolveMinify } from '../config/bundles.ts'
import type { Compilation } from '../core/compilation.ts'
import { bundleInfo } from '../plugin-host/code-hooks.ts'
import { selectFiles } from '../resolve/select.ts'
import type { Plan } from './plan.ts'

/** The plan as one plugin sees and changes it. */
export function planView(compilation: Compilation, plan: Plan, plugin: Plugin, shown: unknown[]): Draft {
  const { plugins, project } = compilation
  const show = <T extends { name: string; path?: string }>(items: T[]): T[] => {
    shown.push(items.map((item) => ({ ...item, path: item.path && project.id(item.path) })))
    return items
  }
  const claim = (written: string, file = written): string => {
    const name = cleanName(written)
    const unsafe = [name, file].find((path) => !isSafeName(path))
    if (unsafe !== undefined) throw new AssetError(`"${unsafe}" is no path below outDir`)
    const isTaken =
      [plan.bundles, plan.added, plan.reports].some((named) => named.has(name)) ||
      [...plan.statics.values()].some((other) => other.name === name)
    if (isTaken) throw new AssetError(`there is an asset "${name}" already`, { hint: 'Rename one of them.' })
    return name
  }
  return {
    get bundles() {
      const included = [...plan.bundles.values()].filter(({ name }) => plugins.includes(plugin, plugins.fileOf(name)))
      return show(included.map(bundleInfo))
    },
    get statics() {
      return show([...plan.statics.values()].filter((file) => plugins.includes(plugin, file)))
    },
    select(written) {
      const patterns = toList(written).map((pattern) => ({ pattern: cleanName(pattern) }))
      const { files, errors } = selectFiles(compilation, patterns)
      throwAll(errors)
      return show(files)
    },
    addBundle(name, bundle) {
      // Keys go by order of first use, which must not depend on timing.
      for (const added of bundle.plugins ?? []) plugins.keyOf(added)
      plan.bundles.set(claim(name, bundle.file), bundleOf(compilation, plan, cleanName(name), bundle))
    },
    addAsset(name, asset) {
      plan.added.set(claim(name, asset.file), { ...asset, plugin })
    },
    addReport(name, report) {
      plan.reports.set(claim(name, report.file), { ...report, plugin })
    },
    remove(name) {
      plan.bundles.delete(name)
      plan.added.delete(name)
      plan.reports.delete(name)
      for (const file of plan.statics.values()) if (file.name === name) plan.statics.delete(file.path)
    },
  }
}

function bundleOf(
  { project }: Compilation,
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
