import { allInOrder } from '../bundlers/job.ts'
import type { Chunk, GraphOptions, ModuleEntry } from '../bundlers/module/graph.ts'
import { minifyScript } from '../bundlers/script/minify.ts'
import { sha256 } from '../digest.ts'
import { AssetError } from '../errors.ts'
import { chunkOutputs } from './chunks.ts'
import { formatOf } from './formats.ts'
import { TrackedJob } from './job.ts'
import { Roster } from './members.ts'
import type { Plan, PlannedBundle } from './plan.ts'
import type { Output, Run } from './run.ts'
import type { Task } from './tasks.ts'

/** Builds an entry of ES modules. All the planned ones are bundled together, so that they share their chunks. */
export async function buildModule(run: Run, plan: Plan, bundle: PlannedBundle, task: Task): Promise<Output> {
  const together = async (shared: Task): Promise<Map<string, Output>> => {
    const planned = [...plan.bundles.values()]
    const formats = await Promise.all(planned.map((other) => formatOf(run, other, shared)))
    return buildGraph(
      new TrackedJob(run, shared),
      planned.filter((_, index) => formats[index] === 'module'),
      true,
    )
  }
  const isShared = plan.bundles.get(bundle.name) === bundle && bundle.format !== 'iife'
  const outputs = await (isShared
    ? run.tasks.once('modules', task, together)
    : buildGraph(new TrackedJob(run, task), [bundle], false))
  return outputs.get(bundle.name) as Output
}

async function buildGraph(job: TrackedJob, planned: PlannedBundle[], split: boolean): Promise<Map<string, Output>> {
  const { run, project } = job
  const linked: string[] = []
  const entries = await allInOrder(
    planned.map(async (wanted): Promise<ModuleEntry> => {
      const bundle = run.mode === 'development' ? { ...wanted, minify: false as const } : wanted
      const membership = await new Roster(job, bundle).gather()
      if (!bundle.format && membership.members.length > 1)
        throw mixedEntry(bundle, membership.sources.find(({ via }) => !via)?.file)
      linked.push(...membership.linked.map(run.keyOf))
      return { bundle, members: membership.members }
    }),
  )
  const isDefault = ({ bundle: { minify } }: ModuleEntry): boolean =>
    minify !== false && minify.engine === 'oxc' && Object.keys(minify.options).length === 0
  const options: GraphOptions = { split, minify: entries.every(isDefault) }

  const { targets, define, external, missing } = project.config
  const inputs = entries.map(({ bundle, members }) => [
    { ...bundle, files: undefined },
    members.map((member) => job.compileKey(member, bundle)),
  ])
  const key = [
    'modules',
    inputs,
    options,
    [...run.pluginKeys.values()],
    targets,
    define,
    external,
    missing,
    job.maps,
    run.mode,
  ]
  const chunks = await job.cached(key, async (inner) => {
    const { bundleModules } = await import('../bundlers/module/bundle.ts')
    return bundleModules(inner, entries as [ModuleEntry], options)
  })

  const bundleOf = ({ name }: Chunk): PlannedBundle =>
    (
      entries.find(({ bundle }) => bundle.name === name) ??
      entries.find(({ bundle }) => bundle.minify) ??
      (entries[0] as ModuleEntry)
    ).bundle
  const finish = async (chunk: Chunk, code: Chunk['code']): Promise<Chunk['code']> => {
    const { minify, format } = bundleOf(chunk)
    if (options.minify || !minify) return code
    return job.cached(['minify', sha256(code.code), code.map, minify, targets], (inner) =>
      minifyScript(inner, code, minify, format !== 'iife'),
    )
  }
  return chunkOutputs(job, chunks, { bundles: entries.map(({ bundle }) => bundle), linked, finish })
}

function mixedEntry({ name }: PlannedBundle, file = name): AssetError {
  return new AssetError(`"${name}" is an ES module, and also requires other scripts`, {
    location: { file },
    hint: `Turn the directives into imports. With "format: 'module'" the required files are imported, and lose their globals.`,
  })
}
