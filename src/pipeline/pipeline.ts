import { MANIFEST_VERSION } from '../../helpers/manifest.ts'
import type { Build, Mode } from '../build.ts'
import { Cache } from '../cache.ts'
import { toList } from '../config/bundles.ts'
import type { Config } from '../config/resolve.ts'
import { bytewise, digestValue } from '../digest.ts'
import { AssetError, formatProblem, messageOf, type Problem } from '../errors.ts'
import { languages } from '../languages/index.ts'
import type { Plugin } from '../plugin.ts'
import { Disk } from '../sources/disk.ts'
import { filter } from '../sources/globs.ts'
import { LoadPath } from '../sources/load-path.ts'
import { Languages } from '../sources/names.ts'
import { Project } from '../sources/project.ts'
import { buildOutput, keyOf, nameOfKey, workerKey } from './outputs.ts'
import { type Plan, planBuild } from './plan.ts'
import type { Output, Run } from './run.ts'
import { Task, Tasks } from './tasks.ts'
import { toolchainKey } from './versions.ts'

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

  async close(): Promise<void> {}

  /** An asset that fails is in the build's `errors`. Only a mistake that spoils all of them throws. */
  async build(): Promise<Build> {
    this.#disk = new Disk(this.#disk)
    const project = new Project(this.config, this.#disk, this.#languages)
    const sources = { project, loadPath: new LoadPath(project) }
    const plan = planBuild(sources)
    const filters = new Map(this.#plugins.map((plugin) => [plugin, filter(project, toList(plugin.include))]))
    const run: Run = {
      ...sources,
      mode: this.#options.mode,
      cache: this.#cache,
      tasks: new Tasks(),
      plugins: this.#plugins,
      toolchain: this.#toolchain,
      pluginKeys: new Map(this.#plugins.map((plugin) => [plugin, digestValue([plugin, this.config.encoding])])),
      includes: (plugin, file) => filters.get(plugin)?.(file) ?? true,
      steps: { compiled: 0, cached: 0 },
      usedKeys: new Set(),
      keyOf: (asset) => keyOf(sources, plan, asset),
      workerKey: (file, classic) => workerKey(sources, file, classic),
      knows: (name) => plan.bundles.has(name) || sources.loadPath.find(name) !== undefined,
      output: (key, waiter) => buildOutput(run, plan, key, waiter),
    }
    const build = assemble(run, await this.#buildAll(run, plan), plan.warnings)
    this.#cache.finish(run.mode, run.usedKeys)
    return build
  }

  /** Builds what the plan names, side by side, and then whatever those turn out to use. */
  async #buildAll(run: Run, plan: Plan): Promise<Map<string, Output | AssetError>> {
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
    await Promise.all(
      [...plan.bundles.keys(), ...plan.statics.values(), ...plan.externals].map((asset) => visit(run.keyOf(asset))),
    )
    return results
  }
}

/** A file that cannot be read is the user's to mend. Anything else is our fault, and keeps its stack. */
function asAssetError(error: unknown, name: string): AssetError {
  if (error instanceof AssetError) return error
  if (!(error instanceof Error && 'syscall' in error)) throw error
  return new AssetError(`cannot build "${name}": ${messageOf(error)}`)
}

function assemble(run: Run, results: Map<string, Output | AssetError>, planWarnings: Problem[]): Build {
  const build: Build = {
    manifest: { version: MANIFEST_VERSION, prefix: run.project.config.prefix, assets: {} },
    files: new Map(),
    origins: new Map(),
    errors: new Map(),
    warnings: [],
    steps: run.steps,
  }
  const mapped = Object.entries(run.project.config.external).filter(([, target]) => target)
  if (mapped.length > 0) build.manifest.externals = Object.fromEntries(mapped)
  const warnings = [...planWarnings]
  for (const [name, result] of [...results].sort(([a], [b]) => bytewise(a, b))) {
    if (result instanceof AssetError) {
      build.errors.set(name, result)
      continue
    }
    build.manifest.assets[name] = result.entry
    build.origins.set(name, result.origin)
    for (const [file, content] of result.files) build.files.set(file, content)
    warnings.push(...result.warnings)
  }
  // A file that two bundles hold is heard once.
  const heard = new Set<string>()
  build.warnings = warnings.filter((warning) => heard.size < heard.add(warning.kind ?? formatProblem(warning)).size)
  return build
}
