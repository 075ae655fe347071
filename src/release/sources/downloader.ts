import { createHash } from 'node:crypto'
import { once } from 'node:events'
import type { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { AssetError, errorCode, messageOf } from '../../base/errors.ts'
import { formatSize } from '../../base/units.ts'
import type { Encoding } from '../../config/resolve.ts'
import { LOG_FILE, type Release, type Stored, SUFFIXES } from '../log.ts'
import { readReleases } from '../log-stream.ts'
import { unpacksTo } from '../unpack.ts'
import { type Misses, MOST_MISSES } from './misses.ts'
import { proxyAdvice } from './proxy.ts'
import { type Attempt, Busy, Refusal, type Source, WrongContent } from './source.ts'

const LARGEST_LOG = 256_000_000
/** One release of the log has to fit in memory. */
const LARGEST_RELEASE = 32_000_000
const ATTEMPTS = 3
const SILENCE_MS = 5000
/** In bytes a millisecond. The limit stops a source that sends just enough to break the silence. */
const SLOWEST_RATE = 20
/** A longer `Retry-After` is cut to this, so that one answer cannot turn a server's source off for good. */
const LONGEST_PAUSE_MS = 300_000

/** Takes a file's bytes. It is called once for each attempt, and must then start afresh. */
type Receive<T> = (chunks: AsyncIterable<Buffer>, version?: string) => Promise<T>

/** Gets files from a source: it checks them, limits the time that they take, tries again, and obeys a rate limit. */
export class Downloader {
  readonly source: Source
  readonly #patienceMs: number
  #resumeAt = 0
  #lastBusy = ''
  #answers = 0

  /** `patienceMs` is how long to wait for a source that asks for pauses and lets nothing through. */
  constructor(source: Source, patienceMs: number) {
    this.source = source
    this.#patienceMs = patienceMs
  }

  /** Returns undefined if the source has no log. */
  fetchLog<T>(
    receive: (releases: AsyncIterable<Release>, version?: string) => Promise<T>,
    { attempts = ATTEMPTS, knownVersions }: { attempts?: number; knownVersions?: string[] } = {},
  ): Promise<T | undefined> {
    const { source } = this
    const parse: Receive<T> = (chunks, version) =>
      receive(readReleases(chunks, source.url + LOG_FILE, LARGEST_RELEASE), version)
    return this.#withRetries(
      (isRetry) => download(source, LOG_FILE, { size: LARGEST_LOG }, { isRetry, knownVersions }, parse),
      attempts,
      async (missed) => missed < attempts,
    )
  }

  /** Returns undefined if the source lacks the file. `misses` belongs to the file's release. */
  fetchFile<T>(name: string, stored: Stored, misses: Misses, receive: Receive<T>): Promise<T | undefined> {
    return this.#withRetries(
      (isRetry) => misses.count(download(this.source, name, stored, { isRetry }, receive)),
      ATTEMPTS,
      async (missed) => missed < MOST_MISSES && !(await misses.isGone()),
    )
  }

  /** A copy's own checksum shows only that the source agrees with itself, so the copy is unpacked too. */
  async fetchCopy(
    name: string,
    original: Stored,
    [encoding, copy]: [Encoding, Stored],
    misses: Misses,
  ): Promise<Buffer | undefined> {
    const packed = await this.fetchFile(name + SUFFIXES[encoding], copy, misses, buffer)
    if (packed && !unpacksTo(packed, encoding, original)) throw new WrongContent(`it does not decompress to ${name}`)
    return packed
  }

  async #withRetries<T>(
    request: (isRetry: boolean) => Promise<T | undefined>,
    attempts: number,
    asksAgain: (missed: number) => Promise<boolean>,
  ): Promise<T | undefined> {
    let [failed, missed, waitedMs] = [0, 0, 0]
    while (true) {
      const answers = this.#answers
      waitedMs += await this.#pause(this.#patienceMs - waitedMs)
      try {
        const result = await request(failed + missed > 0)
        this.#answers++
        if (result !== undefined || !this.source.isBalanced || !(await asksAgain(++missed))) return result
      } catch (error) {
        if (error instanceof Busy) this.#noteBusy(error)
        else if (error instanceof Refusal || error instanceof AssetError || ++failed === attempts) throw error
        else await sleep(2 ** failed * 100 * (0.5 + Math.random()))
      }
      // A source that lets any request through is slow, and not down.
      if (this.#answers !== answers) waitedMs = 0
    }
  }

  #noteBusy({ message, pauseMs }: Busy): void {
    this.#resumeAt = Math.max(this.#resumeAt, performance.now() + Math.min(pauseMs, LONGEST_PAUSE_MS))
    this.#lastBusy = message
  }

  /** Waits for as long as the source has asked, and returns that time. */
  async #pause(longestMs: number): Promise<number> {
    const pauseMs = this.#resumeAt - performance.now()
    if (pauseMs <= 0) return 0
    if (pauseMs > longestMs) throw new Refusal(`${this.#lastBusy}, for more than ${this.#patienceMs / 1000} seconds`)
    // Requests that all came back at one moment would run into the limit again.
    await sleep(pauseMs + Math.random() * 250)
    return pauseMs
  }
}

async function download<T>(
  source: Source,
  name: string,
  { size, checksum }: { size: number; checksum?: string },
  attempt: Omit<Attempt, 'signal'>,
  receive: Receive<T>,
): Promise<T | undefined> {
  const controller = new AbortController()
  const { signal } = controller
  const silence = setTimeout(
    () => controller.abort(new Error(`no answer for ${SILENCE_MS / 1000} seconds${proxyAdvice()}`)),
    SILENCE_MS,
  )
  const started = performance.now()

  async function* checked(body: Readable): AsyncIterable<Buffer> {
    const digest = createHash('sha256')
    let received = 0
    for await (const chunk of body as AsyncIterable<Buffer>) {
      silence.refresh()
      received += chunk.length
      if (received > size)
        throw checksum
          ? new WrongContent('it is larger than the log says')
          : new Refusal(`it is over ${formatSize(size)}`)
      if (performance.now() - started > 2 * SILENCE_MS + received / SLOWEST_RATE)
        throw new Refusal('it arrives too slowly')
      digest.update(chunk)
      yield chunk
    }
    if (checksum && (received !== size || digest.digest('hex') !== checksum))
      throw new WrongContent('it does not match its checksum')
  }

  try {
    // The AWS SDK ignores the signal while it looks for credentials.
    const timeOut = once(signal, 'abort').then(() => Promise.reject(signal.reason))
    const opened = await Promise.race([source.open(name, { ...attempt, signal }), timeOut])
    if (!opened) return undefined
    const { body, version } = opened
    // It may fail before it is read. Reading it then throws the same error.
    body.on('error', () => {})
    signal.addEventListener('abort', () => body.destroy(signal.reason))
    return await receive(checked(body), version)
  } catch (error) {
    throw signal.aborted ? signal.reason : error
  } finally {
    clearTimeout(silence)
    // Closes a body that was not read to its end.
    controller.abort()
  }
}

/** `fetch` says only that it failed, and keeps the reason in `cause`. */
export function reasonOf(error: unknown): string {
  const { cause } = error as Error
  return cause ? `${messageOf(cause) || errorCode(cause)}${proxyAdvice()}` : messageOf(error)
}
