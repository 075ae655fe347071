import { dirname, isAbsolute, join, posix } from 'node:path'
import { didYouMean } from '../../helpers/nearest.ts'
import type { FindOptions, SourceFile } from '../api/plugin.ts'
import { AssetError, type Location } from '../base/errors.ts'
import { extensionOf, isClutter, isRelative } from '../base/file-names.ts'
import { fixForMiss } from '../base/install-hints.ts'
import { splitPackage } from '../base/packages.ts'
import { exportedEntries, packageEntries } from './package-entries.ts'
import type { Project } from './project.ts'

export interface Search extends FindOptions {
  /** Folders to try before the load path. */
  first?: string[]
  /** Do not resolve a folder to its index file. */
  noIndex?: boolean
}

/** Resolves names to files. Searches the configured folders in order, then installed packages. */
export class LoadPath {
  readonly #project: Project
  readonly #indexes = new Map<string, Map<string, string[]>>()

  constructor(project: Project) {
    this.#project = project
  }

  find(name: string, search: Search = {}): SourceFile | undefined {
    const path = this.#locate(name.normalize('NFC'), search)
    return path === undefined ? undefined : this.#project.file(path)
  }

  /** Like `find`, but throws an error that lists the searched folders and suggests similar names. */
  need(name: string, search: Search, locate?: () => Location | undefined): SourceFile {
    const file = this.find(name, search)
    if (file) return file
    throw new AssetError(`cannot find "${name}"`, { location: locate?.(), hint: this.explainMiss(name, search) })
  }

  explainMiss(name: string, search: Search): string {
    const project = this.#project
    if (name.startsWith('node_modules/')) {
      const inPackage = name.slice('node_modules/'.length)
      const fix = this.find(inPackage, search) ? '' : this.explainMiss(inPackage, search)
      return `Packages are found by name, so write "${inPackage}". ${fix}`.trim()
    }
    const other = search.extension && this.find(name, { ...search, extension: undefined, noIndex: true })
    if (other && extensionOf(other.name) !== search.extension) {
      return `Only ${search.extension} files fit here, and ${project.id(other.path)} is none.`
    }
    const folders = [...new Set([...this.#folders(name, search), ...this.#beside(search)])]
    const places = folders.map((folder) => project.id(folder) || '.')
    const looked = `Looked in ${places.join(', ')}${isRelative(name) ? '' : ' and installed packages'}.`

    const { packageName } = splitPackage(name)
    const installed = isRelative(name) ? undefined : project.findPackage(packageName, search.from)
    const dots = /^(\.\.?\/)*/.exec(name)?.[0] ?? ''
    const spelled = (folder: string, prefix: string): string[] =>
      project
        .walk(folder, name.split('/').length + 1)
        .map(({ subpath }) => prefix + project.languages.parse(subpath).name)
    const candidates = [
      ...folders.flatMap((folder) => spelled(join(folder, dots), dots)),
      ...(installed ? spelled(installed, `${packageName}/`) : []),
    ]
    // Offer names in the form that the user wrote: without the extension, if that was left out.
    const { extension = '' } = search
    const bare = extension !== '' && extensionOf(name) !== extension
    const offers = bare
      ? candidates.filter((other) => other.endsWith(extension)).map((other) => other.slice(0, -extension.length))
      : candidates
    const similar = didYouMean(name, offers)
    const kind = extension === '.js' ? 'script' : 'other'
    const fix = installed
      ? similar
      : fixForMiss({ name, kind, similar, manifest: project.packageJson(project.config.root) })
    return `${looked} ${fix}`.trim()
  }

  /** Returns the folder at `subpath` below `base`, if any. Each segment must match exactly. */
  folderAt(base: string, subpath: string): string | undefined {
    let folder = base
    for (const segment of subpath.split('/')) {
      if (segment === '' || segment === '.') continue
      const entry =
        segment === '..' ? { path: dirname(folder), isFolder: true } : this.#project.disk.list(folder).get(segment)
      if (!entry?.isFolder) return undefined
      folder = entry.path
    }
    return folder
  }

  /** Picks one of the files in a folder that share a logical name. Throws if they are the app's, not a package's. */
  choose(paths: string[]): string | undefined {
    const project = this.#project
    const [first] = paths
    if (first === undefined || paths.length === 1) return first
    // Packages often ship a source file beside its compiled output.
    if (project.isPackaged(first))
      return paths.find((path) => project.languages.parse(path).chain.length === 0) ?? first
    const ids = paths.map((path) => project.id(path)).sort()
    throw new AssetError(`${ids.join(' and ')} would both be "${project.file(first).name}"`, {
      location: { file: project.id(first) },
      hint: 'Remove or rename one of them.',
    })
  }

  #locate(name: string, search: Search): string | undefined {
    if (isAbsolute(name)) return this.#project.disk.isFile(name) ? name : undefined
    const firstIn = (folders: string[]): string | undefined => {
      for (const folder of folders) {
        const path = this.#inFolder(folder, name, search)
        if (path) return path
      }
      return undefined
    }
    if (isRelative(name)) return firstIn(this.#folders(name, search))
    const found = firstIn([...this.#folders(name, search), ...this.#beside(search)])
    // A `bootstrap.js` that requires "bootstrap" means the package, not itself.
    return found && found !== search.from ? found : (this.#inPackage(name, search) ?? found)
  }

  #folders(name: string, search: Search): string[] {
    const { first = [], from } = search
    if (!isRelative(name)) return [...first, ...this.#project.config.paths]
    return first.length > 0 ? first : [from ? dirname(from) : this.#project.config.root]
  }

  #beside({ from }: Search): string[] {
    return from ? [dirname(from)] : []
  }

  #inFolder(base: string, name: string, search: Search): string | undefined {
    const folder = this.folderAt(base, posix.dirname(name))
    if (!folder) return undefined
    const { extension } = search
    const { disk, languages } = this.#project
    const leaf = posix.basename(name)
    const logical = languages.parse(leaf).name
    const fits = !extension || extensionOf(logical) === extension

    // A name with a source extension selects that exact file, even if others share its logical name.
    const exact = disk.list(folder).get(leaf)
    if (fits && exact?.isFolder === false && (logical !== leaf || isClutter(leaf))) return exact.path
    const index = this.#index(folder)
    const path = this.choose((fits && index.get(leaf)) || index.get(leaf + (extension ?? '')) || [])
    if (path && (!extension || extensionOf(languages.parse(path).name) === extension)) return path
    if (search.noIndex) return undefined
    const stem = fits ? leaf.slice(0, leaf.length - extensionOf(leaf).length) : leaf
    const own = this.folderAt(folder, stem) ?? this.folderAt(folder, leaf)
    const kind = extension ?? extensionOf(leaf)
    return own && kind ? this.#entryOf(own, kind) : undefined
  }

  #inPackage(name: string, search: Search): string | undefined {
    const { packageName, subpath } = splitPackage(name)
    const folder = this.#project.findPackage(packageName, search.from)
    if (!folder) return undefined
    return subpath ? this.#inFolder(folder, subpath, search) : this.#entryOf(folder, search.extension ?? '.js')
  }

  /** Resolves a folder to its package entry, or else to its index file, or else to what its `exports` offer. */
  #entryOf(folder: string, extension: string): string | undefined {
    const firstOf = (entries: string[]): string | undefined => {
      for (const entry of entries) {
        const search = { extension, noIndex: true }
        const path = this.#inFolder(folder, entry, search) ?? this.#inFolder(folder, `${entry}/index`, search)
        if (path) return path
      }
      return undefined
    }
    return (
      firstOf(packageEntries(this.#project, folder, extension)) ??
      this.choose(this.#index(folder).get(`index${extension}`) ?? []) ??
      firstOf(exportedEntries(this.#project, folder, extension))
    )
  }

  /** A folder's files by the last segment of their logical names. */
  #index(folder: string): Map<string, string[]> {
    let index = this.#indexes.get(folder)
    if (!index) {
      index = new Map()
      for (const [fileName, { path, isFolder }] of this.#project.disk.list(folder)) {
        if (isFolder || isClutter(fileName)) continue
        const { name } = this.#project.languages.parse(fileName)
        index.set(name, [...(index.get(name) ?? []), path])
      }
      this.#indexes.set(folder, index)
    }
    return index
  }
}
