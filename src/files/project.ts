import { isUtf8 } from 'node:buffer'
import { basename, dirname, join, relative, resolve, sep } from 'node:path'
import type { SourceFile } from '../api/plugin.ts'
import { decode } from '../base/decode.ts'
import { bytewise } from '../base/digest.ts'
import { AssetError, messageOf } from '../base/errors.ts'
import { isClutter, isInside, withForwardSlashes, withPlainCss } from '../base/file-names.ts'
import { MAX_TEXT_SIZE } from '../base/limits.ts'
import { remembered } from '../base/lists.ts'
import { packageFolders } from '../config/asset-packages.ts'
import type { Config } from '../config/resolve.ts'
import { asReal, assetPackageOf, onPackagePath } from './asset-packages.ts'
import type { DiskView } from './disk.ts'
import type { Languages } from './languages.ts'

/** A project's files during one build: what they are called, and what they hold. */
export class Project {
  readonly config: Config
  readonly disk: DiskView
  readonly languages: Languages
  readonly #root: string
  readonly #texts: Map<string, string>
  readonly #lines: Map<string, string[]>
  readonly #manifests: Map<string, Record<string, unknown>>
  /** Not shared with other views, each of which must see the folders that were searched. */
  readonly #scopes = new Map<string, string | undefined>()
  #files: Map<string, SourceFile>
  #paths: Map<string, string>

  /** Another view of the project `original` shares what that has decoded and named. */
  constructor(config: Config, disk: DiskView, languages: Languages, original?: Project) {
    this.#root = config.root
    this.#texts = original ? original.#texts : new Map()
    this.#lines = original ? original.#lines : new Map()
    this.#manifests = original ? original.#manifests : new Map()
    this.#files = original ? original.#files : new Map()
    this.#paths = original ? original.#paths : new Map()
    this.config = config
    this.disk = disk
    this.languages = languages
  }

  /** The project for the next build. A file's name follows from its path alone, so the names are kept. */
  next(disk: DiskView): Project {
    const next = new Project(this.config, disk, this.languages)
    next.#files = this.#files
    next.#paths = this.#paths
    return next
  }

  /** A path that is the same in every checkout: relative to the root, with forward slashes. */
  id(path: string): string {
    return below(this.#root, path) ?? withForwardSlashes(relative(this.#root, path))
  }

  pathOf(id: string): string {
    return remembered(this.#paths, id, () => resolve(this.#root, id))
  }

  file(path: string): SourceFile {
    let file = this.#files.get(path)
    if (!file) {
      file = { path, name: withPlainCss(this.languages.parse(this.spelling(path)).name) }
      this.#files.set(path, file)
    }
    return file
  }

  /** The path of the file at `path` as the disk spells it. An accent may be composed there or not, whatever `path` has. */
  fileAt(path: string): string | undefined {
    const entry = this.disk.entry(join(this.folderAt(dirname(path)), basename(path)))
    return entry?.isFolder === false ? entry.path : undefined
  }

  /** As `fileAt`, for a folder, which need not be there. */
  folderAt(path: string): string {
    if (!/\P{ASCII}/u.test(path) || isInside(this.#root, path) || path === dirname(path)) return path
    const own = join(this.folderAt(dirname(path)), basename(path))
    return (/\P{ASCII}/u.test(basename(path)) && this.disk.entry(own)?.path) || own
  }

  /** A file's path below its load path or `node_modules`, with the extensions that it has on disk. */
  spelling(path: string): string {
    const place = onPackagePath(this.config, path)
    if (place) return `${place.home.name}/${place.subpath}`.normalize('NFC')
    const onLoadPath = this.config.paths.map((folder) => below(folder, path)).find(Boolean)
    return (onLoadPath ?? this.id(path)).replace(/^(.*\/)?node_modules\/|^(\.\.\/)+/, '').normalize('NFC')
  }

  /** Whether a file is an installed package's. Those of a package under `packages` are sources, like the app's. */
  isPackaged(path: string): boolean {
    return /(^|\/)node_modules\//.test(this.id(path)) && !assetPackageOf(this.config, path)
  }

  text(path: string): string {
    // Asked even for a text that is decoded already, so that a tracked view sees every use.
    const size = this.disk.size(path)
    let text = this.#texts.get(path)
    if (text === undefined) {
      const file = this.id(path)
      if (size > MAX_TEXT_SIZE) {
        throw new AssetError(`${file} is over 64 MB, the limit for a text source`, {
          hint: 'Split it, or list it under "static" to publish it as it is.',
        })
      }
      const bytes = this.disk.bytes(path)
      // The configured encoding describes the app's files. For a package's it is only the last resort.
      text = decode(bytes, file, this.isPackaged(path) && isUtf8(bytes) ? 'utf-8' : this.config.encoding)
      this.#texts.set(path, text)
    }
    return text
  }

  /** One line of a file's text, counting from 1. */
  line(path: string, number: number): string | undefined {
    const text = this.text(path)
    if (!this.#lines.has(path)) this.#lines.set(path, text.split('\n'))
    return this.#lines.get(path)?.[number - 1]
  }

  /** The files below a folder, as paths relative to it, in bytewise order. `exhaustive` adds dotfiles and `node_modules`. */
  walk(folder: string, depth = Infinity, exhaustive = false): { path: string; subpath: string }[] {
    const { outDir, cacheDir } = this.config
    const found: { path: string; subpath: string }[] = []
    const visit = (current: string, prefix: string, ancestors: string[]): void => {
      for (const [name, { path, isFolder, isLink }] of this.disk.list(current)) {
        if (isClutter(name) && !exhaustive) continue
        if (!isFolder) found.push({ path, subpath: prefix + name })
        if (!isFolder || ancestors.length >= depth) continue
        if ((name === 'node_modules' && !exhaustive) || path === outDir || path === cacheDir) continue
        const real = isLink ? this.disk.realPath(path) : join(ancestors.at(-1) ?? current, name)
        // A link to a folder that holds it would never end.
        if (ancestors.some((ancestor) => ancestor === real || below(real, ancestor))) continue
        visit(path, `${prefix}${name}/`, [...ancestors, real])
      }
    }
    if (this.disk.list(folder).size > 0) visit(folder, '', [this.disk.realPath(folder)])
    return found.sort((a, b) => bytewise(a.subpath, b.subpath))
  }

  /** The real folder of an installed package, so that its own dependencies are found under pnpm too. */
  findPackage(name: string, from?: string): string | undefined {
    return (from ? this.packageAbove(dirname(from), name) : undefined) ?? this.packageAbove(this.#root, name)
  }

  /** As Node finds a package: in the `node_modules` of a folder, or of one above it. */
  packageAbove(start: string, name: string): string | undefined {
    for (const folder of packageFolders(asReal(this.config, start), name)) {
      const entry = this.disk.entry(folder)
      if (entry?.isFolder) return this.disk.realPath(entry.path)
    }
    return undefined
  }

  /** The nearest folder with a package.json, whose `imports`, `browser` and `type` apply to a file. */
  scopeOf(path?: string): string | undefined {
    const folder = path ? dirname(path) : this.#root
    return remembered(this.#scopes, folder, () => {
      if (this.disk.isFile(join(folder, 'package.json'))) return folder
      return folder === dirname(folder) ? undefined : this.scopeOf(folder)
    })
  }

  packageJson(folder: string, fileName = 'package.json'): Readonly<Record<string, unknown>> {
    const path = join(folder, fileName)
    if (!this.disk.isFile(path)) return {}
    const text = this.text(path)
    try {
      if (!this.#manifests.has(path)) this.#manifests.set(path, { ...JSON.parse(text) })
    } catch (error) {
      const hint = this.isPackaged(path) ? 'Install the package again.' : messageOf(error)
      throw new AssetError(`${this.id(path)} is not valid JSON`, { location: { file: this.id(path) }, hint })
    }
    return this.#manifests.get(path) ?? {}
  }
}

function below(folder: string, path: string): string | undefined {
  return path.startsWith(folder + sep) ? withForwardSlashes(path.slice(folder.length + 1)) : undefined
}
