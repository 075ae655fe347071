import { setTimeout as sleep } from 'node:timers/promises'
import { LRUCache } from 'lru-cache'
import { type FileRecord, LOG_FILE, type Release } from '../../release/log.ts'
import { type Downloader, reasonOf } from '../../release/sources/downloader.ts'
import { MOST_FILES, vetRelease } from '../../release/sources/foreign-log.ts'
import { Misses } from '../../release/sources/misses.ts'

/** A search reads the log this often, and at this rate once the burst is spent. It then still ends within the deadline. */
const SEARCHES = {
  single: { readings: 1, perSecond: 2 },
  // Each reading may show another process's releases.
  balanced: { readings: 20, perSecond: 5 },
}
/** The log is read this many times at full speed. */
const BURST = 30
/** How long a name is remembered as missing after it was last asked for. */
const MISS_MEMORY_MS = 60_000
/** Names that are remembered as missing lead to a reading only if there was none for this long. */
const RECHECK_MS = 500

export interface RemoteFile {
  record: FileRecord
  /** Shared by the files of one release. */
  misses: Misses
}

/**
 * What the `from` source's log has listed so far. Invented names cost nothing but readings of the log, which all waiting
 * requests share, and whose rate is limited.
 */
export class RemoteLog {
  readonly #downloader: Downloader
  readonly #warn: (message: string) => void
  readonly #search: { readings: number; perSecond: number }
  readonly #files = new LRUCache<string, RemoteFile>({ max: MOST_FILES })
  /** The versions of the log that are in `#files` already. */
  readonly #versions = new LRUCache<string, true>({ max: 20 })
  readonly #missing = new LRUCache<string, true>({ max: 10_000, ttl: MISS_MEMORY_MS, updateAgeOnHas: true })
  #allowance = BURST
  #readAt = -Infinity
  /** Tells whether the source answered. */
  #reading: Promise<boolean> | undefined

  constructor(downloader: Downloader, warn: (message: string) => void) {
    this.#downloader = downloader
    this.#warn = warn
    this.#search = downloader.source.isBalanced ? SEARCHES.balanced : SEARCHES.single
  }

  names(): Iterable<string> {
    return this.#files.keys()
  }

  async find(name: string, signal: AbortSignal): Promise<RemoteFile | undefined> {
    if (this.#files.has(name)) return this.#files.get(name)
    if (!this.#missing.has(name)) await this.#searchFor(name, signal)
    // A rollback may bring the file back.
    else if (!this.#reading && performance.now() - this.#readAt > RECHECK_MS) await this.#nextReading()
    return this.#files.get(name)
  }

  async #searchFor(name: string, signal: AbortSignal): Promise<void> {
    const { readings } = this.#search
    // A reading that is under way may have begun before the file was released, so it does not count.
    await this.#reading
    let answered = 0
    for (let count = 0; count < readings && !this.#files.has(name) && !signal.aborted; count++) {
      if (await this.#nextReading()) answered++
    }
    // One reading is cheap and certain, so a bucket is asked every time, and has a new file the moment it is published.
    if (readings > 1 && answered > readings / 2 && !this.#files.has(name)) this.#missing.set(name, true)
  }

  #nextReading(): Promise<boolean> {
    this.#reading ??= this.#waitForAllowance()
      .then(() => this.#read())
      .finally(() => {
        this.#reading = undefined
      })
    return this.#reading
  }

  async #waitForAllowance(): Promise<void> {
    const perMs = this.#search.perSecond / 1000
    const earned = Math.min(BURST, this.#allowance + (performance.now() - this.#readAt) * perMs)
    if (earned < 1) await sleep((1 - earned) / perMs)
    this.#allowance = Math.max(0, earned - 1)
    this.#readAt = performance.now()
  }

  async #read(): Promise<boolean> {
    const { url, hint, isBalanced } = this.#downloader.source
    const settings = { attempts: isBalanced ? 1 : 2, knownVersions: [...this.#versions.keys()] }
    try {
      const hasLog = await this.#downloader.fetchLog((releases, version) => this.#learn(releases, version), settings)
      if (!hasLog) this.#warn(`there is no ${url}${LOG_FILE}. ${hint}`)
      return true
    } catch (error) {
      this.#warn(`cannot read ${url}${LOG_FILE}: ${reasonOf(error)}`)
      // A process that is restarting may be back in a moment.
      await sleep(50)
      return false
    }
  }

  async #learn(releases: AsyncIterable<Release>, version: string | undefined): Promise<true> {
    if (version && this.#versions.get(version)) return true
    for await (const release of releases) {
      const misses = new Misses()
      for (const [name, listed] of Object.entries(vetRelease(release, new Date()).files)) {
        // The files in memory belong to the record that is known already.
        const known = this.#files.peek(name)?.record
        this.#files.set(name, { record: known?.checksum === listed.checksum ? known : listed, misses })
      }
    }
    if (version) this.#versions.set(version, true)
    return true
  }
}
