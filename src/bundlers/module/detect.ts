import type { SourceFile } from '../../api/plugin.ts'
import { loadOxc } from '../../base/rolldown.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { compileMember, memberKey } from '../../plugin-host/code-hooks.ts'
import { plainMember } from '../../plugin-host/member.ts'
import { outlineOf } from '../script/outline.ts'

const EMPTY_EXPORT = /(^|[;}])[ \t]*export\s*\{\s*\}/m
// What JSX compiles to in a file that has no import of its own.
const JSX_RUNTIME = /^var .*require\("[^"]+\/jsx-(dev-)?runtime"\)/m

/** Whether a file is an ES module: it imports, exports, or loads one of the project's files with `import()`. */
export async function isModule(step: Step, file: SourceFile, bundle: BundleConfig): Promise<boolean> {
  const member = plainMember(step, file)
  const written = member.code.code
  if (!/\b(import|export|await)\b/.test(written) && !/\.[jt]sx$/i.test(file.path)) return false
  return step.cached(['is module', memberKey(step, member, bundle)], async (inner) => {
    const { code } = await compileMember(inner, member, bundle)
    const outline = await outlineOf(code)
    const { parseSync } = await loadOxc()
    // At once: in the thread pool it would wait behind the minifier, and so would the whole module graph.
    const { module } = parseSync('entry.js', outline?.text ?? code, { sourceType: 'unambiguous' })
    const { staticImports, staticExports, importMetas, dynamicImports, hasModuleSyntax } = module
    if (staticImports.length + importMetas.length > 0 || staticExports.some(({ entries }) => entries.length))
      return true
    // TypeScript adds `export {}` to a file that imported only types. It counts where the author wrote it.
    const isAdded = EMPTY_EXPORT.test(code) && !EMPTY_EXPORT.test(written)
    if ((hasModuleSyntax && !isAdded) || JSX_RUNTIME.test(code)) return true
    return dynamicImports.some(({ moduleRequest: { start, end } }) =>
      /^["'`](\.\.?\/|(?![a-z]+:|\/)[^"'`$]+["'`]$)/.test(code.slice(start, end)),
    )
  })
}
