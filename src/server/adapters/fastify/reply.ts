import { Readable } from 'node:stream'
import type { FastifyInstance, FastifyReply } from 'fastify'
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

/**
 * Returns the object on which `decorateReply` puts things. Fastify has no public way to read a reply's decorator before
 * there is a reply, or to replace one.
 */
export function replyPrototype(app: FastifyInstance): Record<string, unknown> {
  const key = Object.getOwnPropertySymbols(app).find(({ description }) => description === 'fastify.Reply')
  if (!key) throw new Error(`fastify-assets does not work with Fastify ${app.version}`)
  return Reflect.get(app, key).prototype
}
