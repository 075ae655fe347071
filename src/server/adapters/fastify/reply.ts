import { Readable } from 'node:stream'
import type { FastifyReply } from 'fastify'
import type { AssetResponse, ResponseHeaders } from '../../http.ts'
import { keepCookiesPrivate } from '../node-response.ts'

export function send(reply: FastifyReply, { status, headers, body }: AssetResponse): FastifyReply {
  // If a hook fails or replaces the body, nothing else would close the file.
  if (body instanceof Readable) reply.raw.once('close', () => body.destroy())
  // Express middleware that runs inside Fastify.
  if (Object.hasOwn(reply.raw, 'writeHead')) keepCookiesPrivate(reply.raw)
  return reply.code(status).headers(headers).send(body)
}

export function headersOf(reply: FastifyReply): ResponseHeaders {
  return {
    getHeader: (name) => reply.getHeader(name),
    setHeader: (name, value) => reply.header(name, value),
    removeHeader: (name) => reply.removeHeader(name),
  }
}
