import { encodePath, relativeUrl } from '../../../helpers/urls.ts'
import { sha256 } from '../../base/digest.ts'
import { allInOrder } from '../../base/lists.ts'
import type { AssetReference, Output } from '../../cache/compilation.ts'
import { Step } from '../../cache/step.ts'
import type { PlannedBundle } from '../../config/bundles.ts'
import { plainMember } from '../../plugin-host/member.ts'
import { finishBundle, minifiesLate } from '../finish.ts'
import { type Draft, draftCode, fingerprintOf, nameDraft, outputOf } from '../naming.ts'
import { flattened, outputPattern } from '../output-pattern.ts'
import { bundleStylesheets } from '../stylesheet/bundle.ts'
import { type Chunk, type GraphOptions, reachable } from './graph.ts'
import { groupStyles, type SheetGroup, withStyleLoading } from './styles.ts'

interface Setting {
  bundles: PlannedBundle[]
  /** Further assets to publish. */
  linked: AssetReference[]
  options: GraphOptions
}

/** Turns the bundler's chunks into named files. Gives each entry's output, which carries all that it leads to. */
export async function chunkOutputs(step: Step, chunks: Chunk[], setting: Setting): Promise<Output[]> {
  const { compilation } = step
  const byName = new Map(chunks.map((chunk) => [chunk.name, chunk]))
  const chunk = (name: string): Chunk => byName.get(name) as Chunk
  const leadsTo = (name: string): string[] =>
    reachable(name, (own) => [...chunk(own).imports, ...chunk(own).lazyImports])

  const { bundles, options } = setting
  /** A chunk follows the settings of the first entry that leads to it. */
  const owners = new Map(bundles.toReversed().flatMap((bundle) => leadsTo(bundle.name).map((name) => [name, bundle])))
  for (const bundle of bundles) owners.set(bundle.name, bundle)
  const first = bundles[0] as PlannedBundle

  const folder = options.split ? '_chunks' : `_chunks/${first.name}`
  const groups = [...groupStyles(step.project, chunks, folder, compilation.mode === 'production')]
  const sheets = new Map(
    await allInOrder(groups.map(async ([id, group]) => [id, await buildSheet(step, group, first)] as const)),
  )
  const sheetsOf = (name: string): Output[] => chunk(name).styles.flatMap((id) => sheets.get(id) ?? [])
  const lazySheetsOf = (name: string): Output[] => chunk(name).styledImports.flatMap(({ target }) => sheetsOf(target))

  const drafts = new Map<string, Draft>()
  await allInOrder(
    chunks.map(async (own) => {
      const linksTo = (target: string): string[][] =>
        sheetsOf(target).map(({ entry }) => [
          encodePath(relativeUrl(own.pattern, entry.file)),
          entry.fixed ? '' : entry.integrity,
        ])
      const bundle = owners.get(own.name) ?? first
      const whole = {
        name: own.name,
        code: withStyleLoading(own, linksTo),
        unminified: !options.minify && bundle.minify !== false,
      }
      drafts.set(
        own.name,
        draftCode(
          step,
          own.pattern,
          await finishBundle(step, bundle, { ...whole, isModule: bundle.format !== 'iife' }),
        ),
      )
    }),
  )
  const named = new Map(
    fingerprint(step, chunks, drafts, leadsTo).map(([name, draft]) => [name, nameDraft(step, draft)]),
  )
  const outputs = new Map<string, Output>()
  for (const [name, { entry, files }] of named) {
    const { imports, lazyImports, assets, sources } = chunk(name)
    const others = [...imports, ...lazyImports].map((other) => named.get(other)?.entry.file ?? other)
    const references = [...new Set([...others, ...assets, ...lazySheetsOf(name).map((sheet) => sheet.entry.file)])]
    if (references.length > 0) entry.references = references.sort()
    outputs.set(name, {
      name,
      entry,
      files,
      origin: { kind: 'chunk', sources, cached: !step.tracker.compiled },
      uses: [],
      warnings: [],
    })
  }

  const entryOutput = ({ name, format }: PlannedBundle): Output => {
    const own = outputs.get(name) as Output
    const imports = reachable(name, (other) => chunk(other).imports).filter((other) => other !== name)
    const styles = sheetsOf(name)
    const all = [name, ...leadsTo(name)]
    const extras = [
      ...new Set([...styles, ...all.flatMap((other) => [outputs.get(other) as Output, ...lazySheetsOf(other)])]),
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
    const uses = [...step.tracker.trace.uses, ...setting.linked, ...extras.flatMap((extra) => extra.uses)]
    return { ...own, uses, warnings: step.tracker.trace.warnings, extras: extras.filter((extra) => extra !== own) }
  }
  return bundles.map(entryOutput)
}

/**
 * Chunks may name each other in a circle, so a name cannot come from the final bytes. It comes from all that decides
 * them: the chunk's own draft, and the drafts of those that it leads to. Other chunks do not affect it.
 */
function fingerprint(
  step: Step,
  chunks: Chunk[],
  drafts: Map<string, Draft>,
  leadsTo: (name: string) => string[],
): [string, Draft][] {
  const own = new Map([...drafts].map(([name, { seed, text }]) => [name, seed ?? sha256(text)]))
  const seedOf = (name: string): string => sha256([name, ...leadsTo(name).sort()].map((other) => own.get(other)).join())
  const seeds = new Map(chunks.flatMap(({ name, placeholder }) => (placeholder ? [[placeholder, seedOf(name)]] : [])))
  const fill = (mark: string): string => (seeds.has(mark) ? fingerprintOf(step, seeds.get(mark) as string) : mark)
  return chunks.map(({ name, placeholder }) => {
    const draft = drafts.get(name) as Draft
    const text = seeds.size > 0 ? draft.text.replace(/[\da-f]{16}(?=\.js["'`])/g, fill) : draft.text
    return [name, { ...draft, text, seed: seeds.get(placeholder ?? '') }]
  })
}

async function buildSheet(
  shared: Step,
  { name, ids }: SheetGroup,
  { minify, meta, plugins }: PlannedBundle,
): Promise<Output> {
  // A step of its own keeps the stylesheet's references apart from the chunks'.
  const step = new Step(shared.compilation)
  shared.waitsFor.add(step)
  const { project, compilation } = step
  const members = ids.map((id) => plainMember(step, project.file(project.pathOf(id))))
  const bundle = { name, files: [], minify, meta, plugins }
  const unminified = minifiesLate(compilation, bundle)
  const { whole } = await bundleStylesheets(step, members, unminified ? { ...bundle, minify: false } : bundle)
  const finished = await finishBundle(step, bundle, { name, code: whole, unminified })
  const draft = draftCode(step, outputPattern(compilation.mode, { name: flattened(name) }), finished)
  shared.tracker.include(step.tracker)
  const sources = members.map(({ file }) => ({ file: project.id(file.path), size: project.disk.size(file.path) }))
  return outputOf(step, name, nameDraft(step, draft), { kind: 'chunk', sources })
}
