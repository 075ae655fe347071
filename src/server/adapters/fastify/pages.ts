import { isUtf8 } from 'node:buffer'
import type { FastifyInstance, FastifyReply } from 'fastify'
import type { Development, Exchange, Mount } from '../../backend.ts'
import { isHtml } from '../../http.ts'
import type { AssetServer } from '../../server.ts'
import { noncesOfReply, type PageOf } from './locals.ts'
import { headersOf } from './reply.ts'
import { isFileRoute } from './routes.ts'

const RENDERERS = ['view', 'viewAsync', 'render', 'renderAsync']

/** A hook slows every route, so each is added only if it has work to do. */
export function addPageHooks(app: FastifyInstance, server: AssetServer, mount: Mount, pageOf: PageOf): void {
  const { pages, development } = server
  const { preloading } = pages
  if (development) refreshBeforePages(app, development)
  if (preloading) {
    app.addHook('onRequest', (request, reply, done) => {
      preloading.sendEarlyHints(request.raw, reply.raw, request.routeOptions.url)
      done()
    })
  }
  if (!pages.changesSome) return

  app.addHook('onSend', (request, reply, payload, done) => {
    const page = pageOf(reply)
    if (!page && !pages.changesAll) return done(null, payload)
    const headers = headersOf(reply)
    // The app may still set the type in a later hook.
    if (!isHtml(headers)) return done(null, page && typeof payload === 'string' ? page.settle(payload) : payload)
    // A published page is served byte for byte.
    if (!development && isFileRoute(request)) return done(null, payload)
    const nonces: Exchange['nonces'] = () => noncesOfReply(reply)
    const exchange = {
      mount,
      request,
      route: request.routeOptions.url,
      status: reply.statusCode,
      headers,
      page,
      nonces,
    }
    pages.finishHeaders(exchange)
    const isText = typeof payload === 'string' || (Buffer.isBuffer(payload) && isUtf8(payload))
    done(null, isText && !reply.hasHeader('content-encoding') ? pages.finishBody(exchange, String(payload)) : payload)
  })
}

function refreshBeforePages(app: FastifyInstance, development: Development): void {
  app.addHook('onRequest', async (request, reply) => {
    if (isFileRoute(request)) return
    const visit = development.visit(request, request.routeOptions.url ?? '')
    reply.raw.once('finish', () => visit.end(reply.statusCode, headersOf(reply)))
    if (!(await visit.ready)) refreshBeforeRendering(reply, development)
  })
}

/** A route that has sent only data so far may still render a view. */
function refreshBeforeRendering(reply: FastifyReply, development: Development): void {
  const methods = reply as unknown as Record<string, unknown>
  for (const name of RENDERERS) {
    const render = methods[name]
    // The callers of a synchronous function cannot wait.
    if (typeof render !== 'function' || render.constructor.name !== 'AsyncFunction') continue
    methods[name] = async (...args: unknown[]): Promise<unknown> => {
      await development.refresh()
      return render.apply(reply, args)
    }
  }
}
