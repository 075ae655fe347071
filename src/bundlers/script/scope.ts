import type { ESTree } from 'rolldown/utils'

type Node = ESTree.Node
type FunctionNode = ESTree.Function | ESTree.ArrowFunctionExpression

export interface Declared {
  name: string
  kind: 'var' | 'function' | 'let' | 'const' | 'class'
  offset: number
}

/** The names that statements declare in the scope that holds them: for a program, its globals. */
export function declarations(statements: Node[]): Declared[] {
  const found: Declared[] = []
  const add = (pattern: Node, kind: Declared['kind']): void => {
    for (const { name, start } of bindings(pattern)) found.push({ name, kind, offset: start })
  }
  const visit = (node: Node, direct: boolean): void => {
    if (node.type === 'VariableDeclaration') {
      const kind = node.kind === 'var' || node.kind === 'let' ? node.kind : 'const'
      if (direct || kind === 'var') for (const { id } of node.declarations) add(id, kind)
    } else if (node.type === 'FunctionDeclaration') {
      // In sloppy code a function in a block is also a `var`, assigned when the block runs.
      if (node.id) add(node.id, direct ? 'function' : 'var')
    } else if (node.type === 'ClassDeclaration') {
      if (node.id && direct) add(node.id, 'class')
    } else if (/Statement$|^SwitchCase$|^CatchClause$/.test(node.type) && node.type !== 'ExpressionStatement') {
      for (const child of children(node)) visit(child, false)
    }
  }
  for (const statement of statements) visit(statement, true)
  return found
}

export function bindings(pattern: Node): { name: string; start: number }[] {
  if (pattern.type === 'Identifier') return [pattern]
  if (pattern.type === 'AssignmentPattern') return bindings(pattern.left)
  if (pattern.type === 'Property') return bindings(pattern.value)
  return children(pattern).flatMap(bindings)
}

const GLOBAL_OBJECTS = new Set(['window', 'self', 'globalThis'])

/**
 * The globals that a program reads or writes while it loads, with the first place of each. It follows functions that
 * are called on the spot or by their name; a callback may run at any time, so it does not count.
 */
export function usedWhileLoading(program: ESTree.Program): Map<string, number> {
  const used = new Map<string, number>()
  const named = new Map<string, FunctionNode>()
  for (const node of program.body) if (node.type === 'FunctionDeclaration' && node.id) named.set(node.id.name, node)

  type Locals = ReadonlySet<string>[]
  const pending: [Node, Locals][] = [[program, []]]
  const use = (name: string, offset: number): void => void used.set(name, Math.min(offset, used.get(name) ?? offset))
  const scope = (names: { name: string }[]): Set<string> => new Set(names.map(({ name }) => name))
  const enter = (called: FunctionNode, outer: Locals): void => {
    const own = [...called.params, ...(called.id ? [called.id] : [])].flatMap(bindings)
    if (called.body) pending.push([called.body, [...outer, scope(own)]])
  }

  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node] = next
    let [, locals] = next
    const isLocal = (name: string): boolean => locals.some((names) => names.has(name))
    if (node.type === 'Identifier' && !isLocal(node.name)) use(node.name, node.start)
    if (isFunction(node) || (node.type === 'PropertyDefinition' && !node.static)) continue
    if (node.type === 'BlockStatement') locals = [...locals, scope(declarations(node.body))]
    if (node.type === 'CatchClause' && node.param) locals = [...locals, scope(bindings(node.param))]
    if (node.type.startsWith('For')) locals = [...locals, scope(declarations(children(node).slice(0, 1)))]
    if (node.type === 'MemberExpression' && !node.computed && node.object.type === 'Identifier') {
      if (GLOBAL_OBJECTS.has(node.object.name)) use(node.property.name, node.start)
    }
    if (node.type === 'CallExpression' || node.type === 'NewExpression') {
      // `(function () {}).call(this)` runs it too.
      const callee = node.callee.type === 'MemberExpression' ? node.callee.object : node.callee
      const declared = callee.type === 'Identifier' && !isLocal(callee.name) && named.get(callee.name)
      if (isFunction(callee)) enter(callee, locals)
      else if (declared && named.delete(callee.name)) enter(declared, [])
    }
    for (const child of children(node, true)) pending.push([child, locals])
  }
  return used
}

function isFunction(node: Node): node is FunctionNode {
  return (
    node.type === 'FunctionDeclaration' || node.type === 'FunctionExpression' || node.type === 'ArrowFunctionExpression'
  )
}

/** With `valuesOnly`, leaves out identifiers that are mere labels, such as the `b` of `a.b`. */
function children(node: Node, valuesOnly = false): Node[] {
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
