import { AssetError } from '../../base/errors.ts'
import { allInOrder } from '../../base/lists.ts'
import { formatOf } from '../../build/formats.ts'
import { type Plan, type PlannedBundle, portable } from '../../build/plan.ts'
import type { Output, Run } from '../../cache/compilation.ts'
import type { Task } from '../../cache/scheduler.ts'
import { TrackedJob } from '../../cache/step.ts'
import { Roster } from '../../graph/members.ts'
import { minifiesLate } from '../finish.ts'
import { placeOf } from '../output-pattern.ts'
import type { GraphOptions, ModuleEntry } from './graph.ts'
import { chunkOutputs } from './outputs.ts'

/** Builds an entry of ES modules. The planned ones are bundled together, so that they share their chunks. */
export async function buildModule(run: Run, plan: Plan, bundle: PlannedBundle, task: Task): Promise<Output> {
  const shares = (other: PlannedBundle): boolean =>
    plan.bundles.get(other.name) === other && other.format !== 'iife' && !other.alone
  const together = async (shared: Task): Promise<Output[]> => {
    const planned = [...plan.bundles.values()].filter(shares)
    const formats = await Promise.all(planned.map((other) => formatOf(run, other, shared)))
    const modules = planned.filter((_, index) => formats[index] === 'module')
    return cachedGraph(new TrackedJob(run, shared), modules, { split: true, mapped: true })
  }
  const mapped = bundle.format !== 'iife' && !bundle.name.startsWith('_workers/')
  const outputs = await (shares(bundle)
    ? run.tasks.once('modules', task, together)
    : cachedGraph(new TrackedJob(run, task), [bundle], { split: false, mapped }))
  return outputs.find(({ name }) => name === bundle.name) as Output
}

type Kind = Pick<GraphOptions, 'split' | 'mapped'>

function cachedGraph(job: TrackedJob, bundles: PlannedBundle[], kind: Kind): Promise<Output[]> {
  return job.whole([bundles.map((bundle) => portable(job, bundle)), kind], () => buildGraph(job, bundles, kind))
}

async function buildGraph(job: TrackedJob, planned: PlannedBundle[], kind: Kind): Promise<Output[]> {
  const { run, project } = job
  const bundles = planned.map((bundle) => (run.mode === 'development' ? { ...bundle, minify: false as const } : bundle))
  // Entries that share chunks are published together, also when only one was asked for.
  const linked = kind.split ? bundles.map(({ name }) => run.keyOf(name)) : []
  const entries = await allInOrder(
    bundles.map(async (bundle): Promise<ModuleEntry> => {
      const { members, sources, linked: own } = await new Roster(job, bundle).gather()
      if (!bundle.format && members.length > 1) throw mixedEntry(bundle, sources.find(({ via }) => !via)?.file)
      linked.push(...own.map(run.keyOf))
      return { bundle, members }
    }),
  )
  const isUsual = (bundle: PlannedBundle): boolean =>
    bundle.minify &&
    bundle.minify.engine === 'oxc' &&
    Object.keys(bundle.minify.options).length === 0 &&
    !minifiesLate(run, bundle)
  const places = Object.fromEntries(bundles.map((bundle) => [bundle.name, placeOf(run.mode, bundle)]))
  const options: GraphOptions = { ...kind, places, minify: bundles.every(isUsual) }

  const { targets, define, external, missing } = project.config
  const inputs = entries.map(({ bundle, members }) => [
    { ...bundle, files: undefined },
    members.map((member) => job.compileKey(member, bundle)),
  ])
  const settings = [run.plugins.all.map((plugin) => run.plugins.keyOf(plugin)), targets, define, external, missing]
  const chunks = await job.cached(['modules', inputs, options, settings, job.maps, run.mode], async (inner) => {
    const { bundleModules } = await import('./bundle.ts')
    return bundleModules(inner, entries as [ModuleEntry], options)
  })
  return chunkOutputs(job, chunks, { bundles, linked, options })
}

function mixedEntry({ name }: PlannedBundle, file = name): AssetError {
  return new AssetError(`"${name}" is an ES module, and also requires other scripts`, {
    location: { file },
    hint: `Turn the directives into imports. With "format: 'module'" the required files are imported, and lose their globals.`,
  })
}
