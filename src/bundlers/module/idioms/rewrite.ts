import MagicString from 'magic-string'
import { nodesOf, visit } from '../../../base/ast.ts'
import { AssetError, type Location, TOLERATE_MISSING, throwAll } from '../../../base/errors.ts'
import { loadOxc } from '../../../base/rolldown.ts'
import type { Span } from '../../../base/text-edits.ts'
import type { BundleContext } from '../context.ts'
import { fileOf } from '../ids.ts'
import { markCssModules } from './class-name-imports.ts'
import { rewriteComputedImports } from './computed-imports.ts'
import { rewriteGlobs } from './glob-imports.ts'
import { rewriteAttributes } from './import-attributes.ts'
import { rewriteImportMeta } from './import-meta.ts'
import { rewriteUrls } from './references.ts'
import type { Lang, SourceModule } from './source-module.ts'

/** Rewrites what the bundler does not understand by itself. */
export async function rewriteModule(
  { step, loader, externals }: BundleContext,
  code: string,
  id: string,
  lang: Lang,
): Promise<MagicString> {
  const path = fileOf(step, id)
  const { parse } = await loadOxc()
  const { program } = await parse('module', code, { lang, sourceType: 'module' })
  const nodes = nodesOf(program)
  const isPackaged = step.project.isPackaged(path)
  const text = new MagicString(code)
  const errors: AssetError[] = []
  const imports: string[] = []
  const locate = ({ start, end }: Span): Location => loader.tracer(id).atOffset(start, end - start)
  const module: SourceModule = {
    step,
    path,
    isPackaged,
    isClassic: loader.bundle.format === 'iife',
    isExternal: (specifier) => externals.some((pattern) => pattern.test(specifier)),
    files: loader.files,
    text,
    visit: (visitor) => visit(nodes, visitor),
    addImport(binding, specifier) {
      const name = `__import${imports.length}`
      const clause = binding === '*' ? `* as ${name}` : `{${JSON.stringify(binding)} as ${name}}`
      imports.push(`import ${clause} from ${JSON.stringify(specifier)};`)
      return name
    },
    refuse: (message, hint, node) => void errors.push(new AssetError(message, { hint, location: locate(node) })),
    error(message, hint, node) {
      if (!isPackaged) module.refuse(message, hint, node)
    },
    warn(message, hint, node, kind = 'module') {
      if (!isPackaged) step.warn({ kind, message, hint, location: locate(node) })
    },
    missing(message, hint, node) {
      if (step.project.config.missing === 'warn') module.warn(message, hint, node, 'missing file')
      else module.error(message, `${hint}\n${TOLERATE_MISSING}`, node)
    },
  }
  markCssModules(module)
  rewriteAttributes(module)
  rewriteGlobs(module)
  rewriteComputedImports(module)
  rewriteImportMeta(module)
  await rewriteUrls(module)
  throwAll(errors)
  // On the first line of code, so that no line moves.
  if (imports.length > 0) text.prependLeft(program.hashbang ? program.hashbang.end + 1 : 0, imports.join(''))
  return text
}
