import { hash } from 'node:crypto'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { deserialize, serialize } from 'node:v8'

const SEAL_SIZE = 20

/** Values by the hash of what made them, one file each. It can always be lost: any trouble is a miss. */
export class Cache {
  readonly #folder: string | undefined
  #held = new Map<string, unknown>()
  #heldBefore = new Map<string, unknown>()
  #folderMade = false

  /** Without a folder, values last as long as this object. */
  constructor(folder: string | undefined) {
    this.#folder = folder
  }

  get<T>(key: string): T | undefined {
    const value = this.#held.get(key) ?? this.#heldBefore.get(key) ?? this.#read(key)
    if (value !== undefined) this.#held.set(key, value)
    return value as T | undefined
  }

  set(key: string, value: unknown): void {
    this.#held.set(key, value)
    const body = serialize(value)
    this.#write(key, Buffer.concat([seal(body), body]))
  }

  /** Ends a run: lets go of what it did not use, and tells `assets clean` which entries are in use. */
  finish(run: string, keys: Iterable<string> = this.#held.keys()): void {
    this.#write(`${run}.used`, [...keys].join('\n'))
    this.#heldBefore = this.#held
    this.#held = new Map()
    this.#folderMade = false
  }

  #read(key: string): unknown {
    if (!this.#folder) return undefined
    try {
      const bytes = readFileSync(join(this.#folder, key))
      const body = bytes.subarray(SEAL_SIZE)
      // The seal tells an entry that was cut short, or is being written by another process.
      return seal(body).equals(bytes.subarray(0, SEAL_SIZE)) ? deserialize(body) : undefined
    } catch {
      return undefined
    }
  }

  #write(name: string, content: Buffer | string): void {
    if (!this.#folder) return
    try {
      if (!this.#folderMade) mkdirSync(this.#folder, { recursive: true })
      this.#folderMade = true
      writeFileSync(join(this.#folder, name), content)
    } catch {
      // A read-only or full disk makes the next build slower, not this one wrong.
    }
  }
}

const seal = (body: Buffer): Buffer => hash('sha1', body, 'buffer')
