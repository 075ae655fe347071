import MagicString from 'magic-string'
import type { OriginSource } from '../build.ts'
import type { Member } from '../bundlers/job.ts'
import { toList } from '../config/bundles.ts'
import { sha256 } from '../digest.ts'
import { AssetError, locationAt } from '../errors.ts'
import type { SourceFile } from '../plugin.ts'
import { type Code, join, rewritten } from '../sources/code.ts'
import { extensionOf, isCode, withSuffix } from '../sources/names.ts'
import { type Ordered, orderFiles } from '../sources/order.ts'
import { type Requirements, readRequirements, withoutRequirements } from '../sources/requirements.ts'
import { selectFiles } from '../sources/select.ts'
import type { PluginJob } from './context.ts'
import type { PlannedBundle } from './plan.ts'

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
  readonly #read = new Map<string, Requirements>()
  /** The scripts and stylesheets that have their place, as members or inside one. */
  readonly #placed = new Set<string>()
  readonly #sources: OriginSource[] = []

  constructor(job: PluginJob, bundle: PlannedBundle) {
    this.#job = job
    this.#bundle = bundle
  }

  async gather(): Promise<Membership> {
    const members: Member[] = []
    for (const needs of this.#withoutInserted(await this.#order())) {
      if (this.#placed.has(needs.file.path)) continue
      const chosen = this.#preferred(needs)
      const code = await this.#expand(chosen, needs.via)
      members.push({ file: chosen.file, code, stamp: await this.#stamp(needs) })
    }
    const read = [...this.#placed].flatMap((path) => this.#read.get(path) ?? [])
    return { members, sources: this.#sources, linked: read.flatMap(({ linked }) => linked) }
  }

  /** The plain files first; then, for a variant, those with each of its suffixes. */
  async #order(): Promise<Ordered[]> {
    const job = this.#job
    const { files, name, variants = {}, suffixes = [''] } = this.#bundle
    const selection = selectFiles(job, files, extensionOf(name))
    for (const warning of selection.warnings) job.warn(warning)

    const known = Object.values(variants).flatMap(toList).filter(Boolean)
    const suffixOf = (file: SourceFile): string =>
      known.find((suffix) => file.name.endsWith(`.${suffix}${extensionOf(name)}`)) ?? ''
    const heldBack = selection.files.filter(suffixOf)
    const order = (entries: SourceFile[]): Promise<Ordered[]> =>
      orderFiles(
        entries.map((file) => this.#canonical(file)),
        {
          read: async (file) => this.#requirements(file),
          skips: (file) => selection.isExcluded(file) || (suffixOf(file) !== '' && heldBack.push(file) > 0),
          warn: (problem) => job.warn(problem),
        },
      )

    const listed = selection.files.filter((file) => !suffixOf(file))
    const plain = await order(listed)
    if (!this.#bundle.suffixes) return plain
    const withSuffixOf = (suffix: string): SourceFile[] => [
      ...plain.flatMap(({ file }) => this.#sibling(file, withSuffix(file.name, `.${suffix}`)) ?? []),
      ...heldBack.filter((file) => suffixOf(file) === suffix),
    ]
    return order(
      suffixes.flatMap((suffix) =>
        suffix ? withSuffixOf(suffix).filter((file) => !selection.isExcluded(file)) : listed,
      ),
    )
  }

  /** What an inserted file requires, its host requires. */
  #requirements(file: SourceFile, hosts: string[] = []): Requirements {
    const job = this.#job
    let needs = this.#read.get(file.path)
    if (needs) return needs
    needs = this.#bundle.directives === false ? withoutRequirements(job, file) : readRequirements(job, file)
    for (const warning of needs.warnings) job.warn(warning)
    for (const requirement of needs.required) requirement.file = this.#canonical(requirement.file)
    needs.stubbed = needs.stubbed.map((stub) => this.#canonical(stub))
    const chain = [...hosts, file.path]
    for (const { file: inner, start, end } of needs.inserted) {
      if (chain.includes(inner.path)) {
        const names = [...chain, inner.path].map((path) => job.project.id(path))
        const location = locationAt(job.project.id(file.path), needs.text, start, end - start)
        throw new AssetError(`files import each other: ${names.join(' -> ')}`, {
          location,
          hint: 'Remove one of the imports.',
        })
      }
      const { required } = this.#requirements(inner, chain)
      needs.required.push(...required.filter((requirement) => requirement.file.path !== inner.path))
    }
    this.#read.set(file.path, needs)
    return needs
  }

  /** A file that another inserts is not also a member just because a glob or a tree holds it. */
  #withoutInserted(ordered: Ordered[]): Ordered[] {
    const all = [...this.#read.values()]
    const inserted = new Set(all.flatMap((needs) => needs.inserted.map(({ file }) => file.path)))
    for (const { file, fromFolder } of all.flatMap(({ required }) => required))
      if (!fromFolder) inserted.delete(file.path)
    return ordered.filter(({ file }) => !inserted.has(file.path))
  }

  async #expand(needs: Requirements, via?: SourceFile): Promise<Code> {
    const { project } = this.#job
    const { file, text, inserted } = needs
    const code = { code: text, file: project.id(file.path) }
    this.#placed.add(file.path)
    this.#sources.push({ file: code.file, size: project.disk.size(file.path), via: via && project.id(via.path) })
    if (inserted.length === 0) return code

    const compilers = (of: SourceFile): string =>
      project.languages
        .parse(of.path)
        .chain.map((link) => link.extension)
        .join()
    const stretch = (start: number, end: number): Code => rewritten(code, new MagicString(text).snip(start, end))
    const pieces: (Code | string)[] = []
    let offset = 0
    for (const { file: inner, start, end } of inserted) {
      pieces.push(stretch(offset, start))
      offset = end
      // Code runs once; other text may well be wanted twice.
      if (isCode(inner.name) && this.#placed.has(inner.path)) continue
      let piece = await this.#expand(this.#requirements(inner), file)
      if (compilers(inner) !== compilers(file))
        piece = await this.#job.compile({ file: inner, code: piece }, this.#bundle)
      const before = text.slice(text.lastIndexOf('\n', start) + 1, start)
      const indented = /\.(coffee|sass|ya?ml)\b/.test(file.path) && /^\s+$/.test(before)
      if (indented) piece = rewritten(piece, new MagicString(piece.code).indent(before, { indentStart: false }))
      pieces.push(piece, isCode(inner.name) && !piece.code.endsWith('\n') ? '\n' : '')
    }
    return join(code.file, [...pieces, stretch(offset, text.length)])
  }

  /** With `prefer: 'min'`, `x.js` and `x.min.js` are one file. The plain one has the directives. */
  #canonical(file: SourceFile): SourceFile {
    if (!this.#bundle.prefer) return file
    return this.#sibling(file, file.name.replace(/\.min(\.\w+)$/, '$1')) ?? file
  }

  #preferred(needs: Requirements): Requirements {
    if (!this.#bundle.prefer || this.#job.mode !== 'production') return needs
    const minified = this.#sibling(needs.file, withSuffix(needs.file.name, '.min'))
    if (minified) this.#placed.add(needs.file.path)
    return minified ? withoutRequirements(this.#job, minified) : needs
  }

  #sibling(file: SourceFile, name: string): SourceFile | undefined {
    if (name === file.name) return file
    return this.#job.loadPath.find(`./${name.slice(name.lastIndexOf('/') + 1)}`, { from: file.path, noIndex: true })
  }

  async #stamp({ dependsOn, dependsOnAssets }: Requirements): Promise<string | undefined> {
    if (dependsOn.length + dependsOnAssets.length === 0) return undefined
    const { project } = this.#job
    const files = dependsOn.map((path) => project.id(path) + project.disk.hash(path))
    const assets = await Promise.all(dependsOnAssets.map(async (file) => sha256(await this.#job.bytes(file))))
    return sha256([...files, ...assets].join())
  }
}
