import { LOADER, WORKERS } from '../../helpers/manifest.ts'
import { didYouMean } from '../../helpers/nearest.ts'
import type { SourceFile } from '../api/plugin.ts'
import { AssetError } from '../base/errors.ts'
import { cleanName, isCode } from '../base/file-names.ts'
import { allInOrder } from '../base/lists.ts'
import { bundleKey, formatOf } from '../bundlers/format.ts'
import { buildModule, buildWorker } from '../bundlers/module/entries.ts'
import { outputPattern } from '../bundlers/output-pattern.ts'
import { buildAdded, buildStatic } from '../bundlers/static/build.ts'
import type { StaticAsset } from '../bundlers/static/links.ts'
import type { PlannedBundle } from '../config/bundles.ts'
import { cachedBundles, withExplanation } from '../core/bundle-step.ts'
import type { Compilation } from '../core/compilation.ts'
import { type AssetReference, type Output, referenceTo } from '../core/output.ts'
import type { Waiter } from '../core/scheduler.ts'
import { Step } from '../core/step.ts'
import { assetPackageOf } from '../files/asset-packages.ts'
import { explainMiss } from '../resolve/misses.ts'
import type { Sources } from '../resolve/resolver.ts'
import { buildLoader } from './component-loader.ts'
import { bundleOfFile, type Plan } from './plan.ts'

/** The asset that a reference leads to. Without `file`, it is a planned bundle or an asset that a plugin added. */
export interface ResolvedAsset {
  name: string
  file?: SourceFile
  isClassicWorker?: boolean
}

export function isPlanned(plan: Plan, name: string): boolean {
  return plan.bundles.has(name) || plan.added.has(name) || (name === LOADER && plan.components.size > 0)
}

/** A planned bundle wins over the file of the same name, unless that file is listed as static or is shadowed. */
export function resolveAsset(sources: Sources, plan: Plan, reference: AssetReference): ResolvedAsset {
  const { project, resolver } = sources
  if (reference.by === 'name') {
    const { name } = reference
    if (isPlanned(plan, name)) return { name }
    const file = resolver.find(name)
    if (file) return resolveAsset(sources, plan, referenceTo(sources, file))
    throw new AssetError(`cannot find "${name}"`, { hint: explainUnknownAsset(sources, plan, name) })
  }
  const file = project.file(project.pathOf(reference.id))
  const name = publicName(sources, plan, file)
  if (reference.by === 'worker') return { name: `${WORKERS}${name}`, file }
  if (reference.by === 'classic worker') return { name: `${WORKERS}classic/${name}`, file, isClassicWorker: true }
  return isPlanned(plan, name) ? { name } : { name, file }
}

export function explainUnknownAsset(sources: Sources, plan: Plan, name: string): string {
  if (plan.reports.has(name)) return 'It is made after all other assets, so none of them can refer to it.'
  return didYouMean(name, plan.bundles.keys()) || explainMiss(sources, name, {})
}

export function assetKey({ name, file }: ResolvedAsset): string {
  return `asset ${name} ${file?.path}`
}

export function buildAsset(
  compilation: Compilation,
  plan: Plan,
  asset: ResolvedAsset,
  waiter: Waiter,
): Promise<Output> {
  const step = new Step(compilation, asset.name)
  const work = async (): Promise<Output> => withVersions(step, plan, await runBundler(step, plan, asset))
  return compilation.scheduler.once(assetKey(asset), waiter, step, work)
}

async function runBundler(step: Step, plan: Plan, asset: ResolvedAsset): Promise<Output> {
  const { compilation } = step
  const { name, file } = asset
  const added = plan.added.get(name)
  if (added) return explained(step, await buildAdded(step, name, added))
  if (name === LOADER && plan.components.size > 0) return explained(step, await buildLoader(step, plan.components))
  const own = asStatic(compilation, plan, asset)
  const findStatic = (other: string): StaticAsset | undefined =>
    asStatic(compilation, plan, resolveAsset(compilation, plan, { by: 'name', name: other }))
  if (own) return explained(step, await buildStatic(step, own, findStatic))

  const worker = await asWorker(step, plan, asset)
  if (worker)
    return buildWorker(step, worker, (inner, other) => asWorker(inner, plan, resolveAsset(inner, plan, other)))

  const bundle = file ? bundleOfFile(step.project, name, file) : (plan.bundles.get(name) as PlannedBundle)
  const format = await formatOf(step, bundle)
  if (format === 'module' || format === 'iife') return buildModule(step, bundle, [...plan.bundles.values()])
  const [output] = await cachedBundles(step, bundleKey(step, bundle), async () => {
    const { buildBundle } = await import('../bundlers/joined.ts')
    return [await buildBundle(step, bundle, [...plan.bundles.values()])]
  })
  return output as Output
}

/** The bundle for a script that is named by URL, if that script is a module. */
async function asWorker(step: Step, plan: Plan, asset: ResolvedAsset): Promise<PlannedBundle | undefined> {
  const { name, file, isClassicWorker } = asset
  if (!file || !name.startsWith(WORKERS) || isStatic(step, plan, file)) return undefined
  const bundle = bundleOfFile(step.project, name, file)
  if ((await formatOf(step, bundle)) !== 'module') return undefined
  return isClassicWorker ? { ...bundle, format: 'iife' } : bundle
}

/** The steps of a single file are keyed by its content, so the cache has no earlier build to compare with. */
function explained(step: Step, output: Output): Output {
  return withExplanation(step, [output], output.origin.cached ? undefined : 'it is new or changed')[0] as Output
}

function asStatic(compilation: Compilation, plan: Plan, { name, file }: ResolvedAsset): StaticAsset | undefined {
  if (!file || !isStatic(compilation, plan, file)) return undefined
  return {
    file: { ...file, name },
    pattern: outputPattern(compilation.mode, { name, fingerprint: !plan.fixed.has(file.path) }),
  }
}

/** An image's entry lists its other sizes and formats, and they are published with it. */
async function withVersions(step: Step, plan: Plan, output: Output): Promise<Output> {
  const versions = [...plan.added].filter(([, { versionOf }]) => versionOf === output.name)
  if (versions.length === 0) return output
  const extras = await allInOrder(versions.map(([name]) => step.compilation.output({ by: 'name', name }, step)))
  return {
    ...output,
    extras,
    entry: { ...output.entry, versions: versions.map(([name, { density }]) => ({ name, density })) },
  }
}

function isStatic({ project }: Sources, plan: Plan, { path, name }: SourceFile): boolean {
  return plan.statics.has(path) || (!isCode(name) && project.languages.parse(path).chain.length === 0)
}

/** A file's logical name; or its path, when that name leads to another file. */
function publicName(sources: Sources, plan: Plan, file: SourceFile): string {
  const { project, resolver } = sources
  const spelling = project.spelling(file.path)
  const name = isStatic(sources, plan, file) ? spelling : file.name
  const shadow = project.config.paths.map((folder) => `${folder}/${spelling}`).find((path) => project.disk.isFile(path))
  const isInPackage = project.isPackaged(file.path) || assetPackageOf(project.config, file.path)
  const winner = shadow ?? (isInPackage ? resolver.find(spelling)?.path : undefined)
  if (!winner || cleanName(project.id(winner)) === cleanName(project.id(file.path))) return name
  return project.languages.parse(
    project
      .id(file.path)
      .replace(/^(\.\.\/)+/, '')
      .replace(/(^|\/)\./g, '$1_'),
  ).name
}
