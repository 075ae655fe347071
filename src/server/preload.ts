import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Page, Preload } from '../../helpers/page.ts'
import type { FastifyAssetsOptions } from './options.ts'

/** Proxies reject a response whose headers exceed their buffer, which is 4 kB in nginx. */
const MAX_HEADER_LENGTH = 2500

/** Announces a page's scripts and stylesheets in a `Link` header, or in Early Hints before the page is rendered. */
export function addPreloading(
  app: FastifyInstance,
  { preload, earlyHints }: FastifyAssetsOptions,
  pageOf: (reply: FastifyReply) => Page | undefined,
): void {
  const remembered = new Map<string | undefined, string[]>()
  const routeOf = (request: FastifyRequest): string | undefined => request.routeOptions.url

  app.addHook('onSend', (request, reply, payload, done) => {
    const page = pageOf(reply)
    if (page && String(reply.getHeader('content-type')).includes('html')) {
      const used = page.preloads()
      if (preload && used.length > 0)
        reply.header('link', [reply.getHeader('link') ?? [], links(used)].flat().join(', '))
      if (earlyHints && request.method === 'GET' && reply.statusCode === 200 && routeOf(request) !== undefined) {
        // Drop the nonce: it is valid for one response only, and a 103 has no CSP that would require it.
        remembered.set(routeOf(request), links(used.map((entry) => ({ ...entry, nonce: undefined }))))
      }
    }
    done(null, payload)
  })
  if (!earlyHints) return
  app.addHook('onRequest', (request, reply, done) => {
    const { 'sec-fetch-dest': destination = 'document' } = request.headers
    const isPage = request.method === 'GET' && destination === 'document' && request.raw.httpVersion !== '1.0'
    const link = isPage ? remembered.get(routeOf(request)) : undefined
    if (link?.length) reply.raw.writeEarlyHints({ link })
    done()
  })
}

/** Each link repeats its tag's attributes, because a browser uses a preload only for an identical request. */
function links(used: Preload[]): string[] {
  let room = MAX_HEADER_LENGTH
  return used.flatMap(({ url, as, integrity, crossorigin, nonce }) => {
    const parameters = Object.entries({ integrity, crossorigin, nonce }).filter(
      ([, value]) => value && /^[\w+/=-]+$/.test(value),
    )
    const target = url.replace(/[^!-~]+|[<>"]/g, encodeURIComponent)
    const link = [
      `<${target}>; rel=preload; as=${as}`,
      ...parameters.map(([name, value]) => `${name}="${value}"`),
    ].join('; ')
    room -= link.length + 2
    return room >= 0 ? link : []
  })
}
