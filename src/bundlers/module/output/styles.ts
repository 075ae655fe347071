import { posix } from 'node:path'
import { sha256 } from '../../../base/digest.ts'
import { withoutPackageLayout } from '../../../base/packages.ts'
import type { Project } from '../../../files/project.ts'
import type { Chunk, Graph } from '../graph.ts'
import { withImports } from './integrity.ts'

/** Imported stylesheets that are built as one file. */
export interface SheetGroup {
  name: string
  ids: string[]
}

/**
 * Groups the stylesheets that modules import. Two are joined only if they are always adjacent, so each ends up in one
 * file and every page gets them in import order.
 */
export function groupStyles(
  project: Project,
  { chunks, sheets }: Graph,
  entries: string[],
  folder: string,
  join: boolean,
): SheetGroup[] {
  if (Object.keys(sheets).length === 0) return []
  const after = new Map<string, string | undefined>()
  const before = new Map<string, string | undefined>()
  const note = (neighbours: typeof after, id: string, neighbour: string | undefined): void => {
    neighbours.set(id, neighbours.has(id) && neighbours.get(id) !== neighbour ? undefined : neighbour)
  }
  for (const styles of addedStyles(new Map(chunks.map((chunk) => [chunk.name, chunk])), entries)) {
    for (const [index, id] of styles.entries()) {
      note(after, id, styles[index + 1])
      note(before, id, styles[index - 1])
    }
  }
  const groups: SheetGroup[] = []
  const placed = new Set<string>()
  const names = new Set<string>()
  for (const first of after.keys()) {
    if (placed.has(first)) continue
    const ids = [first]
    for (let next = after.get(first); join && next && before.get(next) === ids.at(-1); next = after.get(next))
      ids.push(next)
    for (const id of ids) placed.add(id)
    const last = project.file(project.pathOf(sheets[ids.at(-1) ?? first]?.file ?? first))
    const stem = `${folder}/${posix.basename(last.name, '.css')}`
    const name = `${stem}${names.has(stem.toLowerCase()) ? `.${sha256(withoutPackageLayout(first)).slice(0, 6)}` : ''}.css`
    names.add(stem.toLowerCase())
    groups.push({ name, ids })
  }
  return groups
}

/**
 * Returns the stylesheets that each chunk adds to a page, in order. A lazy chunk does not add those that are there on
 * every way to it, so the order in which it imports them is no reason to keep them apart.
 */
function addedStyles(chunks: Map<string, Chunk>, entries: string[]): string[][] {
  const present = new Map(entries.map((name) => [name, new Set<string>()]))
  const pending = new Set(entries)
  // A set's iterator also visits the items that are added meanwhile. The sets in `present` only shrink, so this ends.
  for (const name of pending) {
    pending.delete(name)
    const loaded = new Set([...(present.get(name) ?? []), ...(chunks.get(name)?.styles ?? [])])
    for (const target of withImports(chunks, name).flatMap((other) => chunks.get(other)?.lazyImports ?? [])) {
      const before = present.get(target)
      const common = before ? new Set([...before].filter((id) => loaded.has(id))) : loaded
      if (common.size !== before?.size) pending.add(target)
      present.set(target, common)
    }
  }
  return [...chunks.values()].map(({ name, styles }) => styles.filter((id) => !present.get(name)?.has(id)))
}
