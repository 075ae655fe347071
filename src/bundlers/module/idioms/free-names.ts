import type { ESTree } from 'rolldown/utils'
import { children } from '../../../base/ast.ts'
import { mayExit } from '../../script/node-uses.ts'
import { declarations } from '../../script/scope.ts'
import { bodiesOf, holderOf, isFunction, type Scope, scopeOf } from '../../script/values.ts'
import { unwrap } from './syntax.ts'

type Node = ESTree.Node

/** A node with its ancestors. Parentheses and TypeScript's casts are not among them. */
export interface NodePath<Type extends Node = Node> {
  node: Type
  parent?: NodePath
}

export type FreeName = NodePath<Extract<Node, { type: 'Identifier' }>>

const ONLY_TYPES = /^TS(TypeAnnotation|TypeAliasDeclaration|InterfaceDeclaration|DeclareFunction|TypeParameter)/
const NO_REFERENCES = /^(ImportDeclaration|ExportSpecifier|ExportAllDeclaration|MetaProperty)$/

/** Lists the references to variables that a file does not declare, in source order. */
export function freeNames(program: ESTree.Program, names: RegExp): FreeName[] {
  const found: FreeName[] = []
  // Iterative, because generated code can chain thousands of operators.
  const pending: (NodePath & { scope?: Scope })[] = [{ node: program }]
  for (let path = pending.pop(); path; path = pending.pop()) {
    const { node, parent, scope: outer } = path
    if (isAmbient(node) || ONLY_TYPES.test(node.type) || NO_REFERENCES.test(node.type)) continue
    if (node.type === 'Identifier' && names.test(node.name) && !holderOf(node.name, outer)) found.push({ node, parent })
    const scope = isFunction(node) ? bodiesOf({ node, scope: outer })[0]?.scope : scopeWithin(node, outer)
    for (const child of children(node, true).reverse()) pending.push({ node: unwrap(child), parent: path, scope })
  }
  return found
}

/** The scope of the children of a node that is no function. */
export function scopeWithin(node: Node, outer?: Scope): Scope | undefined {
  if (node.type !== 'Program' && node.type !== 'SwitchStatement') return scopeOf(node, outer)
  const body: Node[] = node.type === 'Program' ? node.body : node.cases.flatMap(({ consequent }) => consequent)
  const statements = body.map((statement) => ('declaration' in statement && statement.declaration) || statement)
  const imported = body.flatMap((statement) => (statement.type === 'ImportDeclaration' ? statement.specifiers : []))
  const declared = [...declarations(statements.filter((one) => !isAmbient(one))), ...imported.map(({ local }) => local)]
  return { names: new Map(declared.map(({ name }) => [name, undefined])), outer }
}

/** TypeScript's `declare` makes no variable. */
function isAmbient(node: Node): boolean {
  return 'declare' in node && node.declare === true
}

/** A path and those around it, from the inside out. */
export function lineage(path: NodePath): NodePath[] {
  const paths: NodePath[] = []
  for (let next: NodePath | undefined = path; next; next = next.parent) paths.push(next)
  return paths
}

/** The call whose callee is this node, if any. */
export function callOf({ node, parent }: NodePath): NodePath<ESTree.CallExpression> | undefined {
  const isCallee = parent?.node.type === 'CallExpression' && unwrap(parent.node.callee) === node
  return isCallee ? (parent as NodePath<ESTree.CallExpression>) : undefined
}

/** The member expression whose object is this node, if any. */
export function memberOf({ node, parent }: NodePath): NodePath<ESTree.MemberExpression> | undefined {
  const isObject = parent?.node.type === 'MemberExpression' && unwrap(parent.node.object) === node
  return isObject ? (parent as NodePath<ESTree.MemberExpression>) : undefined
}

/** Whether the code catches what this node throws. */
export function isCaught(path: NodePath): boolean {
  return lineage(path).some(
    ({ node, parent }) => parent?.node.type === 'TryStatement' && parent.node.block === node && parent.node.handler,
  )
}

/** Whether a condition decides if this node runs, as a branch or an earlier `return` does. */
export function isConditional(path: NodePath): boolean {
  return lineage(path).some(({ node, parent }) => {
    const around = parent?.node
    if (around?.type === 'IfStatement' || around?.type === 'ConditionalExpression') return unwrap(around.test) !== node
    if (around?.type === 'LogicalExpression') return unwrap(around.right) === node
    if (around?.type === 'BlockStatement') return around.body.some((other) => other.end <= node.start && mayExit(other))
    return around?.type === 'SwitchCase'
  })
}

export function isInFunction(path: NodePath): boolean {
  return lineage(path).some(({ node }) => isFunction(node) || node.type === 'ClassBody')
}
