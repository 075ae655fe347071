import type { FilePattern } from '../config/bundles.ts'
import { AssetError, type Problem } from '../errors.ts'
import type { SourceFile } from '../plugin.ts'
import { foldersNamed, glob, globIn, isGlob, matcher, type Sources } from './globs.ts'
import { isSassPartial } from './names.ts'

export interface Selection {
  files: SourceFile[]
  isExcluded(file: SourceFile): boolean
  warnings: Problem[]
}

/** The files that a list of names, folders, globs and exclusions picks, each once, at its first place. */
export function selectFiles(sources: Sources, patterns: FilePattern[], extension?: string): Selection {
  const chosen = new Map<string, SourceFile>()
  const exclusions: ((file: SourceFile) => boolean)[] = []
  const isExcluded = (file: SourceFile): boolean => exclusions.some((matches) => matches(file))
  const warnings: Problem[] = []

  for (const { pattern, optional, locate } of patterns) {
    if (pattern.startsWith('!')) {
      const matches = matcher(sources.project, pattern.slice(1))
      exclusions.push(matches)
      for (const file of chosen.values()) if (matches(file)) chosen.delete(file.path)
      continue
    }
    const named = findNamed(sources, pattern, extension)
    if (named) {
      chosen.set(named.path, named)
      continue
    }
    const isFolder = foldersNamed(sources, pattern).length > 0
    if (!isFolder && !isGlob(pattern)) {
      if (optional) continue
      const hint = sources.loadPath.explainMiss(pattern, { extension })
      throw new AssetError(`cannot find "${pattern}"`, { location: locate?.(), hint })
    }
    const matches = isFolder ? globIn(sources, pattern, '**/*', extension) : glob(sources, pattern, extension)
    if (matches.length === 0 && !optional)
      warnings.push({ message: `"${pattern}" matches no file`, location: locate?.() })
    for (const file of matches) {
      if (!isExcluded(file) && !(extension && isSassPartial(file))) chosen.set(file.path, file)
    }
  }
  return { files: [...chosen.values()], isExcluded, warnings }
}

function findNamed(sources: Sources, name: string, extension?: string): SourceFile | undefined {
  if (name.endsWith('/')) return undefined
  // A folder of the app's means all in it; one in a package means its index or main file.
  const noIndex = sources.project.config.paths.some((folder) => sources.loadPath.folderAt(folder, name))
  const search = { extension, noIndex }
  return sources.loadPath.find(name, search) ?? sources.loadPath.find(`./${name}`, { extension, noIndex: true })
}
