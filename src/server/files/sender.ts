import { join } from 'node:path'
import type { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { cleanPrefix, encodePath } from '../../../helpers/urls.ts'
import { AssetError, errorCode } from '../../base/errors.ts'
import { parseSize } from '../../base/units.ts'
import { notFound } from '../http.ts'
import type { FastifyAssetsOptions } from '../options.ts'
import { Memory } from './memory.ts'
import { failedCondition, Negotiation } from './negotiate.ts'
import type { Representation, ServedFile } from './representations.ts'

const ONLY_THE_BYTES = {
  etag: false,
  lastModified: false,
  cacheControl: false,
  contentType: false,
  index: false,
  dotfiles: 'allow',
} as const

/** Responds to a file request from memory, from disk, or by delegating to a reverse proxy. */
export class Sender {
  readonly memory: Memory
  readonly #outDir: string
  readonly #options: FastifyAssetsOptions
  readonly #negotiation = new Negotiation()

  constructor(outDir: string, options: FastifyAssetsOptions) {
    const limit = parseSize(options.memory ?? '64 MB')
    if (limit === undefined) throw new AssetError(`"memory" must be a size such as "64 MB", not "${options.memory}"`)
    this.memory = new Memory(outDir, limit)
    this.#outDir = outDir
    this.#options = options
  }

  /** Returns a promise only if it has to wait for the disk. */
  send(request: FastifyRequest, reply: FastifyReply, file: ServedFile, plain = false): Promise<unknown> | undefined {
    const { headers, method } = request
    const handOver = this.#handOver(file.identity.file)
    const chosen = plain || handOver ? file.identity : this.#negotiation.choose(file, headers)
    const status = failedCondition(headers, chosen.etag)
    const range = method === 'GET' && (headers['if-range'] ?? chosen.etag) === chosen.etag ? headers.range : undefined

    if (status === 412) refuse(reply, 412)
    else if (status)
      reply.code(304).headers(chosen.headers).removeHeader('content-type').removeHeader('content-encoding').send()
    else if (handOver) reply.headers(chosen.headers).headers(handOver).removeHeader('use-as-dictionary').send()
    else if (chosen.body && range === undefined) {
      chosen.used = true
      sendBody(request, reply.headers(chosen.headers), chosen.body)
    } else {
      const sending =
        range === undefined && this.memory.takes(chosen)
          ? this.#load(request, reply, chosen)
          : this.#stream(request, reply, chosen, range)
      return sending.then((sent) => {
        if (sent) return reply
        // If a compressed copy or delta is missing, fall back to the uncompressed file.
        return chosen === file.identity ? notFound(reply) : (this.send(request, reply, file, true) ?? reply)
      })
    }
    return undefined
  }

  /** Returns false if the file does not exist. */
  async #load(request: FastifyRequest, reply: FastifyReply, chosen: Representation): Promise<boolean> {
    const loaded = await this.memory.load(chosen).catch((error: unknown) => {
      if (errorCode(error) !== 'ENOENT') throw error
    })
    if (!loaded) return false
    reply.headers(chosen.headers)
    if (!loaded.intact) {
      request.log.warn(`${chosen.file} does not match its checksum. Run "assets write" to repair it.`)
      reply.header('cache-control', 'no-store')
    }
    sendBody(request, reply, loaded.body)
    return true
  }

  /** Streams with @fastify/send. Conditional headers are withheld, as they were already checked against our ETags. */
  async #stream(
    { method }: FastifyRequest,
    reply: FastifyReply,
    chosen: Representation,
    range?: string,
  ): Promise<boolean> {
    const { default: send } = await import('@fastify/send')
    const asked = { method, headers: { range } } as unknown as Readable
    const { type, statusCode, headers, stream } = await send(asked, `/${encodePath(chosen.file)}`, {
      ...ONLY_THE_BYTES,
      root: this.#outDir,
    })
    if (statusCode >= 500) throw new Error(`cannot read ${chosen.file}`)
    if (statusCode === 416) refuse(reply.header('content-range', `bytes */${chosen.size}`), 416)
    else if (type !== 'file') return false
    else
      reply
        .code(statusCode)
        .headers(headers)
        .headers(chosen.headers)
        .send(method === 'HEAD' ? undefined : stream)
    return true
  }

  /** Returns the header that tells a reverse proxy to send the file itself, if one is configured. */
  #handOver(file: string): Record<string, string> | undefined {
    const { xSendfile, xAccelRedirect } = this.#options
    if (xAccelRedirect !== undefined)
      return { 'x-accel-redirect': `${cleanPrefix(xAccelRedirect)}/${encodePath(file)}` }
    return xSendfile ? { 'x-sendfile': encodeURI(join(this.#outDir, file).replaceAll('\\', '/')) } : undefined
  }
}

function sendBody({ method }: FastifyRequest, reply: FastifyReply, body: Buffer): void {
  if (method === 'HEAD') reply.header('content-length', body.length).send()
  else reply.send(body)
}

function refuse(reply: FastifyReply, status: number): void {
  reply.code(status).header('cache-control', 'no-store').send()
}
