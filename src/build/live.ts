import type { ProjectOptions } from '../api/commands.ts'
import { loadConfig } from '../config/load.ts'
import type { Config } from '../config/resolve.ts'
import { configStamp } from '../config/stamp.ts'
import { Pipeline, type PipelineOptions } from './pipeline.ts'

/** A project's pipeline, made anew when its config changes. It asks the disk, and so needs no file events. */
export class LivePipeline {
  readonly #project: ProjectOptions
  readonly #options: PipelineOptions
  readonly #adjust: (config: Config) => Config
  #stamp: string | undefined
  #loading: Promise<Pipeline> | undefined
  #pipeline: Pipeline | undefined

  constructor(project: ProjectOptions, options: PipelineOptions, adjust = (config: Config): Config => config) {
    this.#project = project
    this.#options = options
    this.#adjust = adjust
  }

  isStale(): boolean {
    return configStamp(this.#project) !== this.#stamp || Boolean(this.#pipeline?.isStale())
  }

  /** Rejects for as long as the config is broken. With `retry` it loads a broken one again, as what it imports may have changed. */
  current(retry = false): Promise<Pipeline> {
    const stamp = configStamp(this.#project)
    if (!this.#loading || stamp !== this.#stamp || (retry && !this.#pipeline)) {
      this.#stamp = stamp
      this.#loading = this.#load()
    }
    return this.#loading
  }

  async close(): Promise<void> {
    const pipeline = this.#pipeline
    this.#pipeline = undefined
    await pipeline?.hooks.close()
  }

  async #load(): Promise<Pipeline> {
    await this.close()
    this.#pipeline = new Pipeline(this.#adjust(await loadConfig(this.#project)), this.#options)
    return this.#pipeline
  }
}
