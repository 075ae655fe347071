import { open, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { LRUCache } from 'lru-cache'
import { cleanPrefix, encodePath } from '../../../helpers/urls.ts'
import { sha256 } from '../../base/digest.ts'
import { ignoreMissing } from '../../base/errors.ts'
import { parseSize } from '../../base/units.ts'
import type { FileRecord } from '../../release/log.ts'
import type { Answer, AssetRequest, AssetResponse } from '../http.ts'
import type { Logger, ServerOptions } from '../options.ts'
import { type ByteRange, conditionalResponse, fromBuffer, headOf, respondConditionally } from './conditions.ts'
import { chooseRepresentation } from './negotiate.ts'
import { describeFile, type Representation, type ServedFile } from './representations.ts'

const DEFAULT_MEMORY = 64e6
/** A larger file in `outDir` is streamed. */
const LARGEST_CACHED = 2 * 1024 * 1024

/** The files that may be served, by name. */
interface FileRecords {
  get(name: string): FileRecord | undefined
  keys(): Iterable<string>
}

/** Returns a file's bytes, or undefined if there is no such file. */
type ReadBytes = (wanted: Representation) => Promise<Buffer | undefined>

/** Responds to a file request from memory, from disk, or by delegating to a reverse proxy. */
export class Sender {
  readonly memory: LRUCache<Representation, Buffer>
  readonly #outDir: string
  readonly #options: ServerOptions
  readonly #log: Logger
  readonly #described = new WeakMap<FileRecord, ServedFile>()
  /** Requests that arrive together share one read. */
  readonly #loading = new Map<Representation, ReturnType<ReadBytes>>()

  constructor(outDir: string, options: ServerOptions, log: Logger) {
    // The library takes no size of zero.
    const maxSize = (parseSize(options.memory ?? '') ?? DEFAULT_MEMORY) || 1
    this.memory = new LRUCache({ maxSize, sizeCalculation: (body) => body.length || 1 })
    this.#outDir = outDir
    this.#options = options
    this.#log = log
  }

  /** Returns undefined if `records` lacks the name. `read` is for files that are not in `outDir`. */
  respond(request: AssetRequest, name: string, records: FileRecords, read?: ReadBytes): Answer {
    const record = records.get(name)
    if (!record) return undefined
    const file = this.#described.get(record) ?? describeFile(name, record, records.keys())
    this.#described.set(record, file)
    const { identity } = file
    const handOver = !read && this.#handOver(name)
    if (handOver) {
      const { 'use-as-dictionary': _match, 'content-length': _length, ...headers } = identity.headers
      return conditionalResponse(request.headers, identity) ?? { status: 200, headers: { ...headers, ...handOver } }
    }
    const chosen = chooseRepresentation(file, request.headers)
    const answer = this.#send(request, chosen, read)
    if (chosen === identity || !(answer instanceof Promise)) return answer
    // If a compressed copy or delta is missing, fall back to the uncompressed file.
    return answer.then((response) => response ?? this.#send(request, identity, read))
  }

  /** Returns a promise only if it has to wait for the file. That gives undefined if the file does not exist. */
  #send(request: AssetRequest, chosen: Representation, read: ReadBytes | undefined): Answer {
    return respondConditionally(request, chosen, (range) => {
      const cached = this.memory.get(chosen)
      if (cached) return fromBuffer(request, chosen, cached, range)
      if (read) return this.#load(request, chosen, range, read)
      const sending =
        chosen.size <= Math.min(LARGEST_CACHED, this.memory.maxSize / 4)
          ? this.#load(request, chosen, range, ({ file }) => readFile(join(this.#outDir, file)))
          : this.#stream(request, chosen, range)
      return sending.catch(ignoreMissing)
    })
  }

  /** A file that does not match its checksum is not cached, so a repair takes effect immediately. */
  async #load(
    request: AssetRequest,
    chosen: Representation,
    range: ByteRange | undefined,
    read: ReadBytes,
  ): Promise<AssetResponse | undefined> {
    const loading = this.#loading.get(chosen) ?? read(chosen).finally(() => this.#loading.delete(chosen))
    this.#loading.set(chosen, loading)
    const body = await loading
    if (!body) return undefined
    // A request that shared the read may have checked and cached these bytes already.
    if (this.memory.peek(chosen) !== body && sha256(body) !== chosen.checksum)
      return fromBuffer(request, { ...chosen, headers: this.#damaged(chosen, body.length) }, body)
    this.memory.set(chosen, body)
    return fromBuffer(request, chosen, body, range)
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
