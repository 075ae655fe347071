import { isAbsolute } from 'node:path'
import { bytesOf, type Mode } from '../api/build.ts'
import type { Asset, SourceFile } from '../api/context.ts'
import { digestValue } from '../base/digest.ts'
import { AssetError, type Problem } from '../base/errors.ts'
import type { Sources } from '../files/globs.ts'
import type { LoadPath, Search } from '../files/load-path.ts'
import type { Project } from '../files/project.ts'
import { type AssetReference, type Compilation, type Output, referenceTo } from './compilation.ts'
import { mapPaths } from './dependencies.ts'
import type { Waiter } from './scheduler.ts'
import { DependencyTracker, isCurrent, type Trace } from './tracker.ts'

/** A unit of work in a build. Whatever it reads through these members becomes one of its dependencies. */
export class Step implements Sources, Waiter {
  readonly compilation: Compilation
  readonly tracker: DependencyTracker
  readonly assetName: string | undefined
  readonly waitsFor = new Set<Waiter>()
  /** The ids of the files that it read or declared. */
  readonly filesRead = new Set<string>()
  /** Whether results need source maps. */
  readonly maps: boolean
  project: Project
  loadPath: LoadPath

  constructor(compilation: Compilation, assetName?: string) {
    this.compilation = compilation
    this.tracker = new DependencyTracker(compilation)
    this.assetName = assetName
    this.maps = compilation.mode === 'development' || compilation.project.config.sourceMaps !== false
    this.project = compilation.project
    this.loadPath = compilation.loadPath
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

  /** Runs `work` as a step inside this one, unless the cache has a current result for the key. Results are plain data. */
  async cached<T>(keyParts: unknown[], work: (step: Step) => Promise<T>): Promise<T> {
    const key = digestValue([this.compilation.baseKey, keyParts])
    const result = await this.once(key, (step) => step.#restoreOrRun(key, work))
    this.tracker.trace.innerKeys.add(key)
    for (const used of [key, ...result.trace.innerKeys]) this.compilation.usedKeys.add(used)
    this.tracker.include(result)
    return result.value
  }

  async #restoreOrRun<T>(key: string, work: (step: Step) => Promise<T>): Promise<StepResult<T>> {
    const { compilation, tracker } = this
    const stored = compilation.cache.get<Stored<T>>(key)
    if (stored && (await isCurrent(compilation, stored.trace, this))) {
      compilation.steps.cached++
      return { ...stored, compiled: false, uncacheable: false }
    }
    const value = await work(this)
    const { trace, uncacheable } = tracker
    compilation.steps.compiled++
    if (!uncacheable) compilation.cache.set(key, { value, trace })
    return { value, trace, compiled: true, uncacheable }
  }

  find(name: string, search: Search = {}): SourceFile | undefined {
    const { project } = this
    if (isAbsolute(name)) this.exists(name)
    else this.tracker.add({ kind: 'find', name, search: mapPaths(search, (path) => project.id(path)) })
    return this.loadPath.find(name, search)
  }

  findPackage(name: string, from?: string): string | undefined {
    this.tracker.add({ kind: 'package', name, from: from && this.project.id(from) })
    return this.project.findPackage(name, from)
  }

  exists(path: string): boolean {
    this.tracker.add({ kind: 'entry', id: this.project.id(path) })
    return this.project.disk.isFile(path)
  }

  /** The files below a folder, down to a depth, as paths relative to it. */
  list(folder: string, depth?: number): string[] {
    this.tracker.add({ kind: 'tree', id: this.project.id(folder), depth })
    return this.project.walk(folder, depth).map(({ subpath }) => subpath)
  }

  read(path: string): string {
    if (!this.project.disk.isFile(path)) throw new AssetError(`cannot find the file ${this.project.id(path)}`)
    const text = this.project.text(path)
    this.dependOn(path)
    return text
  }

  dependOn(path: string): void {
    const id = this.project.id(path)
    this.tracker.add({ kind: 'content', id })
    if (this.project.disk.isFile(path)) this.filesRead.add(id)
  }

  /** Builds another asset, which is then published with this step's. */
  async publish(reference: AssetReference): Promise<Output> {
    const output = await this.#output(reference)
    this.tracker.trace.uses.push(reference)
    return output
  }

  async asset(file: SourceFile | string): Promise<Asset> {
    const { name, entry } = await this.publish(referenceTo(this, file))
    return { ...entry, name }
  }

  /** The final bytes of another asset, which this does not publish. */
  async bytes(file: SourceFile | string): Promise<Buffer> {
    const { entry, files } = await this.#output(referenceTo(this, file))
    return bytesOf(files.get(entry.file))
  }

  async #output(reference: AssetReference): Promise<Output> {
    const output = await this.compilation.output(reference, this)
    this.tracker.addAsset(reference, output)
    return output
  }

  warn(problem: Problem): void {
    this.tracker.trace.warnings.push(problem)
  }
}

export interface Stored<T> {
  value: T
  trace: Trace
}

type StepResult<T> = Stored<T> & Pick<DependencyTracker, 'compiled' | 'uncacheable'>
