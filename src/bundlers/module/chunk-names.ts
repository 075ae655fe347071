import { posix } from 'node:path'
import type { OutputOptions, PreRenderedChunk } from 'rolldown'
import { sha256 } from '../../base/digest.ts'
import { AssetError } from '../../base/errors.ts'
import { foldCase, withSuffix } from '../../base/file-names.ts'
import { packageOf, withoutPackageLayout } from '../../base/packages.ts'
import type { Step } from '../../core/step.ts'
import { assetPackageOf } from '../../files/asset-packages.ts'
import type { Project } from '../../files/project.ts'
import { fill, isFixed, type OutputPattern, outputPattern } from '../output-pattern.ts'
import type { Chunk } from './graph.ts'
import { isVirtual } from './ids.ts'

type Named = Pick<Chunk, 'name' | 'pattern' | 'placeholder'>

/** Names the bundler's files. A chunk's name depends on which modules it contains, never on their content. */
export class ChunkNames {
  readonly #step: Step
  readonly #patterns: Record<string, OutputPattern>
  readonly #byFile = new Map<string, Named>()
  readonly #taken = new Set<string>()

  constructor(step: Step, patterns: Record<string, OutputPattern>) {
    this.#step = step
    this.#patterns = patterns
    const fixed = step.mode === 'production' ? Object.values(patterns).filter(isFixed) : []
    const twins = fixed.filter((file) => fixed.some((other) => other !== file && foldCase(other) === foldCase(file)))
    if (twins.length > 0)
      throw new AssetError(`${twins.join(' and ')} would be one file on macOS and Windows`, {
        hint: 'Rename one of them.',
      })
  }

  /** `isEmpty` identifies the modules that have no code of their own, such as stylesheets. */
  options(split: boolean, isEmpty: (id: string) => boolean): OutputOptions {
    const chunkPerFile = {
      includeDependenciesRecursively: false,
      groups: [{ name: (id: string) => (isEmpty(id) ? null : this.#group(id)), debugName: 'files' }],
    }
    const idsOf = ({ facadeModuleId, moduleIds }: PreRenderedChunk): string[] => [facadeModuleId ?? '', ...moduleIds]
    const nameChunk = (chunk: PreRenderedChunk): string =>
      this.#register(`_chunks/${this.#stem(chunk)}.js`, idsOf(chunk))
    return {
      entryFileNames: (chunk) =>
        chunk.name in this.#patterns ? this.#register(chunk.name, idsOf(chunk)) : nameChunk(chunk),
      chunkFileNames: nameChunk,
      assetFileNames: ({ names: [name = 'asset'], source }) =>
        this.#register(this.#emittedName(name), [`\0${sha256(source)}`]),
      sanitizeFileName: (name) => name.replaceAll('\0', '_'),
      codeSplitting: split && (this.#step.mode === 'production' || chunkPerFile),
    }
  }

  of(fileName: string): Named | undefined {
    return this.#byFile.get(fileName)
  }

  /** An emitted file keeps its name, so that a template can ask for it, unless an asset has that name. */
  #emittedName(wanted: string): string {
    const name = cleanPath(wanted.replace(this.#step.project.config.root, ''))
    this.#step.tracker.add({ kind: 'hasAsset', name })
    return this.#step.compilation.hasAsset(name) ? `_chunks/${name}` : name
  }

  /** In development each of the app's files is a chunk, and so is each package. */
  #group(id: string): string {
    if (isVirtual(id))
      return id.includes('rolldown') ? 'runtime' : cleanPath(portableId(this.#step.project, id).replace('\0', ''))
    const { project } = this.#step
    return this.#packageName(id) ?? project.file(id).name.replace(/\.js$/, '')
  }

  #stem({ name, facadeModuleId }: PreRenderedChunk): string {
    // Use the package's name, because most packages' entry files are called index.js.
    const stem = (this.#step.mode === 'production' && this.#packageName(facadeModuleId ?? '')) || name
    return cleanPath(stem)
  }

  /** A package whose assets join the app's is chunked and named like the app's own files. */
  #packageName(id: string): string | undefined {
    return assetPackageOf(this.#step.project.config, id) ? undefined : packageOf(id)?.name
  }

  #register(wanted: string, moduleIds: string[]): string {
    const { mode } = this.#step
    const ids = moduleIds.map((id) => withoutPackageLayout(portableId(this.#step.project, id)))
    let name = wanted
    // An entry keeps its name. Its fingerprint sets its file apart from that of an entry with the same letters in another case.
    for (let round = 0; !(name in this.#patterns) && this.#taken.has(name.toLowerCase()); round++) {
      name = withSuffix(wanted, `.${sha256(`${round} ${ids.sort().join()}`).slice(0, 4)}`)
    }
    this.#taken.add(name.toLowerCase())
    const pattern = this.#patterns[name] ?? outputPattern(mode, { name })
    const placeholder = isFixed(pattern) ? undefined : placeholderOf(name)
    const fileName = fill(pattern, placeholder ?? '')
    this.#byFile.set(fileName, { name, pattern, placeholder })
    return fileName
  }
}

/** A module's id in a form that is the same in every checkout. */
export function portableId(project: Project, id: string): string {
  return isVirtual(id) ? id.replaceAll(project.config.root, '') : project.id(id)
}

/** Stands for a file's fingerprint until that is known, and has the same length. */
export function placeholderOf(name: string): string {
  return sha256(`placeholder ${name}`).slice(0, 16)
}

export function cleanPath(name: string): string {
  return posix.normalize(name.normalize('NFC').replace(/[^\p{L}\p{N}_./@-]/gu, '_')).replace(/^(\.*\/)+/, '')
}
