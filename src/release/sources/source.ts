import { createHash } from 'node:crypto'
import type { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { errorCode, messageOf } from '../../base/errors.ts'
import { formatSize } from '../../base/units.ts'
import { LOG_FILE, type Stored } from '../log.ts'

/** A place that holds other releases: a folder, a bucket or a running site. */
export interface Source {
  /** Its address, for messages. It ends in a slash. */
  url: string
  /** Whether each request may reach another process, so that a missing file is worth asking for again. */
  isBalanced: boolean
  /** What to check when it has no log. */
  hint: string
  /** Why no request will be made, if the options rule it out. */
  obstacle?: string
  /** Makes one attempt. Returns undefined if there is no such file. */
  open(name: string, signal: AbortSignal, isRetry: boolean): Promise<Readable | undefined>
  close(): void
}

/** A failure that another attempt would only repeat. */
export class Refusal extends Error {}

/** The source has sent something other than what its log describes. */
export class WrongContent extends Error {}

const LARGEST_LOG = 32_000_000
const ATTEMPTS = 3
/** If one process in three has a file, this many requests all miss it once in 17,000 times. */
const BALANCED_ATTEMPTS = 24
const SILENCE_MS = 5000
/** In bytes a millisecond. The limit stops a source that sends just enough to break the silence. */
const SLOWEST_RATE = 20

/** Takes a file's bytes. It is called once for each attempt, and must then start afresh. */
type Receive<T> = (chunks: AsyncIterable<Buffer>) => Promise<T>

export function fetchLog(source: Source, attempts = ATTEMPTS): Promise<Buffer | undefined> {
  return withRetries({ attempts, misses: source.isBalanced ? attempts : 1 }, (isRetry) =>
    download(source, LOG_FILE, { size: LARGEST_LOG }, isRetry, buffer),
  )
}

/** Downloads a file and checks it. Returns undefined if the source lacks it. */
export function fetchFile<T>(
  source: Source,
  name: string,
  stored: Stored,
  receive: Receive<T>,
): Promise<T | undefined> {
  return withRetries({ attempts: ATTEMPTS, misses: source.isBalanced ? BALANCED_ATTEMPTS : 1 }, (isRetry) =>
    download(source, name, stored, isRetry, receive),
  )
}

/** Gives up after `attempts` failures, or after the source has said `misses` times that it has no such file. */
async function withRetries<T>(
  { attempts, misses }: { attempts: number; misses: number },
  work: (isRetry: boolean) => Promise<T | undefined>,
): Promise<T | undefined> {
  let [failed, missed] = [0, 0]
  while (missed < misses) {
    try {
      const result = await work(failed + missed > 0)
      if (result !== undefined) return result
      missed++
    } catch (error) {
      if (error instanceof Refusal || ++failed === attempts) throw error
      await sleep(2 ** failed * 100 * (0.5 + Math.random()))
    }
  }
  return undefined
}

async function download<T>(
  source: Source,
  name: string,
  { size, checksum }: { size: number; checksum?: string },
  isRetry: boolean,
  receive: Receive<T>,
): Promise<T | undefined> {
  const controller = new AbortController()
  const { signal } = controller
  const silence = setTimeout(
    () => controller.abort(new Error(`no answer for ${SILENCE_MS / 1000} seconds`)),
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
    const body = await source.open(name, signal, isRetry)
    if (!body) return undefined
    // It may fail before it is read. Reading it then throws the same error.
    body.on('error', () => {})
    signal.addEventListener('abort', () => body.destroy(signal.reason))
    return await receive(checked(body))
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
  const cause = (error as Error).cause ?? error
  return messageOf(cause) || String(errorCode(cause))
}
