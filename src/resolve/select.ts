import { isAbsolute } from 'node:path'
import type { SourceFile } from '../api/plugin.ts'
import { AssetError, collecting, type Problem } from '../base/errors.ts'
import { isCode } from '../base/file-names.ts'
import type { FilePattern } from '../config/bundles.ts'
import type { AssetPackage } from '../config/resolve.ts'
import { asInstalled, asReal } from '../files/asset-packages.ts'
import { isSassPartial } from '../files/languages.ts'
import { matcher } from '../files/patterns.ts'
import { foldersAtPath, foldersNamed, glob, globIn, isGlob } from './globs.ts'
import { explainMiss } from './misses.ts'
import { packageEntries } from './package-json.ts'
import type { Sources } from './resolver.ts'
import { BY_PATH, type Search } from './search.ts'

export interface Selection {
  files: SourceFile[]
  /** For each file that an entry names alone, that entry. */
  namedBy: Map<string, string>
  isExcluded(file: SourceFile): boolean
  warnings: Problem[]
  /** The entries that lead nowhere. The caller must report them. */
  errors: AssetError[]
}

const ALWAYS_AN_ERROR = `Correct or remove the entry: "missing: 'warn'" covers only references such as url().`

/** Resolves a list of names, folders, globs and exclusions. Each file is listed once, where it first matches. */
export function selectFiles(sources: Sources, patterns: FilePattern[], extension?: string): Selection {
  const home = sources.project.config.packages.find(({ name }) => name === patterns[0]?.home)
  if (home) return selectInPackage(sources, home, patterns, extension)
  const chosen = new Map<string, SourceFile>()
  const exclusions: ((file: SourceFile) => boolean)[] = []
  const isExcluded = (file: SourceFile): boolean => exclusions.some((matches) => matches(file))
  const namedBy = new Map<string, string>()
  const warnings: Problem[] = []
  const errors: AssetError[] = []

  const exclude = (pattern: string): void => {
    const matches = matcher(sources.project, pattern)
    exclusions.push(matches)
    for (const file of chosen.values()) if (matches(file)) chosen.delete(file.path)
  }
  const include = ({ pattern, optional, locate }: FilePattern): void => {
    const named = findNamed(sources, pattern, extension)
    if (named) {
      chosen.set(named.path, named)
      namedBy.set(named.path, pattern)
      return
    }
    const isFolder = foldersNamed(sources, pattern).length > 0
    if (!isFolder && !isGlob(pattern)) {
      if (optional) return
      const hint = `${explainMiss(sources, pattern, { extension })}\n${ALWAYS_AN_ERROR}`
      throw new AssetError(`cannot find "${pattern}"`, { location: locate?.(), hint })
    }
    const matches = isFolder ? globIn(sources, pattern, '**/*', extension) : glob(sources, pattern, extension)
    if (matches.length === 0 && !optional)
      warnings.push({ kind: 'pattern without a match', message: `"${pattern}" matches no file`, location: locate?.() })
    for (const file of matches) {
      if (!isExcluded(file) && !(extension && isSassPartial(file))) chosen.set(file.path, file)
    }
  }

  for (const entry of patterns) {
    if (entry.pattern.startsWith('!')) exclude(entry.pattern.slice(1))
    else collecting(errors, () => include(entry))
  }
  return { files: [...chosen.values()], namedBy, isExcluded, warnings, errors }
}

/** A file that a package found as a project of its own, as the app has it. */
export function inApp({ project, resolver }: Sources, path: string): SourceFile {
  return project.file(resolver.overrides.apply(asInstalled(project.config, path)))
}

function selectInPackage(sources: Sources, home: AssetPackage, patterns: FilePattern[], extension?: string): Selection {
  const { project, resolver } = sources
  const alone = resolver.alone(home)
  const selection = selectFiles(alone, patterns, extension)
  const original = (path: string): string => asReal(project.config, resolver.overrides.originalOf(path) ?? path)
  return {
    ...selection,
    files: selection.files.map(({ path }) => inApp(sources, path)),
    namedBy: new Map([...selection.namedBy].map(([path, pattern]) => [inApp(sources, path).path, pattern])),
    isExcluded: ({ path }) => selection.isExcluded(alone.project.file(original(path))),
  }
}

function findNamed(sources: Sources, written: string, extension?: string): SourceFile | undefined {
  const { project, resolver } = sources
  if (written.endsWith('/')) return undefined
  const name = isAbsolute(written) && !project.disk.isFile(written) ? `./${project.id(written)}` : written
  // An app's folder selects all its files, even if a package has the same name. A package selects its main file.
  const isOwnFolder = resolver
    .findFolders(name, { places: ['loadPath'] })
    .some((folder) => !project.isPackaged(folder) && packageEntries(project, folder, extension ?? '').length === 0)
  const find = (search: Search): SourceFile | undefined => {
    const fileOnly = { ...search, noIndex: true }
    if (isOwnFolder) return resolver.find(name, { ...fileOnly, places: ['loadPath'] })
    const byPath = resolver.find(name, { ...search, places: BY_PATH }) ?? resolver.find(`./${name}`, fileOnly)
    return byPath ?? (foldersAtPath(sources, name).length > 0 ? undefined : resolver.find(name, fileOnly))
  }
  // A bundle of plain text can hold a file of any type.
  return find({ extension }) ?? (extension && !isCode(extension) ? find({ noIndex: true }) : undefined)
}
