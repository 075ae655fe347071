import { open, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { cleanPrefix, encodePath } from '../../../helpers/urls.ts'
import { errorCode } from '../../base/errors.ts'
import { parseSize } from '../../base/units.ts'
import type { Answer, AssetRequest, AssetResponse } from '../http.ts'
import type { Logger, ServerOptions } from '../options.ts'
import { type ByteRange, conditionalResponse, headOf, rangeOf, unsatisfiable } from './conditions.ts'
import { Memory, type ReadBytes } from './memory.ts'
import { Negotiation } from './negotiate.ts'
import type { Representation, ServedFile } from './representations.ts'

const DEFAULT_MEMORY = 64e6

/** Responds to a file request from memory, from disk, or by delegating to a reverse proxy. */
export class Sender {
  readonly memory: Memory
  readonly #outDir: string
  readonly #options: ServerOptions
  readonly #log: Logger
  readonly #negotiation = new Negotiation()

  constructor(outDir: string, options: ServerOptions, log: Logger) {
    this.memory = new Memory(parseSize(options.memory ?? '') ?? DEFAULT_MEMORY)
    this.#outDir = outDir
    this.#options = options
    this.#log = log
  }

  respond(request: AssetRequest, file: ServedFile): Answer {
    const { identity } = file
    const handOver = this.#handOver(identity.file)
    if (handOver) {
      const { 'use-as-dictionary': _match, 'content-length': _length, ...headers } = identity.headers
      return conditionalResponse(request.headers, identity) ?? { status: 200, headers: { ...headers, ...handOver } }
    }
    return this.#negotiate(request, file, undefined)
  }

  /** For a file that is not in `outDir`. */
  respondWith(request: AssetRequest, file: ServedFile, read: ReadBytes): Answer {
    return this.#negotiate(request, file, read)
  }

  #negotiate(request: AssetRequest, file: ServedFile, read: ReadBytes | undefined): Answer {
    const chosen = this.#negotiation.choose(file, request.headers)
    const answer = this.#send(request, chosen, read)
    if (chosen === file.identity || !(answer instanceof Promise)) return answer
    // If a compressed copy or delta is missing, fall back to the uncompressed file.
    return answer.then((response) => response ?? this.#send(request, file.identity, read))
  }

  /** Returns a promise only if it has to wait for the file. That gives undefined if the file does not exist. */
  #send(request: AssetRequest, chosen: Representation, read: ReadBytes | undefined): Answer {
    const conditional = conditionalResponse(request.headers, chosen)
    if (conditional) return conditional
    const range = rangeOf(request, chosen)
    if (range === 'unsatisfiable') return unsatisfiable(chosen)
    if (chosen.body) {
      chosen.used = true
      return fromBuffer(request, chosen, chosen.body, range)
    }
    if (read) return this.#load(request, chosen, range, read)
    const sending = this.memory.takes(chosen)
      ? this.#load(request, chosen, range, ({ file }) => readFile(join(this.#outDir, file)))
      : this.#stream(request, chosen, range)
    return sending.catch((error: unknown) => {
      if (errorCode(error) !== 'ENOENT') throw error
      return undefined
    })
  }

  async #load(
    request: AssetRequest,
    chosen: Representation,
    range: ByteRange | undefined,
    read: ReadBytes,
  ): Promise<AssetResponse | undefined> {
    const loaded = await this.memory.load(chosen, read)
    if (!loaded) return undefined
    const { body, intact } = loaded
    if (intact) return fromBuffer(request, chosen, body, range)
    return fromBuffer(request, { ...chosen, headers: this.#damaged(chosen, body.length) }, body)
  }

  async #stream({ method }: AssetRequest, chosen: Representation, range?: ByteRange): Promise<AssetResponse> {
    const handle = await open(join(this.#outDir, chosen.file))
    const { size } = await handle.stat()
    // A file of this size is not hashed for each request, but one that is cut short shows in its length.
    const head =
      size === chosen.size ? headOf(chosen, range) : headOf({ ...chosen, size, headers: this.#damaged(chosen, size) })
    if (method !== 'HEAD') return { ...head, body: handle.createReadStream(head.status === 206 ? range : {}) }
    await handle.close()
    return head
  }

  /** Returns headers with which no cache keeps the file. */
  #damaged({ file, headers }: Representation, size: number): Record<string, string> {
    this.#log.warn(`${file} does not match its checksum. Run "assets write" to repair it.`)
    return { ...headers, 'cache-control': 'no-store', 'content-length': String(size) }
  }

  /** Returns the header that tells a reverse proxy to send the file itself, if one is configured. */
  #handOver(file: string): Record<string, string> | undefined {
    const { xSendfile, xAccelRedirect } = this.#options
    if (xAccelRedirect !== undefined)
      return { 'x-accel-redirect': `${cleanPrefix(xAccelRedirect)}/${encodePath(file)}` }
    return xSendfile ? { 'x-sendfile': encodeURI(join(this.#outDir, file).replaceAll('\\', '/')) } : undefined
  }
}

function fromBuffer({ method }: AssetRequest, file: Representation, body: Buffer, range?: ByteRange): AssetResponse {
  if (range) return { ...headOf(file, range), body: body.subarray(range.start, range.end + 1) }
  return { status: 200, headers: file.headers, body: method === 'HEAD' ? undefined : body }
}
