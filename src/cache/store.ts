import { hash } from 'node:crypto'
import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { deserialize, serialize } from 'node:v8'

// It tells our entries from any other file that has a hash for a name.
const MARK = Buffer.from('asst')
const SEAL_SIZE = MARK.length + 20
const RUNS = ['production', 'development', 'compression'] as const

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

  set(key: string, value: unknown, lasting = true): void {
    this.#held.set(key, value)
    if (!lasting || !this.#folder) return
    const body = serialize(value)
    this.#write(key, Buffer.concat([seal(body), body]))
  }

  /** Ends a run: lets go of what it did not use, and tells `assets clean` which entries are in use, or `adds` to those. */
  finish(run: (typeof RUNS)[number], keys: Iterable<string>, adds = false): void {
    const list = join(this.#folder ?? '', `${run}.used`)
    const earlier = adds && this.#folder && existsSync(list) ? readFileSync(list, 'utf8').split('\n') : []
    this.#write(`${run}.used`, [...new Set([...earlier, ...keys])].join('\n'))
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

const seal = (body: Buffer): Buffer => Buffer.concat([MARK, hash('sha1', body, 'buffer')])

/** Removes the entries that the last builds did not use, or all. Returns how many. */
export function pruneCache(folder: string, { all, dryRun }: { all: boolean; dryRun?: boolean }): number {
  if (!existsSync(folder)) return 0
  const files = readdirSync(folder, { withFileTypes: true }).flatMap((entry) => (entry.isFile() ? entry.name : []))
  const lists = RUNS.map((run) => `${run}.used`).filter((name) => files.includes(name))
  const used = new Set(all ? [] : lists.flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n')))
  const isEntry = (name: string): boolean =>
    /^[\da-f]{64}$/.test(name) && MARK.equals(readFileSync(join(folder, name)).subarray(0, MARK.length))
  const unused = files.filter((name) => !used.has(name) && isEntry(name))
  if (!dryRun) for (const name of [...unused, ...(all ? lists : [])]) rmSync(join(folder, name), { force: true })
  if (!dryRun && all && readdirSync(folder).length === 0 && !lstatSync(folder).isSymbolicLink()) rmdirSync(folder)
  return unused.length
}
