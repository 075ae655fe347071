import { createReadStream } from 'node:fs'
import type { FastifyReply, FastifyRequest } from 'fastify'
import { type BuiltFile, bytesOf } from '../../api/build.ts'
import { sha256 } from '../../base/digest.ts'
import { contentType } from '../../release/headers.ts'
import { listsTag } from '../http.ts'

/** Names stay the same in development, so browsers revalidate, and get a 304 for unchanged files. */
export function sendBuiltFile(request: FastifyRequest, reply: FastifyReply, file: BuiltFile): FastifyReply {
  // HTML is sent as a string and never cached, so that the live-reload client is injected with the current state.
  if (file.type === 'text/html')
    return reply.type(contentType(file.type)).header('cache-control', 'no-store').send(bytesOf(file).toString())
  const etag = `"${checksumOf(file).slice(0, 32)}"`
  reply.headers({ etag, 'cache-control': 'no-cache' })
  // As in production, a script below the prefix may control the whole site.
  if (file.type === 'text/javascript') reply.header('service-worker-allowed', '/')
  if (listsTag(request.headers['if-none-match'] ?? '', etag, true)) return reply.code(304).send()
  const { content } = file
  return reply
    .type(contentType(file.type))
    .send(typeof content === 'object' && 'path' in content ? createReadStream(content.path) : bytesOf(file))
}

/** Lazy content is generated once, and then stored on the file along with its checksum. */
export function checksumOf(file: BuiltFile | undefined): string {
  if (!file) return ''
  if (typeof file.content === 'function') file.content = file.content()
  file.checksum ??= sha256(bytesOf(file))
  return file.checksum
}
