import { bytesOf, type Mode } from '../build.ts'
import type { Member } from '../bundlers/job.ts'
import type { BundleConfig } from '../config/bundles.ts'
import { digestValue } from '../digest.ts'
import { AssetError, type Problem } from '../errors.ts'
import type { Asset, SourceFile } from '../plugin.ts'
import type { Code } from '../sources/code.ts'
import { LoadPath, type Search } from '../sources/load-path.ts'
import { Project } from '../sources/project.ts'
import { compile, compileKey, needsPlugins } from './compile.ts'
import { answer, answerNow, findQuestion, type Question } from './facts.ts'
import { observed } from './observed.ts'
import type { PluginJob } from './plugin-job.ts'
import type { Output, Run } from './run.ts'
import { restoreOutputs, storableOutputs } from './stored-outputs.ts'
import type { Task } from './tasks.ts'

/** A step's result as the cache holds it. */
interface Stored<T> {
  value: T
  /** Questions as JSON, with their answers, in the order in which they were asked. */
  facts: Map<string, string>
  warnings: Problem[]
  /** The entries of the steps inside it, which `clean` must keep although a hit never opens them. */
  keys: string[]
}

/** A job that notes all it learns, for the cache. */
export class TrackedJob implements PluginJob {
  readonly run: Run
  project: Project
  loadPath: LoadPath
  readonly maps: boolean
  readonly warnings: Problem[] = []
  /** Some step in it had to run. */
  compiled = false
  /** It depends on something that cannot be tracked, so it is never stored. */
  volatile = false
  readonly #task: Task
  readonly #facts = new Map<string, string>()
  readonly #keys = new Set<string>()

  constructor(run: Run, task: Task) {
    this.run = run
    this.project = run.project
    this.loadPath = run.loadPath
    this.maps = run.mode === 'development' || run.project.config.sourceMaps !== false
    this.#task = task
  }

  get mode(): Mode {
    return this.ask(['mode']) as Mode
  }

  /** The keys of the assets that it referred to. */
  get uses(): string[] {
    return [...this.#facts.keys()].filter((fact) => fact.startsWith('["asset"')).map((fact) => JSON.parse(fact)[1])
  }

  async cached<T>(parts: unknown[], work: (job: TrackedJob) => Promise<T>): Promise<T> {
    const key = digestValue([this.run.toolchain, parts])
    const { stored, compiled, volatile } = await this.run.tasks.once(key, this.#task, (task) =>
      new TrackedJob(this.run, task).#restoreOrRun(key, work),
    )
    for (const [fact, value] of stored.facts) this.#facts.set(fact, value)
    for (const used of [key, ...stored.keys]) {
      this.#keys.add(used)
      this.run.usedKeys.add(used)
    }
    this.warnings.push(...stored.warnings)
    this.compiled ||= compiled
    this.volatile ||= volatile
    return stored.value
  }

  /**
   * Like `cached`, for whole outputs. Those read the disk in many ways, so all that they ask of it is noted. This only
   * saves time: on a miss, the steps inside may well all be hits.
   */
  async whole(parts: unknown[], work: () => Promise<Output[]>): Promise<Output[]> {
    const { run } = this
    const key = digestValue([run.toolchain, run.settings(), parts])
    run.usedKeys.add(key)
    const earlier = run.cache.get<Stored<Output[]>>(key)
    const restored = earlier && (await this.#stillTrue(earlier.facts)) && restoreOutputs(run, earlier.value)
    if (restored) {
      for (const used of earlier.keys) run.usedKeys.add(used)
      run.steps.cached += earlier.keys.length
      return restored
    }
    const { config, disk, languages } = run.project
    const view = observed(
      disk,
      (path) => run.project.id(path),
      (question) => this.ask(question),
    )
    this.project = new Project(config, view, languages)
    this.loadPath = new LoadPath(this.project)
    const outputs = await work()
    const stored = { value: storableOutputs(run, outputs), facts: this.#facts, warnings: [], keys: [...this.#keys] }
    if (!this.volatile) run.cache.set(key, stored, run.mode === 'production')
    return outputs
  }

  async #restoreOrRun<T>(
    key: string,
    work: (job: TrackedJob) => Promise<T>,
  ): Promise<{ stored: Stored<T>; compiled: boolean; volatile: boolean }> {
    const { cache, steps } = this.run
    const earlier = cache.get<Stored<T>>(key)
    if (earlier && (await this.#stillTrue(earlier.facts))) {
      steps.cached++
      return { stored: earlier, compiled: false, volatile: false }
    }
    const stored = { value: await work(this), facts: this.#facts, warnings: this.warnings, keys: [...this.#keys] }
    steps.compiled++
    if (!this.volatile) cache.set(key, stored)
    return { stored, compiled: true, volatile: this.volatile }
  }

  async #stillTrue(facts: Map<string, string>): Promise<boolean> {
    try {
      for (const [fact, value] of facts) {
        if ((await answer(this.run, JSON.parse(fact) as Question, this.#task)) !== value) return false
      }
      return true
    } catch {
      // If the trouble still matters, running the step reports it with a better location.
      return false
    }
  }

  turn(): Promise<void> {
    return this.run.tasks.turn()
  }

  ask(question: Question): string {
    const value = answerNow(this.run, question)
    this.#facts.set(JSON.stringify(question), value)
    return value
  }

  compile(member: Member, bundle: BundleConfig): Promise<Code> {
    return compile(this, member, bundle)
  }

  compileKey(member: Member, bundle: BundleConfig): string {
    return compileKey(this.run, member, bundle)
  }

  find(name: string, search: Search = {}): SourceFile | undefined {
    this.ask(findQuestion(this.run, name, search))
    return this.loadPath.find(name, search)
  }

  findPackage(name: string, from?: string): string | undefined {
    this.ask(['package', name, from && this.project.id(from)])
    return this.project.findPackage(name, from)
  }

  needsPlugins(file: SourceFile, bundle: BundleConfig): boolean {
    return needsPlugins(this.run, file, bundle)
  }

  exists(path: string): boolean {
    return this.ask(['exists', this.project.id(path)]) === 'true'
  }

  list(folder: string, depth: number): string[] {
    return JSON.parse(this.ask(['list', this.project.id(folder), depth])) as string[]
  }

  read(path: string): string {
    if (!this.project.disk.isFile(path)) throw new AssetError(`cannot find the file ${this.project.id(path)}`)
    const text = this.project.text(path)
    this.dependOn(path)
    return text
  }

  dependOn(path: string): void {
    this.ask(['content', this.project.id(path)])
  }

  async asset(file: SourceFile | string): Promise<Asset> {
    const { name, entry } = await this.publish(file)
    return { ...entry, name }
  }

  publish(file: SourceFile | string): Promise<Output> {
    return this.#output('asset', this.#keyOf(file))
  }

  async bytes(file: SourceFile | string): Promise<Buffer> {
    const { entry, files } = await this.#output('bytes', this.#keyOf(file))
    return bytesOf(files.get(entry.file))
  }

  async worker(file: SourceFile, classic: boolean): Promise<Asset> {
    const { name, entry } = await this.#output('asset', this.run.workerKey(file, classic))
    return { ...entry, name }
  }

  /** The built files that it referred to, if any. */
  async references(): Promise<string[] | undefined> {
    const outputs = await Promise.all(this.uses.map((key) => this.run.output(key, this.#task)))
    return outputs.length > 0 ? outputs.map(({ entry }) => entry.file).sort() : undefined
  }

  /** A job for another output of the same task. */
  sibling(): TrackedJob {
    return Object.assign(new TrackedJob(this.run, this.#task), { project: this.project, loadPath: this.loadPath })
  }

  /** Takes over what a sibling learnt. */
  absorb(sibling: TrackedJob): void {
    for (const [fact, value] of sibling.#facts) this.#facts.set(fact, value)
    for (const key of sibling.#keys) this.#keys.add(key)
    this.compiled ||= sibling.compiled
    this.volatile ||= sibling.volatile
  }

  warn(problem: Problem): void {
    this.warnings.push(problem)
  }

  #keyOf(file: SourceFile | string): string {
    if (typeof file === 'string') this.find(file)
    return this.run.keyOf(file)
  }

  async #output(kind: 'asset' | 'bytes', key: string): Promise<Output> {
    const output = await this.run.output(key, this.#task)
    this.#facts.set(JSON.stringify([kind, key]), digestValue(output.entry))
    return output
  }
}
