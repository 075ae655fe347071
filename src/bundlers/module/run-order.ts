export interface Edges {
  importedIds: string[]
  dynamicallyImportedIds: string[]
}

/** Returns the modules in execution order, each mapped to the module that first imports it. */
export function walk(starts: string[], modules: Map<string, Edges>, lazyToo: boolean): Map<string, string | undefined> {
  const order = new Map<string, string | undefined>()
  const seen = new Set<string>()
  // Iterative, because a long chain of imports could overflow the call stack.
  const stack = starts.toReversed().map((id) => ({ id, via: undefined as string | undefined, opened: false }))
  const later: typeof stack = []
  for (let top = stack.pop(); top; top = stack.pop() ?? later.shift()) {
    const { id, via, opened } = top
    if (opened) order.set(id, via)
    if (seen.has(id)) continue
    seen.add(id)
    const step = (next: string): (typeof stack)[number] => ({ id: next, via: id, opened: false })
    const { importedIds = [], dynamicallyImportedIds = [] } = modules.get(id) ?? {}
    stack.push({ id, via, opened: true }, ...importedIds.toReversed().map(step))
    if (lazyToo) later.push(...dynamicallyImportedIds.map(step))
  }
  return order
}
