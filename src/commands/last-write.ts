import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { WriteOptions, WriteResult } from '../api/commands.ts'
import { digestValue, fileSize, hasContent, hashFile } from '../base/digest.ts'
import type { LoadedConfig } from '../build/live.ts'
import { Cache } from '../cache/store.ts'
import { replacedTools, toolchainKey } from '../cache/toolchain.ts'
import { Snapshot } from '../core/snapshot.ts'
import { Disk, type DiskRecords } from '../files/disk.ts'
import { LOG_FILE, type Release, type Stored, storedFiles, unlistedCopies } from '../release/log.ts'
import { MANIFEST_FILE } from '../release/manifest-file.ts'

interface WriteRecord {
  /** Changes with the tools and with what the config returned. */
  key: string
  /** The build's snapshot. */
  disk: DiskRecords
  environment: string
  /** The files that the write left, by path. */
  outputs: [string, Stored][]
  /** The paths beside them at which a copy would have to be checked. */
  absent: string[]
  /** What a write that changes nothing returns. */
  result: WriteResult
}

/** The last write's snapshot, and the files that it left. While both are unchanged, another write would do nothing. */
export class LastWrite {
  readonly #loaded: LoadedConfig
  readonly #cache: Cache
  readonly #entry: string
  readonly #key: string

  /** Returns undefined for a write that must always run. */
  static of(loaded: LoadedConfig, options: WriteOptions): LastWrite | undefined {
    const { cache, dryRun, names, from, requireFrom } = options
    const isPlain = cache !== false && !dryRun && !names?.length && !from && !requireFrom
    // These hooks are there for their effects.
    const hasEffects = loaded.config.plugins.some(
      ({ buildStart, fileWritten, buildEnd, close }) => buildStart ?? fileWritten ?? buildEnd ?? close,
    )
    return isPlain && loaded.key && !hasEffects ? new LastWrite(loaded) : undefined
  }

  private constructor(loaded: LoadedConfig) {
    const { root, file, cacheDir } = loaded.config
    this.#loaded = loaded
    this.#cache = new Cache(cacheDir)
    this.#entry = digestValue(['last write', root, file])
    this.#key = digestValue([toolchainKey(), process.version, loaded.key])
  }

  resultIfCurrent(): WriteResult | undefined {
    const record = this.#cache.get<WriteRecord>(this.#entry)
    if (record?.key !== this.#key) return undefined
    const { disk, environment, outputs, absent, result } = record
    // Another write is under way, or has died.
    if (['.lock', '.staging'].some((name) => existsSync(join(result.outDir, name)))) return undefined
    const signatures = (): string => [...disk.files.values()].map(({ signature }) => signature).join()
    const before = signatures()
    try {
      if (new Snapshot(this.#loaded.inputs, new Disk(disk), environment).hasChanged()) return undefined
      if (!outputs.every(([path, stored]) => hasContent(path, stored)) || absent.some(existsSync)) return undefined
    } catch {
      // A file cannot be read, which the build then reports.
      return undefined
    }
    // Files that were only touched have new signatures now, which spare the next write reading them.
    if (signatures() !== before) this.#store(record)
    return result
  }

  /** Call under the lock, once the release is written. `result` has only the warnings that would come again. */
  record(snapshot: Snapshot | undefined, release: Release, result: WriteResult): void {
    const { config, inputs } = this.#loaded
    if (snapshot?.config !== inputs || snapshot.ranUserCode || snapshot.sawRace || replacedTools().length > 0) return
    const pathOf = (name: string): string => join(config.outDir, name)
    const indexes = [pathOf(MANIFEST_FILE), pathOf(LOG_FILE), ...(config.types ? [config.types] : [])]
    const outputs: WriteRecord['outputs'] = []
    for (const [name, { checksum, size }] of storedFiles(release)) outputs.push([pathOf(name), { checksum, size }])
    for (const path of indexes) outputs.push([path, { checksum: hashFile(path), size: fileSize(path) ?? 0 }])
    const absent = unlistedCopies(release).map(({ name }) => pathOf(name))
    const assets = result.assets.map(({ reason: _, ...asset }) => ({ ...asset, change: 0, cached: true }))
    const unchanged = { ...result, changed: false, assets, compiled: 0, cached: result.compiled + result.cached }
    const { disk, environment } = snapshot
    this.#store({ key: this.#key, disk: disk.records(), environment, outputs, absent, result: unchanged })
  }

  #store(record: WriteRecord): void {
    this.#cache.set(this.#entry, record)
    this.#cache.finish('write', [this.#entry])
  }
}
