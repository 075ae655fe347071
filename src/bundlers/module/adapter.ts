import { builtinModules } from 'node:module'
import { basename, dirname, join } from 'node:path'
import type { Plugin, PluginContext, ResolveIdResult } from 'rolldown'
import { and, exclude, importerId, id as moduleId, not, or } from 'rolldown/filter'
import { isRelative } from '../../base/file-names.ts'
import type { Step } from '../../core/step.ts'
import { OUT_DIR } from '../output-pattern.ts'
import type { BundleContext } from './context.ts'
import { BUILTIN, isVirtual, parseId } from './ids.ts'
import { RELEASE } from './loader.ts'
import { type ImportKind, resolveOwn } from './resolve.ts'
import { rewriteModule } from './rewrite.ts'
import type { Lang } from './source-module.ts'
import { withoutMarks } from './urls.ts'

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
  const resolve = resolver(context)
  return {
    name: 'assets',
    resolveId: {
      filter: [exclude(and(importerId(IN_PACKAGE), not(or(moduleId(/^\0/), moduleId(NODE_MODULE)))))],
      handler(source, importer, { kind }) {
        return importer ? resolve(this, source, importer, kind) : source
      },
    },
    load: (id) => (transformsPackages || !PACKAGE_SCRIPT.test(id) ? problems.guard(loader.load(id), id) : undefined),
    transform: {
      filter: { code: HAS_IDIOMS, moduleType: ['js', 'jsx', 'ts', 'tsx'] },
      handler: (code, id, { moduleType }) => problems.guard(rewrite(context, code, id, moduleType as Lang)),
    },
    buildEnd() {
      for (const id of this.getModuleIds()) {
        const info = this.getModuleInfo(id)
        if (info) modules.set(id, info)
      }
    },
    renderChunk: {
      filter: { code: OUT_DIR },
      handler(code, { fileName }) {
        const text = withoutMarks(code, fileName)
        return { code: text.toString(), map: step.maps ? text.generateMap({ hires: 'boundary' }).toString() : null }
      },
    },
  }
}

type Resolve = (bundler: PluginContext, source: string, importer: string, kind: ImportKind) => Promise<ResolveIdResult>

function resolver({ step, loader, problems }: BundleContext): Resolve {
  const resolved = new Map<string, Promise<ResolveIdResult>>()
  const find: Resolve = async (bundler, source, id, kind) => {
    if (source.startsWith('\0')) return source
    if (`\0${parseId(source).path}` === RELEASE) return `\0${source}`
    const importer = fileOf(step, id)
    if (IN_PACKAGE.test(id) && NODE_MODULE.test(source)) {
      // The package may name a stand-in for browsers, or have one installed.
      const standIn = await bundler.resolve(source, importer, { kind })
      step.findPackage(source, importer)
      return standIn ?? (kind === 'import-statement' ? undefined : BUILTIN + source)
    }
    const tsconfig = await loader.tsconfigOf(importer)
    // The files of one folder share a result, except a file that the import could resolve to, which must skip itself.
    const scope = basename(importer).startsWith(basename(source).split('.')[0] ?? '') ? importer : dirname(importer)
    const key = [scope, source, kind].join('\0')
    if (!resolved.has(key)) resolved.set(key, resolveOwn(step, bundler, { source, importer, kind, tsconfig }))
    return resolved.get(key)
  }
  return async (bundler, source, importer, kind) => {
    const found = await problems.guard(find(bundler, source, importer, kind))
    if (found) problems.noteImport(typeof found === 'string' ? found : found.id, source, importer)
    if (found || kind !== 'import-statement' || !isRelative(source)) return found
    // The bundler would give up on this module's other imports, and so hide the mistakes in them.
    problems.missingImport(source, importer)
    return { id: source, external: true }
  }
}

/** The file from which a module's imports start. */
function fileOf({ project }: Step, id: string): string {
  return isVirtual(id) ? join(project.config.root, 'package.json') : parseId(id).path
}

async function rewrite(
  { step, loader, externals }: BundleContext,
  code: string,
  id: string,
  lang: Lang,
): Promise<{ code: string; map: string | null } | undefined> {
  if (id.startsWith('\0rolldown')) return undefined
  const path = fileOf(step, id)
  const context = {
    step,
    path,
    isClassic: loader.bundle.format === 'iife',
    tsconfig: await loader.tsconfigOf(path),
    isExternal: (specifier: string) => externals.some((pattern) => pattern.test(specifier)),
    publish: loader.files.publish.bind(loader.files),
  }
  const text = await rewriteModule(code, lang, context, () => loader.tracer(id))
  if (!text.hasChanged()) return undefined
  return { code: text.toString(), map: step.maps ? text.generateMap({ hires: 'boundary' }).toString() : null }
}
