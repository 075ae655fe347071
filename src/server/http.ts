import type { FastifyReply } from 'fastify'

/** The file may be there in a moment, so no cache may remember that it was not. */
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

/** For what an open page asks by itself, which would drown the log. */
export const QUIET_ROUTE = { ...PLAIN_ROUTE, logLevel: 'silent' } as const
