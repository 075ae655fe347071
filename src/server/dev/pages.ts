import { AsyncLocalStorage } from 'node:async_hooks'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'

const RENDERERS = ['view', 'viewAsync', 'render', 'renderAsync']

/**
 * Helpers are synchronous, so the build must be refreshed before a page renders, without delaying other routes. A
 * request waits if it calls `reply.view`, if its route has used a helper before, or if it asks for HTML from a route
 * that is not classified yet. Returns the function that helpers call to report their use.
 */
export function refreshBeforePages(app: FastifyInstance, refresh: () => Promise<void>): () => void {
  const usesHelpers = new Map<string, boolean>()
  const currentRoute = new AsyncLocalStorage<string>()
  const routeOf = (request: FastifyRequest): string => `${request.method} ${request.routeOptions.url}`

  app.addHook('onRequest', async (request, reply) => {
    if (usesHelpers.get(routeOf(request)) ?? request.headers.accept?.includes('text/html')) await refresh()
    else refreshBeforeRendering(reply, refresh)
  })
  let watched = 0
  app.addHook('preHandler', (request, reply, done) => {
    if (usesHelpers.get(routeOf(request))) return done()
    // Disable the storage when no request needs it, because it slows down every promise in a build.
    watched++
    reply.raw.once('close', () => --watched === 0 && currentRoute.disable())
    currentRoute.run(routeOf(request), done)
  })
  app.addHook('onResponse', async (request, reply) => {
    const isPage = String(reply.getHeader('content-type')).includes('text/html')
    if (!isPage && !usesHelpers.has(routeOf(request))) usesHelpers.set(routeOf(request), false)
  })
  return () => {
    const route = currentRoute.getStore()
    if (route) usesHelpers.set(route, true)
  }
}

function refreshBeforeRendering(reply: FastifyReply, refresh: () => Promise<void>): void {
  const methods = reply as unknown as Record<string, unknown>
  for (const name of RENDERERS) {
    const render = methods[name]
    if (typeof render !== 'function') continue
    methods[name] = async (...args: unknown[]): Promise<unknown> => {
      await refresh()
      return render.apply(reply, args)
    }
  }
}
