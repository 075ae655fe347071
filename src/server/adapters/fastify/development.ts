import type { FastifyInstance, FastifyReply } from 'fastify'
import { isRecord } from '../../../../helpers/manifest.ts'
import { attempt } from '../../../base/errors.ts'
import { type Development, failureOf, onRender } from '../../backend.ts'
import { isFileRoute } from './routes.ts'

const RENDERERS = ['view', 'viewAsync', 'render', 'renderAsync']

/** What the hooks know of one request. */
interface Progress {
  view?: string
  error?: unknown
  /** The app has answered the error with data of its own. */
  hasOwnReply?: boolean
}

/** Makes each request wait for a current build, and turns Fastify's default reply to an error into a page. */
export function addDevelopmentHooks(app: FastifyInstance, development: Development): void {
  const progresses = new WeakMap<FastifyReply, Progress>()
  const note = (reply: FastifyReply, news: Progress): void =>
    void progresses.set(reply, { ...progresses.get(reply), ...news })

  app.addHook('onRequest', (request, reply, done) => {
    if (isFileRoute(request)) return done()
    onRender(reply, RENDERERS, (view) => note(reply, { view }))
    development.prepare(request, reply.locals?.assets).then(() => done(), done)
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
    const { view, error, hasOwnReply } = progresses.get(reply) ?? {}
    const isDefault = error !== undefined && !hasOwnReply && reply.statusCode >= 500 && isDefaultReply(payload)
    const page = isDefault ? development.errorPage(request, failureOf(error, view)) : undefined
    if (page) reply.type('text/html; charset=utf-8').removeHeader('content-length')
    done(null, page ?? payload)
  })
}

function isDefaultReply(payload: unknown): boolean {
  if (typeof payload !== 'string' || !payload.startsWith('{"statusCode":')) return false
  const reply: unknown = attempt(() => JSON.parse(payload))
  return isRecord(reply) && 'error' in reply && 'message' in reply
}
