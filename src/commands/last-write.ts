import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { WriteOptions, WriteResult } from '../api/commands.ts'
import { digestValue, fileHolds, sha256 } from '../base/digest.ts'
import { Cache } from '../cache/store.ts'
import { isGivenInCode, projectRoot } from '../config/find.ts'
import { type Config, DEFAULT_CACHE_DIR } from '../config/resolve.ts'
import { configStamp } from '../config/stamp.ts'
import { type Inputs, inputsHold } from '../core/inputs.ts'
import { toolchainKey } from '../core/toolchain.ts'
import { LOG_FILE, type Release, type Stored, storedFiles } from '../release/log.ts'
import { MANIFEST_FILE, readIfThere } from '../release/manifest-file.ts'

interface WriteRecord {
  /** Changes with the tools, the environment and the config's text. */
  circumstances: string
  inputs: Inputs
  /** The files that the write left, by path. */
  outputs: [string, Stored][]
  /** What a write that changes nothing returns. */
  result: WriteResult
}

/**
 * One list of all that the last write read and left. While every item holds, another write would do nothing, and so need
 * not even load the config. That is also why the list is kept only in the default `cacheDir`.
 */
export class LastWrite {
  readonly #root: string
  readonly #cacheDir: string
  readonly #key: string
  readonly #circumstances: string

  /** Returns undefined for a write that must always run. Call it before the config runs, which may set variables. */
  static of(options: WriteOptions): LastWrite | undefined {
    const { config, cache, dryRun, names, from, requireFrom } = options
    const isPlain = !isGivenInCode(config) && cache !== false && !dryRun && !names?.length && !from && !requireFrom
    return isPlain ? new LastWrite(options) : undefined
  }

  private constructor(options: WriteOptions) {
    this.#root = projectRoot(options)
    this.#cacheDir = join(this.#root, DEFAULT_CACHE_DIR)
    this.#key = digestValue(['last write', options.config])
    // The whole environment counts, which is simpler and safer than knowing who read what of it.
    const surroundings = [this.#root, process.cwd(), process.version, Object.entries(process.env).sort()]
    this.#circumstances = digestValue([toolchainKey(), configStamp(options), surroundings])
  }

  resultIfCurrent(): WriteResult | undefined {
    const record = new Cache(this.#cacheDir).get<WriteRecord>(this.#key)
    if (record?.circumstances !== this.#circumstances) return undefined
    // Another write is under way, or has died.
    if (['.lock', '.staging'].some((name) => existsSync(join(record.result.outDir, name)))) return undefined
    try {
      if (!existsSync(record.result.outDir)) return undefined
      const { holds, isRenewed } = inputsHold(record.inputs, this.#root)
      if (!holds || !record.outputs.every(([path, stored]) => fileHolds(path, stored))) return undefined
      if (isRenewed) this.#store(record)
      return record.result
    } catch {
      // A file cannot be read, which the build then reports.
      return undefined
    }
  }

  /** Call under the lock, once the release is written. `result` has only the warnings that would come again. */
  record(config: Config, inputs: Inputs | undefined, release: Release, result: WriteResult): void {
    if (!inputs || config.cacheDir !== this.#cacheDir) return
    const pathOf = (name: string): string => join(config.outDir, name)
    const indexes = [pathOf(MANIFEST_FILE), pathOf(LOG_FILE), ...(config.types ? [config.types] : [])]
    const outputs: WriteRecord['outputs'] = [
      ...indexes.map((path): [string, Stored] => {
        const bytes = readIfThere(path) ?? Buffer.alloc(0)
        return [path, { checksum: sha256(bytes), size: bytes.length }]
      }),
      ...[...storedFiles(release)].map(([name, { checksum, size }]): [string, Stored] => [
        pathOf(name),
        { checksum, size },
      ]),
    ]
    const assets = result.assets.map((asset) => ({ ...asset, change: 0, cached: true }))
    const unchanged = { ...result, changed: false, assets, compiled: 0, cached: result.compiled + result.cached }
    this.#store({ circumstances: this.#circumstances, inputs, outputs, result: unchanged })
  }

  #store(record: WriteRecord): void {
    const cache = new Cache(this.#cacheDir)
    cache.set(this.#key, record)
    cache.finish('write', [this.#key])
  }
}
