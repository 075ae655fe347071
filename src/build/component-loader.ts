import { type Component, ISLAND_ELEMENT, LOADER } from '../../helpers/manifest.ts'
import { encodePath } from '../../helpers/urls.ts'
import { allInOrder, toList } from '../base/lists.ts'
import { shipped } from '../base/shipped.ts'
import { nameDraft, outputOf } from '../bundlers/naming.ts'
import { outputPattern } from '../bundlers/output-pattern.ts'
import type { Output } from '../core/output.ts'
import type { Step } from '../core/step.ts'
import type { PlannedComponent } from './components.ts'

/** A component's outputs. */
interface Built {
  name: string
  script?: Output
  mounter?: Output
  sheets: Output[]
}

/**
 * Builds the script that loads components in an open page. It lists each one's files, so a page keeps the versions of its
 * own release. Its manifest entry lists them for the server.
 */
export async function buildLoader(step: Step, planned: Map<string, PlannedComponent>): Promise<Output> {
  const built = await allInOrder([...planned].map(([name, component]) => buildComponent(step, name, component)))
  const sheets = inOneOrder(built.map((component) => component.sheets.map(({ name }) => name)))
  const element = built.some(({ script }) => script) ? [await buildComponent(step, '', { script: ISLAND_ELEMENT })] : []
  const text = shipped('dist/component-loader.js').replace('COMPONENT_LIST', () =>
    JSON.stringify(listFor([...built, ...element], sheets)),
  )
  const pattern = outputPattern(step.compilation.mode, { name: LOADER })
  const output = await outputOf(step, LOADER, nameDraft(step, { pattern, text }), { kind: 'chunk', sources: [] })

  const describe = ({ script, mounter, sheets: own }: Built): Component => ({
    script: script?.name,
    mounter: mounter?.name,
    styles: own.map(({ name }) => name),
  })
  const components = Object.fromEntries(built.map((component) => [component.name, describe(component)]))
  const origin = {
    ...output.origin,
    cached: built.every(({ script, sheets: own }) => [script, ...own].every(isCached)),
  }
  return { ...output, origin, entry: { ...output.entry, components, styleOrder: sheets } }
}

function isCached(output: Output | undefined): boolean {
  return output?.origin.cached ?? true
}

async function buildComponent(step: Step, name: string, planned: PlannedComponent): Promise<Built> {
  const publish = async (asset: string | undefined): Promise<Output | undefined> =>
    asset === undefined ? undefined : step.publish({ by: 'name', name: asset })
  const [script, mounter, stylesheet] = await allInOrder(
    [planned.script, planned.mounter, planned.stylesheet].map(publish),
  )
  const imported = extrasOf(script, 'styles')
  const importedFiles = imported.flatMap(({ origin }) => origin.sources.map(({ file }) => file))
  // The script may import the stylesheet beside it.
  const isImported = stylesheet?.origin.sources.some(({ file, via }) => !via && importedFiles.includes(file))
  return { name, script, mounter, sheets: stylesheet && !isImported ? [...imported, stylesheet] : imported }
}

function extrasOf(output: Output | undefined, list: 'imports' | 'styles'): Output[] {
  return output?.entry[list]?.flatMap((name) => output.extras?.find((extra) => extra.name === name) ?? []) ?? []
}

/** Merges lists into one, in which each item follows those that come before it in any list, as far as the lists agree. */
function inOneOrder(lists: string[][]): string[] {
  const before = new Map<string, string[]>()
  for (const list of lists) {
    for (const [index, item] of list.entries()) before.set(item, [...(before.get(item) ?? []), ...list.slice(0, index)])
  }
  const seen = new Set<string>()
  const order: string[] = []
  const visit = (item: string): void => {
    if (seen.has(item)) return
    seen.add(item)
    for (const earlier of before.get(item) ?? []) visit(earlier)
    order.push(item)
  }
  for (const item of before.keys()) visit(item)
  return order
}

/** An entry and those of its static imports that have a hash to check, each after those that it imports. */
function modulesOf(entry: Output | undefined): Output[] {
  const byFile = new Map(
    extrasOf(entry, 'imports')
      .filter((chunk) => !chunk.entry.fixed)
      .map((chunk) => [chunk.entry.file, chunk]),
  )
  const visit = (chunk: Output): Output[] => {
    byFile.delete(chunk.entry.file)
    const imported = chunk.entry.references?.flatMap((file) => toList(byFile.get(file)).flatMap(visit))
    return [...(imported ?? []), chunk]
  }
  return entry ? visit(entry) : []
}

/** The list in the form that `views/components/loader.js` describes. */
function listFor(built: Built[], sheetOrder: string[]): unknown {
  const all = built.flatMap(({ script, mounter, sheets }) => [...sheets, ...modulesOf(script), ...modulesOf(mounter)])
  const entries = new Map(all.map(({ name, entry }) => [name, entry]))
  const positions = new Map([...new Set([...sheetOrder, ...entries.keys()])].map((name, index) => [name, index]))
  const files = [...positions.keys()]
    .flatMap((name) => entries.get(name) ?? [])
    .map(({ file, fixed, integrity }) => [encodePath(file), fixed ? '' : integrity])
  const components = built.map(({ name, script, mounter, sheets }) => [
    name,
    [sheets, modulesOf(script), modulesOf(mounter)].map((outputs) =>
      outputs.map((output) => positions.get(output.name)),
    ),
  ])
  return [files, components]
}
