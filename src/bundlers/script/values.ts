import type { ESTree } from 'rolldown/utils'
import { children } from '../../base/ast.ts'
import { bindings, declarations } from './scope.ts'

type Node = ESTree.Node

/** Maps local names and paths such as `app.init` to their values, where known. `outer` is the enclosing scope. */
export interface Scope {
  names: Map<string, Value | undefined>
  outer?: Scope
}

/** An expression, and the scope in which it was written. */
export interface Value {
  node: Node
  scope?: Scope
}

/** Splits `a.b.c` into its names. Returns an empty array for any other kind of expression. */
export function pathOf(node: Node): string[] {
  const path: string[] = []
  let head = node
  for (; head.type === 'MemberExpression'; head = head.object) {
    const name = keyOf(head.property, head.computed)
    if (name === undefined) return []
    path.push(name)
  }
  if (head.type !== 'Identifier' && head.type !== 'ThisExpression') return []
  return [head.type === 'Identifier' ? head.name : 'this', ...path.reverse()]
}

export function keyOf(key: Node | undefined, computed: boolean): string | undefined {
  if (key?.type === 'Literal') return String(key.value)
  return key?.type === 'Identifier' && !computed ? key.name : undefined
}

/** Lists the functions and classes that the statements declare or assign, including methods of object literals. */
export function callables(statements: Node[]): [path: string[], node: Node][] {
  const named = (path: string[], value: Node | null): [string[], Node][] => {
    if (!value || path.length === 0) return []
    if (isFunction(value) || value.type.startsWith('Class')) return [[path, value]]
    // `var App = App || { … }`
    if (value.type === 'LogicalExpression') return named(path, value.right)
    if (value.type !== 'ObjectExpression') return []
    return value.properties.flatMap((property) => {
      if (property.type !== 'Property') return []
      return named([...path, keyOf(property.key, property.computed) ?? ''], property.value)
    })
  }
  return statements.flatMap((node) => {
    if (node.type === 'FunctionDeclaration' || node.type === 'ClassDeclaration')
      return named([node.id?.name ?? ''], node)
    if (node.type === 'VariableDeclaration') return node.declarations.flatMap(({ id, init }) => named(pathOf(id), init))
    if (node.type !== 'ExpressionStatement' || node.expression.type !== 'AssignmentExpression') return []
    return named(pathOf(node.expression.left), node.expression.right)
  })
}

/** Returns the nodes that run when a function is called or a class is constructed. */
export function bodiesOf({ node: called, scope: outer }: Value, given: Value[] = []): Value[] {
  if (isFunction(called)) {
    const own = called.type === 'FunctionExpression' && called.id ? [called.id] : []
    const scope = within(outer, [...called.params, ...own].flatMap(bindings))
    for (const [index, param] of called.params.entries()) {
      if (param.type === 'Identifier') scope.names.set(param.name, given[index])
    }
    return [...called.params, ...(called.body ? [called.body] : [])].map((node) => ({ node, scope }))
  }
  if (called.type !== 'ClassDeclaration' && called.type !== 'ClassExpression') return []
  return called.body.body.flatMap((member) => {
    if (member.type === 'MethodDefinition' && member.kind === 'constructor') {
      return bodiesOf({ node: member.value, scope: outer }, given)
    }
    return member.type === 'PropertyDefinition' && member.value ? [{ node: member.value, scope: outer }] : []
  })
}

/** The scope of a node's children. */
export function scopeOf(node: Node, outer?: Scope): Scope | undefined {
  if (node.type === 'CatchClause' && node.param) return within(outer, bindings(node.param))
  if (node.type.startsWith('For')) return within(outer, declarations(children(node).slice(0, 1)))
  if (node.type !== 'BlockStatement') return outer
  const scope = within(outer, declarations(node.body))
  for (const [path, value] of callables(node.body)) {
    if (scope.names.has(path[0] ?? '')) scope.names.set(path.join('.'), { node: value, scope })
  }
  return scope
}

function within(outer: Scope | undefined, declared: { name: string }[]): Scope {
  return { names: new Map(declared.map(({ name }) => [name, undefined])), outer }
}

export function holderOf(name: string, scope?: Scope): Scope | undefined {
  let holder = scope
  while (holder && !holder.names.has(name)) holder = holder.outer
  return holder
}

export function isFunction(node: Node): node is ESTree.Function | ESTree.ArrowFunctionExpression {
  return node.type === 'FunctionDeclaration' || node.type.endsWith('FunctionExpression')
}
