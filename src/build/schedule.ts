import { setTimeout as sleep } from 'node:timers/promises'
import { LOADER } from '../../helpers/manifest.ts'
import type { Build, BuiltFile } from '../api/build.ts'
import { AssetError, messageOf } from '../base/errors.ts'
import { inParallel } from '../base/lists.ts'
import type { Compilation } from '../core/compilation.ts'
import type { AssetReference, Output } from '../core/output.ts'
import type { Step } from '../core/step.ts'
import { assemble } from './assemble.ts'
import { assetKey, buildAsset, type ResolvedAsset, resolveAsset } from './assets.ts'
import type { Plan } from './plan.ts'
import { subsetOf } from './subset.ts'

/** The assets to start with, because someone is waiting for them. */
interface Priority {
  names: ReadonlySet<string>
  /** Called when they are built, with the part of the build that is done by then, unless that is all of it. */
  onBuilt(build: Build): void
}

/** Long enough for a stylesheet to reach its compiler, which then works beside the main thread. */
const HEAD_START_MS = 30

/** More than enough to keep every compiler busy. Thousands of icons at once would only take memory. */
const ASSETS_AT_ONCE = 200

export interface Schedule {
  /** If there are any, only these assets or groups are built, and what they refer to. */
  only?: string[]
  priority?: Priority
  /** Called as soon as a file is final. */
  onFile?: (file: BuiltFile) => void
  onProgress?: (done: number, total: number, name: string) => void
}

/** Builds what the plan names, side by side, and then whatever those turn out to use. */
export async function buildAll(root: Step, plan: Plan, schedule: Schedule): Promise<Map<string, Output | AssetError>> {
  const { compilation } = root
  const { only = [], priority, onFile, onProgress } = schedule
  const resolve = (reference: AssetReference): ResolvedAsset => resolveAsset(compilation, plan, reference)
  const results = new Map<string, Output | AssetError>()
  const planned = compilation.planned().map(resolve)
  const reports = [...plan.reports.keys()].map((name) => ({ name }))
  const wanted = only.length > 0 ? subsetOf(compilation, [...planned, ...reports], only) : planned
  // A release does not record its sources, so a report could not describe the assets that a subset keeps.
  const assets = reports.length > 0 ? planned : wanted
  if (assets !== wanted) {
    const hint = 'Run "assets write" without names.'
    root.warn({
      message: `all assets were built, because "${reports[0]?.name}" describes them all`,
      hint,
      kind: 'subset',
    })
  }
  const known = new Set(assets.map(assetKey))
  const started = new Set<string>()
  let done = 0
  const visit = async (asset: ResolvedAsset): Promise<void> => {
    if (started.has(assetKey(asset))) return
    started.add(assetKey(asset))
    known.add(assetKey(asset))
    const { name } = asset
    const result = await buildAsset(compilation, plan, asset, root).catch((error) => asAssetError(error, name))
    results.set(name, result)
    onProgress?.(++done, known.size, name)
    if (result instanceof AssetError) return
    for (const extra of result.extras ?? []) if (!plan.bundles.has(extra.name)) results.set(extra.name, extra)
    for (const { files } of [result, ...(result.extras ?? [])]) for (const file of files.values()) onFile?.(file)
    await Promise.all(result.uses.map(resolve).map(visit))
  }

  const awaited = assets.filter(({ name }) => priority?.names.has(name))
  const first = Promise.all(awaited.map(visit))
  if (awaited.length > 0) await Promise.race([first, sleep(HEAD_START_MS)])
  const report = async (): Promise<void> => {
    await first
    if (awaited.length > 0 && done < known.size) priority?.onBuilt(assemble(compilation, plan, results, []))
  }
  await Promise.all([inParallel(assets, ASSETS_AT_ONCE, visit), report()])
  // The loader names each component's files, so a subset with one of them needs a new loader.
  const componentAssets = [...plan.components.values()].flatMap(({ script, stylesheet }) => [script, stylesheet])
  if (componentAssets.some((name) => name && results.has(name))) await visit({ name: LOADER })
  if (reports.length > 0) planReports(compilation, plan, [...results.values()])
  await Promise.all(reports.map(visit))
  return results
}

/** Turns the reports into ordinary added assets, now that their input is known. */
function planReports({ project }: Compilation, plan: Plan, results: (Output | AssetError)[]): void {
  // Entries that were bundled together share one list, which may be long.
  const lists = new Set(results.map((result) => (result instanceof AssetError ? [] : result.sources)))
  const ids = [...new Set([...lists].flat())].sort()
  for (const [name, { render, key, ...report }] of plan.reports) {
    const sources = ids.map((id) => project.pathOf(id))
    plan.added.set(name, { ...report, key: [key, ids], render: (context) => render({ sources }, context) })
  }
}

/** A file that cannot be read is the user's to fix. Anything else is our bug, and keeps its stack. */
function asAssetError(error: unknown, name: string): AssetError {
  if (error instanceof AssetError) return error
  if (!(error instanceof Error && 'syscall' in error)) throw error
  return new AssetError(`cannot build "${name}": ${messageOf(error)}`)
}
