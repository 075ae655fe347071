import { isUtf8 } from 'node:buffer'
import type { FastifyInstance } from 'fastify'
import type { Exchange, Mount } from '../../backend.ts'
import { isHtml } from '../../http.ts'
import type { AssetServer } from '../../server.ts'
import { addDevelopmentHooks } from './development.ts'
import { noncesOfReply, type PageOf } from './locals.ts'
import { headersOf } from './reply.ts'
import { isFileRoute } from './routes.ts'

/** A hook slows every route, so each is added only if it has work to do. */
export function addPageHooks(app: FastifyInstance, server: AssetServer, mount: Mount, pageOf: PageOf): void {
  const { pages, development } = server
  const { preloading } = pages
  if (development) addDevelopmentHooks(app, development)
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
    const route = request.routeOptions.url
    const exchange = { mount, request, route, status: reply.statusCode, headers, page, nonces }
    pages.finishHeaders(exchange)
    const isText = typeof payload === 'string' || (Buffer.isBuffer(payload) && isUtf8(payload))
    done(null, isText && !reply.hasHeader('content-encoding') ? pages.finishBody(exchange, String(payload)) : payload)
  })
}
