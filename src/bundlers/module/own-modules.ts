import type { OutputChunk } from 'rolldown'
import { escapeRegExp } from '../../base/patterns.ts'
import type { BundleContext } from './context.ts'
import type { OwnModule } from './graph.ts'
import { parseId } from './ids.ts'

/** Lists the app's ES modules whose chunk can be rendered again without the others. */
export function describeOwnModules(
  { step, loader, modules, names }: BundleContext,
  output: OutputChunk[],
): OwnModule[] {
  const { project } = step
  // An import such as `./menu.js?raw` puts the file's text into another chunk too.
  const withQuery = new Set([...modules.keys()].filter((id) => id.includes('?')).map((id) => parseId(id).path))

  return output.flatMap((chunk): OwnModule | [] => {
    const [id = '', other] = chunk.moduleIds
    const info = modules.get(id)
    const isAlone = other === undefined && !chunk.isEntry && !id.includes('?') && !withQuery.has(id)
    if (!info || !isAlone || !loader.scripts.has(id) || project.isPackaged(id)) return []
    const { inputFormat, exports, importedIds, dynamicallyImportedIds } = info
    if (inputFormat !== 'es' || id.endsWith('.json') || exports.includes('*')) return []
    return {
      id: project.id(id),
      chunk: names.of(chunk.fileName)?.name ?? chunk.fileName,
      text: project.text(id),
      imports: [...importedIds, ...dynamicallyImportedIds].map((imported) => names.portable(imported)),
      exports: exports.toSorted(),
      ...usesOf(chunk, id),
    }
  })
}

/** Inferred from the chunk's code. A wrong result is safe: `patchGraph` checks that it reproduces the same chunk. */
function usesOf(chunk: OutputChunk, id: string): Pick<OwnModule, 'usedExports' | 'usedAs'> {
  const { code, exports, isDynamicEntry, modules } = chunk
  if (isDynamicEntry) return { usedAs: 'lazy entry', usedExports: exports.toSorted() }
  const usedAs = exports.some((name) => name.endsWith('_exports')) ? 'namespace' : 'names'
  // The chunk exports a default or a renamed export under its local name.
  const isUsedOutside = (name: string): boolean =>
    exports.includes(name) ||
    (name === 'default' ? usedAs === 'names' : !new RegExp(`\\b${escapeRegExp(name)}\\b`).test(code))
  return { usedAs, usedExports: (modules[id]?.renderedExports ?? []).filter(isUsedOutside).sort() }
}
