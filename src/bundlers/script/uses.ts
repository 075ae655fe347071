import type { ESTree } from 'rolldown/utils'
import { children } from '../../base/ast.ts'
import { bodiesOf, callables, holderOf, isFunction, keyOf, pathOf, type Scope, scopeOf, type Value } from './values.ts'

type Node = ESTree.Node

/**
 * A use of a global. `property` is `window.x`. `probe` is a test that distinguishes an undeclared name from an
 * undefined one. For a `call`, the name may be a path, such as `App.init`.
 */
export interface Use {
  name: string
  how: 'name' | 'call' | 'property' | 'probe'
  offset: number
}

const GLOBAL_OBJECTS = new Set(['window', 'self', 'globalThis'])
// Methods that call their callback synchronously. Other callbacks may run at any time, so they are ignored.
const EAGER = /^(each|forEach|map|flatMap|filter|find|findIndex|some|every|reduce|sort|replace)$/

/** The globals that a program uses while it loads, and those that each of its global functions uses when called. */
export function globalUses(program: ESTree.Program): { loading: Use[]; whenCalled: [string, Use[]][] } {
  return {
    loading: usesOf([{ node: program }], true),
    whenCalled: callables(program.body).map(([path, node]) => [
      path.slice(isGlobalObject(path[0], undefined, true) ? 1 : 0).join('.'),
      usesOf(bodiesOf({ node }), false),
    ]),
  }
}

function usesOf(roots: Value[], thisIsGlobal: boolean): Use[] {
  const uses = new Map<string, Use>()
  const entered = new Set<Node>()
  // Iterative, because generated code can chain thousands of operators and overflow the call stack.
  const pending = roots.map((root) => ({ ...root, inTry: false }))
  const use = (name: string | undefined, how: Use['how'], offset: number): void => {
    const key = `${how} ${name}`
    if (name && offset < (uses.get(key)?.offset ?? Infinity)) uses.set(key, { name, how, offset })
  }
  const isWindow = (node: Node | undefined, scope?: Scope): boolean => isGlobalObject(nameOf(node), scope, thisIsGlobal)

  const run = ({ node, scope }: Value, given: Value[], inTry: boolean): void => {
    const path = pathOf(node)
    if (path[0] === undefined) {
      if (!entered.has(node)) for (const body of bodiesOf({ node, scope }, given)) pending.push({ ...body, inTry })
      entered.add(node)
    } else if (isGlobalObject(path[0], scope, thisIsGlobal)) use(path.slice(1).join('.'), 'call', node.start)
    else {
      const holder = holderOf(path[0], scope)
      const value = holder?.names.get(path.join('.'))
      if (value) run(value, given, inTry)
      else if (!holder) use(path.join('.'), 'call', node.start)
    }
  }
  const call = (node: ESTree.CallExpression | ESTree.NewExpression, scope: Scope | undefined, inTry: boolean): void => {
    const given = node.arguments.map((argument) => ({ node: argument, scope }))
    const { callee } = node
    const object = callee.type === 'MemberExpression' ? callee.object : callee
    const method = (callee.type === 'MemberExpression' && keyOf(callee.property, callee.computed)) || ''
    if (method === 'call' || method === 'apply')
      run({ node: object, scope }, method === 'call' ? given.slice(1) : [], inTry)
    else run({ node: callee, scope }, given, inTry)
    if (EAGER.test(method)) for (const argument of given) run(argument, [], inTry)
    if (method === 'hasOwnProperty' && isWindow(object, scope)) use(keyOf(node.arguments[0], true), 'probe', node.start)
  }

  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, inTry } = next
    if (isFunction(node) || (node.type === 'PropertyDefinition' && !node.static)) continue
    const scope = scopeOf(node, next.scope)
    if (node.type === 'Identifier' && !holderOf(node.name, scope)) use(node.name, inTry ? 'probe' : 'name', node.start)
    if (node.type === 'MemberExpression' && isWindow(node.object, scope)) {
      use(keyOf(node.property, node.computed), 'property', node.start)
    }
    if (node.type === 'BinaryExpression' && node.operator === 'in' && isWindow(node.right, scope)) {
      use(keyOf(node.left, true), 'probe', node.start)
    }
    if (node.type === 'CallExpression' || node.type === 'NewExpression') call(node, scope, inTry)
    const isTypeof =
      node.type === 'UnaryExpression' && node.operator === 'typeof' && node.argument.type === 'Identifier'
    for (const child of children(node, true)) {
      const caught = inTry || (node.type === 'TryStatement' && child === node.block)
      pending.push({ node: child, scope, inTry: caught && !isTypeof })
    }
  }
  return [...uses.values()].sort((a, b) => a.offset - b.offset)
}

function nameOf(node: Node | undefined): string | undefined {
  return node?.type === 'ThisExpression' ? 'this' : node?.type === 'Identifier' ? node.name : undefined
}

/** Also recognises aliases, such as `root` in `(function (root) { … })(this)`. */
function isGlobalObject(name: string | undefined, scope: Scope | undefined, thisIsGlobal: boolean): boolean {
  if (name === undefined) return false
  if (name === 'this') return thisIsGlobal
  const value = holderOf(name, scope)?.names.get(name)
  return GLOBAL_OBJECTS.has(name) || isGlobalObject(nameOf(value?.node), value?.scope, thisIsGlobal)
}
