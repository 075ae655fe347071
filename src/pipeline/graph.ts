import type { Job } from '../bundlers/job.ts'
import type { BundleConfig } from '../config/bundles.ts'
import { AssetError, locationAt } from '../errors.ts'
import type { SourceFile } from '../plugin.ts'
import { type Requirements, readRequirements, withoutRequirements } from '../sources/requirements.ts'
import { unminified } from '../sources/siblings.ts'

/** What each file asks for, as one bundle's options read it. */
export class Graph {
  readonly #job: Job
  readonly #bundle: BundleConfig
  readonly #read = new Map<string, Requirements>()

  constructor(job: Job, bundle: BundleConfig) {
    this.#job = job
    this.#bundle = bundle
  }

  /** With `prefer: 'min'`, `x.js` and `x.min.js` are one file. The plain one has the directives. */
  canonical(file: SourceFile): SourceFile {
    return this.#bundle.prefer ? unminified(this.#job, file) : file
  }

  /** What an inserted file requires or links, its host does. */
  read(file: SourceFile, hosts: string[] = []): Requirements {
    const known = this.#read.get(file.path)
    if (known) return known
    const job = this.#job
    const needs = this.#bundle.directives === false ? withoutRequirements(job, file) : readRequirements(job, file)
    for (const warning of needs.warnings) job.warn(warning)
    for (const requirement of needs.required) requirement.file = this.canonical(requirement.file)
    needs.stubbed = needs.stubbed.map((stub) => this.canonical(stub))

    const chain = [...hosts, file.path]
    for (const { file: inner, start, end } of needs.inserted) {
      if (chain.includes(inner.path)) {
        const names = [...chain, inner.path].map((path) => job.project.id(path))
        throw new AssetError(`files import each other: ${names.join(' -> ')}`, {
          location: locationAt(job.project.id(file.path), needs.text, start, end - start),
          hint: 'Remove one of the imports.',
        })
      }
      const { required, linked, dependsOn, dependsOnAssets } = this.read(inner, chain)
      needs.required.push(...required.filter((requirement) => requirement.file.path !== inner.path))
      needs.linked.push(...linked)
      needs.dependsOn.push(...dependsOn)
      needs.dependsOnAssets.push(...dependsOnAssets)
    }
    this.#read.set(file.path, needs)
    return needs
  }
}
