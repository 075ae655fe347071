import { availableParallelism } from 'node:os'
import type { BuiltFile } from '../api/build.ts'
import type { Cache } from '../cache/store.ts'
import type { Config, Encoding } from '../config/resolve.ts'
import { compress, compressionKey, isCompressible } from './compress.ts'

/** The size of Node's thread pool. Brotli takes megabytes for each stream, also while that waits for a thread. */
const THREADS = 4

interface Job {
  size: number
  run(): Promise<void>
}

/** Compresses a few files at a time, each once. The largest go first, since the last one to end decides the total. */
export class Compressor {
  readonly #config: Pick<Config, 'compress' | 'brotliLevel'>
  readonly #cache: Cache
  readonly #results = new Map<string, Promise<Buffer>>()
  /** Sorted by size, unless `#isSorted` is false. */
  #waiting: Job[] = []
  #isSorted = true
  #free = Math.min(THREADS, availableParallelism())

  constructor(config: Pick<Config, 'compress' | 'brotliLevel'>, cache: Cache) {
    this.#config = config
    this.#cache = cache
  }

  /** The encodings in which a file is to be stored. */
  encodingsOf({ type, hidden }: Pick<BuiltFile, 'type' | 'hidden'>, size: number): Encoding[] {
    return isCompressible(type, size) && !hidden ? this.#config.compress : []
  }

  keyOf(checksum: string, encoding: Encoding): string {
    return compressionKey(checksum, encoding, this.#config.brotliLevel)
  }

  compress(content: Buffer | { path: string; size: number }, checksum: string, encoding: Encoding): Promise<Buffer> {
    const key = this.keyOf(checksum, encoding)
    let result = this.#results.get(key)
    if (!result) {
      const bytes = Buffer.isBuffer(content) ? content.length : content.size
      result = new Promise((resolve, reject) => {
        const run = (): Promise<void> =>
          compress(content, checksum, encoding, this.#cache, this.#config.brotliLevel).then(resolve, reject)
        // Gzip takes about a thirtieth of brotli's time.
        this.#waiting.push({ size: encoding === 'br' ? bytes : bytes / 30, run })
      })
      this.#results.set(key, result)
      this.#isSorted = false
      queueMicrotask(() => this.#startJobs())
    }
    return result
  }

  /** Starts on a file whose copies will be asked for later. An error shows then. */
  prepare(file: BuiltFile): void {
    const { content, checksum } = file
    if (typeof content === 'function' || !checksum) return
    for (const encoding of this.encodingsOf(file, Buffer.isBuffer(content) ? content.length : content.size))
      this.compress(content, checksum, encoding).catch(() => {})
  }

  /** Drops the work that has not begun, so that a failed build ends soon. */
  cancel(): void {
    this.#waiting = []
  }

  #startJobs(): void {
    while (this.#free > 0 && this.#waiting.length > 0) {
      if (!this.#isSorted) this.#waiting.sort((a, b) => a.size - b.size)
      this.#isSorted = true
      this.#free--
      void this.#waiting
        .pop()
        ?.run()
        .then(() => {
          this.#free++
          this.#startJobs()
        })
    }
  }
}
