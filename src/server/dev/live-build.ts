import { join, resolve } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { MANIFEST_VERSION } from '../../../helpers/manifest.ts'
import { type Build, emptyBuild } from '../../api/build.ts'
import type { ProjectOptions } from '../../api/commands.ts'
import type { SourceFile } from '../../api/context.ts'
import { AssetError, collecting, distinctErrors, formatProblem, messageOf } from '../../base/errors.ts'
import { isSafeName } from '../../base/file-names.ts'
import { LivePipeline } from '../../build/live.ts'
import type { Pipeline } from '../../build/pipeline.ts'
import type { Config } from '../../config/resolve.ts'
import { asReal } from '../../files/asset-packages.ts'
import { callSessionHook } from '../../plugin-host/call-hook.ts'
import { writeDeclarations } from '../../release/declarations.ts'
import type { Logger } from '../options.ts'
import { Changes } from './changes.ts'
import { type FileInputs, fileInputsOf } from './file-inputs.ts'
import type { ProductionSizes } from './sizes.ts'
import type { NameFilter } from './watcher.ts'

/** A development build that is brought up to date on request. Once it has started, nothing makes it throw. */
export class LiveBuild {
  build: Build = emptyBuild({ version: MANIFEST_VERSION, prefix: '', assets: {} })
  /** The config as it was at the start. */
  config!: Config
  /** The stylesheets of the page that was rendered last. A build starts with them. */
  readonly pageStyles = new Set<string>()
  /** The finished part of the build under way, once that part has `pageStyles`. */
  partialBuild: Build | undefined
  /** Absent without hot replacement. */
  readonly changes: Changes | undefined
  onPartialBuild = (): void => {}
  readonly #live: LivePipeline
  readonly #project: ProjectOptions
  readonly #log: Logger
  /** The pipeline that made `build`. */
  #pipeline: Pipeline | undefined
  #fileInputs: FileInputs | undefined
  #logged = new Set<string>()
  #runningCheck: Promise<void> = Promise.resolve()
  #nextCheck: Promise<void> | undefined
  #retry = false
  #closed = false
  #sizes: { build: Build; measured: Promise<ProductionSizes> } | undefined

  constructor(project: ProjectOptions, log: Logger, { hot }: { hot: boolean }) {
    this.changes = hot ? new Changes() : undefined
    this.#project = project
    this.#log = log
    this.#live = new LivePipeline(project, { mode: 'development', watching: true }, (config) => {
      this.config ??= config
      // Routes cannot be added to a running server.
      return { ...config, prefix: this.config.prefix, host: this.config.host, hot }
    })
  }

  async start(): Promise<void> {
    await this.#live.current()
  }

  /**
   * Resolves once the build reflects the files as they were at this call. A check that is under way may have read them
   * too soon, so all who call meanwhile share the next one. With `retry`, a build that failed runs again in any case,
   * since its cause may be no file, but a program that died.
   */
  refresh({ retry = false } = {}): Promise<void> {
    this.#retry ||= retry && this.build.errors.size > 0
    this.#nextCheck ??= this.#runningCheck.then(async () => {
      // Requests that arrive together are handled in one turn of the event loop.
      await nextTurn()
      this.#nextCheck = undefined
      this.#runningCheck = this.#check()
      return this.#runningCheck
    })
    return this.#nextCheck
  }

  /** Like `refresh`, but checks only the inputs of one built file, since a page may ask for thousands. */
  async refreshFile(name: string): Promise<void> {
    await this.#runningCheck
    this.#fileInputs ??= fileInputsOf(this.build)
    const paths = this.#fileInputs(name)?.map((id) => resolve(this.currentConfig.root, id))
    const isCurrent = paths && !this.build.errors.has('') && this.#pipeline?.snapshot?.haveFilesChanged(paths) === false
    if (!isCurrent) await this.refresh()
  }

  /** See `Changes.renew`. */
  renewModules(known: [file: string, count: number][]): void {
    this.build = this.changes?.renew(this.build, known) ?? this.build
  }

  /** The folders that the last build read, of the app and of linked packages. */
  ownFolders(): [string, NameFilter][] {
    const configFile = this.currentConfig.file ?? ''
    return (this.#pipeline?.snapshot?.disk.folders() ?? [])
      .filter(([folder]) => !/[\\/]node_modules([\\/]|$)/.test(asReal(this.currentConfig, folder)))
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
    return this.#pipeline !== undefined || this.build.errors.size > 0
  }

  /** The config of the last build. */
  get currentConfig(): Config {
    return this.#pipeline?.config ?? this.config
  }

  sourceNamed(name: string): SourceFile | undefined {
    // The name comes from a request.
    const isPlain = isSafeName(name) && !/(^|\/)\./.test(name)
    return isPlain ? collecting([], () => this.#pipeline?.sourceNamed(name)) : undefined
  }

  async close(): Promise<void> {
    this.#closed = true
    await this.#live.close()
  }

  async #check(): Promise<void> {
    const retry = this.#retry
    this.#retry = false
    if (this.#closed) return
    await this.#live.update((pipeline) => this.#build(pipeline), retry).catch((error: unknown) => this.#fail(error))
  }

  async #build(loading: Promise<Pipeline>): Promise<void> {
    try {
      const pipeline = await loading
      const onBuilt = (part: Build): void => {
        this.partialBuild = part
        this.onPartialBuild()
      }
      const build = await pipeline.build({ priority: { names: this.pageStyles, onBuilt } })
      this.build = this.changes?.note(build) ?? build
      this.#pipeline = pipeline
      this.#fileInputs = undefined
      if (build.errors.size === 0) {
        writeDeclarations(pipeline.config, build)
        await callSessionHook(pipeline.plugins, 'buildEnd', { manifest: build.manifest }, pipeline.session)
      }
      this.#report()
    } catch (error) {
      this.#fail(error)
    }
    this.partialBuild = undefined
  }

  /** The last build's files stay, so that a page can load and show the error. */
  #fail(error: unknown): void {
    const failure =
      error instanceof AssetError ? error : new AssetError(messageOf(error), { hint: (error as Error).stack })
    this.build = { ...this.build, manifest: { ...this.build.manifest }, errors: new Map([['', failure]]) }
    this.#report()
  }

  #report(): void {
    const errors = distinctErrors(this.build.errors.values()).map(({ message }) => message)
    const warnings = this.build.warnings.map(formatProblem)
    for (const text of errors) if (!this.#logged.has(text)) this.#log.error(text)
    for (const text of warnings) if (!this.#logged.has(text)) this.#log.warn(text)
    this.#logged = new Set([...errors, ...warnings])
  }
}
