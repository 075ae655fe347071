import type { ESTree } from 'rolldown/utils'
import { keyOf } from '../../script/values.ts'

type Node = ESTree.Node

/** Looks through parentheses and TypeScript's casts, as in `(import.meta as any).env`. */
export function unwrap(node: Node): Node {
  const isWrapper =
    node.type === 'ParenthesizedExpression' ||
    node.type === 'TSAsExpression' ||
    node.type === 'TSSatisfiesExpression' ||
    node.type === 'TSNonNullExpression'
  return isWrapper ? unwrap(node.expression) : node
}

export function hasModuleSyntax({ body }: ESTree.Program): boolean {
  return body.some(({ type }) => /^(Import|Export)/.test(type))
}

/** Spells out a chain such as `import.meta.env.DEV`. It is empty for any other expression. */
export function dottedName(wrapped: Node | undefined): string {
  const names: (string | undefined)[] = []
  let node = wrapped && unwrap(wrapped)
  for (; node?.type === 'MemberExpression' && names.length < 3; node = unwrap(node.object))
    names.unshift(keyOf(node.property, node.computed))
  if (node?.type === 'MetaProperty') names.unshift(`${node.meta.name}.${node.property.name}`)
  else names.unshift(node?.type === 'Identifier' ? node.name : undefined)
  return names.includes(undefined) ? '' : names.join('.')
}

/** Returns the literal parts of a string expression. There is a computed part between each pair of them. */
export function textsOf(wrapped: Node | undefined): string[] {
  const node = wrapped && unwrap(wrapped)
  if (node?.type === 'Literal' && typeof node.value === 'string') return [node.value]
  if (node?.type === 'TemplateLiteral') return node.quasis.map(({ value }) => value.cooked ?? '')
  if (node?.type === 'BinaryExpression' && node.operator === '+') return concatenated([node.left, node.right])
  // Compilers turn a template literal into this for old browsers.
  if (
    node?.type === 'CallExpression' &&
    node.callee.type === 'MemberExpression' &&
    keyOf(node.callee.property, node.callee.computed) === 'concat'
  )
    return concatenated([node.callee.object, ...node.arguments])
  return ['', '']
}

function concatenated(parts: Node[]): string[] {
  return parts
    .map(textsOf)
    .reduce((left, [first = '', ...rest]) => [...left.slice(0, -1), left.at(-1) + first, ...rest])
}

/** The value of a literal, or of a list or an object of literals. Returns undefined if any part of it is computed. */
export function literalValue(wrapped: Node | null | undefined): unknown {
  const node = wrapped && unwrap(wrapped)
  if (node?.type === 'Literal') return node.value
  if (node?.type === 'TemplateLiteral') return node.expressions.length === 0 ? textsOf(node)[0] : undefined
  if (node?.type === 'ArrayExpression') {
    const items = node.elements.map(literalValue)
    return items.includes(undefined) ? undefined : items
  }
  if (node?.type !== 'ObjectExpression') return undefined
  const entries = node.properties.map((entry) => {
    if (entry.type !== 'Property' || entry.computed) return [undefined]
    return [keyOf(entry.key, false), literalValue(entry.value)]
  })
  return entries.flat().includes(undefined) ? undefined : Object.fromEntries(entries)
}
