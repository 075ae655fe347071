import type { ESTree } from 'rolldown/utils'
import { children } from '../../base/ast.ts'
import { bodiesOf, holderOf, isFunction, keyOf, type Scope, scopeOf, type Value } from './values.ts'

type Node = ESTree.Node

const GLOBAL_OBJECTS = new Set(['window', 'self', 'globalThis', 'global'])
const MAX_ALIASES = 8

/** A quick test for whether `assignsGlobal` could find anything. */
export function mayAssign(text: string, name: string): boolean {
  return new RegExp(`\\b${name}["'\\]\\s]*(?:\\?\\?|\\|\\|)?=[^=>]`).test(text)
}

/**
 * Whether a script may give the page this global by an assignment, as a module loader or a shim does. A library that
 * keeps a loader to itself, like Select2 with its `S2.require = require`, does not.
 */
export function assignsGlobal(program: ESTree.Program, name: string): boolean {
  const top: Scope = { names: new Map() }
  const owners: Value[] = []
  const pending: Value[] = [{ node: program, scope: top }]
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node } = next
    const scope = scopeOf(node, next.scope)
    if (node.type === 'VariableDeclarator' && node.id.type === 'Identifier' && node.init)
      (holderOf(node.id.name, scope) ?? top).names.set(node.id.name, { node: node.init, scope })
    if (node.type === 'AssignmentExpression') {
      const { left } = node
      if (left.type === 'Identifier' && left.name === name && !holderOf(name, scope)) return true
      if (left.type === 'MemberExpression' && keyOf(left.property, left.computed) === name)
        owners.push({ node: left.object, scope })
    }
    for (const child of partsOf(node, scope)) pending.push(child)
  }
  // Owners are judged last, when the value of every variable is known.
  return owners.some((owner) => mayBeGlobalObject(owner, MAX_ALIASES))
}

/** A node's children with their scopes. The parameters of a function that is called in place get its arguments. */
function partsOf(node: Node, scope?: Scope): Value[] {
  if (isFunction(node)) {
    const parts = bodiesOf({ node, scope })
    // In a method or a constructor, `this` is some other object.
    parts[0]?.scope?.names.set('this', undefined)
    return parts
  }
  if (node.type === 'CallExpression') {
    const given = node.arguments.map((argument) => ({ node: argument, scope }))
    const { callee } = node
    if (isFunction(callee)) return [...given, ...bodiesOf({ node: callee, scope }, given)]
    if (callee.type === 'MemberExpression' && isFunction(callee.object))
      return [...given, ...bodiesOf({ node: callee.object, scope }, given.slice(1))]
  }
  return children(node).map((child) => ({ node: child, scope }))
}

function mayBeGlobalObject({ node, scope }: Value, aliases: number): boolean {
  const mayBe = (inner: Node): boolean => mayBeGlobalObject({ node: inner, scope }, aliases)
  switch (node.type) {
    case 'ThisExpression':
      return !holderOf('this', scope)
    case 'Identifier': {
      if (GLOBAL_OBJECTS.has(node.name)) return true
      const value = holderOf(node.name, scope)?.names.get(node.name)
      return value ? aliases > 0 && mayBeGlobalObject(value, aliases - 1) : node.name === 'root'
    }
    case 'ConditionalExpression':
      return mayBe(node.consequent) || mayBe(node.alternate)
    case 'LogicalExpression':
      return mayBe(node.left) || mayBe(node.right)
    case 'CallExpression':
      // `(function () { return this })()` and `Function('return this')()`
      return node.arguments.length === 0 && (isFunction(node.callee) || node.callee.type === 'CallExpression')
    default:
      return false
  }
}
