import { randomUUID } from 'node:crypto'
import type { Build, Mode } from '../api/build.ts'
import type { Plugin, Session, SourceFile } from '../api/plugin.ts'
import { isBuiltIn } from '../base/built-in.ts'
import { digestValue } from '../base/digest.ts'
import { CachedResults } from '../cache/results.ts'
import { Cache } from '../cache/store.ts'
import { replacedTools } from '../cache/toolchain.ts'
import { explainForeignPlugin } from '../config/foreign-plugins.ts'
import { ModuleLoader } from '../config/modules.ts'
import type { Config } from '../config/resolve.ts'
import type { Compilation } from '../core/compilation.ts'
import type { ConfigInputs } from '../core/config-inputs.ts'
import { referenceTo } from '../core/output.ts'
import { Scheduler } from '../core/scheduler.ts'
import { Snapshot } from '../core/snapshot.ts'
import { Step } from '../core/step.ts'
import { contentKey } from '../core/tracker.ts'
import { Disk, type DiskRecords } from '../files/disk.ts'
import { Languages } from '../files/languages.ts'
import { declaresInputs, PluginSet } from '../files/plugin-set.ts'
import { Project } from '../files/project.ts'
import { languages } from '../languages/index.ts'
import { changePlan } from '../plugin-host/asset-hooks.ts'
import { callSessionHook } from '../plugin-host/call-hook.ts'
import { dependOnModules, restartWarning } from '../plugin-host/modules.ts'
import { Resolver, type Sources } from '../resolve/resolver.ts'
import { assemble } from './assemble.ts'
import { buildAsset, explainUnknownAsset, isPlanned, resolveAsset } from './assets.ts'
import { type Plan, planBuild, plannedAssets } from './plan.ts'
import { planView } from './plan-view.ts'
import { buildAll, type Schedule } from './schedule.ts'

export interface PipelineOptions {
  mode: Mode
  /** Whether to use the cache on disk. */
  cache?: boolean
  /** More builds follow as files change, so plugins may start their watchers. */
  watching?: boolean
}

/** What a build knows of the disk. */
interface Readings {
  disk: Disk
  project: Project
  diskValues: Compilation['diskValues']
}

/** Turns one load of the config into builds. Their results stay in memory from one to the next. */
export class Pipeline {
  readonly config: Config
  readonly plugins: Plugin[]
  readonly session: Session
  /** What the last build read, also if it threw. */
  snapshot: Snapshot | undefined
  readonly #inputs: ConfigInputs
  readonly #languages: Languages
  readonly #cache: Cache
  /** The last build's disk, which spares the next one reading the files that have not changed. */
  #disk: Disk | undefined
  #last: Readings | undefined

  /** Takes over the cached results of `earlier`, and those of its built-in plugins whose options are the same. */
  constructor(config: Config, inputs: ConfigInputs, options: PipelineOptions, earlier?: Pipeline) {
    this.config = config
    this.plugins = withRunningPlugins([...languages(config), ...config.plugins], earlier?.plugins ?? [])
    this.#inputs = inputs
    this.session = { root: config.root, mode: options.mode, watching: options.watching ?? false }
    this.#languages = new Languages(this.plugins)
    const sharesCache = earlier?.config.cacheDir === config.cacheDir
    this.#cache = sharesCache ? earlier.#cache : new Cache(options.cache === false ? undefined : config.cacheDir)
    if (!earlier) return
    this.#disk = earlier.#disk
    inputs.sources = earlier.#inputs.sources
  }

  /** An asset that fails is in the build's `errors`. Only a mistake that spoils all of them throws. */
  async build(schedule: Schedule = {}): Promise<Build> {
    const { mode, watching } = this.session
    const followsRace = this.snapshot?.sawRace
    const isFirst = !this.#disk
    const hashesKey = digestValue(['disk records', this.config.root, mode])
    const { disk, project, diskValues } = this.#afterEdits() ?? this.#fromNothing(hashesKey)
    this.#last = undefined
    const snapshot = new Snapshot(this.#inputs, disk)
    await callSessionHook(this.plugins, 'buildStart', this.session).catch((error: unknown) => {
      // No file was read, so the last build's files still tell when to try again.
      this.snapshot = new Snapshot(this.#inputs, this.#disk ?? disk)
      throw error
    })
    this.snapshot = snapshot
    this.#disk = disk

    const sources = { project, resolver: new Resolver(project, mode) }
    const plan = planBuild(sources)
    const results = new CachedResults(this.#cache, project, mode)
    const compilation = this.#createCompilation(sources, plan, { snapshot, results, diskValues })
    const root = new Step(compilation)
    const oldTools = replacedTools()
    this.#cache.readOnly = oldTools.length > 0
    for (const name of oldTools) root.warn(restartWarning(name))
    for (const problem of this.config.plugins.flatMap((plugin) => explainForeignPlugin(plugin) ?? []))
      root.warn({ ...problem, kind: 'config', location: this.config.locate(['plugins']) })
    dependOnModules(root, this.#inputs.modules)
    await changePlan(root, (plugin, shown) => planView(compilation, plan, plugin, shown))
    const outputs = await buildAll(root, plan, schedule)
    const build = assemble(compilation, plan, outputs, [...plan.warnings, ...root.tracker.trace.warnings])
    build.partial = Boolean(schedule.only?.length) && plan.reports.size === 0

    // A development server rebuilds too often to store the hashes each time.
    if (isFirst) this.#cache.set(hashesKey, disk.records())
    this.#cache.finish(mode, [hashesKey, ...results.usedKeys], build.partial || build.errors.size > 0)
    // A race calls for one more build, and no third, since a plugin may write a file that it then declares.
    if (followsRace) snapshot.sawRace = false
    // An asset that failed lists no sources.
    const earlier = build.errors.size > 0 ? this.#inputs.sources : []
    if (watching) this.#inputs.sources = new Set([...earlier, ...bundledCode(build, project)])
    this.#last = { disk, project, diskValues }
    return build
  }

  /** Closes all plugins except those that the next pipeline has taken over. */
  close(next?: Pipeline): Promise<void> {
    const ended = this.plugins.filter((plugin) => !next?.plugins.includes(plugin))
    return callSessionHook(ended, 'close', this.session)
  }

  /** The source that is or would be served under a name. It reads the disk as it is now, and outside of any build. */
  sourceNamed(name: string): SourceFile | undefined {
    const project = new Project(this.config, new Disk(), this.#languages)
    const file = new Resolver(project, this.session.mode).find(name, { noIndex: true })
    return file && project.spelling(file.path) === name ? file : undefined
  }

  /**
   * No lookup reads the bundles' own scripts and stylesheets. So if the last build's disk differs only in the content of those,
   * all else that it has read and looked up still holds. Returns undefined after any other change.
   */
  #afterEdits(): Readings | undefined {
    const edited = this.#last?.disk.editedFiles()
    if (!this.#last || !edited?.every((path) => this.#inputs.sources.has(path))) return undefined
    const { project, diskValues } = this.#last
    for (const path of edited) diskValues.delete(contentKey(project.id(path)))
    const disk = this.#last.disk.without(edited)
    return { disk, project: project.next(disk), diskValues }
  }

  #fromNothing(hashesKey: string): Readings {
    const disk = (this.#disk ?? new Disk(this.#cache.get<DiskRecords>(hashesKey))).next()
    return { disk, project: new Project(this.config, disk, this.#languages), diskValues: new Map() }
  }

  #createCompilation(
    sources: Sources,
    plan: Plan,
    parts: Pick<Compilation, 'snapshot' | 'results' | 'diskValues'>,
  ): Compilation {
    const compilation: Compilation = {
      ...sources,
      mode: this.session.mode,
      id: randomUUID(),
      // Rounded up, as file times have fractions of a millisecond.
      startedAt: Date.now() + 1,
      ...parts,
      values: new Map(),
      modules: new ModuleLoader(),
      seenByPlanHooks: '',
      scheduler: new Scheduler(),
      plugins: new PluginSet(sources.project, this.plugins),
      steps: { compiled: 0, cached: 0 },
      hasAsset: (name) => isPlanned(plan, name) || sources.resolver.find(name) !== undefined,
      isPlanned: (name) => isPlanned(plan, name) || plan.statics.has(sources.resolver.find(name)?.path ?? ''),
      planned: () => plannedAssets(plan).map((asset) => referenceTo(sources, asset)),
      explainMiss: (name) => explainUnknownAsset(sources, plan, name),
      output: async (reference, waiter) =>
        buildAsset(compilation, plan, resolveAsset(sources, plan, reference), waiter),
    }
    return compilation
  }
}

/** A built-in plugin is decided by its options, so the running instance can be reused, along with its programs. */
function withRunningPlugins(plugins: Plugin[], running: Plugin[]): Plugin[] {
  const isReusable = (plugin: Plugin): boolean =>
    plugin.close !== undefined && isBuiltIn(plugin) && declaresInputs(plugin)
  const unused = new Map(running.filter(isReusable).map((plugin) => [plugin, digestValue(plugin)]))
  return plugins.map((plugin) => {
    const key = isReusable(plugin) && digestValue(plugin)
    const [same = plugin] = [...unused].find(([, other]) => other === key) ?? []
    unused.delete(same)
    return same
  })
}

/** The paths of the scripts, stylesheets and components in a build's bundles. */
function bundledCode({ origins }: Build, project: Project): string[] {
  const files = [...origins.values()].flatMap(({ kind, sources }) => (kind === 'static' ? [] : sources))
  const paths = [...new Set(files.map(({ file }) => file))].map((file) => project.pathOf(file))
  return paths.filter((path) => /\.(js|css|vue|svelte)$/i.test(project.file(path).name))
}
