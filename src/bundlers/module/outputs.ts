import { posix } from 'node:path'
import { encodePath, relativeUrl } from '../../../helpers/urls.ts'
import type { Origin } from '../../api/build.ts'
import { sha256 } from '../../base/digest.ts'
import { allInOrder, reachable } from '../../base/lists.ts'
import type { PlannedBundle } from '../../config/bundles.ts'
import type { AssetReference, Output } from '../../core/output.ts'
import type { Step } from '../../core/step.ts'
import { finishBundle } from '../finish.ts'
import { type Draft, draftCode, fingerprintOf, type Named, nameDraft } from '../naming.ts'
import { buildEmitted, buildSheet, withEmittedNames } from './companions.ts'
import type { Chunk, Graph, GraphOptions } from './graph.ts'
import { groupStyles, withStyleLoading } from './styles.ts'

export interface OutputContext {
  bundles: PlannedBundle[]
  /** Further assets to publish. */
  linked: AssetReference[]
  options: GraphOptions
}

/** A graph whose chunks lack only their fingerprints. */
export interface DraftedGraph extends OutputContext {
  chunks: Map<string, Chunk>
  drafts: Map<string, Draft>
  /** The built stylesheets, by the id of the first in each. */
  sheets: Map<string, Output>
  emitted: Map<string, Output>
}

/** Builds the files that go with the bundler's chunks, and makes the last changes to the chunks' code. */
export async function draftChunks(step: Step, graph: Graph, context: OutputContext): Promise<DraftedGraph> {
  const { compilation } = step
  const chunks = new Map(graph.chunks.map((chunk) => [chunk.name, chunk]))
  const { bundles, options } = context
  /** A chunk follows the settings of the first entry that leads to it. */
  const owners = new Map(
    bundles.toReversed().flatMap((bundle) => leadsTo(chunks, bundle.name).map((name) => [name, bundle])),
  )
  for (const bundle of bundles) owners.set(bundle.name, bundle)
  const first = bundles[0] as PlannedBundle

  const folder = options.split ? '_chunks' : `_chunks/${first.name}`
  const groups = [...groupStyles(step.project, graph, folder, compilation.mode === 'production')]
  const sheets = new Map(
    await allInOrder(
      groups.map(async ([id, { name, ids }]) => {
        const imported = ids.flatMap((other) => graph.sheets[other] ?? [])
        return [id, await buildSheet(step, name, imported, first)] as const
      }),
    ),
  )
  const emitted = await buildEmitted(step, graph.emitted, first)

  const draftOf = async (own: Chunk): Promise<[string, Draft]> => {
    const { name, pattern } = own
    const linksTo = (target: string): string[][] =>
      stylesOf({ chunks, sheets }, target).map(({ entry }) => [
        encodePath(relativeUrl(pattern, entry.file)),
        entry.fixed ? '' : entry.integrity,
      ])
    const bundle = owners.get(name) ?? first
    const code = withEmittedNames(withStyleLoading(own, linksTo), emitted)
    const unminified = !options.minify && bundle.minify !== false
    const finished = await finishBundle(step, bundle, { name, code, unminified, isModule: bundle.format !== 'iife' })
    return [name, draftCode(step, pattern, finished)]
  }
  return { ...context, chunks, drafts: new Map(await allInOrder(graph.chunks.map(draftOf))), sheets, emitted }
}

/**
 * Turns drafts into named files. Returns each entry's output, with the files that it loads as `extras`. `workers` has
 * the hashes from which the fingerprints of workers come, by placeholder.
 */
export function nameChunks(step: Step, graph: DraftedGraph, workers = new Map<string, string>()): Output[] {
  const { bundles, chunks, drafts, emitted } = graph
  const chunk = (name: string): Chunk => chunks.get(name) as Chunk
  const sheetsOf = (name: string): Output[] => stylesOf(graph, name)
  const lazySheetsOf = (name: string): Output[] => chunk(name).styledImports.flatMap(({ target }) => sheetsOf(target))
  const seeds = new Map([...seedsOf(graph, [...workers.values()]), ...workers])
  const fill = (mark: string): string => (seeds.has(mark) ? fingerprintOf(step, seeds.get(mark) as string) : mark)
  const withFingerprints = (text: string): string =>
    seeds.size > 0 ? text.replace(/[\da-f]{16}(?=\.js)/g, fill) : text
  const named = new Map<string, Named>()
  for (const [name, draft] of drafts) {
    const seed = seeds.get(chunk(name).placeholder ?? '')
    named.set(name, nameDraft(step, { ...draft, text: withFingerprints(draft.text), seed }))
  }

  const outputs = new Map<string, Output>()
  for (const [name, { entry, files }] of named) {
    const { imports, lazyImports, assets, sources } = chunk(name)
    const others = [...imports, ...lazyImports].map((other) => named.get(other)?.entry.file ?? other)
    const isNamed = ({ entry: { file } }: Output): boolean =>
      Boolean(drafts.get(name)?.text.includes(posix.basename(file)))
    const companions = [...lazySheetsOf(name), ...[...emitted.values()].filter(isNamed)]
    const references = [
      ...new Set([...others, ...assets.map(withFingerprints), ...companions.map((other) => other.entry.file)]),
    ]
    if (references.length > 0) entry.references = references.sort()
    const origin: Origin = { kind: 'chunk', sources, cached: !step.tracker.compiled }
    outputs.set(name, { name, entry, files, origin, uses: [], warnings: [] })
  }

  const entryOutput = ({ name, format }: PlannedBundle): Output => {
    const own = outputs.get(name) as Output
    const imports = reachable(name, (other) => chunk(other).imports).filter((other) => other !== name)
    const styles = sheetsOf(name)
    const all = [name, ...leadsTo(chunks, name)]
    const extras = [
      ...new Set([...styles, ...all.flatMap((other) => [outputs.get(other) as Output, ...lazySheetsOf(other)])]),
      ...emitted.values(),
    ]
    const eager = new Set([name, ...imports, ...styles.map((sheet) => sheet.name)])
    const lists = {
      imports,
      styles: styles.map((sheet) => sheet.name),
      lazy: extras.map((extra) => extra.name).filter((other) => !eager.has(other)),
    }
    Object.assign(own.entry, Object.fromEntries(Object.entries(lists).filter(([, list]) => list.length > 0)))
    if (format !== 'iife') own.entry.module = true
    own.origin.kind = 'bundle'
    const uses = [...step.tracker.trace.uses, ...graph.linked, ...extras.flatMap((extra) => extra.uses)]
    return { ...own, uses, warnings: step.tracker.trace.warnings, extras: extras.filter((extra) => extra !== own) }
  }
  return bundles.map(entryOutput)
}

/**
 * Chunks may import each other in a cycle, so a fingerprint cannot come from the final bytes, which contain the other
 * chunks' names. It comes from the drafts of the chunk and of every chunk that it imports, directly or not.
 */
function seedsOf({ chunks, drafts }: DraftedGraph, more: string[]): [placeholder: string, seed: string][] {
  const own = new Map([...drafts].map(([name, { seed, text }]) => [name, seed ?? sha256(text)]))
  const seedOf = (name: string): string =>
    sha256([...[name, ...leadsTo(chunks, name).sort()].map((other) => own.get(other)), ...more].join())
  return [...chunks.values()].flatMap(({ name, placeholder }) => (placeholder ? [[placeholder, seedOf(name)]] : []))
}

function leadsTo(chunks: Map<string, Chunk>, name: string): string[] {
  return reachable(name, (own) => {
    const { imports, lazyImports } = chunks.get(own) as Chunk
    return [...imports, ...lazyImports]
  })
}

function stylesOf({ chunks, sheets }: Pick<DraftedGraph, 'chunks' | 'sheets'>, name: string): Output[] {
  return chunks.get(name)?.styles.flatMap((id) => sheets.get(id) ?? []) ?? []
}
