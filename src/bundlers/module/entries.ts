import { AssetError } from '../../base/errors.ts'
import { afterErrors, allInOrder } from '../../base/lists.ts'
import type { PlannedBundle } from '../../config/bundles.ts'
import { cachedBundles } from '../../core/bundle-step.ts'
import { type Output, referenceTo } from '../../core/output.ts'
import type { Step } from '../../core/step.ts'
import { MemberResolver } from '../../graph/members.ts'
import { minifiesLate } from '../finish.ts'
import { bundleKey, formatOf } from '../format.ts'
import { outputPattern } from '../output-pattern.ts'
import { keepsNames } from '../script/minify.ts'
import type { Graph, GraphOptions, ModuleEntry } from './graph.ts'
import { type DraftedGraph, draftChunks, nameChunks, type OutputContext } from './output/outputs.ts'
import { type FindWorker, linkScripts, type WorkerDraft, workerSeeds } from './output/workers.ts'
import { wholeGraph } from './whole-graph.ts'

/** Builds an entry of ES modules. The planned ones are bundled together, so that they share their chunks. */
export async function buildModule(step: Step, bundle: PlannedBundle, planned: PlannedBundle[]): Promise<Output> {
  const sharing = planned.filter(({ format, alone }) => format !== 'iife' && !alone)
  const buildShared = async (shared: Step): Promise<Output[]> => {
    const formats = await Promise.all(sharing.map((other) => formatOf(shared, other)))
    const modules = sharing.filter((_, index) => formats[index] === 'module')
    return cachedGraph(shared, modules, { split: true, mapped: true })
  }
  const outputs = await (sharing.includes(bundle)
    ? step.once('modules', buildShared)
    : cachedGraph(step, [bundle], { split: false, mapped: bundle.format !== 'iife' }))
  return outputs.find(({ name }) => name === bundle.name) as Output
}

/** Builds a script that a module names by URL. It runs apart from the page, so it is one file, and has no import map. */
export async function buildWorker(step: Step, bundle: PlannedBundle, findWorker: FindWorker): Promise<Output> {
  const draftOf = async (worker: PlannedBundle): Promise<DraftedGraph & WorkerDraft> => {
    // Once per build, so that all who name the worker see the same draft, whatever plugins do.
    const { draft, tracker } = await step.once(`draft of ${worker.name} ${worker.files[0]?.pattern}`, async (inner) => {
      const bundled = await bundleGraph(inner, [worker], { split: false, mapped: false })
      const { graph, starts } = await linkScripts(inner, bundled.graph, findWorker)
      const drafted = await draftChunks(inner, graph, bundled)
      inner.tracker.uncacheable = !inner.isCacheable()
      return { draft: { ...drafted, starts }, tracker: inner.tracker }
    })
    step.tracker.include(tracker)
    return draft
  }
  const [output] = await cachedBundles(step, ['worker', bundleKey(step, bundle)], async () => {
    const own = await draftOf(bundle)
    return nameChunks(step, own, step.mode === 'production' ? await workerSeeds(bundle.name, own, draftOf) : undefined)
  })
  return output as Output
}

type Kind = Pick<GraphOptions, 'split' | 'mapped'>

function cachedGraph(step: Step, bundles: PlannedBundle[], kind: Kind): Promise<Output[]> {
  const settings = [bundles.map((bundle) => bundleKey(step, bundle)), kind]
  return cachedBundles(step, settings, async () => {
    const bundled = await bundleGraph(step, bundles, kind)
    return nameChunks(step, await draftChunks(step, bundled.graph, bundled))
  })
}

async function bundleGraph(
  step: Step,
  planned: PlannedBundle[],
  kind: Kind,
): Promise<OutputContext & { graph: Graph }> {
  const { compilation } = step
  const bundles = planned.map((bundle) =>
    compilation.mode === 'development' ? { ...bundle, minify: false as const } : bundle,
  )
  // Entries that share chunks are published together, also when only one was asked for.
  const linked = kind.split ? bundles.map(({ name }) => referenceTo(step, name)) : []
  const entries = await allInOrder(
    bundles.map(async (bundle): Promise<ModuleEntry & { errors: AssetError[] }> => {
      const { members, sources, linked: own, errors } = await new MemberResolver(step, bundle).resolve()
      if (!bundle.format && members.length > 1) throw mixedEntry(bundle, sources.find(({ via }) => !via)?.file)
      linked.push(...own.map((file) => referenceTo(step, file)))
      return { bundle, members, errors }
    }),
  )
  const hasDefaultMinifier = (bundle: PlannedBundle): boolean =>
    bundle.minify &&
    bundle.minify.engine === 'oxc' &&
    Object.keys(bundle.minify.options).length === 0 &&
    !minifiesLate(compilation, bundle)
  const patterns = Object.fromEntries(bundles.map((bundle) => [bundle.name, outputPattern(compilation.mode, bundle)]))
  const options: GraphOptions = {
    ...kind,
    patterns,
    minify: bundles.every(hasDefaultMinifier),
    keepNames: planned.some(({ minify }) => keepsNames(minify)),
  }

  const all = entries as [(typeof entries)[number]]
  const bundling =
    compilation.mode === 'development' && kind.split
      ? import('./development/index.ts').then(({ developmentGraph }) => developmentGraph(step, all, options))
      : wholeGraph(step, all, options)
  const misses = entries.flatMap(({ errors }) => errors)
  return { graph: await afterErrors(misses, bundling), bundles, linked, options }
}

function mixedEntry({ name }: PlannedBundle, file = name): AssetError {
  return new AssetError(`"${name}" is an ES module, and also requires other scripts`, {
    location: { file },
    hint: `Turn the directives into imports. With "format: 'module'" the required files are imported, and lose their globals.`,
  })
}
