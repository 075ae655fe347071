import type { ESTree } from 'rolldown/utils'
import { RUNTIME_FILES } from '../runtime.ts'

const KEYWORDS = 'export default'
/** Its declaration is as long as the keywords, so no code moves and the source map stays true. */
const VARIABLE = '$$self'

export function defaultExportOf({ body }: ESTree.Program): ESTree.ExportDefaultDeclaration | undefined {
  return body.find((node) => node.type === 'ExportDefaultDeclaration')
}

/**
 * Makes a module export `acceptComponent(import.meta.hot, component, ...others)` in place of its component. `runtime` is the
 * file in views/hot/ that has this function, and `others` is code.
 */
export function wrapDefaultExport(
  code: string,
  { start, declaration }: ESTree.ExportDefaultDeclaration,
  runtime: string,
  others: string[],
): { code: string; map: null } {
  const name = declaration.type === 'FunctionDeclaration' ? declaration.id?.name : undefined
  const declared = (name ? '' : `const ${VARIABLE} =`).padEnd(KEYWORDS.length)
  const lines = [
    code.slice(0, start) + declared + code.slice(start + KEYWORDS.length),
    `import { acceptComponent as __acceptComponent } from ${JSON.stringify(RUNTIME_FILES + runtime)};`,
    `export default __acceptComponent(import.meta.hot, ${[name ?? VARIABLE, ...others].join(', ')});`,
  ]
  return { code: lines.join('\n'), map: null }
}
