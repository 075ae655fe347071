import { resolve } from 'node:path'
import type { Build, Mode } from '../api/build.ts'
import type { Plugin, SourceFile } from '../api/plugin.ts'
import { digestValue } from '../base/digest.ts'
import { Cache } from '../cache/store.ts'
import type { Config } from '../config/resolve.ts'
import { type Compilation, referenceTo } from '../core/compilation.ts'
import { ConfigCode } from '../core/foreign/config-code.ts'
import type { ForeignCode } from '../core/foreign/foreign-code.ts'
import { isPath } from '../core/foreign/reads.ts'
import type { Inputs } from '../core/inputs.ts'
import { Scheduler } from '../core/scheduler.ts'
import { Step } from '../core/step.ts'
import { Disk, type Hashes } from '../files/disk.ts'
import type { Sources } from '../files/globs.ts'
import { Languages } from '../files/languages.ts'
import { LoadPath } from '../files/load-path.ts'
import { PluginSet, runsConfigCode } from '../files/plugin-set.ts'
import { Project } from '../files/project.ts'
import { languages } from '../languages/index.ts'
import { changePlan } from '../plugin-host/asset-hooks.ts'
import { type SessionHooks, sessionHooks } from '../plugin-host/session-hooks.ts'
import { assemble } from './assemble.ts'
import { buildAsset, explainUnknownAsset, isPlanned, resolveAsset } from './assets.ts'
import { baseKey, outputsKey } from './keys.ts'
import { type Plan, planBuild } from './plan.ts'
import { planView } from './plan-view.ts'
import { replacedOnDisk, restartWarnings } from './restart.ts'
import { buildAll, type Schedule } from './schedule.ts'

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
  readonly #configCode: { code: ForeignCode; key: string }
  readonly #code: ConfigCode
  #disk: Disk | undefined
  /** What `inputs` needs of the last build. All of it would keep every step in memory. */
  #lastBuild: Pick<Compilation, 'disk' | 'pluginCode' | 'isUnrepeatable' | 'sawRace'> | undefined
  #env: Compilation['env'] = new Map()
  #repeatsBuild = false

  /** `code` is what recorded the loading of the config, if it came from a file. */
  constructor(config: Config, options: PipelineOptions, code = new ConfigCode()) {
    this.#configCode = code.of(config)
    this.#code = code
    this.config = config
    this.#options = options
    this.#plugins = [...languages(config), ...config.plugins]
    const { mode, watching = false } = options
    this.hooks = sessionHooks(this.#plugins, { root: config.root, mode, watching }, this.#configCode.code)
    this.#languages = new Languages(this.#plugins)
    this.#cache = new Cache(options.cache === false ? undefined : config.cacheDir)
  }

  /** Whether anything that the last build looked at has changed. */
  isStale(): boolean {
    const envChanged = [...this.#env].some(([name, value]) => process.env[name] !== value)
    return this.#repeatsBuild || envChanged || (this.#disk?.changed() ?? true)
  }

  /** Whether one file has changed since the last build read it. `id` is relative to the project's root. */
  hasChanged(id: string): boolean {
    return this.#disk?.fileChanged(resolve(this.config.root, id)) ?? true
  }

  /** All that the last build read. Undefined if another could differ, or would do more, although those are the same. */
  inputs(): Inputs | undefined {
    const last = this.#lastBuild
    if (!last || last.isUnrepeatable || last.sawRace || this.#cache.readOnly) return undefined
    const { disk, codes } = this.#code.parts()
    const foreign = [...codes, ...last.pluginCode.values()]
    if (this.#code.usesOtherPackages || runsCodeInEachBuild(this.config)) return undefined
    if (!foreign.every((code) => code.isPure)) return undefined
    const reads = foreign.flatMap((code) => code.reads().filter(isPath))
    return { disks: [last.disk.records(), disk.records()], reads }
  }

  /** The folders that the last build looked at, each with a test for the names in it that mattered. */
  folders(): [string, (name: string) => boolean][] {
    return this.#disk?.folders() ?? []
  }

  /** An asset that fails is in the build's `errors`. Only a mistake that spoils all of them throws. */
  async build(schedule: Schedule = {}): Promise<Build> {
    await this.hooks.buildStart()
    const isFirst = !this.#disk
    const hashesKey = digestValue(['hashes', this.config.root, this.#options.mode])
    this.#disk = new Disk(this.#disk ?? this.#cache.get<Hashes>(hashesKey))
    const project = new Project(this.config, this.#disk, this.#languages)
    const sources = { project, loadPath: new LoadPath(project) }
    const wasRepeated = this.#repeatsBuild
    this.#repeatsBuild = false
    this.#env = new Map()
    const plan = planBuild(sources)
    const compilation = this.#createCompilation(sources, this.#disk, plan)
    this.#lastBuild = undefined
    const root = new Step(compilation)
    this.#cache.readOnly = replacedOnDisk(compilation).length > 0
    await changePlan(root, (plugin, shown) => planView(compilation, plan, plugin, shown))
    const results = await buildAll(root, plan, { ...schedule, onProgress: this.#options.onProgress })
    // A development server rebuilds too often to store the hashes each time.
    if (isFirst) this.#cache.set(hashesKey, this.#disk.hashes())
    // A subset does not show which entries the other assets use, so theirs stay listed.
    this.#cache.finish(compilation.mode, [hashesKey, ...compilation.usedKeys], Boolean(schedule.only?.length))
    // Only once in a row, since a plugin may write a file that it then declares.
    this.#repeatsBuild = Boolean(compilation.sawRace) && !wasRepeated
    const { disk, pluginCode, isUnrepeatable, sawRace } = compilation
    this.#lastBuild = { disk, pluginCode, isUnrepeatable, sawRace }
    return assemble(compilation, plan, results, [
      ...restartWarnings(compilation),
      ...plan.warnings,
      ...root.tracker.trace.warnings,
    ])
  }

  /** The source that is or would be served under a name. It looks at the disk as it is now, and outside of any build. */
  sourceNamed(name: string): SourceFile | undefined {
    const project = new Project(this.config, new Disk(), this.#languages)
    const file = new LoadPath(project).find(name, { noIndex: true })
    return file && project.spelling(file.path) === name ? file : undefined
  }

  #createCompilation(sources: Sources, disk: Disk, plan: Plan): Compilation {
    let knownOutputsKey: string | undefined
    const compilation: Compilation = {
      ...sources,
      mode: this.#options.mode,
      disk,
      // Rounded up, as file times have fractions of a millisecond.
      startedAt: Date.now() + 1,
      values: new Map(),
      env: this.#env,
      configCode: this.#configCode.code,
      configCodeKey: this.#configCode.key,
      pluginCode: new Map(),
      cache: this.#cache,
      scheduler: new Scheduler(),
      plugins: new PluginSet(sources.project, this.#plugins),
      baseKey: baseKey(sources.project),
      outputsKey: () => (knownOutputsKey ??= outputsKey(compilation, plan)),
      steps: { compiled: 0, cached: 0 },
      usedKeys: new Set(),
      hasAsset: (name) => isPlanned(plan, name) || sources.loadPath.find(name) !== undefined,
      isPlanned: (name) => isPlanned(plan, name) || plan.statics.has(sources.loadPath.find(name)?.path ?? ''),
      planned: () =>
        [...plan.bundles.keys(), ...plan.added.keys(), ...plan.statics.values(), ...plan.externals].map((asset) =>
          referenceTo(sources, asset),
        ),
      explainMiss: (name) => explainUnknownAsset(sources, plan, name),
      output: async (reference, waiter) =>
        buildAsset(compilation, plan, resolveAsset(sources, plan, reference), waiter),
    }
    return compilation
  }
}

/** Such code is called outside of any cached step, or is there for its effects. */
function runsCodeInEachBuild({ plugins, host }: Config): boolean {
  const hasEffects = ({ buildStart, fileWritten, buildEnd, close }: Plugin): boolean =>
    Boolean(buildStart ?? fileWritten ?? buildEnd ?? close)
  return typeof host === 'function' || plugins.some((plugin) => hasEffects(plugin) || runsConfigCode(plugin))
}
