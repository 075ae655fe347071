import { posix } from 'node:path'
import type { OutputOptions, PreRenderedChunk } from 'rolldown'
import { sha256 } from '../../base/digest.ts'
import { withSuffix } from '../../base/file-names.ts'
import { packageOf, withoutPackageLayout } from '../../base/packages.ts'
import type { Step } from '../../cache/step.ts'
import { fill, isFixed, type OutputPattern, outputPattern } from '../output-pattern.ts'
import type { Chunk } from './graph.ts'

type Named = Pick<Chunk, 'name' | 'pattern' | 'placeholder'>

/** Names the bundler's files. A chunk's name depends on which modules it holds, never on their content. */
export class ChunkNames {
  readonly #step: Step
  readonly #patterns: Record<string, OutputPattern>
  readonly #byFile = new Map<string, Named>()
  readonly #taken = new Set<string>()

  constructor(step: Step, patterns: Record<string, OutputPattern>) {
    this.#step = step
    this.#patterns = patterns
  }

  /** `isStyle` identifies stylesheet modules, which contain no JavaScript. */
  options(split: boolean, isStyle: (id: string) => boolean): OutputOptions {
    const apart = {
      includeDependenciesRecursively: false,
      groups: [{ name: (id: string) => (isStyle(id) ? null : this.#group(id)), debugName: 'files' }],
    }
    return {
      entryFileNames: (chunk) => this.#register(chunk.name, chunk),
      chunkFileNames: (chunk) => this.#register(`_chunks/${this.#stem(chunk)}.js`, chunk),
      sanitizeFileName: (name) => name.replaceAll('\0', '_'),
      codeSplitting: split && (this.#step.mode === 'production' || apart),
    }
  }

  of(fileName: string): Named | undefined {
    return this.#byFile.get(fileName)
  }

  /** In development each of the app's files is a chunk, and so is each package. */
  #group(id: string): string {
    if (id.startsWith('\0')) return id.includes('rolldown') ? 'runtime' : id.slice(1)
    const { project } = this.#step
    return packageOf(id)?.name ?? project.file(id).name.replace(/\.js$/, '')
  }

  #stem({ name, facadeModuleId }: PreRenderedChunk): string {
    // Use the package's name, because most packages' entry files are called index.js.
    const stem = (this.#step.mode === 'production' && packageOf(facadeModuleId ?? '')?.name) || name
    return posix.normalize(stem.replace(/[^\p{L}\p{N}_./@-]/gu, '_')).replace(/^(\.*\/)+/, '')
  }

  #register(wanted: string, { moduleIds, facadeModuleId }: PreRenderedChunk): string {
    const { project, mode } = this.#step
    const ids = [facadeModuleId ?? '', ...moduleIds].map((id) =>
      /^(\0|$)/.test(id) ? id : withoutPackageLayout(project.id(id)),
    )
    let name = wanted
    for (let round = 0; this.#taken.has(name.toLowerCase()); round++) {
      name = withSuffix(wanted, `.${sha256(`${round} ${ids.sort().join()}`).slice(0, 4)}`)
    }
    this.#taken.add(name.toLowerCase())
    const pattern = this.#patterns[name] ?? outputPattern(mode, { name })
    const placeholder = isFixed(pattern) ? undefined : sha256(`placeholder ${name}`).slice(0, 16)
    const fileName = fill(pattern, placeholder ?? '')
    this.#byFile.set(fileName, { name, pattern, placeholder })
    return fileName
  }
}
