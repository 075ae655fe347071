// Rolldown's `Visitor` is not used: it retains every callback for the life of the process, and with it the whole build.

import type { ESTree } from 'rolldown/utils'

type Node = ESTree.Node

/** A callback for each type of node that is of interest. */
export type Visitor = { [Type in Node['type']]?: (node: Extract<Node, { type: Type }>) => void }

/** With `valuesOnly`, skips identifiers that are not variable references, such as the `b` in `a.b`. */
export function children(node: Node, valuesOnly = false): Node[] {
  const fields = node as unknown as Record<string, unknown>
  const found: Node[] = []
  for (const key in fields) {
    const value = fields[key]
    if (typeof value !== 'object' || value === null) continue
    if (valuesOnly && (key === 'label' || ((key === 'property' || key === 'key') && !fields.computed))) continue
    for (const child of Array.isArray(value) ? value : [value]) if (child?.type) found.push(child as Node)
  }
  return found
}

/** Lists all nodes of a tree in source order, each parent before its children. */
export function nodesOf(root: Node): Node[] {
  const nodes: Node[] = []
  // Iterative, because generated code can chain thousands of operators and overflow the call stack.
  const pending = [root]
  for (let node = pending.pop(); node; node = pending.pop()) {
    nodes.push(node)
    for (const child of children(node).reverse()) pending.push(child)
  }
  return nodes
}

export function visit(nodes: Node[], visitor: Visitor): void {
  for (const node of nodes) (visitor[node.type] as ((node: Node) => void) | undefined)?.(node)
}
