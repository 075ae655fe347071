import { posix } from 'node:path'
import type { OutputOptions, PreRenderedChunk } from 'rolldown'
import { sha256 } from '../../base/digest.ts'
import { withSuffix } from '../../base/file-names.ts'
import { packageOf, withoutPackageLayout } from '../../base/packages.ts'
import type { Job } from '../job.ts'
import { fill, isFixed, type Place, placeOf } from '../output-pattern.ts'
import type { Chunk } from './graph.ts'

type Named = Pick<Chunk, 'name' | 'place' | 'placeholder'>

/** Names the bundler's files. A chunk's name depends on which modules it holds, never on their content. */
export class ChunkNames {
  readonly #job: Job
  readonly #places: Record<string, Place>
  readonly #byFile = new Map<string, Named>()
  readonly #taken = new Set<string>()

  constructor(job: Job, places: Record<string, Place>) {
    this.#job = job
    this.#places = places
  }

  /** `isStyle` tells the modules that have no code. */
  options(split: boolean, isStyle: (id: string) => boolean): OutputOptions {
    const apart = {
      includeDependenciesRecursively: false,
      groups: [{ name: (id: string) => (isStyle(id) ? null : this.#group(id)), debugName: 'files' }],
    }
    return {
      entryFileNames: (chunk) => this.#register(chunk.name, chunk),
      chunkFileNames: (chunk) => this.#register(`_chunks/${this.#stem(chunk)}.js`, chunk),
      sanitizeFileName: (name) => name.replaceAll('\0', '_'),
      codeSplitting: split && (this.#job.mode === 'production' || apart),
    }
  }

  of(fileName: string): Named | undefined {
    return this.#byFile.get(fileName)
  }

  /** In development each of the app's files is a chunk, and so is each package. */
  #group(id: string): string {
    if (id.startsWith('\0')) return id.includes('rolldown') ? 'runtime' : id.slice(1)
    const { project } = this.#job
    return packageOf(id)?.name ?? project.file(id).name.replace(/\.js$/, '')
  }

  #stem({ name, facadeModuleId }: PreRenderedChunk): string {
    // Every package has an index.js.
    const stem = (this.#job.mode === 'production' && packageOf(facadeModuleId ?? '')?.name) || name
    return posix.normalize(stem.replace(/[^\p{L}\p{N}_./@-]/gu, '_')).replace(/^(\.*\/)+/, '')
  }

  #register(wanted: string, { moduleIds, facadeModuleId }: PreRenderedChunk): string {
    const { project, mode } = this.#job
    const ids = [facadeModuleId ?? '', ...moduleIds].map((id) =>
      /^(\0|$)/.test(id) ? id : withoutPackageLayout(project.id(id)),
    )
    let name = wanted
    for (let round = 0; this.#taken.has(name.toLowerCase()); round++) {
      name = withSuffix(wanted, `.${sha256(`${round} ${ids.sort().join()}`).slice(0, 4)}`)
    }
    this.#taken.add(name.toLowerCase())
    const place = this.#places[name] ?? placeOf(mode, { name })
    const placeholder = isFixed(place) ? undefined : sha256(`placeholder ${name}`).slice(0, 16)
    const fileName = fill(place, placeholder ?? '')
    this.#byFile.set(fileName, { name, place, placeholder })
    return fileName
  }
}
