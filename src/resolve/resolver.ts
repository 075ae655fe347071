import { dirname, isAbsolute, join, resolve } from 'node:path'
import type { Mode } from '../api/build.ts'
import type { SourceFile } from '../api/context.ts'
import { isInside, isRelative, withForwardSlashes } from '../base/file-names.ts'
import { firstFound, remembered, toList } from '../base/lists.ts'
import { packageOf } from '../base/packages.ts'
import { configAlone } from '../config/asset-packages.ts'
import type { AssetPackage } from '../config/resolve.ts'
import { asInstalled, asReal, assetPackageOf, namedInPackage } from '../files/asset-packages.ts'
import { Project } from '../files/project.ts'
import { aliased, PathMappings } from './aliases.ts'
import { FileRules } from './file-rules.ts'
import { Links } from './links.ts'
import type { LogicalNames } from './logical-names.ts'
import { EMPTY } from './node-rules.ts'
import { Overrides } from './overrides.ts'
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
 *
 * A package under the config's `packages` has a resolver of its own, so its names mean what they do when it is built alone.
 */
export class Resolver {
  readonly names: LogicalNames
  readonly links: Links
  readonly overrides: Overrides
  readonly #project: Project
  readonly #mode: Mode
  readonly #alone = new Map<AssetPackage, Sources>()
  readonly #rules: FileRules
  readonly #packages: Packages
  readonly #mappings: PathMappings

  constructor(project: Project, mode: Mode) {
    this.#project = project
    this.#mode = mode
    this.#rules = new FileRules(project, mode)
    this.#packages = new Packages(project, this.#rules)
    this.#mappings = new PathMappings(project)
    this.names = this.#rules.names
    this.links = new Links(project)
    this.overrides = new Overrides(project, this.names)
  }

  /** A script's import may also lead to the path `EMPTY`. */
  find(written: string, search: Search = {}): SourceFile | undefined {
    const path = firstFound(this.#startsOf(written, search), (start) => this.#pathFrom(written, start))
    if (path === EMPTY) return isScript(search) ? { path, name: path } : undefined
    if (path === undefined) return undefined
    const known = isScript(search) ? this.links.canonical(path) : asInstalled(this.#project.config, path)
    return this.#project.file(this.overrides.apply(known, search.from))
  }

  /** The folders that the start of a glob or of a computed name stands for. The app's own overlay each other. */
  findFolders(written: string, search: Search = {}): string[] {
    const { config } = this.#project
    // An override's glob lists the package's files, as the original's does.
    for (const start of [...toList(this.#asOriginal(search)), search]) {
      const inner = this.inPackage(start)
      const folders = inner ? inner.resolver.findFolders(written, inner.search) : this.#foldersNamed(written, start)
      if (folders.length > 0) return folders.map((folder) => asInstalled(config, folder))
    }
    return []
  }

  /** A named package as a project of its own. Its paths are real ones. */
  alone(home: AssetPackage): Sources {
    return remembered(this.#alone, home, () => {
      const { config, disk, languages } = this.#project
      const project = new Project(configAlone(config, home), disk, languages)
      return { project, resolver: new Resolver(project, this.#mode) }
    })
  }

  /** For a search that starts in a named package: that package alone, and the search as it is there. */
  inPackage(search: Search): (Sources & { home: AssetPackage; search: Search }) | undefined {
    const { config } = this.#project
    const from = search.from && asInstalled(config, search.from)
    const home = from && assetPackageOf(config, from)
    if (!home) return undefined
    const folders = search.folders?.filter((folder) => assetPackageOf(config, folder) === home)
    const real = (path: string): string => asReal(config, path)
    return { ...this.alone(home), home, search: { ...search, from: real(from), folders: folders?.map(real) } }
  }

  /** An override is often an edited copy, so its names start both at the original and at its own place. */
  #startsOf(written: string, search: Search): Search[] {
    const asOriginal = this.#asOriginal(search)
    if (!asOriginal) return [search]
    const isPlain = isRelative(written) || namedInPackage(this.#project.config, written)
    return isPlain ? [search, asOriginal] : [asOriginal, search]
  }

  #asOriginal(search: Search): Search | undefined {
    const from = search.from && this.overrides.twinOf(search.from)
    if (!from) return undefined
    return { ...search, from, folders: search.folders?.map((folder) => this.overrides.twinOf(folder) ?? folder) }
  }

  #pathFrom(written: string, search: Search): string | undefined {
    const inner = this.inPackage(search)
    if (!inner) return this.#path(written, search)
    const { config } = this.#project
    const own = inner.resolver.find(written, inner.search)?.path
    if (own && assetPackageOf(config, asInstalled(config, own))) return own
    const name = inner.resolver.withAlias(written, inner.search)
    if (name === false || isRelative(name) || isAbsolute(name)) return own
    // Any other name is a dependency's, and there the app's `alias` and `dedupe` apply, and a peer is the app's.
    const allowed = namedInPackage(config, name) ? ['loadPath', 'packages', 'packageMaps'] : ['packages', 'packageMaps']
    const places = (search.places ?? placesFor(search)).filter((place) => allowed.includes(place))
    return this.#path(name, { ...inner.search, places }) ?? own
  }

  #path(written: string, search: Search): string | undefined {
    const target = this.#aliasFor(written, search)
    return target === undefined ? this.#locate(written, search) : this.#atAlias(target, search)
  }

  #foldersNamed(written: string, search: Search): string[] {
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
    const inner = this.inPackage(search)
    const name = inner ? inner.resolver.withAlias(written, inner.search) : written
    return name && (this.#aliasFor(name, search) ?? name)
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
    return (
      this.#project.fileAt(target) ?? firstFound(this.#absolutePaths(target), (path) => this.#atMapped(path, search))
    )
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
      // The package's file comes first, so that every kind of reference finds the override in the same way.
      const named = place === 'loadPath' ? namedInPackage(this.#project.config, name) : undefined
      if (named?.subpath) for (const base of named.home.paths) yield this.#rules.inFolder(base, named.subpath, search)
      for (const base of this.basesOf(place, name, search)) yield this.#rules.inFolder(base, name, search)
    } else if (place === 'packages' || place === 'packageMaps') {
      for (const own of this.#fromEachPath(search))
        yield place === 'packages' ? this.#packages.find(name, own) : this.#packages.findMapped(name, own)
    } else {
      for (const path of this.#mappings.targets(place, name, search.from)) yield this.#atMapped(path, search)
    }
  }

  #foldersIn(place: Place, name: string, search: Search): string[] {
    const named = place === 'loadPath' ? namedInPackage(this.#project.config, name) : undefined
    if (named) return named.home.paths.flatMap((base) => this.names.folderAt(base, named.subpath) ?? [])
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
    return folders
      .map((folder) => this.#project.folderAt(folder))
      .filter((folder) => this.#project.disk.entry(folder)?.isFolder)
  }
}
