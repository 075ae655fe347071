import type { Plugin, SourceFile } from '../api/plugin.ts'
import { isBuiltIn } from '../base/built-in.ts'
import { containsCode, digestValue, sha256 } from '../base/digest.ts'
import { toList } from '../base/lists.ts'
import type { BundleConfig } from '../config/bundles.ts'
import { filter } from './patterns.ts'
import type { Project } from './project.ts'

type Hook = 'prepareStylesheet' | 'transformFile' | 'transformBundle' | 'minify' | 'finishBundle' | 'transformStatic'

/** Whether we know all that a plugin's results depend on. A function among its options could read anything. */
export function declaresInputs(plugin: Plugin): boolean {
  return (isBuiltIn(plugin) || plugin.declaresInputs === true) && !containsCode([plugin.cacheKey, plugin.functions])
}

/** A build's plugins: which of them apply to a file, and each one's part of a cache key. */
export class PluginSet {
  readonly all: Plugin[]
  readonly #project: Project
  readonly #keys = new Map<Plugin, string>()
  readonly #declaring = new Map<Plugin, boolean>()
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
      while ([...this.#keys.values()].includes(key)) key = sha256(key)
      this.#keys.set(plugin, key)
    }
    return key
  }

  declaresInputs(plugin: Plugin): boolean {
    if (!this.#declaring.has(plugin)) this.#declaring.set(plugin, declaresInputs(plugin))
    return this.#declaring.get(plugin) as boolean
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
