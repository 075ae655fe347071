import type { OriginSource } from '../api/build.ts'
import type { SourceFile } from '../api/plugin.ts'
import { sha256 } from '../base/digest.ts'
import type { AssetError } from '../base/errors.ts'
import { isCode } from '../base/file-names.ts'
import type { PlannedBundle } from '../config/bundles.ts'
import { referenceTo } from '../core/output.ts'
import type { Step } from '../core/step.ts'
import type { Member } from '../plugin-host/member.ts'
import type { Code } from '../source-maps/code.ts'
import { type ChooseEntry, Graph } from './graph.ts'
import { withInserts } from './inserts.ts'
import { type Requirements, withoutRequirements } from './requirements.ts'
import { siblingWith } from './siblings.ts'
import { orderVariant } from './variants.ts'

export interface Membership {
  members: Member[]
  sources: OriginSource[]
  /** Assets that `link` directives publish along with the bundle. */
  linked: SourceFile[]
  /** The names that lead nowhere. The caller reports them, along with any mistakes in the members that were found. */
  errors: AssetError[]
}

/** Determines a bundle's members, their order and their text. */
export class MemberResolver {
  readonly #step: Step
  readonly #bundle: PlannedBundle
  readonly #graph: Graph
  /** The scripts and stylesheets that are already in the bundle, as members or as inserts. */
  readonly #placed = new Set<string>()
  /** The text of inserts other than scripts and stylesheets, by path. */
  readonly #texts = new Map<string, Promise<Code>>()
  readonly #sources: OriginSource[] = []

  constructor(step: Step, bundle: PlannedBundle, chooseEntry?: ChooseEntry) {
    this.#step = step
    this.#bundle = bundle
    this.#graph = new Graph(step, bundle, chooseEntry)
  }

  async resolve(): Promise<Membership> {
    const ordered = await orderVariant(this.#step, this.#bundle, this.#graph)
    // A file that appears only as an insert is no member, even if a glob or `require_tree` also matches it.
    const onlyInserted = this.#graph.insertedInto(ordered)
    for (const { file: by, required } of ordered) {
      for (const { file, fromFolder } of required)
        if (!fromFolder && file.path !== by.path) onlyInserted.delete(file.path)
    }
    const members: Member[] = []
    for (const needs of ordered) {
      if (onlyInserted.has(needs.file.path) || this.#placed.has(needs.file.path)) continue
      this.#placed.add(needs.file.path)
      const chosen = this.#preferred(needs)
      const code = await this.#place(chosen, needs.via)
      const inserted = [...this.#graph.insertedInto([chosen])]
      members.push({ file: chosen.file, code, inserted, dependsOnDigest: await this.#digestOfDependencies(needs) })
    }
    const linked = ordered.flatMap((needs) => needs.linked)
    return { members, sources: this.#sources, linked, errors: this.#graph.errors }
  }

  #place(needs: Requirements, via?: SourceFile): Promise<Code> {
    const { project } = this.#step
    const { path } = needs.file
    this.#placed.add(path)
    this.#step.addSource(path)
    this.#sources.push({ file: project.id(path), size: project.disk.size(path), via: via && project.id(via.path) })
    return withInserts(this.#step, this.#bundle, needs, (inner) => this.#insert(inner, needs.file))
  }

  /** A script or stylesheet is inserted only once, so that it does not run twice. Other text may repeat. */
  #insert(file: SourceFile, host: SourceFile): Promise<Code> | undefined {
    const place = async (): Promise<Code> => this.#place(await this.#graph.read(file), host)
    if (isCode(file.name) && isCode(this.#bundle.name)) return this.#placed.has(file.path) ? undefined : place()
    const text = this.#texts.get(file.path) ?? place()
    this.#texts.set(file.path, text)
    return text
  }

  #preferred(needs: Requirements): Requirements {
    if (!this.#bundle.prefer || this.#step.mode !== 'production') return needs
    const minified = siblingWith(this.#step, needs.file, 'min')
    return minified ? withoutRequirements(this.#step, minified) : needs
  }

  async #digestOfDependencies({ file, dependsOn, dependsOnAssets }: Requirements): Promise<string | undefined> {
    if (dependsOn.length + dependsOnAssets.length === 0) return undefined
    const { project } = this.#step
    const hashes = (paths: Iterable<string>): string[] =>
      [...paths].map((path) => project.id(path) + project.disk.hash(path))
    const digests = hashes(dependsOn)
    for (const asset of dependsOnAssets) {
      const sources = await this.#sourcesOf(asset)
      // An asset that waits for this file cannot be built first, so its sources stand in for it.
      const isCycle = sources.has(file.path) || asset.name === this.#bundle.name
      if (isCycle) digests.push(...hashes(sources))
      else digests.push((await this.#step.output(referenceTo(this.#step, asset))).entry.checksum)
    }
    return sha256(digests.join())
  }

  /** The paths of the files that an asset's directives lead to, directly or not. */
  async #sourcesOf(asset: SourceFile): Promise<Set<string>> {
    const files = new Map([[asset.path, asset]])
    for (const file of files.values()) {
      if (!isCode(file.name)) continue
      const { required, inserted, dependsOnAssets } = await this.#graph.read(file)
      const joined = [...required, ...inserted].map((other) => other.file)
      for (const next of [...joined, ...dependsOnAssets]) files.set(next.path, next)
    }
    return new Set(files.keys())
  }
}
