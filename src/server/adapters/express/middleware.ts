import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Assets } from '../../../../helpers/assets.ts'
import type { Nonces } from '../../../../helpers/tags.ts'
import { toList } from '../../../base/lists.ts'
import type { Exchange, Mount } from '../../backend.ts'
import { type AssetResponse, escapePath, NOT_FOUND, pathOf, type ResponseHeaders } from '../../http.ts'
import { type MiddlewareOptions, STANDARD_ERROR } from '../../options.ts'
import { noncesOf } from '../../policy.ts'
import { pageOf, responseHelpers } from '../../response-helpers.ts'
import type { AssetServer, Start } from '../../server.ts'
import type { WithAssets } from '../locals.ts'
import { endWithServer, send } from '../node-response.ts'
import { type ExpressApp, errorPageFor, noteErrors } from './errors.ts'
import { insteadOfManifest, insteadOfNotFound } from './instead.ts'
import { pageInterceptor } from './pages.ts'

declare global {
  namespace Express {
    interface Locals extends WithAssets {}
  }
}

export interface AssetsMiddleware {
  (request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void): void
  /** The helpers for code outside a request. Under a mount path they need the `prefix` option. */
  assets: Assets
  /** Stops development's build and its plugins' programs. The end of the process does so too. */
  close(): Promise<void>
}

/** One request on its way through the middleware. The optional members come from Express or Connect. */
interface Call {
  request: IncomingMessage & {
    app?: ExpressApp
    baseUrl?: string
    originalUrl?: string
    params?: object
    route?: { stack: { handle: unknown }[] }
  }
  response: ServerResponse & { locals?: Record<string, unknown>; send?: (body: unknown) => unknown }
  next(error?: unknown): void
  mount: Mount
  /** The URL's whole path. */
  path: string
}

export async function expressMiddleware(start: Start, options: MiddlewareOptions): Promise<AssetsMiddleware> {
  if ('httpVersion' in options) throw new TypeError('Call the function, and wait for it: app.use(await assets())')
  const log = options.logger ?? STANDARD_ERROR
  const server = await start(options, log)
  await server.development?.refresh()
  let hasMetApp = false

  /** The app is known only once a request brings it. */
  function meetApp(request: Call['request'], app: ExpressApp): void {
    hasMetApp = true
    if (isMisplaced(request, middleware))
      log.warn(
        'On a single route or under a wildcard, fastify-assets cannot serve its files. Write app.use(await assets()).',
      )
    server.development?.watchViews(toList(app.get('views') ?? []).map(String))
    if (server.development) noteErrors(app)
  }

  function middleware(request: Call['request'], response: Call['response'], next: Call['next']): void {
    const base = escapePath(baseOf(request))
    const call = { request, response, next, mount: server.mountAt(base), path: base + pathOf(request.url) }
    if (!hasMetApp && request.app) meetApp(request, request.app)
    const answer = server.respondTo(call.mount, call.path, request)
    const handle = (found?: AssetResponse): void => (found ? respond(server, call, found) : passToApp(server, call))
    if (answer instanceof Promise) answer.then(handle).catch(next)
    else handle(answer)
  }

  return Object.assign(middleware, { assets: server.sharedHelpers(server.mountAt('')), close: () => server.close() })
}

function isMisplaced({ route, params = {} }: Call['request'], middleware: unknown): boolean {
  // A wildcard's parameter is a list in Express 5, and has a number in Express 4.
  const hasWildcard = Object.values(params).some(Array.isArray) || '0' in params
  return hasWildcard || (route?.stack.some(({ handle }) => handle === middleware) ?? false)
}

/** Connect only cuts the mount path off the URL. */
function baseOf(request: Call['request']): string {
  const { baseUrl } = request
  if (baseUrl !== undefined) return baseUrl
  const [whole, rest] = [pathOf(request.originalUrl ?? request.url), pathOf(request.url)]
  if (whole.endsWith(rest)) return whole.slice(0, -rest.length)
  return rest === '/' ? whole : ''
}

function respond(server: AssetServer, call: Call, answer: AssetResponse): void {
  // Development's own pages get the live-reload client.
  if (server.development && typeof answer.body === 'string') addHelpers(server, call)
  if (server.development) endWithServer(call.request, answer)
  send(call.response, answer)
}

function passToApp(server: AssetServer, call: Call): void {
  const { request, response, next, mount, path } = call
  const { publicFolder, pages, development } = server
  if (server.fallthrough?.mayBeManifest(mount, path, request))
    insteadOfManifest(response, () => send(response, NOT_FOUND))
  const file = publicFolder?.find(mount, path, request)
  if (publicFolder && file) {
    insteadOfNotFound(response, () => {
      publicFolder
        .respond(file, request)
        .then((answer) => send(response, answer))
        .catch((error: Error) => response.destroy(error))
    })
  }
  addHelpers(server, call)
  pages.preloading?.sendEarlyHints(request, response, path)

  const pass = (): void => next()
  if (development) development.prepare(request, response.locals?.assets).then(pass).catch(next)
  else pass()
}

function addHelpers({ pages, development }: AssetServer, { request, response, mount, path }: Call): void {
  response.locals ??= {}
  // helmet's documentation uses `cspNonce`.
  const nonces = (): Nonces => noncesOf(response, response.locals?.cspNonce ?? response.locals?.nonce)
  const exchange = (headers: ResponseHeaders): Exchange => {
    return { mount, request, route: path, status: response.statusCode, headers, page: pageOf(helpers), nonces }
  }
  const intercept = pageInterceptor(response, pages, exchange, development && errorPageFor(response, development))
  const helpers = responseHelpers(mount.catalog, () => {
    if (pages.changesSome) intercept()
    return nonces()
  })
  response.locals.assets = helpers

  if (!pages.changesAll) return
  intercept()
  const { send: sendBody } = response
  if (!sendBody) return
  response.send = (...args) => {
    intercept()
    return sendBody.apply(response, args)
  }
}
