import { createReadStream } from 'node:fs'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { BuiltFile } from '../../build.ts'
import { sha256 } from '../../digest.ts'
import { contentType } from '../../release/headers.ts'
import { listsTag } from '../http.ts'

/** Names stay the same in development, so browsers revalidate, and get a 304 for all that did not change. */
export function sendBuiltFile(request: FastifyRequest, reply: FastifyReply, file: BuiltFile): FastifyReply {
  if (typeof file.content === 'function') file.content = file.content()
  const { content } = file
  file.checksum ??= sha256(content as Buffer)
  const etag = `"${file.checksum.slice(0, 32)}"`
  reply.headers({ etag, 'cache-control': 'no-cache' })
  if (listsTag(request.headers['if-none-match'] ?? '', etag, true)) return reply.code(304).send()
  return reply.type(contentType(file.type)).send(Buffer.isBuffer(content) ? content : createReadStream(content.path))
}
