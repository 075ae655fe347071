import type { ESTree } from 'rolldown/utils'
import { children } from '../../base/ast.ts'
import { holdsStatements } from './scope.ts'
import { bodiesOf, holderOf, isFunction, keyOf, type Scope, scopeOf, type Value } from './values.ts'

type Node = ESTree.Node

export const NODE_GLOBALS = ['module', 'exports', 'require', 'process', 'global']

/** A quick test for whether `nodeUses` could find anything. */
export const MENTIONS_NODE = /(?<![\w$.])(module\s*[.[&)]|exports\b|require\s*\(|process\s*[.[]|global\s*[.[),])/

/** The offset of a use, by the name that it uses. */
type Uses = Map<string, number>

/**
 * The globals of Node that a script uses on every path as it loads, so that it must throw in a browser. Any condition
 * counts as a guard, as UMD's does, unless both of its branches have such a use.
 */
export function nodeUses(program: ESTree.Program): Uses {
  return certainUses([{ node: program }], new Set(), (node, scope) =>
    node.type === 'Identifier' && NODE_GLOBALS.includes(node.name) && !holderOf(node.name, scope)
      ? node.name
      : undefined,
  )
}

/** The modules that a script requires on every path as it loads. */
export function certainRequires(program: ESTree.Program): Uses {
  return certainUses([{ node: program }], new Set(), (node) => {
    const isRequire =
      node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'require'
    return isRequire ? keyOf(node.arguments[0], true) : undefined
  })
}

/** The variables that a script or module reads on every path as it loads. */
export function certainReads(program: ESTree.Program): Uses {
  const statements = program.body.filter(
    (node) => node.type !== 'ImportDeclaration' && (node.type !== 'ExportNamedDeclaration' || node.declaration),
  )
  const body = { ...program, body: statements }
  return certainUses([{ node: body }], new Set(), (node) => (node.type === 'Identifier' ? node.name : undefined))
}

/** `nameOf` says what a node uses, if anything. */
function certainUses(
  roots: Value[],
  entered: Set<Node>,
  nameOf: (node: Node, scope?: Scope) => string | undefined,
): Uses {
  const uses: Uses = new Map()
  const use = (name: string, offset: number): void => void uses.set(name, Math.min(offset, uses.get(name) ?? offset))
  // Iterative, because generated code can chain thousands of operators.
  const pending = [...roots]
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node } = next
    if (isFunction(node) || node.type === 'ClassBody' || isAmd(node)) continue
    const scope = scopeOf(node, next.scope)
    const used = nameOf(node, scope)
    if (used) use(used, node.start)
    if ((node.type === 'IfStatement' || node.type === 'ConditionalExpression') && node.alternate) {
      const taken = certainUses([{ node: node.consequent, scope }], entered, nameOf)
      const other = taken.size > 0 ? certainUses([{ node: node.alternate, scope }], entered, nameOf) : taken
      if (other.size > 0) for (const [name, offset] of taken) if (other.has(name)) use(name, offset)
    }
    const called = node.type === 'CallExpression' || node.type === 'NewExpression' ? calledBy(node, scope) : undefined
    if (called && !entered.has(called.node)) {
      entered.add(called.node)
      pending.push(...bodiesOf(called).slice(-1))
    }
    for (const child of alwaysRun(node)) pending.push({ node: child, scope })
  }
  return uses
}

/** The children that are evaluated whenever the node is. */
function alwaysRun(node: Node): Node[] {
  switch (node.type) {
    case 'IfStatement':
    case 'ConditionalExpression':
    case 'WhileStatement':
      return [node.test]
    case 'LogicalExpression':
      return [node.left]
    case 'SwitchStatement':
      return [node.discriminant]
    case 'ForStatement':
      return node.init ? [node.init] : []
    case 'ForInStatement':
    case 'ForOfStatement':
      return [node.right]
    case 'TryStatement':
      return node.handler ? [] : [node.block]
    case 'WithStatement':
      return [node.object]
    case 'VariableDeclarator':
      return node.init ? [node.init] : []
    case 'UnaryExpression':
      return node.operator === 'typeof' && node.argument.type === 'Identifier' ? [] : [node.argument]
    case 'AssignmentExpression':
      return node.operator === '=' && node.left.type === 'Identifier' ? [node.right] : [node.left, node.right]
    case 'Program':
    case 'BlockStatement': {
      const exit = node.body.findIndex(mayExit)
      return exit < 0 ? node.body : node.body.slice(0, exit + 1)
    }
    default:
      return children(node, true)
  }
}

/** Whether the statements after this one may be skipped. */
export function mayExit(statement: Node): boolean {
  const pending = [statement]
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (/^(Return|Throw|Break|Continue)Statement$/.test(node.type)) return true
    if (holdsStatements(node)) for (const child of children(node)) pending.push(child)
  }
  return false
}

/** The function that a call runs, if it is written in place or is a local one. */
function calledBy({ callee }: ESTree.CallExpression | ESTree.NewExpression, scope?: Scope): Value | undefined {
  const isCall =
    callee.type === 'MemberExpression' && /^(call|apply)$/.test(keyOf(callee.property, callee.computed) ?? '')
  const node = isCall ? callee.object : callee
  const value = node.type === 'Identifier' ? holderOf(node.name, scope)?.names.get(node.name) : { node, scope }
  return value && isFunction(value.node) && !value.node.generator ? value : undefined
}

/** `require(['a'], …)` and `require.config(…)` are for an AMD loader, which the page may get from anywhere. */
function isAmd(node: Node): boolean {
  const isRequire = (inner: Node): boolean => inner.type === 'Identifier' && inner.name === 'require'
  if (node.type === 'MemberExpression')
    return isRequire(node.object) && keyOf(node.property, node.computed) === 'config'
  return (
    node.type === 'CallExpression' &&
    isRequire(node.callee) &&
    /^(Array|Object)Expression$/.test(node.arguments[0]?.type ?? '')
  )
}

/** Skips the comments and the empty statements at the top of a script. */
export function withoutHeader(text: string): string {
  return text.slice(/^(?:[\s;]+|\/\/.*|\/\*[\s\S]*?\*\/){0,200}/.exec(text)?.[0].length)
}

/** Whether a script opens with the wrapper of UMD. Most large libraries do, and this spares them the parser. */
export function startsAsUmd(text: string): boolean {
  return /^[(!]\s*\(?function\b[\s\S]{0,500}?\btypeof (exports|module|define)\b/.test(withoutHeader(text).slice(0, 600))
}

/** Whether `nodeUses` needs the insides of a script. A large one that tests for Node is trusted. */
export function mayNeedNode(text: string): boolean {
  const isTrusted = text.length > 20_000 && /\btypeof (exports|module|define)\b/.test(text)
  return !isTrusted && MENTIONS_NODE.test(text)
}

/** The packages that a UMD wrapper requires in Node. In a browser it expects earlier scripts to have loaded them. */
export function umdRequires(text: string): string[] {
  if (!startsAsUmd(text)) return []
  const start = text.search(/\btypeof (exports|module|define)\b/)
  const requires = text.slice(start, start + 800).matchAll(/\brequire\(\s*["']((?:@[\w.-]+\/)?\w[\w.-]*)/g)
  return [...requires].flatMap(([, name]) => name ?? [])
}
