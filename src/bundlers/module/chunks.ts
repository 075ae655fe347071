import { isAbsolute, posix } from 'node:path'
import type { ModuleInfo, OutputAsset, OutputChunk } from 'rolldown'
import { encodePath } from '../../../helpers/urls.ts'
import type { OriginSource } from '../../api/build.ts'
import { bytewise } from '../../base/digest.ts'
import { loadOxc } from '../../base/rolldown.ts'
import type { BundleContext } from './context.ts'
import type { Chunk, Graph } from './graph.ts'
import { parseId } from './ids.ts'
import { describeOwnModules } from './own-modules.ts'

/** Converts the bundler's output to plain data that can be cached. */
export async function describeGraph(context: BundleContext, output: (OutputChunk | OutputAsset)[]): Promise<Graph> {
  const { loader, step, names } = context
  const scripts = output.filter((file) => file.type === 'chunk')
  const maps = new Set(scripts.map(({ fileName }) => `${fileName}.map`))
  const emitted = output.flatMap((file) => {
    if (file.type === 'chunk' || maps.has(file.fileName)) return []
    // A plugin that chose the file's name wants it to stay.
    const { name = file.fileName, pattern = file.fileName } = names.of(file.fileName) ?? {}
    return { name, pattern, draftName: file.fileName, content: Buffer.from(file.source) }
  })
  const sheets = Object.fromEntries([...loader.files.sheets].map(([id, sheet]) => [names.portable(id), sheet]))
  // The config's plugins may keep state across modules, and so must always see them all.
  const canPatch = step.mode === 'development' && step.project.config.rolldownPlugins.length === 0
  const ownModules = canPatch ? describeOwnModules(context, scripts) : undefined
  const named = Object.fromEntries([...loader.files.scripts].sort(([a], [b]) => bytewise(a, b)))
  return { chunks: await describeChunks(context, scripts), sheets, emitted, scripts: named, ownModules }
}

async function describeChunks(
  { step, modules, loader, names }: BundleContext,
  output: OutputChunk[],
): Promise<Chunk[]> {
  const { parseSync } = await loadOxc()
  const { project } = step
  const inputs = loader.inputs()
  const sheets = loader.files.sheets
  // The bundler does not count the chunks that a plugin emitted among those that others load.
  const emitted = output.filter(({ isEntry, name }) => isEntry && !(name in inputs)).map(({ fileName }) => fileName)
  const lazy = new Set([...modules.values()].flatMap((module) => module.dynamicallyImportedIds))
  const namesOf = (files: string[]): string[] => files.flatMap((file) => names.of(file)?.name ?? [])
  const isSplit = output.some(({ dynamicImports }) => namesOf(dynamicImports).length > 0)

  const stylesOf = new Map(
    output.map(({ fileName, facadeModuleId, moduleIds, isEntry, name }) => {
      const starts = isEntry
        ? [inputs[name] ?? facadeModuleId ?? '']
        : [facadeModuleId ?? '', ...moduleIds].filter((id) => lazy.has(id))
      const ids = sheets.size > 0 ? [...walk(starts, modules, !isSplit).keys()] : []
      return [fileName, ids.filter((id) => sheets.has(id)).map((id) => names.portable(id))]
    }),
  )
  const chunkOf = new Map(output.flatMap((chunk) => chunk.moduleIds.map((id) => [id, chunk])))
  const sourceOf = (moduleId: string, via?: string): OriginSource[] => {
    // A file whose text is imported is a source too.
    const { path, flags } = parseId(moduleId)
    const id = (flags.has('raw') || flags.has('as-text')) && !modules.has(path) ? path : moduleId
    if (!isAbsolute(id) || !project.disk.isFile(id)) return []
    const chunk = chunkOf.get(moduleId)
    // A module that tree shaking removed entirely has size 0.
    const size = chunk ? project.disk.size(id) : 0
    const part = step.mode === 'development' ? chunk?.fileName : undefined
    return [{ file: project.id(id), size, via: via && isAbsolute(via) ? project.id(via) : undefined, part }]
  }

  const isNamedBy = ({ code }: OutputChunk, file: string): boolean => code.includes(posix.basename(file))
  const loads = (chunk: OutputChunk, file: string): boolean =>
    isNamedBy(chunk, file) || (chunk.name in inputs && !output.some((other) => isNamedBy(other, file)))

  return output.map((chunk): Chunk => {
    const { fileName, code } = chunk
    const { sources: mapped = [], names: identifiers = [], mappings = '' } = chunk.map ?? {}
    const map = { version: 3 as const, sources: mapped.map(String), names: identifiers, mappings }
    const { name = fileName, pattern = fileName, placeholder } = names.of(fileName) ?? {}
    const sources = chunk.isEntry
      ? [...walk([inputs[chunk.name] ?? chunk.facadeModuleId ?? ''], modules, true)].flatMap(([id, via]) =>
          sourceOf(id, via),
        )
      : chunk.moduleIds.flatMap((id) => sourceOf(id))
    const mayWait = (file: string): boolean => step.mode === 'production' || Boolean(stylesOf.get(file)?.length)
    const calls = chunk.dynamicImports.some(mayWait) ? parseSync('chunk.js', code).module.dynamicImports : []
    const importCalls = calls.flatMap(({ start, end, moduleRequest }) => {
      const specifier = code.slice(moduleRequest.start + 1, moduleRequest.end - 1)
      const target = posix.join(posix.dirname(fileName), specifier)
      return mayWait(target) ? namesOf([target]).map((own) => ({ start, end, target: own })) : []
    })
    return {
      name,
      pattern,
      placeholder,
      code: { code, file: name, map: step.maps ? map : undefined },
      imports: namesOf(chunk.imports),
      lazyImports: namesOf([...chunk.dynamicImports, ...emitted.filter((file) => loads(chunk, file))]),
      importCalls,
      styles: stylesOf.get(fileName) ?? [],
      assets: [...loader.files.published].filter((file) => code.includes(encodePath(file))).sort(),
      sources,
    }
  })
}

/** Returns the modules in execution order, each mapped to the module that first imports it. */
function walk(starts: string[], modules: Map<string, ModuleInfo>, lazyToo: boolean): Map<string, string | undefined> {
  const order = new Map<string, string | undefined>()
  const seen = new Set<string>()
  // Iterative, because a long chain of imports could overflow the call stack.
  const stack = starts.toReversed().map((id) => ({ id, via: undefined as string | undefined, opened: false }))
  const later: typeof stack = []
  for (let top = stack.pop(); top; top = stack.pop() ?? later.shift()) {
    const { id, via, opened } = top
    if (opened) order.set(id, via)
    if (seen.has(id)) continue
    seen.add(id)
    const step = (next: string): (typeof stack)[number] => ({ id: next, via: id, opened: false })
    const { importedIds = [], dynamicallyImportedIds = [] } = modules.get(id) ?? {}
    stack.push({ id, via, opened: true }, ...importedIds.toReversed().map(step))
    if (lazyToo) later.push(...dynamicallyImportedIds.map(step))
  }
  return order
}
