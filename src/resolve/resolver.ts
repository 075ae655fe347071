import { dirname, isAbsolute, join, resolve } from 'node:path'
import type { Mode } from '../api/build.ts'
import type { SourceFile } from '../api/context.ts'
import { isInside, isRelative, withForwardSlashes } from '../base/file-names.ts'
import { firstFound, toList } from '../base/lists.ts'
import { packageOf } from '../base/packages.ts'
import type { Project } from '../files/project.ts'
import { aliased, PathMappings } from './aliases.ts'
import { FileRules } from './file-rules.ts'
import { Links } from './links.ts'
import type { LogicalNames } from './logical-names.ts'
import { EMPTY } from './node-rules.ts'
import { packageAround } from './package-json.ts'
import { Packages } from './packages.ts'
import { hasDialect, isScript, type Place, placesFor, type Search } from './search.ts'

/** What is needed to find a project's files by name. */
export interface Sources {
  project: Project
  resolver: Resolver
}

/** In a stylesheet, webpack's `~` and Sass's `pkg:` say that a name is a package's. */
export const PACKAGE_MARK = /^(~\/?|pkg:)/
/** Packages' own docs write this, and count on the project's root being searched. The package may well be hoisted. */
export const NODE_MODULES = /^(\.\.?\/)*node_modules\//

/**
 * Answers which file a name means, for every kind of reference. An alias replaces the name first. A relative name then
 * starts at its file, and any other is tried in each of the places that `placesFor` lists.
 */
export class Resolver {
  readonly names: LogicalNames
  readonly links: Links
  readonly #project: Project
  readonly #rules: FileRules
  readonly #packages: Packages
  readonly #mappings: PathMappings

  constructor(project: Project, mode: Mode) {
    this.#project = project
    this.#rules = new FileRules(project, mode)
    this.#packages = new Packages(project, this.#rules)
    this.#mappings = new PathMappings(project)
    this.names = this.#rules.names
    this.links = new Links(project)
  }

  /** A script's import may also lead to the path `EMPTY`. */
  find(written: string, search: Search = {}): SourceFile | undefined {
    const target = this.#aliasFor(written, search)
    const path = target === undefined ? this.#locate(written, search) : this.#atAlias(target, search)
    if (path === EMPTY) return isScript(search) ? { path, name: path } : undefined
    return path === undefined ? undefined : this.#project.file(isScript(search) ? this.links.canonical(path) : path)
  }

  /** The folders that the start of a glob or of a computed name stands for. The app's own overlay each other. */
  findFolders(written: string, search: Search = {}): string[] {
    const name = this.withAlias(written.replace(/(?<=.)\/$/, ''), search)
    if (name === false) return []
    if (isAbsolute(name)) return this.#existing(this.#absolutePaths(name)).slice(0, 1)
    const found = new Set<string>()
    for (const place of this.placesOf(name, search)) {
      if (found.size > 0 && place !== 'beside' && place !== 'loadPath') break
      for (const folder of this.#foldersIn(place, name, search)) found.add(folder)
    }
    return [...found]
  }

  /** Returns `false` where the config's `alias` says so. */
  withAlias(written: string, search: Search): string | false {
    return this.#aliasFor(written, search) ?? written
  }

  conditionsOf(search: Search): string[] {
    return this.#rules.conditionsOf(search)
  }

  /** The places for a name that is not absolute, in order. */
  placesOf(name: string, search: Search): Place[] {
    const project = this.#project
    // Sass and Less search their load path for `./name` too.
    if (isRelative(name)) return hasDialect(search) ? ['beside', 'loadPath'] : ['beside']
    if (search.places) return search.places
    if (!isScript(search) || !search.from || !packageAround(project, search.from)) return placesFor(search)
    // A package's script means its own dependencies. A linked one may still use what the app has.
    if (project.isPackaged(search.from)) return ['packages', 'packageMaps']
    return ['tsconfig', 'packages', 'packageMaps', 'loadPath', 'jsconfigBase']
  }

  /** The folders of a place in which a name is looked up as a path. */
  basesOf(place: 'beside' | 'loadPath', name: string, search: Search): string[] {
    const { root, paths } = this.#project.config
    const { from, folders = [] } = search
    if (place === 'loadPath') return [...folders, ...(name.startsWith('../') ? [] : paths)]
    if (isRelative(name) && folders.length > 0 && !hasDialect(search))
      return folders.flatMap((folder) => this.#pathsOf(folder, search))
    return from ? this.#pathsOf(from, search).map((path) => dirname(path)) : isRelative(name) ? [root] : []
  }

  #aliasFor(written: string, search: Search): string | false | undefined {
    const { config } = this.#project
    const unmarked = search.kind && !isScript(search) ? written.replace(/^~/, '') : written
    return aliased(config, written) ?? aliased(config, unmarked)
  }

  /** A target that is no path means a package first, so `pinia: 'pinia'` gets past a folder of that name on the load path. */
  #atAlias(target: string | false, search: Search): string | undefined {
    if (target === false) return EMPTY
    if (!isAbsolute(target)) {
      const places = this.placesOf(target, search)
      const isPackages = (place: Place): number => Number(place === 'packages' || place === 'packageMaps')
      return this.#locate(target, { ...search, places: places.toSorted((a, b) => isPackages(b) - isPackages(a)) })
    }
    if (this.#project.disk.isFile(target)) return target
    return firstFound(this.#absolutePaths(target), (path) => this.#atMapped(path, search))
  }

  #locate(written: string, search: Search): string | undefined {
    if (isAbsolute(written)) return firstFound(this.#absolutePaths(written), (path) => this.#rules.atPath(path, search))
    const name = search.kind && !isScript(search) ? written.replace(PACKAGE_MARK, '') : written
    if (hasDialect(search) && name !== written) {
      const inPackage = this.#packages.find(name, search)
      if (inPackage || written.startsWith('pkg:')) return inPackage
    }
    let itself: string | undefined
    for (const place of this.placesOf(name, search)) {
      for (const path of this.#filesIn(place, place === 'tsconfig' ? written : name, search)) {
        if (!path) continue
        if (path !== search.from || place === 'packages') return path
        // A `bootstrap.js` that requires "bootstrap" means the package, not itself. Sass and Less go on searching.
        if (hasDialect(search)) itself ??= path
        else if (isRelative(name)) return path
        else if (!isScript(search)) return this.#packages.find(name, search) ?? path
        else break
      }
    }
    const isPackagePath = search.kind && !isScript(search) && NODE_MODULES.test(name)
    return (isPackagePath ? this.#packages.findByPath(name.replace(NODE_MODULES, ''), search) : undefined) ?? itself
  }

  /** A generator, so that nothing is read beyond the file that is taken. */
  *#filesIn(place: Place, name: string, search: Search): Generator<string | undefined> {
    if (place === 'beside' || place === 'loadPath') {
      for (const base of this.basesOf(place, name, search)) yield this.#rules.inFolder(base, name, search)
    } else if (place === 'packages' || place === 'packageMaps') {
      for (const own of this.#fromEachPath(search))
        yield place === 'packages' ? this.#packages.find(name, own) : this.#packages.findMapped(name, own)
    } else {
      for (const path of this.#mappings.targets(place, name, search.from)) yield this.#atMapped(path, search)
    }
  }

  #foldersIn(place: Place, name: string, search: Search): string[] {
    if (place === 'beside' || place === 'loadPath') {
      const folders = this.basesOf(place, name, search).flatMap((base) => this.names.folderAt(base, name) ?? [])
      return place === 'beside' ? folders.slice(0, 1) : folders
    }
    if (place === 'packages' || place === 'packageMaps') {
      const find = (own: Search): string | undefined =>
        place === 'packages' ? this.#packages.findFolder(name, own) : this.#packages.findMappedFolder(name, own)
      return toList(firstFound(this.#fromEachPath(search), find))
    }
    // A pattern such as `@/*` needs a file's name after the folder.
    return this.#existing(this.#mappings.targets(place, `${name}/file`, search.from).map((path) => dirname(path)))
  }

  /** A mapping such as `"*": ["node_modules/*"]` leads into a package, whose `exports` still apply. */
  #atMapped(path: string, search: Search): string | undefined {
    // Such a mapping only tells TypeScript where a package's types are.
    if (/\.d\.[cm]?ts$/.test(path)) return undefined
    const home = this.#project.isPackaged(path) ? packageOf(path) : undefined
    if (!home || !this.#project.disk.entry(home.folder)) return this.#rules.atPath(path, search)
    const name = home.name + withForwardSlashes(path.slice(home.folder.length))
    const from = `${home.folder.slice(0, -`node_modules/${home.name}`.length)}package.json`
    return this.#packages.find(name, { ...search, from }) ?? this.#rules.atPath(path, search)
  }

  #fromEachPath(search: Search): Search[] {
    return search.from ? this.#pathsOf(search.from, search).map((from) => ({ ...search, from })) : [search]
  }

  /** A file behind a symlink has two paths, and its names may start at either. As in Node, a script's real one is first. */
  #pathsOf(path: string, search: Search): string[] {
    const real = this.#project.isPackaged(path) ? path : this.links.realPath(path)
    if (real === path) return [path]
    return isScript(search) ? [real, path] : [path, real]
  }

  /** As in Vite, an absolute path may also start at the project's root. */
  #absolutePaths(name: string): string[] {
    const { root } = this.#project.config
    return isInside(name, root) || !name.startsWith('/') ? [resolve(name)] : [resolve(name), join(root, name)]
  }

  #existing(folders: string[]): string[] {
    return folders.filter((folder) => this.#project.disk.entry(folder)?.isFolder)
  }
}
