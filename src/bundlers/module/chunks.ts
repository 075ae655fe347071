import { isAbsolute, posix } from 'node:path'
import type { OutputAsset, OutputChunk } from 'rolldown'
import { encodePath } from '../../../helpers/urls.ts'
import type { OriginSource } from '../../api/build.ts'
import { bytewise } from '../../base/digest.ts'
import { loadOxc } from '../../base/rolldown.ts'
import type { Step } from '../../core/step.ts'
import type { Code } from '../../source-maps/code.ts'
import { portableId } from './chunk-names.ts'
import type { BundleContext } from './context.ts'
import type { Chunk, Graph } from './graph.ts'
import { parseId } from './ids.ts'
import { walk } from './run-order.ts'

/** Converts the bundler's output to plain data that can be cached. */
export async function describeGraph(
  context: BundleContext,
  inputs: Record<string, string>,
  output: (OutputChunk | OutputAsset)[],
): Promise<Graph> {
  const { step, loader, names } = context
  const scripts = output.filter((file) => file.type === 'chunk')
  const maps = new Set(scripts.map(({ fileName }) => `${fileName}.map`))
  const emitted = output.flatMap((file) => {
    if (file.type === 'chunk' || maps.has(file.fileName)) return []
    // A plugin that chose the file's name wants it to stay.
    const { name = file.fileName, pattern = file.fileName } = names.of(file.fileName) ?? {}
    return { name, pattern, draftName: file.fileName, content: Buffer.from(file.source) }
  })
  const sheets = Object.fromEntries(
    [...loader.files.sheets].map(([id, sheet]) => [portableId(step.project, id), sheet]),
  )
  const named = Object.fromEntries([...loader.files.scripts].sort(([a], [b]) => bytewise(a, b)))
  return { chunks: await describeChunks(context, inputs, scripts), sheets, emitted, scripts: named }
}

async function describeChunks(
  { step, modules, loader, names }: BundleContext,
  inputs: Record<string, string>,
  output: OutputChunk[],
): Promise<Chunk[]> {
  const { parseSync } = await loadOxc()
  const { project } = step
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
      return [fileName, ids.filter((id) => sheets.has(id)).map((id) => portableId(project, id))]
    }),
  )
  const chunkOf = new Map(output.flatMap((chunk) => chunk.moduleIds.map((id) => [id, chunk])))
  const sourceOf = (moduleId: string, via?: string): OriginSource[] => {
    const id = sourceFileOf(step, moduleId)
    if (!id || (id !== moduleId && modules.has(id))) return []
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
      code: codeOf(step, name, chunk),
      imports: namesOf(chunk.imports),
      lazyImports: namesOf([...chunk.dynamicImports, ...emitted.filter((file) => loads(chunk, file))]),
      importCalls,
      styles: stylesOf.get(fileName) ?? [],
      assets: [...loader.files.published].filter((file) => code.includes(encodePath(file))).sort(),
      sources,
    }
  })
}

export function codeOf(step: Step, file: string, { code, map }: OutputChunk): Code {
  const { sources = [], names = [], mappings = '' } = map ?? {}
  return { code, file, map: step.maps ? { version: 3, sources: sources.map(String), names, mappings } : undefined }
}

/** The file that a module is the code or the text of, if any. */
export function sourceFileOf({ project }: Step, id: string): string | undefined {
  const { path, query, flags } = parseId(id)
  // A block of a Vue component may be a whole file, which its `src` names.
  const file = flags.has('raw') || flags.has('as-text') || /^\?vue&.*\bsrc=/.test(query) ? path : id
  return isAbsolute(file) && project.disk.isFile(file) ? file : undefined
}
