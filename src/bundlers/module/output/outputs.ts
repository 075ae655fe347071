import { posix } from 'node:path'
import { encodePath, relativeUrl } from '../../../../helpers/urls.ts'
import type { Origin } from '../../../api/build.ts'
import { sha256 } from '../../../base/digest.ts'
import { allInOrder, reachable, remembered } from '../../../base/lists.ts'
import type { PlannedBundle } from '../../../config/bundles.ts'
import type { AssetReference, Output } from '../../../core/output.ts'
import type { Step } from '../../../core/step.ts'
import { finishBundle } from '../../finish.ts'
import { type Draft, draftCode, fingerprintOf, type Named, nameDraft } from '../../naming.ts'
import { fill } from '../../output-pattern.ts'
import type { Chunk, Graph, GraphOptions } from '../graph.ts'
import { buildEmitted, buildSheet, withEmittedNames } from './companions.ts'
import {
  type Hashes,
  hashPlaceholder,
  inRunOrder,
  leftToImportMap,
  planHashes,
  withHashes,
  withImports,
} from './integrity.ts'
import { type FileLink, type LazyFiles, withLazyLoading } from './lazy-loading.ts'
import { groupStyles } from './styles.ts'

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
  /** The built stylesheets, by the id of each stylesheet in them. */
  sheets: Map<string, Output>
  hashes: Map<string, Hashes>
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
  const entries = bundles.map(({ name }) => name)
  const groups = groupStyles(step.project, graph, entries, folder, compilation.mode === 'production')
  const built = await allInOrder(
    groups.map(async ({ name, ids }) => {
      const imported = ids.flatMap((id) => graph.sheets[id] ?? [])
      const sheet = await buildSheet(step, name, imported, first)
      return ids.map((id) => [id, sheet] as const)
    }),
  )
  const sheets = new Map(built.flat())
  const hashes = planHashes(chunks, entries)
  const emitted = await buildEmitted(step, graph.emitted, first)

  const draftOf = async (own: Chunk): Promise<[string, Draft]> => {
    const { name, pattern } = own
    const bundle = owners.get(name) ?? first
    const code = withEmittedNames(withLazyLoading(own, lazyFilesOf(step, { chunks, sheets, hashes }, own)), emitted)
    const unminified = !options.minify && bundle.minify !== false
    const finished = await finishBundle(step, bundle, { name, code, unminified, isModule: bundle.format !== 'iife' })
    return [name, await draftCode(step, pattern, finished)]
  }
  return { ...context, chunks, drafts: new Map(await allInOrder(graph.chunks.map(draftOf))), sheets, hashes, emitted }
}

/** The chunks' fingerprints and hashes are placeholders here. */
function lazyFilesOf(
  step: Step,
  graph: Pick<DraftedGraph, 'chunks' | 'sheets' | 'hashes'>,
  { name, pattern }: Chunk,
): LazyFiles {
  const { held, lacking } = graph.hashes.get(name) as Hashes
  const link = (other: string, integrity: string): [string, FileLink] => {
    const chunk = graph.chunks.get(other) as Chunk
    // Spelled as in the bundler's imports, or the browser would take it for another module.
    return [other, [relativeUrl(pattern, fill(chunk.pattern, chunk.placeholder ?? '')), integrity]]
  }
  return {
    chunks: new Map([
      ...held.map((other) => link(other, hashPlaceholder(step.project.config.integrity, other))),
      ...lacking.map((other) => link(other, '')),
    ]),
    chunksOf: (target) => inRunOrder(graph.chunks, target),
    sheetsOf: (target) =>
      stylesOf(graph, target).map(({ entry }) => [
        encodePath(relativeUrl(pattern, entry.file)),
        entry.fixed ? '' : entry.integrity,
      ]),
  }
}

/**
 * Turns drafts into named files. Returns each entry's output, with the files that it loads as `extras`. `workers` has
 * the hashes from which the fingerprints of workers come, by placeholder.
 */
export function nameChunks(step: Step, graph: DraftedGraph, workers = new Map<string, string>()): Output[] {
  const { bundles, chunks, drafts, hashes, emitted } = graph
  const chunk = (name: string): Chunk => chunks.get(name) as Chunk
  const sheetsOf = (name: string): Output[] => stylesOf(graph, name)
  const lazySheetsOf = (name: string): Output[] => chunk(name).importCalls.flatMap(({ target }) => sheetsOf(target))
  const seeds = new Map([...seedsOf(graph, [...workers.values()]), ...workers])
  const fingerprint = (mark: string): string =>
    seeds.has(mark) ? fingerprintOf(step, seeds.get(mark) as string) : mark
  const withFingerprints = (text: string): string =>
    seeds.size > 0 ? text.replace(/[\da-f]{16}(?=\.js)/g, fingerprint) : text
  const named = new Map<string, Named>()
  for (const [name, { held }] of hashes) {
    const draft = drafts.get(name) as Draft
    const known = held.map((other): [string, string] => [
      hashPlaceholder(step.project.config.integrity, other),
      (named.get(other) as Named).entry.integrity,
    ])
    const text = withHashes(withFingerprints(draft.text), new Map(known))
    const seed = seeds.get(chunk(name).placeholder ?? '')
    named.set(name, nameDraft(step, { ...draft, text, seed }))
  }

  const outputs = new Map<string, Output>()
  for (const [name, { entry, files }] of named) {
    const { imports, lazyImports, assets, sources, hot } = chunk(name)
    const { held, lacking } = hashes.get(name) as Hashes
    const others = [...imports, ...lazyImports, ...held, ...lacking].map(
      (other) => named.get(other)?.entry.file ?? other,
    )
    const isNamed = ({ entry: { file } }: Output): boolean =>
      Boolean(drafts.get(name)?.text.includes(posix.basename(file)))
    const companions = [...lazySheetsOf(name), ...[...emitted.values()].filter(isNamed)]
    const references = [
      ...new Set([...others, ...assets.map(withFingerprints), ...companions.map((other) => other.entry.file)]),
    ]
    if (references.length > 0) entry.references = references.sort()
    const origin: Origin = { kind: 'chunk', sources, cached: !step.tracker.compiled, ...(hot && { hot }) }
    outputs.set(name, { name, entry, files, origin, sources: [], uses: [], warnings: [] })
  }

  const allSources = [...step.tracker.trace.sources].sort()
  const entryOutput = ({ name, format }: PlannedBundle): Output => {
    const own = outputs.get(name) as Output
    const imports = withImports(chunks, name).slice(1)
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
    if (imports.length + lists.lazy.length > 0) own.entry.mapped = leftToImportMap(chunks, hashes, name, all)
    if (format !== 'iife') own.entry.module = true
    own.origin.kind = 'bundle'
    const uses = [...step.tracker.trace.uses, ...graph.linked, ...extras.flatMap((extra) => extra.uses)]
    return {
      ...own,
      sources: allSources,
      uses,
      warnings: step.tracker.trace.warnings,
      extras: extras.filter((extra) => extra !== own),
    }
  }
  return bundles.map(entryOutput)
}

/**
 * Chunks may import each other in a cycle, so a fingerprint cannot come from the final bytes, which contain the other
 * chunks' names and hashes. It comes from the drafts of the chunk and of every chunk that it imports, directly or not.
 */
function seedsOf({ chunks, drafts }: DraftedGraph, more: string[]): [placeholder: string, seed: string][] {
  const known = new Map<string, string>()
  const hashOf = (name: string): string => {
    const { seed, text } = drafts.get(name) as Draft
    return remembered(known, name, () => seed ?? sha256(text))
  }
  const seedOf = (name: string): string =>
    sha256([...[name, ...leadsTo(chunks, name).sort()].map(hashOf), ...more].join())
  return [...chunks.values()].flatMap(({ name, placeholder }) => (placeholder ? [[placeholder, seedOf(name)]] : []))
}

function leadsTo(chunks: Map<string, Chunk>, name: string): string[] {
  return reachable(name, (own) => {
    const { imports, lazyImports } = chunks.get(own) as Chunk
    return [...imports, ...lazyImports]
  })
}

function stylesOf({ chunks, sheets }: Pick<DraftedGraph, 'chunks' | 'sheets'>, name: string): Output[] {
  return [...new Set(chunks.get(name)?.styles.flatMap((id) => sheets.get(id) ?? []))]
}
