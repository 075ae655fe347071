import type { Build, Mode } from '../api/build.ts'
import type { Plugin, Session } from '../api/plugin.ts'
import { digestValue } from '../base/digest.ts'
import { AssetError, messageOf } from '../base/errors.ts'
import type { Output, Run } from '../cache/compilation.ts'
import { Task, Tasks } from '../cache/scheduler.ts'
import { Cache } from '../cache/store.ts'
import { toolchainKey } from '../cache/toolchain.ts'
import type { Config } from '../config/resolve.ts'
import { Disk, type Hashes } from '../files/disk.ts'
import { Languages } from '../files/languages.ts'
import { LoadPath } from '../files/load-path.ts'
import { Plugins } from '../files/plugin-set.ts'
import { Project } from '../files/project.ts'
import { languages } from '../languages/index.ts'
import { failureOf } from '../plugin-host/context.ts'
import { assemble } from './assemble.ts'
import { buildOutput, isPlanned, keyOf, nameOfKey, workerKey } from './assets.ts'
import { type Plan, planBuild } from './plan.ts'
import { runPlanHooks } from './plan-view.ts'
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
    this.#languages = new Languages(this.#plugins)
    this.#cache = new Cache(options.cache === false ? undefined : config.cacheDir)
  }

  /** Whether anything that the last build looked at has changed. */
  isStale(): boolean {
    return this.#disk?.changed() ?? true
  }

  /** Runs a hook of each plugin in turn. */
  async tell(call: (plugin: Plugin, session: Session) => unknown): Promise<void> {
    const { mode, watching = false } = this.#options
    for (const plugin of this.#plugins) {
      try {
        await call(plugin, { root: this.config.root, mode, watching })
      } catch (error) {
        throw failureOf(plugin, error)
      }
    }
  }

  close(): Promise<void> {
    return this.tell((plugin, session) => plugin.close?.(session))
  }

  /**
   * An asset that fails is in the build's `errors`. Only a mistake that spoils all of them throws. With `only`, it builds
   * those assets or groups, and what they refer to.
   */
  async build(only: string[] = []): Promise<Build> {
    await this.tell((plugin, session) => plugin.buildStart?.(session))
    const isFirst = !this.#disk
    const hashesKey = digestValue(['hashes', this.config.root, this.#options.mode])
    this.#disk = new Disk(this.#disk ?? this.#cache.get<Hashes>(hashesKey))
    let settings: string | undefined
    const project = new Project(this.config, this.#disk, this.#languages)
    const sources = { project, loadPath: new LoadPath(project) }
    const plan = planBuild(sources)
    const run: Run = {
      ...sources,
      mode: this.#options.mode,
      cache: this.#cache,
      tasks: new Tasks(),
      plugins: new Plugins(project, this.#plugins),
      toolchain: this.#toolchain,
      steps: { compiled: 0, cached: 0 },
      usedKeys: new Set([hashesKey]),
      settings: () => (settings ??= settingsKey(run, plan)),
      keyOf: (asset) => keyOf(sources, plan, asset),
      workerKey: (file, classic) => workerKey(sources, file, classic),
      knows: (name) => isPlanned(plan, name) || sources.loadPath.find(name) !== undefined,
      output: (key, waiter) => buildOutput(run, plan, key, waiter),
    }
    await runPlanHooks(run, plan)
    const build = assemble(run, await this.#buildAll(run, plan, only), plan.warnings)
    // A development server rebuilds too often for this to pay each time.
    if (isFirst) this.#cache.set(hashesKey, this.#disk.hashes())
    // A subset does not tell which entries the other assets use.
    this.#cache.finish(run.mode, run.usedKeys, only.length > 0)
    return build
  }

  /** Builds what the plan names, side by side, and then whatever those turn out to use. */
  async #buildAll(run: Run, plan: Plan, only: string[]): Promise<Map<string, Output | AssetError>> {
    const results = new Map<string, Output | AssetError>()
    const started = new Set<string>()
    const root = new Task()
    let done = 0
    const visit = async (key: string): Promise<void> => {
      if (started.has(key)) return
      started.add(key)
      const name = nameOfKey(run, plan, key)
      const result = await run.output(key, root).catch((error: unknown) => asAssetError(error, name))
      results.set(name, result)
      this.#options.onProgress?.(++done, started.size, name)
      if (result instanceof AssetError) return
      for (const extra of result.extras ?? []) if (!plan.bundles.has(extra.name)) results.set(extra.name, extra)
      await Promise.all(result.uses.map(visit))
    }
    const keys = [...plan.bundles.keys(), ...plan.added.keys(), ...plan.statics.values(), ...plan.externals].map(
      run.keyOf,
    )
    const subset =
      only.length > 0 &&
      subsetOf(
        run,
        keys.map((key) => nameOfKey(run, plan, key)),
        only,
      )
    await Promise.all(keys.filter((key) => !subset || subset.has(nameOfKey(run, plan, key))).map(visit))
    return results
  }
}

function settingsKey({ project, plugins, mode }: Run, plan: Plan): string {
  // Left out: where things are, and what only a release reads.
  const {
    root,
    file,
    paths,
    outDir,
    cacheDir,
    types,
    budgets,
    compress,
    delta,
    manifests,
    groups,
    plugins: _,
    ...rest
  } = project.config
  const folders = [...paths, outDir, cacheDir].map((path) => project.id(path))
  const names = [
    ...plan.bundles.keys(),
    ...plan.added.keys(),
    ...[...plan.statics.keys()].map((path) => project.id(path)),
  ]
  return digestValue([
    mode,
    { ...rest, sass: undefined },
    folders,
    names,
    plugins.all.map((plugin) => plugins.keyOf(plugin)),
  ])
}

/** A file that cannot be read is the user's to mend. Anything else is our fault, and keeps its stack. */
function asAssetError(error: unknown, name: string): AssetError {
  if (error instanceof AssetError) return error
  if (!(error instanceof Error && 'syscall' in error)) throw error
  return new AssetError(`cannot build "${name}": ${messageOf(error)}`)
}
