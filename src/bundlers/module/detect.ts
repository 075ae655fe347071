import type { BundleConfig } from '../../config/bundles.ts'
import type { SourceFile } from '../../plugin.ts'
import { type Job, plainMember } from '../job.ts'

/** Whether a file is an ES module: it imports, exports, or loads one of the project's files with `import()`. */
export async function isModule(job: Job, file: SourceFile, bundle: BundleConfig): Promise<boolean> {
  const member = plainMember(job, file)
  const written = member.code.code
  if (!/\b(import|export)\b/.test(written)) return false
  return job.cached(['is module', job.compileKey(member, bundle)], async (inner) => {
    const { code } = await inner.compile(member, bundle)
    const { parse } = await import('rolldown/utils')
    const { module } = await parse('entry.js', code, { sourceType: 'unambiguous' })
    const { staticImports, staticExports, importMetas, dynamicImports, hasModuleSyntax } = module
    if (staticImports.length + importMetas.length > 0 || staticExports.some(({ entries }) => entries.length))
      return true
    // TypeScript adds `export {}` to a file that imported only types. It counts where the author wrote it.
    if (hasModuleSyntax && /(^|[;}])[ \t]*export\s*\{\s*\}/m.test(written)) return true
    return dynamicImports.some(({ moduleRequest: { start, end } }) =>
      /^["'`](?![a-z]+:|\/)[^"'`$]+["'`]$/.test(code.slice(start, end)),
    )
  })
}
