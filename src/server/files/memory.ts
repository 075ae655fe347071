import { sha256 } from '../../base/digest.ts'
import type { Representation } from './representations.ts'

const LARGEST = 2 * 1024 * 1024

interface Loaded {
  body: Buffer
  intact: boolean
}

/** Returns a file's bytes, or undefined if there is no such file. */
export type ReadBytes = (wanted: Representation) => Promise<Buffer | undefined>

/** A size-limited cache of files. A hit only sets a flag, and eviction gives flagged files a second chance. */
export class Memory {
  readonly limit: number
  readonly #held = new Set<Representation>()
  readonly #loading = new Map<Representation, Promise<Loaded | undefined>>()
  #size = 0

  constructor(limit: number) {
    this.limit = limit
  }

  /** Whether a file that is on disk is small enough to be worth holding. */
  takes({ size }: Representation): boolean {
    return size <= Math.min(LARGEST, this.limit / 4)
  }

  /** A file that does not match its checksum is not cached, so a repair takes effect immediately. */
  load(wanted: Representation, read: ReadBytes): Promise<Loaded | undefined> {
    let loading = this.#loading.get(wanted)
    if (!loading) {
      loading = read(wanted)
        .then((body) => body && this.#accept(wanted, body))
        .finally(() => this.#loading.delete(wanted))
      this.#loading.set(wanted, loading)
    }
    return loading
  }

  clear(): void {
    for (const representation of this.#held) representation.body = undefined
    this.#held.clear()
    this.#size = 0
  }

  #accept(representation: Representation, body: Buffer): Loaded {
    const intact = sha256(body) === representation.checksum
    if (intact && body.length <= this.limit) this.#hold(representation, body)
    return { body, intact }
  }

  #hold(representation: Representation, body: Buffer): void {
    for (const oldest of this.#held) {
      if (this.#size + body.length <= this.limit) break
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
  }
}
