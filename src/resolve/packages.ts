import { dirname } from 'node:path'
import { isRelative } from '../base/file-names.ts'
import { firstFound } from '../base/lists.ts'
import { splitPackage } from '../base/packages.ts'
import type { Project } from '../files/project.ts'
import { dialectOf, fileInPackage } from './dialects.ts'
import { bySubpath, exported, targetFoldersOf, targetsOf } from './exports.ts'
import type { FileRules } from './file-rules.ts'
import { importsAround, isDeduped, packageNamed } from './package-json.ts'
import { isScript, type Search } from './search.ts'

/** Finds the files and folders of packages, by names such as `kit`, `kit/theme` and `#theme`. */
export class Packages {
  readonly #project: Project
  readonly #rules: FileRules

  constructor(project: Project, rules: FileRules) {
    this.#project = project
    this.#rules = rules
  }

  find(name: string, search: Search): string | undefined {
    if (isScript(search)) return this.#forScript(name, search)
    const { folder, subpath } = this.#split(name, search)
    if (!folder) return undefined
    const dialect = dialectOf(this.#project, search)
    if (dialect) return fileInPackage(this.#project, dialect, { folder, subpath, offered: this.#offered(name, search) })
    const { names } = this.#rules
    return subpath ? names.inFolder(folder, subpath, search) : names.entryOf(folder, search.extension ?? '.js')
  }

  /** Goes by `exports` or `imports` alone. */
  findMapped(name: string, search: Search): string | undefined {
    if (isScript(search)) return undefined
    if (!name.startsWith('#')) {
      const { folder } = this.#split(name, search)
      return folder && !dialectOf(this.#project, search)
        ? this.#rules.names.firstOf(folder, this.#offered(name, search), search.extension)
        : undefined
    }
    const { folder, imports } = importsAround(this.#project, search.from)
    return firstFound(targetsOf(imports, name, this.#conditions(search)), (target) => {
      if (isRelative(target)) return this.#rules.inFolder(folder, target, search)
      return target.startsWith('#') ? undefined : (this.find(target, search) ?? this.findMapped(target, search))
    })
  }

  /** Takes the rest of the name as a path in the package, before any of its fields. */
  findByPath(name: string, search: Search): string | undefined {
    const { folder, subpath } = this.#split(name, search)
    return folder && (this.#rules.inFolder(folder, subpath, search) ?? this.find(name, search))
  }

  findFolder(name: string, search: Search): string | undefined {
    const { folder, subpath } = this.#split(name, search)
    return folder && this.#rules.names.folderAt(folder, subpath)
  }

  findMappedFolder(name: string, search: Search): string | undefined {
    const inTable = (folder: string, table: Record<string, unknown>, key: string): string | undefined =>
      firstFound(targetFoldersOf(table, key, this.#conditions(search)), (target) =>
        isRelative(target) ? this.#rules.names.folderAt(folder, target) : this.findFolder(target, search),
      )
    if (name.startsWith('#')) {
      const { folder, imports } = importsAround(this.#project, search.from)
      return inTable(folder, imports, name)
    }
    const { folder, subpath } = this.#split(name, search)
    return folder && inTable(folder, bySubpath(this.#project.packageJson(folder).exports), `./${subpath}`)
  }

  /** Node's lookup starts at the file. The project's own copy of a package comes first with `dedupe`, and else last. */
  #forScript(name: string, search: Search): string | undefined {
    const project = this.#project
    const { root } = project.config
    const { packageName } = splitPackage(name)
    const own = search.from ? dirname(search.from) : root
    const from = (folder: string): string | undefined =>
      this.#rules.node.resolve(folder, name, this.#conditions(search))
    if (isDeduped(project, packageName, search.from) && project.findPackage(packageName)) return from(root)
    return from(own) ?? (name.startsWith('#') || project.packageAbove(own, packageName) ? undefined : from(root))
  }

  #split(name: string, { from }: Search): { folder: string | undefined; subpath: string } {
    const { packageName, subpath } = splitPackage(name)
    return { folder: name.startsWith('#') ? undefined : packageNamed(this.#project, packageName, from), subpath }
  }

  #offered(name: string, search: Search): string[] {
    const { folder, subpath } = this.#split(name, search)
    return folder ? exported(this.#project.packageJson(folder).exports, subpath, this.#conditions(search)) : []
  }

  #conditions(search: Search): string[] {
    return this.#rules.conditionsOf(search)
  }
}
