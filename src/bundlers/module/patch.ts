// In development each of the app's modules is a chunk, and most edits change no other chunk. This finds out whether an
// edit is of that kind, and then renders just the one chunk. The bundler's optimizations reach across modules, so the
// answer comes from the bundler itself: it gets the module before and after the edit, with small entries that stand in
// for its importers. Any doubt leads to bundling everything.

import { isDeepStrictEqual } from 'node:util'
import { AssetError } from '../../base/errors.ts'
import { reachable } from '../../base/lists.ts'
import { escapeRegExp } from '../../base/patterns.ts'
import type { Step } from '../../core/step.ts'
import type { Stored, Trace } from '../../core/trace.ts'
import { contentKey, findChange } from '../../core/tracker.ts'
import { bundleModules, type Entries } from './bundle.ts'
import type { Chunk, Graph, GraphOptions, OwnModule } from './graph.ts'

/** The bundler's result for one version of the edited module. */
interface Trial {
  /** The module's own chunk. */
  chunk: Chunk | undefined
  /** All else that came out, which the edit must leave as it was. */
  rest: unknown
  trace: Trace
}

/** Returns the graph that bundling everything would give, or undefined if that is needed after all. */
export async function patchGraph(
  step: Step,
  previous: Stored<Graph>,
  entries: Entries,
  options: GraphOptions,
): Promise<Graph | undefined> {
  const { compilation } = step
  const { value: graph, trace } = previous
  const edited = await findEdit(step, previous)
  const old = graph.chunks.find(({ name }) => name === edited?.chunk)
  if (!edited || !old || importsMost(graph, old)) return undefined
  const text = step.read(compilation.project.pathOf(edited.id))
  // An enum's members are copied into its importers, which no stand-in shows.
  if (/\benum\s/.test(edited.text + text)) return undefined

  const setting = { step, edited, entries, options }
  const [before, after, ...alone] = await Promise.all([
    ...[edited.text, text].map((code) => runTrial(setting, code, 'with imports')),
    ...[edited.text, text].map((code) => runTrial(setting, code, 'alone')),
  ])
  if (!before?.chunk || !after?.chunk || !alone[0]) return undefined
  if (!isDeepStrictEqual(before.rest, after.rest) || !isDeepStrictEqual(alone[0].rest, alone[1]?.rest)) return undefined
  const chunk = replaceBody(old, before.chunk, after.chunk)
  if (!chunk) return undefined

  const innerKeys = new Set([...trace.innerKeys].filter((key) => !before.trace.innerKeys.has(key)))
  const unchanged = { ...without(trace, edited.id), innerKeys }
  step.reuse(unchanged)
  for (const own of [unchanged, { ...after.trace, uses: [], warnings: [] }])
    step.tracker.include({ trace: own, compiled: true, uncacheable: false })
  return withChunk(graph, chunk, { ...edited, text }, step.project.disk.size(step.project.pathOf(edited.id)))
}

/** Returns the module whose text has changed, if nothing else has, and if no other part of the graph reads that file. */
async function findEdit(step: Step, { value: graph, trace }: Stored<Graph>): Promise<OwnModule | undefined> {
  const { project, results } = step.compilation
  const edited = graph.ownModules?.find(({ id }) => {
    const path = project.pathOf(id)
    return project.disk.isFile(path) && project.disk.hash(path) !== trace.dependencies.get(contentKey(id))
  })
  if (!edited || (await findChange(step.compilation, without(trace, edited.id), step))) return undefined
  const readsIt = (key: string): boolean => results.get(key)?.trace.dependencies.has(contentKey(edited.id)) ?? true
  return [...trace.innerKeys].some(readsIt) ? undefined : edited
}

function without(trace: Trace, id: string): Trace {
  const dependencies = new Map(trace.dependencies)
  dependencies.delete(contentKey(id))
  return { ...trace, dependencies }
}

/** Bundling such a module's imports twice would take longer than bundling everything once. */
function importsMost({ chunks }: Graph, start: Chunk): boolean {
  const byName = new Map(chunks.map((chunk) => [chunk.name, chunk]))
  const next = ({ imports, lazyImports }: Chunk): Chunk[] =>
    [...imports, ...lazyImports].flatMap((name) => byName.get(name) ?? [])
  const sizeOf = (list: Chunk[]): number => list.reduce((sum, { code }) => sum + code.code.length, 0)
  return sizeOf(reachable(start, next)) * 2 > sizeOf(chunks)
}

interface Setting {
  step: Step
  edited: OwnModule
  entries: Entries
  options: GraphOptions
}

/**
 * `with imports` shows what the module takes from others. `alone` shows what importers could make of it: a call of an
 * empty function is dropped, so an export may matter although it is not used.
 */
function runTrial(setting: Setting, code: string, kind: 'with imports' | 'alone'): Promise<Trial | undefined> {
  const { step, edited, entries, options } = setting
  const { project } = step.compilation
  const file = project.file(project.pathOf(edited.id))
  const from = JSON.stringify(file.path)
  const sources = kind === 'alone' ? [usingAll(edited, from)] : [usingSame(edited, from), `import ${from}`]
  const importers = Object.fromEntries(sources.map((source, index) => [`_importer${index}.js`, source]))
  const external = kind === 'alone' ? new RegExp(`^(?!\\x00|${escapeRegExp(file.path)}$)`) : undefined
  const trialOptions: GraphOptions = {
    ...options,
    patterns: Object.fromEntries(Object.keys(importers).map((name) => [name, name])),
    trial: { member: { file, code: { code, file: edited.id } }, importers, external },
  }

  return step.once(`trial ${kind} ${edited.id} ${code}`, async (inner) => {
    try {
      const { chunks, sheets, scripts, ownModules } = await bundleModules(inner, entries, trialOptions)
      const own = ownModules?.find(({ id }) => id === edited.id)
      const chunk = chunks.find(({ name }) => name === own?.chunk)
      const others = chunks.filter((other) => other !== chunk).map(({ name, code }) => [name, code.code])
      const { trace } = inner.tracker
      const uses = trace.uses.map((reference) => JSON.stringify(reference)).sort()
      const rest = [others, sheets, scripts, { ...own, text: '' }, uses, trace.warnings]
      return own && inner.isCacheable() ? { chunk, rest, trace } : undefined
    } catch (error) {
      // Bundling everything reports it, together with all other errors.
      if (error instanceof AssetError) return undefined
      throw error
    }
  })
}

/** An entry that uses the module as its real importers do. */
function usingSame({ usedExports, usedAs }: OwnModule, from: string): string {
  const uses = (namespace: string): string => usedExports.map((name) => `${namespace}[${JSON.stringify(name)}]`).join()
  if (usedAs === 'lazy entry') return `import(${from}).then((it) => self.use(${uses('it')}))`
  return `import * as it from ${from}; self.use(${usedAs === 'namespace' ? 'it,' : ''}${uses('it')})`
}

/** An entry that uses each export in every way that the bundler may optimize. */
function usingAll({ exports }: OwnModule, from: string): string {
  const uses = exports.map((name) => `it[${JSON.stringify(name)}]`)
  const statements = uses.map((use) => `${use}(); new ${use}(); self.use(${use});`)
  return `import * as it from ${from}; ${statements.join('\n')}`
}

/**
 * Returns undefined unless the trial gave the old chunk for the old text, and the edit changed only what lies between the
 * imports and the exports. The order of the imports comes from the whole graph, so the old ones are kept.
 */
function replaceBody(old: Chunk, before: Chunk, after: Chunk): Chunk | undefined {
  const [real, earlier, later] = [partsOf(old), partsOf(before), partsOf(after)]
  if (real.body !== earlier.body || !isDeepStrictEqual(real.links, earlier.links)) return undefined
  if (!isDeepStrictEqual(earlier.links, later.links)) return undefined
  return {
    ...old,
    code: { ...after.code, file: old.name, code: real.head + later.body },
    importCalls: after.importCalls,
  }
}

function partsOf({ code: { code }, lazyImports, importCalls, assets }: Chunk): Parts {
  const head = /^(import .*;\n)*/.exec(code)?.[0] ?? ''
  const exports = /\nexport \{.*\};\n?$/.exec(code)?.[0]
  const links = [head.split('\n').sort(), exports, lazyImports, importCalls.map(({ target }) => target), assets]
  return { head, body: code.slice(head.length), links }
}

interface Parts {
  /** The import statements. */
  head: string
  body: string
  /** All that ties the chunk to others. */
  links: unknown
}

function withChunk(graph: Graph, patched: Chunk, module: OwnModule, size: number): Graph {
  const chunks = graph.chunks.map((old) => {
    const chunk = old.name === patched.name ? patched : old
    return {
      ...chunk,
      sources: chunk.sources.map((source) => (source.file === module.id ? { ...source, size } : source)),
    }
  })
  return { ...graph, chunks, ownModules: graph.ownModules?.map((old) => (old.id === module.id ? module : old)) }
}
