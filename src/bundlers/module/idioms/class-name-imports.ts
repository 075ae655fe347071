// A CSS Module gets class names of its own only where an import's value is used. Otherwise it stays global.

import type { ESTree } from 'rolldown/utils'
import { nodesOf, type Visitor, visit } from '../../../base/ast.ts'
import { loadOxc } from '../../../base/rolldown.ts'
import type { Span } from '../../../base/text-edits.ts'
import { asCssModule, isCssModule } from '../ids.ts'
import type { SourceModule } from './source-module.ts'
import { dottedName, textsOf, unwrap } from './syntax.ts'

/** Marks the imports that spell such a file's name. The mark then holds whichever plugin resolves them. */
export function markCssModules(module: SourceModule): void {
  for (const { specifier, start, end } of valueImports(module.visit))
    if (isCssModule(specifier)) module.text.update(start, end, JSON.stringify(asCssModule(specifier)))
}

/** Marks the resolved `id` of an import whose `specifier` does not tell, as with an alias. `code` is the importer's. */
export async function markResolved(id: string, specifier: string, code: () => string): Promise<string> {
  if (!isCssModule(id) || isCssModule(specifier)) return id
  const { parse } = await loadOxc()
  // The bundler strips types and JSX later. Only TypeScript's `<T>value` is no TSX.
  const asTsx = await parse('module', code(), { lang: 'tsx', sourceType: 'module' })
  const { program } =
    asTsx.errors.length > 0 ? await parse('module', code(), { lang: 'ts', sourceType: 'module' }) : asTsx
  const used = valueImports((visitor) => visit(nodesOf(program), visitor))
  return used.some((other) => other.specifier === specifier) ? asCssModule(id) : id
}

function valueImports(walk: (visitor: Visitor) => void): (Span & { specifier: string })[] {
  const found: (Span & { specifier: string })[] = []
  const unused = new Set<ESTree.Node>()
  const add = (source: Parameters<typeof textsOf>[0] | null): void => {
    const [specifier = '', computed] = textsOf(source ?? undefined)
    if (source && computed === undefined) found.push({ specifier, start: source.start, end: source.end })
  }
  walk({
    ImportDeclaration: ({ specifiers, source }) => add(specifiers.length > 0 ? source : undefined),
    ExportNamedDeclaration: ({ source }) => add(source),
    ExportAllDeclaration: ({ source }) => add(source),
    ExpressionStatement({ expression }) {
      const node = unwrap(expression)
      unused.add(node.type === 'AwaitExpression' || node.type === 'UnaryExpression' ? node.argument : node)
    },
    ImportExpression: (node) => add(unused.has(node) ? undefined : node.source),
    CallExpression: (node) =>
      add(dottedName(node.callee) === 'require' && !unused.has(node) ? node.arguments[0] : undefined),
  })
  return found
}
