import { basename, dirname, join } from 'node:path'
import type { Mode } from '../api/build.ts'
import { isRelative } from '../base/file-names.ts'
import { firstFound } from '../base/lists.ts'
import type { Project } from '../files/project.ts'
import { dialectOf } from './dialects.ts'
import { LogicalNames } from './logical-names.ts'
import { NodeRules } from './node-rules.ts'
import { conditionsFor, hasBrowserMap } from './package-json.ts'
import { hasDialect, isScript, type Search } from './search.ts'

/** Turns a path into a file as each kind of reference does: which extensions it may leave out, and what a folder means. */
export class FileRules {
  readonly names: LogicalNames
  readonly node: NodeRules
  readonly #project: Project
  readonly #mode: Mode

  constructor(project: Project, mode: Mode) {
    this.names = new LogicalNames(project)
    this.node = new NodeRules(project)
    this.#project = project
    this.#mode = mode
  }

  /** The conditions of `exports` and `imports`. For all but scripts, their order is the order of preference. */
  conditionsOf(search: Search): string[] {
    const { conditions } = this.#project.config
    if (isScript(search))
      return [...conditions, ...(search.conditions ?? []), 'browser', 'module', this.#mode, `${search.kind}`, 'default']
    const field = dialectOf(this.#project, search)?.field
    const own = field ? [field, 'style', 'default', 'import'] : conditionsFor(search.extension)
    return [...conditions, ...own, this.#mode]
  }

  atPath(path: string, search: Search): string | undefined {
    const exact = hasDialect(search) ? undefined : this.#project.fileAt(path)
    return exact ?? this.inFolder(this.#project.folderAt(dirname(path)), `./${basename(path)}`, search)
  }

  inFolder(base: string, name: string, search: Search): string | undefined {
    if (isScript(search)) return this.#scriptIn(base, name, search)
    const dialect = dialectOf(this.#project, search)
    return dialect ? dialect.fileAt(join(base, name)) : this.names.inFolder(base, name, search)
  }

  #scriptIn(base: string, name: string, search: Search): string | undefined {
    const project = this.#project
    const byLogicalName = (): string | undefined =>
      firstFound(['.js', undefined, '.json'], (extension) => this.names.inFolder(base, name, { ...search, extension }))
    if (!isRelative(name)) {
      // A package is found by its own rules, also if its folder is on the load path.
      const path = byLogicalName()
      return path && project.isPackaged(path) ? undefined : path
    }
    const byNodeRules = (): string | undefined => this.node.resolve(base, name, this.conditionsOf(search))
    const target = join(base, name)
    const followsNode = project.isPackaged(target) || hasBrowserMap(project, target)
    return followsNode ? (byNodeRules() ?? byLogicalName()) : (byLogicalName() ?? byNodeRules())
  }
}
