import { isAbsolute } from 'node:path'
import { bytesOf, type Mode } from '../api/build.ts'
import type { Asset, SourceFile } from '../api/context.ts'
import { AssetError, type Problem } from '../base/errors.ts'
import type { Project } from '../files/project.ts'
import { stat } from '../files/system.ts'
import type { Resolver, Sources } from '../resolve/resolver.ts'
import type { Search } from '../resolve/search.ts'
import { type Compilation, needsMaps } from './compilation.ts'
import { mapPaths } from './dependencies.ts'
import { type AssetReference, type Output, referenceTo } from './output.ts'
import type { Waiter } from './scheduler.ts'
import type { Stored, Trace } from './trace.ts'
import { trackedSources } from './tracked-project.ts'
import { DependencyTracker, findChange } from './tracker.ts'

/** A unit of work in a build. Whatever it reads through these members becomes one of its dependencies. */
export class Step implements Sources, Waiter {
  readonly compilation: Compilation
  readonly tracker: DependencyTracker
  readonly assetName: string | undefined
  readonly waitsFor = new Set<Waiter>()
  /** The ids of the files that it read or declared. */
  readonly filesRead = new Set<string>()
  /** The files that another tool read by itself. */
  readonly #declared: string[] = []
  #sources: Sources | undefined

  constructor(compilation: Compilation, assetName?: string) {
    this.compilation = compilation
    this.tracker = new DependencyTracker(compilation)
    this.assetName = assetName
  }

  get project(): Project {
    this.#sources ??= trackedSources(this.compilation, this.tracker)
    return this.#sources.project
  }

  get resolver(): Resolver {
    this.#sources ??= trackedSources(this.compilation, this.tracker)
    return this.#sources.resolver
  }

  /** Whether results need source maps. */
  get maps(): boolean {
    this.tracker.add({ kind: 'maps' })
    return needsMaps(this.compilation)
  }

  get mode(): Mode {
    this.tracker.add({ kind: 'mode' })
    return this.compilation.mode
  }

  /** Runs `work` as another step, once per build for this key. The caller does not take on its dependencies. */
  once<T>(key: string, work: (step: Step) => Promise<T>): Promise<T> {
    const step = new Step(this.compilation)
    return this.compilation.scheduler.once(key, this, step, () => work(step))
  }

  /** Runs `work` as a step inside this one, unless an earlier result for this input is still right. Results are plain data. */
  async cached<T>(input: unknown[], work: Work<T>): Promise<T> {
    const key = this.compilation.results.keyOf(input)
    this.compilation.results.retain([key])
    const result = await this.once(key, (step) => step.#reuseOrRun(key, work))
    this.#adopt(key, result)
    return result.value
  }

  async #reuseOrRun<T>(key: string, work: Work<T>): Promise<StepResult<T>> {
    return (await this.#reusable<T>(key)) ?? this.#store(key, await work(this))
  }

  // The next two are the halves of `cached`, for work that makes many results at once. `key` is from `results.keyOf`.

  /** Returns an earlier result if it is still right, and takes on its dependencies. */
  async stored<T>(key: string): Promise<T | undefined> {
    const result = await this.#reusable<T>(key)
    if (result) this.#adopt(key, result)
    return result?.value
  }

  /** Stores what `inner` has made, and takes on its dependencies. */
  store(key: string, value: unknown, inner: Step): void {
    this.#adopt(key, inner.#store(key, value))
  }

  #adopt(key: string, result: StepResult<unknown>): void {
    this.compilation.results.retain([key])
    this.tracker.trace.innerKeys.add(key)
    this.tracker.include(result)
  }

  async #reusable<T>(key: string): Promise<StepResult<T> | undefined> {
    const { compilation } = this
    const stored = compilation.results.get<T>(key)
    if (!stored || (await findChange(compilation, stored.trace, this))) return undefined
    this.reuse(stored.trace)
    compilation.steps.cached++
    return { ...stored, compiled: false, uncacheable: false }
  }

  #store<T>(key: string, value: T): StepResult<T> {
    const { trace } = this.tracker
    const uncacheable = !this.isCacheable()
    this.compilation.steps.compiled++
    if (!uncacheable) this.compilation.results.set(key, { value, trace })
    return { value, trace, compiled: true, uncacheable }
  }

  /** Tells the build that it relies on an earlier result, with all that went into that result. */
  reuse({ innerKeys, userCode }: Trace): void {
    this.compilation.results.retain(innerKeys)
    this.compilation.snapshot.ranUserCode ||= userCode.size > 0
  }

  /** Call when the work is done. If a declared file changed meanwhile, nobody knows which content the tool saw. */
  isCacheable(): boolean {
    const sawRace = this.#declared.some((path) => (stat(path)?.ctimeMs ?? Infinity) >= this.compilation.startedAt)
    this.compilation.snapshot.sawRace ||= sawRace
    return !sawRace && !this.tracker.uncacheable
  }

  /**
   * Declares that this step runs user code whose inputs we do not know. The result is never stored on disk, and the code
   * runs in every build. But code that `reportsInputs`, as PostCSS and Rollup plugins do, runs again in development only
   * after a change to a reported input or to one of the `ConfigInputs`.
   */
  runsUserCode(name: string, { reportsInputs = false } = {}): void {
    const { snapshot } = this.compilation
    snapshot.ranUserCode = true
    snapshot.config.watchProject()
    this.tracker.trace.userCode.add(name)
    this.tracker.add({ kind: reportsInputs ? 'thisLoad' : 'thisBuild' })
  }

  // The next three depend on the answer alone. Asking `project` would depend on each folder that is searched.

  find(name: string, search: Search = {}): SourceFile | undefined {
    const { project, resolver } = this.compilation
    // A stored name must hold in any checkout.
    if (isAbsolute(name)) return this.resolver.find(name, search)
    this.tracker.add({ kind: 'find', name, search: mapPaths(search, (path) => project.id(path)) })
    return resolver.find(name, search)
  }

  findPackage(name: string, from?: string): string | undefined {
    const { project } = this.compilation
    this.tracker.add({ kind: 'package', name, from: from && project.id(from) })
    return project.findPackage(name, from)
  }

  /** The files below a folder, down to a depth, as paths relative to it. */
  list(folder: string, depth?: number): string[] {
    const { project } = this.compilation
    this.tracker.add({ kind: 'tree', id: project.id(folder), depth })
    return project.walk(folder, depth).map(({ subpath }) => subpath)
  }

  exists(path: string): boolean {
    return this.project.disk.isFile(path)
  }

  read(path: string): string {
    if (!this.exists(path)) throw new AssetError(`cannot find the file ${this.project.id(path)}`)
    this.filesRead.add(this.project.id(path))
    return this.project.text(path)
  }

  /** Records that a file went into the result. */
  addSource(path: string): void {
    this.tracker.trace.sources.add(this.compilation.project.id(path))
  }

  /** Declares a file, or all the files below a folder, that another tool reads by itself. */
  dependOn(path: string, { source = false } = {}): void {
    const { project } = this.compilation
    this.tracker.add({ kind: 'content', id: project.id(path) })
    for (const file of project.disk.isFile(path) ? [{ path }] : project.walk(path)) {
      this.filesRead.add(project.id(file.path))
      this.#declared.push(file.path)
      if (source) this.addSource(file.path)
    }
  }

  /** Builds another asset, which is then published with this step's. */
  async publish(reference: AssetReference): Promise<Output> {
    const output = await this.output(reference)
    this.tracker.trace.uses.push(reference)
    return output
  }

  async asset(file: SourceFile | string): Promise<Asset> {
    const { name, entry } = await this.publish(referenceTo(this, file))
    return { ...entry, name }
  }

  /** The final bytes of another asset, which this does not publish. */
  async bytes(file: SourceFile | string): Promise<Buffer> {
    const { entry, files } = await this.inline(referenceTo(this, file))
    return bytesOf(files.get(entry.file))
  }

  /** Builds another asset, whose content goes into this step's result. */
  async inline(reference: AssetReference): Promise<Output> {
    const output = await this.compilation.output(reference, this)
    this.tracker.addAsset(reference, output, true)
    return output
  }

  /** Builds another asset, which this does not publish. */
  async output(reference: AssetReference): Promise<Output> {
    const output = await this.compilation.output(reference, this)
    this.tracker.addAsset(reference, output)
    return output
  }

  warn(problem: Problem): void {
    this.tracker.trace.warnings.push(problem)
  }
}

type Work<T> = (step: Step) => Promise<T>

type StepResult<T> = Stored<T> & Pick<DependencyTracker, 'compiled' | 'uncacheable'>
