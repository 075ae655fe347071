import { buffer } from 'node:stream/consumers'
import { LRUCache } from 'lru-cache'
import { formatSize } from '../../base/units.ts'
import { copiesOf, type FileRecord, SUFFIXES } from '../../release/log.ts'
import { Downloader, reasonOf } from '../../release/sources/downloader.ts'
import { isSuppliedName } from '../../release/sources/foreign-log.ts'
import { RELAY_HEADER } from '../../release/sources/relay.ts'
import type { Source } from '../../release/sources/source.ts'
import type { Answer, AssetRequest } from '../http.ts'
import type { Logger } from '../options.ts'
import { type RemoteFile, RemoteLog } from './remote-log.ts'
import type { Representation } from './representations.ts'
import type { Sender } from './sender.ts'

/** A request waits no longer for the source. A download that has begun goes on, for the next request. */
const DEADLINE_MS = 5000
/** A file that could not be had is not asked for again this soon. */
const PAUSE_MS = 2000
/** A file of this size is served even if the memory cache is smaller. */
const ALWAYS_SERVED = 16_000_000

/** The files of releases that only the `from` source has. It asks for a file only if the source's log lists it. */
export class RemoteFiles {
  readonly #downloader: Downloader
  readonly #remoteLog: RemoteLog
  readonly #sender: Sender
  readonly #log: Logger
  readonly #failed = new LRUCache<Representation, true>({ max: 10_000, ttl: PAUSE_MS })
  #warnedAt = -Infinity

  constructor(source: Source, sender: Sender, log: Logger) {
    this.#downloader = new Downloader(source, DEADLINE_MS)
    this.#remoteLog = new RemoteLog(this.#downloader, (message) => this.#warn(message))
    this.#sender = sender
    this.#log = log
    if (source.obstacle) log.warn(`"from" will not work: ${source.obstacle}.`)
  }

  /** `own` is our record of a file that is missing from `outDir`. The source may then supply only that content. */
  respond(name: string, request: AssetRequest, own?: FileRecord): Answer {
    if (RELAY_HEADER in request.headers || !isSuppliedName(name)) return undefined
    return withDeadline(async (signal) => {
      const file = await this.#remoteLog.find(name, signal)
      const isSame = !own || (own.checksum === file?.record.checksum && own.type === file.record.type)
      return file && isSame && !signal.aborted ? this.#send(name, file, request) : undefined
    })
  }

  close(): void {
    this.#downloader.source.close()
  }

  #send(name: string, file: RemoteFile, request: AssetRequest): Answer {
    const { record } = file
    if (record.size > Math.max(ALWAYS_SERVED, this.#sender.memory.maxSize)) {
      const { url } = this.#downloader.source
      this.#warn(`${name} is not fetched from ${url}: its ${formatSize(record.size)} exceed the "memory" option.`)
      return undefined
    }
    const records = { get: () => record, keys: () => this.#remoteLog.names() }
    return this.#sender.respond(request, name, records, (wanted) => this.#fetch(name, file, wanted))
  }

  async #fetch(name: string, { record, misses }: RemoteFile, wanted: Representation): Promise<Buffer | undefined> {
    if (this.#failed.has(wanted)) return undefined
    const downloader = this.#downloader
    const copy = copiesOf(record).find(([encoding]) => name + SUFFIXES[encoding] === wanted.file)
    const fetching = copy
      ? downloader.fetchCopy(name, record, copy, misses)
      : downloader.fetchFile(name, record, misses, buffer)
    const body = await fetching.catch((error: unknown) => {
      this.#warn(`cannot fetch ${downloader.source.url}${wanted.file}: ${reasonOf(error)}`)
      return undefined
    })
    if (!body) this.#failed.set(wanted, true)
    return body
  }

  #warn(message: string): void {
    if (performance.now() - this.#warnedAt < 10_000) return
    this.#warnedAt = performance.now()
    this.#log.warn(message)
  }
}

/** Gives undefined at the deadline, and then aborts the signal that `work` has. */
function withDeadline<T>(work: (signal: AbortSignal) => Promise<T | undefined>): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const controller = new AbortController()
    const timer = setTimeout(() => {
      controller.abort()
      resolve(undefined)
    }, DEADLINE_MS)
    work(controller.signal)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer))
  })
}
