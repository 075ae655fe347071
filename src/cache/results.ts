import { join } from 'node:path'
import { type BuiltFile, bytesOf, type Mode } from '../api/build.ts'
import { digestValue, hasContent, sha256 } from '../base/digest.ts'
import type { Results } from '../core/compilation.ts'
import { mapOutput, type Output } from '../core/output.ts'
import type { Stored } from '../core/trace.ts'
import type { Project } from '../files/project.ts'
import type { Cache } from './store.ts'
import { toolchainKey } from './toolchain.ts'

/** The content of files, by name. It is an entry of its own, as it is large, and needed only if `outDir` lacks a file. */
type Bytes = Map<string, Buffer>

/** The cache as one build uses it. A result goes to disk only if all of its inputs were declared. */
export class CachedResults implements Results {
  readonly usedKeys = new Set<string>()
  readonly toolsKey: string
  readonly #cache: Cache
  readonly #project: Project
  readonly #mode: Mode
  readonly #baseKey: string

  constructor(cache: Cache, project: Project, mode: Mode) {
    const { root, paths, packages, encoding } = project.config
    this.#cache = cache
    this.#project = project
    this.#mode = mode
    // patch-package and pnpm change a package's files there, under the same version.
    const patches = project.walk(join(root, 'patches')).map(({ path }) => project.disk.hash(path))
    this.toolsKey = digestValue([toolchainKey(), patches])
    // These settings decide how all files are named and decoded.
    this.#baseKey = digestValue([
      this.toolsKey,
      paths.map((path) => project.id(path)),
      packages.map(({ folder, realFolder, settings, source }) => [
        project.id(folder),
        project.id(realFolder),
        settings,
        source,
      ]),
      encoding,
      project.languages.table(),
    ])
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

  setOutputs(key: string, { value, trace }: Stored<Output[]>): void {
    // Development makes its files on demand, so its outputs are no plain data.
    if (this.#mode === 'development') this.#cache.set(key, { value, trace }, { onDisk: false })
    if (this.#mode === 'development' || trace.userCode.size > 0) return
    const bytes: Bytes = new Map()
    const withoutContent = mapFiles(value, (name, file) => {
      const content = bytesOf(file)
      bytes.set(name, content)
      return { ...file, content: { path: '', size: content.length } }
    })
    this.#cache.set(key, { value: withoutContent, trace })
    this.#cache.set(this.#bytesKey(key), bytes)
  }

  withFiles(key: string, outputs: Output[]): Output[] | undefined {
    if (this.#mode === 'development') return outputs
    const bytesKey = this.#bytesKey(key)
    // Entries share chunks.
    const found = new Map<string, BuiltFile | undefined>()
    const restored = mapFiles(outputs, (name, file) => {
      if (!found.has(name)) found.set(name, this.#findFile(bytesKey, name, file))
      return found.get(name) ?? file
    })
    return [...found.values()].every(Boolean) ? restored : undefined
  }

  #findFile(bytesKey: string, name: string, file: BuiltFile): BuiltFile | undefined {
    const { size } = file.content as { size: number }
    const path = join(this.#project.config.outDir, name)
    if (hasContent(path, { checksum: file.checksum, size })) return { ...file, content: { path, size }, inPlace: true }
    const content = this.#cache.get<Bytes>(bytesKey)?.get(name)
    return content && sha256(content) === file.checksum ? { ...file, content } : undefined
  }

  #bytesKey(key: string): string {
    this.usedKeys.add(sha256(key))
    return sha256(key)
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
