import type { FastifyInstance, FastifyReply } from 'fastify'
import { isRecord } from '../../../../helpers/manifest.ts'
import { type Development, failureOf, type Visit } from '../../backend.ts'
import { dropFileHeaders } from '../../http.ts'
import { headersOf } from './reply.ts'
import { isFileRoute } from './routes.ts'

const RENDERERS = ['view', 'viewAsync', 'render', 'renderAsync']

/** What the hooks know of one request. */
interface Progress {
  visit?: Visit
  view?: string
  error?: unknown
  /** The app has answered the error with data of its own. */
  hasOwnReply?: boolean
}

/** Keeps pages fresh, and turns Fastify's default reply to an error into a page. */
export function addDevelopmentHooks(app: FastifyInstance, development: Development): void {
  const progresses = new WeakMap<FastifyReply, Progress>()
  const note = (reply: FastifyReply, news: Progress): void =>
    void progresses.set(reply, { ...progresses.get(reply), ...news })

  app.addHook('onRequest', (request, reply, done) => {
    if (isFileRoute(request)) return done()
    const visit = development.visit(request, request.routeOptions.url ?? '')
    note(reply, { visit })
    reply.raw.once('finish', () => visit.end(reply.statusCode, headersOf(reply)))
    visit.ready.then((isFresh) => {
      beforeRendering(reply, (view) => {
        note(reply, { view })
        // A route that has sent only data so far may still render a view.
        return isFresh ? undefined : development.refresh()
      })
      if (isFresh) done()
      else visit.runUnchecked(done)
    }, done)
  })
  app.addHook('onError', (_request, reply, error, done) => {
    note(reply, { error, hasOwnReply: false })
    done()
  })
  // Fastify serializes its own reply to an error without this hook.
  app.addHook('preSerialization', (_request, reply, payload, done) => {
    note(reply, { hasOwnReply: true })
    done(null, payload)
  })
  app.addHook('onSend', (request, reply, payload, done) => {
    const { visit, view, error, hasOwnReply } = progresses.get(reply) ?? {}
    const retry = visit?.retry()
    if (retry) {
      dropFileHeaders(headersOf(reply))
      reply.code(retry.status).headers(retry.headers)
      return done(null, '')
    }
    const isDefault = error !== undefined && !hasOwnReply && reply.statusCode >= 500 && isDefaultReply(payload)
    const page = isDefault ? development.errorPage(request, failureOf(error, view)) : undefined
    if (page) reply.type('text/html; charset=utf-8').removeHeader('content-length')
    done(null, page ?? payload)
  })
}

function isDefaultReply(payload: unknown): boolean {
  if (typeof payload !== 'string' || !payload.startsWith('{"statusCode":')) return false
  try {
    const reply: unknown = JSON.parse(payload)
    return isRecord(reply) && 'error' in reply && 'message' in reply
  } catch {
    return false
  }
}

function beforeRendering(reply: FastifyReply, prepare: (view: string) => Promise<void> | undefined): void {
  const methods = reply as unknown as Record<string, unknown>
  for (const name of RENDERERS) {
    const render = methods[name]
    // The callers of a synchronous function cannot wait.
    if (typeof render !== 'function' || render.constructor.name !== 'AsyncFunction') continue
    methods[name] = async (...args: unknown[]): Promise<unknown> => {
      const preparing = prepare(String(args[0]))
      if (preparing) await preparing
      return render.apply(reply, args)
    }
  }
}
