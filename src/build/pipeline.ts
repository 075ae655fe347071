import type { Build, Mode } from '../api/build.ts'
import type { Plugin } from '../api/plugin.ts'
import { digestValue } from '../base/digest.ts'
import { AssetError, messageOf } from '../base/errors.ts'
import { type AssetReference, type Compilation, type Output, referenceTo } from '../cache/compilation.ts'
import { Scheduler } from '../cache/scheduler.ts'
import { Step } from '../cache/step.ts'
import { Cache } from '../cache/store.ts'
import { toolchainKey } from '../cache/toolchain.ts'
import type { Config } from '../config/resolve.ts'
import { Disk, type Hashes } from '../files/disk.ts'
import type { Sources } from '../files/globs.ts'
import { Languages } from '../files/languages.ts'
import { LoadPath } from '../files/load-path.ts'
import { PluginSet } from '../files/plugin-set.ts'
import { Project } from '../files/project.ts'
import { languages } from '../languages/index.ts'
import { changePlan } from '../plugin-host/asset-hooks.ts'
import { type SessionHooks, sessionHooks } from '../plugin-host/session-hooks.ts'
import { assemble } from './assemble.ts'
import { assetKey, buildAsset, explainUnknownAsset, isPlanned, type ResolvedAsset, resolveAsset } from './assets.ts'
import { type Plan, planBuild } from './plan.ts'
import { planView } from './plan-view.ts'
import { subsetOf } from './subset.ts'

export interface PipelineOptions {
  mode: Mode
  /** Whether to use the cache on disk. */
  cache?: boolean
  /** It stays alive to serve a developer, so plugins may start their watchers. */
  watching?: boolean
  onProgress?: (done: number, total: number, name: string) => void
}

/** Turns a config into builds. Keeping one between builds keeps its results in memory. */
export class Pipeline {
  readonly config: Config
  readonly hooks: SessionHooks
  readonly #options: PipelineOptions
  readonly #plugins: Plugin[]
  readonly #languages: Languages
  readonly #cache: Cache
  readonly #toolchain = toolchainKey()
  #disk: Disk | undefined

  constructor(config: Config, options: PipelineOptions) {
    this.config = config
    this.#options = options
    this.#plugins = [...languages(config), ...config.plugins]
    const { mode, watching = false } = options
    this.hooks = sessionHooks(this.#plugins, { root: config.root, mode, watching })
    this.#languages = new Languages(this.#plugins)
    this.#cache = new Cache(options.cache === false ? undefined : config.cacheDir)
  }

  /** Whether anything that the last build looked at has changed. */
  isStale(): boolean {
    return this.#disk?.changed() ?? true
  }

  /**
   * An asset that fails is in the build's `errors`. Only a mistake that spoils all of them throws. With `only`, it builds
   * those assets or groups, and what they refer to.
   */
  async build(only: string[] = []): Promise<Build> {
    await this.hooks.buildStart()
    const isFirst = !this.#disk
    const hashesKey = digestValue(['hashes', this.config.root, this.#options.mode])
    this.#disk = new Disk(this.#disk ?? this.#cache.get<Hashes>(hashesKey))
    const project = new Project(this.config, this.#disk, this.#languages)
    const sources = { project, loadPath: new LoadPath(project) }
    const plan = planBuild(sources)
    const root = new Step(this.#createCompilation(sources, plan))
    const { compilation } = root
    await changePlan(root, (plugin) => planView(compilation, plan, plugin))
    const results = await this.#buildAll(root, plan, only)
    // A development server rebuilds too often to store the hashes each time.
    if (isFirst) this.#cache.set(hashesKey, this.#disk.hashes())
    // A subset does not show which entries the other assets use, so theirs stay listed.
    this.#cache.finish(compilation.mode, [hashesKey, ...compilation.usedKeys], only.length > 0)
    return assemble(compilation, results, [...plan.warnings, ...root.tracker.trace.warnings])
  }

  #createCompilation(sources: Sources, plan: Plan): Compilation {
    let outputsKey: string | undefined
    const compilation: Compilation = {
      ...sources,
      mode: this.#options.mode,
      cache: this.#cache,
      scheduler: new Scheduler(),
      plugins: new PluginSet(sources.project, this.#plugins),
      baseKey: this.#toolchain,
      outputsKey: () => (outputsKey ??= settingsKey(compilation, plan)),
      steps: { compiled: 0, cached: 0 },
      usedKeys: new Set(),
      hasAsset: (name) => isPlanned(plan, name) || sources.loadPath.find(name) !== undefined,
      explainMiss: (name) => explainUnknownAsset(sources, plan, name),
      output: async (reference, waiter) =>
        buildAsset(compilation, plan, resolveAsset(sources, plan, reference), waiter),
    }
    return compilation
  }

  /** Builds what the plan names, side by side, and then whatever those turn out to use. */
  async #buildAll(root: Step, plan: Plan, only: string[]): Promise<Map<string, Output | AssetError>> {
    const { compilation } = root
    const resolve = (reference: AssetReference): ResolvedAsset => resolveAsset(compilation, plan, reference)
    const results = new Map<string, Output | AssetError>()
    const started = new Set<string>()
    let done = 0
    const visit = async (asset: ResolvedAsset): Promise<void> => {
      if (started.has(assetKey(asset))) return
      started.add(assetKey(asset))
      const { name } = asset
      const result = await buildAsset(compilation, plan, asset, root).catch((error) => asAssetError(error, name))
      results.set(name, result)
      this.#options.onProgress?.(++done, started.size, name)
      if (result instanceof AssetError) return
      for (const extra of result.extras ?? []) if (!plan.bundles.has(extra.name)) results.set(extra.name, extra)
      await Promise.all(result.uses.map(resolve).map(visit))
    }
    const planned = [...plan.bundles.keys(), ...plan.added.keys(), ...plan.statics.values(), ...plan.externals]
    const assets = planned.map((asset) => resolve(referenceTo(compilation, asset)))
    await Promise.all((only.length > 0 ? subsetOf(compilation, assets, only) : assets).map(visit))
    return results
  }
}

// Absolute paths, what only a release reads, and what is part of the plugins' keys.
const NOT_IN_OUTPUTS_KEY =
  'root file paths outDir cacheDir types budgets compress delta manifests groups plugins sass'.split(' ')

function settingsKey({ project, plugins, mode }: Compilation, plan: Plan): string {
  const { paths, outDir, cacheDir } = project.config
  const settings = Object.entries(project.config).filter(([name]) => !NOT_IN_OUTPUTS_KEY.includes(name))
  const folders = [...paths, outDir, cacheDir].map((path) => project.id(path))
  const names = [
    ...plan.bundles.keys(),
    ...plan.added.keys(),
    ...[...plan.statics.keys()].map((path) => project.id(path)),
  ]
  return digestValue([mode, settings, folders, names, plugins.all.map((plugin) => plugins.keyOf(plugin))])
}

/** A file that cannot be read is the user's to fix. Anything else is our bug, and keeps its stack. */
function asAssetError(error: unknown, name: string): AssetError {
  if (error instanceof AssetError) return error
  if (!(error instanceof Error && 'syscall' in error)) throw error
  return new AssetError(`cannot build "${name}": ${messageOf(error)}`)
}
