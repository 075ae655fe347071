import { isUtf8 } from 'node:buffer'
import { pipeline, Readable, Transform } from 'node:stream'
import type { FastifyInstance } from 'fastify'
import type { Exchange, Mount } from '../../backend.ts'
import { isHtml, isMarkup } from '../../http.ts'
import { type StreamFilter, throughFilter } from '../../pages.ts'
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
    const isStream = payload instanceof Readable || payload instanceof ReadableStream
    // A stream may use the helpers later.
    if (!pageOf(reply) && !pages.changesAll && !isStream) return done(null, payload)
    const headers = headersOf(reply)
    // The app may still set the type in a later hook.
    const mayBePage = pageOf(reply) && typeof payload === 'string' && /^\s*<(!doctype html|html)/i.test(payload)
    // A published page is served byte for byte.
    if (!(isMarkup(headers) || mayBePage) || (!development && isFileRoute(request))) return done(null, payload)
    const exchange = (): Exchange => {
      const nonces: Exchange['nonces'] = () => noncesOfReply(reply)
      const route = request.routeOptions.url
      return { mount, request, route, status: reply.statusCode, headers, page: pageOf(reply), nonces }
    }
    if (isHtml(headers)) pages.finishHeaders(exchange())
    if (reply.hasHeader('content-encoding')) return done(null, payload)
    if (isStream && !reply.hasHeader('content-length'))
      return done(null, filtered(payload, pages.finishStream(request, exchange)))
    const isText = typeof payload === 'string' || (Buffer.isBuffer(payload) && isUtf8(payload))
    done(null, isText ? pages.finishBody(exchange(), String(payload)) : payload)
  })
}

function filtered(body: Readable | ReadableStream, filter: StreamFilter): Readable | ReadableStream {
  if (body instanceof ReadableStream) return throughFilter(body, filter)
  const transform = new Transform({
    transform: (part, _encoding, done) => done(null, filter(part)),
    flush: (done) => done(null, filter()),
  })
  // An error destroys the last stream too, and Fastify listens to that one.
  return pipeline(body, transform, () => {})
}
