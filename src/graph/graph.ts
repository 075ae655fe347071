import type { SourceFile } from '../api/plugin.ts'
import { AssetError, locationAt } from '../base/errors.ts'
import type { BundleConfig } from '../config/bundles.ts'
import type { Step } from '../core/step.ts'
import { type Requirements, readRequirements, withoutRequirements } from './requirements.ts'
import { unminified } from './siblings.ts'

// Unlike requires, inserts are resolved recursively, so their depth needs a limit.
const MAX_INSERT_DEPTH = 200

/** Picks the file to use where `name` led to `file`. A package may have several entries. */
export type ChooseEntry = (name: string, file: SourceFile) => Promise<SourceFile>

/** Reads each file's directives once, under one bundle's options. */
export class Graph {
  /** The names in the config and in directives that lead nowhere. */
  readonly errors: AssetError[] = []
  readonly chooseEntry: ChooseEntry
  readonly #step: Step
  readonly #bundle: BundleConfig
  readonly #read = new Map<string, Requirements>()

  constructor(step: Step, bundle: BundleConfig, chooseEntry: ChooseEntry = async (_name, file) => file) {
    this.chooseEntry = chooseEntry
    this.#step = step
    this.#bundle = bundle
  }

  /** With `prefer: 'min'`, `x.js` and `x.min.js` count as one file. Directives are read from the unminified one. */
  canonical(file: SourceFile): SourceFile {
    return this.#bundle.prefer ? unminified(this.#step, file) : file
  }

  /** A file inherits the requires and links of the files inserted into it. */
  async read(file: SourceFile, hosts: string[] = []): Promise<Requirements> {
    const known = this.#read.get(file.path)
    if (known) return known
    const step = this.#step
    const needs =
      this.#bundle.directives === false ? withoutRequirements(step, file) : await readRequirements(step, file)
    this.errors.push(...needs.errors)
    for (const target of [...needs.required, ...needs.stubbed]) {
      target.file = this.canonical(target.name ? await this.chooseEntry(target.name, target.file) : target.file)
    }

    const chain = [...hosts, file.path]
    for (const { file: inner, start, end } of needs.inserted) {
      const fail = (message: string, hint: string): never => {
        const location = locationAt(step.project.id(file.path), needs.text, start, end - start)
        throw new AssetError(message, { location, hint })
      }
      if (chain.includes(inner.path)) {
        const names = [...chain.slice(chain.indexOf(inner.path)), inner.path].map((path) => step.project.id(path))
        fail(`files import each other: ${names.join(' -> ')}`, 'Remove one of the imports.')
      }
      if (chain.length > MAX_INSERT_DEPTH) {
        fail(`imports are nested more than ${MAX_INSERT_DEPTH} deep`, 'Use "require" directives, which have no limit.')
      }
      inherit(needs, await this.read(inner, chain))
    }
    this.#read.set(file.path, needs)
    return needs
  }

  /** Returns the paths of the files that are inserted into these members, directly or indirectly. */
  insertedInto(members: Requirements[]): Set<string> {
    const inserted = new Set(members.flatMap((host) => host.inserted.map(({ file }) => file.path)))
    for (const path of inserted) for (const { file } of this.#read.get(path)?.inserted ?? []) inserted.add(file.path)
    return inserted
  }
}

function inherit(host: Requirements, inner: Requirements): void {
  const union = <T>(own: T[], more: T[]): T[] => (more.length > 0 ? [...new Set([...own, ...more])] : own)
  const required = inner.required.filter(({ file }) => file.path !== inner.file.path)
  host.required = union(host.required, required)
  host.linked = union(host.linked, inner.linked)
  host.dependsOn = union(host.dependsOn, inner.dependsOn)
  host.dependsOnAssets = union(host.dependsOnAssets, inner.dependsOnAssets)
}
