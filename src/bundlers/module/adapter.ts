import MagicString from 'magic-string'
import type { Plugin, ResolveIdResult } from 'rolldown'
import { relativeUrl } from '../../../helpers/urls.ts'
import { isRelative } from '../../base/file-names.ts'
import { OUT_DIR } from '../output-pattern.ts'
import type { BundleContext } from './context.ts'
import { GLOBAL, notExternalHere } from './externals.ts'
import { AMD } from './idioms/amd.ts'
import { markResolved } from './idioms/class-name-imports.ts'
import { MAY_HAVE_IDIOMS, needsRewriting, rewriteModule } from './idioms/rewrite.ts'
import type { Lang } from './idioms/source-module.ts'
import { fileOf, isVirtual, parseId, withoutType } from './ids.ts'
import { RELEASE } from './loader.ts'
import { explainImport, hiddenPackage, type ImportKind, isLeftToBundler, resolveScript } from './resolve.ts'

const PACKAGE_SCRIPT = /[\\/]node_modules[\\/].*\.([cm]?js|json)$/

/** Our resolver, languages and assets, as a Rolldown plugin. Most package files never pass through JavaScript. */
export function adapter(context: BundleContext): Plugin {
  const { step, loader, problems, modules, absent } = context
  const plugins = [...step.compilation.project.config.plugins, ...(loader.bundle.plugins ?? [])]
  const transformsPackages = plugins.some((plugin) => plugin.transformFile)
  const withMap = (text: MagicString): { code: string; map: string | null } => ({
    code: text.toString(),
    map: step.maps ? text.generateMap({ hires: 'boundary' }).toString() : null,
  })
  return {
    name: 'assets',
    async resolveId(source, importer, { kind }) {
      if (!importer) return source
      const found = await problems.guard(resolveImport(context.of(importer), source, importer, kind))
      if (!found) return found
      const resolved = typeof found === 'string' ? { id: found } : found
      const codeOfImporter = (): string => this.getModuleInfo(importer)?.code ?? ''
      const id = resolved.external ? resolved.id : await markResolved(resolved.id, source, codeOfImporter)
      problems.noteImport(id, withoutType(source), importer)
      return { ...resolved, id }
    },
    load(id) {
      if (!transformsPackages && PACKAGE_SCRIPT.test(id) && !isVirtual(id) && step.project.isPackaged(id))
        return undefined
      return absent.load(id) ?? problems.guard(context.of(id).loader.load(id), id)
    },
    transform: {
      filter: { code: MAY_HAVE_IDIOMS, moduleType: ['js', 'jsx', 'ts', 'tsx'] },
      async handler(code, id, { moduleType }) {
        if (id.startsWith('\0rolldown') || id === AMD) return undefined
        if (!needsRewriting(code, step.project.isPackaged(fileOf(step, id)))) return undefined
        const text = await problems.guard(rewriteModule(context.of(id), code, id, moduleType as Lang))
        return text.hasChanged() ? withMap(text) : undefined
      },
    },
    buildEnd() {
      for (const id of this.getModuleIds()) {
        const info = this.getModuleInfo(id)
        if (info) modules.set(id, info)
      }
    },
    renderChunk: {
      filter: { code: OUT_DIR },
      handler: (code, { fileName }) => withMap(new MagicString(code).replaceAll(OUT_DIR, relativeUrl(fileName, ''))),
    },
  }
}

/** Returns undefined to leave an import to the bundler. */
async function resolveImport(
  context: BundleContext,
  source: string,
  id: string,
  kind: ImportKind,
): Promise<ResolveIdResult> {
  const { step, loader, externals, conditions, absent, problems } = context
  if (source.startsWith('\0')) return source
  if (`\0${parseId(source).path}` === RELEASE) return `\0${source}`
  const from = fileOf(step, id)
  if (isLeftToBundler(step, source, from)) return undefined
  const search = { from, conditions, kind: kind === 'require-call' ? 'require' : 'import' } as const
  const target = step.resolver.withAlias(source, search)
  const global = externals.globals.get(source) ?? externals.globals.get(target || '')
  if (global) return GLOBAL + global
  if (target && externals.mapped.some((pattern) => pattern.test(target))) return { id: target, external: true }
  // The bundler would take a loader's options for a query, and bundle the loader.
  const namesLoader = target === source && /^[^.!?][^!?]*\?.*!/.test(source)
  const found = namesLoader ? undefined : resolveScript(step, source, search)
  if (target && externals.unmapped.some((pattern) => pattern.test(target))) {
    problems.noteOnce(source, id, notExternalHere(source, loader.bundle.name), found ? 'warning' : 'error')
    if (!found) return { id: source, external: true }
  }
  const hidden = found && !step.project.isPackaged(from) && hiddenPackage(step, source, search)
  if (hidden) problems.noteOnce(source, id, hidden)
  if (found) return found
  const standIn = target === source && (await absent.standIn(source, id, from, kind === 'dynamic-import'))
  if (standIn) return standIn
  // The bundler reports a miss, unless the code catches it. But it knows no alias, and after a relative import it would
  // give up on the module's other imports, and so hide the mistakes in them.
  if (target === source && !namesLoader && (kind !== 'import-statement' || !isRelative(source))) return undefined
  const written = withoutType(source)
  problems.atImport(written, id, { message: `cannot find "${written}"`, hint: explainImport(step, source, from) })
  return { id: source, external: true }
}
