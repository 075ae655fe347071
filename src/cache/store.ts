import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { deserialize, serialize } from 'node:v8'
import { crc32 } from 'node:zlib'

// Distinguishes our entries from other files that are named by a hash.
const MARK = Buffer.from('asst')
const HEADER_SIZE = MARK.length + 8

/** Each kind of run lists the entries that it last used. */
const RUNS = ['production', 'development', 'compression', 'deltas', 'write'] as const
type Run = (typeof RUNS)[number]

/** Values by key, one file each. Losing an entry costs only time, so any trouble with one counts as a miss. */
export class Cache {
  /** While this is set, new values stay in memory. */
  readOnly = false
  readonly #folder: string | undefined
  readonly #values = new Map<string, unknown>()

  /** Without a folder, values last as long as this object. */
  constructor(folder: string | undefined) {
    this.#folder = folder
  }

  get<T>(key: string): T | undefined {
    const value = this.#values.get(key) ?? this.#read(key)
    if (value !== undefined) this.#values.set(key, value)
    return value as T | undefined
  }

  set(key: string, value: unknown, { onDisk = true } = {}): void {
    this.#values.set(key, value)
    if (!onDisk || !this.#folder || this.readOnly) return
    const body = serialize(value)
    this.#write(key, Buffer.concat([header(body), body]))
  }

  /**
   * Lists the entries that a run used, and frees the memory of all others. A run that `isPartial` cannot tell what else
   * is needed, so it adds to the list. Development also deletes the entries that leave its list, since it builds all day.
   */
  finish(run: Run, keys: Iterable<string>, isPartial = false): void {
    const earlier = this.#folder ? usedBy(this.#folder, [run]) : []
    const used = new Set([...(isPartial ? earlier : []), ...keys])
    this.#write(`${run}.used`, [...used].join('\n'))
    for (const key of this.#values.keys()) if (!used.has(key)) this.#values.delete(key)
    if (run === 'development') this.#delete(earlier.filter((key) => !used.has(key)))
  }

  #delete(keys: string[]): void {
    const folder = this.#folder
    if (!folder || keys.length === 0) return
    const used = new Set(usedBy(folder, RUNS))
    try {
      for (const key of keys) if (!used.has(key)) rmSync(join(folder, key), { force: true })
    } catch {
      // The folder is read-only, and so does not grow either.
    }
  }

  #read(key: string): unknown {
    if (!this.#folder) return undefined
    try {
      const bytes = readFileSync(join(this.#folder, key))
      const body = bytes.subarray(HEADER_SIZE)
      // The checksum reveals an entry that was cut short, or that another process is writing.
      return header(body).equals(bytes.subarray(0, HEADER_SIZE)) ? deserialize(body) : undefined
    } catch {
      return undefined
    }
  }

  #write(name: string, content: Buffer | string): void {
    if (!this.#folder) return
    try {
      mkdirSync(this.#folder, { recursive: true })
      writeFileSync(join(this.#folder, name), content)
    } catch {
      // A read-only or full disk makes the next build slower, not this one wrong.
    }
  }
}

function usedBy(folder: string, runs: readonly Run[]): string[] {
  const lists = runs.map((run) => join(folder, `${run}.used`)).filter(existsSync)
  return lists.flatMap((path) => readFileSync(path, 'utf8').match(/^[\da-f]{64}$/gm) ?? [])
}

function header(body: Buffer): Buffer {
  const bytes = Buffer.concat([MARK], HEADER_SIZE)
  bytes.writeUInt32BE(crc32(body), MARK.length)
  bytes.writeUInt32BE(body.length % 2 ** 32, MARK.length + 4)
  return bytes
}

/** Removes the entries that the last builds did not use, or all. Returns how many. */
export function pruneCache(folder: string, { all, dryRun }: { all: boolean; dryRun?: boolean }): number {
  if (!existsSync(folder)) return 0
  const files = readdirSync(folder, { withFileTypes: true }).flatMap((entry) => (entry.isFile() ? entry.name : []))
  const lists = RUNS.map((run) => `${run}.used`).filter((name) => files.includes(name))
  const used = new Set(all ? [] : usedBy(folder, RUNS))
  const isEntry = (name: string): boolean =>
    /^[\da-f]{64}$/.test(name) && MARK.equals(readFileSync(join(folder, name)).subarray(0, MARK.length))
  const unused = files.filter((name) => !used.has(name) && isEntry(name))
  if (!dryRun) for (const name of [...unused, ...(all ? lists : [])]) rmSync(join(folder, name), { force: true })
  if (!dryRun && all && readdirSync(folder).length === 0 && !lstatSync(folder).isSymbolicLink()) rmdirSync(folder)
  return unused.length
}
