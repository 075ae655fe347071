import type { ProjectOptions } from '../api/commands.ts'
import { withBrowserslist } from '../config/browserslist.ts'
import { loadConfig } from '../config/load.ts'
import type { Config } from '../config/resolve.ts'
import { configStamp } from '../config/stamp.ts'
import { ConfigCode } from '../core/foreign/config-code.ts'
import { Pipeline, type PipelineOptions } from './pipeline.ts'

/** A project's pipeline, replaced when its config changes, or anything that went into the config. */
export class LivePipeline {
  readonly #project: ProjectOptions
  readonly #options: PipelineOptions
  readonly #adjust: (config: Config) => Config
  #stamp: string | undefined
  #code: ConfigCode | undefined
  #loading: Promise<Pipeline> | undefined
  #pipeline: Pipeline | undefined

  constructor(project: ProjectOptions, options: PipelineOptions, adjust = (config: Config): Config => config) {
    this.#project = project
    this.#options = options
    this.#adjust = adjust
  }

  isStale(): boolean {
    return this.#configChanged() || Boolean(this.#pipeline?.isStale())
  }

  /** Rejects for as long as the config is broken. With `retry` it loads a broken one again, changed or not. */
  current(retry = false): Promise<Pipeline> {
    if (!this.#loading || this.#configChanged() || (retry && !this.#pipeline)) {
      this.#stamp = configStamp(this.#project)
      this.#loading = this.#load()
    }
    return this.#loading
  }

  async close(): Promise<void> {
    const pipeline = this.#pipeline
    this.#pipeline = undefined
    await pipeline?.hooks.close()
  }

  #configChanged(): boolean {
    return configStamp(this.#project) !== this.#stamp || Boolean(this.#code?.isStale())
  }

  async #load(): Promise<Pipeline> {
    const code = new ConfigCode()
    this.#code = code
    await this.close()
    const loaded = await loadConfig(this.#project, this.#options.mode, code.importConfig)
    const config = this.#adjust(
      await withBrowserslist(loaded, this.#options.mode, (work) => code.watch(loaded.root, work)),
    )
    this.#pipeline = new Pipeline(config, this.#options, code)
    return this.#pipeline
  }
}
