// Bundles packages, and the few modules of the app that cannot be compiled alone, with the same settings as production.
// The facades export everything, so the bundle stays the same whatever names the app's modules take from it.

import type { OutputChunk, Plugin } from 'rolldown'
import { reachable } from '../../../base/lists.ts'
import { loadOxc } from '../../../base/rolldown.ts'
import type { Step } from '../../../core/step.ts'
import { createContext, runBundler } from '../bundle.ts'
import { describeGraph } from '../chunks.ts'
import type { BundleContext } from '../context.ts'
import { wasmInstances } from '../files/wasm-instances.ts'
import type { Entries, GraphOptions } from '../graph.ts'
import type { Loader } from '../loader.ts'
import type { Facade, FacadeExports, Packages } from './model.ts'
import { scanModule } from './scan.ts'

const TARGET = '\0facade-target'

export interface PackagesJob {
  entries: Entries
  options: GraphOptions
  loader: Loader
  facades: Facade[]
}

export async function bundlePackages(
  step: Step,
  { entries, options, loader, facades }: PackagesJob,
): Promise<Packages> {
  const patterns = Object.fromEntries(facades.map(({ name }) => [name, name]))
  const context = createContext(step, entries, { ...options, patterns }, loader)
  // The bundler takes the importer's extension as the sign of Node's rules.
  const byId = new Map(facades.map((facade) => [`\0facade:${facade.name}${facade.asNode ? '.mjs' : ''}`, facade]))
  const input = Object.fromEntries([...byId].map(([id, { name }]) => [name, id]))
  const output = await runBundler(context, options, {
    input,
    plugins: { first: [facadesPlugin(byId)], middle: [wasmInstances(context)] },
    output: context.names.options(true, (id) => byId.has(id) || context.loader.files.sheets.has(id)),
  })
  const chunks = new Map(output.map((file) => [file.fileName, file]))
  const exports: Packages['exports'] = {}
  for (const facade of facades)
    exports[facade.name] = await exportsOf(context, facade, chunks.get(facade.name) as OutputChunk)
  return { graph: await describeGraph(context, input, output), ids: [...context.modules.keys()], exports }
}

function facadesPlugin(facades: Map<string, Facade>): Plugin {
  const from = JSON.stringify(TARGET)
  return {
    name: 'assets:facades',
    resolveId: {
      order: 'pre',
      filter: { id: /^\0facade/ },
      handler: (source, importer = '') => (source === TARGET ? facades.get(importer)?.target : source),
    },
    load: {
      filter: { id: /^\0facade:/ },
      handler: (id) => ({
        code: facades.get(id)?.isBare
          ? `import ${from}`
          : `import * as namespace from ${from}; export * from ${from}; export default namespace`,
        map: { mappings: '' },
      }),
    },
  }
}

async function exportsOf({ modules }: BundleContext, { target }: Facade, chunk: OutputChunk): Promise<FacadeExports> {
  const { parseSync } = await loadOxc()
  const { hasTopLevelAwait } = scanModule(parseSync('facade.js', chunk.code).program, chunk.code)
  const { inputFormat, exports = [] } = modules.get(target.id) ?? {}
  // The bundler does not tell which of a module's imports are its `export *`, so all of them count.
  const throughStars = (id: string): string[] => {
    const info = modules.get(id)
    return info?.exports.includes('*') ? info.importedIds : []
  }
  const isOpen = [target.id, ...reachable(target.id, throughStars)].some((id) => {
    const info = modules.get(id)
    return info?.inputFormat === 'cjs' || info?.code === null
  })
  return {
    // The bundler copies the names of CommonJS once, so those would miss a later assignment.
    names: inputFormat === 'cjs' ? [] : chunk.exports.filter((name) => name !== 'default' && !name.startsWith('*')),
    hasDefault: inputFormat === 'cjs' || exports.includes('default') || target.id.endsWith('.json'),
    isOpen,
    hasTopLevelAwait,
  }
}
