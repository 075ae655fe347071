import type { FastifyReply } from 'fastify'

/** The file may appear at any moment, so the 404 must not be cached. */
export function notFound(reply: FastifyReply): FastifyReply {
  return reply.code(404).header('cache-control', 'no-store').type('text/plain; charset=utf-8').send('Not found')
}

/** Whether an `If-None-Match` or `If-Match` list holds the tag. RFC 9110, section 8.8.3.2. */
export function listsTag(header: string, etag: string, weak: boolean): boolean {
  return header.split(',').some((item) => {
    const tag = item.trim()
    return tag === '*' || tag === etag || (weak && tag === `W/${etag}`)
  })
}

/** Tells @fastify/compress to leave a route alone, and API documentation tools to leave it out. */
export const PLAIN_ROUTE = { compress: false, config: { compress: false }, schema: { hide: true } as object }

/** For requests that an open page makes in the background, which would flood the log. */
export const QUIET_ROUTE = { ...PLAIN_ROUTE, logLevel: 'silent' } as const
