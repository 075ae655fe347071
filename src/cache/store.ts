import {
  closeSync,
  existsSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
  writevSync,
} from 'node:fs'
import { join } from 'node:path'
import { deserialize, serialize } from 'node:v8'
import { crc32 } from 'node:zlib'

// Distinguishes our entries from other files that are named by a hash.
const MARK = Buffer.from('asst')
const HEADER_SIZE = MARK.length + 8
const RUNS = ['production', 'development', 'compression', 'write'] as const

/** Values by key, one file each. Losing it costs only time, so any trouble with an entry counts as a miss. */
export class Cache {
  /** While this is set, new values stay in memory. */
  readOnly = false
  readonly #folder: string | undefined
  #current = new Map<string, unknown>()
  #previous = new Map<string, unknown>()
  #folderMade = false

  /** Without a folder, values last as long as this object. */
  constructor(folder: string | undefined) {
    this.#folder = folder
  }

  get<T>(key: string): T | undefined {
    const value = this.#current.get(key) ?? this.#previous.get(key) ?? this.#read(key)
    if (value !== undefined) this.#current.set(key, value)
    return value as T | undefined
  }

  set(key: string, value: unknown, onDisk = true): void {
    this.#current.set(key, value)
    if (!onDisk || !this.#folder || this.readOnly) return
    const body = serialize(value)
    this.#write(key, [header(body), body])
  }

  /** Frees the values that this run did not use, and lists `keys` as in use for `assets clean`. `adds` keeps the old list. */
  finish(run: (typeof RUNS)[number], keys: Iterable<string>, adds = false): void {
    const list = join(this.#folder ?? '', `${run}.used`)
    const earlier = adds && this.#folder && existsSync(list) ? readFileSync(list, 'utf8').split('\n') : []
    this.#write(`${run}.used`, [Buffer.from([...new Set([...earlier, ...keys])].join('\n'))])
    this.#previous = this.#current
    this.#current = new Map()
    this.#folderMade = false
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

  #write(name: string, pieces: Buffer[]): void {
    if (!this.#folder) return
    try {
      if (!this.#folderMade) mkdirSync(this.#folder, { recursive: true })
      this.#folderMade = true
      const descriptor = openSync(join(this.#folder, name), 'w')
      try {
        writevSync(descriptor, pieces)
      } finally {
        closeSync(descriptor)
      }
    } catch {
      // A read-only or full disk makes the next build slower, not this one wrong.
    }
  }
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
  const used = new Set(all ? [] : lists.flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n')))
  const isEntry = (name: string): boolean =>
    /^[\da-f]{64}$/.test(name) && MARK.equals(readFileSync(join(folder, name)).subarray(0, MARK.length))
  const unused = files.filter((name) => !used.has(name) && isEntry(name))
  if (!dryRun) for (const name of [...unused, ...(all ? lists : [])]) rmSync(join(folder, name), { force: true })
  if (!dryRun && all && readdirSync(folder).length === 0 && !lstatSync(folder).isSymbolicLink()) rmdirSync(folder)
  return unused.length
}
