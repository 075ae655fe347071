import { dirname, join, posix } from 'node:path'
import { AssetError } from '../base/errors.ts'
import { extensionOf, isClutter, withPlainCss } from '../base/file-names.ts'
import { firstFound } from '../base/lists.ts'
import type { Project } from '../files/project.ts'
import { exportedEntries, packageEntries } from './package-json.ts'
import type { Search } from './search.ts'

/** Finds a file in a folder by its logical name, so that `menu.js` may be `menu.ts`, or `menu/index.coffee`. */
export class LogicalNames {
  readonly #project: Project
  readonly #indexes = new Map<string, Map<string, string[]>>()

  constructor(project: Project) {
    this.#project = project
  }

  inFolder(base: string, written: string, search: Search): string | undefined {
    const name = written.normalize('NFC')
    const folder = this.folderAt(base, posix.dirname(name))
    if (!folder) return undefined
    const { extension } = search
    const { disk, languages } = this.#project
    const leaf = posix.basename(name)
    const logical = withPlainCss(languages.parse(leaf).name)
    const fits = !extension || extensionOf(logical) === extension

    // A URL or an import names a file on disk. So does a logical name that has a source's extension.
    const exact = disk.list(folder).get(leaf)
    if (fits && exact?.isFolder === false && (search.kind || logical !== leaf || isClutter(leaf))) return exact.path
    const index = this.#index(folder)
    const path = this.choose((fits && index.get(leaf)) || index.get(leaf + (extension ?? '')) || [])
    if (path && (!extension || extensionOf(languages.parse(path).name) === extension)) return path
    if (search.noIndex) return undefined
    const stem = fits ? leaf.slice(0, leaf.length - extensionOf(leaf).length) : leaf
    const own = this.folderAt(folder, stem) ?? this.folderAt(folder, leaf)
    const kind = extension ?? extensionOf(leaf)
    return own && kind ? this.entryOf(own, kind) : undefined
  }

  /** Resolves a folder to its package entry, or else to its index file, or else to what its `exports` offer. */
  entryOf(folder: string, extension: string): string | undefined {
    return (
      this.firstOf(folder, packageEntries(this.#project, folder, extension), extension) ??
      this.choose(this.#index(folder).get(`index${extension}`) ?? []) ??
      this.firstOf(folder, exportedEntries(this.#project, folder, extension), extension)
    )
  }

  /** The first of a package.json's entries that leads to a file of the right type. */
  firstOf(folder: string, entries: string[], extension: string | undefined): string | undefined {
    // An entry names a file on disk, as a URL does. A linked package may well have that file's source beside it.
    const search: Search = { extension, noIndex: true, kind: 'url' }
    return firstFound(
      entries,
      (entry) => this.inFolder(folder, entry, search) ?? this.inFolder(folder, `${entry}/index`, search),
    )
  }

  /** Returns the folder at `subpath` below `base`, if any. Each segment must match exactly. */
  folderAt(base: string, subpath: string): string | undefined {
    let folder = base
    for (const segment of subpath.split('/')) {
      if (segment === '' || segment === '.') continue
      const entry =
        segment === '..' ? { path: dirname(folder), isFolder: true } : this.#project.disk.entry(join(folder, segment))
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
