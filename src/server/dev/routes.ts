import { randomBytes } from 'node:crypto'
import type { FastifyInstance } from 'fastify'
import { notFound, PLAIN_ROUTE } from '../http.ts'
import { sendBuiltFile } from './files.ts'
import type { LiveBuild } from './live-build.ts'
import type { PlainUrls } from './plain-urls.ts'

/** Adds the routes for built files and the inspector. `base` is the public URL path of `route`. */
export function addBuildRoutes(
  app: FastifyInstance,
  live: LiveBuild,
  route: string,
  base: string,
  plainUrls?: PlainUrls,
): void {
  app.get(`${route}/_inspect`, PLAIN_ROUTE, async (_request, reply) => {
    const [{ renderInspector }] = await Promise.all([import('./inspector.ts'), live.refresh('page')])
    const nonce = randomBytes(16).toString('hex')
    return reply
      .type('text/html; charset=utf-8')
      .header('cache-control', 'no-store')
      .header('referrer-policy', 'same-origin')
      .header('content-security-policy', `default-src 'nonce-${nonce}'; img-src 'self' data:; connect-src 'self'`)
      .send(renderInspector(live.build, base, nonce))
  })

  // A page can load hundreds of parts, and their requests would flood the log.
  app.get<{ Params: { '*': string } }>(`${route}/*`, { ...PLAIN_ROUTE, logLevel: 'warn' }, async (request, reply) => {
    await live.refresh('file')
    const { files, manifest, errors } = live.build
    const name = request.params['*']
    const error = errors.get(name) ?? errors.get(name.replaceAll('~', '/'))
    if (error)
      return reply.code(500).header('cache-control', 'no-store').type('text/plain; charset=utf-8').send(error.message)
    plainUrls?.noteRequest(name, request.headers.referer)
    const file = files.get(name) ?? files.get(manifest.assets[name]?.file ?? '')
    return file ? sendBuiltFile(request, reply, file) : notFound(reply)
  })
}
