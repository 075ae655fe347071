import type { OriginSource } from '../api/build.ts'
import type { SourceFile } from '../api/plugin.ts'
import { sha256 } from '../base/digest.ts'
import { isCode } from '../base/file-names.ts'
import type { PlannedBundle } from '../build/plan.ts'
import type { Member } from '../bundlers/job.ts'
import type { PluginJob } from '../cache/plugin-job.ts'
import type { Code } from '../source-maps/code.ts'
import { Graph } from './graph.ts'
import { onlyInserted, withInserts } from './inserts.ts'
import { type Requirements, withoutRequirements } from './requirements.ts'
import { siblingWith } from './siblings.ts'
import { orderVariant } from './variants.ts'

export interface Membership {
  members: Member[]
  sources: OriginSource[]
  /** Assets that `link` directives publish along with the bundle. */
  linked: SourceFile[]
}

/** Works out which files a bundle holds, in which order, and with which text. */
export class Roster {
  readonly #job: PluginJob
  readonly #bundle: PlannedBundle
  readonly #graph: Graph
  /** The scripts and stylesheets that have their place, as members or inside one. */
  readonly #placed = new Set<string>()
  /** Inserted text that is no code, by path. */
  readonly #texts = new Map<string, Promise<Code>>()
  readonly #sources: OriginSource[] = []

  constructor(job: PluginJob, bundle: PlannedBundle) {
    this.#job = job
    this.#bundle = bundle
    this.#graph = new Graph(job, bundle)
  }

  async gather(): Promise<Membership> {
    const ordered = await orderVariant(this.#job, this.#bundle, this.#graph)
    const inserted = await onlyInserted(ordered, (file) => this.#graph.read(file))
    const members: Member[] = []
    for (const needs of ordered) {
      if (inserted.has(needs.file.path) || this.#placed.has(needs.file.path)) continue
      this.#placed.add(needs.file.path)
      const chosen = this.#preferred(needs)
      const code = await this.#place(chosen, needs.via)
      members.push({ file: chosen.file, code, stamp: await this.#stamp(needs) })
    }
    return { members, sources: this.#sources, linked: ordered.flatMap(({ linked }) => linked) }
  }

  #place(needs: Requirements, via?: SourceFile): Promise<Code> {
    const { project } = this.#job
    const { path } = needs.file
    this.#placed.add(path)
    this.#sources.push({ file: project.id(path), size: project.disk.size(path), via: via && project.id(via.path) })
    return withInserts(this.#job, this.#bundle, needs, (inner) => this.#insert(inner, needs.file))
  }

  /** Code runs once; other text may well be wanted twice. */
  #insert(file: SourceFile, host: SourceFile): Promise<Code> | undefined {
    const place = async (): Promise<Code> => this.#place(await this.#graph.read(file), host)
    if (isCode(file.name) && isCode(this.#bundle.name)) return this.#placed.has(file.path) ? undefined : place()
    const text = this.#texts.get(file.path) ?? place()
    this.#texts.set(file.path, text)
    return text
  }

  #preferred(needs: Requirements): Requirements {
    if (!this.#bundle.prefer || this.#job.mode !== 'production') return needs
    const minified = siblingWith(this.#job, needs.file, 'min')
    return minified ? withoutRequirements(this.#job, minified) : needs
  }

  async #stamp({ dependsOn, dependsOnAssets }: Requirements): Promise<string | undefined> {
    if (dependsOn.length + dependsOnAssets.length === 0) return undefined
    const { project } = this.#job
    const files = dependsOn.map((path) => project.id(path) + project.disk.hash(path))
    const assets = await Promise.all(dependsOnAssets.map(async (file) => sha256(await this.#job.bytes(file))))
    return sha256([...files, ...assets].join())
  }
}
