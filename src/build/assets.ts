import { didYouMean } from '../../helpers/nearest.ts'
import type { SourceFile } from '../api/plugin.ts'
import { AssetError } from '../base/errors.ts'
import { isCode } from '../base/file-names.ts'
import { allInOrder } from '../base/lists.ts'
import { buildModule } from '../bundlers/module/entries.ts'
import { buildAdded, buildStatic } from '../bundlers/static.ts'
import type { Output, Run } from '../cache/compilation.ts'
import type { Task } from '../cache/scheduler.ts'
import { TrackedJob } from '../cache/step.ts'
import type { Sources } from '../files/globs.ts'
import { formatOf } from './formats.ts'
import { bundleOfFile, type Plan, portable } from './plan.ts'

const BUNDLE = 'bundle:'
const FILE = 'file:'
// These are also the folders of their names.
const WORKER = '_workers:'
const CLASSIC_WORKER = '_workers/classic:'

export function workerKey({ project }: Sources, file: SourceFile, classic: boolean): string {
  return (classic ? CLASSIC_WORKER : WORKER) + project.id(file.path)
}

export function isPlanned(plan: Plan, name: string): boolean {
  return plan.bundles.has(name) || plan.added.has(name)
}

/** A configured bundle wins its name, unless the file of that name is listed as static or shadowed. */
export function keyOf(sources: Sources, plan: Plan, asset: SourceFile | string): string {
  if (typeof asset !== 'string') {
    const name = publicName(sources, plan, asset)
    return isPlanned(plan, name) ? BUNDLE + name : FILE + sources.project.id(asset.path)
  }
  if (isPlanned(plan, asset)) return BUNDLE + asset
  const file = sources.loadPath.find(asset)
  if (file) return keyOf(sources, plan, file)
  const hint = didYouMean(asset, plan.bundles.keys()) || sources.loadPath.explainMiss(asset, {})
  throw new AssetError(`cannot find "${asset}"`, { hint })
}

export function nameOfKey(sources: Sources, plan: Plan, key: string): string {
  if (key.startsWith(BUNDLE)) return key.slice(BUNDLE.length)
  return (
    (key.startsWith(FILE) ? '' : `${key.slice(0, key.indexOf(':'))}/`) +
    publicName(sources, plan, fileOfKey(sources, key))
  )
}

function fileOfKey({ project }: Sources, key: string): SourceFile {
  return project.file(project.pathOf(key.slice(key.indexOf(':') + 1)))
}

export function buildOutput(run: Run, plan: Plan, key: string, waiter: Task): Promise<Output> {
  const name = nameOfKey(run, plan, key)
  const work = async (task: Task): Promise<Output> => {
    const job = new TrackedJob(run, task)
    const added = plan.added.get(name)
    if (added) return buildAdded(job, name, added)
    let bundle = plan.bundles.get(name)
    if (!bundle) {
      const file = fileOfKey(run, key)
      if (isStatic(run, plan, file)) return buildStatic(job, name, file, plan.fixed.has(file.path))
      bundle = bundleOfFile(run.project, name, file)
    }
    const format = await formatOf(run, bundle, task)
    if (format !== 'module' && format !== 'iife') {
      const joined = bundle
      const [output] = await job.whole([portable(run, joined)], async () => [
        await (await import('../bundlers/joined.ts')).buildBundle(job, joined),
      ])
      return output as Output
    }
    if (key.startsWith(CLASSIC_WORKER)) bundle = { ...bundle, format: 'iife' }
    return buildModule(run, plan, bundle, task)
  }
  return run.tasks.once(key, waiter, async (task) => withVersions(run, plan, await work(task), task), name)
}

/** An image's entry lists its other sizes and formats, and they are published with it. */
async function withVersions(run: Run, plan: Plan, output: Output, task: Task): Promise<Output> {
  const versions = [...plan.added].filter(([, { versionOf }]) => versionOf === output.name)
  if (versions.length === 0) return output
  const extras = await allInOrder(versions.map(([name]) => run.output(BUNDLE + name, task)))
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
  const { project, loadPath } = sources
  const spelling = project.spelling(file.path)
  const name = isStatic(sources, plan, file) ? spelling : file.name
  const shadow = project.config.paths.map((folder) => `${folder}/${spelling}`).find((path) => project.disk.isFile(path))
  const winner = shadow ?? (project.isPackaged(file.path) ? loadPath.find(spelling)?.path : undefined)
  if (!winner || project.id(winner) === project.id(file.path)) return name
  return project.languages.parse(
    project
      .id(file.path)
      .replace(/^(\.\.\/)+/, '')
      .replace(/(^|\/)\./g, '$1_'),
  ).name
}
