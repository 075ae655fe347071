import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { LRUCache } from 'lru-cache'
import { sha256 } from '../../base/digest.ts'
import { isSafeName } from '../../base/file-names.ts'
import { formatSize } from '../../base/units.ts'
import { type FileRecord, LOG_FILE } from '../../release/log.ts'
import { MOST_FILES, vetLog } from '../../release/sources/foreign-log.ts'
import { RELAY_HEADER } from '../../release/sources/site.ts'
import { fetchFile, fetchLog, reasonOf, type Source } from '../../release/sources/source.ts'
import type { Answer, AssetRequest } from '../http.ts'
import type { Logger } from '../options.ts'
import { readForServing } from './log-reader.ts'
import type { Representation } from './representations.ts'
import type { Sender } from './sender.ts'

const FINGERPRINTED = /-[\da-f]{16}$|(?<![\da-f])[\da-f]{16}(?![\da-f]).*\.\w+$/
/** The log is read at most this many times in a row, and then twice a second. */
const BURST = 30
const READS_PER_MS = 2 / 1000
/** Behind a balancer, each reading may show another process's releases. */
const BALANCED_READS = 15
const LONGEST_SEARCH_MS = 5000
/** A file that could not be had is not asked for again this soon. */
const PAUSE_MS = 2000
/** A file of this size is served even if the memory cache is smaller. */
const ALWAYS_SERVED = 16_000_000

/**
 * The files of releases that only the `from` source has. It asks for a file only if the source's log lists it, so
 * invented names cost nothing but readings of the log, which all waiting requests share and whose rate is limited.
 */
export class RemoteFiles {
  readonly #source: Source
  readonly #sender: Sender
  readonly #log: Logger
  readonly #records = new LRUCache<string, FileRecord>({ max: MOST_FILES })
  readonly #failedAt = new WeakMap<Representation, number>()
  /** The checksums of the logs that are in `#records` already. */
  readonly #parsed = new LRUCache<string, true>({ max: 10 })
  readonly #allowance = { reads: BURST, at: performance.now() }
  #reading: Promise<void> | undefined
  #warnedAt = -Infinity

  constructor(source: Source, sender: Sender, log: Logger) {
    this.#source = source
    this.#sender = sender
    this.#log = log
    if (source.obstacle) log.warn(`"from" will not work: ${source.obstacle}.`)
  }

  respond(name: string, request: AssetRequest): Answer {
    if (RELAY_HEADER in request.headers || !isSafeName(name) || !FINGERPRINTED.test(name.slice(-300))) return undefined
    return this.#records.has(name)
      ? this.#send(name, request)
      : this.#search(name).then(() => this.#send(name, request))
  }

  close(): void {
    this.#source.close()
  }

  #send(name: string, request: AssetRequest): Answer {
    const size = this.#records.get(name)?.size ?? 0
    if (size <= Math.max(ALWAYS_SERVED, this.#sender.memory.maxSize))
      return this.#sender.respond(request, name, this.#records, (wanted) => this.#fetch(wanted))
    this.#warn(`${name} is not fetched from ${this.#source.url}: its ${formatSize(size)} exceed the "memory" option.`)
    return undefined
  }

  async #fetch(wanted: Representation): Promise<Buffer | undefined> {
    if (performance.now() - (this.#failedAt.get(wanted) ?? -Infinity) < PAUSE_MS) return undefined
    const body = await fetchFile(this.#source, wanted.file, wanted, buffer).catch((error: unknown) => {
      this.#warn(`cannot fetch ${this.#source.url}${wanted.file}: ${reasonOf(error)}`)
      return undefined
    })
    if (!body) this.#failedAt.set(wanted, performance.now())
    return body
  }

  async #search(name: string): Promise<void> {
    const deadline = performance.now() + LONGEST_SEARCH_MS
    // A reading that is under way may have begun before the file was released, so it does not count.
    await this.#reading
    for (let left = this.#source.isBalanced ? BALANCED_READS : 1; left > 0; left--) {
      if (this.#records.has(name) || performance.now() > deadline) return
      if (!this.#reading && !this.#takeAllowance()) return
      this.#reading ??= this.#readLog().finally(() => {
        this.#reading = undefined
      })
      await this.#reading
    }
  }

  #takeAllowance(): boolean {
    const allowance = this.#allowance
    const now = performance.now()
    allowance.reads = Math.min(BURST, allowance.reads + (now - allowance.at) * READS_PER_MS)
    allowance.at = now
    if (allowance.reads < 1) return false
    allowance.reads--
    return true
  }

  async #readLog(): Promise<void> {
    const source = this.#source
    const origin = source.url + LOG_FILE
    try {
      const bytes = await fetchLog(source, source.isBalanced ? 1 : 2)
      if (bytes) await this.#learn(bytes, origin)
      else this.#warn(`there is no ${origin}. ${source.hint}`)
    } catch (error) {
      this.#warn(`cannot read ${origin}: ${reasonOf(error)}`)
      // A process that is restarting may be back in a moment.
      await sleep(50)
    }
  }

  async #learn(bytes: Buffer, origin: string): Promise<void> {
    const checksum = sha256(bytes)
    if (this.#parsed.has(checksum)) return
    const { releases } = vetLog(await readForServing(bytes, origin), new Date())
    for (const [name, record] of releases.flatMap(({ files }) => Object.entries(files))) {
      if (record.fixed || this.#records.get(name)?.checksum === record.checksum) continue
      // A bucket has no deltas.
      this.#records.set(name, { ...record, deltas: undefined })
    }
    this.#parsed.set(checksum, true)
  }

  #warn(message: string): void {
    if (performance.now() - this.#warnedAt < 10_000) return
    this.#warnedAt = performance.now()
    this.#log.warn(message)
  }
}
