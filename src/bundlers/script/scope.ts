import type { ESTree } from 'rolldown/utils'
import { children } from '../../base/ast.ts'

type Node = ESTree.Node

export interface Declared {
  name: string
  /** A `block function` is declared in a block in sloppy mode. It is also a `var`, assigned when the block runs. */
  kind: 'var' | 'block function' | 'function' | 'let' | 'const' | 'class'
  offset: number
}

/** Returns the names that the statements declare in their enclosing scope. For a program, these are its globals. */
export function declarations(statements: Node[], strict = false): Declared[] {
  const found: Declared[] = []
  const add = (pattern: Node, kind: Declared['kind']): void => {
    for (const { name, start } of bindings(pattern)) found.push({ name, kind, offset: start })
  }
  const visit = (node: Node, direct: boolean): void => {
    if (node.type === 'VariableDeclaration') {
      const kind = node.kind === 'var' || node.kind === 'let' ? node.kind : 'const'
      if (direct || kind === 'var') for (const { id } of node.declarations) add(id, kind)
    } else if (node.type === 'FunctionDeclaration') {
      if (node.id && (direct || !(strict || node.async || node.generator)))
        add(node.id, direct ? 'function' : 'block function')
    } else if (node.type === 'ClassDeclaration') {
      if (node.id && direct) add(node.id, 'class')
    } else if (holdsStatements(node)) {
      for (const child of children(node)) visit(child, direct && node.type === 'LabeledStatement')
    }
  }
  for (const statement of statements) visit(statement, true)
  return found
}

export function isUseStrict(node: Node): boolean {
  return 'directive' in node && node.directive === 'use strict'
}

/** Whether a `var` directly inside this node belongs to the enclosing scope. */
export function holdsStatements({ type }: Node): boolean {
  return /Statement$|^SwitchCase$|^CatchClause$/.test(type) && type !== 'ExpressionStatement'
}

export function bindings(pattern: Node): { name: string; start: number }[] {
  if (pattern.type === 'Identifier') return [pattern]
  if (pattern.type === 'AssignmentPattern') return bindings(pattern.left)
  if (pattern.type === 'Property') return bindings(pattern.value)
  return children(pattern).flatMap(bindings)
}
