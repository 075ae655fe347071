import { bytesOf, type Mode } from '../api/build.ts'
import type { Asset, SourceFile } from '../api/plugin.ts'
import { AssetError, type Problem } from '../base/errors.ts'
import type { Member } from '../bundlers/job.ts'
import type { BundleConfig } from '../config/bundles.ts'
import { LoadPath, type Search } from '../files/load-path.ts'
import { Project } from '../files/project.ts'
import { compile, compileKey, needsPlugins } from '../plugin-host/files.ts'
import type { Code } from '../source-maps/code.ts'
import type { Output, Run } from './compilation.ts'
import { findQuestion, type Question } from './dependencies.ts'
import type { PluginJob } from './plugin-job.ts'
import type { Task } from './scheduler.ts'
import { observed } from './tracked-project.ts'
import { Notes } from './tracker.ts'

/** A job that notes all it learns, for the cache. */
export class TrackedJob implements PluginJob {
  readonly run: Run
  readonly notes: Notes
  readonly maps: boolean
  project: Project
  loadPath: LoadPath

  constructor(run: Run, task: Task, notes = new Notes(run, task)) {
    this.run = run
    this.notes = notes
    this.maps = run.mode === 'development' || run.project.config.sourceMaps !== false
    this.project = run.project
    this.loadPath = run.loadPath
  }

  get mode(): Mode {
    return this.ask(['mode']) as Mode
  }

  cached<T>(parts: unknown[], work: (job: TrackedJob) => Promise<T>): Promise<T> {
    return this.notes.step(parts, (notes) => work(new TrackedJob(this.run, notes.task, notes)))
  }

  /** Like `cached`, for whole outputs. Those read the disk in many ways, so all that they ask of it is noted. */
  whole(parts: unknown[], work: () => Promise<Output[]>): Promise<Output[]> {
    return this.notes.whole(parts, () => {
      const { project } = this.run
      this.project = new Project(project.config, observed(project, this.notes), project.languages)
      this.loadPath = new LoadPath(this.project)
      return work()
    })
  }

  turn(): Promise<void> {
    return this.run.tasks.turn()
  }

  ask(question: Question): string {
    return this.notes.ask(question)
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
    return this.notes.output('asset', this.#keyOf(file))
  }

  async bytes(file: SourceFile | string): Promise<Buffer> {
    const { entry, files } = await this.notes.output('bytes', this.#keyOf(file))
    return bytesOf(files.get(entry.file))
  }

  async worker(file: SourceFile, classic: boolean): Promise<Asset> {
    const { name, entry } = await this.notes.output('asset', this.run.workerKey(file, classic))
    return { ...entry, name }
  }

  /** The built files that it referred to, if any. */
  async references(): Promise<string[] | undefined> {
    const outputs = await Promise.all(this.notes.uses.map((key) => this.run.output(key, this.notes.task)))
    return outputs.length > 0 ? outputs.map(({ entry }) => entry.file).sort() : undefined
  }

  /** A job for another output of the same task. */
  sibling(): TrackedJob {
    return Object.assign(new TrackedJob(this.run, this.notes.task), { project: this.project, loadPath: this.loadPath })
  }

  warn(problem: Problem): void {
    this.notes.warnings.push(problem)
  }

  #keyOf(file: SourceFile | string): string {
    if (typeof file === 'string') this.find(file)
    return this.run.keyOf(file)
  }
}
