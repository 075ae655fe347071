import { createReadStream } from 'node:fs'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { type BuiltFile, bytesOf } from '../../api/build.ts'
import { sha256 } from '../../base/digest.ts'
import { contentType } from '../../release/headers.ts'
import { listsTag } from '../http.ts'

/** Names stay the same in development, so browsers revalidate, and get a 304 for all that did not change. */
export function sendBuiltFile(request: FastifyRequest, reply: FastifyReply, file: BuiltFile): FastifyReply {
  // A page goes as text and is never cached, so that it gets the client of live reload, in its present state.
  if (file.type === 'text/html')
    return reply.type(contentType(file.type)).header('cache-control', 'no-store').send(bytesOf(file).toString())
  const etag = `"${checksumOf(file).slice(0, 32)}"`
  reply.headers({ etag, 'cache-control': 'no-cache' })
  if (listsTag(request.headers['if-none-match'] ?? '', etag, true)) return reply.code(304).send()
  const { content } = file
  return reply
    .type(contentType(file.type))
    .send(typeof content === 'object' && 'path' in content ? createReadStream(content.path) : bytesOf(file))
}

/** Content that is made on demand is made once. */
export function checksumOf(file: BuiltFile | undefined): string {
  if (!file) return ''
  if (typeof file.content === 'function') file.content = file.content()
  file.checksum ??= sha256(bytesOf(file))
  return file.checksum
}
