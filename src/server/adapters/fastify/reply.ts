import { Readable } from 'node:stream'
import type { FastifyReply } from 'fastify'
import type { AssetResponse, ResponseHeaders } from '../../http.ts'
import { closeWithResponse, keepCookiesPrivate } from '../node-response.ts'

export function send(reply: FastifyReply, { status, headers, body }: AssetResponse): FastifyReply {
  if (body instanceof Readable) closeWithResponse(reply.raw, body)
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
