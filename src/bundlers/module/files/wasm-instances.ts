import type { Plugin, PluginContext, SourceDescription } from 'rolldown'
import { WORKERS } from '../../../../helpers/manifest.ts'
import { AssetError, type Problem } from '../../../base/errors.ts'
import type { BundleContext } from '../context.ts'
import { generated, parseId } from '../ids.ts'
import { runtimeUrl } from './urls.ts'
import { INSTANCE, interfaceOf } from './wasm.ts'
import type { WasmInterface } from './wasm-sections.ts'

/** What the engine itself provides to a module, as the proposal for WebAssembly modules says. */
const COMPILE_OPTIONS = '{ builtins: ["js-string"], importedStringConstants: "wasm:js/string-constants" }'
const FROM_ENGINE = /^wasm:/

const quote = JSON.stringify
/** JavaScript imports a global's value. Another WebAssembly module imports the global itself, by this name. */
const cellName = (name: string): string => quote(`global ${name}`)

/** Loads the instances. One that cannot work is reported only if it is used, which is known once the chunks are. */
export function wasmInstances(context: BundleContext): Plugin {
  const { step, loader, problems, modules } = context
  const unusable = new Map<string, Problem>()
  return {
    name: 'assets:wasm',
    resolveId: {
      filter: { id: /\.wasm$/ },
      // `require` cannot wait for an instance.
      handler(source, importer, { kind }) {
        return kind === 'require-call' ? this.resolve(`${source}?url`, importer, { kind }) : undefined
      },
    },
    load: {
      filter: { id: /\?wasm-instance$/ },
      async handler(id) {
        const { path } = parseId(id)
        const wasm = interfaceOf(step, path)
        const problem = await whyUnusable(context, this, path, wasm)
        if (!problem) return problems.guard(instanceModule(context, path, wasm), path)
        unusable.set(id, problem)
        const names = wasm.exports.flatMap(({ name }) => [`fail as ${quote(name)}`, `fail as ${cellName(name)}`])
        return generated(`function fail() { throw new Error(${quote(problem.message)}) } export { ${names} }`)
      },
    },
    async generateBundle(_options, files) {
      const rendered = Object.values(files).flatMap((file) =>
        file.type === 'chunk' ? Object.entries(file.modules) : [],
      )
      for (const [id, { renderedExports }] of rendered) {
        const problem = renderedExports.length > 0 && unusable.get(id)
        if (!problem) continue
        const { path } = parseId(id)
        // Code that uses `import()` or a glob may take only the URL, in a way that the bundler cannot follow.
        const { importers = [], dynamicImporters = [] } = modules.get(path) ?? {}
        const isGlobbed = importers.some((importer) => loader.scripts.get(importer)?.code.includes('import.meta.glob'))
        if (dynamicImporters.length > 0 || isGlobbed) loader.importWarnings.set(path, problem)
        else await problems.guard(Promise.reject(new AssetError(problem.message, problem)), path)
      }
    },
  }
}

async function whyUnusable(
  { step, loader }: BundleContext,
  bundler: PluginContext,
  path: string,
  wasm: WasmInterface,
): Promise<Problem | undefined> {
  const { name, format } = loader.bundle
  const id = step.project.id(path)
  const otherwise =
    'import the file with ?init, which gives a function that takes the imports. For its URL, write ?url.'
  for (const specifier of importsByModule(wasm).keys()) {
    if (await bundler.resolve(specifier, path, { kind: 'dynamic-import' })) continue
    return {
      message: `${id} cannot be imported as a module, because it imports from "${specifier}", which cannot be found`,
      hint: `Import the JavaScript file that came with it, or ${otherwise}`,
    }
  }
  if (format !== 'iife' || name.startsWith(WORKERS)) return undefined
  return {
    message: `${id} cannot be imported as a module in "${name}", because an iife cannot wait for it to load`,
    hint: `Give the bundle "format: 'module'", or ${otherwise}`,
  }
}

function importsByModule({ imports }: WasmInterface): Map<string, WasmInterface['imports']> {
  const groups = new Map<string, WasmInterface['imports']>()
  for (const item of imports.filter(({ module }) => !FROM_ENGINE.test(module)))
    groups.set(item.module, [...(groups.get(item.module) ?? []), item])
  return groups
}

async function instanceModule(
  { step, loader }: BundleContext,
  path: string,
  wasm: WasmInterface,
): Promise<SourceDescription> {
  const lines: string[] = []
  const groups = [...importsByModule(wasm)].map(([specifier, items]) => {
    const members = items.map(({ name, kind }) => {
      const local = `import${lines.length}`
      const isCell = kind === 'global' && specifier.endsWith('.wasm')
      lines.push(
        `import { ${isCell ? cellName(name) : quote(name)} as ${local} } from ${quote(specifier + (isCell ? INSTANCE : ''))}`,
      )
      // In older output of wasm-pack the two files import each other, so a function may be assigned only after this runs.
      return `${quote(name)}: ${local}${kind === 'function' ? ` ?? ((...args) => ${local}(...args))` : ''}`
    })
    return `${quote(specifier)}: { ${members} }`
  })
  const url = runtimeUrl(await loader.files.publish(step.project.file(path)))
  // A worker loses the messages that arrive while its top level waits, so it blocks instead. A classic one cannot wait at all.
  lines.push(
    loader.bundle.name.startsWith(WORKERS)
      ? `const request = new XMLHttpRequest()
request.open("GET", ${url}, false)
request.responseType = "arraybuffer"
request.send()
const instance = new WebAssembly.Instance(new WebAssembly.Module(request.response, ${COMPILE_OPTIONS}), { ${groups} })`
      : `const response = await fetch(${url}), imports = { ${groups} }, options = ${COMPILE_OPTIONS}
const { instance } = await (response.headers.get("content-type") === "application/wasm"
  ? WebAssembly.instantiateStreaming(response, imports, options)
  : WebAssembly.instantiate(await response.arrayBuffer(), imports, options))`,
  )
  // A global of the type v128 has no value in JavaScript.
  lines.push('function valueOf(global) { try { return global.value } catch {} }')
  for (const [index, { name, kind }] of wasm.exports.entries()) {
    const [local, value] = [`export${index}`, `value${index}`]
    lines.push(`const ${local} = instance.exports[${quote(name)}]`)
    if (kind !== 'global') lines.push(`export { ${local} as ${quote(name)} }`)
    else
      lines.push(
        `const ${value} = valueOf(${local}); export { ${value} as ${quote(name)}, ${local} as ${cellName(name)} }`,
      )
  }
  return generated(lines.join('\n'))
}
