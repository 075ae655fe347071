import { join } from 'node:path'
import { MANIFEST_VERSION } from '../../../helpers/manifest.ts'
import { type Build, emptyBuild } from '../../api/build.ts'
import type { ProjectOptions } from '../../api/commands.ts'
import type { SourceFile } from '../../api/context.ts'
import { AssetError, collecting, distinctErrors, formatProblem, messageOf } from '../../base/errors.ts'
import { isSafeName } from '../../base/file-names.ts'
import { LivePipeline } from '../../build/live.ts'
import type { Pipeline } from '../../build/pipeline.ts'
import type { Config } from '../../config/resolve.ts'
import { writeDeclarations } from '../../release/declarations.ts'
import type { Logger } from '../options.ts'
import { LookPace } from './look-pace.ts'
import { ownSources } from './own-sources.ts'
import type { ProductionSizes } from './sizes.ts'
import type { NameFilter } from './watcher.ts'

/** Who wants to know. A recent look at the disk will do for a poll, and for a URL that names its content by a version. */
type Asker = 'page' | 'event' | 'file' | 'poll' | 'versioned file'

/** A development build that is brought up to date on request. Once it has started, nothing makes it throw. */
export class LiveBuild {
  build: Build = emptyBuild({ version: MANIFEST_VERSION, prefix: '', assets: {} })
  /** The config as it was at the start. */
  config!: Config
  readonly looks = new LookPace()
  /** The stylesheets of the page that was rendered last. A build starts with them. */
  readonly urgent = new Set<string>()
  /** The finished part of the build under way, once it has those. */
  early: Build | undefined
  /** Called when `early` is set. */
  onEarly = (): void => {}
  readonly #pipeline: LivePipeline
  readonly #project: ProjectOptions
  readonly #log: Logger
  #built: Pipeline | undefined
  #logged = new Set<string>()
  #running: Promise<void> = Promise.resolve()
  #waiting: Promise<void> | undefined
  #retry = false
  #closed = false
  #isBuilding = false
  #sizes: { build: Build; measured: Promise<ProductionSizes> } | undefined

  constructor(project: ProjectOptions, log: Logger) {
    this.#project = project
    this.#log = log
    this.#pipeline = new LivePipeline(project, { mode: 'development', watching: true }, (config) => {
      this.config ??= config
      // Routes cannot be added to a running server.
      return { ...config, prefix: this.config.prefix, host: this.config.host }
    })
  }

  async start(): Promise<void> {
    await this.#pipeline.current()
  }

  /** Resolves once the build reflects the files as they were at this call. A build under way may have read too soon. */
  refresh(asker: Asker): Promise<void> {
    if ((asker === 'poll' || asker === 'versioned file') && this.looks.isRecent) return this.#running
    // What failed may have needed something that is not tracked, so a reload always tries again.
    this.#retry ||= asker === 'page' && this.build.errors.size > 0
    this.#waiting ??= this.#running.then(() => {
      this.#waiting = undefined
      this.#running = this.#update()
      return this.#running
    })
    return this.#waiting
  }

  /** Like `refresh`, for one file. While looks are rationed, only its own sources are compared. */
  refreshFile(name: string): Promise<void> {
    const isDue =
      !this.build.files.has(name) ||
      this.looks.grantFileLook() ||
      ownSources(this.build, name).some((id) => this.#built?.hasChanged(id))
    return isDue ? this.refresh('file') : this.#running
  }

  /** Whether the files have changed since `build` was made. */
  isBehind(): boolean {
    return this.#isBuilding || this.#isStale()
  }

  /** The app's folders that the last build looked at. */
  ownFolders(): [string, NameFilter][] {
    const configFile = this.currentConfig.file ?? ''
    return (this.#built?.folders() ?? [])
      .filter(([folder]) => !/[\\/]node_modules([\\/]|$)/.test(folder))
      .map(([folder, wasAsked]) => [folder, (name) => wasAsked(name) || join(folder, name) === configFile])
  }

  /** Builds the sources for production too, in memory, unless that was done since they last changed. */
  productionSizes(): Promise<ProductionSizes> {
    const { build } = this
    if (this.#sizes?.build !== build) {
      const measured = import('./sizes.ts').then(({ measureProduction }) => measureProduction(this.#project))
      this.#sizes = { build, measured }
    }
    return this.#sizes.measured
  }

  get hasBuilt(): boolean {
    return this.#built !== undefined || this.build.errors.size > 0
  }

  /** The config of the last build. */
  get currentConfig(): Config {
    return this.#built?.config ?? this.config
  }

  sourceNamed(name: string): SourceFile | undefined {
    // The name comes from a request.
    return isSafeName(name) && !/(^|\/)\./.test(name) ? collecting([], () => this.#built?.sourceNamed(name)) : undefined
  }

  async close(): Promise<void> {
    this.#closed = true
    await this.#pipeline.close()
  }

  async #update(): Promise<void> {
    const retry = this.#retry
    this.#retry = false
    try {
      if (this.#closed || !(this.#isStale() || retry)) return
      this.#isBuilding = true
      const pipeline = await this.#pipeline.current(retry)
      const build = await pipeline.build({ priority: { names: this.urgent, onBuilt: (part) => this.#setEarly(part) } })
      this.build = build
      this.#built = pipeline
      this.looks.noteLook()
      if (build.errors.size === 0) {
        writeDeclarations(pipeline.config, build)
        await pipeline.hooks.buildEnd({ manifest: build.manifest })
      }
    } catch (error) {
      const failure =
        error instanceof AssetError ? error : new AssetError(messageOf(error), { hint: (error as Error).stack })
      this.build = { ...this.build, manifest: { ...this.build.manifest }, errors: new Map([['', failure]]) }
    }
    this.#isBuilding = false
    this.early = undefined
    this.#report()
  }

  #setEarly(part: Build): void {
    this.early = part
    this.onEarly()
  }

  #isStale(): boolean {
    return this.looks.measure(() => this.#pipeline.isStale())
  }

  #report(): void {
    const errors = distinctErrors(this.build.errors.values()).map(({ message }) => message)
    const warnings = this.build.warnings.map(formatProblem)
    for (const text of errors) if (!this.#logged.has(text)) this.#log.error(text)
    for (const text of warnings) if (!this.#logged.has(text)) this.#log.warn(text)
    this.#logged = new Set([...errors, ...warnings])
  }
}
