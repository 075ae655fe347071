import type { Plugin, SourceFile } from '../api/plugin.ts'
import { isBuiltIn } from '../base/built-in.ts'
import { digestValue, holdsCode, sha256 } from '../base/digest.ts'
import { toList } from '../base/lists.ts'
import type { BundleConfig } from '../config/bundles.ts'
import { filter } from './globs.ts'
import type { Project } from './project.ts'

type Hook = 'transformFile' | 'transformBundle' | 'minify' | 'finishBundle' | 'transformStatic'

/** Whether a plugin's hooks are the user's code, or call some that was given as an option. */
export function runsConfigCode(plugin: Plugin): boolean {
  return !isBuiltIn(plugin) || holdsCode(plugin.cacheKey)
}

/** A build's plugins: which of them apply to a file, and each one's part of a cache key. */
export class PluginSet {
  readonly all: Plugin[]
  readonly #project: Project
  readonly #keys = new Map<Plugin, string>()
  readonly #byKey = new Map<string, Plugin>()
  readonly #configCode = new Map<Plugin, boolean>()
  readonly #filters = new Map<string, (file: SourceFile) => boolean>()

  constructor(project: Project, all: Plugin[]) {
    this.all = all
    this.#project = project
    for (const plugin of all) this.keyOf(plugin)
  }

  /** Changes with the plugin's hooks and options. Of two that look the same, each has its own, by order of first use. */
  keyOf(plugin: Plugin): string {
    let key = this.#keys.get(plugin)
    if (key === undefined) {
      key = digestValue(plugin)
      while (this.#byKey.has(key)) key = sha256(key)
      this.#keys.set(plugin, key)
      this.#byKey.set(key, plugin)
    }
    return key
  }

  withKey(key: string): Plugin | undefined {
    return this.#byKey.get(key)
  }

  runsConfigCode(plugin: Plugin): boolean {
    if (!this.#configCode.has(plugin)) this.#configCode.set(plugin, runsConfigCode(plugin))
    return this.#configCode.get(plugin) as boolean
  }

  /** The plugins that have this hook and include the file or its bundle. Excluding either one excludes the file. */
  having(hook: Hook, file: SourceFile, bundle?: BundleConfig): Plugin[] {
    const subjects = bundle ? [file, this.fileOf(bundle.name)] : [file]
    return [...this.all, ...(bundle?.plugins ?? [])].filter(
      (plugin) => plugin[hook] && this.includes(plugin, ...subjects),
    )
  }

  includes({ include }: Plugin, ...subjects: SourceFile[]): boolean {
    if (include === undefined) return true
    const patterns = toList(include)
    const exclusions = this.#filter(patterns.filter((pattern) => pattern.startsWith('!')))
    return subjects.some(this.#filter(patterns)) && subjects.every(exclusions)
  }

  /** A bundle or chunk in the shape of a file. */
  fileOf(name: string): SourceFile {
    return { name, path: this.#project.pathOf(name) }
  }

  #filter(patterns: string[]): (file: SourceFile) => boolean {
    const key = patterns.join('\0')
    if (!this.#filters.has(key)) this.#filters.set(key, filter(this.#project, patterns))
    return this.#filters.get(key) as (file: SourceFile) => boolean
  }
}
