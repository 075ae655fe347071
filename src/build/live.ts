import type { ProjectOptions } from '../api/commands.ts'
import { containsCode, digestValue } from '../base/digest.ts'
import { withBrowserslist } from '../config/browserslist.ts'
import { projectRoot } from '../config/find.ts'
import { isScript } from '../config/formats.ts'
import { loadConfig } from '../config/load.ts'
import type { Config } from '../config/resolve.ts'
import { ConfigInputs } from '../core/config-inputs.ts'
import { declaresInputs } from '../files/plugin-set.ts'
import type { Pipeline, PipelineOptions } from './pipeline.ts'

export interface LoadedConfig {
  config: Config
  inputs: ConfigInputs
  /** Equal keys mean equal builds. Absent if the config contains code whose inputs we do not know. */
  key: string | undefined
}

/** A project over time. It loads the config again, and makes a new pipeline, when anything that the config read has changed. */
export class LivePipeline {
  readonly #project: ProjectOptions
  readonly #options: PipelineOptions
  readonly #adjust: (config: Config) => Config
  /** The latest load of the config, which may have failed. */
  #load: { inputs: ConfigInputs; result: Promise<LoadedConfig>; hasFailed?: boolean } | undefined
  #running: { pipeline: Pipeline; loaded: LoadedConfig } | undefined
  /** The project's files that changed during the last update. */
  #changedMeanwhile: string[] = []

  constructor(project: ProjectOptions, options: PipelineOptions, adjust = (config: Config): Config => config) {
    this.#project = project
    this.#options = options
    this.#adjust = adjust
  }

  /** Rejects for as long as the config is broken. */
  config(): Promise<LoadedConfig> {
    if (!this.#load || this.#load.inputs.haveChanged()) {
      const inputs = new ConfigInputs(this.#project)
      this.#load = { inputs, result: this.#loadConfig(inputs) }
    }
    return this.#load.result
  }

  async current(): Promise<Pipeline> {
    const loaded = await this.config()
    // Loading the pipeline's code takes longer than finding that a write has nothing to do.
    const { Pipeline } = await import('./pipeline.ts')
    if (this.#running?.loaded === loaded) return this.#running.pipeline
    const earlier = this.#running?.pipeline
    const pipeline = new Pipeline(loaded.config, loaded.inputs, this.#options, earlier)
    this.#running = { pipeline, loaded }
    await earlier?.close(pipeline)
    return pipeline
  }

  /** Whether anything has changed since the last build, or since the config failed to load. */
  hasChanged(): boolean {
    if (this.#load?.hasFailed) return this.#load.inputs.haveChanged()
    return this.#running?.pipeline.snapshot?.hasChanged() ?? true
  }

  /**
   * Calls `build` unless the last build is still right. With `retry` it is called in any case, and a broken config is
   * loaded again. `build` gets the pipeline's promise, so that it can report a broken config like any other error.
   */
  async update(build: (pipeline: Promise<Pipeline>) => Promise<void>, retry = false): Promise<void> {
    if (!retry && !this.hasChanged()) return
    const maySkip = !retry && !this.#load?.hasFailed
    if (retry && this.#load?.hasFailed) this.#load = undefined
    if (!maySkip || !(await this.#canSkipBuild())) await build(this.current())

    // A file that changes during two updates in a row must be their own output. Otherwise builds would never end.
    const changed = this.#load?.inputs.changedFiles() ?? []
    this.#load?.inputs.accept(changed.filter((path) => this.#changedMeanwhile.includes(path)))
    this.#changedMeanwhile = changed
  }

  async close(): Promise<void> {
    const pipeline = this.#running?.pipeline
    this.#running = undefined
    await pipeline?.close()
  }

  /** After an edit to a view, the config usually returns what it did before. Without other user code, nothing is to be built. */
  async #canSkipBuild(): Promise<boolean> {
    const loaded = await this.config().catch(() => undefined)
    const running = this.#running
    const snapshot = running?.pipeline.snapshot
    if (!loaded?.key || loaded.key !== running?.loaded.key || !snapshot || snapshot.ranUserCode) return false
    // The config has not run again, so the change lies elsewhere.
    if (loaded === running.loaded) return false
    running.loaded.inputs.watchFrom(loaded.inputs)
    this.#load = { inputs: running.loaded.inputs, result: Promise.resolve(running.loaded) }
    return !snapshot.hasChanged()
  }

  async #loadConfig(inputs: ConfigInputs): Promise<LoadedConfig> {
    const { mode, watching } = this.#options
    let config = this.#running?.loaded.config
    let ranCode = true
    try {
      config = await loadConfig(this.#project, mode, inputs.modules)
      const usesBrowserslist = config.targets.fromBrowserslist !== undefined
      config = this.#adjust(await withBrowserslist(config, mode))
      ranCode = usesBrowserslist || isScript(config.file ?? '')
      return { config, inputs, key: keyOf(config, inputs) }
    } catch (error) {
      if (this.#load?.inputs === inputs) this.#load.hasFailed = true
      throw error
    } finally {
      if (watching) {
        const { root = projectRoot(this.#project), paths = [], outDir, cacheDir, types } = config ?? {}
        inputs.folders = { include: [root, ...paths], exclude: [outDir, cacheDir, types] }
        if (ranCode) inputs.watchProject()
      }
    }
  }
}

/** The config runs in each process, and what it returns is the key. Its files count too, as messages quote them. */
function keyOf(config: Config, { modules }: ConfigInputs): string | undefined {
  // `locate` is our own function, which finds a line of the config.
  const bundles = config.bundles.map((bundle) => ({ ...bundle, files: bundle.files.map(({ pattern }) => pattern) }))
  const settings = { ...config, bundles, locate: undefined, plugins: undefined }
  if (containsCode(settings) || !config.plugins.every(declaresInputs)) return undefined
  return digestValue([settings, config.plugins, modules.files])
}
