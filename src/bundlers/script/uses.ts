import type { ESTree } from 'rolldown/utils'
import { bindings, children, declarations } from './scope.ts'

type Node = ESTree.Node

/** A mention of a global. `property` is `window.x`; `probe` tells an undeclared name from an undefined one. */
export interface Use {
  name: string
  how: 'name' | 'call' | 'property' | 'probe'
  offset: number
}

/** Local names, innermost first, each with the function or class that it is known to hold. */
interface Scope {
  names: Map<string, Node | undefined>
  outer?: Scope
}

const GLOBAL_OBJECTS = new Set(['window', 'self', 'globalThis'])
// Methods that run their callback before they return. Any other callback may run at any time, so it does not count.
const EAGER = /^(each|forEach|map|flatMap|filter|find|findIndex|some|every|reduce|sort|replace)$/

/** The globals that a program uses while it loads, and those that each of its global functions uses when called. */
export function globalUses(program: ESTree.Program): { loading: Use[]; whenCalled: [string, Use[]][] } {
  return {
    loading: usesOf(program),
    whenCalled: [...callables(program.body)].map(([name, node]) => [name, usesOf(node)]),
  }
}

function usesOf(root: Node): Use[] {
  const uses = new Map<string, Use>()
  const entered = new Set<Node>()
  // The stack is explicit because generated code can be a chain of thousands of operators.
  const pending: { node: Node; scope?: Scope; inTry: boolean }[] = []
  const use = (name: string, how: Use['how'], offset: number): void => {
    if (offset < (uses.get(`${how} ${name}`)?.offset ?? Infinity)) uses.set(`${how} ${name}`, { name, how, offset })
  }
  const run = (called: Node | undefined, scope: Scope | undefined, inTry: boolean): void => {
    if (called?.type === 'Identifier') {
      const holder = holderOf(called.name, scope)
      if (holder) run(holder.names.get(called.name), holder, inTry)
      else use(called.name, 'call', called.start)
    } else if (called && !entered.has(called)) {
      entered.add(called)
      for (const [node, inner] of bodiesOf(called, scope)) pending.push({ node, scope: inner, inTry })
    }
  }
  if (root.type === 'Program') pending.push({ node: root, inTry: false })
  else run(root, undefined, false)

  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, inTry } = next
    if (isFunction(node) || (node.type === 'PropertyDefinition' && !node.static)) continue
    const scope = scopeOf(node, next.scope)
    if (node.type === 'Identifier' && !holderOf(node.name, scope)) use(node.name, inTry ? 'probe' : 'name', node.start)
    if (node.type === 'MemberExpression' && isGlobalObject(node.object, root)) {
      const name = node.computed ? textOf(node.property) : node.property.name
      if (name) use(name, 'property', node.start)
    }
    if (node.type === 'BinaryExpression' && node.operator === 'in' && isGlobalObject(node.right, root)) {
      const name = textOf(node.left)
      if (name) use(name, 'probe', node.start)
    }
    if (node.type === 'CallExpression' || node.type === 'NewExpression') {
      const { callee } = node
      const method = callee.type === 'MemberExpression' && !callee.computed ? callee.property.name : ''
      run(callee.type === 'MemberExpression' && /^(call|apply)$/.test(method) ? callee.object : callee, scope, inTry)
      if (EAGER.test(method)) for (const argument of node.arguments) run(argument, scope, inTry)
    }
    const isTypeof =
      node.type === 'UnaryExpression' && node.operator === 'typeof' && node.argument.type === 'Identifier'
    for (const child of children(node, true)) {
      pending.push({
        node: child,
        scope,
        inTry: !isTypeof && (inTry || (node.type === 'TryStatement' && child === node.block)),
      })
    }
  }
  return [...uses.values()].sort((a, b) => a.offset - b.offset)
}

/** The functions and classes that statements give names to. */
function callables(statements: Node[]): Map<string, Node> {
  const found = new Map<string, Node>()
  for (const node of statements) {
    if ((node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration') && node.id)
      found.set(node.id.name, node)
    if (node.type !== 'VariableDeclaration') continue
    for (const { id, init } of node.declarations) {
      if (id.type === 'Identifier' && init && (isFunction(init) || init.type === 'ClassExpression'))
        found.set(id.name, init)
    }
  }
  return found
}

/** What runs when a function is called, or a class constructed. */
function bodiesOf(called: Node, outer?: Scope): [Node, Scope | undefined][] {
  if (isFunction(called)) {
    const own = called.type === 'FunctionExpression' && called.id ? [called.id] : []
    const scope = within(outer, [...called.params, ...own].flatMap(bindings))
    return [...called.params, ...(called.body ? [called.body] : [])].map((node) => [node, scope])
  }
  if (called.type !== 'ClassDeclaration' && called.type !== 'ClassExpression') return []
  return called.body.body.flatMap((member) => {
    if (member.type === 'MethodDefinition' && member.kind === 'constructor') return bodiesOf(member.value, outer)
    return member.type === 'PropertyDefinition' && member.value ? [[member.value, outer]] : []
  })
}

function scopeOf(node: Node, outer?: Scope): Scope | undefined {
  if (node.type === 'BlockStatement') return within(outer, declarations(node.body), callables(node.body))
  if (node.type === 'CatchClause' && node.param) return within(outer, bindings(node.param))
  return node.type.startsWith('For') ? within(outer, declarations(children(node).slice(0, 1))) : outer
}

function within(outer: Scope | undefined, declared: { name: string }[], values?: Map<string, Node>): Scope {
  return { names: new Map(declared.map(({ name }) => [name, values?.get(name)])), outer }
}

function holderOf(name: string, scope?: Scope): Scope | undefined {
  let holder = scope
  while (holder && !holder.names.has(name)) holder = holder.outer
  return holder
}

function isGlobalObject(node: Node, root: Node): boolean {
  return node.type === 'ThisExpression'
    ? root.type === 'Program'
    : node.type === 'Identifier' && GLOBAL_OBJECTS.has(node.name)
}

function textOf(node: Node): string | undefined {
  return node.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined
}

function isFunction(node: Node): node is ESTree.Function | ESTree.ArrowFunctionExpression {
  return /^(FunctionDeclaration|FunctionExpression|ArrowFunctionExpression)$/.test(node.type)
}
