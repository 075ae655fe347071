import { join } from 'node:path'
import { type BuiltFile, bytesOf, type Mode } from '../api/build.ts'
import { digestValue, hasContent, sha256 } from '../base/digest.ts'
import type { Compilation, Results } from '../core/compilation.ts'
import { mapOutput, type Output } from '../core/output.ts'
import type { Stored } from '../core/trace.ts'
import type { Project } from '../files/project.ts'
import { baseKey, type Circumstances, changeBetween, circumstancesOf } from './keys.ts'
import type { Cache } from './store.ts'

/** The content of files, by name. It is an entry of its own, as it is large, and needed only if `outDir` lacks a file. */
type Bytes = Map<string, Buffer>

type StoredOutputs = Stored<Output[]> & { circumstances: Circumstances }

/** The cache as one build uses it. A result goes to disk only if all of its inputs were declared. */
export class CachedResults implements Results {
  readonly usedKeys = new Set<string>()
  readonly #cache: Cache
  readonly #project: Project
  readonly #mode: Mode
  readonly #baseKey: string
  readonly #compilation: () => Compilation
  #shared: Omit<Circumstances, 'bundle'> | undefined

  constructor(cache: Cache, project: Project, mode: Mode, compilation: () => Compilation) {
    this.#cache = cache
    this.#project = project
    this.#mode = mode
    this.#baseKey = digestValue(baseKey(project))
    this.#compilation = compilation
  }

  keyOf(input: unknown[]): string {
    return digestValue([this.#baseKey, input])
  }

  get<T>(key: string): Stored<T> | undefined {
    return this.#cache.get(key)
  }

  set(key: string, result: Stored<unknown>): void {
    this.#cache.set(key, result, { onDisk: result.trace.userCode.size === 0 })
  }

  retain(keys: Iterable<string>): void {
    for (const key of keys) this.usedKeys.add(key)
  }

  getOutputs(names: string[], settings: unknown): Stored<Output[]> | string {
    const keys = this.#keysOf(names)
    this.retain(Object.values(keys))
    const stored = this.#cache.get<StoredOutputs>(keys.outputs)
    if (!stored) return 'the cache has no earlier build of it'
    return changeBetween(stored.circumstances, this.#circumstances(settings)) ?? stored
  }

  setOutputs(names: string[], settings: unknown, { value, trace }: Stored<Output[]>): void {
    const keys = this.#keysOf(names)
    const circumstances = this.#circumstances(settings)
    // Development makes its files on demand, so its outputs are no plain data.
    if (this.#mode === 'development') this.#cache.set(keys.outputs, { value, trace, circumstances }, { onDisk: false })
    if (this.#mode === 'development' || trace.userCode.size > 0) return
    const bytes: Bytes = new Map()
    const withoutContent = mapFiles(value, (name, file) => {
      const content = bytesOf(file)
      bytes.set(name, content)
      return { ...file, content: { path: '', size: content.length } }
    })
    this.#cache.set(keys.outputs, { value: withoutContent, trace, circumstances })
    this.#cache.set(keys.bytes, bytes)
  }

  withFiles(names: string[], outputs: Output[]): Output[] | undefined {
    if (this.#mode === 'development') return outputs
    // Entries share chunks.
    const found = new Map<string, BuiltFile | undefined>()
    const restored = mapFiles(outputs, (name, file) => {
      if (!found.has(name)) found.set(name, this.#findFile(names, name, file))
      return found.get(name) ?? file
    })
    return [...found.values()].every(Boolean) ? restored : undefined
  }

  #circumstances(settings: unknown): Circumstances {
    this.#shared ??= circumstancesOf(this.#compilation())
    return { ...this.#shared, bundle: digestValue(settings) }
  }

  #findFile(names: string[], name: string, file: BuiltFile): BuiltFile | undefined {
    const { size } = file.content as { size: number }
    const path = join(this.#project.config.outDir, name)
    if (hasContent(path, { checksum: file.checksum, size })) return { ...file, content: { path, size }, inPlace: true }
    const content = this.#cache.get<Bytes>(this.#keysOf(names).bytes)?.get(name)
    return content && sha256(content) === file.checksum ? { ...file, content } : undefined
  }

  /** A bundle has one entry, which each build replaces. That is what lets a miss say what changed. */
  #keysOf(names: string[]): { outputs: string; bytes: string } {
    const { file } = this.#project.config
    const outputs = digestValue(['outputs', this.#mode, file && this.#project.id(file), names])
    return { outputs, bytes: sha256(outputs) }
  }
}

function mapFiles(outputs: Output[], change: (name: string, file: BuiltFile) => BuiltFile): Output[] {
  return outputs.map((output) =>
    mapOutput(output, (own) => ({
      ...own,
      files: new Map([...own.files].map(([name, file]) => [name, change(name, file)])),
    })),
  )
}
