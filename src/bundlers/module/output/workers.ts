// A worker's fingerprint comes from its code, which holds the fingerprints of the workers that it starts. Workers may start
// each other, so none waits for another's final name. As with chunks, each is first drafted with placeholders for those
// names, and its fingerprint comes from the drafts of all the workers that it leads to.

import { encodePath } from '../../../../helpers/urls.ts'
import { sha256 } from '../../../base/digest.ts'
import { allInOrder, reachable, uniqueBy } from '../../../base/lists.ts'
import type { PlannedBundle } from '../../../config/bundles.ts'
import type { AssetReference } from '../../../core/output.ts'
import type { Step } from '../../../core/step.ts'
import { edit } from '../../../source-maps/code.ts'
import type { Draft } from '../../naming.ts'
import { fill, outputPattern } from '../../output-pattern.ts'
import { placeholderOf } from '../chunk-names.ts'
import type { Graph } from '../graph.ts'

/** Returns the bundle that a script named by URL is built as, if that is a bundle of modules. */
export type FindWorker = (step: Step, reference: AssetReference) => Promise<PlannedBundle | undefined>

export interface WorkerDraft {
  drafts: Map<string, Draft>
  /** The bundles of modules whose placeholders are in its code. */
  starts: PlannedBundle[]
}

/** Puts file names in place of the stand-ins for scripts in a worker's code. A script whose URL is unused is not built. */
export async function linkScripts(
  step: Step,
  graph: Graph,
  findWorker: FindWorker,
): Promise<{ graph: Graph; starts: PlannedBundle[] }> {
  const used = Object.entries(graph.scripts).filter(([standIn]) =>
    graph.chunks.some(({ code }) => code.code.includes(standIn)),
  )
  const links = await allInOrder(
    used.map(async ([standIn, reference]) => {
      const bundle = await findWorker(step, reference)
      if (!bundle) return { standIn, file: (await step.publish(reference)).entry.file }
      step.tracker.trace.uses.push(reference)
      return { standIn, file: fill(outputPattern(step.mode, bundle), placeholderOf(bundle.name)), bundle }
    }),
  )
  const chunks = graph.chunks.map((chunk) => {
    const own = links.filter(({ standIn }) => chunk.code.code.includes(standIn))
    const edits = own.flatMap(({ standIn, file }) =>
      [...chunk.code.code.matchAll(new RegExp(standIn, 'g'))].map(({ index }) => ({
        start: index,
        end: index + standIn.length,
        text: encodePath(file),
      })),
    )
    return { ...chunk, code: edit(chunk.code, edits), assets: [...chunk.assets, ...own.map(({ file }) => file)] }
  })
  return { graph: { ...graph, chunks }, starts: links.flatMap(({ bundle }) => bundle ?? []) }
}

/** Returns the hashes from which the fingerprints come, by placeholder, for a worker and all that it leads to. */
export async function workerSeeds(
  name: string,
  own: WorkerDraft,
  draftOf: (bundle: PlannedBundle) => Promise<WorkerDraft>,
): Promise<Map<string, string>> {
  const all = new Map([[name, own]])
  // A map's iterator also visits the entries that are added meanwhile.
  for (const { starts } of all.values()) {
    const fresh = uniqueBy(starts, (bundle) => bundle.name).filter((bundle) => !all.has(bundle.name))
    const drafted = await allInOrder(fresh.map(async (bundle) => [bundle.name, await draftOf(bundle)] as const))
    for (const [other, draft] of drafted) all.set(other, draft)
  }
  const next = (worker: string): string[] => all.get(worker)?.starts.map((bundle) => bundle.name) ?? []
  const hashes = new Map(
    [...all].map(([worker, { drafts }]) => [
      worker,
      [...drafts.values()].map(({ seed, text }) => seed ?? sha256(text)),
    ]),
  )
  const seedOf = (worker: string): string =>
    sha256([worker, ...reachable(worker, next).sort()].map((other) => hashes.get(other)).join())
  return new Map([...all.keys()].sort().map((worker) => [placeholderOf(worker), seedOf(worker)]))
}
