import type { IncomingMessage, ServerResponse } from 'node:http'
import { Readable } from 'node:stream'
import type { Context, MiddlewareHandler, Next } from 'hono'
import type { StatusCode } from 'hono/utils/http-status'
import type { Assets } from '../../../../helpers/assets.ts'
import type { Nonces } from '../../../../helpers/tags.ts'
import { type Development, type Exchange, failureOf, type Mount } from '../../backend.ts'
import { isManifest, PARTIAL_OR_ENCODED } from '../../fallthrough.ts'
import {
  type AssetRequest,
  type AssetResponse,
  dropFileHeaders,
  escapePath,
  isHtml,
  isMarkup,
  makePrivate,
  NOT_FOUND,
  pathOf,
  withLength,
} from '../../http.ts'
import { type MiddlewareOptions, STANDARD_ERROR } from '../../options.ts'
import { noncesOf } from '../../policy.ts'
import type { PublicFile } from '../../public-folder.ts'
import { pageOf, responseHelpers } from '../../response-helpers.ts'
import type { AssetServer, Start } from '../../server.ts'
import { closeWithResponse, endWithServer } from '../node-response.ts'
import { rewriteBody, textOf, webStreamOf } from './body.ts'
import { baseOf, beforeSending, headersOf, patternReader, replaceResponse, requestOf } from './context.ts'

declare module 'hono' {
  interface ContextVariableMap {
    /** The asset helpers, with this response's CSP nonce. */
    assets: Assets
  }
}

export interface AssetsMiddleware extends MiddlewareHandler {
  /** The helpers for code outside a request. Under a mount path they need the `prefix` option. */
  assets: Assets
  /** Stops development's build and its plugins' programs. The end of the process does so too. */
  close(): Promise<void>
}

/** One request on its way through the middleware. */
interface Call {
  context: Context
  request: AssetRequest
  mount: Mount
  /** The URL's whole path. */
  path: string
  /** What @hono/node-server adds. It is absent in `app.request()`. */
  node: { incoming?: IncomingMessage; outgoing?: ServerResponse }
}

const SHARED_WITH_ALL = ['access-control-allow-origin', 'cross-origin-resource-policy']

export async function honoMiddleware(start: Start, options: MiddlewareOptions): Promise<AssetsMiddleware> {
  if ('req' in options) throw new TypeError('Call the function, and wait for it: app.use(await assets())')
  const server = await start(options, options.logger ?? STANDARD_ERROR)
  await server.development?.refresh()
  const patternOf = await patternReader()

  const middleware: MiddlewareHandler = async (context, next) => {
    const path = escapePath(pathOf(context.req.url))
    const mount = server.mountAt(baseOf(patternOf(context), path))
    const call = { context, request: requestOf(context), mount, path, node: context.env ?? {} }
    const answer = await server.respondTo(mount, path, call.request)
    if (!answer) return passToApp(server, call, next)
    if (server.development && call.node.incoming) endWithServer(call.node.incoming, answer)
    send(call, answer)
    // Development's own pages get the live-reload client.
    if (server.development && typeof answer.body === 'string') await finishPage(server, call)
  }
  return Object.assign(middleware, { assets: server.sharedHelpers(server.mountAt('')), close: () => server.close() })
}

async function passToApp(server: AssetServer, call: Call, next: Next): Promise<void> {
  const { context, request, mount, path, node } = call
  const { publicFolder, pages, development } = server
  const helpers = responseHelpers(mount.catalog, () => noncesOfContext(context, context.res))
  context.set('assets', helpers)
  if (node.incoming && node.outgoing) pages.preloading?.sendEarlyHints(node.incoming, node.outgoing, path)
  if (development) await development.prepare(request, helpers)
  const mayBeManifest = server.fallthrough?.mayBeManifest(mount, path, request)
  if (mayBeManifest) for (const name of PARTIAL_OR_ENCODED) context.req.raw.headers.delete(name)

  const findPublic = (status: unknown): PublicFile | undefined =>
    status === 404 ? publicFolder?.find(mount, path, request) : undefined
  const file = await next().then(
    () => findPublic(context.res.status),
    // A not-found handler may throw an `HTTPException`.
    (error) => findPublic(error?.status) ?? Promise.reject(error),
  )
  if (publicFolder && file) return send(call, await publicFolder.respond(file, request))
  if (mayBeManifest && isManifest(Buffer.from(await context.res.clone().arrayBuffer())))
    return replaceResponse(context, () => new Response(String(NOT_FOUND.body), NOT_FOUND))
  if (development && context.error) await showError(development, call)
  await finishPage(server, call, helpers)
}

/** Replaces Hono's own reply to an error, which is all that tells that the app has no `onError`. */
async function showError(development: Development, { context, request }: Call): Promise<void> {
  const { status, headers } = context.res
  if (status !== 500 || !headers.get('content-type')?.startsWith('text/plain')) return
  if ((await textOf(context.res.clone())) !== 'Internal Server Error') return
  const page = development.errorPage(request, failureOf(context.error))
  if (!page) return
  const pageHeaders = new Headers(headers)
  for (const name of ['content-encoding', 'content-length']) pageHeaders.delete(name)
  pageHeaders.set('content-type', 'text/html; charset=utf-8')
  replaceResponse(context, () => new Response(page, { status, headers: pageHeaders }))
}

function send({ context, node }: Call, answer: AssetResponse): void {
  const { status, headers, body } = answer
  const content = (body instanceof Readable ? webStreamOf(answer, body, node.outgoing) : (body ?? null)) as
    | ReadableStream
    | string
    | null
  replaceResponse(context, () => context.newResponse(content, status as StatusCode, withLength(answer)))
  if (body instanceof Readable && node.outgoing) closeWithResponse(node.outgoing, body)
  if (status >= 400) return

  let hasFailed = false
  beforeSending(context, (response) => {
    if (hasFailed) return
    // Hono copies a response's headers to the error that replaces it.
    hasFailed = response.status >= 400
    if (hasFailed) return dropFileHeaders(headersOf(response))
    if (response.headers.has('set-cookie')) makePrivate(headersOf(response))
    // `secureHeaders` would keep the files from a site that has this app as its CDN's origin.
    for (const name of SHARED_WITH_ALL) if (headers[name]) response.headers.set(name, headers[name])
  })
}

async function finishPage({ pages }: AssetServer, call: Call, helpers?: Assets): Promise<void> {
  const { context, request, mount, path } = call
  if (!(pageOf(helpers) ? pages.changesSome : pages.changesAll) || !isMarkup(headersOf(context.res))) return
  const exchangeFor = (response: Response): Exchange => {
    const nonces = (): Nonces => noncesOfContext(context, response)
    const page = pageOf(helpers)
    return { mount, request, route: path, status: response.status, headers: headersOf(response), page, nonces }
  }
  const finished = await rewriteBody(context.res, {
    whole: (html, response) => pages.finishBody(exchangeFor(response), html),
    streamed: (response) => pages.finishStream(request, () => exchangeFor(response)),
  })
  replaceResponse(context, () => finished)
  if (isHtml(headersOf(finished))) beforeSending(context, (response) => pages.finishHeaders(exchangeFor(response)))
}

/** Hono's own middleware writes its CSP only after the handler, and so tells the nonce in a variable. */
function noncesOfContext(context: Context, response: Response): Nonces {
  return noncesOf(headersOf(response), context.get('secureHeadersNonce'))
}
