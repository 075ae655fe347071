import { digestValue } from '../../../base/digest.ts'
import { remembered } from '../../../base/lists.ts'
import type { Step } from '../../../core/step.ts'
import { memberKey } from '../../../plugin-host/code-hooks.ts'
import { bundleKey } from '../../format.ts'
import type { Entries, GraphOptions } from '../graph.ts'
import { isVirtual, parseId } from '../ids.ts'
import { Loader } from '../loader.ts'
import { bundlerSettings } from '../whole-graph.ts'
import type { Compiled, CompiledModule, Facade, Packages, Target } from './model.ts'
import { entryFolderOf } from './names.ts'
import { isRuntime, runtimeCode } from './runtime.ts'

/** Gives each module's result from the cache, and compiles those that have none. */
export class Collector {
  readonly loader: Loader
  /** The app's modules that go into the packages' bundle. */
  readonly bundled = new Set<string>()
  readonly #step: Step
  readonly #entries: Entries
  readonly #options: GraphOptions
  readonly #settings: string
  readonly #hasPlugins: boolean
  readonly #results = new Map<string, Promise<Compiled | undefined>>()
  readonly #compiledNow = new Set<string>()
  readonly #packaged = new Map<string, boolean>()

  constructor(step: Step, entries: Entries, options: GraphOptions) {
    this.#step = step
    this.#entries = entries
    this.#options = options
    this.loader = new Loader(step, entries)
    const { root, hot, rolldownPlugins } = step.project.config
    this.#hasPlugins = rolldownPlugins.length > 0
    // Ids are absolute paths, so the results hold only in this folder.
    this.#settings = digestValue([
      [root, hot, bundlerSettings(step), this.loader.bundlerReadsTsconfigs, options.keepNames],
      bundleKey(step, { ...this.loader.bundle, files: [], code: undefined }),
      entries.flatMap(({ bundle }): unknown => bundle.external ?? []),
    ])
  }

  /** Returns the modules that `starts` lead to, by id, other than those that are bundled. */
  async modulesFrom(starts: Target[]): Promise<Map<string, CompiledModule>> {
    for (;;) {
      const { modules, stale } = await this.#follow(starts)
      if (stale.length === 0) return modules
      await this.#compile(stale)
    }
  }

  async packagesFor(facades: Facade[]): Promise<Packages> {
    if (facades.length === 0)
      return { graph: { chunks: [], sheets: {}, emitted: [], scripts: {} }, ids: [], exports: {} }
    const inputs = facades.map(({ name, target }) => [name, this.#keyOf(target)])
    return this.#step.cached(['packages', inputs], async (inner) => {
      const job = { entries: this.#entries, options: this.#options, loader: this.loader, facades }
      return (await import('./packages.ts')).bundlePackages(inner, job)
    })
  }

  /** Follows the imports of the modules whose results are still right, up to those whose results are not. */
  async #follow(starts: Target[]): Promise<{ modules: Map<string, CompiledModule>; stale: Target[] }> {
    const modules = new Map<string, CompiledModule>()
    const stale = new Map<string, Target>()
    /** `owner` is the nearest file on the way to a module that a plugin made up. */
    const found = new Map(starts.map((target) => [target.id, { target, owner: target }]))
    for (const [id, { target, owner }] of found) {
      if (this.#isBundled(target)) continue
      const compiled = await this.#resultFor(target)
      if (!compiled) {
        const next = this.#compiledNow.has(owner.id) ? target : owner
        stale.set(next.id, next)
      }
      if (!compiled || compiled === 'bundled') continue
      modules.set(id, compiled)
      for (const { target: next } of [...compiled.imports, ...compiled.lazyImports])
        if (!found.has(next.id)) found.set(next.id, { target: next, owner: this.#isMadeUp(next.id) ? owner : next })
    }
    return { modules, stale: [...stale.values()] }
  }

  async #compile(targets: Target[]): Promise<void> {
    const step = this.#step
    const needsCompiling = async (target: Target): Promise<boolean> => {
      if (this.#isBundled(target) || this.#compiledNow.has(target.id)) return false
      return this.#isMadeUp(target.id) || !(await this.#resultFor(target))
    }
    const job = { step, entries: this.#entries, options: this.#options, loader: this.loader, needsCompiling }
    const { compileModules } = await import('./compile.ts')
    for (const { target, compiled, step: inner } of await compileModules(job, targets)) {
      step.store(this.#keyOf(target), compiled, inner)
      this.#results.set(target.id, Promise.resolve(compiled))
      this.#compiledNow.add(target.id)
    }
  }

  #resultFor(target: Target): Promise<Compiled | undefined> {
    return remembered(this.#results, target.id, () => this.#step.stored<Compiled>(this.#keyOf(target)))
  }

  #keyOf({ id }: Target): string {
    const folder = entryFolderOf(this.loader, id)
    return this.#step.compilation.results.keyOf([`module ${this.#settings} ${id} ${folder} ${this.#codeKeyOf(id)}`])
  }

  /** Stands for a module's code where the loader does not read that from the module's file. */
  #codeKeyOf(id: string): string | undefined {
    const { loader } = this
    const member = loader.members.get(id)
    if (member) return memberKey(this.#step, member, loader.bundle)
    return isRuntime(id) ? runtimeCode(id) : loader.entryCode(id)
  }

  /** A package's stylesheet, or its file with a query of ours, is no part of the package's code. */
  #isBundled({ id, external }: Target): boolean {
    if (external || this.bundled.has(id)) return true
    return remembered(this.#packaged, id, () => {
      const { project } = this.#step.compilation
      if (isVirtual(id) || !project.isPackaged(id)) return false
      const { path, flags } = parseId(id)
      return flags.size === 0 && !project.file(path).name.endsWith('.css')
    })
  }

  /** A plugin may make a module from what it learned of the importer, as Vue does a block. So the two are compiled together. */
  #isMadeUp(id: string): boolean {
    if (!this.#hasPlugins || isRuntime(id) || parseId(id).flags.size > 0) return false
    return isVirtual(id) || !this.#step.compilation.project.disk.isFile(id)
  }
}
