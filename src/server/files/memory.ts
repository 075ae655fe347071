import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { sha256 } from '../../base/digest.ts'
import type { Representation } from './representations.ts'

const LARGEST = 2 * 1024 * 1024

/** A size-limited cache of small files. A hit only sets a flag, and eviction gives flagged files a second chance. */
export class Memory {
  readonly #outDir: string
  readonly #limit: number
  readonly #held = new Set<Representation>()
  readonly #loading = new Map<Representation, Promise<{ body: Buffer; intact: boolean }>>()
  #size = 0

  constructor(outDir: string, limit: number) {
    this.#outDir = outDir
    this.#limit = limit
  }

  takes({ size }: Representation): boolean {
    return size <= Math.min(LARGEST, this.#limit / 4)
  }

  /** A file that does not match its checksum is not cached, so a repair takes effect immediately. */
  load(wanted: Representation): Promise<{ body: Buffer; intact: boolean }> {
    let loading = this.#loading.get(wanted)
    if (!loading) {
      loading = readFile(join(this.#outDir, wanted.file))
        .then((body) => ({ body, intact: sha256(body) === wanted.checksum && this.#hold(wanted, body) }))
        .finally(() => this.#loading.delete(wanted))
      this.#loading.set(wanted, loading)
    }
    return loading
  }

  clear(): void {
    this.#held.clear()
    this.#size = 0
  }

  #hold(representation: Representation, body: Buffer): true {
    for (const oldest of this.#held) {
      if (this.#size + body.length <= this.#limit) break
      this.#held.delete(oldest)
      if (oldest.used) this.#held.add(oldest)
      else {
        oldest.body = undefined
        this.#size -= oldest.size
      }
      oldest.used = false
    }
    representation.body = body
    this.#held.add(representation)
    this.#size += body.length
    return true
  }
}
