import { walk } from '../run-order.ts'
import type { Program } from './program.ts'

/**
 * What has to run before an entry or a lazy module is imported, for the order to be that of production. A bundle differs from
 * separate modules in two ways: its externals run before all of its code, and a module's top-level `await` holds up the
 * modules that come after it, where a browser would go on with them.
 */
export function runsAhead(program: Program, root: string): { externals: string[]; awaited: string[] } {
  const { modules, facades, edges } = program
  const importers = walk([root], edges, false)
  const order = [...importers.keys()]
  const isExternal = (node: string): boolean => !modules.has(node) && !facades.has(node)
  // An import with attributes is JSON or CSS, which runs no code.
  const isData = (node: string): boolean =>
    program.importsOf(importers.get(node) ?? '').some(([other, { attributes }]) => other === node && attributes)
  const externals = order.filter((node) => isExternal(node) && !isData(node))

  const waiting = order.filter(
    (node) => node !== root && (modules.get(node) ?? program.facadeExports(node))?.hasTopLevelAwait,
  )
  if (waiting.length === 0) return { externals, awaited: [] }
  const above = new Set<string>()
  for (const node of waiting) for (let up = importers.get(node); up; up = importers.get(up)) above.add(up)

  const positions = new Map(order.map((node, index) => [node, index]))
  const last = positions.get(waiting.at(-1) as string) as number
  const awaited: string[] = []
  let furthest = -1
  for (const [index, node] of order.slice(0, -1).entries()) {
    for (const next of edges.get(node)?.importedIds ?? []) furthest = Math.max(furthest, positions.get(next) ?? -1)
    // A module in a cycle would take along its importer. Any other is covered by its importer, unless that has to wait.
    if (furthest > index || isExternal(node) || !above.has(importers.get(node) ?? '')) continue
    awaited.push(node)
    if (index >= last) break
  }
  return { externals, awaited }
}
