import type { FastifyBaseLogger } from 'fastify'
import type { Build } from '../../build.ts'
import type { Config } from '../../config/resolve.ts'
import { formatProblem } from '../../errors.ts'
import { Pipeline } from '../../pipeline/pipeline.ts'

/** A development build that is brought up to date on request. */
export class LiveBuild {
  build!: Build
  readonly #pipeline: Pipeline
  readonly #log: FastifyBaseLogger
  #logged = new Set<string>()
  #running: Promise<void> = Promise.resolve()
  #waiting: Promise<void> | undefined

  constructor(config: Config, log: FastifyBaseLogger) {
    this.#pipeline = new Pipeline(config, { mode: 'development' })
    this.#log = log
  }

  /** Resolves once the build reflects the files as they were at this call. A build under way may have read too soon. */
  refresh(): Promise<void> {
    this.#waiting ??= this.#running.then(() => {
      const update = this.#update()
      this.#waiting = undefined
      this.#running = update.catch(() => {})
      return update
    })
    return this.#waiting
  }

  async #update(): Promise<void> {
    if (this.build && !this.#pipeline.isStale()) return
    this.build = await this.#pipeline.build()
    const errors = [...this.build.errors.values()].map(({ message }) => message)
    const warnings = this.build.warnings.map(formatProblem)
    for (const text of new Set(errors)) if (!this.#logged.has(text)) this.#log.error(text)
    for (const text of warnings) if (!this.#logged.has(text)) this.#log.warn(text)
    this.#logged = new Set([...errors, ...warnings])
  }
}
