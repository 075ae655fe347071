import { createReadStream } from 'node:fs'
import type { FastifyInstance } from 'fastify'
import Negotiator from 'negotiator'
import { listsTag, notFound, PLAIN_ROUTE } from './http.ts'
import type { ServedFiles } from './served-files.ts'

export function addFileRoute(app: FastifyInstance, route: string, files: ServedFiles): void {
  app.get<{ Params: { '*': string } }>(`${route}/*`, PLAIN_ROUTE, (request, reply) => {
    const available = files.find(request.params['*'])
    if (!available) return notFound(reply)
    const accepted = new Negotiator(request).encodings(available.map(({ encoding }) => encoding))
    const chosen = available.find(({ encoding }) => accepted.includes(encoding)) ?? available.at(-1)
    if (!chosen) return notFound(reply)
    reply.headers(chosen.headers)
    if (listsTag(request.headers['if-none-match'] ?? '', chosen.etag, true)) return reply.code(304).send()
    return reply.header('content-length', chosen.size).send(createReadStream(chosen.path))
  })
}
