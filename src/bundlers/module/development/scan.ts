import type { ESTree } from 'rolldown/utils'
import { children } from '../../../base/ast.ts'
import type { Span } from '../../../base/text-edits.ts'
import { bindings, declarations } from '../../script/scope.ts'
import { isFunction, keyOf } from '../../script/values.ts'
import type { Binding } from './model.ts'

type Node = ESTree.Node

/** An `import` or an `export … from`. */
export interface Statement extends Span {
  specifier: string
  attributes: string
  bindings: Binding[]
  exportsAll: boolean
}

export interface Scanned {
  statements: Statement[]
  lazyImports: (Span & { specifier: string })[]
  /** The names that it exports from its own variables. */
  exports: string[]
  hasTopLevelAwait: boolean
}

/** Finds all that ties the code of a module to others. */
export function scanModule(program: ESTree.Program, code: string): Scanned {
  const statements = program.body.flatMap((node) => statementOf(node, code) ?? [])
  const imported = new Map(statements.flatMap(({ bindings }) => bindings.map((binding) => [binding.local, binding])))
  const exports: string[] = []
  for (const [local, exported] of program.body.flatMap(exportsOf))
    (imported.get(local)?.exportedAs ?? exports).push(exported)
  return { statements, exports, ...scanCode(program, imported) }
}

function nameOf(node: Node): string {
  return keyOf(node, false) ?? ''
}

function statementOf(node: Node, code: string): Statement | undefined {
  if (!('source' in node) || !node.source || node.type === 'ImportExpression' || node.type === 'TSImportType')
    return undefined
  const { start, end, source } = node
  const binding = (imported: string, local: string, exportedAs: string[] = []): Binding => ({
    imported,
    local,
    references: [],
    exportedAs,
  })
  // `export … from` has no variable, so it gets one that no other can have.
  const reexport = (imported: string, exported: Node): Binding =>
    binding(imported, `__reexport${exported.start}`, [nameOf(exported)])
  const bindingOf = (part: ESTree.ImportDeclarationSpecifier | ESTree.ExportSpecifier): Binding => {
    if (part.type === 'ExportSpecifier') return reexport(nameOf(part.local), part.exported)
    if (part.type === 'ImportSpecifier') return binding(nameOf(part.imported), part.local.name)
    return binding(part.type === 'ImportDefaultSpecifier' ? 'default' : '*', part.local.name)
  }
  const isStar = node.type === 'ExportAllDeclaration'
  return {
    start,
    end,
    specifier: source.value,
    attributes: code.slice(source.end, end).replace(/;$/, ''),
    bindings: isStar ? (node.exported ? [reexport('*', node.exported)] : []) : node.specifiers.map(bindingOf),
    exportsAll: isStar && !node.exported,
  }
}

function exportsOf(node: Node): [local: string, exported: string][] {
  if (node.type === 'ExportDefaultDeclaration') return [['', 'default']]
  if (node.type !== 'ExportNamedDeclaration' || node.source) return []
  if (node.declaration) return declarations([node.declaration]).map(({ name }) => [name, name])
  return node.specifiers.map(({ local, exported }) => [nameOf(local), nameOf(exported)])
}

/** Also adds the references to each of the `imported` variables. */
function scanCode(
  program: ESTree.Program,
  imported: Map<string, Binding>,
): Pick<Scanned, 'lazyImports' | 'hasTopLevelAwait'> {
  const lazyImports: Scanned['lazyImports'] = []
  let hasTopLevelAwait = false
  // Iterative, because generated code can chain thousands of operators.
  const pending = [{ node: program as Node, parent: program as Node, shadowed: [] as string[], isTopLevel: true }]
  for (let place = pending.pop(); place; place = pending.pop()) {
    const { node, parent } = place
    if (node.type === 'Identifier' && !place.shadowed.includes(node.name)) {
      const isShorthand = parent.type === 'Property' && parent.shorthand
      const member =
        parent.type === 'MemberExpression' && parent.object === node
          ? keyOf(parent.property, parent.computed)
          : undefined
      imported.get(node.name)?.references.push({ start: node.start, end: node.end, isShorthand, member })
    } else if (node.type === 'ImportExpression' && node.source.type === 'Literal')
      lazyImports.push({ start: node.start, end: node.end, specifier: String(node.source.value) })
    hasTopLevelAwait ||= place.isTopLevel && awaits(node)
    if (/^(Import\w*Specifier|ExportSpecifier|ExportAllDeclaration|MetaProperty)$/.test(node.type)) continue

    const own = declaredBy(node).filter((name) => imported.has(name))
    const shadowed = own.length > 0 ? [...place.shadowed, ...own] : place.shadowed
    const isTopLevel = place.isTopLevel && !isFunction(node)
    for (const child of children(node, true).reverse())
      pending.push({ node: child, parent: node, shadowed, isTopLevel })
  }
  return { lazyImports, hasTopLevelAwait }
}

function awaits(node: Node): boolean {
  if (node.type === 'ForOfStatement') return node.await
  return node.type === 'AwaitExpression' || (node.type === 'VariableDeclaration' && node.kind === 'await using')
}

/** The variables of the scope that a node opens. */
function declaredBy(node: Node): string[] {
  const inPatterns = (patterns: (Node | null)[]): string[] =>
    patterns.flatMap((pattern) => (pattern ? bindings(pattern) : [])).map(({ name }) => name)
  const inStatements = (statements: Node[]): string[] => declarations(statements, true).map(({ name }) => name)
  switch (node.type) {
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return inPatterns([node.id, ...node.params])
    case 'ClassExpression':
      return inPatterns([node.id])
    case 'CatchClause':
      return inPatterns([node.param])
    case 'BlockStatement':
    case 'StaticBlock':
      return inStatements(node.body)
    case 'SwitchStatement':
      return inStatements(node.cases.flatMap(({ consequent }) => consequent))
    case 'ForStatement':
      return inStatements(node.init ? [node.init] : [])
    case 'ForInStatement':
    case 'ForOfStatement':
      return inStatements([node.left])
    default:
      return []
  }
}
