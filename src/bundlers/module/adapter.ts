import { builtinModules } from 'node:module'
import MagicString from 'magic-string'
import type { Plugin, PluginContext, ResolveIdResult } from 'rolldown'
import { and, exclude, importerId, id as moduleId, not, or } from 'rolldown/filter'
import { relativeUrl } from '../../../helpers/urls.ts'
import { isRelative } from '../../base/file-names.ts'
import { OUT_DIR } from '../output-pattern.ts'
import type { BundleContext } from './context.ts'
import { BUILTIN, fileOf, parseId } from './ids.ts'
import { RELEASE } from './loader.ts'
import { explainImport, type ImportKind, resolveOwn } from './resolve.ts'
import { rewriteModule } from './rewrite.ts'
import type { Lang } from './source-module.ts'

const IN_PACKAGE = /[\\/]node_modules[\\/]/
const PACKAGE_SCRIPT = /[\\/]node_modules[\\/].*\.([cm]?js|json)$/
const NODE_MODULE = new RegExp(`^(node:.*|${builtinModules.join('|')})$`)
const HAS_IDIOMS = [
  /import\s*\.\s*meta/,
  /import\s*\(\s*(\/\*.*?\*\/\s*)*(`[^`]*\$|["'][^"']*["']\s*[+.])/,
  /\.module\.\w+["'`]/,
  /require\s*\.\s*context/,
  /process\.env\.([^N]|N[^O]|NO[^D]|NOD[^E]|NODE[^_]|NODE_[^E])/,
]

/** Our load path, languages and assets, as a Rolldown plugin. Its filters keep most package files out of JavaScript. */
export function adapter(context: BundleContext): Plugin {
  const { step, loader, problems, modules } = context
  const plugins = [...step.compilation.project.config.plugins, ...(loader.bundle.plugins ?? [])]
  const transformsPackages = plugins.some((plugin) => plugin.transformFile)
  const withMap = (text: MagicString): { code: string; map: string | null } => ({
    code: text.toString(),
    map: step.maps ? text.generateMap({ hires: 'boundary' }).toString() : null,
  })
  return {
    name: 'assets',
    resolveId: {
      filter: [exclude(and(importerId(IN_PACKAGE), not(or(moduleId(/^\0/), moduleId(NODE_MODULE)))))],
      async handler(source, importer, { kind }) {
        if (!importer) return source
        const found = await problems.guard(resolveImport(context, this, source, importer, kind))
        if (found) problems.noteImport(typeof found === 'string' ? found : found.id, source, importer)
        if (found || kind !== 'import-statement' || !isRelative(source)) return found
        // The bundler would give up on this module's other imports, and so hide the mistakes in them.
        const hint = explainImport(step, source, importer)
        problems.atImport(source, importer, { message: `cannot find "${source}"`, hint })
        return { id: source, external: true }
      },
    },
    load: (id) => (transformsPackages || !PACKAGE_SCRIPT.test(id) ? problems.guard(loader.load(id), id) : undefined),
    transform: {
      filter: { code: HAS_IDIOMS, moduleType: ['js', 'jsx', 'ts', 'tsx'] },
      async handler(code, id, { moduleType }) {
        if (id.startsWith('\0rolldown')) return undefined
        const text = await problems.guard(rewriteModule(context, code, id, moduleType as Lang))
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
  { step, loader }: BundleContext,
  bundler: PluginContext,
  source: string,
  id: string,
  kind: ImportKind,
): Promise<ResolveIdResult> {
  if (source.startsWith('\0')) return source
  if (`\0${parseId(source).path}` === RELEASE) return `\0${source}`
  const importer = fileOf(step, id)
  if (IN_PACKAGE.test(id) && NODE_MODULE.test(source)) {
    // The package may name a stand-in for browsers, or have one installed.
    const standIn = await bundler.resolve(source, importer, { kind })
    step.findPackage(source, importer)
    return standIn ?? (kind === 'import-statement' ? undefined : BUILTIN + source)
  }
  return resolveOwn(step, bundler, { source, importer, kind, tsconfig: await loader.tsconfigOf(importer) })
}
